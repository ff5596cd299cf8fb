//! The part of a signature, opening or denial that comes before its proof, and what the proof is bound to.

use std::io::Read;

use fdgs_kernels::Buffer;

use super::{Epoch, Message, Scope};
use crate::ground::codec::{Header, ReadFields, SCOPED_VERSION, VERSION, Versioned};
use crate::params::Dimensions;
use crate::{Error, Kind, Params, ProofSystem};

#[derive(Clone, Debug)]
pub(crate) struct Preamble {
    pub(crate) header: Header,
    pub(crate) epoch: u64,
    pub(crate) system: ProofSystem,
    pub(crate) scoped: Option<Scoped>,
    /// A signature's two ciphertexts; or the member that an opening or denial is about, with its path.
    pub(crate) body: Vec<u8>,
}

/// What only a scoped signature has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scoped {
    pub(super) scope_digest: Vec<u8>,
    pub(super) tag: Vec<u8>,
}

impl Preamble {
    /// A preamble with no scope and no body yet.
    pub(super) fn new(epoch: &Epoch, kind: Kind, system: ProofSystem) -> Self {
        Self {
            header: epoch.group().header(kind),
            epoch: epoch.number(),
            system,
            scoped: None,
            body: Vec::new(),
        }
    }

    /// Reads up to the proof system. Only the group tells the lengths of the rest, which is left empty.
    pub(crate) fn read_start(kind: Kind, mut input: &mut dyn Read) -> Result<Self, Error> {
        let (Versioned { header, version }, epoch) =
            (Header::read_versioned(&mut input, kind)?, input.u64()?);
        let system = ProofSystem::from_byte(input.array::<1>()?[0])?;
        let scoped = (version == SCOPED_VERSION).then(Scoped::default);
        Ok(Self { header, epoch, system, scoped, body: Vec::new() })
    }

    /// Reads the rest of a preamble, which must be for this `epoch` and `scope`.
    pub(crate) fn read_rest(
        mut self,
        epoch: &Epoch,
        scope: Option<&Scope>,
        input: &mut dyn Read,
    ) -> Result<Self, Error> {
        let (group, kind) = (epoch.group(), self.header.kind);
        group.id().check(kind, self.header.id)?;
        if self.epoch != epoch.number() {
            return Err(Error::WrongEpoch { expected: epoch.number(), found: self.epoch });
        }
        match (&mut self.scoped, scope) {
            (None, None) => {}
            (None, Some(_)) => return Err(Error::WrongScope("no scope, but one is given")),
            (Some(_), None) => return Err(Error::WrongScope("a scope, but none is given")),
            (Some(Scoped { scope_digest, tag }), Some(scope)) => {
                *scope_digest = input.vec(scope.digest().len())?;
                if scope_digest != scope.digest() {
                    return Err(Error::WrongScope("another scope, or another quota"));
                }
                *tag = input.vec(group.params().tag_len())?;
            }
        }
        self.body = input.vec(Self::body_len(kind, group.params(), group.tracer().dimensions()))?;
        Ok(self)
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Self { header, epoch, system, scoped, body } = self;
        let Scoped { scope_digest, tag } = scoped.clone().unwrap_or_default();
        let header = header.to_bytes_in(self.version());
        [&header[..], &epoch.to_le_bytes(), &[*system as u8], &scope_digest, &tag, body].concat()
    }

    /// The bytes in the preamble of a file of this `kind`.
    pub(crate) fn len(
        kind: Kind,
        is_scoped: bool,
        params: &Params,
        dimensions: &Dimensions,
    ) -> usize {
        let scoped = if is_scoped { dimensions.digest_bytes + params.tag_len() } else { 0 };
        Header::LEN + size_of::<u64>() + 1 + scoped + Self::body_len(kind, params, dimensions)
    }

    fn body_len(kind: Kind, params: &Params, dimensions: &Dimensions) -> usize {
        let ciphertext = params.encryption_dimension() + dimensions.depth;
        match kind {
            Kind::Signature => 2 * params.level().packed_len(ciphertext),
            _ => super::membership::encoded_len(dimensions),
        }
    }

    pub(crate) fn version(&self) -> u8 {
        if self.scoped.is_some() { SCOPED_VERSION } else { VERSION }
    }

    /// The rounded bytes of a scoped signature, or none.
    pub(super) fn tag(&self) -> &[u8] {
        self.scoped.as_ref().map_or(&[], |scoped| &scoped.tag)
    }

    /// What Fiat–Shamir binds: the whole group key, the root, the message, the hash of the
    /// `signature` if the file is about one, and every byte of the preamble.
    pub(crate) fn context(&self, epoch: &Epoch, message: &Message, signature: &[u8]) -> Buffer<u8> {
        let (group, preamble) = (epoch.group(), self.to_bytes());
        let parts = [group.digest(), epoch.root(), &message.0, signature, &preamble];
        group.tracer().hashes().digest("statement", &parts)
    }
}
