//! The file as redb sees it: locked, checked page by page, and for a reader never written.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io};

use redb::backends::FileBackend;
use redb::{BackendError, StorageBackend};

use super::fault::Fault;
use super::header::{self, HEADER_LEN};
use super::lock::{Access, Locked};
use super::pages::Pages;

pub(super) struct Disk {
    locked: Arc<Locked>,
    pages: Mutex<Pages>,
    /// Present for a reader.
    overlay: Option<Mutex<Overlay>>,
}

/// What redb would have done to the file. It writes on opening and closing, and to recover from a
/// crash, which a reader must be able to do as well. That comes to a few dozen pages.
struct Overlay {
    len: u64,
    /// The file's true length, which its lock keeps as it is.
    stored: u64,
    /// The earliest first.
    patches: Vec<Patch>,
}

struct Patch {
    offset: u64,
    bytes: Vec<u8>,
}

impl Disk {
    pub(super) fn empty(locked: Arc<Locked>) -> Self {
        Self { locked, pages: Mutex::default(), overlay: None }
    }

    pub(super) fn open(locked: Arc<Locked>, access: Access) -> Result<Self, Fault> {
        let (file, mut header) = (locked.file().map_err(Fault::refusal)?, [0; HEADER_LEN]);
        file.read(0, &mut header)?;
        let (pages, len) = (Pages::new(&header)?, file.len()?);
        header::check(&header)?;
        if access == Access::Read && pages.left_open {
            settle(file)?;
        }
        let overlay =
            (access == Access::Read).then(|| Overlay { len, stored: len, patches: Vec::new() });
        Ok(Self { locked, pages: Mutex::new(pages), overlay: overlay.map(Mutex::new) })
    }

    fn file(&self) -> io::Result<&FileBackend> {
        self.locked.file().map_err(io::Error::other)
    }
}

/// A killed writer's last commit may be in the system's cache alone, and a root must be on disk
/// before it is signed.
fn settle(file: &FileBackend) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, ReadOnlyFilesystem, Unsupported};
    file.sync_data().map_err(io::Error::from).or_else(|error| match error.kind() {
        InvalidInput | PermissionDenied | ReadOnlyFilesystem | Unsupported => Ok(()),
        _ => Err(error),
    })
}

fn hold<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Overlay {
    fn read(&self, file: &FileBackend, offset: u64, bytes: &mut [u8]) -> Result<(), BackendError> {
        let end = offset.saturating_add(bytes.len() as u64);
        if end > self.len {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        let stored = end.min(self.stored).saturating_sub(offset) as usize;
        file.read(offset, &mut bytes[..stored])?;
        bytes[stored..].fill(0);
        for patch in &self.patches {
            let from = offset.max(patch.offset);
            let len =
                end.min(patch.offset + patch.bytes.len() as u64).saturating_sub(from) as usize;
            if len > 0 {
                let source = &patch.bytes[(from - patch.offset) as usize..][..len];
                bytes[(from - offset) as usize..][..len].copy_from_slice(source);
            }
        }
        Ok(())
    }
}

/// It offers redb no locks, since the file has its own.
impl StorageBackend for Disk {
    fn len(&self) -> Result<u64, BackendError> {
        let file = self.file()?;
        self.overlay.as_ref().map_or_else(|| file.len(), |overlay| Ok(hold(overlay).len))
    }

    fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<(), BackendError> {
        let file = self.file()?;
        match &self.overlay {
            Some(overlay) => hold(overlay).read(file, offset, bytes)?,
            None => file.read(offset, bytes)?,
        }
        Ok(hold(&self.pages).read(offset, bytes)?)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        let file = self.file()?;
        let Some(overlay) = &self.overlay else { return file.set_len(len) };
        hold(overlay).len = len;
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let file = self.file()?;
        if self.overlay.is_some() { Ok(()) } else { file.sync_data() }
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), BackendError> {
        let (file, bytes) = (self.file()?, header::guarded(offset, bytes));
        hold(&self.pages).written(offset, &bytes);
        let Some(overlay) = &self.overlay else { return file.write(offset, &bytes) };
        hold(overlay).patches.push(Patch { offset, bytes: bytes.into_owned() });
        Ok(())
    }
}

impl fmt::Debug for Disk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Disk").field("locked", &self.locked).finish_non_exhaustive()
    }
}
