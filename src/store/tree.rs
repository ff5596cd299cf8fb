//! The stored tree, and publishing: the half of the paper's GUpdate that changes it.

use std::ops::{Bound, Range};

use fdgs_kernels::memory;
use redb::{ReadableTable, Table, WriteTransaction};

use super::fault::Fault;
use super::tables::{
    Bytes, EPOCHS, MEMBERS, NODES, Published, REVOKED, Registration, State, Turnover, address,
};
use crate::accumulator::update::{Nodes, Place, update};
use crate::ground::jobs;
use crate::scheme::epoch::Heading;
use crate::{Error, GroupKey, Validity};

/// The registrations that are read together.
const RUN: usize = if cfg!(test) { 16 } else { 1024 };

/// The fewest new nodes of a level that repay appending them with a cursor.
const APPENDED: usize = if cfg!(test) { 4 } else { 64 };

/// The indices below `end`, in runs to read together.
pub(super) fn runs(end: u64) -> impl Iterator<Item = Range<u64>> {
    (0..end).step_by(RUN).map(move |first| first..end.min(first + RUN as u64))
}

/// The tree of the latest epoch. Its leaves are not stored, since the registry implies them.
pub(super) struct Tree<'a, M, N> {
    pub(super) group: &'a GroupKey,
    pub(super) latest: State,
    pub(super) members: M,
    pub(super) nodes: N,
}

impl<M: ReadableTable<u32, Bytes> + Sync, N: ReadableTable<u64, Bytes> + Sync> Tree<'_, M, N> {
    pub(super) fn member(&self, index: u32) -> Result<Registration, Fault> {
        Registration::read(&self.members, self.group, index)
    }

    /// The members at one of the [`runs`] of indices, or a shorter one.
    pub(super) fn run(&self, indices: Range<u64>) -> Result<Vec<Registration>, Fault> {
        Registration::read_run(&self.members, self.group, indices)
    }

    /// The leaves at `indices` as they are in `epoch`, read on all threads.
    pub(super) fn leaves(&self, indices: &[u32], epoch: u64) -> Result<Vec<u8>, Fault> {
        let len = self.group.hasher().node_len();
        let mut leaves =
            memory::zeros(indices.len().saturating_mul(len)).map_err(Fault::refusal)?;
        let read = |(indices, leaves): (&[u32], &mut [u8])| {
            let mut leaves = leaves.chunks_exact_mut(len);
            for run in indices.chunk_by(|a, b| a.checked_add(1) == Some(*b)) {
                let first = u64::from(run[0]);
                for (member, leaf) in
                    self.run(first..first + run.len() as u64)?.iter().zip(&mut leaves)
                {
                    member.copy_leaf(epoch, leaf);
                }
            }
            Ok(())
        };
        let shares = indices.chunks(RUN).zip(leaves.chunks_mut(RUN * len));
        jobs::map(shares, read).into_iter().collect::<Result<(), Fault>>()?;
        Ok(leaves)
    }

    /// How many indices had been issued by a published `epoch`. Members join in the order of theirs.
    pub(super) fn issued(&self, epoch: u64) -> Result<u64, Fault> {
        let (mut low, mut high) = (0, self.latest.published);
        while low < high {
            let middle = low.midpoint(high);
            if self.member(middle as u32)?.joined > epoch {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Ok(low)
    }

    /// Copies out a node below the root.
    pub(super) fn node(&self, place: Place, node: &mut [u8]) -> Result<(), Fault> {
        if u64::from(place.position) << place.height >= self.latest.published {
            node.fill(0);
        } else if place.height == 0 {
            self.member(place.position)?.copy_leaf(self.latest.epochs, node);
        } else {
            let stored = self.nodes.get(address(place))?;
            let stored = stored.filter(|stored| self.group.hasher().is_node(stored.value()));
            let stored = stored.ok_or_else(|| Fault::damaged("a node of the tree is missing"))?;
            node.copy_from_slice(stored.value());
        }
        Ok(())
    }
}

/// Brings the tree up to date with the registry, and records its root and `validity` as the next
/// epoch's. Only a dated epoch may have the members of the last.
pub(super) fn advance(
    transaction: &WriteTransaction,
    state: &mut State,
    group: &GroupKey,
    validity: Option<Validity>,
) -> Result<(), Fault> {
    if state.members == state.published && state.revoked == 0 && validity.is_none() {
        return Err(Fault::refusal(Error::NothingToPublish));
    }
    let root = match state.epochs {
        0 => vec![0; group.hasher().node_len()],
        latest => Published::read(&transaction.open_table(EPOCHS)?, group, latest)?.root,
    };
    let (members, nodes) = (transaction.open_table(MEMBERS)?, transaction.open_table(NODES)?);
    let tree = Tree { group, latest: *state, members, nodes };
    let mut growth = Growth { tree, rehearsal: true, root: root.clone() };
    let turnover = Turnover {
        joined: state.published..state.members,
        revoked: growth.take_revoked(&mut transaction.open_table(REVOKED)?)?,
    };
    let changed = turnover.changed();

    // The update will read the siblings of the revoked leaves' paths and of the first new leaf's.
    // Hashing the old leaves up those paths shows that they are the ones behind the latest root.
    let old = changed.iter().copied().take_while(|&index| u64::from(index) <= state.published);
    growth.hash(old.collect(), state.epochs)?;
    if growth.root != root {
        return Err(Fault::damaged("the tree does not match the latest epoch's root"));
    }

    growth.rehearsal = false;
    *state = State { published: state.members, revoked: 0, epochs: state.epochs + 1, ..*state };
    growth.hash(changed, state.epochs)?;
    turnover.write(transaction, state.epochs)?;
    let heading = Heading { number: state.epochs, validity };
    Published { heading, root: growth.root }.write(transaction)
}

/// The tree while it changes.
struct Growth<'a> {
    tree: Tree<'a, Table<'a, u32, Bytes>, Table<'a, u64, Bytes>>,
    /// Whether new nodes are dropped, and not stored.
    rehearsal: bool,
    root: Vec<u8>,
}

