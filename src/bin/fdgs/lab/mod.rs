//! The commands for studying parameters.

mod bench;
mod folder;
mod params;
mod profile;
mod search;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use fdgs::lab::{self, Case};
use fdgs::params::{DEFAULT_DEPTH, MAX_DEPTH};
use fdgs::{Error, Params, ProofSystem};

use crate::shared::files::unusable_set;
use crate::shared::{Failure, Files, print};

const DEFAULT_SET: &str = "lattice-128";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a group from setup to revocation, hold a poll in it, and compare the proof systems
    #[command(after_help = "Example:\n  fdgs demo --params lattice-192 --depth 10")]
    Demo(Subject),
    /// List, describe or search for parameter sets
    #[command(subcommand)]
    Params(params::Command),
    /// Time operations over sets, depths, proof systems, back ends and threads
    #[command(
        after_help = "Example:\n  fdgs bench lattice-128 my-set.toml --depth 10,20 --operation sign,verify"
    )]
    Bench(bench::Sweep),
    /// Measure a set in full, and write a Markdown report with plots, data and flamegraphs
    #[command(after_help = "Example:\n  fdgs report --out reports")]
    Report(bench::Study),
    /// Draw a flamegraph of one operation, and print its time by phase and over its floor
    #[command(after_help = "Example:\n  fdgs profile sign --proof compact --out flame.svg")]
    Profile(profile::Arguments),
    /// Run one operation for `bench`, and print this process's peak memory
    #[command(hide = true)]
    MemoryProbe,
}

/// The throwaway group that a command runs.
#[derive(clap::Args)]
pub struct Subject {
    /// A built-in set, or a parameter file, or - for standard input
    #[arg(long, value_name = "SET", default_value = DEFAULT_SET)]
    params: PathBuf,

    /// The depth of the tree, which has room for 2^L members
    #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
    depth: u32,

    /// The proof system: stern, compact or slim [default: stern]
    #[arg(long, value_name = "P")]
    proof: Option<ProofSystem>,
}

/// How a command prints its rows, if not as a table for the terminal.
#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Format {
    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Print CSV
    #[arg(long)]
    csv: bool,

    /// Print a LaTeX table, which needs the package booktabs
    #[arg(long)]
    latex: bool,
}

impl Format {
    fn print<T: serde::Serialize + std::fmt::Display>(
        &self,
        rows: &T,
        csv: fn(&T) -> String,
        latex: fn(&T) -> String,
    ) -> Result<(), Failure> {
        match self {
            Self { json: true, .. } => print_json(rows),
            Self { csv: true, .. } => print_text(csv(rows)),
            Self { latex: true, .. } => print_text(latex(rows)),
            _ => print_text(rows),
        }
    }
}

impl Subject {
    fn case(&self, quota: Option<u32>, files: &mut Files) -> Result<Case, Failure> {
        let params = read_set(&self.params, &[self.depth], files)?;
        let default = if quota.is_some() { ProofSystem::Slim } else { ProofSystem::default() };
        let mut case = Case::new(params, self.depth, self.proof.unwrap_or(default));
        (case.backend, case.quota) = (files.backend, quota);
        print::warn_if_weak(&case.params, case.depth);
        warn_if_unoptimised();
        Ok(case)
    }
}

pub fn run(command: Command, files: &mut Files) -> Result<(), Failure> {
    match command {
        Command::Demo(subject) => {
            match lab::demo(&subject.case(None, files)?, &mut print::Visible(io::stdout())) {
                Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
                result => Ok(result?),
            }
        }
        Command::Params(command) => params::run(command, files),
        Command::Bench(sweep) => bench::sweep(sweep, files),
        Command::Report(study) => bench::study(study, files),
        Command::Profile(arguments) => profile::run(arguments, files),
        Command::MemoryProbe => Ok(lab::serve_memory_probe()?),
    }
}

fn warn_if_unoptimised() {
    if cfg!(debug_assertions) {
        print::warning("this is a debug build, so its times say little; build with --release");
    }
}

/// Reads a set that must work at each of `depths`. If it does not, the error names it.
fn read_set(set: &Path, depths: &[u32], files: &mut Files) -> Result<Params, Failure> {
    let params = files.params(set)?;
    for &depth in depths {
        params.at_depth(depth).map_err(|error| match depth {
            1..=MAX_DEPTH => unusable_set(set, error),
            _ => error.into(),
        })?;
    }
    Ok(params)
}

fn read_sets(sets: &[PathBuf], depths: &[u32], files: &mut Files) -> Result<Vec<Params>, Failure> {
    sets.iter().map(|set| read_set(set, depths, files)).collect()
}

/// Refuses to send two of a command's `outputs` to one place. Each comes with the option that names it.
fn keep_apart(outputs: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let place = |path: &Path| {
        let beside = || Some(path.parent()?.join(".").canonicalize().ok()?.join(path.file_name()?));
        if path == "-" { None } else { path.canonicalize().ok().or_else(beside) }
            .unwrap_or(path.into())
    };
    let given: Vec<_> =
        outputs.iter().filter_map(|&(name, path)| Some((name, place(path?)))).collect();
    for (number, (name, path)) in given.iter().enumerate() {
        if let Some((other, _)) = given[..number].iter().find(|(_, other)| other == path) {
            let place = if path == "-" { "standard output" } else { "one file" };
            let clash = Failure::new(format!("{other} and {name} cannot share {place}"));
            return Err(clash.next(format!("give {name} a file of its own")));
        }
    }
    Ok(())
}

fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print::line(serde_json::to_string_pretty(value).map_err(Failure::new)?)
}

/// Prints text that has its own line end.
fn print_text(text: impl std::fmt::Display) -> Result<(), Failure> {
    print::stream(|out| write!(out, "{text}"))
}
