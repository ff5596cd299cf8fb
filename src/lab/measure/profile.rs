//! Where an operation's time goes, by sampling the stacks of all threads.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use pprof::{ProfilerGuardBuilder, flamegraph};
use serde::Serialize;

use super::phases::{phase, qualified, readable};
use super::{Case, Operation, Workload, as_text};
use crate::lab::table::{Table, xml_safe};
use crate::lab::units::{percent, seconds};
use crate::sizes::Model;
use crate::{Error, ProofSystem};

/// Samples a second of processor time, unless the kernel's clock ticks less often.
const FREQUENCY: i32 = 997;

/// A busy machine gives few samples, so the time is repeated until there are enough, within a limit.
const ENOUGH_SAMPLES: isize = 100;
const MOST_SPELLS: usize = 10;

/// Samples of one operation. It displays as a table of phases, and serialises to the same figures.
#[derive(Clone, Debug, Serialize)]
pub struct Profile {
    /// What ran.
    #[serde(serialize_with = "as_text")]
    pub(crate) operation: Operation,
    /// With which proof system.
    #[serde(serialize_with = "as_text")]
    pub(crate) proof: ProofSystem,
    /// How often.
    pub(crate) runs: usize,
    /// The mean wall-clock time of a run, the profiler's work included.
    pub(crate) mean_seconds: f64,
    /// How many stacks were sampled.
    pub(crate) samples: usize,
    /// The largest first.
    pub(crate) phases: Vec<Phase>,
    #[serde(skip)]
    title: String,
    /// How often each stack was seen, as its frames from the outermost, joined by semicolons.
    #[serde(skip)]
    stacks: BTreeMap<String, usize>,
}

/// One kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Phase {
    pub(crate) name: &'static str,
    /// Its fraction of the processor time of all threads.
    pub(crate) share: f64,
}

impl Profile {
    /// Repeats `operation` for at least `duration`, and checks its last result.
    ///
    /// The whole process is sampled, through `SIGPROF`, so only one profile can run at a time.
    pub fn record(case: &Case, operation: Operation, duration: Duration) -> Result<Self, Error> {
        Model::new(&case.params, case.depth)?.expected(operation.file(), case.proof)?;
        let mut workload = Workload::new(case)?;
        workload.run(operation)?;

        let failed = |cause: pprof::Error| Error::Lab(format!("the profiler failed: {cause}"));
        // The unwinder must not be interrupted by itself. The C library stays in, as copying counts.
        let profiler =
            ProfilerGuardBuilder::default().frequency(FREQUENCY).blocklist(&["libgcc", "vdso"]);
        let guard = profiler.build().map_err(failed)?;
        let (mut runs, mut busy, mut spells) = (0, Duration::ZERO, 0);
        let mut sampled = loop {
            let times = workload.repeat(operation, duration)?;
            (runs, busy, spells) = (runs + times.0, busy + times.1, spells + 1);
            let sampled = guard.report().build_unresolved().map_err(failed)?;
            if sampled.data.values().sum::<isize>() >= ENOUGH_SAMPLES || spells == MOST_SPELLS {
                break sampled;
            }
        };
        drop(guard);
        workload.check(operation)?;

        let (mut stacks, mut counts) = (BTreeMap::new(), BTreeMap::new());
        for (stack, count) in sampled.data.drain() {
            let stack = pprof::Frames::from(stack);
            let name = |symbol: &pprof::Symbol| qualified(symbol.name(), &symbol.filename());
            let symbols = || stack.frames.iter().flatten().map(name);
            if symbols().any(|symbol| symbol.contains("parties::untimed")) {
                continue;
            }
            let mut frames = readable(symbols());
            let phase = phase(&frames);
            frames.push(operation.name().into());
            frames.reverse();
            *stacks.entry(frames.join(";")).or_default() += count as usize;
            *counts.entry(phase).or_insert(0) += count as usize;
        }
        let samples: usize = counts.values().sum();
        if samples == 0 {
            return Err(Error::Lab("the profiler took no sample; let it run for longer".into()));
        }
        let share = |(name, count)| Phase { name, share: count as f64 / samples as f64 };
        let mut phases: Vec<Phase> = counts.into_iter().map(share).collect();
        phases.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(Self {
            operation,
            proof: case.proof,
            runs,
            mean_seconds: busy.as_secs_f64() / runs as f64,
            samples,
            phases,
            title: format!("{operation}: {case}"),
            stacks,
        })
    }

    /// The flamegraph of all threads together, as SVG.
    pub fn flamegraph(&self) -> Result<Vec<u8>, Error> {
        let lines: Vec<String> =
            self.stacks.iter().map(|(stack, count)| format!("{stack} {count}")).collect();
        let (mut options, mut svg) = (flamegraph::Options::default(), Vec::new());
        (options.title, options.hash) = (xml_safe(&self.title), true);
        flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)
            .map_err(|cause| Error::Lab(format!("cannot draw the flamegraph: {cause}")))?;
        Ok(svg)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(1, &["phase", "share", "time a run"]);
        for &Phase { name, share } in &self.phases {
            table.row([name.into(), percent(share), seconds(share * self.mean_seconds)]);
        }
        let Self { title, runs, samples, .. } = self;
        write!(
            f,
            "{title}\n{runs} runs of {}, {samples} samples\n\n{table}",
            seconds(self.mean_seconds)
        )
    }
}
