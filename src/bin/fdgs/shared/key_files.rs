//! The files of keys, which cannot be made again, and so are synced to disk.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use fdgs::output::{self, Draft, folder_of};
use fdgs::{Armor, Error};

use super::output::{cannot_write, pair};
use super::{Failure, print};

/// The two files of a key pair, neither of which exists yet.
pub struct KeyFiles {
    secret: NewFile,
    public: NewFile,
}

struct NewFile {
    path: PathBuf,
    draft: Draft,
}

impl NewFile {
    fn start(path: PathBuf, mode: u32) -> io::Result<Self> {
        if path.symlink_metadata().is_ok() {
            let problem = "it exists, and fdgs never overwrites a key";
            return Err(cannot_write(&path, io::Error::new(ErrorKind::AlreadyExists, problem)));
        }
        let draft = Draft::start(&path, mode).map_err(|error| cannot_write(&path, error))?;
        Ok(Self { path, draft })
    }

    fn fill(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.draft.fill(bytes).map_err(|error| cannot_write(&self.path, error))
    }

    fn add(self) -> io::Result<PathBuf> {
        self.draft.add().map_err(|error| cannot_write(&self.path, error))?;
        Ok(self.path)
    }
}

impl KeyFiles {
    /// Starts `stem`.key and `stem`.pub.
    pub fn create(stem: &Path) -> Result<Self, Failure> {
        let [secret, public] = pair(stem, ["key", "pub"])?;
        Ok(Self { secret: NewFile::start(secret, 0o600)?, public: NewFile::start(public, 0o666)? })
    }

    /// Puts both keys on disk, or neither. `remark` says how the secret one is to be kept.
    pub fn commit(mut self, secret: &[u8], public: &[u8], remark: &str) -> Result<(), Failure> {
        self.secret.fill(secret)?;
        self.public.fill(public)?;
        let secret = self.secret.add()?;
        // The failure to report is the first, and a key that stays behind was never in use.
        let public = self.public.add().inspect_err(|_| _ = fs::remove_file(&secret))?;
        print::note(format_args!("wrote {} ({remark}) and {}", secret.display(), public.display()));
        sync_folder_of(&secret);
        warn_if_exposed(&secret);
        Ok(())
    }
}

/// Gives the key at `path` another form. At every moment the name has one form or the other, whole.
pub fn rewrite(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let replace = || {
        let real = path.canonicalize()?;
        // An earlier try may have left the key in a form that is no longer wanted.
        output::sweep(&real);
        let mut draft = Draft::succeeding(path)?;
        draft.fill(bytes)?;
        draft.replace().map(|()| real)
    };
    sync_folder_of(&replace().map_err(|error| cannot_write(path, error))?);
    Ok(())
}

/// A public key as armor.
pub fn armored(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let mut armor = Armor::new(Vec::new());
    armor.write_all(bytes)?;
    armor.finish()
}

/// Warns if the secret key at `path` is a file that its owner is not alone in being able to read.
pub fn warn_if_exposed(path: &Path) {
    if let Ok(found) = fs::metadata(path)
        && found.is_file()
        && found.mode() & 0o044 != 0
    {
        print::warning(format_args!(
            "others can read the secret key {} (mode {:04o}); run `chmod 600` on it, or move it to \
             a file system that keeps modes",
            path.display(),
            found.mode() & 0o777
        ));
    }
}

/// For work that is done, all but the sync that would make its name outlast a power cut.
pub fn warn_unsynced(folder: &Path, error: &io::Error) {
    print::warning(format_args!(
        "the work is done, but the folder {} could not be synced to disk: {error}; run `sync`",
        folder.display()
    ));
}

fn sync_folder_of(path: &Path) {
    if let Err(error) = output::sync_folder_of(path) {
        warn_unsynced(folder_of(path), &error);
    }
}
