//! `inspect`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::output::folder_of;
use fdgs::{Epoch, GroupKey, Kind, Params, Summary, Update, Validity, Witness};
use serde_json::{Map, Value};

use super::group::Folder;
use crate::shared::files::check_owner;
use crate::shared::input::Input;
use crate::shared::key_files::warn_if_exposed;
use crate::shared::{Failure, Files, print};

/// Say what a file or a group's folder is, without verifying it. It never prints a secret
#[derive(Args)]
#[command(after_help = "Example:\n  fdgs inspect m.sig")]
pub struct Inspect {
    /// Any file that fdgs wrote, a group's folder, or - for standard input
    file: PathBuf,

    /// The group's public key, which the file must belong to. An epoch, roster, witness or update is
    /// then verified whole, and its root is shown
    #[arg(long, value_name = "FILE")]
    group: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Names and values, in the order to print them.
struct Facts(Vec<(&'static str, Value)>);

impl Inspect {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let path =
            if self.file.ends_with("store.redb") { folder_of(&self.file) } else { &self.file };
        let group = self.group.as_ref().map(|path| files.group(path)).transpose()?;
        let facts = if path != "-" && path.is_dir() {
            self.of_folder(files, path, group.as_ref())?
        } else {
            self.of_file(files, group.as_ref())?
        };
        facts.print(self.json)
    }

    fn of_folder(
        &self,
        files: &mut Files,
        path: &Path,
        owner: Option<&GroupKey>,
    ) -> Result<Facts, Failure> {
        let folder = Folder::at(path);
        let (store, mut facts) = (folder.read(files)?, Facts::of(Kind::Store, self.json));
        let (group, status) = (store.group(), store.status().map_err(|e| folder.blame(e))?);
        owner.map(|owner| check_owner(owner, path, Some(group.id()))).transpose()?;
        facts.add("group", Some(group.id().to_string()));
        facts.add("tracer", Some(group.tracer().id().to_string()));
        facts.add_setup(group.params(), group.depth());
        facts.add("epoch", Some(status.epochs));
        facts.add_dates(status.validity);
        facts.add("members", Some(status.members));
        facts.add("joining", Some(status.joining));
        facts.add("leaving", Some(status.leaving));
        facts.add("free", Some(status.free));
        facts.add("sealed", store.is_sealed().then_some(true));
        Ok(facts)
    }

    fn of_file(&self, files: &mut Files, group: Option<&GroupKey>) -> Result<Facts, Failure> {
        let (mut input, mut seen) = (files.open(&self.file, None)?, Vec::new());
        let summary = input.parse(|input| match group {
            Some(_) => Summary::read(Noting { input, seen: &mut seen }),
            None => Summary::read(input),
        })?;
        let mut facts = Facts::of(summary.kind, self.json);
        facts.add("version", Some(summary.version));
        facts.add("group", summary.group.map(|id| id.to_string()));
        facts.add("tracer", summary.tracer.map(|id| id.to_string()));
        if let Some((params, depth)) = &summary.setup {
            files.vet(&self.file, params, *depth)?;
            facts.add_setup(params, *depth);
        }
        facts.add("epoch", summary.epoch);
        facts.add_dates(summary.validity);
        let mut root = summary.root;
        if let Some(group) = group {
            match facts.verify(group, summary.kind, &seen, input)? {
                Some(epoch) => root = Some(epoch.root().to_vec()),
                None => check_owner(group, &self.file, summary.group.or(summary.tracer))?,
            }
        } else if summary.kind == Kind::Epoch && root.is_none() {
            print::warning("no epoch has this length, so it is damaged and shows no root");
        }
        let hex = |root: Vec<u8>| root.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        facts.add("root", root.map(hex));
        facts.add("proof", summary.proof.map(|proof| proof.name()));
        facts.add("scoped", summary.scoped.then_some(true));
        facts.add("statement", summary.statement.map(|id| id.to_string()));
        facts.add("index", summary.member);
        facts.add("keys", summary.keys);
        facts.add("sealed", summary.sealed.then_some(true));
        if summary.kind.is_secret() {
            warn_if_exposed(&self.file);
        }
        Ok(facts)
    }
}

/// Keeps what it reads, since a pipe cannot be read again. A summary reads no secret.
pub(super) struct Noting<'a> {
    pub(super) input: &'a mut Input,
    pub(super) seen: &'a mut Vec<u8>,
}

impl Read for Noting<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.input.read(bytes).inspect(|&len| self.seen.extend(&bytes[..len]))
    }
}

impl Facts {
    /// For scripts, a kind has a name with no spaces or apostrophes.
    fn of(kind: Kind, json: bool) -> Self {
        let name = kind.to_string();
        let name = if json { name.replace("'s", "").replace(' ', "-") } else { name };
        Self(vec![("kind", name.into())])
    }

    /// Reads a file that holds an epoch as the `kind` that it claims to be, and returns that epoch.
    /// The file is what has been `seen`, and then the rest of `input`.
    fn verify(
        &mut self,
        group: &GroupKey,
        kind: Kind,
        seen: &[u8],
        mut input: Input,
    ) -> Result<Option<Epoch>, Failure> {
        Ok(Some(match kind {
            Kind::Epoch => input.parse(|rest| Epoch::read(group, seen.chain(rest)))?,
            Kind::Witness => {
                input.parse(|rest| Witness::read(group, seen.chain(rest)))?.epoch().clone()
            }
            Kind::Update => {
                let update = input.parse(|rest| Update::read(group, seen.chain(rest)))?;
                self.add("since", Some(update.since()));
                self.add("changes", Some(update.changes()));
                update.epoch().clone()
            }
            Kind::Roster => {
                let (name, roster) = (input.name.clone(), input.into_roster(group)?);
                roster.check().map_err(|error| Failure::from(error).about(name))?;
                self.add("members", Some(roster.member_count()));
                roster.epoch().clone()
            }
            _ => return Ok(None),
        }))
    }

    fn add(&mut self, name: &'static str, value: Option<impl Into<Value>>) {
        self.0.extend(value.map(|value| (name, value.into())));
    }

    fn add_dates(&mut self, validity: Option<Validity>) {
        self.add("issued", validity.map(|validity| print::time(validity.issued())));
        self.add("expires", validity.map(|validity| print::time(validity.expires())));
    }

    fn add_setup(&mut self, params: &Params, depth: u32) {
        self.add("params", Some(params.name()));
        self.add("security", Some(params.security()));
        self.add("depth", Some(depth));
    }

    fn print(self, json: bool) -> Result<(), Failure> {
        if json {
            let object: Map<_, _> =
                self.0.into_iter().map(|(name, value)| (name.into(), value)).collect();
            return print::line(Value::Object(object));
        }
        print::stream(|out| {
            self.0.iter().try_for_each(|(name, value)| match value {
                Value::String(text) => writeln!(out, "{name:<9} {text}"),
                number => writeln!(out, "{name:<9} {number}"),
            })
        })
    }
}
