//! Files that have no name until they are whole.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Seek};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

/// The characters that end a temporary name.
const RANDOM_LEN: usize = 6;

/// A file on its way to `target`. Dropping it deletes it.
pub struct Draft {
    pub file: File,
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
        let draft = Self::start(&path.canonicalize()?, old.mode() & 0o777)?;
        copy_access(&old, &draft.file);
        Ok(draft)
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
        if self.name.is_none() && nameless::link(&self.file, &self.target).is_ok() {
            return Ok(());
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
        File::options().write(true).create_new(true).mode(0o600).open(&target)?;
        Ok(name.persist(&target).inspect_err(|_| _ = fs::remove_file(&target))?)
    }

    /// The file under a temporary name, or a copy of it if it cannot be linked to one.
    fn into_named(mut self) -> io::Result<TempPath> {
        if let Some(name) = self.name {
            return Ok(name);
        }
        let link = |name: &Path| nameless::link(&self.file, name);
        let (start, folder) = (prefix(&self.target), folder_of(&self.target));
        if let Ok(linked) =
            Builder::new().prefix(&start).rand_bytes(RANDOM_LEN).make_in(folder, link)
        {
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

/// Reports the errors that a network's file system keeps back until a file is closed. Closing a
/// duplicate brings them out, and leaves a nameless file alive.
pub fn check_close(file: &File) -> io::Result<()> {
    Ok(nix::unistd::close(file.try_clone()?.into_raw_fd())?)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|&folder| folder != "").unwrap_or(Path::new("."))
}

fn temporary(target: &Path, mode: u32) -> io::Result<NamedTempFile> {
    let (start, mode) = (prefix(target), Permissions::from_mode(mode));
    Builder::new()
        .prefix(&start)
        .rand_bytes(RANDOM_LEN)
        .permissions(mode)
        .tempfile_in(folder_of(target))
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

/// Copies owner, group and mode, as far as the user's rights and the file system allow.
fn copy_access(old: &Metadata, new: &File) {
    _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
    _ = new.set_permissions(Permissions::from_mode(old.mode() & 0o777));
}

mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD};

    #[cfg(target_os = "linux")]
    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        use rustix::fs::{Mode, OFlags};
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(mode)).ok()?);
        handle(&file).exists().then_some(file)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}
