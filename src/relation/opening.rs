//! What the tracer proves: "I know small S and E with P₁ = Sᵀ·B + E, and the first ciphertext
//! decrypts under S, with noise at most Y, to this index" or, in a denial, "to another index".
//! These are the paper's sections 4.5 and 5.

use fdgs_kernels::{Buffer, Field, Lane};

use super::clause::{Clauses, Conjunction, Instance};
use super::clauses::{Decryption, Distance, KeyPair};
use super::places::Places;
use crate::lattice::{DecryptionKey, Encryption, EncryptionKey};
use crate::params::Dimensions;
use crate::proof::Outline;
use crate::{Kind, Params};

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
    pub(crate) encryption: &'a Encryption<L>,
    /// P₁.
    pub(crate) key: &'a EncryptionKey<L>,
    /// c₁.
    pub(crate) ciphertext: &'a [L],
    pub(crate) claim: Claim,
    /// d: the bits of the index that the claim is about, highest first.
    pub(crate) index: Buffer<L>,
}

/// The tracer's side.
pub(crate) struct Tracer<L: Lane> {
    pub(crate) key: DecryptionKey<L>,
    /// μ: the bits that the ciphertext decrypts to.
    pub(crate) message: Buffer<L>,
    /// y.
    pub(crate) noise: Buffer<L>,
}

fn clauses<'a, L: Lane>(
    places: &mut Places,
    params: &Params,
    dimensions: &Dimensions,
    claim: Claim,
) -> Clauses<Opening<'a, L>> {
    let key = KeyPair::new(places, params, dimensions);
    let decryption = Decryption::new(places, params, dimensions, key.secret, claim);
    let Some(message) = decryption.message else {
        // An opening draws a denial's last two challenges too, and has no use for them.
        places.challenges(2);
        return vec![Box::new(key), Box::new(decryption)];
    };
    vec![Box::new(key), Box::new(decryption), Box::new(Distance::new(places, message))]
}

pub(crate) fn outline(params: &Params, dimensions: &Dimensions, claim: Claim) -> Outline {
    Places::lay_out(|places| clauses::<u32>(places, params, dimensions, claim)).0.outline
}

impl<L: Lane> Opening<'_, L> {
    pub(crate) fn relation(self, params: &Params, dimensions: &Dimensions) -> Conjunction<Self> {
        let claim = self.claim;
        Conjunction::new(self, |places| clauses(places, params, dimensions, claim))
    }
}

impl<L: Lane> Instance for Opening<'_, L> {
    type Lane = L;
    type Known = Tracer<L>;

    fn field(&self) -> Field<L> {
        self.encryption.field
    }
}
