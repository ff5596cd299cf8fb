//! The engine against other libraries, and against another build of itself.
//!
//! `cargo bench --bench peers -- [--against FDGS] [--this FDGS] [--turns N] [--tree-depth L] [PART…]`
//!
//! Those libraries need `python3` and `openssl`; numpy and python-flint are installed under `target/`.
//!
//! With `--against`, these parts compare that build with this one, or with the one that `--this` names.
//! Each build has 5 turns by default, or 3 in `backends` and `tree`. Both use the back end that
//! `FDGS_BACKEND` names, or else the best.
//!
//! | Part | What it compares | Threads |
//! |---|---|---|
//! | `slim`, `stern`, `compact` | Signing and verifying with that proof, on `lp-128` and `lattice-128` | 1 |
//! | `many` | The time for each slim signature of a batch, on `lp-128` | 1 |
//! | `others` | Every default operation on `lp-128`, with each proof | 2 |
//! | `backends` | Stern and slim signing and verifying on `lp-128`, on each other back end | 2 |
//! | `whole` | `fdgs verify` as a whole process | 2 |
//! | `memory` | The peak memory of signing and verifying | 2 |
//! | `tree` | `group publish`, `export` and `check`, and `witness`, in a full group of depth `--tree-depth`, by default 20. It fails if the builds write different bytes. It needs Linux, and 3 GB in the temporary folder. | 2 |
//!
//! Without `--against`, `hash`, `product` and `process` compare with other libraries, `threads` times
//! two threads against one, and `loaded` measures the resident memory of a loaded group.

mod builds;
#[path = "../common/cost.rs"]
mod cost;
mod hash;
mod library;
mod process;
mod product;
mod tree;

use std::error::Error;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use fdgs::Backend;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Something to time, which returns its own seconds.
type Contender<'a> = (String, Box<dyn FnMut() -> Result<f64> + 'a>);

/// A part's name, and what runs it.
type Part = (&'static str, fn(&Options) -> Result<()>);

/// The parts that run if none is named: without `--against`, and with it.
const LIBRARIES: &[Part] = &[
    ("hash", hash::run),
    ("product", product::run),
    ("process", process::run),
    ("threads", builds::threads),
    ("loaded", library::loaded),
];
const BUILDS: &[Part] = &[
    ("slim", builds::slim),
    ("many", builds::many),
    ("stern", builds::stern),
    ("compact", builds::compact),
    ("others", builds::others),
    ("backends", builds::backends),
    ("whole", builds::whole),
    ("memory", builds::memory),
    ("tree", tree::run),
];

#[derive(Clone)]
struct Options {
    /// The `fdgs` to time: this build's, unless `--this` names another.
    ours: PathBuf,
    theirs: Option<PathBuf>,
    /// The back end that the command takes in this environment.
    backend: Backend,
    /// The turns of each build, if they are given. Quick parts take a multiple.
    turns: Option<usize>,
    /// The depth of the full group in the part `tree`.
    tree_depth: u32,
}

impl Options {
    /// The other build, and this one.
    fn both(&self) -> Result<[&Path; 2]> {
        let theirs = self.theirs.as_deref();
        Ok([theirs.ok_or("this part needs --against, with another build's fdgs")?, &self.ours])
    }

    /// The turns of any but the slowest parts.
    fn turns(&self) -> usize {
        self.turns.unwrap_or(5)
    }
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let mut options = Options {
        ours: env!("CARGO_BIN_EXE_fdgs").into(),
        theirs: None,
        backend: std::env::var("FDGS_BACKEND").as_deref().unwrap_or("auto").parse()?,
        turns: None,
        tree_depth: 20,
    };
    let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
    let (all, mut parts) = ([LIBRARIES, BUILDS].concat(), Vec::new());
    let program =
        |path: String| std::fs::canonicalize(&path).map_err(|cause| format!("{path}: {cause}"));
    while let Some(word) = words.next() {
        let mut value = || words.next().ok_or(format!("{word} needs a value"));
        match &word[..] {
            "--against" => options.theirs = Some(program(value()?)?),
            "--this" => options.ours = program(value()?)?,
            "--turns" => options.turns = Some(value()?.parse::<NonZeroUsize>()?.get()),
            "--tree-depth" => options.tree_depth = value()?.parse()?,
            name => parts.push(*all.iter().find(|part| part.0 == name).ok_or_else(|| {
                let names: Vec<_> = all.iter().map(|part| part.0).collect();
                format!("unknown part {name:?}; choose from {}", names.join(", "))
            })?),
        }
    }
    if parts.is_empty() {
        parts.extend(if options.theirs.is_some() { BUILDS } else { LIBRARIES });
    }
    parts.iter().try_for_each(|(_, run)| run(&options))
}

/// What `command` prints, if it succeeds.
fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().map_err(|cause| format!("{command:?}: {cause}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

/// Keeps every core busy for a second. A virtual machine's host may leave two of them on one real core
/// until it has seen both at work, which would pass for poor scaling.
fn occupy_all_cores() {
    let start = Instant::now();
    rayon::broadcast(|_| while start.elapsed() < Duration::from_secs(1) {});
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Each contender's name and times. They take turns, after one to warm up, so that a machine whose
/// speed drifts slows them alike.
fn race(turns: usize, mut contenders: Vec<Contender<'_>>) -> Result<Vec<(String, Vec<f64>)>> {
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..=turns {
        for ((_, run), times) in contenders.iter_mut().zip(&mut times) {
            times.push(run()?);
        }
    }
    let names = contenders.into_iter().map(|(name, _)| name);
    Ok(names.zip(times.into_iter().map(|times| times[1..].to_vec())).collect())
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}

/// The median, over the turns, of one time divided by another.
fn ratio(numerators: &[f64], denominators: &[f64]) -> f64 {
    median(&numerators.iter().zip(denominators).map(|(a, b)| a / b).collect::<Vec<_>>())
}
