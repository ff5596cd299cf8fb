//! What changed in each epoch, for updates.

use redb::{ReadOnlyTable, ReadTransaction, TableError};

use super::fault::Fault;
use super::tables::{Bytes, CHANGES, MEMBERS, NODES, State, Turnover};
use super::tree::{Tree, runs};
use crate::accumulator::update::Place;
use crate::scheme::update::History;
use crate::{Error, GroupKey};

/// The published epochs, as a reader sees them.
pub(super) struct Past<'a> {
    pub(super) tree: Tree<'a, ReadOnlyTable<u32, Bytes>, ReadOnlyTable<u64, Bytes>>,
    /// A store lacks this table until it publishes under a release that knows updates.
    changes: Option<ReadOnlyTable<u64, Bytes>>,
}

impl<'a> Past<'a> {
    pub(super) fn open(
        transaction: &ReadTransaction,
        group: &'a GroupKey,
        latest: State,
    ) -> Result<Self, Fault> {
        let (members, nodes) = (transaction.open_table(MEMBERS)?, transaction.open_table(NODES)?);
        let changes = match transaction.open_table(CHANGES) {
            Err(TableError::TableDoesNotExist(_)) => None,
            table => Some(table?),
        };
        Ok(Self { tree: Tree { group, latest, members, nodes }, changes })
    }

    /// The turnover of each epoch after `since`, up to `until`.
    pub(super) fn turnover(&self, since: u64, until: u64) -> Result<Vec<Turnover>, Fault> {
        let recorded = (since + 1..=until).map(|number| self.recorded(number).transpose());
        match recorded.collect() {
            Some(all) => all,
            None => self.derived(since, until),
        }
    }

    /// The record of an epoch's turnover, unless a release that kept none published it.
    pub(super) fn recorded(&self, number: u64) -> Result<Option<Turnover>, Fault> {
        self.changes.as_ref().map_or(Ok(None), |changes| Turnover::read(changes, number))
    }

    /// The same as [`turnover`](Self::turnover), from a pass over the registry.
    pub(super) fn derived(&self, since: u64, until: u64) -> Result<Vec<Turnover>, Fault> {
        let mut epochs: Vec<_> = (since..until).map(|_| Turnover::default()).collect();
        let slot =
            |epoch: u64| (since < epoch && epoch <= until).then(|| (epoch - since - 1) as usize);
        for run in runs(self.tree.latest.published) {
            for (index, member) in run.clone().zip(self.tree.run(run)?) {
                if let Some(slot) = slot(member.joined) {
                    let joined = &mut epochs[slot].joined;
                    *joined = if joined.is_empty() { index } else { joined.start }..index + 1;
                }
                if let Some(slot) = member.revoked.and_then(slot) {
                    epochs[slot].revoked.push(member.index);
                }
            }
        }
        Ok(epochs)
    }
}

impl History for Past<'_> {
    fn latest(&self) -> u64 {
        self.tree.latest.epochs
    }

    fn changed(&self, since: u64, until: u64) -> Result<Vec<u32>, Error> {
        let epochs = self.turnover(since, until).map_err(Fault::into_error)?;
        Ok(epochs.iter().flat_map(Turnover::changed).collect())
    }

    fn leaves(&self, indices: &[u32], epoch: u64) -> Result<Vec<u8>, Error> {
        self.tree.leaves(indices, epoch).map_err(Fault::into_error)
    }

    fn node(&self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        self.tree.node(place, node).map_err(Fault::into_error)
    }
}
