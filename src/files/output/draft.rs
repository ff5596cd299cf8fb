//! Files that have no name until they are whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use super::system::{self, check_close, copy_access, nameless};

/// The characters that end a temporary name.
const RANDOM_LEN: usize = 6;

/// A file on its way to `target`. Dropping it deletes it.
#[derive(Debug)]
pub struct Draft {
    pub(super) file: File,
    /// `None` where the system offers a file with no name at all, which even a kill cannot leave
    /// behind.
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    /// Starts a file with this `mode`, less the umask.
    pub fn start(target: &Path, mode: u32) -> io::Result<Self> {
        let (file, name) = match nameless::create(folder_of(target), mode) {
            Some(file) => (file, None),
            None => {
                let (file, name) = temporary(target, mode)?.into_parts();
                (file, Some(name))
            }
        };
        Ok(Self { file, name, target: target.to_owned() })
    }

    /// Starts a file to replace the one at `path`, or at the end of its links, with the same access.
    pub fn succeeding(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path)?;
        let draft = Self::start(&path.canonicalize()?, system::mode(&old))?;
        copy_access(&old, &draft.file);
        Ok(draft)
    }

    /// Writes `bytes`, and syncs them to disk.
    pub fn fill(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.file.sync_all()
    }

    /// Puts the file in the place of whatever has the target's name.
    pub fn replace(self) -> io::Result<()> {
        check_close(&self.file)?;
        if self.name.is_none() && nameless::link(&self.file, &self.target).is_ok() {
            return Ok(());
        }
        let target = self.target.clone();
        Ok(self.into_named()?.persist(target)?)
    }

    /// Gives the file the target's name, unless something has it.
    pub fn add(self) -> io::Result<()> {
        check_close(&self.file)?;
        if self.name.is_none() {
            match nameless::link(&self.file, &self.target) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {}
                outcome => return outcome,
            }
        }
        let target = self.target.clone();
        let name = match self.into_named()?.persist_noclobber(&target) {
            Ok(()) => return Ok(()),
            Err(refusal) if refusal.error.kind() == ErrorKind::AlreadyExists => {
                return Err(refusal.error);
            }
            Err(refusal) => refusal.path,
        };
        // Some file systems, such as exFAT, have no hard links and no rename that refuses to
        // replace. There an empty file claims the name.
        system::create_new(&target, 0o600)?;
        Ok(name.persist(&target).inspect_err(|_| _ = fs::remove_file(&target))?)
    }

    /// The file under a temporary name, or a copy of it if it cannot be linked to one.
    fn into_named(mut self) -> io::Result<TempPath> {
        if let Some(name) = self.name {
            return Ok(name);
        }
        if let Ok(linked) = beside(&self.target, |name| nameless::link(&self.file, name)) {
            return Ok(linked.into_temp_path());
        }
        let mut copy = temporary(&self.target, 0o600)?;
        copy_access(&self.file.metadata()?, copy.as_file());
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy)?;
        copy.as_file().sync_all()?;
        Ok(copy.into_temp_path())
    }
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|&folder| folder != "").unwrap_or(Path::new("."))
}

/// Makes the name `path` outlast a power cut, where the system can sync a folder.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder_of(path))?.sync_all() } else { Ok(()) }
}

fn temporary(target: &Path, mode: u32) -> io::Result<NamedTempFile> {
    beside(target, |name| system::create_new(name, mode))
}

/// Has `make` put something under a temporary name of `target`.
fn beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(&prefix(target)).rand_bytes(RANDOM_LEN).make_in(folder_of(target), make)
}

/// How the temporary names of `target` start.
fn prefix(target: &Path) -> String {
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    format!(".fdgs-{}-", &name[..name.floor_char_boundary(100)])
}

/// Removes the drafts of `target` that killed commands have left. A rival that is still at work
/// loses its draft, and fails with `target` whole.
pub fn sweep(target: &Path) {
    let start = prefix(target);
    for entry in fs::read_dir(folder_of(target)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if name.to_str().and_then(|name| name.strip_prefix(&start)).map(str::len)
            == Some(RANDOM_LEN)
        {
            _ = fs::remove_file(entry.path());
        }
    }
}
