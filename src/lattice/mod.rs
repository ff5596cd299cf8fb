//! Public matrices, and the primitives built on them: the SIS hash, the KTX commitment, LWE
//! encryption, and tags.

mod commitment;
mod encryption;
pub(crate) mod gadget;
mod matrix;
mod noise;
mod sis;
pub(crate) mod tag;
#[cfg(test)]
mod tests;

pub(crate) use commitment::Commitment;
pub(crate) use encryption::{Ciphertext, DecryptionKey, Encryption, EncryptionKey};
pub(crate) use matrix::{Expanded, SeededMatrix, par_transposed_mul_add};
pub(crate) use sis::SisHash;

/// A batch of vectors that lie side by side, each of positive length `len`.
pub(crate) fn batch<L>(values: &[L], len: usize) -> Vec<&[L]> {
    values.chunks_exact(len).collect()
}

/// Like [`batch`], for results.
pub(crate) fn batch_mut<L>(values: &mut [L], len: usize) -> Vec<&mut [L]> {
    values.chunks_exact_mut(len).collect()
}
