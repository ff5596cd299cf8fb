//! Rosters: an epoch with its whole tree, read a few nodes at a time.

mod check;
mod layout;
mod source;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use fdgs_kernels::memory;

pub(crate) use layout::write;
use layout::{Layout, is_member};
use source::Source;

use super::membership::Membership;
use super::{Epoch, GroupKey, Member, MemberPublicKey, MemberRef, ScopedMessage, Witness};
use crate::ground::codec::ReadFields;
use crate::{Dearmor, Error, Kind};

/// Rosters of up to this many leaves are checked whole on opening.
const CHECKED_AT_ONCE: u64 = 1024;

/// The paper's info_τ: an epoch and its tree. It is public, so that members find their witnesses
/// without telling anyone, and the tracer needs it to name a signer's key.
///
/// A lookup reads O(depth) nodes, and is checked against the signed root.
pub struct Roster {
    epoch: Epoch,
    layout: Layout,
    source: Mutex<Box<dyn Source>>,
}

/// The roster that [`write`] writes, in memory.
pub(super) fn build(epoch: &Epoch, leaves: Vec<u8>) -> Result<Roster, Error> {
    // The levels halve, but for rounding up, and each leaf has an entry in the table.
    let (len, depth) = (epoch.root().len(), epoch.group().depth() as usize);
    let most = (leaves.len() / len).saturating_mul(2 * len + 4);
    let mut bytes = Vec::new();
    memory::reserve(&mut bytes, most.saturating_add(epoch.to_bytes().len() + 16 + depth * len))?;
    write(epoch, leaves, &mut bytes)?;
    Roster::open(epoch.group(), Cursor::new(bytes))
}

impl Roster {
    /// Opens a roster of `group` that fills `source`, such as a `File` or a `Cursor`.
    ///
    /// This checks the manager's signature and the length, and for up to 1024 leaves the whole tree.
    /// A roster in armor is held in memory. A bare `File` is read by position, so forked processes
    /// can share the roster.
    pub fn open(
        group: &GroupKey,
        mut source: impl Read + Seek + Send + 'static,
    ) -> Result<Self, Error> {
        source.rewind()?;
        let mut text = Dearmor::of(Kind::Roster, &mut source);
        if !text.is_bare()? {
            return Self::read_binary(group, &mut text);
        }
        let mut source = source::private(source);
        source.rewind()?;
        let epoch = Epoch::read_start(group, Kind::Roster, &mut source)?;
        let layout = Layout::read(&epoch, &mut source)?;
        match source.seek(SeekFrom::End(0))?.cmp(&layout.level(group.depth())) {
            std::cmp::Ordering::Less => Err(Error::Truncated),
            std::cmp::Ordering::Greater => Err(Error::malformed("bytes follow its end")),
            std::cmp::Ordering::Equal => Self::new(epoch, layout, source),
        }
    }

    /// Like [`open`](Self::open), for an input that cannot seek. The roster is held in memory, and
    /// refused as soon as it passes the length that it states.
    pub fn read(group: &GroupKey, input: impl Read) -> Result<Self, Error> {
        Self::read_binary(group, &mut Dearmor::of(Kind::Roster, input))
    }

    fn read_binary(group: &GroupKey, mut input: &mut dyn Read) -> Result<Self, Error> {
        let epoch = Epoch::read_start(group, Kind::Roster, &mut input)?;
        let layout = Layout::read(&epoch, input)?;
        let counts = [layout.leaves, layout.members].map(u64::to_le_bytes);
        let start = [&epoch.start(Kind::Roster), counts.as_flattened()].concat();
        let bytes = start.chain(&mut input).claimed(layout.level(group.depth()))?;
        input.end()?;
        Self::new(epoch, layout, Box::new(Cursor::new(bytes)))
    }

    fn new(epoch: Epoch, layout: Layout, source: Box<dyn Source>) -> Result<Self, Error> {
        let roster = Self { epoch, layout, source: Mutex::new(source) };
        if layout.leaves <= CHECKED_AT_ONCE {
            roster.check()?;
        }
        Ok(roster)
    }

    /// Copies the roster to `output`.
    pub fn write_to(&self, mut output: impl Write) -> Result<(), Error> {
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        source.rewind()?;
        io::copy(&mut *source, &mut output)?;
        Ok(output.flush()?)
    }

    /// The epoch.
    pub fn epoch(&self) -> &Epoch {
        &self.epoch
    }

    /// How many members the epoch has, by the roster's own count, which [`check`](Self::check) confirms.
    pub fn member_count(&self) -> u64 {
        self.layout.members
    }

