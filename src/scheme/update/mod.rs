//! Updates: what has changed between epochs. They are ours; the paper hands out the whole tree.

mod changes;
mod history;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{Read, Write};

use fdgs_kernels::secrecy::{classify, declassify};
use fdgs_kernels::{Buffer, memory};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

use changes::{Changes, Leaf, Role};
pub(crate) use history::History;

use super::membership::Membership;
use super::{Epoch, GroupKey, Member, MemberPublicKey, MemberRef, Roster, Witness, roster};
use crate::accumulator::update::Place;
use crate::ground::codec::ReadFields;
use crate::ground::hash::Hashes;
use crate::ground::secret::declassify_equal;
use crate::{Dearmor, Error, Kind};

pub(crate) const CHECKSUM_LEN: usize = 16;

/// An epoch, every leaf that has changed since an earlier one, and the siblings that hash those
/// leaves to its root. It is one public file for everybody, so fetching it names nobody.
///
/// A value of this type has been checked against the signed root. For k changes, reading it and
/// bringing a witness up to date each take O(k·depth) hashes.
///
/// ```
/// use fdgs::{Manager, MemberKey, Params, SysRng, TracerKey, Update};
///
/// let tracer = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
/// let alice = MemberKey::generate(manager.group(), &mut SysRng)?;
/// manager.join(alice.public())?;
/// manager.publish()?;
/// let old = manager.roster(1)?.witness(alice.public())?;
///
/// let bob = MemberKey::generate(manager.group(), &mut SysRng)?;
/// manager.join(bob.public())?;
/// manager.publish()?;
/// let file = manager.update(1, 2)?.to_bytes();
///
/// let update = Update::read(manager.group(), &file[..])?;
/// assert_eq!(update.refresh(&old)?.epoch().number(), 2);
/// assert_eq!(update.witness(bob.public())?.member().index, 1);
/// # Ok::<(), fdgs::Error>(())
/// ```
#[derive(Clone)]
pub struct Update {
    epoch: Epoch,
    since: u64,
    changes: Changes,
}

impl Update {
    /// The update to `epoch` from epoch `since` and every later one.
    pub(crate) fn gather(epoch: Epoch, since: u64, history: &impl History) -> Result<Self, Error> {
        if since > epoch.number() {
            let problem = format!("epoch {} is before epoch {since}", epoch.number());
            return Err(Error::Argument(format!("an update cannot lead backwards: {problem}")));
        }
        let changes = history::gather(&epoch, since, history)?;
        Ok(Self { epoch, since, changes })
    }

    /// Reads an update of `group`, and checks the manager's signature and every node.
    pub fn read(group: &GroupKey, input: impl Read) -> Result<Self, Error> {
        let mut input = Dearmor::of(Kind::Update, input);
        let epoch = Epoch::read_start(group, Kind::Update, &mut input)?;
        let (since, changes) = (input.u64()?, Changes::read(group, &mut input)?);
        let update = Self { epoch, since, changes };
        let checksum = input.array()?;
        input.end()?;
        update.changes.climb(&update.epoch, |_, _, _| ())?;
        if checksum != update.checksum() {
            return Err(Error::malformed("its checksum is wrong, so it has been damaged"));
        }
        if since > update.epoch.number() {
            return Err(Error::malformed("it starts from an epoch after its own"));
        }
        Ok(update)
    }