impl Growth<'_> {
    /// Empties the table of revocations, and returns them in order.
    fn take_revoked(&self, revoked: &mut Table<u32, ()>) -> Result<Vec<u32>, Fault> {
        let (mut indices, latest) = (Vec::new(), self.tree.latest);
        while let Some((index, _)) = revoked.pop_first()? {
            let member = self.tree.member(index.value())?;
            if member.revoked == Some(latest.epochs + 1) && indices.last() < Some(&member.index) {
                indices.push(member.index);
            }
        }
        if indices.len() as u64 != latest.revoked {
            return Err(Fault::damaged("a revocation is missing"));
        }
        Ok(indices)
    }

    /// Gives the leaves at ascending `indices` the values that they have in `epoch`.
    fn hash(&mut self, indices: Vec<u32>, epoch: u64) -> Result<(), Fault> {
        let (group, leaves) = (self.tree.group, self.tree.leaves(&indices, epoch)?);
        update(group.hasher(), group.depth(), self, indices, leaves).map_err(Fault::refusal)
    }

    /// Stores nodes that lie side by side, past the last of their level.
    fn append<'a>(
        &mut self,
        first: Place,
        nodes: impl Iterator<Item = &'a [u8]>,
    ) -> Result<(), Fault> {
        let mut cursor = self.tree.nodes.lower_bound_mut(Bound::Included(address(first)))?;
        for (address, node) in (address(first)..).zip(nodes) {
            cursor.insert_before(address, node)?;
        }
        Ok(cursor.close()?)
    }
}

impl Nodes for Growth<'_> {
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        self.tree.node(place, node).map_err(Fault::into_error)
    }

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error> {
        if place.height == self.tree.group.depth() {
            self.root = node.to_vec();
        } else if place.height > 0 && !self.rehearsal {
            let written = self.tree.nodes.insert(address(place), node);
            written.map_err(|error| Fault::from(error).into_error())?;
        }
        Ok(())
    }

    fn write_level(
        &mut self,
        height: u32,
        positions: &[u32],
        nodes: &[u8],
        len: usize,
    ) -> Result<(), Error> {
        let stored = self.tree.latest.published.div_ceil(1 << height);
        let mut old = positions.partition_point(|&position| u64::from(position) < stored);
        if height == 0 || self.rehearsal || positions.len() - old < APPENDED {
            old = positions.len();
        }
        let mut nodes = nodes.chunks_exact(len);
        for (&position, node) in positions[..old].iter().zip(&mut nodes) {
            self.write(Place { height, position }, node)?;
        }
        match positions.get(old) {
            Some(&position) => {
                self.append(Place { height, position }, nodes).map_err(Fault::into_error)
            }
            None => Ok(()),
        }
    }
}
