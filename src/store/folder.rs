//! The manager's folder: making it, and the two keys in it.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use fdgs_kernels::Backend;
use redb::{BackendError, StorageBackend};

use super::database::Database;
use super::fault::{DATABASE, blame};
use super::key::Key;
use super::lock::{Access, Locked};
use crate::{Error, GroupKey};

const GROUP_KEY: &str = "group.pub";
const MANAGER_KEY: &str = "manager.key";
/// The group key's name until the folder is whole. Whoever fills the folder holds a lock on it.
const CLAIM: &str = ".group.pub.unfinished";
/// With a group's id, the name of a new folder until it is whole.
const DRAFT: &str = ".fdgs-";

/// Makes the folder of `group`, with `secret` as the manager's key file.
pub(super) fn create(folder: &Path, group: &GroupKey, secret: &[u8]) -> Result<(), Error> {
    match names(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => make(folder, group, secret),
        Err(error) => Err(error.into()),
        // It cannot be swapped for another: it may be a mount point, or a shell's current folder.
        Ok(names) if names.is_empty() || is_unfinished(&names) => {
            sweep(&draft_beside(&folder.canonicalize()?, group));
            fill(folder, group, secret)?;
            sync(folder).map_err(Error::Unsynced)
        }
        Ok(_) => Err(not_empty()),
    }
}

/// Builds the folder under another name, and moves it into place when all of it is on disk.
fn make(folder: &Path, group: &GroupKey, secret: &[u8]) -> Result<(), Error> {
    let folder = std::path::absolute(folder)?;
    let draft = draft_beside(&folder, group);
    let parent = draft.parent().unwrap_or(&folder);
    sweep(&draft);
    fs::create_dir(&draft)?;
    let build = || {
        // Elsewhere, a folder cannot be renamed while a file in it is open.
        let _claim = Some(fill(&draft, group, secret)?).filter(|_| cfg!(unix));
        sync(&draft)?;
        // Renaming replaces no folder that holds anything, whoever has come in between.
        Ok::<_, Error>(fs::rename(&draft, &folder)?)
    };
    build().inspect_err(|_| _ = fs::remove_dir(&draft).or_else(|_| fs::remove_dir_all(&draft)))?;
    sync(parent).map_err(Error::Unsynced)
}

fn draft_beside(folder: &Path, group: &GroupKey) -> PathBuf {
    folder.with_file_name(format!("{DRAFT}{}", group.id()))
}

/// Removes the drafts beside `spare` whose makers were killed. Each is first renamed to `spare`, so
/// that no misjudged one can become a group's folder while it is being emptied.
fn sweep(spare: &Path) {
    let parent = spare.parent().unwrap_or(spare);
    for name in names(parent).unwrap_or_default() {
        let draft = parent.join(&name);
        if is_draft(&name) && is_abandoned(&draft) && fs::rename(&draft, spare).is_ok() {
            // What cannot be removed must not keep this group from its own draft.
            let _ = fs::remove_dir_all(spare).or_else(|_| fs::rename(spare, &draft));
        }
    }
}

