//! What a member needs from an epoch in order to sign.

use std::fmt;
use std::io::Read;

use super::membership::Membership;
use super::{Epoch, GroupKey, Member};
use crate::ground::codec::ReadFields;
use crate::{Dearmor, Error, Kind};

/// An epoch, and the path from one member's leaf to its root.
///
/// Anyone can work it out from the roster, but it shows who means to sign, so `Debug` hides it.
#[derive(Clone)]
pub struct Witness {
    pub(super) epoch: Epoch,
    pub(super) membership: Membership,
}

impl Witness {
    /// Reads a witness in `group`, and checks its epoch and its path.
    pub fn read(group: &GroupKey, input: impl Read) -> Result<Self, Error> {
        let mut input = Dearmor::of(Kind::Witness, input);
        let epoch = Epoch::read_start(group, Kind::Witness, &mut input)?;
        let membership = Membership::read(&epoch, Kind::Witness, &mut input)?;
        input.end().map(|()| Self { epoch, membership })
    }

    /// The witness as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.membership.after(&self.epoch.start(Kind::Witness))
    }

    /// The epoch that it lets the member sign for.
    pub fn epoch(&self) -> &Epoch {
        &self.epoch
    }

    /// Whose it is.
    pub fn member(&self) -> Member {
        self.membership.member(&self.epoch)
    }

    /// Whether every sibling on its path is empty, so that its signatures hide the member among
    /// nobody. One that is not shows nothing more: only a checked roster counts the crowd.
    pub fn is_alone(&self) -> bool {
        self.membership.path.siblings().iter().fold(0, |any, byte| any | byte) == 0
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Witness").field("epoch", &self.epoch).finish_non_exhaustive()
    }
}
