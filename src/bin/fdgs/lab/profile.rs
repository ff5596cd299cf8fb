//! `fdgs profile`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use fdgs::lab::{Operation, Profile};

use super::{Subject, keep_apart, print_json, print_text};
use crate::shared::{Failure, Files, print, progress};

#[derive(clap::Args)]
pub struct Arguments {
    /// setup, enrol, update, sign, verify, verify-many, trace, judge, deny or judge-denial
    operation: Operation,

    #[command(flatten)]
    subject: Subject,

    /// Give the signatures a scope with this quota. The proof is then slim, unless one is chosen
    #[arg(long, value_name = "N")]
    quota: Option<u32>,

    /// The flamegraph to write, or - for standard output
    #[arg(long, value_name = "FILE.svg")]
    out: PathBuf,

    /// Repeat the operation for at least this long
    #[arg(long, value_name = "S", default_value = "3", value_parser = duration)]
    seconds: Duration,

    /// Print the phases and the floor as JSON
    #[arg(long)]
    json: bool,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.1..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number from 0.1 to 3600")
}

pub fn run(arguments: Arguments, files: &mut Files) -> Result<(), Failure> {
    let Arguments { operation, subject, quota, out, seconds, json } = arguments;
    keep_apart(&[("--json", json.then_some(Path::new("-"))), ("--out", Some(&out))])?;
    let (case, file) = (subject.case(quota, files)?, files.create_text(&out)?);
    let to_stdout = file.is_standard_output();
    let spinner = progress::spinner("sampling");
    let profile = Profile::record(&case, operation, seconds)?;
    spinner.finish_and_clear();
    file.commit_with(&profile.flamegraph()?)?;
    if to_stdout {
        print::note(profile);
        Ok(())
    } else if json {
        print_json(&profile)
    } else {
        print_text(profile)
    }
}