fn is_draft(name: &OsStr) -> bool {
    let id = name.to_str().and_then(|name| name.strip_prefix(DRAFT));
    id.is_some_and(|id| id.len() == 32 && id.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

fn is_abandoned(draft: &Path) -> bool {
    let is_held = |name| {
        let lock = File::open(draft.join(name)).map(|file| Locked::new(file, Access::Read));
        matches!(lock, Ok(Err(_)))
    };
    // The claim is locked before anything is written, and later renamed.
    let is_written = |name| draft.join(name).metadata().is_ok_and(|file| file.len() > 0);
    let begun = [CLAIM, MANAGER_KEY].into_iter().any(is_written);
    begun && !is_held(CLAIM) && !is_held(GROUP_KEY)
}

/// Whether a folder with these `names` is being filled, or was when its maker was killed.
fn is_unfinished(names: &[OsString]) -> bool {
    let is_ours = |name: &OsString| [CLAIM, DATABASE, MANAGER_KEY].iter().any(|ours| name == ours);
    names.iter().any(|name| name == CLAIM) && names.iter().all(is_ours)
}

/// Writes the three files, over any that a killed maker left, and returns the claim. The secret key
/// is written as late as can be. The public key gets its name last, so that nobody learns of a group
/// that is not whole.
fn fill(folder: &Path, group: &GroupKey, secret: &[u8]) -> Result<Locked, Error> {
    // The failure to report is the first, and some of these were never made.
    let remove =
        |names: &[&str]| names.iter().for_each(|name| _ = fs::remove_file(folder.join(name)));
    let public =
        File::options().write(true).create(true).truncate(false).open(folder.join(CLAIM))?;
    let claim = Locked::new(public, Access::Write).map_err(|error| match error {
        Error::StoreBusy => not_empty(),
        error => {
            // A claim that stands beside other files is what marks them as leftovers.
            if names(folder).is_ok_and(|names| names.len() == 1) {
                remove(&[CLAIM]);
            }
            error
        }
    })?;
    if fs::exists(folder.join(GROUP_KEY))? {
        // A rival has finished since the folder was listed.
        remove(&[CLAIM]);
        return Err(not_empty());
    }
    let rest = || {
        remove(&[MANAGER_KEY, DATABASE]);
        overwrite(claim.file()?, &group.to_bytes()).map_err(io::Error::from)?;
        Database::create(folder, group.id())?;
        write_secret(&folder.join(MANAGER_KEY), secret)?;
        Ok(fs::rename(folder.join(CLAIM), folder.join(GROUP_KEY))?)
    };
    rest().inspect_err(|_| remove(&[MANAGER_KEY, DATABASE, CLAIM])).map(|()| claim)
}

pub(super) fn read_keys(backend: Backend, folder: &Path) -> Result<Key, Error> {
    let open = |name| File::open(folder.join(name)).map_err(Error::Io);
    let group = open(GROUP_KEY).and_then(|file| GroupKey::read_on(backend, file));
    let group = group.map_err(|cause| blame(GROUP_KEY, cause))?;
    let key = open(MANAGER_KEY).and_then(|file| Key::read(group, file));
    key.map_err(|cause| blame(MANAGER_KEY, cause))
}

/// Gives the manager's key another form. At every moment the name has one or the other, whole.
/// The caller holds the store's lock, and so has the draft's name to itself.
#[cfg(feature = "passphrase")]
pub(super) fn replace_secret(folder: &Path, secret: &[u8]) -> Result<(), Error> {
    let replace = || {
        let key = folder.join(MANAGER_KEY).canonicalize()?;
        // `fdgs key passphrase` names its drafts alike, and so removes this one if a kill leaves it.
        let draft = key.with_file_name(format!("{DRAFT}{MANAGER_KEY}-staged"));
        let _ = fs::remove_file(&draft);
        let steps = || {
            write_secret(&draft, secret)?;
            // Not every file system keeps modes.
            let _ = fs::set_permissions(&draft, key.metadata()?.permissions());
            fs::rename(&draft, &key)
        };
        steps().inspect_err(|_| _ = fs::remove_file(&draft)).map(|()| key)
    };
    let key = replace().map_err(|error| blame(MANAGER_KEY, Error::Io(error)))?;
    sync(key.parent().unwrap_or(folder)).map_err(Error::Unsynced)
}

fn names(folder: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}

fn not_empty() -> Error {
    io::Error::new(ErrorKind::AlreadyExists, "the folder is not empty").into()
}

fn overwrite(file: &impl StorageBackend, bytes: &[u8]) -> Result<(), BackendError> {
    file.set_len(0)?;
    file.write(0, bytes)?;
    file.sync_data()
}

fn write_secret(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create_new(true).open(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Puts a folder's list of names on disk, where a folder can be opened to ask for that.
fn sync(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
