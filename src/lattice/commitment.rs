//! The commitment of Kawachi, Tanaka and Xagawa, on a digest: COM(s; ρ) = C₀·digest(s) + C₁·ρ mod q.
//! It hides statistically, and binds under SIS.

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Field, Lane};

use super::{SeededMatrix, batch, batch_mut};
use crate::Error;
use crate::ground::hash::Hashes;

/// The matrix (C₀ | C₁).
#[derive(Debug)]
pub(crate) struct Commitment<L: Lane> {
    field: Field<L>,
    pub(crate) matrix: SeededMatrix<L>,
    /// m, the bits of ρ.
    blinder_bits: usize,
}

impl<L: Lane> Commitment<L> {
    pub(crate) fn new(field: Field<L>, hashes: Hashes, seed: &[u8], dimension: usize) -> Self {
        let blinder_bits = 2 * dimension * field.bits();
        let shape = (dimension, 8 * hashes.digest_len + blinder_bits);
        let matrix = SeededMatrix::new(field, hashes, "matrix/commitment", seed, shape);
        Self { field, matrix, blinder_bits }
    }

    /// The bytes in a commitment.
    pub(crate) fn len(&self) -> usize {
        self.field.packed_len(self.matrix.rows())
    }

    /// The bytes in a blinder ρ.
    pub(crate) fn blinder_len(&self) -> usize {
        self.blinder_bits.div_ceil(8)
    }

    /// The bits of a blinder's last byte that are padding.
    pub(crate) fn blinder_padding(&self) -> u8 {
        !(u8::MAX >> (8 * self.blinder_len() - self.blinder_bits))
    }

    /// Commits to each digest with its blinder.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(crate) fn commit(&self, openings: &[(Buffer<u8>, &[u8])]) -> Result<Vec<u8>, Error> {
        let (rows, columns) = (self.matrix.rows(), self.matrix.columns());
        let mut bits = Buffer::try_new(openings.len() * columns)?;
        for ((digest, blinder), bits) in openings.iter().zip(bits.chunks_exact_mut(columns)) {
            let (digest_bits, blinder_bits) = bits.split_at_mut(columns - self.blinder_bits);
            self.field.add_plane(digest, L::ONE, digest_bits);
            self.field.add_plane(blinder, L::ONE, blinder_bits);
        }
        let mut values = vec![L::ZERO; openings.len() * rows];
        self.matrix.expand()?.mul_add(&batch(&bits, columns), &mut batch_mut(&mut values, rows));
        // Declassified: a commitment hides what is in it.
        declassify(&mut values);
        let mut bytes = vec![0; openings.len() * self.len()];
        for (value, bytes) in values.chunks_exact(rows).zip(bytes.chunks_exact_mut(self.len())) {
            self.field.pack(value, bytes);
        }
        Ok(bytes)
    }
}
