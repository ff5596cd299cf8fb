//! The part of a signature, opening or denial that comes before its proof, and what the proof is bound to.

use std::io::Read;

use fdgs_kernels::Buffer;

use super::{Epoch, Message};
use crate::ground::codec::{Header, ReadFields};
use crate::params::Dimensions;
use crate::{Error, Kind, Params, ProofSystem};

#[derive(Clone, Debug)]
pub(crate) struct Preamble {
    pub(crate) header: Header,
    pub(crate) epoch: u64,
    pub(crate) system: ProofSystem,
    /// A signature's two ciphertexts; or the member that an opening or denial is about, with its path.
    pub(crate) body: Vec<u8>,
}

impl Preamble {
    /// A preamble with no body yet.
    pub(super) fn new(epoch: &Epoch, kind: Kind, system: ProofSystem) -> Self {
        Self { header: epoch.group().header(kind), epoch: epoch.number(), system, body: Vec::new() }
    }

    /// Reads up to the body, whose length only the group tells.
    pub(crate) fn read_start(kind: Kind, mut input: &mut dyn Read) -> Result<Self, Error> {
        let (header, epoch) = (Header::read(&mut input, kind)?, input.u64()?);
        let system = ProofSystem::from_byte(input.array::<1>()?[0])?;
        Ok(Self { header, epoch, system, body: Vec::new() })
    }

    /// Reads a whole preamble, which must be for `epoch`.
    pub(crate) fn read(epoch: &Epoch, kind: Kind, input: &mut dyn Read) -> Result<Self, Error> {
        let (group, start) = (epoch.group(), Self::read_start(kind, input)?);
        group.id().check(kind, start.header.id)?;
        if start.epoch != epoch.number() {
            return Err(Error::WrongEpoch { expected: epoch.number(), found: start.epoch });
        }
        let len = Self::body_len(kind, group.params(), group.tracer().dimensions());
        Ok(Self { body: input.vec(len)?, ..start })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Self { header, epoch, system, body } = self;
        [&header.to_bytes()[..], &epoch.to_le_bytes(), &[*system as u8], body].concat()
    }

    /// The bytes in the preamble of a file of this `kind`.
    pub(crate) fn len(kind: Kind, params: &Params, dimensions: &Dimensions) -> usize {
        Header::LEN + size_of::<u64>() + 1 + Self::body_len(kind, params, dimensions)
    }

    fn body_len(kind: Kind, params: &Params, dimensions: &Dimensions) -> usize {
        let ciphertext = params.encryption_dimension() + dimensions.depth;
        match kind {
            Kind::Signature => 2 * params.level().packed_len(ciphertext),
            _ => super::membership::encoded_len(dimensions),
        }
    }

    /// What Fiat–Shamir binds: the whole group key, the root, the message, the hash of the
    /// `signature` if the file is about one, and every byte of the preamble.
    pub(crate) fn context(&self, epoch: &Epoch, message: &Message, signature: &[u8]) -> Buffer<u8> {
        let (group, preamble) = (epoch.group(), self.to_bytes());
        let parts = [group.digest(), epoch.root(), &message.0, signature, &preamble];
        group.tracer().hashes().digest("statement", &parts)
    }
}
