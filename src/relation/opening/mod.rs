//! What the tracer proves: "I know small S and E with P₁ = Sᵀ·B + E, and the first ciphertext
//! decrypts under S, with noise at most Y, to this index" or, in a denial, "to another index".

mod compact;
mod stern;

pub(crate) use compact::shape;
use fdgs_kernels::{Buffer, Lane};
pub(crate) use stern::blocks;

use crate::lattice::{DecryptionKey, EncryptionKey, Regev};
use crate::params::Dimensions;
use crate::proof::{self, Statement};
use crate::{Error, Kind, Params};

/// What the tracer says about an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Signed,
    DidNotSign,
}

impl Claim {
    /// The kind of file that makes this claim.
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Signed => Kind::Opening,
            Self::DidNotSign => Kind::Denial,
        }
    }
}

/// The public side.
pub(crate) struct Opening<'a, L: Lane> {
    pub(crate) params: &'a Params,
    pub(crate) dimensions: &'a Dimensions,
    pub(crate) regev: &'a Regev<L>,
    /// P₁.
    pub(crate) key: &'a EncryptionKey<L>,
    /// c₁.
    pub(crate) ciphertext: &'a [L],
    pub(crate) claim: Claim,
    /// The bits of the index that the claim is about, highest first.
    pub(crate) index: Buffer<L>,
}

/// The tracer's side.
pub(crate) struct Tracer<L: Lane> {
    pub(crate) key: DecryptionKey<L>,
    /// The bits that the ciphertext decrypts to.
    pub(crate) message: Buffer<L>,
    /// y.
    pub(crate) noise: Buffer<L>,
}

impl<L: Lane> Statement<L> for Opening<'_, L> {
    type Secret = Tracer<L>;

    fn stern(&self) -> Result<impl proof::stern::Relation<L>, Error> {
        stern::Relation::new(self)
    }

    fn stern_witness(&self, tracer: &Tracer<L>) -> Result<Buffer<L>, Error> {
        stern::witness(self, tracer)
    }

    fn compact(&self) -> impl proof::compact::Relation<L> {
        compact::Relation(self)
    }

    fn compact_witness(&self, tracer: &Tracer<L>) -> Result<Buffer<L>, Error> {
        compact::witness(self, tracer)
    }
}
