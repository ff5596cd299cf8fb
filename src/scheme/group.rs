//! The group's public key, and the manager's secret one: the manager's half of the paper's GKgen.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Backend, Buffer};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::epoch::Heading;
use super::tracer::check_name;
use super::{Epoch, TracerPublicKey, authority, member};
use crate::accumulator::Hasher;
use crate::ground::codec::{Header, ReadFields, Versioned};
use crate::ground::hash::Hashes;
use crate::ground::lanes::on_lanes;
use crate::ground::secret;
use crate::{Dearmor, Error, GroupId, Kind, Params};

/// The paper's gpk: all that is public about a group and never changes.
///
/// Its matrices are expanded on first use and then kept, and clones share them. Load it once, and
/// use it from as many threads as you like.
#[derive(Clone)]
pub struct GroupKey(Arc<Group>);

struct Group {
    tracer: TracerPublicKey,
    hasher: Hasher,
    /// The paper's mpk.
    manager: Vec<u8>,
    /// The ML-DSA key that epochs are signed with.
    authority: Vec<u8>,
    digest: Buffer<u8>,
}

impl GroupKey {
    fn new(tracer: TracerPublicKey, manager: Vec<u8>, authority: Vec<u8>) -> Self {
        let digest = Hashes::strongest(tracer.backend())
            .digest("group", &[tracer.digest(), &manager, &authority]);
        Self(Arc::new(Group { hasher: tracer.hasher(), tracer, manager, authority, digest }))
    }

    /// Reads the key, for use on the best back end.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        Self::read_on(Backend::best(), input)
    }

    /// Like [`read`](Self::read). Every operation in this group then uses `backend`.
    pub fn read_on(backend: Backend, input: impl Read) -> Result<Self, Error> {
        let mut input = Dearmor::of(Kind::GroupKey, input);
        let Versioned { header, version } = Header::read_versioned(&mut input, Kind::GroupKey)?;
        let tracer = TracerPublicKey::read_body(backend, version, &mut input)?;
        let manager = input.vec(tracer.hasher().node_len())?;
        let authority = input.vec(authority::key_len(tracer.params().security()))?;
        input.end()?;
        let group = Self::new(tracer, manager, authority);
        check_name(header, group.id())?;
        if !group.hasher().is_canonical(&group.0.manager) {
            return Err(Error::malformed("the manager's key is not bin() of a vector mod q"));
        }
        Ok(group)
    }

    /// The key as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        [
            &self.header(Kind::GroupKey).to_bytes_in(self.params().format_version())[..],
            &self.tracer().body(),
            &self.0.manager,
            &self.0.authority,
        ]
        .concat()
    }

    /// The short name that every file of this group carries.
    pub fn id(&self) -> GroupId {
        GroupId::of(self.digest())
    }

    /// The tracer's public key.
    pub fn tracer(&self) -> &TracerPublicKey {
        &self.0.tracer
    }

    /// The parameter set.
    pub fn params(&self) -> &Params {
        self.tracer().params()
    }

    /// ℓ: the group has room for 2^ℓ members, revoked ones included.
    pub fn depth(&self) -> u32 {
        self.tracer().depth()
    }

    /// The back end that operations in this group use.
    pub fn backend(&self) -> Backend {
        self.tracer().backend()
    }

    /// Expands the public matrices now, on all threads, so that no later call has to. If memory
    /// is short, the first call that needs one reports it.
    pub fn prepare(&self) {
        _ = on_lanes!(self.tracer().engine(), engine => engine.prepare());
    }

    pub(crate) fn hasher(&self) -> &Hasher {
        &self.0.hasher
    }

    pub(crate) fn header(&self, kind: Kind) -> Header {
        Header { kind, id: self.id() }
    }

    pub(super) fn authority(&self) -> &[u8] {
        &self.0.authority
    }

    pub(super) fn digest(&self) -> &[u8] {
        &self.0.digest
    }
}

impl fmt::Debug for GroupKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut key = f.debug_struct("GroupKey");
        key.field("id", &self.id())
            .field("params", &self.params().name())
            .field("depth", &self.depth())
            .finish()
    }
}

/// The manager's seed, which yields the paper's msk and the key that signs epochs.
#[derive(Debug)]
pub(crate) struct ManagerKey {
    group: GroupKey,
    seed: Buffer<u8>,
}

impl ManagerKey {
    /// Founds a new group with this `tracer`.
    pub(crate) fn generate<R: TryCryptoRng + ?Sized>(
        tracer: &TracerPublicKey,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let seed = secret::fresh(rng)?;
        let stream =
            Hashes::strongest(tracer.backend()).stream("manager/key", &[tracer.digest(), &seed]);
        let (_, manager) = member::key_pair(&tracer.hasher(), stream)?;
        let authority =
            authority::public_key(tracer.params().security(), &authority_seed(tracer, &seed));
        Ok(Self { group: GroupKey::new(tracer.clone(), manager, authority), seed })
    }

    pub(crate) fn group(&self) -> &GroupKey {
        &self.group
    }

    #[cfg(feature = "store")]
    pub(crate) fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        super::key_file::encode(
            self.group.header(Kind::ManagerKey),
            &self.seed,
            self.group.backend(),
        )
    }

    #[cfg(feature = "store")]
    pub(crate) fn read(group: &GroupKey, mut input: impl Read) -> Result<Self, Error> {
        let header = group.header(Kind::ManagerKey);
        header.expect(&mut input)?;
        let seed = super::key_file::decode(header, secret::SEED_LEN, group.backend(), input)?;
        Ok(Self { group: group.clone(), seed })
    }

    /// Signs an epoch. The caller sees to it that no number gets two roots, or two spans.
    pub(crate) fn sign_epoch(
        &self,
        heading: impl Into<Heading>,
        root: &[u8],
    ) -> Result<Epoch, Error> {
        let (group, heading) = (&self.group, heading.into());
        let (seed, signed) =
            (authority_seed(group.tracer(), &self.seed), heading.signed(group, root));
        Epoch::new(
            group,
            heading,
            root,
            &authority::sign(group.params().security(), &seed, &signed)?,
        )
    }
}

fn authority_seed(tracer: &TracerPublicKey, seed: &[u8]) -> Zeroizing<[u8; 32]> {
    let digest =
        Hashes::strongest(tracer.backend()).digest("manager/authority", &[tracer.digest(), seed]);
    let mut seed = Zeroizing::new([0; 32]);
    seed.copy_from_slice(&digest[..32]);
    // Declassified, though still secret: `ml-dsa` samples by rejection and carries no marks of its
    // own, so the check for constant time has to stop at its door.
    declassify(&mut seed[..]);
    seed
}
