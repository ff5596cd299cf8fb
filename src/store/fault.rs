//! What becomes of the store's failures, redb's among them.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Error;

/// The database's name in the folder.
pub(super) const DATABASE: &str = "store.redb";

pub(super) fn blame(name: &'static str, cause: Error) -> Error {
    Error::StoreFile { name, cause: Box::new(cause) }
}

/// An [`Error`] that `?` makes of redb's too, without those showing in the public interface.
pub(super) struct Fault(Error);

impl Fault {
    pub(super) fn damaged(detail: impl Display) -> Self {
        Self::in_file(Error::malformed(format!("the database is damaged ({detail})")))
    }

    pub(super) fn in_file(cause: Error) -> Self {
        Self(blame(DATABASE, cause))
    }

    /// A fault in the request or the machine, and not in the file.
    pub(super) fn refusal(error: impl Into<Error>) -> Self {
        Self(error.into())
    }

    pub(super) fn into_error(self) -> Error {
        self.0
    }
}

impl<E: Into<redb::Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        match error.into() {
            redb::Error::Io(error) => match error.kind() {
                ErrorKind::InvalidData | ErrorKind::UnexpectedEof => Self::damaged(error),
                _ => Self::in_file(Error::Io(error)),
            },
            error @ redb::Error::PreviousIo => Self::in_file(io::Error::other(error).into()),
            redb::Error::Corrupted(detail) => Self::damaged(detail),
            error => Self::damaged(error),
        }
    }
}

/// Runs `work` on the database. No damaged page reaches redb, but it may still panic on a file that
/// was made to have the right checksums.
pub(super) fn guard<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Error> {
    let result = catch_unwind(AssertUnwindSafe(work));
    result
        .unwrap_or_else(|_| Err(Fault::damaged("a page is unreadable")))
        .map_err(Fault::into_error)
}
