//! `fdgs params`.

use std::path::PathBuf;

use fdgs::lab::{self, Summary};
use fdgs::params::DEFAULT_DEPTH;
use fdgs::{Params, ProofSystem};

use super::{print_json, print_text};
use crate::shared::{Failure, output, print, progress};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the built-in sets, with their hardness and signature sizes
    #[command(after_help = "Example:\n  fdgs params list --depth 10")]
    List {
        /// The depth that the figures are for
        #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
        depth: u32,

        /// Print an array of what `params show --json` prints
        #[arg(long)]
        json: bool,
    },

    /// Work out a set's dimensions, soundness, sizes, memory and hardness
    #[command(after_help = "Example:\n  fdgs params show lattice-128 --depth 10")]
    Show {
        /// A built-in set, or the path of a parameter file
        set: PathBuf,

        /// The depth of the tree, which has room for 2^L members
        #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
        depth: u32,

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
    #[command(after_help = "Example:\n  fdgs params search --security 128 --out small.toml")]
    Search {
        /// The level in bits, from 8 to 256
        #[arg(long, value_name = "BITS")]
        security: u32,

        /// The depth at which the signature is to be smallest
        #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
        depth: u32,

        /// The proof system whose signature is to be smallest: stern or compact
        #[arg(long, value_name = "P", default_value_t)]
        proof: ProofSystem,

        /// The parameter file to write, or - for standard output
        #[arg(long, value_name = "FILE.toml")]
        out: PathBuf,
    },
}

pub fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::List { depth, json: false } => {
            print_text(lab::overview(&Params::builtins(), depth)?)
        }
        Command::List { depth, json: true } => {
            let summaries = Params::builtins().into_iter().map(|set| Summary::new(&set, depth));
            print_json(&summaries.collect::<Result<Vec<_>, _>>()?)
        }
        Command::Show { set, depth, json, toml, estimator } => {
            let params = Params::load(set)?;
            let summary = Summary::new(&params, depth)?;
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
        Command::Search { security, depth, proof, out } => {
            let spinner = progress::spinner("searching");
            let params = lab::search(security, depth, proof)?;
            spinner.finish_and_clear();
            output::write(&out, params.to_toml().as_bytes())?;
            print::warn_if_weak(&params, depth);
            if out.as_os_str() == "-" {
                Ok(())
            } else {
                print_text(lab::overview(&[params], depth)?)
            }
        }
    }
}
