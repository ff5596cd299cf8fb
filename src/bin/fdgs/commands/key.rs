//! `key passphrase` and `key public`: looking after a secret key.

use std::fs::File;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use fdgs::output::same_file;
use fdgs::{Error, Kind, MemberKey, SysRng, TracerKey};

use super::group::MANAGER_KEY;
use crate::shared::files::check_owner;
use crate::shared::input::name_of;
use crate::shared::output::Destination;
use crate::shared::passphrase::{self, PassphraseSource, SecretKey};
use crate::shared::{Failure, Files, key_files, print};

/// Look after a secret key
#[derive(Subcommand)]
#[command(after_help = "Example:\n  fdgs key passphrase alice.key")]
pub enum Command {
    /// Set, change or remove a key's passphrase
    #[command(after_help = "\
The new file is synced before it replaces the old one, so a kill leaves one or the other. A kill may
also leave the new file under a hidden name, which the next change removes. Of two changes at once,
the later one fails.

Examples:
  fdgs key passphrase alice.key
  fdgs key passphrase club --passphrase-file old.txt --new-passphrase-file new.txt
  fdgs key passphrase tracer.key --remove")]
    Passphrase(ChangePassphrase),

    /// Write a key's lost .pub file again
    #[command(
        after_help = "Example:\n  fdgs key public --group group.pub alice.key --out alice.pub"
    )]
    Public(RecoverPublic),
}

#[derive(Args)]
pub struct ChangePassphrase {
    /// A secret key, or a group's folder for the manager's
    key: PathBuf,

    /// Make sure first that the key is of this group
    #[arg(long, value_name = "FILE")]
    group: Option<PathBuf>,

    #[command(flatten)]
    old: PassphraseSource,

    /// Take the new passphrase from a file. For a key that has none yet, --passphrase-file will do
    #[arg(long, value_name = "FILE", help_heading = "Passphrase")]
    new_passphrase_file: Option<PathBuf>,

    /// Leave the key with no passphrase
    #[arg(long, conflicts_with = "new_passphrase_file", help_heading = "Passphrase")]
    remove: bool,
}

#[derive(Args)]
pub struct RecoverPublic {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// A member's or the tracer's secret key
    key: PathBuf,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    passphrase: PassphraseSource,
}

impl Command {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        match self {
            Self::Passphrase(command) => command.run(files),
            Self::Public(command) => command.run(files),
        }
    }
}

impl ChangePassphrase {
    fn run(self, files: &mut Files) -> Result<(), Failure> {
        let path = &if self.key.is_dir() { self.key.join(MANAGER_KEY) } else { self.key.clone() };
        let key = SecretKey::open(files, path)?;
        let metadata = path.metadata().ok().filter(|found| path != "-" && found.is_file());
        let Some(metadata) = metadata else {
            let problem = Failure::new("a key is changed in place, so it must be a file on disk");
            return Err(problem.about(name_of(path)).next("give the .key file"));
        };
        if let Some(group) = &self.group {
            check_owner(&files.group(group)?, path, key.summary.group.or(key.summary.tracer))?;
        }
        let (was_sealed, original) = (key.summary.sealed, key.file()?);
        let plain = key.unseal(files, &self.old)?;

        let done = if self.remove && !was_sealed {
            "has no passphrase, and is left as it was"
        } else if self.remove {
            replace(path, original, &plain)?;
            "has no passphrase now"
        } else {
            let file = self.new_passphrase_file.as_deref();
            let new =
                passphrase::choose(files, file.or(self.old.file().filter(|_| !was_sealed)), path)?;
            replace(path, original, &new.seal(&plain, &mut SysRng)?)?;
            "is sealed under the new passphrase; any copy of it is as it was"
        };
        print::note(format_args!("{} {done}", path.display()));
        if metadata.nlink() > 1 {
            print::warning("the key has other names, by hard links, and they are as they were");
        }
        Ok(())
    }
}

/// Gives the key at `path` another form, unless it has had one since it was read as `original`.
fn replace(path: &Path, original: File, bytes: &[u8]) -> Result<(), Failure> {
    // Rivals that read the same file take turns. Without locks, only the check below is left.
    _ = original.lock();
    let original_metadata = original.metadata()?;
    if !path.metadata().is_ok_and(|found| same_file(&found, &original_metadata)) {
        return Err(Failure::new("another command changed it meanwhile, so this one did not")
            .about(name_of(path))
            .next("run the command again, with the passphrase that the key has now"));
    }
    key_files::rewrite(path, bytes)
}

impl RecoverPublic {
    fn run(self, files: &mut Files) -> Result<(), Failure> {
        let (group, key) = (files.group(&self.group)?, SecretKey::open(files, &self.key)?);
        let blame = |error: Error| Failure::from(error).about(name_of(&self.key));
        match key.summary.kind {
            Kind::MemberKey => {
                let plain = key.unseal(files, &self.passphrase)?;
                let key = MemberKey::read(&group, &plain[..]).map_err(blame)?;
                let line = format!("{}\n", key.public()).into_bytes();
                let text = if self.destination.armor { key_files::armored(&line)? } else { line };
                files.write(&self.destination.out, &text)
            }
            Kind::TracerKey => {
                let plain = key.unseal(files, &self.passphrase)?;
                let key = TracerKey::read(group.tracer(), &plain[..]).map_err(blame)?;
                files.create(&self.destination)?.commit_with(&key.public().to_bytes())
            }
            _ => Err(Failure::new("the public half of the manager's key is the group key")
                .about(name_of(&self.key))
                .next("copy the file that was given as --group")),
        }
    }
}
