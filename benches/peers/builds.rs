//! This build of `fdgs` against another: the same cases in both, in turns.
//!
//! Operations are timed inside each build's own process, by its `bench --json`, at depth 20.

use std::path::Path;
use std::process::Command;

use fdgs::Backend;
use serde_json::Value;

use crate::process::Club;
use crate::{Contender, Options, Result, median, race};

const SETS: [&str; 2] = ["lp-128", "lattice-128"];
const PROOFS: [&str; 3] = ["stern", "compact", "slim"];
const SIGNING: &[&str] = &["sign", "verify"];

/// What `fdgs bench` is asked to time, but for the operations.
#[derive(Clone, Copy)]
struct Case {
    set: &'static str,
    proof: &'static str,
    threads: usize,
    backend: Backend,
}

/// A build, a case, and the operations to time.
type Entry<'a> = (&'a Path, Case, &'a [&'a str]);

pub fn slim(options: &Options) -> Result<()> {
    signing(options, "slim")
}

pub fn stern(options: &Options) -> Result<()> {
    signing(options, "stern")
}

pub fn compact(options: &Options) -> Result<()> {
    signing(options, "compact")
}

fn signing(options: &Options, proof: &'static str) -> Result<()> {
    heading(&format!("Signing and verifying, {proof}"));
    SETS.iter().try_for_each(|set| against(options, options.case(set, proof, 1), SIGNING))
}

/// The time for each signature of a batch. A build that cannot time one verifies them singly.
pub fn many(options: &Options) -> Result<()> {
    let (case, [theirs, ours]) = (options.case("lp-128", "slim", 1), options.both()?);
    let operations = [[batched(theirs)], [batched(ours)]];
    heading(&format!("Each of many: {} against {}", operations[1][0], operations[0][0]));
    compare(options, [(theirs, case, &operations[0]), (ours, case, &operations[1])])
}

/// Every operation on two threads.
pub fn others(options: &Options) -> Result<()> {
    heading("Every operation");
    against(options, options.case("lp-128", "slim", 2), &["setup", "update"])?;
    let operations = ["sign", "verify", "trace", "judge", "deny", "judge-denial"];
    PROOFS
        .iter()
        .try_for_each(|proof| against(options, options.case("lp-128", proof, 2), &operations))
}

/// Each back end that the other parts leave out.
pub fn backends(options: &Options) -> Result<()> {
    heading("The other back ends");
    for backend in Backend::available().into_iter().filter(|&it| it != options.backend) {
        for proof in ["stern", "slim"] {
            let options = Options { turns: options.turns.or(Some(3)), ..options.clone() };
            against(&options, Case { backend, ..options.case("lp-128", proof, 2) }, SIGNING)?;
        }
    }
    Ok(())
}

/// Whole runs of `fdgs verify`.
pub fn whole(options: &Options) -> Result<()> {
    heading("fdgs verify, the whole process");
    for (set, proof) in [("lp-128", "slim"), ("lattice-128", "compact")] {
        let clubs = options.both()?.map(|program| Club::new(program, set));
        let clubs = clubs.into_iter().collect::<Result<Vec<_>>>()?;
        clubs.iter().try_for_each(|club| club.sign(proof).map(drop))?;
        let contenders = clubs
            .iter()
            .map(|club| -> Contender<'_> { (String::new(), Box::new(|| club.verify(proof))) });
        let results = race(20 * options.turns() + 1, contenders.collect())?;
        print(&options.case(set, proof, 2).name(), &[0, 1].map(|build| results[build].1.clone()));
    }
    Ok(())
}

/// Peak memory, which needs no turns.
pub fn memory(options: &Options) -> Result<()> {
    println!("\n{:<48}{:>13}{:>13}", "Peak memory of a whole process", "other", "this");
    for case in SETS.into_iter().flat_map(|set| PROOFS.map(|proof| options.case(set, proof, 2))) {
        let peaks = |program| case.bench(program, SIGNING, &[], "peak_memory_bytes");
        let [theirs, ours] = options.both()?.map(peaks);
        for ((operation, theirs), ours) in SIGNING.iter().zip(theirs?).zip(ours?) {
            let name = format!("{}: {operation}", case.name());
            println!("  {name:<46}{:10.1} MB{:10.1} MB", theirs / 1e6, ours / 1e6);
        }
    }
    Ok(())
}

/// Two threads against one, in this build alone.
pub fn threads(options: &Options) -> Result<()> {
    columns("Two threads against one", ["one", "two"]);
    let slim = ["sign", "verify", batched(&options.ours)];
    for (proof, operations) in [("stern", SIGNING), ("slim", &slim)] {
        let entry = |threads| (&*options.ours, options.case("lp-128", proof, threads), operations);
        compare(options, [1, 2].map(entry))?;
    }
    Ok(())
}

/// The operation by which `program` verifies many signatures.
fn batched(program: &Path) -> &'static str {
    let mut probe = Command::new(program);
    probe.args(["bench", "toy", "--operation", "verify-many", "--turns", "1", "--no-memory"]);
    // Any other failure shows when `verify-many` is timed.
    let is_unknown =
        |error: Box<dyn std::error::Error>| error.to_string().contains("unknown operation");
    if crate::output(&mut probe).is_err_and(is_unknown) { "verify" } else { "verify-many" }
}

