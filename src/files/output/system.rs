//! What the writing of files needs from the system. Only Unix has modes and owners, and only Linux
//! has files without a name.

#[cfg(not(unix))]
pub use other::*;
#[cfg(unix)]
pub use unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata, Permissions};
    use std::io;
    use std::os::fd::{AsFd, IntoRawFd};
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    /// Creates a file with this `mode`, less the umask, unless something has its name.
    pub fn create_new(path: &Path, mode: u32) -> io::Result<File> {
        File::options().read(true).write(true).create_new(true).mode(mode).open(path)
    }

    pub fn mode(file: &Metadata) -> u32 {
        file.mode() & 0o777
    }

    /// Copies owner, group and mode, as far as the user's rights and the file system allow.
    pub fn copy_access(old: &Metadata, new: &File) {
        _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
        _ = new.set_permissions(Permissions::from_mode(mode(old)));
    }

    /// Reports the errors that a network's file system keeps back until a file is closed. Closing
    /// a duplicate brings them out, and leaves a nameless file alive.
    pub fn check_close(file: &File) -> io::Result<()> {
        Ok(nix::unistd::close(file.try_clone()?.into_raw_fd())?)
    }

    /// Whether `a` and `b` describe one file.
    pub fn same_file(a: &Metadata, b: &Metadata) -> bool {
        (a.dev(), a.ino()) == (b.dev(), b.ino())
    }

    pub fn standard_output() -> io::Result<File> {
        io::stdout().as_fd().try_clone_to_owned().map(File::from)
    }

    /// Standard output, if it is open and is the `wanted` file.
    pub fn standard_output_if(wanted: &Metadata) -> Option<File> {
        let file = standard_output().ok()?;
        same_file(&file.metadata().ok()?, wanted).then_some(file)
    }
}

#[cfg(not(unix))]
mod other {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub fn create_new(path: &Path, _mode: u32) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn mode(_: &Metadata) -> u32 {
        0o666
    }

    pub fn copy_access(old: &Metadata, new: &File) {
        _ = new.set_permissions(old.permissions());
    }

    pub fn check_close(_: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn standard_output_if(_: &Metadata) -> Option<File> {
        None
    }
}

#[cfg(target_os = "linux")]
pub mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(mode)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
pub mod nameless {
    use std::fs::File;
    use std::io::{self, ErrorKind};
    use std::path::Path;

    pub fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
