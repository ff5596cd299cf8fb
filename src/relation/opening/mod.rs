//! What the tracer proves: "I know small S and E with P₁ = Sᵀ·B + E, and the first ciphertext
//! decrypts under S, with noise at most Y, to this index" or, in a denial, "to another index".

mod constraints;
mod stern;

pub(crate) use constraints::shape;
use fdgs_kernels::{Buffer, Lane};
pub(crate) use stern::blocks;

use super::range::Range;
use crate::lattice::{DecryptionKey, Encryption, EncryptionKey};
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
    pub(crate) encryption: &'a Encryption<L>,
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

/// The ranges that the tracer's values are shown to lie in.
struct Ranges {
    key: Range,
    noise: Range,
}

impl Ranges {
    fn new(params: &Params, dimensions: &Dimensions) -> Self {
        Self {
            key: Range::Within(params.noise().bound()),
            noise: Range::Within(dimensions.noise_limit),
        }
    }
}

impl<L: Lane> Opening<'_, L> {
    fn ranges(&self) -> Ranges {
        Ranges::new(self.params, self.dimensions)
    }
}

impl<L: Lane> Statement<L> for Opening<'_, L> {
    type Secret = Tracer<L>;

    fn stern(&self) -> Result<impl proof::stern::Relation<L>, Error> {
        stern::Relation::new(self)
    }

    fn stern_witness(&self, tracer: &Tracer<L>) -> Result<Buffer<L>, Error> {
        stern::witness(self, tracer)
    }

    fn constrained_witness(&self, tracer: &Tracer<L>) -> Result<Buffer<L>, Error> {
        constraints::witness(self, tracer)
    }
}
