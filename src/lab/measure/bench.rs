//! Sweeps. The cases take turns, so that a machine whose speed drifts slows them all alike.

use std::ffi::OsString;
use std::time::{Duration, Instant};

use super::combinations::batches;
use super::results::Samples;
use super::{Case, Measurement, Operation, Results, Workload, memory};
use crate::ground::threads;
use crate::lab::labels::Labelled;
use crate::{Backend, Error, Params, ProofSystem};

/// A case repeats a fast operation until its turn has lasted this long, or [`MOST_PER_TURN`] times.
const TURN: Duration = Duration::from_millis(120);
const MOST_PER_TURN: usize = 40;

/// Every combination of some sets, depths, quotas, proof systems, back ends and numbers of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// The parameter sets. Different ones of one name get different [labels](Measurement::params).
    pub sets: Vec<Params>,
    /// Stern piece lengths to try in place of each set's own, if any.
    pub pieces: Vec<usize>,
    /// The depths.
    pub depths: Vec<u32>,
    /// The [quotas](Case::quota). `None` stands for no scope.
    pub quotas: Vec<Option<u32>>,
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
    /// The sets that a report has narrowed the sweep to, with the labels that they have in all of it.
    pub(crate) chosen: Option<Vec<Labelled>>,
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
    /// Stern and the compact proof, no scope, and every operation but `enrol` and `verify-many`, on
    /// the best back end and as many threads as the current rayon pool has.
    pub fn new(sets: Vec<Params>, depths: Vec<u32>) -> Self {
        let on_request = [Operation::Enrol, Operation::VerifyMany];
        let operations = Operation::ALL.iter().copied().filter(|each| !on_request.contains(each));
        Self {
            sets,
            pieces: Vec::new(),
            depths,
            quotas: vec![None],
            proofs: vec![ProofSystem::Stern, ProofSystem::Compact],
            backends: vec![Backend::best()],
            threads: vec![threads::count()],
            operations: operations.collect(),
            turns: 5,
            memory_probe: Vec::new(),
            chosen: None,
        }
    }

    /// Measures every case. A proof that is timed is also checked, and any failure ends the sweep.
    ///
    /// An operation with no proof is measured once, and has that row under each proof system and quota.
    pub fn run(&self, progress: &mut dyn FnMut(Progress<'_>)) -> Result<Results, Error> {
        self.try_run(&mut |step| {
            progress(step);
            Ok(())
        })
    }

    /// Like [`run`](Self::run), but an error from `progress` ends the sweep and is returned. It is
    /// called on this thread, before each group is set up and before each turn.
    pub fn try_run(
        &self,
        progress: &mut dyn FnMut(Progress<'_>) -> Result<(), Error>,
    ) -> Result<Results, Error> {
        let (cases, stages) = (self.cases()?, self.stages());
        // The first case that differs from `case` in its proof system and quota at most.
        let leader = |case: &Case| {
            cases
                .iter()
                .take_while(|&other| {
                    *other != Case { proof: other.proof, quota: other.quota, ..case.clone() }
                })
                .count()
        };
        let runs =
            |case: &Case, stage: &[Operation]| stage[0].has_proof() || cases[leader(case)] == *case;
        let stages_of = |case| stages.iter().filter(|stage| runs(case, stage)).count();
        let (mut done, total) = (0, cases.iter().map(stages_of).sum::<usize>() * (self.turns + 1));

        let mut rows: Vec<Vec<Measurement>> = vec![Vec::new(); cases.len()];
        for batch in batches(&cases, &self.operations)? {
            let mut entrants = Vec::new();
            for number in batch.filter(|&number| stages_of(&cases[number]) > 0) {
                let case = &cases[number];
                progress(Progress { done, total, label: &format!("setting up: {case}") })?;
                entrants.push((number, Workload::new(case)?));
            }
            for stage in &stages {
                let running =
                    entrants.iter_mut().filter(|(number, _)| runs(&cases[*number], stage));
                let (numbers, mut workloads): (Vec<_>, Vec<_>) =
                    running.map(|(number, workload)| (*number, workload)).unzip();
                let measured = self.measure(stage, &mut workloads, &mut |label| {
                    done += 1;
                    progress(Progress { done: done - 1, total, label })
                })?;
                numbers
                    .into_iter()
                    .zip(measured)
                    .for_each(|(number, new)| rows[number].extend(new));
            }
        }

        let mut all = Vec::new();
        for (case, own) in cases.iter().zip(&rows) {
            let shared = rows[leader(case)].iter().filter(|row| !row.operation.has_proof());
            all.extend(shared.map(|row| Measurement {
                proof: case.proof,
                quota: case.quota,
                ..row.clone()
            }));
            all.extend(own.iter().filter(|row| row.operation.has_proof()).cloned());
        }
        Ok(Results { rows: all })
    }

    /// The rows of one `stage` for each of `workloads`, which take turns. Each turn is `announce`d.
    fn measure(
        &self,
        stage: &[Operation],
        workloads: &mut [&mut Workload],
        announce: &mut dyn FnMut(&str) -> Result<(), Error>,
    ) -> Result<Vec<Vec<Measurement>>, Error> {
        let mut samples: Vec<[Samples; 2]> = workloads.iter().map(|_| Default::default()).collect();
        for turn in 0..=self.turns {
            for (workload, samples) in workloads.iter_mut().zip(&mut samples) {
                announce(&format!("{}: {}", stage[0], workload.state.case))?;
                self.take_turn(workload, stage, turn == 0, samples)?;
            }
        }
        let rows = workloads.iter().zip(&samples).map(|(workload, samples)| {
            let asked =
                stage.iter().zip(samples).filter(|(each, _)| self.operations.contains(each));
            asked
                .map(|(&each, samples)| Measurement::new(&workload.state.case, each, samples))
                .collect()
        });
        rows.collect()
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
        assert_eq!(
            turns(&bench)?,
            [(true, 6), (false, 5), (true, 4), (false, 3), (true, 2), (false, 1)]
        );
        Ok(())
    }

    #[test]
    fn an_operation_with_no_proof_runs_once_and_has_a_row_under_each() -> Result<(), Error> {
        let mut bench = Bench::new(vec![Params::builtin("toy")?], vec![1]);
        (bench.operations, bench.turns) = (vec![Operation::Update], 1);
        assert_eq!(turns(&bench)?, [(true, 2), (true, 1)]);
        let results = bench.run(&mut |_| {})?;
        let twin = Measurement { proof: ProofSystem::Compact, ..results.rows[0].clone() };
        assert_eq!(results.rows[1..], [twin]);
        assert_eq!(results.to_string().matches("update").count(), 1);
        Ok(())
    }

    #[test]
    fn progress_can_end_a_sweep() -> Result<(), Error> {
        let bench = Bench::new(vec![Params::builtin("toy")?], vec![1]);
        let stop = &mut |step: Progress| if step.done < 2 { Ok(()) } else { Err(Error::IsSigner) };
        assert!(matches!(bench.try_run(stop), Err(Error::IsSigner)));
        Ok(())
    }

    /// Whether each turn is Stern's, and how many are then left.
    fn turns(bench: &Bench) -> Result<Vec<(bool, usize)>, Error> {
        let mut turns = Vec::new();
        bench.run(&mut |Progress { done, total, label }| {
            turns.extend(
                (!label.starts_with("setting up"))
                    .then_some((label.contains("stern"), total - done)),
            );
        })?;
        Ok(turns)
    }
}
