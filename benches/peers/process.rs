//! Whole runs of `fdgs sign` and `fdgs verify`, against `openssl` merely hashing the signature.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use tempfile::TempDir;

use crate::{Contender, Options, Result, median, output, race, ratio};

const SETUP: [&str; 6] = [
    "group init club --tracer tracer.pub",
    "member keygen --group club/group.pub --out alice",
    "group join club alice.pub",
    "group publish club",
    "group export club --out e1",
    "witness --group club/group.pub --roster e1.roster --member alice.pub --out alice.witness",
];
const SIGN: &str = "sign --group club/group.pub --key alice.key --witness alice.witness message";
const VERIFY: &str = "verify --group club/group.pub --epoch e1.epoch message";

pub fn run(options: &Options) -> Result<()> {
    let club = Club::new(&options.ours, "lattice-128")?;
    let hash = || club.time(Path::new("openssl"), "dgst -shake128 stern.sig");
    let contenders: Vec<Contender<'_>> = vec![
        ("sign, Stern".into(), Box::new(|| club.sign("stern"))),
        ("openssl dgst -shake128".into(), Box::new(hash)),
        ("verify, Stern".into(), Box::new(|| club.verify("stern"))),
        ("sign, compact".into(), Box::new(|| club.sign("compact"))),
        ("verify, compact".into(), Box::new(|| club.verify("compact"))),
    ];
    let results = race(31, contenders)?;

    println!("\nWhole processes at lattice-128, depth 20, two threads");
    for (name, times) in &results {
        let (milliseconds, openssl) = (1e3 * median(times), ratio(times, &results[1].1));
        println!("  {name:<24}{milliseconds:7.1} ms {openssl:6.2}x openssl's time");
    }
    let speed_up = ratio(&results[2].1, &results[4].1);
    println!("  verifying a compact signature is {speed_up:.1}x as fast as a Stern one");
    Ok(())
}

/// A group of one member at depth 20, in a folder of its own, that some build of `fdgs` runs.
pub struct Club<'a> {
    program: &'a Path,
    folder: TempDir,
}

impl<'a> Club<'a> {
    pub fn new(program: &'a Path, set: &str) -> Result<Self> {
        let club = Self { program, folder: tempfile::tempdir()? };
        fs::write(club.folder.path().join("message"), "hello")?;
        club.time(program, &format!("tracer keygen --params {set} --depth 20 --out tracer"))?;
        SETUP.iter().try_for_each(|line| club.time(program, line).map(drop))?;
        Ok(club)
    }

    pub fn sign(&self, proof: &str) -> Result<f64> {
        self.time(self.program, &format!("{SIGN} --proof {proof} --out {proof}.sig"))
    }

    pub fn verify(&self, proof: &str) -> Result<f64> {
        self.time(self.program, &format!("{VERIFY} --signature {proof}.sig"))
    }

    /// The seconds that `program` takes to succeed.
    fn time(&self, program: &Path, arguments: &str) -> Result<f64> {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).env("FDGS_THREADS", "2").current_dir(&self.folder);
        let start = Instant::now();
        output(&mut command)?;
        Ok(start.elapsed().as_secs_f64())
    }
}
