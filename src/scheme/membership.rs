//! Members by index and by key, and the proof that the two belong together in an epoch.

use std::io::Read;

use fdgs_kernels::Buffer;

use super::{Epoch, GroupKey, MemberPublicKey};
use crate::accumulator::Path;
use crate::ground::codec::ReadFields;
use crate::params::Dimensions;
use crate::{Error, Kind};

/// A member of an epoch.
///
/// The key is what names a person. A manager decides which key sits at which index, so an index
/// alone is only as good as the manager's word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The position of the member's leaf.
    pub index: u32,
    /// The key in that leaf.
    pub key: MemberPublicKey,
}

/// A way to name a member. A `u32` or a `&MemberPublicKey` converts to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberRef<'a> {
    /// By the index that joining gave.
    Index(u32),
    /// By public key.
    Key(&'a MemberPublicKey),
}

impl From<u32> for MemberRef<'_> {
    fn from(index: u32) -> Self {
        Self::Index(index)
    }
}

impl<'a> From<&'a MemberPublicKey> for MemberRef<'a> {
    fn from(key: &'a MemberPublicKey) -> Self {
        Self::Key(key)
    }
}

impl MemberRef<'_> {
    /// Refuses a key that cannot be in `group`.
    pub(super) fn check(self, group: &GroupKey) -> Result<(), Error> {
        if let Self::Key(key) = self { key.check(group) } else { Ok(()) }
    }
}

impl Member {
    /// Whether `name` names this member.
    pub fn is<'a>(&self, name: impl Into<MemberRef<'a>>) -> bool {
        match name.into() {
            MemberRef::Index(index) => index == self.index,
            MemberRef::Key(key) => *key == self.key,
        }
    }
}

/// A non-empty leaf, and a path that has been seen to lead from it to an epoch's root.
#[derive(Clone)]
pub(super) struct Membership {
    pub(super) leaf: Buffer<u8>,
    pub(super) path: Path,
    /// The two children of each node on the path, from the root down.
    pub(super) children: Buffer<u8>,
}

/// The bytes of an index, its leaf and their path.
pub(crate) fn encoded_len(dimensions: &Dimensions) -> usize {
    size_of::<u32>() + (1 + dimensions.depth) * dimensions.node_bits.div_ceil(8)
}

impl Membership {
    /// Checks a leaf and its siblings, which come from a file of this `kind`.
    pub(super) fn new(
        epoch: &Epoch,
        kind: Kind,
        index: u32,
        leaf: &[u8],
        siblings: &[u8],
    ) -> Result<Self, Error> {
        let hasher = epoch.group().hasher();
        let path = Path::new(hasher, index, siblings).map_err(Error::malformed)?;
        let children = hasher.climb(epoch.root(), leaf, &path)?.ok_or(Error::RootMismatch(kind))?;
        if leaf.iter().fold(0, |any, byte| any | byte) == 0 {
            return Err(Error::NotAMember { epoch: epoch.number() });
        }
        Ok(Self { leaf: leaf.into(), path, children })
    }

    pub(super) fn read(epoch: &Epoch, kind: Kind, input: &mut dyn Read) -> Result<Self, Error> {
        let (index, len) = (input.u32()?, epoch.group().hasher().node_len());
        let mut nodes = Buffer::new((1 + epoch.group().depth() as usize) * len);
        input.read_exact(&mut nodes)?;
        Self::new(epoch, kind, index, &nodes[..len], &nodes[len..])
    }

    /// `start`, followed by what [`read`](Self::read) reads.
    pub(super) fn after(&self, start: &[u8]) -> Vec<u8> {
        [start, &self.path.index().to_le_bytes(), &self.leaf, self.path.siblings()].concat()
    }

    pub(super) fn member(&self, epoch: &Epoch) -> Member {
        Member {
            index: self.path.index(),
            key: MemberPublicKey::new(epoch.group().id(), &self.leaf),
        }
    }
}
