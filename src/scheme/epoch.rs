//! Epochs: the manager's signed word on who is in the group.

use std::fmt;
use std::io::Read;

use super::{GroupKey, authority};
use crate::ground::codec::ReadFields;
use crate::{Error, Kind};

/// What a verifier needs: an epoch's number τ and its tree's root u_τ, signed by the manager.
///
/// A value of this type has had that signature checked. Which epoch to trust is still the
/// verifier's choice: an old one accepts members who have been revoked since.
#[derive(Clone)]
pub struct Epoch {
    group: GroupKey,
    number: u64,
    root: Vec<u8>,
    signature: Vec<u8>,
}

impl Epoch {
    pub(super) fn new(
        group: &GroupKey,
        number: u64,
        root: &[u8],
        signature: &[u8],
    ) -> Result<Self, Error> {
        let signed = Self::signed_bytes(group, number, root);
        if !authority::verify(group.params().security(), group.authority(), &signed, signature) {
            return Err(Error::ForgedEpoch);
        }
        if number == 0 || !group.hasher().is_canonical(root) {
            return Err(Error::malformed(
                "its number is 0, or its root is not bin() of a vector mod q",
            ));
        }
        Ok(Self {
            group: group.clone(),
            number,
            root: root.to_vec(),
            signature: signature.to_vec(),
        })
    }

    pub(super) fn signed_bytes(group: &GroupKey, number: u64, root: &[u8]) -> Vec<u8> {
        [group.digest(), &number.to_le_bytes(), root].concat()
    }

    /// Reads an epoch of `group`, and checks the manager's signature on it.
    pub fn read(group: &GroupKey, mut input: impl Read) -> Result<Self, Error> {
        let epoch = Self::read_start(group, Kind::Epoch, &mut input)?;
        input.end().map(|()| epoch)
    }

    /// The epoch as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.start(Kind::Epoch)
    }

    /// Reads the header and the epoch that a file of this `kind` starts with.
    pub(super) fn read_start(
        group: &GroupKey,
        kind: Kind,
        input: &mut impl Read,
    ) -> Result<Self, Error> {
        group.header(kind).expect(input)?;
        let (number, root) = (input.u64()?, input.vec(group.hasher().node_len())?);
        Self::new(
            group,
            number,
            &root,
            &input.vec(authority::signature_len(group.params().security()))?,
        )
    }

    /// What [`read_start`](Self::read_start) reads.
    pub(super) fn start(&self, kind: Kind) -> Vec<u8> {
        [
            &self.group.header(kind).to_bytes()[..],
            &self.number.to_le_bytes(),
            &self.root,
            &self.signature,
        ]
        .concat()
    }

    /// The group.
    pub fn group(&self) -> &GroupKey {
        &self.group
    }

    /// The number, counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The root of the members' tree.
    pub fn root(&self) -> &[u8] {
        &self.root
    }
}

impl fmt::Debug for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Epoch")
            .field("group", &self.group.id())
            .field("number", &self.number)
            .finish_non_exhaustive()
    }
}
