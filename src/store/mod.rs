//! The manager's registry and tree on disk. docs/store.md has the format and the guarantees.

mod database;
mod folder;
mod registry;
mod tables;
mod tree;

use std::fmt;
use std::io::Write;
use std::path::Path;

use fdgs_kernels::Backend;
use rand_core::TryCryptoRng;

use database::Database;
pub use tables::Registration;
use tables::{EPOCHS, MEMBERS};

use crate::scheme::group::ManagerKey;
use crate::scheme::roster;
use crate::{Epoch, Error, GroupKey, MemberPublicKey, MemberRef, TracerPublicKey};

/// The registrations that a listing holds at a time.
const PAGE: u64 = 1024;

/// A [`Manager`](crate::Manager) that lives in a folder.
///
/// Each change is all or nothing, and is on disk when it returns. A folder can be open only once
/// at a time. After a failure of the disk, drop the store and open it again.
///
/// ```
/// use fdgs::{MemberKey, Params, Store, SysRng, TracerKey};
///
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("club");
/// let tracer = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let mut store = Store::create(&folder, tracer.public(), &mut SysRng)?;
/// let alice = MemberKey::generate(store.group(), &mut SysRng)?;
/// assert_eq!(store.join(&[alice.public().clone()])?, [0]);
/// drop(store);
///
/// let mut store = Store::open(&folder)?;
/// let epoch = store.publish()?;
/// let mut roster = Vec::new();
/// store.write_roster(epoch.number(), &mut roster)?;
/// # Ok::<(), fdgs::Error>(())
/// ```
pub struct Store {
    key: ManagerKey,
    database: Database,
}

impl Store {
    /// Founds a group whose signatures this `tracer` can open, in a `folder` that is new or empty.
    /// A new one appears complete or not at all. The group's public key is its `group.pub`.
    pub fn create<R: TryCryptoRng + ?Sized>(
        folder: impl AsRef<Path>,
        tracer: &TracerPublicKey,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let (folder, key) = (folder.as_ref(), ManagerKey::generate(tracer, rng)?);
        Ok(Self { database: folder::create(folder, &key)?, key })
    }

    /// Opens a group's folder, for use on the best back end. If it is open elsewhere, the error is
    /// [`Error::StoreBusy`].
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_on(Backend::best(), folder)
    }

    /// Like [`open`](Self::open). Every operation in this group then uses `backend`.
    pub fn open_on(backend: Backend, folder: impl AsRef<Path>) -> Result<Self, Error> {
        let key = folder::read_keys(backend, folder.as_ref())?;
        Ok(Self { database: Database::open(folder.as_ref(), key.group().id())?, key })
    }

    /// The group's public key.
    pub fn group(&self) -> &GroupKey {
        self.key.group()
    }

    /// Admits `keys` from the next epoch on, and returns their indices. If any cannot be admitted,
    /// none is, and the error is an [`Error::Entry`] for the first that cannot.
    pub fn join(&mut self, keys: &[MemberPublicKey]) -> Result<Vec<u32>, Error> {
        let group = self.key.group();
        self.database.write(|transaction, state| registry::join(transaction, state, group, keys))
    }

    /// Revokes `members` from the next epoch on, and returns their indices. If any cannot be
    /// revoked, none is, and the error is an [`Error::Entry`] for the first that cannot.
    pub fn revoke<'a>(
        &mut self,
        members: impl IntoIterator<Item: Into<MemberRef<'a>>>,
    ) -> Result<Vec<u32>, Error> {
        let (group, members) = (self.key.group(), members.into_iter().map(Into::into).collect());
        self.database
            .write(|transaction, state| registry::revoke(transaction, state, group, members))
    }

    /// Starts an epoch with every join and revocation so far, at O(depth) nodes for each.
    pub fn publish(&mut self) -> Result<Epoch, Error> {
        let group = self.key.group();
        self.database.write(|transaction, state| tree::advance(transaction, state, group))?;
        // Only a root that is on disk is ever signed, so no crash gives its number a second one.
        self.epoch(self.epoch_count())
    }

    /// How many epochs have been published, which is also the number of the latest.
    pub fn epoch_count(&self) -> u64 {
        self.database.state().epochs
    }

    /// The epoch with this `number`, past or present. It has the same bytes every time.
    pub fn epoch(&self, number: u64) -> Result<Epoch, Error> {
        if !(1..=self.epoch_count()).contains(&number) {
            return Err(Error::UnknownEpoch(number));
        }
        let root = self
            .database
            .read(|transaction| tables::root(&transaction.open_table(EPOCHS)?, number))?;
        self.key.sign_epoch(number, &root)
    }

    /// Writes the roster of the epoch with this `number`, past or present, and returns the epoch.
    /// It holds that epoch's leaves in memory and hashes its whole tree.
    pub fn write_roster(&self, number: u64, output: impl Write) -> Result<Epoch, Error> {
        let (epoch, mut leaves) = (self.epoch(number)?, Vec::new());
        for member in self.members() {
            let member = member?;
            if member.joined > number {
                break;
            }
            member.append_leaf(number, &mut leaves);
        }
        roster::write(&epoch, leaves, output).map(|()| epoch)
    }

    /// Everyone who was ever admitted, by index, in constant memory.
    pub fn members(&self) -> impl Iterator<Item = Result<Registration, Error>> {
        let count = self.database.state().members;
        (0..count).step_by(PAGE as usize).flat_map(move |first| {
            let page = self.database.read(|transaction| {
                let members = transaction.open_table(MEMBERS)?;
                (first..count.min(first + PAGE))
                    .map(|index| Registration::read(&members, self.group(), index as u32))
                    .collect::<Result<Vec<_>, _>>()
            });
            match page {
                Ok(page) => page.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            }
        })
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store")
            .field("group", self.group())
            .field("registered", &self.database.state().members)
            .field("epochs", &self.epoch_count())
            .finish_non_exhaustive()
    }
}