fn against(options: &Options, case: Case, operations: &[&str]) -> Result<()> {
    compare(options, options.both()?.map(|program| (program, case, operations)))
}

/// Times two entries in turns, and prints each operation of the second against the first's.
fn compare(options: &Options, entries: [Entry<'_>; 2]) -> Result<()> {
    let (_, case, operations) = entries[1];
    let mut times = vec![[Vec::new(), Vec::new()]; operations.len()];
    if case.threads > 1 {
        crate::occupy_all_cores();
    }
    for _ in 0..options.turns() {
        for (side, (program, case, operations)) in entries.into_iter().enumerate() {
            if entries[0].1.threads != entries[1].1.threads {
                crate::occupy_all_cores();
            }
            let seconds = case.bench(program, operations, &["--no-memory"], "median_seconds")?;
            times.iter_mut().zip(seconds).for_each(|(times, seconds)| times[side].push(seconds));
        }
    }
    for (operation, times) in operations.iter().zip(&times) {
        print(&format!("{}: {operation}", case.name()), times);
    }
    Ok(())
}

pub fn heading(title: &str) {
    columns(title, ["other", "this"]);
}

fn columns(title: &str, [first, second]: [&str; 2]) {
    println!("\n{title:<48}{first:>13}{second:>13}   as fast (least to most)");
}

/// Two median times, and how many times as fast the second is: the median, the least and the most
/// over the turns.
pub fn print(name: &str, [first, second]: &[Vec<f64>; 2]) {
    let ratios: Vec<_> = first.iter().zip(second).map(|(first, second)| first / second).collect();
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let most = ratios.iter().copied().fold(0.0, f64::max);
    let [first, second] = [first, second].map(|times| 1e3 * median(times));
    let ratio = median(&ratios);
    println!("  {name:<46}{first:10.3} ms{second:10.3} ms {ratio:8.2}x ({least:.2} to {most:.2})");
}

impl Options {
    fn case(&self, set: &'static str, proof: &'static str, threads: usize) -> Case {
        Case { set, proof, threads, backend: self.backend }
    }
}

impl Case {
    fn name(self) -> String {
        let Self { set, proof, threads, backend } = self;
        format!("{set}, {proof}, {threads} x {backend}")
    }

    /// One `figure` of each of `operations`, from one turn after one run to warm up.
    fn bench(
        self,
        program: &Path,
        operations: &[&str],
        more: &[&str],
        figure: &str,
    ) -> Result<Vec<f64>> {
        let mut command = Command::new(program);
        command.args(["bench", self.set, "--proof", self.proof, "--backend", self.backend.name()]);
        command.args([
            "--threads",
            &self.threads.to_string(),
            "--operation",
            &operations.join(","),
        ]);
        command.args(["--turns", "1", "--json"]).args(more);
        let rows: Vec<Value> = serde_json::from_slice(&crate::output(&mut command)?)?;
        let find = |operation: &&str| {
            let row = rows.iter().find(|row| row["operation"] == *operation);
            let found = row.and_then(|row| row[figure].as_f64());
            Ok(found.ok_or_else(|| format!("{command:?}: {operation} has no {figure}"))?)
        };
        operations.iter().map(find).collect()
    }
}