    /// The update as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(|part| bytes.extend(part));
        bytes.extend(self.checksum());
        bytes
    }

    /// Writes what [`to_bytes`](Self::to_bytes) gives, without a second copy in memory.
    pub fn write_to(&self, mut output: impl Write) -> Result<(), Error> {
        let mut written = Ok(());
        self.encode(|part| {
            if written.is_ok() {
                written = output.write_all(part);
            }
        });
        written?;
        output.write_all(&self.checksum())?;
        Ok(output.flush()?)
    }

    /// All that comes before the checksum.
    fn encode(&self, mut output: impl FnMut(&[u8])) {
        output(&self.epoch.start(Kind::Update));
        output(&self.since.to_le_bytes());
        self.changes.encode(output);
    }

    /// The root does not cover `since`, whose damage would otherwise pass for a gap in the epochs.
    fn checksum(&self) -> [u8; CHECKSUM_LEN] {
        let hashes = Hashes::strongest(self.epoch.group().backend());
        let mut hash = hashes.start();
        self.encode(|part| hash.update(part));
        let digest = hashes.finish(hash, "update/checksum", &[]);
        std::array::from_fn(|i| digest[i])
    }

    /// The epoch that it leads to.
    pub fn epoch(&self) -> &Epoch {
        &self.epoch
    }

    /// The earliest epoch that it can start from, or 0 if it holds everyone.
    pub fn since(&self) -> u64 {
        self.since
    }

    /// How many leaves it sets.
    pub fn changes(&self) -> u64 {
        self.changes.indices().len() as u64
    }

    /// The members whose leaves it sets, by ascending index: those who have joined.
    pub fn members(&self) -> impl Iterator<Item = Member> {
        let key = |leaf| MemberPublicKey::new(self.epoch.group().id(), leaf);
        self.leaves()
            .filter_map(move |leaf| Some(Member { index: leaf.index, key: key(leaf.key?) }))
    }

    /// The indices whose leaves it empties, ascending: those that have been revoked.
    pub fn revoked(&self) -> impl Iterator<Item = u32> {
        self.leaves().filter(|leaf| leaf.key.is_none()).map(|leaf| leaf.index)
    }

    /// The leaves that it sets, by ascending index.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = Leaf<'_>> {
        self.changes.leaves(self.epoch.root().len())
    }

    /// Brings the `old` witness up to this epoch, or gives [`Error::Revoked`] or
    /// [`Error::EpochGap`]. Whose witness it is decides no branch or address.
    ///
    /// A node that the update gives as unchanged must be the witness's own, or the error is
    /// [`Error::RootMismatch`]. A witness of another epoch with this number gives
    /// [`Error::ConflictingEpoch`].
    pub fn refresh(&self, old: &Witness) -> Result<Witness, Error> {
        self.check_start(old.epoch(), Kind::Witness)?;
        let Membership { leaf, path, .. } = &old.membership;
        // Where the witness has another node than one given as unchanged, it then misses the root.
        let new = self.overlay(path.index(), leaf, path.siblings(), &[Role::Changed])?;
        // Declassified: whether the member is still one.
        if !declassify_equal(&new.membership.leaf, leaf) {
            return Err(Error::Revoked { epoch: self.epoch.number() });
        }
        Ok(new)
    }

    /// The witness of a `member` who has joined after epoch [`since`](Self::since), or
    /// [`Error::NotInUpdate`].
    pub fn witness<'a>(&self, member: impl Into<MemberRef<'a>>) -> Result<Witness, Error> {
        let (group, len) = (self.epoch.group(), self.epoch.root().len());
        let index = match member.into() {
            MemberRef::Index(index) => self.changes.indices().contains(&index).then_some(index),
            MemberRef::Key(key) => {
                key.check(group)?;
                self.leaves().find(|leaf| leaf.key == Some(key.leaf())).map(|leaf| leaf.index)
            }
        };
        let index =
            index.ok_or(Error::NotInUpdate { since: self.since, epoch: self.epoch.number() })?;
        let (leaf, siblings) = (vec![0; len], vec![0; group.depth() as usize * len]);
        self.overlay(index, &leaf, &siblings, &[Role::Changed, Role::Unchanged])
    }

    /// Writes this epoch's roster, given the `old` one. It holds the leaves in memory and hashes
    /// the whole tree. If it fails, discard what it wrote.
    pub fn write_roster(&self, old: &Roster, output: impl Write) -> Result<(), Error> {
        self.check_start(old.epoch(), Kind::Roster)?;
        let (mut leaves, len) = (old.leaves()?, self.epoch.root().len());
        for leaf in self.leaves() {
            let start = (leaf.index as usize).saturating_mul(len);
            if let Some(key) = leaf.key {
                let more = start.saturating_add(len).saturating_sub(leaves.len());
                memory::reserve(&mut leaves, more)?;
                leaves.resize(leaves.len() + more, 0);
                leaves[start..][..len].copy_from_slice(key);
            } else if start < leaves.len() {
                leaves[start..][..len].fill(0);
            }
        }
        match roster::write(&self.epoch, leaves, output) {
            Err(Error::RootMismatch(_)) => old.check().and(Err(Error::RootMismatch(Kind::Update))),
            written => written,
        }
    }

    /// Refuses a file of this `kind` whose epoch, `held`, is not one to start from.
    fn check_start(&self, held: &Epoch, kind: Kind) -> Result<(), Error> {
        self.epoch.group().id().check(kind, held.group().id())?;
        self.epoch.check_no_conflict(held)?;
        let (held, since, epoch) = (held.number(), self.since, self.epoch.number());
        if (since..=epoch).contains(&held) {
            Ok(())
        } else {
            Err(Error::EpochGap { held, since, epoch })
        }
    }

    /// The witness at `index`, from a `leaf` and `siblings` of which the update replaces all that it
    /// knows in one of these `roles`.
    fn overlay(
        &self,
        index: u32,
        leaf: &[u8],
        siblings: &[u8],
        roles: &[Role],
    ) -> Result<Witness, Error> {
        let (mut leaf, mut siblings) = (Buffer::from(leaf), Buffer::from(siblings));
        let mut secret = Buffer::from(&[index][..]);
        classify(&mut secret);
        let replace = |old: &mut [u8], new: &[u8], choice: Choice| {
            old.iter_mut().zip(new).for_each(|(old, new)| old.conditional_assign(new, choice));
        };
        self.changes.climb(&self.epoch, |Place { height, position }, role, node| {
            if !roles.contains(&role) {
                return;
            }
            if height == 0 {
                replace(&mut leaf, node, position.ct_eq(&secret[0]));
            }
            let sibling = &mut siblings[height as usize * node.len()..];
            replace(sibling, node, position.ct_eq(&(secret[0] >> height ^ 1)));
        })?;
        // Declassified: this is what a witness's file holds, and is from here on treated as that is.
        declassify(&mut leaf);
        declassify(&mut siblings);
        match Membership::new(&self.epoch, Kind::Update, index, &leaf, &siblings) {
            Err(Error::NotAMember { epoch }) => Err(Error::Revoked { epoch }),
            membership => Ok(Witness { membership: membership?, epoch: self.epoch.clone() }),
        }
    }
}

impl fmt::Debug for Update {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Update")
            .field("epoch", &self.epoch)
            .field("since", &self.since)
            .field("changes", &self.changes())
            .finish()
    }
}
