//! Publishing: the half of the paper's GUpdate that changes the tree.

use redb::{ReadableTable, Table, WriteTransaction};

use super::database::Fault;
use super::tables::{self, EPOCHS, MEMBERS, NODES, REVOKED, Registration, State};
use crate::accumulator::update::{Nodes, update};
use crate::{Error, GroupKey};

/// Brings the tree up to date with the registry, and records its root as the next epoch's.
pub(super) fn advance(
    transaction: &WriteTransaction,
    state: &mut State,
    group: &GroupKey,
) -> Result<(), Fault> {
    if state.members == state.published && state.revoked == 0 {
        return Err(Fault::refusal(Error::NothingToPublish));
    }
    let mut tree = Tree {
        group,
        latest: *state,
        members: transaction.open_table(MEMBERS)?,
        nodes: transaction.open_table(NODES)?,
        rehearsal: true,
        root: Vec::new(),
    };
    let mut changed = tree.take_revoked(&mut transaction.open_table(REVOKED)?)?;
    let mut joined = (state.published..state.members).map(|index| index as u32);

    // The update will read the siblings of the revoked leaves' paths and of the first new leaf's.
    // Hashing the old leaves up those paths shows that they are the ones behind the latest root.
    changed.extend(joined.next());
    if state.epochs > 0
        && tree.hash(changed.clone(), state.epochs)?
            != tables::root(&transaction.open_table(EPOCHS)?, state.epochs)?
    {
        return Err(Fault::damaged("the tree does not match the latest epoch's root"));
    }

    changed.extend(joined);
    tree.rehearsal = false;
    *state = State { published: state.members, revoked: 0, epochs: state.epochs + 1, ..*state };
    tables::add_root(transaction, state.epochs, &tree.hash(changed, state.epochs)?)
}

/// The tree of the latest epoch. Its leaves are not stored, since the registry implies them.
struct Tree<'a> {
    group: &'a GroupKey,
    latest: State,
    members: Table<'a, u32, &'static [u8]>,
    nodes: Table<'a, u64, &'static [u8]>,
    /// Whether new nodes are dropped, and not stored.
    rehearsal: bool,
    root: Vec<u8>,
}

impl Tree<'_> {
    /// Empties the table of revocations, and returns those of leaves in this tree, in order.
    fn take_revoked(&self, revoked: &mut Table<u32, ()>) -> Result<Vec<u32>, Fault> {
        let (mut indices, next) = (Vec::new(), Some(self.latest.epochs + 1));
        while let Some((index, _)) = revoked.pop_first()? {
            let member = Registration::read(&self.members, self.group, index.value())?;
            if member.revoked == next && indices.last() < Some(&member.index) {
                indices.push(member.index);
            }
        }
        if indices.len() as u64 != self.latest.revoked {
            return Err(Fault::damaged("a revocation is missing"));
        }
        indices.retain(|&index| u64::from(index) < self.latest.published);
        Ok(indices)
    }

    /// Gives the leaves at ascending `indices` the values that they have in `epoch`, and returns
    /// the root.
    fn hash(&mut self, indices: Vec<u32>, epoch: u64) -> Result<Vec<u8>, Fault> {
        let (group, hasher) = (self.group, self.group.hasher());
        let mut leaves = Vec::with_capacity(indices.len() * hasher.node_len());
        for &index in &indices {
            Registration::read(&self.members, group, index)?.append_leaf(epoch, &mut leaves);
        }
        update(hasher, group.depth(), self, indices, leaves).map_err(Fault::refusal)?;
        Ok(std::mem::take(&mut self.root))
    }

    fn node(&self, height: u32, position: u32) -> Result<Vec<u8>, Fault> {
        let mut node = Vec::new();
        if u64::from(position) << height >= self.latest.published {
            node.resize(self.group.hasher().node_len(), 0);
        } else if height == 0 {
            let member = Registration::read(&self.members, self.group, position)?;
            member.append_leaf(self.latest.epochs, &mut node);
        } else if let Some(stored) = self.nodes.get(address(height, position))? {
            node.extend(stored.value());
        }
        if !self.group.hasher().is_node(&node) {
            return Err(Fault::damaged("a node of the tree is missing"));
        }
        Ok(node)
    }
}

impl Nodes for Tree<'_> {
    fn read(&mut self, height: u32, position: u32, node: &mut [u8]) -> Result<(), Error> {
        node.copy_from_slice(&self.node(height, position).map_err(Fault::into_error)?);
        Ok(())
    }

    fn write(&mut self, height: u32, position: u32, node: &[u8]) -> Result<(), Error> {
        if height == self.group.depth() {
            self.root = node.to_vec();
        } else if height > 0 && !self.rehearsal {
            let written = self.nodes.insert(address(height, position), node);
            written.map_err(|error| Fault::from(error).into_error())?;
        }
        Ok(())
    }
}

fn address(height: u32, position: u32) -> u64 {
    u64::from(height) << 32 | u64::from(position)
}
