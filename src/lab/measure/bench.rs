//! Sweeps. The cases take turns, so that a machine whose speed drifts slows them all alike.

use std::ffi::OsString;
use std::time::{Duration, Instant};

use super::results::Samples;
use super::spool::MEMORY_LIMIT;
use super::{Case, Measurement, Operation, Results, Workload, memory};
use crate::sizes::Model;
use crate::{Backend, Error, Kind, Params, ProofSystem};

/// A case repeats a fast operation until its turn has lasted this long, or [`MOST_PER_TURN`] times.
const TURN: Duration = Duration::from_millis(120);
const MOST_PER_TURN: usize = 40;

/// Every combination of some sets, depths, proof systems, back ends and numbers of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// The parameter sets.
    pub sets: Vec<Params>,
    /// The depths.
    pub depths: Vec<u32>,
    /// The proof systems. One that a set does not allow is left out, with a [warning](Self::warnings).
    pub proofs: Vec<ProofSystem>,
    /// The back ends.
    pub backends: Vec<Backend>,
    /// The numbers of threads.
    pub threads: Vec<usize>,
    /// What to time.
    pub operations: Vec<Operation>,
    /// How many timed turns each case gets, after one run to warm up.
    pub turns: usize,
    /// A program and its arguments that call [`serve_memory_probe`](super::serve_memory_probe). If
    /// it is empty, peak memory is not measured.
    pub memory_probe: Vec<OsString>,
}

/// How far a sweep has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The turns that are over.
    pub done: usize,
    /// All turns of this sweep.
    pub total: usize,
    /// What is about to run.
    pub label: &'a str,
}

impl Bench {
    /// Both proof systems and every operation but `enrol`, on the best back end and as many threads
    /// as the current rayon pool has.
    pub fn new(sets: Vec<Params>, depths: Vec<u32>) -> Self {
        let operations = Operation::ALL.iter().copied().filter(|&each| each != Operation::Enrol);
        Self {
            sets,
            depths,
            proofs: ProofSystem::ALL.into(),
            backends: vec![Backend::best()],
            threads: vec![rayon::current_num_threads()],
            operations: operations.collect(),
            turns: 5,
            memory_probe: Vec::new(),
        }
    }

