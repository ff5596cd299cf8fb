//! The manager's commands.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{panic, thread};

use clap::{Args, Subcommand};
use fdgs::{Backend, Error, Kind, Registration, Store, SysRng, TracerPublicKey};
use serde_json::json;

use crate::shared::files::{Member, MemberArgument, name_of};
use crate::shared::{Failure, Files, output, print, progress};

/// The seconds that a command waits for another to leave the store.
pub const DEFAULT_WAIT: u32 = 60;

/// Manage a group: admit and revoke members, and publish epochs
#[derive(Subcommand)]
#[command(after_help = "Example:\n  fdgs group join club alice.pub && fdgs group publish club")]
pub enum Command {
    /// Found a group in a new folder, whose group.pub is its public key
    #[command(after_help = "Example:\n  fdgs group init club --tracer tracer.pub")]
    Init {
        /// The folder to make
        folder: PathBuf,

        /// The tracer's public key
        #[arg(long, value_name = "FILE")]
        tracer: PathBuf,
    },

    /// Admit members from the next epoch on, all or none, and print their indices
    #[command(after_help = "Example:\n  fdgs group join club alice.pub bob.pub")]
    Join {
        #[command(flatten)]
        folder: Folder,

        /// Files with one public key to a line, or - for standard input
        #[arg(required = true, value_name = "KEYS")]
        lists: Vec<PathBuf>,
    },

    /// Revoke members from the next epoch on, all or none, and print their indices
    #[command(after_help = "Example:\n  fdgs group revoke club bob.pub 7")]
    Revoke {
        #[command(flatten)]
        folder: Folder,

        /// Indices, files with one public key to a line, or - for standard input
        #[arg(required = true)]
        members: Vec<MemberArgument>,
    },

    /// Start an epoch with every join and revocation so far, and print its number
    #[command(after_help = "Example:\n  fdgs group publish club")]
    Publish {
        #[command(flatten)]
        folder: Folder,
    },

    /// Write NAME.epoch for verifiers, and NAME.roster for members and the tracer
    #[command(after_help = "Example:\n  fdgs group export club --epoch 1 --out e1")]
    Export {
        #[command(flatten)]
        folder: Folder,

        /// Which epoch [default: the latest]
        #[arg(long, value_name = "N")]
        epoch: Option<u64>,

        /// The name of the two files, without an ending
        #[arg(long, value_name = "NAME")]
        out: PathBuf,
    },

    /// List everyone who was ever admitted
    #[command(after_help = "Example:\n  fdgs group list club --json")]
    List {
        #[command(flatten)]
        folder: Folder,

        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
pub struct Folder {
    /// The group's folder
    #[arg(value_name = "FOLDER")]
    pub path: PathBuf,

    /// How long to wait for another command that is using the folder
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_WAIT)]
    pub wait: u32,
}

impl Command {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        match self {
            Self::Init { folder, tracer } => init(files, &folder, &tracer),
            Self::Join { folder, lists } => join(files, &folder, &lists),
            Self::Revoke { folder, members } => revoke(files, &folder, &members),
            Self::Publish { folder } => {
                let (mut store, spinner) =
                    (folder.open(files.backend)?, progress::spinner("publishing"));
                let epoch = store.publish().map_err(|error| folder.blame(error))?;
                drop(spinner);
                print::line(epoch.number()).map_err(stands)
            }
            Self::Export { folder, epoch, out } => export(files, &folder, epoch, &out),
            Self::List { folder, json } => list(&folder, &folder.open(files.backend)?, json),
        }
    }
}

impl Folder {
    /// Opens the store when its turn comes, and warns if its parameter set is weak.
    pub fn open(&self, backend: Backend) -> Result<Store, Failure> {
        silence_database_panics();
        let (start, mut told) = (Instant::now(), false);
        let store = loop {
            match Store::open_on(backend, &self.path) {
                Err(Error::StoreBusy) if start.elapsed().as_secs() < self.wait.into() => {}
                store => break store.map_err(|error| self.blame(error))?,
            }
            if !told && start.elapsed().as_secs() >= 1 {
                print::note(format_args!(
                    "waiting for another command to leave {}",
                    self.path.display()
                ));
                told = true;
            }
            thread::sleep(Duration::from_millis(25));
        };
        print::warn_if_weak(store.group().params(), store.group().depth());
        Ok(store)
    }

    pub fn blame(&self, error: Error) -> Failure {
        match error {
            // The store's own are a `StoreFile`, so this is an output's, which names itself.
            Error::Io(_) => error.into(),
            _ => Failure::from(error).about(self.path.display()),
        }
    }
}

/// The store turns redb's panics on a damaged page into errors, which are reported like any other.
fn silence_database_panics() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("redb")) {
            report(panic);
        }
    }));
}

fn init(files: &mut Files, folder: &Path, tracer: &Path) -> Result<(), Failure> {
    let backend = files.backend;
    let tracer = files
        .read(tracer, Kind::TracerPublicKey, |input| TracerPublicKey::read_on(backend, input))?;
    print::warn_if_weak(tracer.params(), tracer.depth());
    let store = Store::create(folder, &tracer, &mut SysRng).map_err(|error| {
        Failure::from(error).about(format_args!("cannot make {}", folder.display()))
    })?;
    let (id, key) = (store.group().id(), folder.join("group.pub"));
    print::note(format_args!("founded group {id}; its public key is {}", key.display()));
    Ok(())
}

