//! What a signature proves: "I know x such that p = bin(A·x) is a non-zero leaf under the root u,
//! and both ciphertexts encrypt that leaf's index."

mod constraints;
mod stern;

pub(crate) use constraints::shape;
use fdgs_kernels::{Buffer, Lane};
pub(crate) use stern::blocks;

use super::range::Range;
use crate::lattice::{Ciphertext, Encryption, EncryptionKey, SisHash};
use crate::params::{Dimensions, Scheme};
use crate::proof::{self, Statement};
use crate::{Error, Params};

/// The public side.
pub(crate) struct Signing<'a, L: Lane> {
    pub(crate) params: &'a Params,
    pub(crate) dimensions: &'a Dimensions,
    pub(crate) hash: &'a SisHash<L>,
    pub(crate) encryption: &'a Encryption<L>,
    pub(crate) keys: &'a [EncryptionKey<L>; 2],
    /// G·u.
    pub(crate) root: Buffer<L>,
    pub(crate) ciphertexts: &'a [Ciphertext<L>; 2],
}

/// The signer's side.
pub(crate) struct Signer<L: Lane> {
    /// j₁ to j_ℓ: the index, highest bit first.
    pub(crate) index: Buffer<L>,
    /// For each level from the root down, the left and the right child of the node on the path.
    /// jᵢ says which of level i's is on the path (the paper's vᵢ), and which is its sibling (wᵢ).
    pub(crate) children: Buffer<L>,
    /// x.
    pub(crate) key: Buffer<L>,
    /// Those of the first ciphertext, then those of the second. All else is bits.
    pub(crate) coins: Buffer<L>,
}

/// The range that the coins are shown to lie in.
pub(crate) fn coin_range(params: &Params) -> Range {
    match params.scheme() {
        Scheme::Regev => Range::Bit,
        Scheme::LindnerPeikert => Range::Within(params.noise().bound()),
    }
}

impl<L: Lane> Statement<L> for Signing<'_, L> {
    type Secret = Signer<L>;

    fn stern(&self) -> Result<impl proof::stern::Relation<L>, Error> {
        stern::Relation::new(self)
    }

    fn stern_witness(&self, signer: &Signer<L>) -> Result<Buffer<L>, Error> {
        stern::witness(self, signer)
    }

    fn constrained_witness(&self, signer: &Signer<L>) -> Result<Buffer<L>, Error> {
        constraints::witness(self, signer)
    }
}
