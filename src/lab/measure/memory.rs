//! Peak memory, measured in a fresh process that does one operation and nothing else.
//!
//! The bench's own process holds other groups and whole proofs, and its allocator keeps what has
//! been freed, so its peak says nothing. The probe gets a line of JSON, the keys and the proofs
//! through a pipe, and answers with its high-water mark of resident memory.

use std::ffi::OsString;
use std::io::{self, Cursor, Read, Write};
use std::process::{Command, Stdio};

use fdgs_kernels::memory;
use serde::{Deserialize, Serialize};

use super::machine::linux_figure;
use super::parties::{self, Parties};
use super::spool::Spool;
use super::workload::State;
use super::{Case, Operation};
use crate::{Error, GroupKey, MemberKey, Params, Roster, TracerKey, Witness};

#[derive(Serialize, Deserialize)]
struct Job {
    params: String,
    depth: u32,
    proof: String,
    quota: Option<u32>,
    backend: String,
    threads: usize,
    operation: String,
    /// The lengths of the group key, the tracer's key, the signer's key, the witness, the roster,
    /// the signature, and the opening or denial, which follow in this order.
    lengths: [u64; 7],
    /// The lengths of the signatures of a batch, which come right after the roster.
    batch: Vec<u64>,
}

fn own_peak() -> Option<u64> {
    linux_figure("/proc/self/status", "VmHWM:")
}

/// Has `command` repeat the `operation` that `state` has just run, and returns its peak. There is
/// none without a command, or on a system that does not report it.
pub(crate) fn probe(
    command: &[OsString],
    state: &State,
    operation: Operation,
) -> Result<Option<u64>, Error> {
    let (Some((program, arguments)), Some(_)) = (command.split_first(), own_peak()) else {
        return Ok(None);
    };
    let failed =
        |cause: &dyn std::fmt::Display| Error::Lab(format!("the memory probe failed: {cause}"));
    let mut command = Command::new(program);
    command.env("FDGS_THREADS", state.case.threads.to_string());
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|cause| failed(&cause))?;
    let sent = child.stdin.take().map(|mut pipe| send(state, operation, &mut pipe));
    let output = child.wait_with_output()?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(failed(&format!("{} {}", output.status, complaint.trim())));
    }
    match sent {
        // The probe leaves as soon as it has read all that its operation needs.
        Some(Err(Error::Io(cause))) if cause.kind() == io::ErrorKind::BrokenPipe => {}
        sent => sent.unwrap_or(Ok(()))?,
    }
    String::from_utf8_lossy(&output.stdout).trim().parse().map(Some).map_err(|cause| failed(&cause))
}

fn send(state: &State, operation: Operation, pipe: &mut dyn Write) -> Result<(), Error> {
    let State { case, parties, signature, answer, batch, .. } = state;
    let batch = if operation == Operation::VerifyMany { &batch[..] } else { &[] };
    let mut roster = Vec::new();
    parties.roster.write_to(&mut roster)?;
    let (group, witness) = (parties.group().to_bytes(), parties.witness.to_bytes());
    let keys: [&[u8]; 5] =
        [&group, &parties.tracer.to_bytes(), &parties.signer.to_bytes(), &witness, &roster];
    let mut lengths = [0, 0, 0, 0, 0, signature.len()?, answer.len()?];
    lengths.iter_mut().zip(keys).for_each(|(length, key)| *length = key.len() as u64);
    let job = Job {
        params: case.params.to_toml(),
        depth: case.depth,
        proof: case.proof.to_string(),
        quota: case.quota,
        backend: case.backend.to_string(),
        threads: case.threads,
        operation: operation.to_string(),
        lengths,
        batch: batch.iter().map(Spool::len).collect::<Result<_, _>>()?,
    };
    writeln!(pipe, "{}", serde_json::to_string(&job).map_err(Error::malformed)?)?;
    keys.iter().try_for_each(|key| pipe.write_all(key))?;
    for proof in batch.iter().chain([signature, answer]) {
        io::copy(&mut proof.reader()?, pipe)?;
    }
    Ok(())
}

/// The other end of [`Bench::memory_probe`](super::Bench::memory_probe): reads one job from standard
/// input, runs it, and writes the peak of this process to standard output.
pub fn serve_memory_probe() -> Result<(), Error> {
    let mut line = String::new();
    io::BufRead::read_line(&mut io::stdin().lock().take(1 << 16), &mut line)?;
    let job: Job = serde_json::from_str(&line).map_err(Error::malformed)?;
    let case = Case {
        params: Params::from_toml(job.params.as_bytes())?,
        depth: job.depth,
        proof: job.proof.parse()?,
        quota: job.quota,
        backend: job.backend.parse().map_err(Error::malformed)?,
        threads: job.threads,
        label: None,
    };
    let operation = job.operation.parse()?;
    // The command's own pool is the one that its users have, and a second would count too.
    if rayon::current_thread_index().is_some() && rayon::current_num_threads() == case.threads {
        work(&case, operation, &job)?;
    } else {
        case.pool()?.install(|| work(&case, operation, &job))?;
    }
    let peak =
        own_peak().ok_or_else(|| Error::Lab("this system does not report peak memory".into()))?;
    Ok(writeln!(io::stdout(), "{peak}")?)
}

fn work(case: &Case, operation: Operation, job: &Job) -> Result<(), Error> {
    if operation == Operation::Setup {
        return parties::found(case).map(drop);
    }
    let [group, tracer, signer, witness, mut roster, mut signature, mut answer] =
        job.lengths.map(|length| io::stdin().take(length));
    let group = GroupKey::read_on(case.backend, group)?;
    if !operation.has_proof() {
        let leaves = parties::leaves(&group, parties::newcomers(operation, case.depth))?;
        return parties::admit(group.tracer(), &leaves).map(drop);
    }
    group.prepare();
    let (tracer, signer) =
        (TracerKey::read(group.tracer(), tracer)?, MemberKey::read(&group, signer)?);
    let (witness, mut listed) = (Witness::read(&group, witness)?, Vec::new());
    roster.read_to_end(&mut listed)?;
    let (roster, scope) =
        (Roster::open(&group, Cursor::new(listed))?, parties::prepared_scope(&group, case)?);
    let parties = Parties { tracer, signer, witness, roster, scope };
    if operation == Operation::VerifyMany {
        let mut batch = Vec::new();
        for &length in &job.batch {
            let mut signature = memory::zeros(length as usize)?;
            io::stdin().read_exact(&mut signature)?;
            batch.push(Cursor::new(signature));
        }
        return parties.verify_many(case.proof, batch);
    }
    parties.perform(operation, case.proof, (&mut signature, &mut answer), &mut io::sink())
}