// Lists are read before the store is opened, so that a slow pipe keeps no other command waiting.

fn join(files: &mut Files, folder: &Folder, lists: &[PathBuf]) -> Result<(), Failure> {
    let (mut keys, mut places) = (Vec::new(), Vec::new());
    for path in lists {
        let list = files.keys(path)?;
        keys.extend(list.keys);
        places.extend(list.lines.into_iter().map(|line| Place::Line(path, line)));
    }
    change(files, folder, "admitted", &places, |store| store.join(&keys))
}

fn revoke(files: &mut Files, folder: &Folder, arguments: &[MemberArgument]) -> Result<(), Failure> {
    let (mut members, mut places) = (Vec::new(), Vec::new());
    for argument in arguments {
        match argument {
            MemberArgument::Index(index) => {
                members.push(Member::Index(*index));
                places.push(Place::Index(*index));
            }
            MemberArgument::File(path) => {
                let list = files.keys(path)?;
                members.extend(list.keys.into_iter().map(Member::Key));
                places.extend(list.lines.into_iter().map(|line| Place::Line(path, line)));
            }
        }
    }
    change(files, folder, "revoked", &places, |store| store.revoke(&members))
}

/// Where on the command line a member was named.
enum Place<'a> {
    Line(&'a Path, usize),
    Index(u32),
}

/// Applies a change to the members named at `places`, and prints their indices.
fn change(
    files: &Files,
    folder: &Folder,
    done: &str,
    places: &[Place<'_>],
    apply: impl FnOnce(&mut Store) -> Result<Vec<u32>, Error>,
) -> Result<(), Failure> {
    let place = |position: usize| match places[position] {
        Place::Line(path, line) => format!("{}: line {line}", name_of(path)),
        Place::Index(index) => format!("{}: index {index}", folder.path.display()),
    };
    let (mut store, spinner) =
        (folder.open(files.backend)?, progress::spinner("updating the store"));
    let indices = apply(&mut store).map_err(|error| match error {
        Error::Entry { position, cause, .. } => {
            let failure = match *cause {
                Error::Repeated { first, .. } => {
                    Failure::new(format!("it is a duplicate of {}", place(first)))
                        .next("name each member once")
                }
                cause => cause.into(),
            };
            failure.about(format_args!("nobody was {done}: {}", place(position)))
        }
        _ => folder.blame(error),
    })?;
    drop((store, spinner));
    print::stream(|out| indices.iter().try_for_each(|index| writeln!(out, "{index}")))
        .map_err(stands)
}

/// For a failure to print what has been done.
fn stands(failure: Failure) -> Failure {
    failure.next("the change itself is made; `fdgs group list` shows it")
}

fn export(files: &Files, folder: &Folder, number: Option<u64>, stem: &Path) -> Result<(), Failure> {
    let [epoch_path, roster_path] = output::pair(stem, ["epoch", "roster"])?;
    let store = folder.open(files.backend)?;
    let number = number.unwrap_or(store.epoch_count().max(1));
    let (mut epoch_file, mut roster_file) =
        (files.create(&epoch_path)?, files.create(&roster_path)?);

    let bar = progress::bytes("writing the roster", None);
    let epoch = store.write_roster(number, bar.wrap_write(&mut roster_file));
    epoch_file.write_all(&epoch.map_err(|error| folder.blame(error))?.to_bytes())?;
    drop(bar);
    roster_file.commit()?;
    epoch_file.commit()?;
    print::note(format_args!(
        "wrote epoch {number} to {} and {}",
        epoch_path.display(),
        roster_path.display()
    ));
    Ok(())
}

fn list(folder: &Folder, store: &Store, json: bool) -> Result<(), Failure> {
    let (latest, mut fault) = (store.epoch_count(), None);
    print::stream(|out| {
        let (start, end) =
            if json { ("[", "\n]\n") } else { ("index  status    joined  revoked  key", "\n") };
        out.write_all(start.as_bytes())?;
        for member in store.members() {
            match member {
                Ok(member) => write_row(out, &member, latest, json)?,
                Err(error) => {
                    fault = Some(error);
                    return writeln!(out);
                }
            }
        }
        out.write_all(end.as_bytes())
    })?;
    fault.map_or(Ok(()), |error| Err(folder.blame(error)))
}

fn write_row(
    out: &mut dyn Write,
    member: &Registration,
    latest: u64,
    json: bool,
) -> io::Result<()> {
    let Registration { index, key, joined, revoked, .. } = member;
    let status = match *revoked {
        Some(revoked) if revoked <= latest => "revoked",
        Some(_) => "leaving",
        None if *joined <= latest => "active",
        None => "joining",
    };
    if json {
        let (comma, key) = (if *index == 0 { "" } else { "," }, key.to_string());
        let row = json!({ "index": index, "status": status, "joined": joined, "revoked": revoked, "key": key });
        write!(out, "{comma}\n{row}")
    } else {
        let revoked = revoked.map_or("-".to_owned(), |epoch| epoch.to_string());
        write!(out, "\n{index:<6} {status:<9} {joined:<7} {revoked:<8} {key}")
    }
}
