//! Verifying that all the tables agree with one another.

use std::ops::Range;

use fdgs_kernels::memory;
use redb::{ReadOnlyTable, ReadTransaction, ReadableTable, ReadableTableMetadata};

use super::fault::Fault;
use super::history::Past;
use super::tables::{
    self, DATED_VERSION, EPOCHS, KEYS, META, PLACEHOLDER_VERSION, Published, REVOKED, State,
    Turnover, VERSION, address, fingerprints,
};
use super::tree::runs;
use crate::accumulator::update::{Nodes, Place, update};
use crate::ground::jobs;
use crate::{Error, GroupKey};

pub(super) fn check(
    transaction: &ReadTransaction,
    group: &GroupKey,
    state: State,
) -> Result<(), Fault> {
    let fits = state.published <= state.members && state.members <= 1 << group.depth();
    require(fits, "the counters contradict each other")?;
    let past = Past::open(transaction, group, state)?;
    // Each has steps that only one thread can take. A fault in the registry is the one to report,
    // since the replay trusts it.
    let (registry, epochs) =
        jobs::join(|| check_registry(transaction, &past), || check_epochs(transaction, &past));
    let needed = registry?.max(epochs?);
    let version = tables::version(&transaction.open_table(META)?)?;
    require(version == needed, "its version does not fit what it holds")
}

/// The members against the counters, and against the tables `keys` and `revoked`. Returns the
/// version that the members need.
fn check_registry(
    transaction: &ReadTransaction,
    past @ Past { tree, .. }: &Past<'_>,
) -> Result<u32, Fault> {
    let keys = Keys::read(transaction, tree.members.len()?.min(tree.latest.members))?;
    let revoked = transaction.open_table(REVOKED)?;
    let (state, mut leaving, mut placeholders) = (tree.latest, 0, 0);
    for counts in jobs::map(runs(state.members), |run| check_members(past, &keys, &revoked, run)) {
        let counts = counts?;
        leaving += counts.leaving;
        placeholders += counts.placeholders;
    }
    require(tree.members.len()? == state.members, "the registry has too many members")?;
    require(
        keys.table.len()? + placeholders == state.members,
        "the table of keys has a key of no member",
    )?;
    require([revoked.len()?, state.revoked] == [leaving; 2], "the revocations are miscounted")?;
    Ok(if placeholders > 0 { PLACEHOLDER_VERSION } else { VERSION })
}

/// The table `keys`, read in one pass, which is much faster than looking up each member.
struct Keys {
    table: ReadOnlyTable<u128, u32>,
    /// For each index, a fingerprint that leads to it.
    by_index: Vec<u128>,
}

impl Keys {
    fn read(transaction: &ReadTransaction, members: u64) -> Result<Self, Fault> {
        let (table, mut last) = (transaction.open_table(KEYS)?, None);
        let len = usize::try_from(members).unwrap_or(usize::MAX);
        let mut by_index = memory::zeros(len).map_err(Fault::refusal)?;
        for entry in table.range(..)? {
            let (fingerprint, index) = entry.map(|(key, index)| (key.value(), index.value()))?;
            require(
                last.replace(fingerprint) < Some(fingerprint),
                "the table of keys is misordered",
            )?;
            if let Some(slot) = by_index.get_mut(index as usize) {
                *slot = fingerprint;
            }
        }
        Ok(Self { table, by_index })
    }

    fn has(&self, fingerprint: u128, index: u32) -> Result<bool, Fault> {
        // A stray entry may have taken the index's place.
        Ok(self.by_index.get(index as usize) == Some(&fingerprint)
            || self.table.get(fingerprint)?.is_some_and(|entry| entry.value() == index))
    }
}

#[derive(Default)]
struct Counts {
    leaving: u64,
    placeholders: u64,
}

