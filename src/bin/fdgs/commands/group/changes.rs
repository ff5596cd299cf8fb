//! `group join`, `revoke` and `publish`.
//!
//! Lists are read before the store is opened, and results are printed after it is closed, so that
//! a slow pipe keeps no other command waiting.

use std::str::FromStr;
use std::time::{Duration, SystemTime};

use fdgs::{Error, Store, Validity};

use super::folder::{Access, Folder, Signing};
use crate::shared::members::{Keys, Member, MemberArgument};
use crate::shared::{Failure, Files, print, progress};

/// Where on the command line a member was named.
enum Place<'a> {
    Line(&'a Keys, usize),
    Index(u32),
}

/// How long an epoch is to last.
#[derive(Clone, Copy)]
pub struct Span {
    length: Duration,
    /// Whether it was given in months, whose `M` is easily meant for minutes.
    has_months: bool,
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let length = humantime::parse_duration(text).map_err(|error| error.to_string())?;
        Validity::from_now(length).map_err(|error| error.to_string())?;
        let mut units = text.split(|c: char| !c.is_alphabetic());
        Ok(Self { length, has_months: units.any(|unit| matches!(unit, "M" | "month" | "months")) })
    }
}

pub fn join(files: &mut Files, folder: &Folder, lists: &[Keys]) -> Result<(), Failure> {
    let (mut keys, mut places) = (Vec::new(), Vec::new());
    for source in lists {
        let list = source.read(files)?;
        keys.extend(list.keys);
        places.extend(list.lines.into_iter().map(|line| Place::Line(source, line)));
    }
    change(files, folder, "admitted", &places, |store| store.join(&keys))
}

pub fn revoke(files: &mut Files, folder: &Folder, names: &[MemberArgument]) -> Result<(), Failure> {
    let (mut members, mut places) = (Vec::new(), Vec::new());
    for name in names {
        match name {
            MemberArgument::Index(index) => {
                members.push(Member::Index(*index));
                places.push(Place::Index(*index));
            }
            MemberArgument::Keys(source) => {
                let list = source.read(files)?;
                members.extend(list.keys.into_iter().map(Member::Key));
                places.extend(list.lines.into_iter().map(|line| Place::Line(source, line)));
            }
        }
    }
    change(files, folder, "revoked", &places, |store| store.revoke(&members))
}

pub fn publish(files: &mut Files, folder: &Folder, span: Option<Span>) -> Result<(), Failure> {
    let mut store = folder.open(files, Access::Write, Signing::Yes)?;
    let before = store.status().map_err(|error| folder.blame(error))?;
    let spinner = progress::spinner("publishing");
    let epoch = match span {
        Some(span) => {
            Validity::from_now(span.length).and_then(|validity| store.publish_dated(validity))
        }
        None => store.publish(),
    };
    let epoch = epoch.map_err(|error| folder.blame(error))?;
    drop((store, spinner));
    if let Some(validity) = epoch.validity() {
        print::note(format_args!("epoch {} is valid from {validity}", epoch.number()));
    }
    if span.is_some_and(|span| span.has_months) {
        print::warning("--valid-for was given in months, of 30.44 days each; minutes are m or min");
    }
    if let Some(last) = before.validity.filter(|last| SystemTime::now() < last.issued()) {
        print::warning(format_args!(
            "this machine's clock is behind the last epoch, which was issued at {}; one of the two \
             times is wrong",
            print::time(last.issued())
        ));
    }
    if span.is_none() && before.validity.is_some() {
        print::warning("unlike the last, this epoch never expires; --valid-for gives one dates");
    }
    print::line(epoch.number()).map_err(stands)
}

/// Applies a change to the members named at `places`, and prints their indices.
fn change(
    files: &mut Files,
    folder: &Folder,
    done: &str,
    places: &[Place<'_>],
    apply: impl FnOnce(&mut Store) -> Result<Vec<u32>, Error>,
) -> Result<(), Failure> {
    let place = |position: usize| match places[position] {
        Place::Line(source, line) => format!("{source}: line {line}"),
        Place::Index(index) => format!("{}: index {index}", folder.path.display()),
    };
    let (mut store, spinner) =
        (folder.open(files, Access::Write, Signing::No)?, progress::spinner("updating the store"));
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
pub fn stands(failure: Failure) -> Failure {
    failure.next("the change itself is made; `fdgs group list` shows it")
}
