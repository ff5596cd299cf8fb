//! The redb file: opening it, transactions on it, and what becomes of its failures.

use std::fmt::Display;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use redb::{ReadTransaction, ReadableDatabase, WriteTransaction};

use super::folder::blame;
use super::tables::{self, META, State};
use crate::{Error, GroupId};

pub(super) const FILE: &str = "store.redb";

/// The bytes of pages that redb may hold. Its default alone is a gigabyte.
const CACHE: usize = 128 << 20;

/// A file of up to this many bytes has every page checked on opening. A longer one would make each
/// command as slow as the group is large, so there each record is checked as it is used.
const CHECKED_AT_ONCE: u64 = 4 << 20;

/// An [`Error`] that `?` makes of redb's too, without those showing in the public interface.
pub(super) struct Fault(Error);

impl Fault {
    pub(super) fn damaged(detail: impl Display) -> Self {
        Self(blame(FILE, Error::malformed(format!("the database is damaged ({detail})"))))
    }

    pub(super) fn in_file(cause: Error) -> Self {
        Self(blame(FILE, cause))
    }

    /// A fault in the request, and not in the file.
    pub(super) fn refusal(error: Error) -> Self {
        Self(error)
    }

    pub(super) fn into_error(self) -> Error {
        self.0
    }
}

impl<E: Into<redb::Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        match error.into() {
            redb::Error::DatabaseAlreadyOpen => Self(Error::StoreBusy),
            redb::Error::Io(error) => match error.kind() {
                ErrorKind::InvalidData | ErrorKind::UnexpectedEof => Self::damaged(error),
                _ => Self::in_file(Error::Io(error)),
            },
            error @ redb::Error::PreviousIo => Self::in_file(std::io::Error::other(error).into()),
            redb::Error::Corrupted(detail) => Self::damaged(detail),
            error => Self::damaged(error),
        }
    }
}

pub(super) struct Database {
    /// Present until it is dropped.
    file: Option<redb::Database>,
    /// As last committed. The file is locked, so nobody else changes it.
    state: State,
}

impl Database {
    pub(super) fn create(folder: &Path, group: GroupId) -> Result<(), Error> {
        guard(|| {
            let file = redb::Database::create(folder.join(FILE))?;
            let transaction = begin(&file)?;
            tables::create(&transaction, group)?;
            transaction.commit()?;
            Ok(file.close()?)
        })
    }

    pub(super) fn open(folder: &Path, group: GroupId) -> Result<Self, Error> {
        let path = folder.join(FILE);
        let file = guard(|| {
            let small = path.metadata()?.len() <= CHECKED_AT_ONCE;
            let mut builder = redb::Database::builder();
            Ok(builder.set_cache_size(CACHE).set_check_integrity_on_open(small).open(&path)?)
        })?;
        let mut database = Self { file: Some(file), state: State::default() };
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

    /// Commits all that `change` does to the tables and the state, or on an error none of it.
    pub(super) fn write<T>(
        &mut self,
        change: impl FnOnce(&WriteTransaction, &mut State) -> Result<T, Fault>,
    ) -> Result<T, Error> {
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

    fn file(&self) -> Result<&redb::Database, redb::Error> {
        self.file.as_ref().ok_or(redb::Error::DatabaseClosed)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // Every change is durable by now, and a file that fails to close is recovered on opening.
        let _ = guard(|| Ok(self.file.take().map(redb::Database::close).transpose()?));
    }
}

/// Quick repair commits in two phases. So recovery is instant, and damage to the latest commit is
/// an error, where it would otherwise pass for a crash and bring back the commit before.
fn begin(file: &redb::Database) -> Result<WriteTransaction, Fault> {
    let mut transaction = file.begin_write()?;
    transaction.set_quick_repair(true);
    Ok(transaction)
}

/// redb trusts a page that it has not checked, and may panic on a damaged one.
fn guard<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Error> {
    let result = catch_unwind(AssertUnwindSafe(work));
    result
        .unwrap_or_else(|_| Err(Fault::damaged("a page is unreadable")))
        .map_err(Fault::into_error)
}