    /// Every member, by ascending index, once the whole roster has been [checked](Self::check).
    pub fn members(&self) -> Result<Vec<Member>, Error> {
        self.check()?;
        let (leaves, group, mut members) = (self.leaves()?, self.epoch.group().id(), Vec::new());
        memory::reserve(&mut members, self.layout.members as usize)?;
        for (index, leaf) in (0..=u32::MAX).zip(leaves.chunks_exact(self.epoch.root().len())) {
            if is_member(leaf) {
                members.push(Member { index, key: MemberPublicKey::new(group, leaf) });
            }
        }
        Ok(members)
    }

    /// The witness of `member`, or [`Error::NotAMember`].
    ///
    /// Before a key is said to be missing, the whole roster is [checked](Self::check), which takes
    /// about a second for a million members.
    pub fn witness<'a>(&self, member: impl Into<MemberRef<'a>>) -> Result<Witness, Error> {
        Ok(Witness { epoch: self.epoch.clone(), membership: self.membership(member.into())? })
    }

    /// [`Epoch::judge_denial`] for a judge who does not trust the manager: it first
    /// [checks](Self::check) this roster, and then judges by the roster's own root. So the denial
    /// clears the suspect's key, and not just one leaf that holds it.
    pub fn judge_denial<'a>(
        &self,
        message: impl Into<ScopedMessage>,
        signature: impl Read,
        denial: impl Read,
        suspect: impl Into<MemberRef<'a>>,
    ) -> Result<Member, Error> {
        self.check()?;
        self.epoch.judge_denial(message, signature, denial, suspect)
    }

    /// The leaves as far as the last member, unchecked.
    pub(crate) fn leaves(&self) -> Result<Vec<u8>, Error> {
        self.nodes(0, 0, self.layout.leaves)
    }

    pub(super) fn membership(&self, member: MemberRef<'_>) -> Result<Membership, Error> {
        let (group, absent) =
            (self.epoch.group(), Error::NotAMember { epoch: self.epoch.number() });
        let index = match member {
            MemberRef::Index(index) if u64::from(index) >> group.depth() != 0 => {
                return Err(Error::UnknownIndex(index));
            }
            MemberRef::Index(index) => index,
            MemberRef::Key(key) => {
                key.check(group)?;
                match self.find(key.leaf())? {
                    Some(index) => index,
                    None => return self.check().and(Err(absent)),
                }
            }
        };
        let mut siblings = Vec::new();
        for height in 0..group.depth() {
            siblings.extend(self.nodes(height, u64::from(index >> height ^ 1), 1)?);
        }
        Membership::new(
            &self.epoch,
            Kind::Roster,
            index,
            &self.nodes(0, index.into(), 1)?,
            &siblings,
        )
    }

    /// The index of `leaf`, by binary search in the table.
    fn find(&self, leaf: &[u8]) -> Result<Option<u32>, Error> {
        let (mut low, mut high) = (0, self.layout.members);
        while low < high {
            let middle = low.midpoint(high);
            let (found, index) = self.entry(middle)?;
            match found[..].cmp(leaf) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => return Ok(Some(index)),
            }
        }
        Ok(None)
    }

    /// The leaf and the index at `rank` in the table.
    fn entry(&self, rank: u64) -> Result<(Vec<u8>, u32), Error> {
        let mut index = [0; 4];
        self.read_at(self.layout.start + 4 * rank, &mut index)?;
        let index = u32::from_le_bytes(index);
        Ok((self.nodes(0, index.into(), 1)?, index))
    }

    /// `count` nodes at `height`, from position `first`.
    fn nodes(&self, height: u32, first: u64, count: u64) -> Result<Vec<u8>, Error> {
        let len = usize::try_from(count * self.layout.node_len).unwrap_or(usize::MAX);
        let mut nodes = memory::zeros(len)?;
        self.read_nodes(height, first, &mut nodes).map(|()| nodes)
    }

    /// Fills `nodes` with those at `height`, from position `first`. Any that is not stored is zero.
    fn read_nodes(&self, height: u32, first: u64, nodes: &mut [u8]) -> Result<(), Error> {
        let len = self.layout.node_len;
        let stored = self.layout.width(height).saturating_sub(first) * len;
        let (stored, beyond) = nodes.split_at_mut(stored.min(nodes.len() as u64) as usize);
        beyond.fill(0);
        if stored.is_empty() {
            return Ok(());
        }
        self.read_at(self.layout.level(height) + first * len, stored)
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> Result<(), Error> {
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        source.seek(SeekFrom::Start(offset))?;
        Ok(source.read_exact(bytes)?)
    }
}

impl fmt::Debug for Roster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roster")
            .field("epoch", &self.epoch)
            .field("members", &self.layout.members)
            .finish_non_exhaustive()
    }
}
