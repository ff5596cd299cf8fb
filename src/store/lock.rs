//! A file that this process has to itself, or shares only with readers.

use std::fs::File;
use std::io::ErrorKind;
use std::ops::Bound::Unbounded;

use redb::backends::FileBackend;
use redb::{BackendError, StorageBackend};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

/// The lock covers all the ranges that redb would take, so it also excludes a program that leaves
/// locking to redb. The system frees it if its holder dies.
#[derive(Debug)]
pub(super) struct Locked {
    file: FileBackend,
    process: u32,
}

impl Locked {
    pub(super) fn new(file: File, access: Access) -> Result<Self, Error> {
        let file = FileBackend::new(file);
        let taken = match access {
            Access::Read => file.try_lock_shared_range(Unbounded, Unbounded),
            Access::Write => file.try_lock_range(Unbounded, Unbounded),
        };
        match taken.map_err(BackendError::into) {
            Ok(true) => Ok(Self { file, process: std::process::id() }),
            Ok(false) => Err(Error::StoreBusy),
            Err::<_, std::io::Error>(error) if error.kind() == ErrorKind::Unsupported => {
                Err(Error::NoLocks)
            }
            Err(error) => Err(Error::Io(error)),
        }
    }

    /// The file, but not for a child of `fork`. Its lock is its parent's, and excludes neither.
    pub(super) fn file(&self) -> Result<&FileBackend, Error> {
        if self.process == std::process::id() { Ok(&self.file) } else { Err(Error::StoreForked) }
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // Closing the file would not be enough while a child has it open.
        let _ = self.file().map(FileBackend::close);
    }
}