/// What [`check_registry`] asks of each member in a `run`.
fn check_members(
    Past { tree, .. }: &Past<'_>,
    keys: &Keys,
    revoked: &ReadOnlyTable<u32, ()>,
    run: Range<u64>,
) -> Result<Counts, Fault> {
    let (state, next) = (tree.latest, tree.latest.epochs + 1);
    let before = run.start.checked_sub(1).map(|index| tree.member(index as u32)).transpose()?;
    let (mut earliest, mut counts) = (before.map_or(1, |member| member.joined), Counts::default());
    let members = tree.run(run)?;
    for (member, fingerprint) in members.iter().zip(fingerprints(tree.group.backend(), &members)) {
        let index = member.index;
        let fault = |problem| Err(Fault::damaged(format_args!("member {index} {problem}")));
        if !(earliest..=next).contains(&member.joined)
            || (member.joined == next) != (u64::from(index) >= state.published)
            || member.revoked.is_some_and(|revoked| !(member.joined..=next).contains(&revoked))
        {
            return fault("joins or leaves in an impossible epoch");
        }
        if member.is_placeholder() && member.revoked == Some(member.joined) {
            counts.placeholders += 1;
        } else if member.key.check(tree.group).is_err() {
            return fault("has a key that cannot be admitted");
        } else if !keys.has(fingerprint, index)? {
            return fault("is not in the table of keys");
        }
        if member.revoked == Some(next) {
            if revoked.get(index)?.is_none() {
                return fault("is not in the table of revocations");
            }
            counts.leaving += 1;
        }
        earliest = member.joined;
    }
    Ok(counts)
}

/// Replays the registry epoch by epoch against each root, and compares the last tree with the
/// stored one. Returns the version that the epochs need.
fn check_epochs(transaction: &ReadTransaction, past: &Past<'_>) -> Result<u32, Fault> {
    let (group, state, epochs) =
        (past.tree.group, past.tree.latest, transaction.open_table(EPOCHS)?);
    require(epochs.len()? == state.epochs, "the epochs are miscounted")?;
    let (mut replay, mut dated) = (Replay::new(group, state.published)?, false);
    for (number, turnover) in (1..).zip(past.derived(0, state.epochs)?) {
        let fault = |problem| Err(Fault::damaged(format_args!("epoch {number} {problem}")));
        if past.recorded(number)?.is_some_and(|recorded| recorded != turnover) {
            return fault("lists other changes than the registry");
        }
        replay.advance(past, number, turnover)?;
        let published = Published::read(&epochs, group, number)?;
        if published.root != replay.node(Place { height: group.depth(), position: 0 }) {
            return fault("does not match the registry");
        }
        dated |= published.heading.validity.is_some();
    }

    let mut count = 0;
    for height in 1..group.depth() {
        let mut level = past.tree.nodes.range(address(Place { height, position: 0 })..)?;
        for position in (0..state.published.div_ceil(1 << height)).map(|position| position as u32) {
            let place = Place { height, position };
            let same = level.next().transpose()?.is_some_and(|(key, stored)| {
                key.value() == address(place) && stored.value() == replay.node(place)
            });
            require(same, "a node of the tree does not match the registry")?;
            count += 1;
        }
    }
    require(past.tree.nodes.len()? == count, "the tree has too many nodes")?;
    Ok(if dated { DATED_VERSION } else { VERSION })
}

/// A tree in memory, each level as far as the published indices reach and one node further.
struct Replay {
    levels: Vec<Vec<u8>>,
    node_len: usize,
}

impl Replay {
    fn new(group: &GroupKey, leaves: u64) -> Result<Self, Fault> {
        let node_len = group.hasher().node_len();
        let level = |height: u32| {
            let len = (leaves.div_ceil(1 << height) + 1) * node_len as u64;
            memory::zeros(usize::try_from(len).unwrap_or(usize::MAX)).map_err(Fault::refusal)
        };
        Ok(Self { levels: (0..=group.depth()).map(level).collect::<Result<_, _>>()?, node_len })
    }

    fn node(&mut self, Place { height, position }: Place) -> &mut [u8] {
        &mut self.levels[height as usize][position as usize * self.node_len..][..self.node_len]
    }

    fn advance(&mut self, past: &Past<'_>, epoch: u64, turnover: Turnover) -> Result<(), Fault> {
        let (group, indices) = (past.tree.group, turnover.changed());
        let leaves = past.tree.leaves(&indices, epoch)?;
        update(group.hasher(), group.depth(), self, indices, leaves).map_err(Fault::refusal)
    }
}

impl Nodes for Replay {
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        node.copy_from_slice(self.node(place));
        Ok(())
    }

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error> {
        self.node(place).copy_from_slice(node);
        Ok(())
    }
}

fn require(holds: bool, problem: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::damaged(problem)) }
}
