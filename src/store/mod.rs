//! The manager's registry and tree on disk. docs/store.md has the format and the guarantees.

mod catch_up;
mod check;
mod database;
mod disk;
mod fault;
mod folder;
mod header;
mod history;
mod key;
mod links;
mod lock;
mod pages;
mod publication;
mod registry;
mod tables;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use fdgs_kernels::{Backend, memory};
use rand_core::TryCryptoRng;

pub use catch_up::CatchUp;
use database::Database;
use fault::Fault;
use history::Past;
use key::Key;
use lock::Access;
pub use publication::Publication;
pub use tables::Registration;
use tables::{EPOCHS, MEMBERS, Published};

#[cfg(feature = "passphrase")]
use crate::Passphrase;
use crate::scheme::group::ManagerKey;
use crate::scheme::roster;
use crate::{
    Epoch, Error, GroupKey, MemberPublicKey, MemberRef, TracerPublicKey, Update, Validity,
};

/// A [`Manager`](crate::Manager) that lives in a folder.
///
/// Each change is all or nothing, and is on disk when it returns. A folder can be open for one
/// writer or for any number of readers at a time. After a failure of the disk, drop the store and
/// open it again. After a `fork` it stays the parent's: the child gets [`Error::StoreForked`].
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
    key: Key,
    database: Database,
    #[cfg_attr(not(feature = "passphrase"), expect(dead_code, reason = "nothing changes the key"))]
    folder: PathBuf,
}

/// How a group stands. Counts of members are of keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoreStatus {
    /// The indices that the tree has room for, 2^depth.
    pub capacity: u64,
    /// Those that have been issued, revoked ones included.
    pub registered: u64,
    /// Those that have not.
    pub free: u64,
    /// The members of the latest epoch.
    pub members: u64,
    /// The joins since then.
    pub joining: u64,
    /// The revocations since then.
    pub leaving: u64,
    /// How many epochs have been published.
    pub epochs: u64,
    /// The dates of the latest, if it has any.
    pub validity: Option<Validity>,
}

impl Store {
    /// Founds a group whose signatures this `tracer` can open, in a `folder` that is new or empty.
    /// A new one appears complete or not at all. The group's public key is its `group.pub`.
    ///
    /// It removes what a killed call has left, in the folder or beside it. After
    /// [`Error::Unsynced`] the group exists, and can be opened.
    pub fn create<R: TryCryptoRng + ?Sized>(
        folder: impl AsRef<Path>,
        tracer: &TracerPublicKey,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let (folder, key) = (folder.as_ref(), ManagerKey::generate(tracer, rng)?);
        folder::create(folder, key.group(), &key.to_bytes())?;
        Self::with(Key::Open(key), folder, Access::Write)
    }

    /// Like [`create`](Self::create), with the manager's key on disk only under a `passphrase`. The
    /// store that it returns is unlocked.
    #[cfg(feature = "passphrase")]
    pub fn create_sealed<R: TryCryptoRng + ?Sized>(
        folder: impl AsRef<Path>,
        tracer: &TracerPublicKey,
        passphrase: &Passphrase,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let (folder, key) = (folder.as_ref(), ManagerKey::generate(tracer, rng)?);
        folder::create(folder, key.group(), &passphrase.seal(&key.to_bytes(), rng)?)?;
        Self::with(Key::Open(key), folder, Access::Write)
    }

