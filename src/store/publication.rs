//! The public files that tell a store what it has published.

use crate::{Epoch, Error, Roster, Update};

/// A public file with a signed epoch in it. A reference to any of the three converts to one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Publication<'a> {
    /// It names no members, so it can only follow an epoch with the same root.
    Epoch(&'a Epoch),
    /// It has every member of its epoch.
    Roster(&'a Roster),
    /// It has every index that changed, even one that joined and left within the epoch.
    Update(&'a Update),
}

impl<'a> From<&'a Epoch> for Publication<'a> {
    fn from(epoch: &'a Epoch) -> Self {
        Self::Epoch(epoch)
    }
}

impl<'a> From<&'a Roster> for Publication<'a> {
    fn from(roster: &'a Roster) -> Self {
        Self::Roster(roster)
    }
}

impl<'a> From<&'a Update> for Publication<'a> {
    fn from(update: &'a Update) -> Self {
        Self::Update(update)
    }
}

impl<'a> Publication<'a> {
    /// The signed epoch.
    pub fn epoch(self) -> &'a Epoch {
        match self {
            Self::Epoch(epoch) => epoch,
            Self::Roster(roster) => roster.epoch(),
            Self::Update(update) => update.epoch(),
        }
    }

    /// How much it tells of the changes since the epoch before.
    pub(super) fn detail(self) -> Detail {
        match self {
            Self::Update(update) if update.since() < update.epoch().number() => Detail::Indices,
            Self::Roster(_) => Detail::Members,
            _ => Detail::Root,
        }
    }

    /// Shows `visit` each leaf that it has, in ascending order, with `None` for an empty one. A
    /// roster has the leaves up to its last member, and at least the first `least`.
    pub(super) fn leaves(
        self,
        least: u64,
        mut visit: impl FnMut(u32, Option<&[u8]>),
    ) -> Result<(), Error> {
        match self {
            Self::Epoch(_) => {}
            Self::Roster(roster) => {
                let leaves = roster.leaves()?;
                let leaves = leaves.chunks_exact(roster.epoch().root().len());
                let count = least.max(leaves.len() as u64);
                let mut keys =
                    leaves.map(|leaf| leaf.iter().any(|&byte| byte != 0).then_some(leaf));
                (0..count).for_each(|index| visit(index as u32, keys.next().flatten()));
            }
            Self::Update(update) => update.leaves().for_each(|leaf| visit(leaf.index, leaf.key)),
        }
        Ok(())
    }
}

/// What a publication tells of its epoch, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    Root,
    /// Who is in it.
    Members,
    /// Also which indices were issued for it.
    Indices,
}
