//! `group check` and `group catch-up`: the store against itself, and against what it has published.

use std::io::Read;
use std::path::{Path, PathBuf};

use fdgs::{CatchUp, Epoch, Error, GroupKey, Kind, Publication, Roster, Summary, Update};

use super::folder::{Access, Folder, Signing};
use crate::commands::inspect::Noting;
use crate::shared::input::name_of;
use crate::shared::{Failure, Files, print, progress};

/// The most indices that a warning spells out.
const MOST_NAMED: usize = 20;

enum Published {
    Epoch(Epoch),
    Roster(Roster),
    Update(Update),
}

impl Published {
    fn read(files: &mut Files, path: &Path, group: &GroupKey) -> Result<Self, Failure> {
        let (mut input, mut seen) = (files.open(path, None)?, Vec::new());
        let summary = input.parse(|input| Summary::read(Noting { input, seen: &mut seen }))?;
        match summary.kind {
            Kind::Epoch => {
                input.parse(|rest| Epoch::read(group, seen.chain(rest))).map(Self::Epoch)
            }
            Kind::Roster => input.into_roster(group).map(Self::Roster),
            Kind::Update => {
                input.parse(|rest| Update::read(group, seen.chain(rest))).map(Self::Update)
            }
            kind => Err(Failure::new(format!("this {kind} is no epoch, roster or update"))
                .about(input.name)
                .next("give files from `fdgs group export`")),
        }
    }

    /// Reads the files before the store is opened, so that a slow pipe keeps no other command waiting.
    fn read_all(
        files: &mut Files,
        folder: &Folder,
        paths: &[PathBuf],
    ) -> Result<Vec<Self>, Failure> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let group = folder.group(files)?;
        paths.iter().map(|path| Self::read(files, path, &group)).collect()
    }

    fn view(&self) -> Publication<'_> {
        match self {
            Self::Epoch(epoch) => epoch.into(),
            Self::Roster(roster) => roster.into(),
            Self::Update(update) => update.into(),
        }
    }
}

pub fn check(files: &mut Files, folder: &Folder, epochs: &[PathBuf]) -> Result<(), Failure> {
    let published = Published::read_all(files, folder, epochs)?;
    let (store, spinner) = (folder.read(files)?, progress::spinner("checking"));
    for (path, file) in epochs.iter().zip(&published) {
        store.check_epoch(file.view().epoch()).map_err(|error| match error {
            Error::StoreFile { .. } => folder.blame(error),
            _ => blame(path, error),
        })?;
    }
    let status =
        store.check().and_then(|()| store.status()).map_err(|error| folder.blame(error))?;
    drop((store, spinner));
    print::line(format_args!(
        "ok: the store is sound (keys: {}, epochs: {})",
        status.registered, status.epochs
    ))
}

pub fn catch_up(files: &mut Files, folder: &Folder, paths: &[PathBuf]) -> Result<(), Failure> {
    let published = Published::read_all(files, folder, paths)?;
    let mut store = folder.open(files, Access::Write, Signing::No)?;
    let spinner = progress::spinner("catching up");
    let report =
        store.catch_up(published.iter().map(Published::view)).map_err(|error| match error {
            Error::Entry { position, cause, .. } => blame(&paths[position], *cause),
            _ => folder.blame(error),
        })?;
    let latest = store.epoch_count();
    drop((store, spinner));
    tell(&report, latest);
    print::line(latest).map_err(super::changes::stands)
}

/// For a file that does not fit the store.
fn blame(path: &Path, error: Error) -> Failure {
    let failure = match error {
        Error::ConflictingEpoch(_) => Failure::new(error).next(
            "one copy of the store has published without knowing of the other; keep the one whose \
             epochs people have, or restore an older backup and run `fdgs group catch-up` first",
        ),
        _ => error.into(),
    };
    failure.about(name_of(path))
}

fn tell(CatchUp { epochs, placeholders, dropped, moved, .. }: &CatchUp, latest: u64) {
    match epochs {
        0 => return print::note("the store has all these epochs already"),
        1 => print::note(format_args!("replayed epoch {latest}")),
        _ => print::note(format_args!("replayed epochs {} to {latest}", latest - epochs + 1)),
    }
    if !placeholders.is_empty() {
        print::warning(format_args!(
            "whoever had {} joined and left within one epoch, so only a placeholder is kept: the \
             key cannot be recovered, and is not refused if it comes again",
            name(placeholders)
        ));
    }
    if !dropped.is_empty() {
        print::warning(format_args!(
            "the join of {} was queued, but is in no epoch, and so counts as revoked",
            name(dropped)
        ));
    }
    for (old, new) in moved {
        print::warning(format_args!("the key that was queued for index {old} has index {new}"));
    }
    print::note(format_args!(
        "no file shows a join or revocation that was made after epoch {latest}, so make any again"
    ));
}

fn name(indices: &[u32]) -> String {
    let named: Vec<_> = indices.iter().take(MOST_NAMED).map(u32::to_string).collect();
    match indices.len() {
        1 => format!("index {}", named[0]),
        ..=MOST_NAMED => format!("indices {}", named.join(", ")),
        count => format!("indices {} and {} more", named.join(", "), count - MOST_NAMED),
    }
}
