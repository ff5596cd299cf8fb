//! `inspect`.

use std::path::{Path, PathBuf};

use clap::Args;
use fdgs::{Epoch, Kind, Params, Summary, Validity};
use serde_json::{Map, Value};

use super::group::Folder;
use crate::shared::draft::folder_of;
use crate::shared::key_files::warn_if_exposed;
use crate::shared::{Failure, Files, print};

/// Say what a file or a group's folder is, without verifying it. It never prints a secret
#[derive(Args)]
#[command(after_help = "Example:\n  fdgs inspect m.sig")]
pub struct Inspect {
    /// Any file that fdgs wrote, a group's folder, or - for standard input
    file: PathBuf,

    /// The group's public key, to verify an epoch, roster, witness or update and show its root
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
        let facts = if path != "-" && path.is_dir() {
            self.of_folder(files, path)?
        } else {
            self.of_file(files)?
        };
        facts.print(self.json)
    }

    fn of_folder(&self, files: &mut Files, path: &Path) -> Result<Facts, Failure> {
        let folder = Folder::at(path);
        let (store, mut facts) = (folder.read(files)?, Facts::of(Kind::Store, self.json));
        let (group, status) = (store.group(), store.status().map_err(|e| folder.blame(e))?);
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

    fn of_file(&self, files: &mut Files) -> Result<Facts, Failure> {
        let summary = files.open(&self.file, None)?.parse(|input| Summary::read(input))?;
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
        let root = match &self.group {
            Some(group) => {
                Some(self.verify(files, group, summary.kind, &mut facts)?.root().to_vec())
            }
            None => summary.root,
        };
        let hex = |root: Vec<u8>| root.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
        facts.add("root", root.map(hex));
        facts.add("proof", summary.proof.map(|proof| proof.name()));
        facts.add("index", summary.member);
        facts.add("keys", summary.keys);
        facts.add("sealed", summary.sealed.then_some(true));
        if summary.kind.is_secret() {
            warn_if_exposed(&self.file);
        }
        Ok(facts)
    }

    /// Reads the file again as the `kind` that it claims to be, and returns its epoch.
    fn verify(
        &self,
        files: &mut Files,
        group: &Path,
        kind: Kind,
        facts: &mut Facts,
    ) -> Result<Epoch, Failure> {
        let (group, path) = (files.group(group)?, &self.file);
        Ok(match kind {
            Kind::Roster => files.roster(path, &group)?.epoch().clone(),
            Kind::Witness => files.witness(path, &group)?.epoch().clone(),
            Kind::Update => {
                let update = files.update(path, &group)?;
                facts.add("since", Some(update.since()));
                facts.add("changes", Some(update.changes()));
                update.epoch().clone()
            }
            _ => files.epoch(path, &group)?,
        })
    }
}

impl Facts {
    /// For scripts, a kind has a name with no spaces or apostrophes.
    fn of(kind: Kind, json: bool) -> Self {
        let name = kind.to_string();
        let name = if json { name.replace("'s", "").replace(' ', "-") } else { name };
        Self(vec![("kind", name.into())])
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
