//! A manager whose registry and tree are in memory: the paper's Issue and GUpdate.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::Arc;

use rand_core::TryCryptoRng;

use super::epoch::Heading;
use super::group::ManagerKey;
use super::membership::Membership;
use super::update::History;
use super::{
    Epoch, GroupKey, MemberPublicKey, MemberRef, Roster, TracerPublicKey, Update, Validity,
    Witness, roster,
};
use crate::accumulator::update::Place;
use crate::accumulator::{self, Accumulator};
use crate::{Error, Kind};

/// Admits and revokes members, and publishes epochs.
///
/// It lives in memory, and its group ends with it. `Store`, under the `store` feature, does the
/// same on disk.
pub struct Manager {
    key: ManagerKey,
    /// The tree of the latest epoch.
    tree: Accumulator,
    /// The paper's reg, by index.
    registry: Vec<Registration>,
    indices: HashMap<Arc<[u8]>, u32>,
    /// The indices whose leaves the next epoch changes.
    pending: BTreeSet<u32>,
    epochs: Vec<Epoch>,
    /// For each epoch, the indices whose leaves it changed.
    changes: Vec<BTreeSet<u32>>,
}

struct Registration {
    leaf: Arc<[u8]>,
    /// The first epoch with this member, and the first without.
    joined: u64,
    revoked: Option<u64>,
}

impl Registration {
    fn leaf_in(&self, epoch: u64) -> Option<&[u8]> {
        (self.joined <= epoch && self.revoked.is_none_or(|revoked| epoch < revoked))
            .then_some(&self.leaf)
    }
}

impl Manager {
    /// Founds a group whose signatures this `tracer` can open.
    pub fn new<R: TryCryptoRng + ?Sized>(
        tracer: &TracerPublicKey,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let key = ManagerKey::generate(tracer, rng)?;
        let tree = Accumulator::new(key.group().hasher().clone(), tracer.depth())?;
        Ok(Self {
            key,
            tree,
            registry: Vec::new(),
            indices: HashMap::new(),
            pending: BTreeSet::new(),
            epochs: Vec::new(),
            changes: Vec::new(),
        })
    }

    /// The group's public key.
    pub fn group(&self) -> &GroupKey {
        self.key.group()
    }

    /// Admits `key` from the next epoch on, and returns its index. Indices count from 0.
    pub fn join(&mut self, key: &MemberPublicKey) -> Result<u32, Error> {
        key.check(self.group())?;
        if let Some(&index) = self.indices.get(key.leaf()) {
            return Err(Error::DuplicateKey { index });
        }
        let capacity = 1u64 << self.group().depth();
        if self.registry.len() as u64 == capacity {
            return Err(Error::GroupFull { capacity });
        }
        let (index, leaf) = (self.registry.len() as u32, Arc::<[u8]>::from(key.leaf()));
        self.indices.insert(leaf.clone(), index);
        self.registry.push(Registration { leaf, joined: self.next_epoch(), revoked: None });
        self.pending.insert(index);
        Ok(index)
    }

    /// Revokes `member` from the next epoch on, and returns its index.
    pub fn revoke<'a>(&mut self, member: impl Into<MemberRef<'a>>) -> Result<u32, Error> {
        let (index, next) = (self.index_of(member.into())?, self.next_epoch());
        match &mut self.registry[index as usize].revoked {
            Some(_) => return Err(Error::AlreadyRevoked(index)),
            revoked => *revoked = Some(next),
        }
        self.pending.insert(index);
        Ok(index)
    }

    /// Starts an epoch with every join and revocation so far, at O(depth) hashes for each.
    pub fn publish(&mut self) -> Result<Epoch, Error> {
        if self.pending.is_empty() {
            return Err(Error::NothingToPublish);
        }
        self.advance(None)
    }

    /// Like [`publish`](Self::publish), for an epoch that expires. It needs no change of members.
    pub fn publish_dated(&mut self, validity: Validity) -> Result<Epoch, Error> {
        self.advance(Some(validity))
    }

    fn advance(&mut self, validity: Option<Validity>) -> Result<Epoch, Error> {
        let (number, empty) = (self.next_epoch(), vec![0; self.group().hasher().node_len()]);
        let leaf =
            |&index: &u32| (index, self.registry[index as usize].leaf_in(number).unwrap_or(&empty));
        self.tree.update_many(self.pending.iter().map(leaf))?;
        let epoch = self.key.sign_epoch(Heading { number, validity }, self.tree.root())?;
        self.changes.push(std::mem::take(&mut self.pending));
        self.epochs.push(epoch.clone());
        Ok(epoch)
    }

    /// The epoch with this `number`, past or present.
    pub fn epoch(&self, number: u64) -> Result<&Epoch, Error> {
        let position = usize::try_from(number.wrapping_sub(1)).ok();
        position.and_then(|position| self.epochs.get(position)).ok_or(Error::UnknownEpoch(number))
    }

    /// The roster of the epoch with this `number`, past or present. It hashes that epoch's whole tree.
    pub fn roster(&self, number: u64) -> Result<Roster, Error> {
        let indices: Vec<u32> = (0..=u32::MAX).take(self.registry.len()).collect();
        roster::build(self.epoch(number)?, self.leaves(&indices, number)?)
    }

    /// The update to the epoch with this `number` from epoch `since` and every later one. It takes
    /// O(depth) hashes for each change after `since`.
    pub fn update(&self, since: u64, number: u64) -> Result<Update, Error> {
        Update::gather(self.epoch(number)?.clone(), since, self)
    }

    /// The witness of `member` in the latest epoch, without building a roster.
    pub fn witness<'a>(&self, member: impl Into<MemberRef<'a>>) -> Result<Witness, Error> {
        let index = self.index_of(member.into())?;
        let epoch = self.epochs.last().ok_or(Error::UnknownEpoch(1))?.clone();
        let (leaf, path) = (self.tree.leaf(index)?, self.tree.witness(index)?);
        Ok(Witness {
            membership: Membership::new(&epoch, Kind::Witness, index, leaf, path.siblings())?,
            epoch,
        })
    }

    fn next_epoch(&self) -> u64 {
        self.latest() + 1
    }

    fn index_of(&self, member: MemberRef<'_>) -> Result<u32, Error> {
        match member {
            MemberRef::Index(index) if (index as usize) < self.registry.len() => Ok(index),
            MemberRef::Index(index) => Err(Error::UnknownIndex(index)),
            MemberRef::Key(key) => {
                key.check(self.group())?;
                self.indices.get(key.leaf()).copied().ok_or(Error::UnknownKey)
            }
        }
    }
}

impl History for Manager {
    fn latest(&self) -> u64 {
        self.epochs.len() as u64
    }

    fn changed(&self, since: u64, until: u64) -> Result<Vec<u32>, Error> {
        Ok(self.changes[since as usize..until as usize].iter().flatten().copied().collect())
    }

    fn leaves(&self, indices: &[u32], epoch: u64) -> Result<Vec<u8>, Error> {
        let empty = vec![0; self.group().hasher().node_len()];
        let leaf = |&index: &u32| self.registry[index as usize].leaf_in(epoch).unwrap_or(&empty);
        accumulator::concat(indices.iter().map(leaf), empty.len())
    }

    fn node(&self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        node.copy_from_slice(self.tree.node(place));
        Ok(())
    }
}

impl fmt::Debug for Manager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut manager = f.debug_struct("Manager");
        manager
            .field("group", self.group())
            .field("registered", &self.registry.len())
            .field("epochs", &self.epochs.len());
        manager.finish_non_exhaustive()
    }
}
