//! Epochs: the manager's signed word on who is in the group.

use std::fmt;
use std::io::Read;
use std::time::Duration;

use super::authority::{self, Signed};
use super::validity::Clock;
use super::{GroupKey, Validity};
use crate::ground::codec::{DATED_VERSION, Header, ReadFields, VERSION, Versioned};
use crate::{Dearmor, Error, Kind};

/// What a verifier needs: an epoch's number τ and its tree's root u_τ, signed by the manager.
///
/// A value of this type has had that signature checked. Which epoch to trust is still the
/// verifier's choice: an old one accepts members who have been revoked since, until it expires, and
/// for ever if it has no [dates](Self::validity).
#[derive(Clone)]
pub struct Epoch {
    group: GroupKey,
    heading: Heading,
    root: Vec<u8>,
    signature: Vec<u8>,
}

/// What comes before an epoch's root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Heading {
    pub(crate) number: u64,
    pub(crate) validity: Option<Validity>,
}

/// That of an undated epoch.
impl From<u64> for Heading {
    fn from(number: u64) -> Self {
        Self { number, validity: None }
    }
}

impl Heading {
    /// Reads what follows a header with this `version`.
    pub(crate) fn read(version: u8, input: &mut dyn Read) -> Result<Self, Error> {
        let number = input.u64()?;
        if version != DATED_VERSION {
            return Ok(number.into());
        }
        let validity = Validity::from_bytes(input.array()?).ok_or_else(|| {
            Error::malformed("its epoch's dates are out of order or out of range")
        })?;
        Ok(Self { number, validity: Some(validity) })
    }

    fn version(self) -> u8 {
        if self.validity.is_some() { DATED_VERSION } else { VERSION }
    }

    fn to_bytes(self) -> Vec<u8> {
        let dates = self.validity.into_iter().flat_map(Validity::to_bytes);
        self.number.to_le_bytes().into_iter().chain(dates).collect()
    }

    /// What the manager signs. Each version has its own context, so that neither passes for the other.
    pub(super) fn signed(self, group: &GroupKey, root: &[u8]) -> Signed {
        Signed {
            context: format!("fdgs/{}/epoch", self.version()),
            message: [group.digest(), &self.to_bytes(), root].concat(),
        }
    }
}

impl Epoch {
    pub(super) fn new(
        group: &GroupKey,
        heading: impl Into<Heading>,
        root: &[u8],
        signature: &[u8],
    ) -> Result<Self, Error> {
        let heading = heading.into();
        let signed = heading.signed(group, root);
        if !authority::verify(group.params().security(), group.authority(), &signed, signature) {
            return Err(Error::ForgedEpoch);
        }
        if heading.number == 0 || !group.hasher().is_canonical(root) {
            return Err(Error::malformed(
                "its number is 0, or its root is not bin() of a vector mod q",
            ));
        }
        Ok(Self {
            group: group.clone(),
            heading,
            root: root.to_vec(),
            signature: signature.to_vec(),
        })
    }

    /// Reads an epoch of `group`, and checks the manager's signature on it. Its dates are not
    /// compared with the clock until it is used.
    pub fn read(group: &GroupKey, input: impl Read) -> Result<Self, Error> {
        let mut input = Dearmor::of(Kind::Epoch, input);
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
        input: &mut dyn Read,
    ) -> Result<Self, Error> {
        let Versioned { header, version } = Header::read_versioned(input, kind)?;
        group.id().check(kind, header.id)?;
        let heading = Heading::read(version, input)?;
        let root = input.vec(group.hasher().node_len())?;
        let signature = input.vec(authority::signature_len(group.params().security()))?;
        Self::new(group, heading, &root, &signature)
    }

    /// What [`read_start`](Self::read_start) reads.
    pub(super) fn start(&self, kind: Kind) -> Vec<u8> {
        let header = self.group.header(kind).to_bytes_in(self.heading.version());
        [&header[..], &self.heading.to_bytes(), &self.root, &self.signature].concat()
    }

    /// The group.
    pub fn group(&self) -> &GroupKey {
        &self.group
    }

    /// The number, counted from 1.
    pub fn number(&self) -> u64 {
        self.heading.number
    }

    /// The root of the members' tree.
    pub fn root(&self) -> &[u8] {
        &self.root
    }

    /// The span in which its signatures verify, if the manager gave it one.
    pub fn validity(&self) -> Option<Validity> {
        self.heading.validity
    }

    /// Gives [`Error::ConflictingEpoch`] if `other` has this number, but another root or other dates.
    pub fn check_no_conflict(&self, other: &Self) -> Result<(), Error> {
        self.group.id().check(Kind::Epoch, other.group.id())?;
        let is_same = self.heading == other.heading && self.root == other.root;
        if self.number() == other.number() && !is_same {
            return Err(Error::ConflictingEpoch(self.number()));
        }
        Ok(())
    }

    /// For a verifier, the verdict on any signature if the epoch is outside its span.
    pub(super) fn check_current(&self, clock: Clock) -> Result<(), Error> {
        let Some(validity) = self.validity() else { return Ok(()) };
        let current = validity.check_current(self.number(), clock.read()?);
        current.map_err(|cause| cause.invalid(Kind::Signature))
    }

    /// Gives [`Error::Expired`] if, by the clock, members can no longer sign in this epoch.
    pub fn check_signable(&self) -> Result<(), Error> {
        self.check_unexpired(Clock::System)
    }

    /// For a signer, who leaves the allowance for skew to the verifier's clock.
    pub(super) fn check_unexpired(&self, clock: Clock) -> Result<(), Error> {
        let Some(validity) = self.validity() else { return Ok(()) };
        validity.check_unexpired(self.number(), clock.read()?, Duration::ZERO)
    }
}

impl fmt::Debug for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Epoch")
            .field("group", &self.group.id())
            .field("number", &self.number())
            .field("validity", &self.validity())
            .finish_non_exhaustive()
    }
}
