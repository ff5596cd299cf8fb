//! The terms in which a plan tells the size of its proof.

use fdgs_kernels::{Backend, Field};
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
