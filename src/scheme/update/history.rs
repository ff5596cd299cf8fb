//! The manager's side of an update: gathering it from the latest tree and the registry.

use std::collections::HashMap;

use super::changes::Changes;
use crate::accumulator::update::{Nodes, Place, update};
use crate::{Epoch, Error};

/// What a manager knows of the epochs that it has published.
pub(crate) trait History {
    /// The number of the latest.
    fn latest(&self) -> u64;

    /// The indices that joined or were revoked after epoch `since`, up to epoch `until`, in any
    /// order. One that did both counts, for an epoch in between may have had it.
    fn changed(&self, since: u64, until: u64) -> Result<Vec<u32>, Error>;

    /// The leaves at `indices` as they were in `epoch`.
    fn leaves(&self, indices: &[u32], epoch: u64) -> Result<Vec<u8>, Error>;

    /// Copies out a node of the latest tree.
    fn node(&self, place: Place, node: &mut [u8]) -> Result<(), Error>;
}

/// The changes that lead to `epoch` from `since`, seen to hash to its root.
pub(super) fn gather(epoch: &Epoch, since: u64, history: &impl History) -> Result<Changes, Error> {
    let (group, number) = (epoch.group(), epoch.number());
    let changed = |since, until| {
        let mut indices = history.changed(since, until)?;
        indices.sort_unstable();
        indices.dedup();
        Ok::<_, Error>(indices)
    };
    // Old trees are not kept. Undoing the later changes gives this one's.
    let later = changed(number, history.latest())?;
    let leaves = history.leaves(&later, number)?;
    let mut tree = Earlier { history, undone: HashMap::new() };
    update(group.hasher(), group.depth(), &mut tree, later, leaves)?;

    let changes =
        Changes::collect(group, changed(since, number)?, |place, node| tree.read(place, node))?;
    changes.climb(epoch, |_, _, _| ()).map(|()| changes)
}

/// The latest tree, with some nodes put back as they were.
struct Earlier<'a, H> {
    history: &'a H,
    /// A node is kept without its trailing zeros, since most are nothing else.
    undone: HashMap<Place, Box<[u8]>>,
}

impl<H: History> Nodes for Earlier<'_, H> {
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        let Some(start) = self.undone.get(&place) else { return self.history.node(place, node) };
        node.fill(0);
        node[..start.len()].copy_from_slice(start);
        Ok(())
    }

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error> {
        let len = node.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let bytes = (2 * self.undone.len() * size_of::<(Place, Box<[u8]>)>()) as u64;
        self.undone.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
        self.undone.insert(place, node[..len].into());
        Ok(())
    }
}
