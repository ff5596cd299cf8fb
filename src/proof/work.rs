//! The work that a proof cannot avoid, by phase and by the kernel that does it.
//!
//! It is only what the formats and the protocol force, at its expected value. Whatever else takes time
//! counts as nothing: adding vectors, copying, wiping, short hashes and ML-DSA. `lab/estimate/work.rs`
//! lists the counts.

#![cfg_attr(not(feature = "lab"), allow(dead_code, reason = "only the lab asks for work"))]

use std::ops::{Add, Mul};

use fdgs_kernels::Strength;

use super::cost::Level;

/// What one kernel does once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// A Keccak permutation of one state, with twelve rounds.
    Permutation,
    MultiplyAdd,
    Butterfly,
    /// A random word that is kept as a residue, or rejected.
    Rejection,
    /// A value that is chosen from two by a secret bit.
    Swap,
    /// A comparator of a sorting network, as it sorts or as it is replayed.
    Comparator,
    /// A residue that is packed or unpacked.
    Packing,
}

/// A part of a proof that the profiler can tell from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Sampling,
    Hashing,
    Products,
    Permutations,
    Commitments,
    Packing,
    Transforms,
    Merkle,
    Sumcheck,
    ProofOfWork,
}

/// The profiler's name for each [`Phase`].
pub(crate) const PHASES: [&str; 10] = [
    "sampling",
    "hashing",
    "matrix products",
    "permutations",
    "commitments",
    "packing",
    "transforms",
    "Merkle hashing",
    "sumcheck",
    "proof of work",
];

pub(crate) const UNITS: usize = Unit::Packing as usize + 1;

/// For each phase, an amount of each unit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work(pub(crate) [[f64; UNITS]; PHASES.len()]);

/// The work on either side of one proof.
pub(crate) struct Sides {
    pub(crate) prover: Work,
    pub(crate) verifier: Work,
}

impl Phase {
    /// So many of one `unit`, in this phase.
    pub(crate) fn does(self, count: usize, unit: Unit) -> Work {
        let mut work = Work::default();
        work.0[self as usize][unit as usize] = count as f64;
        work
    }

    /// Absorbing or squeezing so many `bytes`, in this phase.
    pub(crate) fn streams(self, bytes: usize, level: Level) -> Work {
        self.does(bytes, Unit::Permutation) * (1.0 / level.rate() as f64)
    }
}

impl Level {
    /// The bytes that one Keccak permutation takes in or gives out.
    pub(crate) fn rate(self) -> usize {
        if self.hashes().strength == Strength::Bits128 { 168 } else { 136 }
    }

    /// Drawing `count` uniform residues, with the words that are rejected.
    pub(crate) fn sampling(self, count: usize) -> Work {
        let words = 1u64 << (8 * self.lane_len());
        let kept = words - words % u64::from(self.modulus);
        let drawing = Phase::Sampling.streams(count, self) * self.lane_len() as f64;
        (drawing + Phase::Sampling.does(count, Unit::Rejection)) * (words as f64 / kept as f64)
    }
}

impl Work {
    pub(crate) fn products(multiply_adds: usize) -> Self {
        Phase::Products.does(multiply_adds, Unit::MultiplyAdd)
    }

    /// One transform of `size` points.
    pub(crate) fn transform(size: usize) -> Self {
        Phase::Transforms.does(size / 2 * size.ilog2() as usize, Unit::Butterfly)
    }

    /// How many of `unit` all phases do.
    pub(crate) fn count(&self, unit: Unit) -> f64 {
        self.0.iter().map(|phase| phase[unit as usize]).sum()
    }
}

impl Add for Work {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()).for_each(|(a, b)| *a += b);
        self
    }
}

impl Mul<f64> for Work {
    type Output = Self;

    fn mul(mut self, times: f64) -> Self {
        self.0.as_flattened_mut().iter_mut().for_each(|count| *count *= times);
        self
    }
}
