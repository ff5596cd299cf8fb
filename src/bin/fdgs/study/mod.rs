//! The commands for studying parameters.

mod bench;
mod params;
mod profile;

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use fdgs::lab::{self, Case};
use fdgs::params::DEFAULT_DEPTH;
use fdgs::{Error, Params, ProofSystem};

use crate::shared::{Failure, Files, print};

const DEFAULT_SET: &str = "lattice-128";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a group from setup to revocation, and compare the two proof systems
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
    /// Draw a flamegraph of one operation, and print its time by phase
    #[command(after_help = "Example:\n  fdgs profile sign --proof compact --out flame.svg")]
    Profile(profile::Arguments),
    /// Run one operation for `bench`, and print this process's peak memory
    #[command(hide = true)]
    MemoryProbe,
}

/// The throwaway group that a command runs.
#[derive(clap::Args)]
pub struct Subject {
    /// A built-in set, or the path of a parameter file
    #[arg(long, value_name = "SET", default_value = DEFAULT_SET)]
    params: PathBuf,

    /// The depth of the tree, which has room for 2^L members
    #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
    depth: u32,

    /// The proof system: stern or compact
    #[arg(long, value_name = "P", default_value_t)]
    proof: ProofSystem,
}

impl Subject {
    fn case(&self, files: &Files) -> Result<Case, Failure> {
        let mut case = Case::new(Params::load(&self.params)?, self.depth, self.proof);
        case.params.at_depth(case.depth)?;
        case.backend = files.backend;
        print::warn_if_weak(&case.params, case.depth);
        warn_if_unoptimised();
        Ok(case)
    }
}

pub fn run(command: Command, files: &mut Files) -> Result<(), Failure> {
    match command {
        Command::Demo(subject) => match lab::demo(&subject.case(files)?, &mut io::stdout()) {
            Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => Ok(result?),
        },
        Command::Params(command) => params::run(command),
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

fn print_json(value: &impl serde::Serialize) -> Result<(), Failure> {
    print::line(serde_json::to_string_pretty(value).map_err(Failure::new)?)
}

/// Prints text that has its own line end.
fn print_text(text: impl std::fmt::Display) -> Result<(), Failure> {
    print::stream(|out| write!(out, "{text}"))
}