    /// Opens a group's folder, for use on the best back end. If it is open elsewhere, the error is
    /// [`Error::StoreBusy`].
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_on(Backend::best(), folder)
    }

    /// Like [`open`](Self::open). Every operation in this group then uses `backend`.
    pub fn open_on(backend: Backend, folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::with(folder::read_keys(backend, folder.as_ref())?, folder.as_ref(), Access::Write)
    }

    /// Opens a folder without ever writing to it, so it may be a read-only backup. Any change is
    /// then [`Error::StoreReadOnly`]. Other readers may come, but a writer finds the store busy
    /// until this one is dropped.
    pub fn open_read_only(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_read_only_on(Backend::best(), folder)
    }

    /// Like [`open_read_only`](Self::open_read_only), on a chosen back end.
    pub fn open_read_only_on(backend: Backend, folder: impl AsRef<Path>) -> Result<Self, Error> {
        Self::with(folder::read_keys(backend, folder.as_ref())?, folder.as_ref(), Access::Read)
    }

    fn with(key: Key, folder: &Path, access: Access) -> Result<Self, Error> {
        let database = Database::open(folder, key.group().id(), access)?;
        Ok(Self { key, database, folder: std::path::absolute(folder.join("."))? })
    }

    /// Whether the manager's key is under a passphrase that has not been given. Until it is,
    /// whatever signs an epoch is [`Error::Sealed`] and changes nothing: publishing, and asking for
    /// an epoch, a roster or an update.
    pub fn is_sealed(&self) -> bool {
        self.key.secret().is_err()
    }

    /// Unseals the manager's key in memory, if it is sealed.
    #[cfg(feature = "passphrase")]
    pub fn unlock(&mut self, passphrase: &Passphrase) -> Result<(), Error> {
        self.key.unlock(passphrase)
    }

    /// Seals the manager's key on disk under a `new` passphrase, or with `None` leaves it bare. The
    /// store must be unlocked, and stays so. No failure or kill loses the key.
    #[cfg(feature = "passphrase")]
    pub fn set_passphrase<R: TryCryptoRng + ?Sized>(
        &mut self,
        new: Option<&Passphrase>,
        rng: &mut R,
    ) -> Result<(), Error> {
        self.database.check_writable()?;
        let bare = self.key.secret()?.to_bytes();
        // The path may lead elsewhere by now, and another group's key must not be replaced.
        let found = folder::read_keys(self.group().backend(), &self.folder)?;
        self.group().id().check(crate::Kind::ManagerKey, found.group().id())?;
        match new {
            Some(passphrase) => folder::replace_secret(&self.folder, &passphrase.seal(&bare, rng)?),
            None => folder::replace_secret(&self.folder, &bare),
        }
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
        self.advance(None)
    }

    /// Like [`publish`](Self::publish), for an epoch that expires. It needs no change of members.
    ///
    /// From then on, a release of fdgs that knows no dates refuses the store.
    pub fn publish_dated(&mut self, validity: Validity) -> Result<Epoch, Error> {
        self.advance(Some(validity))
    }

    fn advance(&mut self, validity: Option<Validity>) -> Result<Epoch, Error> {
        let group = self.key.secret()?.group();
        self.database
            .write(|transaction, state| tree::advance(transaction, state, group, validity))?;
        // Only what is on disk is ever signed, so no crash gives a number a second root or span.
        self.epoch(self.epoch_count())
    }

    /// How many epochs have been published, which is also the number of the latest.
    pub fn epoch_count(&self) -> u64 {
        self.database.state().epochs
    }

    /// The epoch with this `number`, past or present. It has the same bytes every time.
    pub fn epoch(&self, number: u64) -> Result<Epoch, Error> {
        let Published { heading, root } = self.published(number)?;
        self.key.secret()?.sign_epoch(heading, &root)
    }

    fn published(&self, number: u64) -> Result<Published, Error> {
        self.database.read(|transaction| {
            if !(1..=self.epoch_count()).contains(&number) {
                return Err(Fault::refusal(Error::UnknownEpoch(number)));
            }
            Published::read(&transaction.open_table(EPOCHS)?, self.group(), number)
        })
    }

    /// Writes the roster of the epoch with this `number`, past or present, and returns the epoch.
    /// It holds that epoch's leaves in memory and hashes its whole tree.
    pub fn write_roster(&self, number: u64, output: impl Write) -> Result<Epoch, Error> {
        let epoch = self.epoch(number)?;
        let leaves = self.look_back(|Past { tree, .. }| {
            let (count, mut indices) = (tree.issued(number)?, Vec::new());
            memory::reserve(&mut indices, usize::try_from(count).unwrap_or(usize::MAX))
                .map_err(Fault::refusal)?;
            indices.extend((0..count).map(|index| index as u32));
            tree.leaves(&indices, number)
        })?;
        roster::write(&epoch, leaves, output).map(|()| epoch)
    }

    /// The update to the epoch with this `number` from epoch `since` and every later one. It takes
    /// O(depth) nodes for each change after `since`, whatever the size of the group.
    pub fn update(&self, since: u64, number: u64) -> Result<Update, Error> {
        let epoch = self.epoch(number)?;
        self.look_back(|past| match Update::gather(epoch, since, past) {
            Err(Error::RootMismatch(_)) => {
                Err(Fault::damaged(format_args!("the tree does not match epoch {number}'s root")))
            }
            update => update.map_err(Fault::refusal),
        })
    }

    /// The members, the free room and the pending changes.
    pub fn status(&self) -> Result<StoreStatus, Error> {
        let (state, capacity) = (self.database.state(), 1u64 << self.group().depth());
        let epochs = self.look_back(|past| past.turnover(0, state.epochs))?;
        let gone: u64 = epochs.iter().map(|epoch| epoch.revoked.len() as u64).sum();
        let latest = (state.epochs > 0).then(|| self.published(state.epochs)).transpose()?;
        Ok(StoreStatus {
            capacity,
            registered: state.members,
            free: capacity.saturating_sub(state.members),
            members: state.published.saturating_sub(gone),
            joining: state.members.saturating_sub(state.published),
            leaving: state.revoked,
            epochs: state.epochs,
            validity: latest.and_then(|latest| latest.heading.validity),
        })
    }

    /// Verifies everything, afresh from the disk: every page and record, the table of keys against
    /// the members, and every epoch's root and the stored tree against a replay of the registry.
    /// It writes nothing, and holds the tree in memory.
    pub fn check(&self) -> Result<(), Error> {
        let database = self.database.checked(self.group().id())?;
        database.read(|transaction| check::check(transaction, self.group(), database.state()))
    }

    fn look_back<T>(&self, query: impl FnOnce(&Past<'_>) -> Result<T, Fault>) -> Result<T, Error> {
        let state = self.database.state();
        self.database.read(|transaction| query(&Past::open(transaction, self.group(), state)?))
    }

    /// Everyone who was ever admitted, by index, in constant memory.
    pub fn members(&self) -> impl Iterator<Item = Result<Registration, Error>> {
        tree::runs(self.database.state().members).flat_map(move |run| {
            let page = self.database.read(|transaction| {
                Registration::read_run(&transaction.open_table(MEMBERS)?, self.group(), run)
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
