//! Files that have no name until they are whole.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

const PREFIX: &str = ".fdgs-";

/// A file on its way to `target`. Dropping it deletes it.
pub struct Draft {
    /// `None` where the system offers a file with no name at all, which even a kill cannot leave
    /// behind.
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    /// Starts a file with this `mode`, less the umask.
    pub fn start(target: &Path, mode: u32) -> io::Result<(File, Self)> {
        let (file, name) = match nameless::create(folder_of(target), mode) {
            Some(file) => (file, None),
            None => {
                let mut builder = Builder::new();
                builder.prefix(PREFIX).permissions(Permissions::from_mode(mode));
                let (file, name) = builder.tempfile_in(folder_of(target))?.into_parts();
                (file, Some(name))
            }
        };
        Ok((file, Self { name, target: target.to_owned() }))
    }

    /// Puts `file` in the place of whatever has the target's name.
    pub fn replace(self, file: &File) -> io::Result<()> {
        let name = match self.name {
            Some(name) => name,
            None if nameless::link(file, &self.target).is_ok() => return Ok(()),
            None => Builder::new()
                .prefix(PREFIX)
                .make_in(folder_of(&self.target), |name| nameless::link(file, name))?
                .into_temp_path(),
        };
        Ok(name.persist(self.target)?)
    }

    /// Gives `file` the target's name, unless something has it.
    pub fn add(self, file: &File) -> io::Result<()> {
        match self.name {
            Some(name) => Ok(name.persist_noclobber(self.target)?),
            None => nameless::link(file, &self.target),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|&folder| folder != "").unwrap_or(Path::new("."))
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
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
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
