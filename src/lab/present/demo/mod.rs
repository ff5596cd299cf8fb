//! The whole life of a group, told step by step and checked at each.

mod closing;
mod poll;

use std::io::{self, Read, Write};
use std::time::Instant;

use crate::ground::codec::Header;
use crate::lab::measure::parties::{BYSTANDER, MESSAGE, Parties, found};
use crate::lab::measure::workload::State;
use crate::lab::units::{bytes, seconds};
use crate::lab::{Case, Operation, Run, ensure};
use crate::{Error, Manager, MemberKey, SysRng};

/// Each operation with a proof, and what it shows.
const STORY: [(Operation, &str); 6] = [
    (Operation::Sign, "Alice signs for the group"),
    (Operation::Verify, "the signature is valid"),
    (Operation::Trace, "the tracer proves that it was Alice"),
    (Operation::Judge, "the opening is valid"),
    (Operation::Deny, "the tracer proves that it was not Bob"),
    (Operation::JudgeDenial, "the denial is valid"),
];

/// Runs a group from its setup to a revocation, and writes each step's time and size to `output`
/// as it ends. Then compares the proof systems, and the paper's scheme with what to ship. Any step
/// that goes wrong is an error. Only its poll has a scope, so the case's quota is not read.
pub fn demo(case: &Case, output: &mut (dyn Write + Send)) -> Result<(), Error> {
    let case = &Case { quota: None, ..case.clone() };
    closing::allows(case)?;
    case.pool()?.install(|| {
        writeln!(output, "{case}\n")?;
        let mut log = Log(output);
        log.line("step", "time", "size", "")?;
        let (mut state, mut manager, bob) = begin(case, &mut log)?;
        let mut runs = Vec::new();
        for (operation, story) in STORY {
            let run = state.run(operation)?;
            log.run(operation.name(), run, story)?;
            runs.push(run);
        }
        refuse_falsehoods(&state, &mut log)?;
        poll::hold(&state, &bob, &mut log)?;
        revoke(&state, &mut manager, &mut log)?;

        writeln!(output, "\nEvery check passed.")?;
        let told = closing::Column::new(&state, runs);
        closing::compare(state, told, output)
    })
}

struct Log<'a>(&'a mut (dyn Write + Send));

impl Log<'_> {
    fn line(&mut self, step: &str, time: &str, size: &str, story: &str) -> Result<(), Error> {
        writeln!(self.0, "{}", format!("{step:<12}  {time:>8}  {size:>8}  {story}").trim_end())?;
        Ok(self.0.flush()?)
    }

    fn run(&mut self, step: &str, run: Run, story: &str) -> Result<(), Error> {
        self.line(step, &seconds(run.elapsed.as_secs_f64()), &bytes(run.bytes), story)
    }

    /// Times `work`, which returns its result and the size of the file that it made, if any.
    fn step<T>(
        &mut self,
        step: &str,
        story: &str,
        work: impl FnOnce() -> Result<(T, Option<usize>), Error>,
    ) -> Result<T, Error> {
        let start = Instant::now();
        let (result, size) = work()?;
        let size = size.map(|size| bytes(size as u64)).unwrap_or_default();
        self.line(step, &seconds(start.elapsed().as_secs_f64()), &size, story)?;
        Ok(result)
    }

    /// Times a `test`, which must bear out the `story`.
    fn check(
        &mut self,
        step: &str,
        story: &str,
        test: impl FnOnce() -> Result<bool, Error>,
    ) -> Result<(), Error> {
        self.step(step, story, || Ok((ensure(test()?, story)?, None)))
    }
}

/// Also returns the key of Bob, who is the bystander.
fn begin(case: &Case, log: &mut Log) -> Result<(State, Manager, MemberKey), Error> {
    let (tracer, mut manager) =
        log.step("setup", "a tracer and a manager make the group key", || {
            let (tracer, manager) = found(case)?;
            manager.group().prepare();
            let size = manager.group().to_bytes().len();
            Ok(((tracer, manager), Some(size)))
        })?;
    let (signer, bob) = log.step("enrol", "Bob and Alice make their keys and join", || {
        let bob = MemberKey::generate(manager.group(), &mut SysRng)?;
        let alice = MemberKey::generate(manager.group(), &mut SysRng)?;
        let indices = [manager.join(bob.public())?, manager.join(alice.public())?];
        ensure(indices == [BYSTANDER, BYSTANDER + 1], "indices are issued in order")?;
        let size = alice.public().to_string().len();
        Ok(((alice, bob), Some(size)))
    })?;
    let epoch = log.step("publish", "the manager signs epoch 1", || {
        let epoch = manager.publish()?;
        Ok((epoch.number(), Some(epoch.to_bytes().len())))
    })?;
    let (roster, witness) =
        log.step("witness", "Alice finds her path in the public roster", || {
            let roster = manager.roster(epoch)?;
            let witness = roster.witness(signer.public())?;
            let size = witness.to_bytes().len();
            Ok(((roster, witness), Some(size)))
        })?;
    Ok((State::new(case, Parties { tracer, signer, witness, roster, scope: None }), manager, bob))
}

fn refuse_falsehoods(state: &State, log: &mut Log) -> Result<(), Error> {
    let State { parties: Parties { tracer, signer, roster, .. }, signature, .. } = state;
    log.check("verify", "the signature is not valid for another message", || {
        let verdict = roster.epoch().verify("Another message.", signature.reader()?);
        Ok(matches!(verdict, Err(Error::Invalid { .. })))
    })?;
    log.check("deny", "no denial exists for Alice", || {
        let (signature, alice) = (signature.reader()?, signer.public());
        let denial = tracer.deny(roster, MESSAGE, signature, alice, None, io::sink(), &mut SysRng);
        Ok(matches!(denial, Err(Error::IsSigner)))
    })
}

fn revoke(state: &State, manager: &mut Manager, log: &mut Log) -> Result<(), Error> {
    let State { parties: Parties { signer, roster, .. }, signature, .. } = state;
    let next = log.step("revoke", "the manager revokes Alice and signs epoch 2", || {
        manager.revoke(signer.public())?;
        let epoch = manager.publish()?;
        let size = epoch.to_bytes().len();
        Ok((epoch, Some(size)))
    })?;
    log.check("witness", "Alice can no longer sign: only Bob has a path in epoch 2", || {
        let roster = manager.roster(next.number())?;
        roster.witness(BYSTANDER)?;
        Ok(matches!(roster.witness(signer.public()), Err(Error::NotAMember { .. })))
    })?;
    log.check("verify", "her old signature is still valid for epoch 1", || {
        Ok(roster.epoch().verify(MESSAGE, signature.reader()?)? == state.case.proof)
    })?;
    log.check("verify", "it is not valid for epoch 2, even with its number changed", || {
        let as_is = next.verify(MESSAGE, signature.reader()?);
        let (mut rest, mut start) = (signature.reader()?, [0; Header::LEN + 8]);
        rest.read_exact(&mut start)?;
        start[Header::LEN..].copy_from_slice(&next.number().to_le_bytes());
        let relabelled = next.verify(MESSAGE, start.chain(rest));
        Ok(matches!((as_is, relabelled), (Err(Error::Invalid { .. }), Err(Error::Invalid { .. }))))
    })
}
