//! `inspect`.

use std::path::PathBuf;

use clap::Args;
use fdgs::{Kind, Params, Summary};
use serde_json::{Map, Value};

use super::group::{DEFAULT_WAIT, Folder};
use crate::shared::draft::folder_of;
use crate::shared::{Failure, Files, print};

/// Say what a file or a group's folder is, without verifying it. It never prints a secret
#[derive(Args)]
#[command(after_help = "Example:\n  fdgs inspect m.sig")]
pub struct Inspect {
    /// Any file that fdgs wrote, a group's folder, or - for standard input
    file: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Names and values, in the order to print them.
#[derive(Default)]
struct Facts(Vec<(&'static str, Value)>);

impl Inspect {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let mut facts = Facts::default();
        let path =
            if self.file.ends_with("store.redb") { folder_of(&self.file) } else { &self.file };
        if path != "-" && path.is_dir() {
            let store = Folder { path: path.to_owned(), wait: DEFAULT_WAIT }.open(files.backend)?;
            let group = store.group();
            facts.add_kind(Kind::Store, self.json);
            facts.add("group", Some(group.id().to_string()));
            facts.add("tracer", Some(group.tracer().id().to_string()));
            facts.add_setup(group.params(), group.depth());
            facts.add("epoch", Some(store.epoch_count()));
        } else {
            let summary = files.open(&self.file, None)?.parse(|input| Summary::read(input))?;
            facts.add_kind(summary.kind, self.json);
            facts.add("version", Some(summary.version));
            facts.add("group", summary.group.map(|id| id.to_string()));
            facts.add("tracer", summary.tracer.map(|id| id.to_string()));
            if let Some((params, depth)) = &summary.setup {
                print::warn_if_weak(params, *depth);
                facts.add_setup(params, *depth);
            }
            facts.add("epoch", summary.epoch);
            facts.add("proof", summary.proof.map(|proof| proof.name()));
            facts.add("index", summary.member);
            facts.add("keys", summary.keys);
        }
        facts.print(self.json)
    }
}

impl Facts {
    fn add(&mut self, name: &'static str, value: Option<impl Into<Value>>) {
        self.0.extend(value.map(|value| (name, value.into())));
    }

    /// For scripts, a kind has a name with no spaces or apostrophes.
    fn add_kind(&mut self, kind: Kind, json: bool) {
        let name = kind.to_string();
        self.add("kind", Some(if json { name.replace("'s", "").replace(' ', "-") } else { name }));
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
