//! What a signature proves: "I know x such that p = bin(A·x) is a non-zero leaf under the root u,
//! and both ciphertexts encrypt that leaf's index."

mod compact;
mod stern;

pub(crate) use compact::shape;
use fdgs_kernels::{Buffer, Lane};
pub(crate) use stern::blocks;

use crate::Error;
use crate::lattice::{Ciphertext, EncryptionKey, Regev, SisHash};
use crate::params::Dimensions;
use crate::proof::{self, Statement};

/// The public side.
pub(crate) struct Signing<'a, L: Lane> {
    pub(crate) dimensions: &'a Dimensions,
    /// The length of Stern's pieces.
    pub(crate) piece: usize,
    pub(crate) hash: &'a SisHash<L>,
    pub(crate) regev: &'a Regev<L>,
    pub(crate) keys: &'a [EncryptionKey<L>; 2],
    /// G·u.
    pub(crate) root: Buffer<L>,
    pub(crate) ciphertexts: &'a [Ciphertext<L>; 2],
}

/// The signer's side, all of it bits.
pub(crate) struct Signer<L: Lane> {
    /// j₁ to j_ℓ: the index, highest bit first.
    pub(crate) index: Buffer<L>,
    /// For each level from the root down, the left and the right child of the node on the path.
    /// jᵢ says which of level i's is on the path (the paper's vᵢ), and which is its sibling (wᵢ).
    pub(crate) children: Buffer<L>,
    /// x.
    pub(crate) key: Buffer<L>,
    /// r₁, then r₂.
    pub(crate) coins: Buffer<L>,
}

impl<L: Lane> Statement<L> for Signing<'_, L> {
    type Secret = Signer<L>;

    fn stern(&self) -> Result<impl proof::stern::Relation<L>, Error> {
        stern::Relation::new(self)
    }

    fn stern_witness(&self, signer: &Signer<L>) -> Result<Buffer<L>, Error> {
        stern::witness(self, signer)
    }

    fn compact(&self) -> impl proof::compact::Relation<L> {
        compact::Relation(self)
    }

    fn compact_witness(&self, signer: &Signer<L>) -> Result<Buffer<L>, Error> {
        compact::witness(self, signer)
    }
}
