//! Whole runs of `fdgs sign` and `fdgs verify`, against `openssl` merely hashing the signature.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::{Contender, Result, median, race, ratio};

const SETUP: [&str; 7] = [
    "fdgs tracer keygen --params lattice-128 --depth 20 --out tracer",
    "fdgs group init club --tracer tracer.pub",
    "fdgs member keygen --group club/group.pub --out alice",
    "fdgs group join club alice.pub",
    "fdgs group publish club",
    "fdgs group export club --out e1",
    "fdgs witness --group club/group.pub --roster e1.roster --member alice.pub --out alice.witness",
];
const SIGN: &str =
    "fdgs sign --group club/group.pub --key alice.key --witness alice.witness message";
const VERIFY: &str = "fdgs verify --group club/group.pub --epoch e1.epoch message";

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    fs::write(folder.join("message"), "hello")?;
    SETUP.iter().try_for_each(|line| time(folder, line).map(drop))?;

    let lines = [
        ("sign, Stern", format!("{SIGN} --out stern.sig")),
        ("openssl dgst -shake128", "openssl dgst -shake128 stern.sig".into()),
        ("verify, Stern", format!("{VERIFY} --signature stern.sig")),
        ("sign, compact", format!("{SIGN} --proof compact --out compact.sig")),
        ("verify, compact", format!("{VERIFY} --signature compact.sig")),
    ];
    let contender = |(name, line): (&str, String)| -> Contender<'_> {
        (name.into(), Box::new(move || time(folder, &line)))
    };
    let results = race(31, lines.map(contender).into())?;

    println!("\nWhole processes at lattice-128, depth 20, two threads");
    for (name, times) in &results {
        let (milliseconds, openssl) = (1e3 * median(times), ratio(times, &results[1].1));
        println!("  {name:<24}{milliseconds:7.1} ms {openssl:6.2}x openssl's time");
    }
    let speed_up = ratio(&results[2].1, &results[4].1);
    println!("  verifying a compact signature is {speed_up:.1}x as fast as a Stern one");
    Ok(())
}

/// The seconds that a command `line` takes to succeed in `folder`.
fn time(folder: &Path, line: &str) -> Result<f64> {
    let mut command = match line.split(' ').next() {
        Some("fdgs") => Command::new(env!("CARGO_BIN_EXE_fdgs")),
        _ => Command::new("openssl"),
    };
    command.args(line.split(' ').skip(1)).env("FDGS_THREADS", "2");
    let start = Instant::now();
    let output = command.current_dir(folder).output()?;
    if !output.status.success() {
        return Err(format!("`{line}`: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(start.elapsed().as_secs_f64())
}
