//! This build of `fdgs` against another, in turns.
//!
//! Operations are timed inside each build's own process, by its `bench --json`. Each part takes well
//! under a minute, and sets are at depth 20.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::process::Club;
use crate::{Options, Result, median, race, ratio};

/// A set with a proof system.
type Choice = (&'static str, &'static str);

const PAPER: Choice = ("lattice-128", "stern");
const COMPACT: Choice = ("lattice-128", "compact");
const SHORT: Choice = ("lp-128", "stern");
const SLIM: Choice = ("lp-128", "slim");

/// One build's `fdgs bench` of one case.
#[derive(Clone, Copy)]
struct Entry<'a> {
    program: &'a Path,
    choice: Choice,
    threads: usize,
}

pub fn stern(options: &Options) -> Result<()> {
    against(options, "sign,verify", 2, PAPER, &[PAPER, SHORT])
}

pub fn opening(options: &Options) -> Result<()> {
    against(options, "trace,judge", 2, PAPER, &[SHORT])
}

pub fn top_level(options: &Options) -> Result<()> {
    against(options, "sign,verify", 2, ("lattice-256", "stern"), &[("lp-256", "stern")])
}

pub fn short_proofs(options: &Options) -> Result<()> {
    against(options, "sign,verify", 1, COMPACT, &[COMPACT, SLIM])
}

/// All that the parts above leave out of the default set.
pub fn others(options: &Options) -> Result<()> {
    against(options, "setup,update,trace,judge", 2, COMPACT, &[COMPACT])?;
    against(
        &Options { turns: options.turns.min(3), ..options.clone() },
        "trace,judge",
        2,
        PAPER,
        &[PAPER],
    )
}

pub fn threads(options: &Options) -> Result<()> {
    for choice in [SHORT, SLIM] {
        let entries = [1, 2].map(|threads| Entry { program: &options.ours, choice, threads });
        compare(options, "sign,verify", &entries)?;
    }
    Ok(())
}

/// Peak memory and sizes, which need no turns.
pub fn memory(options: &Options) -> Result<()> {
    println!("\nPeak memory of a whole process on two threads, and expected sizes");
    let theirs = [PAPER, COMPACT].map(|choice| (options.theirs(), choice));
    let ours = [PAPER, COMPACT, SHORT, SLIM].map(|choice| (Ok(&*options.ours), choice));
    for (program, choice) in theirs.into_iter().chain(ours) {
        let entry = Entry { program: program?, choice, threads: 2 };
        let rows = entry.bench(&["--operation", "sign,verify"])?;
        let shown = json(entry.program, &["params", "show", choice.0])?;
        let [sign, verify] =
            [0, 1].map(|row| rows[row]["peak_memory_bytes"].as_f64().unwrap_or(f64::NAN) / 1e6);
        let sizes = &shown["sizes"];
        let [signature, opening, key] =
            [&sizes[choice.1]["signature"], &sizes[choice.1]["opening"], &sizes["group_key"]];
        println!(
            "  {:<40}sign {sign:5.1} MB, verify {verify:5.1} MB; matrices {:4.1} MB; \
             signature {signature} B, opening {opening} B, group key {key} B",
            entry.name(options),
            number(&shown["memory"]["group_key"])? / 1e6,
        );
    }
    Ok(())
}

/// Whole runs of `fdgs verify`.
pub fn whole(options: &Options) -> Result<()> {
    let ours = [COMPACT, SLIM].map(|choice| (&*options.ours, choice));
    let mut clubs = Vec::new();
    for (program, choice @ (set, proof)) in [(options.theirs()?, COMPACT)].into_iter().chain(ours) {
        let club = Club::new(program, set)?;
        club.sign(proof)?;
        clubs.push((Entry { program, choice, threads: 2 }, club));
    }
    let contenders = clubs.iter().map(|(entry, club)| -> crate::Contender<'_> {
        (entry.name(options), Box::new(|| club.verify(entry.choice.1)))
    });
    println!("\nfdgs verify, the whole process");
    print(&race(20 * options.turns + 1, contenders.collect())?);
    Ok(())
}

/// The other build with `theirs`, and this one with each of `ours`.
fn against(
    options: &Options,
    operations: &str,
    threads: usize,
    theirs: Choice,
    ours: &[Choice],
) -> Result<()> {
    let mut entries = vec![Entry { program: options.theirs()?, choice: theirs, threads }];
    entries.extend(ours.iter().map(|&choice| Entry { program: &options.ours, choice, threads }));
    compare(options, operations, &entries)
}

/// Times `operations` for each entry in turn, and prints each against the first.
fn compare(options: &Options, operations: &str, entries: &[Entry]) -> Result<()> {
    let mut turns = Vec::new();
    for _ in 0..options.turns {
        let rows = entries.iter().map(|entry| {
            if entries.iter().any(|other| other.threads != entry.threads) {
                crate::occupy_all_cores();
            }
            entry.bench(&["--no-memory", "--operation", operations])
        });
        turns.push(rows.collect::<Result<Vec<_>>>()?);
    }
    for (row, operation) in operations.split(',').enumerate() {
        let times = entries.iter().enumerate().map(|(place, entry)| {
            let times = turns.iter().map(|turn| number(&turn[place][row]["median_seconds"]));
            Ok((entry.name(options), times.collect::<Result<_>>()?))
        });
        println!("\n{operation}");
        print(&times.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

/// Each median, and how many times as fast as the first it is.
pub fn print(results: &[(String, Vec<f64>)]) {
    for (name, times) in results {
        let (milliseconds, speed) = (1e3 * median(times), ratio(&results[0].1, times));
        println!("  {name:<40}{milliseconds:9.2} ms {speed:6.2}x as fast");
    }
}

impl Entry<'_> {
    fn name(&self, options: &Options) -> String {
        let Self { program, choice: (set, proof), threads } = *self;
        let build = if std::ptr::eq(program, &*options.ours) { "this" } else { "other" };
        format!("{build}: {set}, {proof}, {threads} thread{}", if threads == 1 { "" } else { "s" })
    }

    /// The rows of one turn, after one run to warm up.
    fn bench(&self, more: &[&str]) -> Result<Value> {
        let ((set, proof), threads) = (self.choice, self.threads.to_string());
        let case = ["bench", set, "--proof", proof, "--threads", &threads, "--turns", "1"];
        json(self.program, &[&case[..], more].concat())
    }
}

fn json(program: &Path, arguments: &[&str]) -> Result<Value> {
    Ok(serde_json::from_slice(&crate::output(
        Command::new(program).args(arguments).arg("--json"),
    )?)?)
}

fn number(value: &Value) -> Result<f64> {
    Ok(value.as_f64().ok_or("a figure is missing from the JSON")?)
}
