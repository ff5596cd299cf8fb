//! The units in which a plan tells what its proof costs: bytes, and unavoidable work.
//!
//! Work is only what the formats and the protocol force, at its expected value. Whatever else takes
//! time counts as nothing: swapping, sorting, packing, reducing, copying, wiping, short hashes and
//! ML-DSA. docs/lab.md has the counts as a table.

#![cfg_attr(not(feature = "lab"), allow(dead_code, reason = "only the lab asks for work"))]

use std::ops::{Add, Mul};

use fdgs_kernels::{Backend, Field, Strength};
use serde::Serialize;

use crate::ground::hash::Hashes;

/// A security level λ and a modulus q, from which follow the lengths of hashes and of residues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Level {
    pub(crate) security: u32,
    pub(crate) modulus: u32,
}

impl Level {
    /// The hashes, for their lengths and their strength.
    pub(crate) fn hashes(self) -> Hashes {
        Hashes::new(self.security, Backend::SCALAR)
    }

    /// k, the bits in a residue.
    pub(crate) fn bits(self) -> usize {
        self.modulus.ilog2() as usize + 1
    }

    /// The bytes that `count` residues take in a file.
    pub(crate) fn packed_len(self, count: usize) -> usize {
        let field = Field::<u32>::new(self.modulus, Backend::SCALAR);
        field.expect("the modulus has been validated").packed_len(count)
    }

    /// The bytes that a residue takes in memory.
    pub(crate) fn lane_len(self) -> u64 {
        if self.modulus < 1 << 16 { 2 } else { 4 }
    }

    /// The bytes that one Keccak permutation takes in or gives out.
    pub(crate) fn rate(self) -> usize {
        if self.hashes().strength == Strength::Bits128 { 168 } else { 136 }
    }

    /// Absorbing or squeezing so many `bytes`.
    pub(crate) fn streaming(self, bytes: usize) -> Work {
        Work::permutations(1) * (bytes as f64 / self.rate() as f64)
    }

    /// Drawing `count` uniform residues, with the words that are rejected.
    pub(crate) fn sampling(self, count: usize) -> Work {
        let words = 1u64 << (8 * self.lane_len());
        let kept = words - words % u64::from(self.modulus);
        self.streaming(count) * (self.lane_len() as f64 * words as f64 / kept as f64)
    }
}

/// The size of a proof, or of a file with one.
pub(crate) struct Size {
    pub(crate) parts: Vec<Part>,
    pub(crate) worst: u64,
}

/// A component of a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Part {
    pub(crate) name: &'static str,
    /// Its expected size.
    pub(crate) bytes: f64,
}

impl Size {
    /// This size, with one more part that always has `len` bytes.
    pub(crate) fn with(mut self, name: &'static str, len: usize) -> Self {
        self.parts.push(Part { name, bytes: len as f64 });
        Self { worst: self.worst + len as u64, ..self }
    }

    pub(crate) fn expected(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes).sum::<f64>().round() as u64
    }
}

/// An amount of each unit; or, as a price, the seconds that one of each takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Work {
    /// Keccak permutations of one state, with twelve rounds.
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
    pub(crate) fn permutations(count: usize) -> Self {
        Self { permutations: count as f64, ..Self::default() }
    }

    pub(crate) fn multiply_adds(count: usize) -> Self {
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
