//! `fdgs params search`.

use std::path::{Path, PathBuf};

use fdgs::ProofSystem;
use fdgs::lab::{self, Search, Summary};
use fdgs::params::{DEFAULT_DEPTH, Scheme};

use super::{keep_apart, print_json, print_text};
use crate::shared::output::Output;
use crate::shared::{Failure, Files, print, progress};

#[derive(clap::Args)]
pub struct Arguments {
    /// The level in bits, from 8 to 256
    #[arg(long, value_name = "BITS")]
    security: u32,

    /// The depth at which the signature is to be smallest
    #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
    depth: u32,

    /// The proof system whose signature is to be smallest: stern, compact or slim
    #[arg(long, value_name = "P", default_value_t)]
    proof: ProofSystem,

    /// The encryption: regev or lindner-peikert
    #[arg(long, value_name = "S", default_value_t)]
    scheme: Scheme,

    /// The core-SVP bits by which every estimated attack must exceed what the level calls for
    #[arg(long, value_name = "BITS", default_value_t = 0.0, allow_negative_numbers = true)]
    margin: f64,

    /// The parameter file to write, or - for standard output
    #[arg(long, value_name = "FILE.toml", required_unless_present_any = ["front", "plot", "json"])]
    out: Option<PathBuf>,

    /// Show the front of size against hardness: the best set at each of several larger margins
    #[arg(long)]
    front: bool,

    /// Also draw that front
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Print JSON: the front, or else what `params show --json` prints of the set
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments, files: &Files) -> Result<(), Failure> {
    let Arguments { security, depth, proof, scheme, margin, out, front, plot, json } = arguments;
    let (out, plot) = (out.as_deref(), plot.as_deref());
    keep_apart(&[("--json", json.then_some(Path::new("-"))), ("--out", out), ("--plot", plot)])?;
    let create = |path: Option<&Path>| path.map(|path| files.create_text(path)).transpose();
    let (out, plot) = (create(out)?, create(plot)?);
    let is_stdout_taken = out.iter().chain(&plot).any(Output::is_standard_output);

    let mut search = Search::new(security, depth, proof);
    (search.scheme, search.margin) = (scheme, margin);
    let spinner = progress::spinner("searching");
    let front = (front || plot.is_some()).then(|| search.front()).transpose()?;
    let params = front.as_ref().map_or_else(|| search.best(), |front| Ok(front.best().clone()))?;
    spinner.finish_and_clear();

    let svg = front.as_ref().map(|front| front.plot()).transpose()?;
    for (file, text) in out.zip(Some(params.to_toml())).into_iter().chain(plot.zip(svg)) {
        file.commit_with(text.as_bytes())?;
    }
    print::warn_if_weak(&params, depth);
    match front {
        Some(front) if json => print_json(&front),
        Some(front) if is_stdout_taken => {
            print::note(front.to_string().trim_end());
            Ok(())
        }
        Some(front) => print_text(front),
        None if json => print_json(&Summary::new(&params, depth)?),
        None if is_stdout_taken => Ok(()),
        None => print_text(lab::overview(&[params], depth)?),
    }
}
