//! The work that an operation cannot avoid. That of a proof comes from its plan.

use crate::proof::cost::{Sides, Work};
use crate::sizes::Model;
use crate::{Error, Kind, ProofSystem};

impl Model<'_> {
    /// Drawing B, and making the tracer's two encryption keys.
    pub(crate) fn setup_work(&self) -> Work {
        let entries = self.params.encryption_dimension() * self.dimensions.encryption_samples;
        self.params.level().sampling(entries)
            + Work::multiply_adds(entries) * (2 * self.dimensions.depth) as f64
    }

    /// Hashing the nodes above the first `leaves` of the tree.
    pub(crate) fn tree_work(&self, leaves: u64) -> Work {
        let nodes: u64 =
            (1..=self.dimensions.depth).map(|height| leaves.div_ceil(1 << height)).sum();
        Work::multiply_adds(self.params.hash_dimension() * self.dimensions.key_bits) * nodes as f64
    }

    pub(crate) fn proof_work(&self, kind: Kind, system: ProofSystem) -> Result<Sides, Error> {
        self.provers.work(system, &self.outline(kind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Params;

    /// The figures are worked out apart from this code, from D = 260097 and B of 768 × 12791.
    #[test]
    fn a_stern_signature_at_level_128_has_the_work_of_the_spec() -> Result<(), Error> {
        let params = Params::builtin("lattice-128")?;
        let model = Model::new(&params, 20)?;
        let Sides { prover, verifier } = model.proof_work(Kind::Signature, ProofSystem::Stern)?;
        for (found, expected) in [
            (prover.multiply_adds, 5.114e9),
            (prover.permutations, 1.669e6),
            (verifier.multiply_adds, 3.410e9),
            (verifier.permutations, 0.9468e6),
        ] {
            assert!((found / expected - 1.0).abs() < 0.005, "{found} is not {expected}");
        }
        assert_eq!(model.tree_work(1).multiply_adds, f64::from(20 * 64 * 2048));
        Ok(())
    }
}
