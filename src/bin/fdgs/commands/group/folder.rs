//! The group's folder: founding it, and opening it when its turn comes.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use clap::Args;
use fdgs::output::folder_of;
use fdgs::{Backend, Error, GroupKey, Kind, Store, Summary, SysRng, TracerPublicKey};

use crate::shared::key_files::{self, warn_if_exposed};
use crate::shared::passphrase::PassphraseSource;
use crate::shared::{Failure, Files, print};

/// The seconds that a command waits for another to leave the store.
const DEFAULT_WAIT: u32 = 60;

const GROUP_KEY: &str = "group.pub";
pub const MANAGER_KEY: &str = "manager.key";

#[derive(Args)]
pub struct Init {
    /// The folder to make
    folder: PathBuf,

    /// The tracer's public key
    #[arg(long, value_name = "FILE")]
    tracer: PathBuf,

    /// Write group.pub as text that survives mail and chat
    #[arg(long)]
    armor: bool,

    #[command(flatten)]
    passphrase: PassphraseSource,
}

#[derive(Args)]
pub struct Folder {
    /// The group's folder
    #[arg(value_name = "FOLDER")]
    pub path: PathBuf,

    /// How long to wait for another command that is using the folder
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_WAIT)]
    wait: u32,

    #[command(flatten)]
    passphrase: PassphraseSource,
}

#[derive(Clone, Copy)]
pub enum Access {
    Read,
    Write,
}

/// Whether a command needs the manager's key.
#[derive(Clone, Copy, PartialEq)]
pub enum Signing {
    No,
    Yes,
}

impl Init {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let (backend, folder) = (files.backend, &self.folder);
        let read = |input: &mut _| TracerPublicKey::read_on(backend, input);
        let tracer = files.read(&self.tracer, Kind::TracerPublicKey, read)?;
        files.vet(&self.tracer, tracer.params(), tracer.depth())?;
        let (secret, public) = (folder.join(MANAGER_KEY), folder.join(GROUP_KEY));
        let store = match self.passphrase.for_new(files, &secret)? {
            Some(passphrase) => Store::create_sealed(folder, &tracer, &passphrase, &mut SysRng),
            None => Store::create(folder, &tracer, &mut SysRng),
        };
        let group = match store {
            Ok(store) => store.group().clone(),
            Err(Error::Unsynced(error)) => {
                key_files::warn_unsynced(folder_of(folder), &error);
                files.read(&public, Kind::GroupKey, |input| GroupKey::read_on(backend, input))?
            }
            Err(error) => {
                let subject = format!("cannot make {}", folder.display());
                return Err(Failure::from(error).about(subject));
            }
        };
        let (id, name) = (group.id(), public.display());
        print::note(format_args!("founded group {id}; its public key is {name}"));
        if self.passphrase.is_given() {
            print::note(format_args!("{} is sealed under the passphrase", secret.display()));
        }
        warn_if_exposed(&secret);
        if self.armor {
            key_files::rewrite(&public, &key_files::armored(&group.to_bytes())?).map_err(
                |failure| failure.next("the group itself is founded; see `fdgs armor --help`"),
            )?;
        }
        Ok(())
    }
}

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), wait: DEFAULT_WAIT, passphrase: PassphraseSource::default() }
    }

    /// Reads the group's public key, without waiting for the store.
    pub fn group(&self, files: &mut Files) -> Result<GroupKey, Failure> {
        let backend = files.backend;
        files
            .read(&self.path.join(GROUP_KEY), Kind::GroupKey, |key| GroupKey::read_on(backend, key))
    }

    /// Opens the store for reading only, beside any other readers.
    pub fn read(&self, files: &mut Files) -> Result<Store, Failure> {
        self.open(files, Access::Read, Signing::No)
    }

    /// Opens the store when its turn comes, and vets its parameter set.
    ///
    /// A sealed key is unlocked if it is to sign, or if a passphrase is given anyway. That is asked
    /// for first, so that nobody waits while it is typed.
    pub fn open(
        &self,
        files: &mut Files,
        access: Access,
        signing: Signing,
    ) -> Result<Store, Failure> {
        let key = self.path.join(MANAGER_KEY);
        // What is wrong with the file is for the store to say.
        let is_sealed =
            || File::open(&key).is_ok_and(|file| Summary::read(file).is_ok_and(|key| key.sealed));
        let passphrase = ((signing == Signing::Yes || self.passphrase.is_given()) && is_sealed())
            .then(|| self.passphrase.for_sealed(files, &key.display().to_string()))
            .transpose()?;

        let mut store = self.wait_for(files.backend, access)?;
        files.vet(&self.path, store.group().params(), store.group().depth())?;
        warn_if_exposed(&key);
        if let Some(passphrase) = passphrase {
            passphrase.open(|it| store.unlock(it), |error| self.blame(error))?;
        }
        Ok(store)
    }

    fn wait_for(&self, backend: Backend, access: Access) -> Result<Store, Failure> {
        let (start, mut told) = (Instant::now(), false);
        loop {
            let store = match access {
                Access::Read => Store::open_read_only_on(backend, &self.path),
                Access::Write => Store::open_on(backend, &self.path),
            };
            match store {
                Err(Error::StoreBusy) if start.elapsed().as_secs() < self.wait.into() => {}
                store => return store.map_err(|error| self.blame(error)),
            }
            if !told && start.elapsed().as_secs() >= 1 {
                print::note(format_args!(
                    "waiting for another command to leave {}",
                    self.path.display()
                ));
                told = true;
            }
            thread::sleep(Duration::from_millis(25));
        }
    }

    pub fn blame(&self, error: Error) -> Failure {
        match error {
            // The store's own are a `StoreFile`, so this is an output's, which names itself.
            Error::Io(_) => error.into(),
            _ => Failure::from(error).about(self.path.display()),
        }
    }
}
