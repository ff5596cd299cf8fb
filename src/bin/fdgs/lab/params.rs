//! `fdgs params`.

use std::collections::HashSet;
use std::path::PathBuf;

use fdgs::Params;
use fdgs::lab::{Overview, Summary};
use fdgs::params::DEFAULT_DEPTH;

use super::{Format, print_json, print_text, read_set, read_sets, search};
use crate::shared::{Failure, Files, print};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List sets side by side, with their hardness and sizes
    #[command(after_help = "Example:\n  fdgs params list lp-128 my-set.toml --depth 10,20,30")]
    List {
        /// Built-in sets, or parameter files [default: all built-in sets]
        #[arg(value_name = "SET")]
        sets: Vec<PathBuf>,

        /// The depths that the figures are for
        #[arg(long, value_name = "L,…", value_delimiter = ',', default_values_t = [DEFAULT_DEPTH])]
        depth: Vec<u32>,

        #[command(flatten)]
        format: Format,
    },

    /// Work out a set's dimensions, soundness, sizes, memory and hardness
    #[command(after_help = "Example:\n  fdgs params show lattice-128 --depth 10")]
    Show {
        /// A built-in set, or a parameter file, or - for standard input
        set: PathBuf,

        /// The depth of the tree, which has room for 2^L members
        #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
        depth: u32,

        /// Give the figures of a signature in a scope with this quota
        #[arg(long, value_name = "N", conflicts_with_all = ["toml", "estimator"])]
        quota: Option<u32>,

        /// Print JSON
        #[arg(long, group = "form")]
        json: bool,

        /// Print the set as a parameter file
        #[arg(long, group = "form")]
        toml: bool,

        /// Print a Sage script that puts the set to the public lattice-estimator
        #[arg(long, group = "form")]
        estimator: bool,
    },

    /// Find the set with the smallest signature for a level, and write its file
    #[command(
        after_help = "Example:\n  fdgs params search --security 128 --scheme lindner-peikert --proof slim --margin 4 --out small.toml"
    )]
    Search(search::Arguments),
}

pub fn run(command: Command, files: &mut Files) -> Result<(), Failure> {
    match command {
        Command::List { sets, depth: depths, format } => {
            let (given, mut told) = (read_sets(&sets, &depths, files)?, HashSet::new());
            let warnings = given.iter().flat_map(|set| depths.iter().map(|&at| set.warning(at)));
            warnings.flatten().filter(|text| told.insert(text.clone())).for_each(print::warning);
            let sets = if given.is_empty() { Params::builtins() } else { given };
            format.print(&Overview::new(&sets, &depths)?, Overview::to_csv, Overview::to_latex)
        }
        Command::Show { set, depth, quota, json, toml, estimator } => {
            let params = read_set(&set, &[depth], files)?;
            let summary = Summary::with_quota(&params, depth, quota)?;
            print::warn_if_weak(&params, depth);
            if json {
                print_json(&summary)
            } else if toml {
                print_text(params.to_toml())
            } else if estimator {
                print_text(summary.hardness.estimator_call())
            } else {
                print_text(summary)
            }
        }
        Command::Search(arguments) => search::run(arguments, files),
    }
}
