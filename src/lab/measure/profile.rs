//! Where an operation's time goes, by sampling the stacks of all threads.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::Serialize;

use super::floor::Floor;
use super::phases::{phase, readable};
use super::{Case, Operation, Workload, as_text, sampler};
use crate::lab::table::{Table, xml_safe};
use crate::lab::units::{percent, ratio, seconds};
use crate::{Error, ProofSystem};

/// Samples of one operation. It displays as tables of its phases and its floor, and serialises to the same figures.
#[derive(Clone, Debug, Serialize)]
pub struct Profile {
    /// What ran.
    #[serde(serialize_with = "as_text")]
    pub(crate) operation: Operation,
    /// With which proof system.
    #[serde(serialize_with = "as_text")]
    pub(crate) proof: ProofSystem,
    /// The quota of the signatures' scope, if they have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    quota: Option<u32>,
    /// How often.
    pub(crate) runs: usize,
    /// The mean wall-clock time of a run, the profiler's work included.
    pub(crate) mean_seconds: f64,
    /// How many stacks were sampled.
    pub(crate) samples: usize,
    /// The largest first.
    pub(crate) phases: Vec<Phase>,
    /// The work that the operation cannot avoid, and its time over that.
    floor: Floor,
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
    /// Its time over its own part of the floor, if it has one.
    time_over_floor: Option<f64>,
}

impl Profile {
    /// Repeats `operation` for at least `duration`, then for a third as long to find its time over
    /// its floor, and checks its last result.
    ///
    /// The whole process is sampled, through `SIGPROF`, so only one profile can run at a time.
    /// It is an error on any but a 64-bit Unix.
    pub fn record(case: &Case, operation: Operation, duration: Duration) -> Result<Self, Error> {
        sampler::available()?;
        case.model()?.expected(operation.file(), case.proof)?;
        let mut workload = Workload::new(case)?;
        workload.run(operation)?;

        let (mut runs, mut busy) = (0, Duration::ZERO);
        let sampled = sampler::sample(|| {
            let times = workload.repeat(operation, duration)?;
            (runs, busy) = (runs + times.len(), busy + times.iter().sum::<Duration>());
            Ok(())
        })?;
        let floor = Floor::measure(&mut workload, operation, duration / 3)?;
        workload.check(operation)?;

        let (mut stacks, mut counts) = (BTreeMap::new(), BTreeMap::new());
        for sampler::Stack { symbols, count } in sampled {
            if symbols.iter().any(|symbol| symbol.contains("parties::untimed")) {
                continue;
            }
            let mut frames = readable(symbols.into_iter());
            let phase = phase(&frames);
            frames.push(operation.name().into());
            frames.reverse();
            *stacks.entry(frames.join(";")).or_default() += count;
            *counts.entry(phase).or_insert(0) += count;
        }
        let samples: usize = counts.values().sum();
        if samples == 0 {
            return Err(Error::Lab("the profiler took no sample; let it run for longer".into()));
        }
        let share = |(name, count)| {
            let share = count as f64 / samples as f64;
            Phase { name, share, time_over_floor: floor.of_phase(name, share) }
        };
        let mut phases: Vec<Phase> = counts.into_iter().map(share).collect();
        phases.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(Self {
            operation,
            proof: case.proof,
            quota: case.quota,
            runs,
            mean_seconds: busy.as_secs_f64() / runs as f64,
            samples,
            phases,
            floor,
            title: format!("{operation}: {case}"),
            stacks,
        })
    }

    /// The flamegraph of all threads together, as SVG.
    pub fn flamegraph(&self) -> Result<Vec<u8>, Error> {
        let lines: Vec<String> =
            self.stacks.iter().map(|(stack, count)| format!("{stack} {count}")).collect();
        sampler::flamegraph(&xml_safe(&self.title), &lines)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(1, &["phase", "share", "time a run", "over its floor"]);
        for &Phase { name, share, time_over_floor } in &self.phases {
            table.row([
                name.into(),
                percent(share),
                seconds(share * self.mean_seconds),
                time_over_floor.map_or(String::new(), ratio),
            ]);
        }
        let Self { title, runs, samples, floor, .. } = self;
        write!(
            f,
            "{title}\n{runs} runs of {}, {samples} samples\n\n{table}\n{floor}",
            seconds(self.mean_seconds)
        )
    }
}
