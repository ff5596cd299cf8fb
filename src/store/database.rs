//! The redb file: opening it, and transactions on it.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use redb::{ReadTransaction, ReadableDatabase, StorageBackend, WriteTransaction};

use super::disk::Disk;
use super::fault::{DATABASE, Fault, guard};
use super::lock::{Access, Locked};
use super::tables::{self, META, State};
use crate::{Error, GroupId};

/// The bytes of pages that redb may hold. Its default alone is a gigabyte. The unit tests have
/// so few that pages are read back from the disk.
const CACHE: usize = if cfg!(test) { 64 << 10 } else { 128 << 20 };

/// The same for a check, which passes through each table in order.
const CHECK_CACHE: usize = CACHE / 8;

/// A file of up to this many bytes has every page checked on opening. A longer one would make each
/// command as slow as the group is large, so there each page is checked as it is read.
const CHECKED_AT_ONCE: u64 = 4 << 20;

pub(super) struct Database {
    /// Present until it is dropped.
    file: Option<redb::Database>,
    locked: Arc<Locked>,
    access: Access,
    /// As last committed. The file is locked, so nobody else changes it.
    state: State,
}

impl Database {
    pub(super) fn create(folder: &Path, group: GroupId) -> Result<(), Error> {
        guard(|| {
            let locked = lock(File::create_new(folder.join(DATABASE))?, Access::Write)?;
            let file = redb::Database::builder().create_with_backend(Disk::empty(locked))?;
            let transaction = begin(&file)?;
            tables::create(&transaction, group)?;
            transaction.commit()?;
            Ok(file.close()?)
        })
    }

    pub(super) fn open(folder: &Path, group: GroupId, access: Access) -> Result<Self, Error> {
        let locked = guard(|| {
            let mut options = File::options();
            options.read(true).write(access == Access::Write);
            lock(options.open(folder.join(DATABASE))?, access)
        })?;
        Self::on(locked, group, access, CHECKED_AT_ONCE, CACHE)
    }

    /// A second view, read afresh from the disk, in which every page has been checked.
    pub(super) fn checked(&self, group: GroupId) -> Result<Self, Error> {
        Self::on(self.locked.clone(), group, Access::Read, u64::MAX, CHECK_CACHE)
    }

    fn on(
        locked: Arc<Locked>,
        group: GroupId,
        access: Access,
        checked_at_once: u64,
        cache: usize,
    ) -> Result<Self, Error> {
        let file = guard(|| {
            let (disk, mut builder) = (Disk::open(locked.clone(), access)?, redb::Builder::new());
            builder
                .set_cache_size(cache)
                .set_check_integrity_on_open(disk.len()? <= checked_at_once);
            Ok(builder.create_with_backend(disk)?)
        })?;
        let mut database = Self { file: Some(file), locked, access, state: State::default() };
        database.state = database.read(|transaction| {
            let meta = transaction.open_table(META)?;
            tables::check_identity(&meta, group)?;
            State::read(&meta)
        })?;
        Ok(database)
    }

    pub(super) fn state(&self) -> State {
        self.state
    }

    pub(super) fn read<T>(
        &self,
        query: impl FnOnce(&ReadTransaction) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        guard(|| query(&self.file()?.begin_read()?))
    }

    /// Fails unless this process holds the writer's lock.
    pub(super) fn check_writable(&self) -> Result<(), Error> {
        match self.access {
            Access::Read => Err(Error::StoreReadOnly),
            Access::Write => self.locked.file().map(drop),
        }
    }

    /// Commits all that `change` does to the tables and the state, or on an error none of it.
    pub(super) fn write<T>(
        &mut self,
        change: impl FnOnce(&WriteTransaction, &mut State) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.check_writable()?;
        guard(|| {
            let transaction = begin(self.file()?)?;
            let mut state = State::read(&transaction.open_table(META)?)?;
            let result = change(&transaction, &mut state)?;
            state.write(&transaction)?;
            transaction.commit()?;
            self.state = state;
            Ok(result)
        })
    }

    fn file(&self) -> Result<&redb::Database, Fault> {
        // redb might answer from its cache, and never ask the disk.
        self.locked.file().map_err(Fault::refusal)?;
        Ok(self.file.as_ref().ok_or(redb::Error::DatabaseClosed)?)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // Every change is durable by now, and a file that fails to close is recovered on opening.
        // After a fork, the disk refuses what redb would write.
        let _ = guard(|| Ok(self.file.take().map(redb::Database::close).transpose()?));
    }
}

fn lock(file: File, access: Access) -> Result<Arc<Locked>, Fault> {
    Locked::new(file, access).map(Arc::new).map_err(|error| match error {
        Error::Io(_) => Fault::in_file(error),
        _ => Fault::refusal(error),
    })
}

/// Quick repair commits in two phases. So recovery is instant, and damage to the latest commit is
/// an error, where it would otherwise pass for a crash and bring back the commit before.
fn begin(file: &redb::Database) -> Result<WriteTransaction, Fault> {
    let mut transaction = file.begin_write()?;
    transaction.set_quick_repair(true);
    Ok(transaction)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::ground::testing::{Seeded, assert_fails, toy};
    use crate::{MemberKey, Store, TracerKey};

    #[test]
    fn a_page_written_since_opening_is_checked_when_it_is_read_back() {
        let (folder, rng) = (tempfile::tempdir().unwrap(), &mut Seeded::new(0));
        let tracer = TracerKey::generate(&toy(), 12, rng).unwrap();
        let mut store = Store::create(&folder, tracer.public(), rng).unwrap();
        let key = |_| MemberKey::generate(store.group(), rng).unwrap().public().clone();
        let keys: Vec<_> = (0..2000).map(key).collect();
        store.join(&keys).unwrap();
        store.publish().unwrap();
        assert!(store.members().all(|member| member.is_ok()));

        // The table of keys forgets one, which could then be admitted again.
        let path = folder.path().join(DATABASE);
        let (mut bytes, entry) = (fs::read(&path).unwrap(), tables::fingerprint(&keys[7]));
        let copies: Vec<_> = memchr::memmem::find_iter(&bytes, &entry.to_le_bytes()).collect();
        copies.into_iter().for_each(|at| bytes[at] ^= 1);
        fs::write(&path, bytes).unwrap();
        assert_fails(store.join(&keys[7..8]), "fails its checksum");
    }
}
