//! The manager's folder, and the two keys in it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use fdgs_kernels::Backend;

use super::database::{self, Database};
use crate::scheme::group::ManagerKey;
use crate::{Error, GroupKey};

const GROUP_KEY: &str = "group.pub";
const MANAGER_KEY: &str = "manager.key";

pub(super) fn create(folder: &Path, key: &ManagerKey) -> Result<Database, Error> {
    match fs::read_dir(folder).map(|mut entries| entries.next()) {
        Err(error) if error.kind() == ErrorKind::NotFound => make(folder, key)?,
        Err(error) => return Err(error.into()),
        // It cannot be swapped for another: it may be a mount point, or a shell's current folder.
        Ok(None) => fill(folder, key)?,
        Ok(Some(_)) => {
            return Err(io::Error::new(ErrorKind::AlreadyExists, "the folder is not empty").into());
        }
    }
    Database::open(folder, key.group().id())
}

/// Builds the folder under another name, and moves it into place when all of it is on disk.
fn make(folder: &Path, key: &ManagerKey) -> Result<(), Error> {
    let folder = std::path::absolute(folder)?;
    let draft = folder.with_file_name(format!(".fdgs-{}", key.group().id()));
    fs::create_dir(&draft)?;
    // Renaming replaces no folder that holds anything, whoever has come in between.
    let built = fill(&draft, key).and_then(|()| Ok(fs::rename(&draft, &folder)?));
    built.inspect_err(|_| _ = fs::remove_dir_all(&draft))?;
    Ok(folder.parent().map_or(Ok(()), sync)?)
}

/// Writes the three files. The secret key is first, so that one of two rivals claims the folder.
/// The public key is last, so that nobody learns of a group that is not whole.
fn fill(folder: &Path, key: &ManagerKey) -> Result<(), Error> {
    let secret = create_new(&folder.join(MANAGER_KEY), 0o600)?;
    let rest = || {
        write(secret, &key.to_bytes())?;
        Database::create(folder, key.group().id())?;
        write(create_new(&folder.join(GROUP_KEY), 0o666)?, &key.group().to_bytes())?;
        Ok(sync(folder)?)
    };
    rest().inspect_err(|_| {
        for name in [GROUP_KEY, database::FILE, MANAGER_KEY] {
            // The failure to report is the first, and some of these were never made.
            let _ = fs::remove_file(folder.join(name));
        }
    })
}

pub(super) fn read_keys(backend: Backend, folder: &Path) -> Result<ManagerKey, Error> {
    let open = |name| File::open(folder.join(name)).map_err(Error::Io);
    let group = open(GROUP_KEY).and_then(|file| GroupKey::read_on(backend, file));
    let group = group.map_err(|cause| blame(GROUP_KEY, cause))?;
    let key = open(MANAGER_KEY).and_then(|file| ManagerKey::read(&group, file));
    key.map_err(|cause| blame(MANAGER_KEY, cause))
}

pub(super) fn blame(name: &'static str, cause: Error) -> Error {
    Error::StoreFile { name, cause: Box::new(cause) }
}

#[cfg_attr(not(unix), expect(unused_variables, reason = "only Unix has modes"))]
fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    options.write(true).create_new(true).open(path)
}

fn write(mut file: File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

/// Puts a folder's list of names on disk, where a folder can be opened to ask for that.
fn sync(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
