//! The room that a case takes, on disk and in memory.

use crate::params::Dimensions;
use crate::sizes::Model;
use crate::{Error, Kind, ProofSystem};

impl Model<'_> {
    /// The expected size of a group key, an epoch, or a file with a proof.
    pub(crate) fn expected(&self, kind: Kind, system: ProofSystem) -> Result<u64, Error> {
        match kind {
            Kind::GroupKey => Ok(self.sizes()?.group_key),
            Kind::Epoch => Ok(self.epoch_len() as u64),
            _ => Ok(self.proof(kind, system)?.expected()),
        }
    }

    /// The memory that A, the commitment's matrix, B, P₁ and P₂ take once expanded.
    pub(crate) fn matrices(&self) -> u64 {
        let Dimensions { depth, key_bits, digest_bytes, encryption_samples, .. } = self.dimensions;
        let hashing = self.params.hash_dimension() * (2 * key_bits + 8 * digest_bytes);
        let encrypting = (self.params.encryption_dimension() + 2 * depth) * encryption_samples;
        (hashing + encrypting) as u64 * self.params.level().lane_len()
    }

    /// The memory that the scope's matrices take once expanded, if there is a scope.
    pub(crate) fn scope_matrices(&self) -> Option<u64> {
        self.quota.map(|quota| u64::from(quota) * self.params.tag_matrix_bytes())
    }
}
