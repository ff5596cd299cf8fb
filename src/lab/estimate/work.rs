//! The work that an operation cannot avoid, in three units: Keccak permutations, multiply-adds and
//! butterflies.
//!
//! Only what the formats and the protocol force is counted, at its expected value. Whatever else
//! takes time counts as nothing: swapping, sorting, packing, reducing, copying, wiping, short
//! hashes and ML-DSA. docs/lab.md has the counts as a table.

use std::ops::{Add, Mul};

use fdgs_kernels::Strength;

use crate::ground::hash::Hashes;
use crate::params::Dimensions;
use crate::proof::rows::Code;
use crate::proof::{compact, slim};
use crate::sizes::Model;
use crate::{Backend, Error, Kind, ProofSystem};

/// An amount of each unit; or, as a price, the seconds that one of each takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Work {
    /// Of one state, with twelve rounds.
    pub(crate) permutations: f64,
    pub(crate) multiply_adds: f64,
    pub(crate) butterflies: f64,
}

/// The work on either side of one proof.
pub(crate) struct Sides {
    pub(crate) prover: Work,
    pub(crate) verifier: Work,
}

impl Work {
    fn permutations(count: f64) -> Self {
        Self { permutations: count, ..Self::default() }
    }

    fn multiply_adds(count: usize) -> Self {
        Self { multiply_adds: count as f64, ..Self::default() }
    }

    /// One transform of `size` points.
    pub(crate) fn transform(size: usize) -> Self {
        Self { butterflies: (size / 2 * size.ilog2() as usize) as f64, ..Self::default() }
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            permutations: self.permutations + other.permutations,
            multiply_adds: self.multiply_adds + other.multiply_adds,
            butterflies: self.butterflies + other.butterflies,
        }
    }
}

impl Mul<f64> for Work {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self {
            permutations: self.permutations * times,
            multiply_adds: self.multiply_adds * times,
            butterflies: self.butterflies * times,
        }
    }
}

