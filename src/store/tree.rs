//! The stored tree, and publishing: the half of the paper's GUpdate that changes it.

use fdgs_kernels::memory;
use redb::{ReadableTable, Table, WriteTransaction};

use super::fault::Fault;
use super::tables::{
    Bytes, EPOCHS, MEMBERS, NODES, Published, REVOKED, Registration, State, Turnover, address,
};
use crate::accumulator::update::{Nodes, Place, update};
use crate::scheme::epoch::Heading;
use crate::{Error, GroupKey, Validity};

/// The tree of the latest epoch. Its leaves are not stored, since the registry implies them.
pub(super) struct Tree<'a, M, N> {
    pub(super) group: &'a GroupKey,
    pub(super) latest: State,
    pub(super) members: M,
    pub(super) nodes: N,
}

impl<M: ReadableTable<u32, Bytes>, N: ReadableTable<u64, Bytes>> Tree<'_, M, N> {
    pub(super) fn member(&self, index: u32) -> Result<Registration, Fault> {
        Registration::read(&self.members, self.group, index)
    }

    /// The leaves at `indices` as they are in `epoch`.
    pub(super) fn leaves(&self, indices: &[u32], epoch: u64) -> Result<Vec<u8>, Fault> {
        let len = self.group.hasher().node_len();
        let mut leaves =
            memory::zeros(indices.len().saturating_mul(len)).map_err(Fault::refusal)?;
        for (&index, leaf) in indices.iter().zip(leaves.chunks_exact_mut(len)) {
            self.member(index)?.copy_leaf(epoch, leaf);
        }
        Ok(leaves)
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
}
