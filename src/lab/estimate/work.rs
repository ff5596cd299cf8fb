//! The work that an operation cannot avoid. That of a proof comes from its plan.
//!
//! | Step | Work |
//! |---|---|
//! | A Stern round | Drawing the permutation, and undoing it by swaps or a sorting network; drawing the D values of the mask, with rejection; packing and hashing the masked witness; the dense blocks of M |
//! | Stern, proving | Every round, the permutation forwards, and three commitments; then that permutation again for 2 in 3, and the mask for 1 in 3 |
//! | Stern, checking | 2 in 3 of every round, and two commitments |
//! | Committing to rows | c + 1 transforms of each row; the salts; packing and hashing the columns; their tree |
//! | Compact, proving | The commitment; for each set, one pass over each matrix, and for each row two transforms and 4K multiply-adds |
//! | Compact, checking | The opened columns and their paths; for each set, one pass over each matrix, and for each row one transform and 3t multiply-adds |
//! | Slim, proving | The commitment; σ passes over each matrix; 28σ + 1.6σ² multiply-adds for each cell of the rows; 2^g permutations |
//! | Slim, checking | The opened columns and their paths; σ passes over each matrix, and σ transforms; σ² multiply-adds for each cell, and σ for each opened value |
//!
//! Tracing and judging include checking the signature. The Stern prover's second draw counts, because
//! the other way is to keep every round in memory. Counts are expected values, and one Stern
//! signature's challenges move its true work by a few per cent.

use crate::proof::work::{Sides, Work};
use crate::sizes::Model;
use crate::{Error, Kind, ProofSystem};

impl Model<'_> {
    /// Drawing B, and making the tracer's two encryption keys.
    pub(crate) fn setup_work(&self) -> Work {
        let entries = self.params.encryption_dimension() * self.dimensions.encryption_samples;
        self.params.level().sampling(entries)
            + Work::products(entries) * (2 * self.dimensions.depth) as f64
    }

    /// Hashing the nodes above the first `leaves` of the tree.
    pub(crate) fn tree_work(&self, leaves: u64) -> Work {
        let nodes: u64 =
            (1..=self.dimensions.depth).map(|height| leaves.div_ceil(1 << height)).sum();
        Work::products(self.params.hash_dimension() * self.dimensions.key_bits) * nodes as f64
    }

    pub(crate) fn proof_work(&self, kind: Kind, system: ProofSystem) -> Result<Sides, Error> {
        self.provers.work(system, &self.outline(kind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Params;
    use crate::proof::work::Unit;

    /// The figures are worked out apart from this code, from D = 260097 and B of 768 × 12791.
    #[test]
    fn a_stern_signature_at_level_128_has_the_work_of_the_spec() -> Result<(), Error> {
        let params = Params::builtin("lattice-128")?;
        let model = Model::new(&params, 20)?;
        let Sides { prover, verifier } = model.proof_work(Kind::Signature, ProofSystem::Stern)?;
        // The 2047 positions of the leaf are sorted, by keys of four bytes.
        let keys = 2047.0 * 4.0 / 168.0;
        for (found, expected) in [
            (prover.count(Unit::MultiplyAdd), 5.114e9),
            (prover.count(Unit::Permutation), 1.669e6 + keys * 219.0 * 5.0 / 3.0),
            (verifier.count(Unit::MultiplyAdd), 3.410e9),
            (verifier.count(Unit::Permutation), 0.9468e6 + keys * 219.0 * 2.0 / 3.0),
            (verifier.count(Unit::Rejection), 260097.0 * 65536.0 / 61441.0 * 146.0),
            // Sorting once and replaying twice, in 66 stages.
            (verifier.count(Unit::Comparator), 3.0 * 1023.0 * 66.0 * 146.0),
        ] {
            assert!((found / expected - 1.0).abs() < 0.005, "{found} is not {expected}");
        }
        assert_eq!(model.tree_work(1).count(Unit::MultiplyAdd), f64::from(20 * 64 * 2048));
        Ok(())
    }
}
