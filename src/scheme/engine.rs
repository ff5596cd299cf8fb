//! The paper's GSetup and the tracer's public key, in the lane type that the modulus calls for.

use std::sync::Arc;

use fdgs_kernels::{Backend, Buffer, Field, Lane, Matrix};

use crate::ground::hash::Hashes;
use crate::lattice::{Ciphertext, Encryption, EncryptionKey, SeededMatrix, SisHash};
use crate::params::Dimensions;
use crate::proof::Provers;
use crate::proof::stern::Stern;
use crate::relation::Conjunction;
use crate::relation::opening::{Claim, Opening};
use crate::relation::signing::Signing;
use crate::{Error, Params};

/// Everything public that signing and verifying compute with.
#[derive(Debug)]
pub(crate) struct Engine<L: Lane> {
    pub(crate) params: Params,
    pub(crate) dimensions: Dimensions,
    pub(crate) field: Field<L>,
    pub(crate) hashes: Hashes,
    pub(crate) hash: Arc<SisHash<L>>,
    pub(crate) encryption: Encryption<L>,
    /// P₁ and P₂.
    pub(crate) keys: [EncryptionKey<L>; 2],
    pub(crate) provers: Provers<L>,
}

impl<L: Lane> Engine<L> {
    /// `setup` is the encoding of the parameters, the depth and the public seed. `rows` gives the
    /// entries of P₁, and then of P₂.
    pub(crate) fn new(
        params: &Params,
        dimensions: Dimensions,
        setup: &[u8],
        backend: Backend,
        mut rows: impl FnMut(&Encryption<L>) -> Result<Buffer<L>, Error>,
    ) -> Result<Self, Error> {
        let (field, hashes) = (params.field(backend)?, Hashes::new(params.security(), backend));
        let seed = Hashes::strongest(backend).digest("setup", &[setup]);
        let encryption = Encryption::new(field, hashes, &seed, params, &dimensions);
        let mut key = || {
            let rows = rows(&encryption)?;
            let mut key = Matrix::try_zeros(field, dimensions.depth, encryption.samples())?;
            key.whole().write(&rows);
            Ok::<_, Error>(key)
        };
        Ok(Self {
            params: params.clone(),
            dimensions,
            field,
            hashes,
            hash: Arc::new(SisHash::new(field, hashes, &seed, params.hash_dimension())),
            keys: [key()?, key()?],
            encryption,
            provers: Provers::new(Stern::new(params, &seed, backend)?, params.security()),
        })
    }

    pub(crate) fn prepare(&self) -> Result<(), Error> {
        self.hash.matrix.expand()?;
        self.encryption.matrix.expand()?;
        self.provers.stern.prepare()
    }

    /// bin(`index`): its ℓ bits, highest first.
    pub(crate) fn index_bits(&self, index: u32) -> Buffer<L> {
        let mut bits = Buffer::new(self.dimensions.depth);
        bits.iter_mut()
            .rev()
            .enumerate()
            .for_each(|(height, bit)| *bit = L::new(index >> height & 1));
        bits
    }

    pub(crate) fn signing<'a>(
        &'a self,
        root: &[u8],
        ciphertexts: &'a [Ciphertext<L>; 2],
        (tag_matrices, tag): (&'a [SeededMatrix<L>], &'a [u8]),
    ) -> Conjunction<Signing<'a, L>> {
        let Self { params, dimensions, hash, encryption, keys, .. } = self;
        Signing { hash, encryption, keys, root: hash.value(root), ciphertexts, tag_matrices, tag }
            .relation(params, dimensions)
    }

    pub(crate) fn opening<'a>(
        &'a self,
        ciphertext: &'a [L],
        claim: Claim,
        index: u32,
    ) -> Conjunction<Opening<'a, L>> {
        let Self { params, dimensions, encryption, keys: [key, _], .. } = self;
        let index = self.index_bits(index);
        Opening { encryption, key, ciphertext, claim, index }.relation(params, dimensions)
    }

    pub(crate) fn pack(&self, values: &[L], bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.resize(start + self.field.packed_len(values.len()), 0);
        self.field.pack(values, &mut bytes[start..]);
    }
}
