//! One case, ready to run any operation again and again.

use std::io;
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::parties::{self, Parties};
use super::spool::Spool;
use super::{Case, Operation};
use crate::{Error, Kind};

/// How many signatures of this `expected` size `verify-many` checks at once: as many as fit in
/// 256 MB, from 2 to 32.
pub(super) fn batch_len(expected: u64) -> u64 {
    (256_000_000 / expected.max(1)).clamp(2, 32)
}

/// One run of an operation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The wall-clock time of the operation alone.
    pub elapsed: Duration,
    /// The size of the file that it wrote or checked.
    pub bytes: u64,
}

/// A throwaway group with its matrices expanded, its own threads, and its latest proofs.
#[derive(Debug)]
pub struct Workload {
    pub(super) pool: ThreadPool,
    pub(crate) state: State,
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) case: Case,
    pub(crate) parties: Parties,
    pub(crate) signature: Spool,
    /// An opening or a denial of that signature.
    pub(crate) answer: Spool,
    /// The signatures that `verify-many` checks.
    pub(super) batch: Vec<Spool>,
    /// The last operation to have written a proof, if it succeeded.
    written: Option<Operation>,
    /// The keys that were admitted last.
    leaves: Vec<u8>,
}

impl Workload {
    /// Sets up a group for `case`.
    pub fn new(case: &Case) -> Result<Self, Error> {
        let pool = case.pool()?;
        let state = State::new(case, pool.install(|| Parties::new(case))?);
        Ok(Self { pool, state })
    }

    /// Runs `operation` once. A signature, opening or denial that it needs is made first, untimed,
    /// unless it is at hand. A proof that this writes is not yet [checked](Self::check).
    pub fn run(&mut self, operation: Operation) -> Result<Run, Error> {
        self.pool.install(|| self.state.run(operation))
    }

    /// Runs `operation` until `duration` is over, and returns the time of each run.
    pub(crate) fn repeat(
        &mut self,
        operation: Operation,
        duration: Duration,
    ) -> Result<Vec<Duration>, Error> {
        self.pool.install(|| {
            let (start, mut times) = (Instant::now(), Vec::new());
            while times.is_empty() || start.elapsed() < duration {
                times.push(self.state.run(operation)?.elapsed);
            }
            Ok(times)
        })
    }

    /// Checks the proof that `operation` has just written. The others check their own results.
    pub fn check(&mut self, operation: Operation) -> Result<(), Error> {
        operation.checker().map_or(Ok(()), |checker| self.run(checker).map(drop))
    }
}

impl State {
    pub(crate) fn new(case: &Case, parties: Parties) -> Self {
        let (signature, answer, batch, leaves) = Default::default();
        Self { case: case.clone(), parties, signature, answer, batch, written: None, leaves }
    }

    /// Like [`Workload::run`], on the current pool.
    pub(crate) fn run(&mut self, operation: Operation) -> Result<Run, Error> {
        match operation {
            Operation::Setup => parties::setup(&self.case),
            Operation::Enrol | Operation::Update => {
                let group = self.parties.group();
                let count = parties::newcomers(operation, group.depth());
                if self.leaves.len() != count * group.hasher().node_len() {
                    self.leaves = parties::leaves(group, count)?;
                }
                parties::admit(group.tracer(), &self.leaves)
            }
            Operation::VerifyMany => self.run_batch(),
            _ => self.run_proof(operation),
        }
    }

    fn run_batch(&mut self) -> Result<Run, Error> {
        let Self { case, parties, batch, .. } = self;
        let expected = case.model()?.expected(Kind::Signature, case.proof)?;
        let count = batch_len(expected);
        for _ in batch.len() as u64..count {
            let mut signature = Spool::default();
            signature.reset(expected)?;
            let inputs = (&mut io::empty() as _, &mut io::empty() as _);
            parties.perform(Operation::Sign, case.proof, inputs, signature.writer())?;
            batch.push(signature);
        }
        let readers = batch.iter().map(Spool::reader).collect::<Result<_, _>>()?;
        let start = Instant::now();
        parties.verify_many(case.proof, readers)?;
        let elapsed = start.elapsed() / count as u32;
        Ok(Run { elapsed, bytes: batch.iter().map(Spool::len).sum::<io::Result<u64>>()? / count })
    }

    fn run_proof(&mut self, operation: Operation) -> Result<Run, Error> {
        let at_hand =
            |input| self.written.is_some_and(|last| input == last || input == Operation::Sign);
        if let Some(input) = operation.input().filter(|&input| !at_hand(input)) {
            self.run_proof(input)?;
        }
        let Self { case, parties, signature, answer, written, .. } = self;
        if operation.checker().is_none() {
            let start = Instant::now();
            let inputs = (&mut *signature.reader()? as _, &mut *answer.reader()? as _);
            parties.perform(operation, case.proof, inputs, &mut io::sink())?;
            let checked = if operation == Operation::Verify { &*signature } else { &*answer };
            return Ok(Run { elapsed: start.elapsed(), bytes: checked.len()? });
        }

        let expected = case.model()?.expected(operation.file(), case.proof)?;
        let (input, output) = match operation {
            Operation::Sign => (&Spool::default(), signature),
            _ => (&*signature, answer),
        };
        *written = None;
        output.reset(expected)?;
        let start = Instant::now();
        parties.perform(
            operation,
            case.proof,
            (&mut input.reader()?, &mut io::empty()),
            output.writer(),
        )?;
        *written = Some(operation);
        Ok(Run { elapsed: start.elapsed(), bytes: output.len()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Params, ProofSystem};

    #[test]
    fn a_damaged_proof_fails_its_check() -> Result<(), Error> {
        for &proof in ProofSystem::ALL {
            let mut workload = Workload::new(&Case::new(Params::builtin("toy")?, 2, proof))?;
            for operation in [Operation::Trace, Operation::Deny, Operation::Sign] {
                workload.run(operation)?;
                workload.check(operation)?;
                let State { signature, answer, .. } = &mut workload.state;
                let written = if operation == Operation::Sign { signature } else { answer };
                written.writer().write_all(&[0])?;
                assert!(
                    matches!(workload.check(operation), Err(Error::Invalid { .. })),
                    "{proof} {operation}"
                );
            }
        }
        Ok(())
    }

    #[test]
    fn a_batch_has_different_signatures_and_fails_if_one_is_damaged() -> Result<(), Error> {
        let case = Case::new(Params::builtin("lp-toy")?, 1, ProofSystem::Slim);
        let mut workload = Workload::new(&Case { quota: Some(2), ..case })?;
        workload.run(Operation::VerifyMany)?;
        let batch = &mut workload.state.batch;
        assert!(matches!(&batch[..], [Spool::Memory(a), .., Spool::Memory(b)] if a != b));
        batch[31].writer().write_all(&[0])?;
        assert!(matches!(workload.run(Operation::VerifyMany), Err(Error::Invalid { .. })));
        Ok(())
    }
}
