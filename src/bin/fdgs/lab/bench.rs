//! `fdgs bench` and `fdgs report`.

use std::path::PathBuf;

use fdgs::lab::{Baseline, Bench, Operation, Progress, Report, Results};
use fdgs::params::DEFAULT_DEPTH;
use fdgs::{Backend, Error, ProofSystem};

use super::folder::Folder;
use super::{DEFAULT_SET, Format, read_sets, warn_if_unoptimised};
use crate::MAX_THREADS;
use crate::shared::{Failure, Files, print, progress};

const STUDIED: [&str; 6] =
    [DEFAULT_SET, "lp-128", "lattice-192", "lp-192", "lattice-256", "lp-256"];

#[derive(clap::Args)]
pub struct Sweep {
    /// Built-in sets, or parameter files, or - for standard input
    #[arg(value_name = "SET", default_value = DEFAULT_SET)]
    sets: Vec<PathBuf>,

    /// The depths
    #[arg(long, value_name = "L,…", value_delimiter = ',', default_values_t = [DEFAULT_DEPTH])]
    depth: Vec<u32>,

    /// The proof systems: stern, compact, slim [default: stern,compact; with a quota, slim]
    #[arg(long, value_name = "P,…", value_delimiter = ',')]
    proof: Vec<ProofSystem>,

    /// The quotas of the signatures' scope; none stands for no scope [default: none]
    #[arg(long, value_name = "N,…", value_delimiter = ',', value_parser = quota)]
    quota: Vec<Option<u32>>,

    /// setup, enrol, update, sign, verify, verify-many, trace, judge, deny, judge-denial [default:
    /// all but enrol and verify-many]
    #[arg(long, value_name = "OP,…", value_delimiter = ',')]
    operation: Vec<Operation>,

    /// Stern piece lengths to try in place of each set's own
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    piece: Vec<usize>,

    // These two take the place of the global options, whose names and value types they must have.
    /// The instruction sets: auto, scalar, avx2, avx512 or neon [default: auto]
    #[arg(long, env = "FDGS_BACKEND", help_heading = "Machine", value_name = "B,…")]
    #[arg(value_delimiter = ',')]
    backend: Vec<Backend>,

    /// The numbers of threads [default: one for each core]
    #[arg(long, env = "FDGS_THREADS", help_heading = "Machine", value_name = "N,…")]
    #[arg(value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Vec<u16>,

    /// Try every back end that this CPU has, whatever --backend says
    #[arg(long, help_heading = "Machine")]
    all_backends: bool,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    format: Format,

    /// What an earlier `bench --json` printed, to compare each row with
    #[arg(long, value_name = "OLD.json")]
    baseline: Option<PathBuf>,

    /// Also write index.html, one self-contained page of tables and plots, and each plot, in this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,

    /// Add flamegraphs of signing and verifying to the report
    #[arg(long, requires = "report")]
    flamegraphs: bool,
}

#[derive(clap::Args)]
pub struct Study {
    /// The set to study in full, then others to compare it with
    #[arg(value_name = "SET", default_values = STUDIED)]
    sets: Vec<PathBuf>,

    /// The depth of most measurements
    #[arg(long, value_name = "L", default_value_t = DEFAULT_DEPTH)]
    depth: u32,

    #[command(flatten)]
    effort: Effort,

    /// The folder to write README.md and its files in
    #[arg(long, value_name = "DIR", default_value = "reports")]
    out: PathBuf,
}

#[derive(clap::Args)]
struct Effort {
    /// How many timed turns each case gets, after one run to warm up
    #[arg(long, value_name = "N", default_value_t = 5)]
    turns: usize,

    /// Leave out peak memory, which costs one more run of each operation
    #[arg(long)]
    no_memory: bool,
}

fn quota(text: &str) -> Result<Option<u32>, &'static str> {
    (text != "none").then(|| text.parse()).transpose().map_err(|_| "give a number, or none")
}

impl Effort {
    fn bench(
        &self,
        sets: &[PathBuf],
        depths: Vec<u32>,
        files: &mut Files,
    ) -> Result<Bench, Failure> {
        let mut bench = Bench::new(read_sets(sets, &depths, files)?, depths);
        (bench.backends, bench.turns) = (vec![files.backend], self.turns);
        if !self.no_memory {
            bench.memory_probe = vec![std::env::current_exe()?.into(), "memory-probe".into()];
        }
        Ok(bench)
    }
}

pub fn sweep(sweep: Sweep, files: &mut Files) -> Result<(), Failure> {
    let mut bench = sweep.effort.bench(&sweep.sets, sweep.depth, files)?;
    let baseline =
        sweep.baseline.map(|path| files.open(&path, None)?.parse(|old| Baseline::read(old)));
    let baseline = baseline.transpose()?;
    bench.pieces = sweep.piece;
    if sweep.quota.iter().any(Option::is_some) {
        bench.proofs = vec![ProofSystem::Slim];
    }
    choose(&mut bench.proofs, sweep.proof);
    choose(&mut bench.quotas, sweep.quota);
    choose(&mut bench.operations, sweep.operation);
    choose(
        &mut bench.backends,
        if sweep.all_backends { Backend::available() } else { sweep.backend },
    );
    choose(&mut bench.threads, sweep.threads.into_iter().map(usize::from).collect());
    warn(&bench);
    let folder =
        sweep.report.map(|path| Folder::open(path, "index.html", "--report", files)).transpose()?;

    let mut results = with_bar(|progress| bench.run(progress))?;
    if let Some(baseline) = baseline {
        baseline.compare(&mut results).iter().for_each(print::warning);
    }
    sweep.format.print(&results, Results::to_csv, Results::to_latex)?;
    let Some(folder) = folder else { return Ok(()) };
    let page = if sweep.flamegraphs { Report::page_with_flamegraphs } else { Report::page };
    folder.save(&with_bar(|progress| page(&bench, &results, progress))?, files)
}

pub fn study(study: Study, files: &mut Files) -> Result<(), Failure> {
    let mut bench = study.effort.bench(&study.sets, vec![study.depth], files)?;
    bench.proofs = ProofSystem::ALL.into();
    warn(&bench);
    let folder = Folder::open(study.out, "README.md", "--out", files)?;
    folder.save(&with_bar(|progress| Report::study(&bench, progress))?, files)
}

/// Replaces a default with what the user has `chosen`, if anything.
fn choose<T>(default: &mut Vec<T>, chosen: Vec<T>) {
    if !chosen.is_empty() {
        *default = chosen;
    }
}

fn warn(bench: &Bench) {
    bench.warnings().iter().for_each(print::warning);
    warn_if_unoptimised();
}

fn with_bar<T>(
    work: impl FnOnce(&mut dyn FnMut(Progress<'_>)) -> Result<T, Error>,
) -> Result<T, Error> {
    let bar = progress::steps("setting up", 1);
    let result = work(&mut |Progress { done, total, label, .. }| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.set_message(fdgs::visible(label).into_owned());
    });
    bar.finish_and_clear();
    result
}
