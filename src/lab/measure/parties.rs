//! A throwaway group, and each operation on it with the check of its result.

use std::io::{Read, Write};
use std::time::Instant;

use fdgs_kernels::{Strength, WideXof, memory};

use super::{Case, Operation, Run};
use crate::lab::ensure;
use crate::{
    Epoch, Error, GroupKey, Manager, MemberKey, MemberPublicKey, ProofSystem, Roster, Scope,
    ScopedMessage, SysRng, TracerKey, TracerPublicKey, Witness,
};

pub(crate) const MESSAGE: &str = "The committee has reached its decision.";

/// The index of the member who does not sign.
pub(crate) const BYSTANDER: u32 = 0;

/// All that the operations with a proof need.
#[derive(Debug)]
pub(crate) struct Parties {
    pub(crate) tracer: TracerKey,
    pub(crate) signer: MemberKey,
    pub(crate) witness: Witness,
    pub(crate) roster: Roster,
    pub(crate) scope: Option<Scope>,
}

impl Parties {
    /// A group of two, with its matrices expanded. No operation's cost depends on how many there are.
    pub(crate) fn new(case: &Case) -> Result<Self, Error> {
        let (tracer, mut manager) = found(case)?;
        manager.group().prepare();
        let bystander = MemberKey::generate(manager.group(), &mut SysRng)?;
        let signer = MemberKey::generate(manager.group(), &mut SysRng)?;
        manager.join(bystander.public())?;
        manager.join(signer.public())?;
        let epoch = manager.publish()?;
        let roster = manager.roster(epoch.number())?;
        let scope = prepared_scope(manager.group(), case)?;
        Ok(Self { tracer, witness: roster.witness(signer.public())?, signer, roster, scope })
    }

    pub(crate) fn group(&self) -> &GroupKey {
        self.roster.epoch().group()
    }

    fn message(&self) -> ScopedMessage {
        self.scope.as_ref().map_or_else(|| MESSAGE.into(), |it| it.message(MESSAGE).with_use(1))
    }

    pub(crate) fn verify_many(
        &self,
        system: ProofSystem,
        signatures: Vec<impl Read + Send>,
    ) -> Result<(), Error> {
        let pairs = signatures.into_iter().map(|signature| (self.message(), signature));
        let mut verdicts = self.roster.epoch().verify_many(pairs).into_iter();
        verdicts
            .try_for_each(|found| ensure(found? == system, "each signature has its proof system"))
    }

    /// Runs an operation that has one proof. Each uses only the streams that it needs: the
    /// `signature`, the opening or denial that is the `answer` to it, and the `output`.
    pub(crate) fn perform(
        &self,
        operation: Operation,
        system: ProofSystem,
        (signature, answer): (&mut dyn Read, &mut dyn Read),
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let Self { tracer, signer, witness, roster, .. } = self;
        let (epoch, message, rng) = (roster.epoch(), self.message(), &mut SysRng);
        match operation {
            Operation::Sign => signer.sign(witness, message, system, output, rng),
            Operation::Verify => ensure(
                epoch.verify(message, signature)? == system,
                "the signature has its proof system",
            ),
            Operation::Trace => {
                let traced = tracer.trace(roster, message, signature, None, output, rng)?;
                ensure(traced.is(signer.public()), "the tracer finds the signer")
            }
            Operation::Judge => {
                let named = epoch.judge(message, signature, answer)?;
                ensure(named.is(signer.public()), "the opening names the signer")
            }
            Operation::Deny => {
                tracer.deny(roster, message, signature, BYSTANDER, None, output, rng).map(drop)
            }
            Operation::JudgeDenial => {
                epoch.judge_denial(message, signature, answer, BYSTANDER).map(drop)
            }
            Operation::Setup | Operation::Enrol | Operation::Update | Operation::VerifyMany => {
                Err(Error::Argument(format!("{operation} has no single proof")))
            }
        }
    }
}

/// A scope with its matrices expanded, if the `case` has a quota.
pub(crate) fn prepared_scope(group: &GroupKey, case: &Case) -> Result<Option<Scope>, Error> {
    case.quota.map(|quota| Scope::new(group, "lab", quota).inspect(Scope::prepare)).transpose()
}

pub(crate) fn found(case: &Case) -> Result<(TracerKey, Manager), Error> {
    let tracer = TracerKey::generate_on(case.backend, &case.params, case.depth, &mut SysRng)?;
    let manager = Manager::new(tracer.public(), &mut SysRng)?;
    Ok((tracer, manager))
}

/// Times the making of a group's keys, and checks that the public one reads back.
pub(crate) fn setup(case: &Case) -> Result<Run, Error> {
    let start = Instant::now();
    let (_tracer, manager) = found(case)?;
    let elapsed = start.elapsed();
    untimed(|| {
        let bytes = manager.group().to_bytes();
        let read = GroupKey::read_on(case.backend, &bytes[..])?;
        ensure(read.id() == manager.group().id(), "the group key reads back")?;
        Ok(Run { elapsed, bytes: bytes.len() as u64 })
    })
}

/// Does `work` in a frame whose samples the profiler leaves out.
#[inline(never)]
fn untimed<T>(work: impl FnOnce() -> T) -> T {
    std::hint::black_box(work())
}

/// The public keys of `count` members, side by side. They are hashed in batches, as a million
/// separate key generations would take longer than what is timed.
pub(crate) fn leaves(group: &GroupKey, count: usize) -> Result<Vec<u8>, Error> {
    let hasher = group.hasher();
    let len = hasher.node_len();
    let mut stream = WideXof::new(group.backend(), Strength::Bits128, group.id().as_bytes());
    let mut leaves = memory::zeros(count * len)?;
    for batch in leaves.chunks_mut(4096 * len) {
        let mut preimages = vec![0; 2 * batch.len()];
        stream.fill(&mut preimages);
        preimages.chunks_exact_mut(len).for_each(|node| node[len - 1] &= !hasher.padding());
        hasher.hash_pairs(&preimages, batch)?;
    }
    Ok(leaves)
}

/// How many members `operation` admits.
pub(crate) fn newcomers(operation: Operation, depth: u32) -> usize {
    if operation == Operation::Enrol { 1 << depth.min(20) } else { 1 }
}

/// Times a new manager's admitting `leaves` and publishing, and checks the epoch and a path in it.
pub(crate) fn admit(tracer: &TracerPublicKey, leaves: &[u8]) -> Result<Run, Error> {
    let mut manager = untimed(|| Manager::new(tracer, &mut SysRng))?;
    let group = manager.group().clone();
    let (start, mut last) = (Instant::now(), 0);
    for leaf in leaves.chunks_exact(group.hasher().node_len()) {
        last = manager.join(&MemberPublicKey::new(group.id(), leaf))?;
    }
    let epoch = manager.publish()?;
    let elapsed = start.elapsed();
    untimed(|| {
        let bytes = epoch.to_bytes();
        let witness = Witness::read(&group, &manager.witness(last)?.to_bytes()[..])?;
        let published = Epoch::read(&group, &bytes[..])?;
        ensure(witness.epoch().root() == published.root(), "the epoch holds its last member")?;
        Ok(Run { elapsed, bytes: bytes.len() as u64 })
    })
}