    /// What to tell the user first: which sets are weak, and which cases are left out.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for case in self.combinations() {
            let name = case.params.name();
            let usable = case.params.at_depth(case.depth).is_ok();
            let refusal = self.allows(&case).err().filter(|_| usable);
            let refusal = refusal.map(|why| format!("{name} has no {} proof: {why}", case.proof));
            warnings.extend(case.params.warning(case.depth).into_iter().chain(refusal));
        }
        distinct(&warnings)
    }

    /// Measures every case. A proof that is timed is also checked, and any failure ends the sweep.
    pub fn run(&self, progress: &mut dyn FnMut(Progress<'_>)) -> Result<Results, Error> {
        let (cases, stages) = (self.cases()?, self.stages());
        let (mut done, total) = (0, cases.len() * stages.len() * (self.turns + 1));
        let mut rows = Vec::new();
        for cases in batches(&cases)? {
            let mut workloads = cases.iter().map(Workload::new).collect::<Result<Vec<_>, _>>()?;
            let mut measured = vec![Vec::new(); cases.len()];
            for stage in &stages {
                let mut samples: Vec<[Samples; 2]> =
                    cases.iter().map(|_| Default::default()).collect();
                for turn in 0..=self.turns {
                    for ((case, workload), samples) in
                        cases.iter().zip(&mut workloads).zip(&mut samples)
                    {
                        progress(Progress { done, total, label: &format!("{}: {case}", stage[0]) });
                        self.take_turn(workload, stage, turn == 0, samples)?;
                        done += 1;
                    }
                }
                for ((case, samples), measured) in cases.iter().zip(samples).zip(&mut measured) {
                    let asked = stage
                        .iter()
                        .zip(samples)
                        .filter(|(each, _)| self.operations.contains(each));
                    for (&operation, samples) in asked {
                        measured.push(Measurement::new(case, operation, &samples)?);
                    }
                }
            }
            rows.extend(measured.into_iter().flatten());
        }
        Ok(Results { rows })
    }

    /// Runs the operations of a `stage`: once to warm up and to find their peaks, or else timed.
    fn take_turn(
        &self,
        workload: &mut Workload,
        stage: &[Operation],
        warm_up: bool,
        samples: &mut [Samples; 2],
    ) -> Result<(), Error> {
        let start = Instant::now();
        for _ in 0..MOST_PER_TURN {
            for (&operation, samples) in stage.iter().zip(&mut *samples) {
                let run = workload.run(operation)?;
                if !warm_up {
                    samples.runs.push(run);
                } else if self.operations.contains(&operation) {
                    samples.warm_up = run.elapsed;
                    samples.peak = memory::probe(&self.memory_probe, &workload.state, operation)?;
                }
            }
            if warm_up || start.elapsed() >= TURN {
                break;
            }
        }
        Ok(())
    }

    /// The operations in the order of running. One that writes a proof has its checker beside it.
    fn stages(&self) -> Vec<Vec<Operation>> {
        let mut stages: Vec<Vec<Operation>> = Vec::new();
        for &operation in Operation::ALL.iter().filter(|each| self.operations.contains(each)) {
            if !stages.last().is_some_and(|stage| stage.contains(&operation)) {
                stages.push([operation].into_iter().chain(operation.checker()).collect());
            }
        }
        stages
    }

    fn combinations(&self) -> Vec<Case> {
        let mut cases = Vec::new();
        for params in &self.sets {
            for &depth in &self.depths {
                for &backend in &self.backends {
                    for &threads in &self.threads {
                        let case = |&proof| Case {
                            params: params.clone(),
                            depth,
                            proof,
                            backend,
                            threads,
                        };
                        cases.extend(self.proofs.iter().map(case));
                    }
                }
            }
        }
        distinct(&cases)
    }

    /// Whether the case's proof system can do every operation that is asked for.
    fn allows(&self, case: &Case) -> Result<(), Error> {
        let model = Model::new(&case.params, case.depth)?;
        self.operations
            .iter()
            .try_for_each(|each| model.expected(each.file(), case.proof).map(drop))
    }

    /// The cases that can run. Whatever else is wrong with the sweep shows here, before any work.
    pub(crate) fn cases(&self) -> Result<Vec<Case>, Error> {
        if !(1..=1_000_000).contains(&self.turns) {
            let problem = format!("turns must be from 1 to 1000000, not {}", self.turns);
            return Err(Error::Argument(problem));
        }
        let (mut cases, mut refusal) = (Vec::new(), None);
        for case in self.combinations() {
            case.params.at_depth(case.depth)?;
            match self.allows(&case) {
                Ok(()) => cases.push(case),
                Err(why) => refusal = Some(why),
            }
        }
        if cases.is_empty() || self.operations.is_empty() {
            return Err(refusal.unwrap_or(Error::Argument("there is nothing to measure".into())));
        }
        Ok(cases)
    }
}

/// Cuts `cases` into runs whose groups and proofs together take at most a third of the free memory.
fn batches(cases: &[Case]) -> Result<Vec<&[Case]>, Error> {
    let budget =
        memory::linux_figure("/proc/meminfo", "MemAvailable:").map_or(2 << 30, |free| free / 3);
    let (mut batches, mut start, mut held) = (Vec::new(), 0, 0);
    for (number, case) in cases.iter().enumerate() {
        let model = Model::new(&case.params, case.depth)?;
        let proofs = [Kind::Signature, Kind::Denial]
            .map(|kind| model.expected(kind, case.proof).unwrap_or(0));
        let footprint = model.matrices()
            + proofs.iter().filter(|&&size| size <= MEMORY_LIMIT).sum::<u64>() * 5 / 4;
        if number > start && held + footprint > budget {
            batches.push(&cases[start..number]);
            (start, held) = (number, 0);
        }
        held += footprint;
    }
    batches.push(&cases[start..]);
    Ok(batches)
}

/// The first of each group of equal `items`, in order.
pub(crate) fn distinct<T: Clone + PartialEq>(items: &[T]) -> Vec<T> {
    let firsts = items.iter().enumerate().filter(|&(i, item)| !items[..i].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cases_take_turns_and_each_proof_has_its_checker() -> Result<(), Error> {
        use Operation::{Judge, Sign, Trace, Update, Verify};
        let mut bench = Bench::new(vec![Params::builtin("toy")?], vec![1]);
        (bench.operations, bench.turns) = (vec![Trace, Update, Verify, Sign], 2);
        assert_eq!(bench.stages(), [vec![Update], vec![Sign, Verify], vec![Trace, Judge]]);

        bench.operations = vec![Verify];
        let mut turns = Vec::new();
        bench
            .run(&mut |turn| turns.push((turn.label.contains("stern"), turn.total - turn.done)))?;
        assert_eq!(turns, [(true, 6), (false, 5), (true, 4), (false, 3), (true, 2), (false, 1)]);
        Ok(())
    }
}