impl Model<'_> {
    /// Drawing B, and making the tracer's two encryption keys.
    pub(crate) fn setup_work(&self) -> Work {
        let entries = self.params.encryption_dimension() * self.dimensions.encryption_samples;
        self.sampling(entries) + Work::multiply_adds(entries) * (2 * self.dimensions.depth) as f64
    }

    /// Hashing the nodes above the first `leaves` of the tree.
    pub(crate) fn tree_work(&self, leaves: u64) -> Work {
        let nodes: u64 =
            (1..=self.dimensions.depth).map(|height| leaves.div_ceil(1 << height)).sum();
        Work::multiply_adds(self.params.hash_dimension() * self.dimensions.key_bits) * nodes as f64
    }

    pub(crate) fn proof_work(&self, kind: Kind, system: ProofSystem) -> Result<Sides, Error> {
        match system {
            ProofSystem::Stern => self.stern_work(kind),
            ProofSystem::Compact => Ok(self.compact_work(kind, &self.plan(kind)?)),
            ProofSystem::Slim => Ok(self.slim_work(kind, &self.slim_plan(kind)?)),
        }
    }

    fn stern_work(&self, kind: Kind) -> Result<Sides, Error> {
        let Dimensions { rounds, key_bits, digest_bytes, modulus_bits, .. } = self.dimensions;
        let layout = self.layout(kind)?;
        // A bit is extended to two values, and a trit to three. Each takes a random bit, and a trit
        // also a 16-bit word. Pieces that are sorted take more.
        let trits = layout.extended_len.saturating_sub(2 * layout.witness_len);
        let permutation = self.streaming(layout.witness_len / 8 + 2 * trits);
        let mask = self.sampling(layout.dimension());
        let hash = |residues: usize| self.streaming(residues * modulus_bits / 8);
        let commitment =
            Work::multiply_adds(self.params.hash_dimension() * (8 * digest_bytes + key_bits));
        let round = permutation
            + mask
            + hash(layout.dimension())
            + self.product(kind)
            + hash(self.equations(kind));

        // The prover keeps only seeds, so it draws again what a challenge asks for. The verifier
        // needs each part of a round for two challenges in three.
        let response = permutation * (2.0 / 3.0) + mask * (1.0 / 3.0);
        Ok(Sides {
            prover: (round + commitment * 3.0 + response) * rounds as f64,
            verifier: (round * (2.0 / 3.0) + commitment * 2.0) * rounds as f64,
        })
    }

    fn compact_work(&self, kind: Kind, plan: &compact::Plan) -> Sides {
        let (sets, rows, transform) = (plan.sets as f64, plan.rows(), Work::transform(plan.size));
        let Sides { prover, verifier } = self.commitment_work(&plan.code());
        // For each set, the weights of each row are found and interpolated. The prover evaluates
        // them on one coset, and its three responses have 4K values. The verifier's have 3t.
        let weights = self.combination(kind) + transform * rows as f64;
        let responses = transform * rows as f64 + Work::multiply_adds(4 * plan.size * rows);
        Sides {
            prover: prover + (weights + responses) * sets,
            verifier: verifier + (weights + Work::multiply_adds(3 * plan.queries * rows)) * sets,
        }
    }

    fn slim_work(&self, kind: Kind, plan: &slim::Plan) -> Sides {
        let slim::Plan { code, degree, work_bits, .. } = plan;
        let Sides { prover, verifier } = self.commitment_work(code);
        // Multiplying every cell of the table by an element of F′, if it holds residues, or elements.
        let by_element = Work::multiply_adds(code.size * plan.rows() * degree);
        let in_extension = by_element * *degree as f64;
        let weights = self.combination(kind) * *degree as f64;
        // In units of a whole table: ½ for δ·eq, 1 and ½ to fold the weights and the values, and over
        // all later rounds ½ of pairs, each at two points, with two inner products and a square.
        let sumcheck = in_extension * (0.5 + 1.5 + 0.5 * 2.0 * 2.5);
        // The first round and its fold are on residues. So are φ, ψ and the response.
        let on_residues = by_element * (0.5 * 2.0 * 2.0 + 0.5 + 3.0);
        let opened = Work::multiply_adds(code.queries * plan.rows()) + Work::transform(code.size);
        Sides {
            prover: prover
                + weights
                + sumcheck
                + on_residues
                + Work::permutations((1u64 << work_bits) as f64),
            verifier: verifier + weights + in_extension + opened * *degree as f64,
        }
    }

    /// Encoding the rows and hashing the salted columns into a tree; and checking the opened ones.
    fn commitment_work(&self, code: &Code) -> Sides {
        let leaf = (self.leaf_len(code.lanes) + 1).div_ceil(self.rate());
        let transforms = code.lanes * (1 + code.cosets);
        let path = (code.columns() / code.queries).ilog2() as usize;
        Sides {
            prover: Work::transform(code.size) * transforms as f64
                + self.streaming(code.columns() * self.dimensions.seed_bytes)
                + Work::permutations((code.columns() * (leaf + 1)) as f64),
            verifier: Work::permutations((code.queries * (leaf + path)) as f64),
        }
    }

    /// The dense parts of M times one vector.
    fn product(&self, kind: Kind) -> Work {
        let Dimensions { depth, key_bits, encryption_samples: samples, .. } = self.dimensions;
        let dimension = self.params.encryption_dimension();
        if kind == Kind::Signature {
            Work::multiply_adds(self.params.hash_dimension() * key_bits) * (depth + 1) as f64
                + Work::multiply_adds((dimension + depth) * samples) * 2.0
        } else {
            Work::multiply_adds(dimension * (samples + 1)) * depth as f64
        }
    }

    /// One random combination of the rows of M. Blocks that share a matrix share their challenges, so
    /// each matrix is applied once.
    fn combination(&self, kind: Kind) -> Work {
        let Dimensions { depth, key_bits, encryption_samples: samples, .. } = self.dimensions;
        let dimension = self.params.encryption_dimension();
        Work::multiply_adds(match kind {
            Kind::Signature => {
                self.params.hash_dimension() * key_bits + (dimension + 2 * depth) * samples
            }
            _ => (dimension + depth) * samples,
        })
    }

    /// The rows of M.
    fn equations(&self, kind: Kind) -> usize {
        let Dimensions { depth, encryption_samples: samples, .. } = self.dimensions;
        let ciphertext = self.params.encryption_dimension() + depth;
        match kind {
            Kind::Signature => (depth + 1) * self.params.hash_dimension() + 2 * ciphertext,
            _ => depth * (samples + 1),
        }
    }

    /// Drawing `count` uniform residues, with the words that are rejected.
    fn sampling(&self, count: usize) -> Work {
        let words = 1u64 << (8 * self.lane_len());
        let kept = words - words % u64::from(self.params.modulus());
        self.streaming(count) * (self.lane_len() as f64 * words as f64 / kept as f64)
    }

    /// Absorbing or squeezing so many `bytes`.
    fn streaming(&self, bytes: usize) -> Work {
        Work::permutations(bytes as f64 / self.rate() as f64)
    }

    pub(crate) fn strength(&self) -> Strength {
        Hashes::new(self.params.security(), Backend::SCALAR).strength
    }

    /// The bytes that one permutation takes in or gives out.
    pub(crate) fn rate(&self) -> usize {
        if self.strength() == Strength::Bits128 { 168 } else { 136 }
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
