//! The paper's Verify, under a service's policy: which epochs and proof systems it accepts.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::time::SystemTime;

use fdgs_kernels::{Buffer, WideHash};
use rayon::prelude::*;

use super::preamble::Preamble;
use super::validity::Clock;
use super::{Epoch, GroupKey, Scope, ScopedMessage, SignatureId, Verified};
use crate::ground::lanes::on_lanes;
use crate::ground::threads;
use crate::relation::signing;
use crate::{Dearmor, Error, Kind, ProofSystem};

/// The epochs of one group, and the proof systems, that a service accepts.
///
/// A member who is in any of the epochs can sign, so a revocation takes effect when the last epoch
/// with that member has expired or been left out. A forger picks the proof system, so accept only
/// those that your members use. [`Error::refusal`] tells why a signature is refused.
///
/// ```
/// # fn check(epochs: [fdgs::Epoch; 2], file: std::fs::File) -> Result<(), fdgs::Error> {
/// let verifier = fdgs::Verifier::new(epochs)?.accept(&[fdgs::ProofSystem::Slim])?.dated(true);
/// let verified = verifier.verify("hello", file)?;
/// println!("{} was made in epoch {}", verified.id, verified.epoch);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Verifier {
    group: GroupKey,
    epochs: BTreeMap<u64, Epoch>,
    pub(super) accepted: Vec<ProofSystem>,
    dated: bool,
}

/// A signature that has been found valid.
pub(super) struct Checked<'a> {
    pub(super) epoch: &'a Epoch,
    pub(super) preamble: Preamble,
    /// The hash of all its bytes.
    pub(super) digest: Buffer<u8>,
    pub(super) verified: Verified,
}

impl Verifier {
    /// The verifier for these `epochs`: one or more, of one group, and not two with one number unless
    /// they are the same. It accepts every proof system, and epochs without dates.
    pub fn new(epochs: impl IntoIterator<Item = Epoch>) -> Result<Self, Error> {
        let mut epochs = epochs.into_iter();
        let first = epochs.next().ok_or_else(|| Error::Argument("no epoch is given".into()))?;
        let mut verifier = Self::of(&first);
        for epoch in epochs {
            verifier.group.id().check(Kind::Epoch, epoch.group().id())?;
            let held = verifier.epochs.entry(epoch.number()).or_insert_with(|| epoch.clone());
            if held.root() != epoch.root() || held.validity() != epoch.validity() {
                return Err(Error::Argument(Error::ConflictingEpoch(epoch.number()).to_string()));
            }
        }
        Ok(verifier)
    }

    pub(super) fn of(epoch: &Epoch) -> Self {
        let epochs = [(epoch.number(), epoch.clone())].into();
        Self {
            group: epoch.group().clone(),
            epochs,
            accepted: ProofSystem::ALL.into(),
            dated: false,
        }
    }

    /// Accepts only these `systems`, one or more. A file with another is invalid before its proof is read.
    pub fn accept(self, systems: &[ProofSystem]) -> Result<Self, Error> {
        ProofSystem::check_choice(systems).map(|()| Self { accepted: systems.into(), ..self })
    }

    /// Whether a signature is invalid if its epoch has no dates, and so never expires.
    #[must_use]
    pub fn dated(self, required: bool) -> Self {
        Self { dated: required, ..self }
    }

    /// The group.
    pub fn group(&self) -> &GroupKey {
        &self.group
    }

    /// The most bytes in the binary form of a signature that it could accept in this `scope`, or in
    /// none. It is 0 if the set allows none of the accepted proof systems, or the scope is another group's.
    pub fn max_signature_len(&self, scope: Option<&Scope>) -> u64 {
        if scope.is_some_and(|scope| scope.check_group(&self.group).is_err()) {
            return 0;
        }
        let (params, dimensions) = (self.group.params(), self.group.tracer().dimensions());
        let outline = signing::outline(params, dimensions, scope.map_or(0, Scope::quota) as usize);
        let preamble_len = Preamble::len(Kind::Signature, scope.is_some(), params, dimensions);
        let size = |&system| on_lanes!(self.group.tracer().engine(), it => it.provers.size(system, &outline));
        self.accepted
            .iter()
            .flat_map(size)
            .map(|size| preamble_len as u64 + size.worst)
            .max()
            .unwrap_or(0)
    }

    /// Checks that `signature`, read to its end, is one on `message` by a member of one of the
    /// epochs, within the policy. If not, the error is [`Error::Invalid`].
    ///
    /// If the epoch is dated this reads the clock, before the proof and after it. No signature is
    /// valid outside the epoch's span, give or take [`Validity::SKEW`](super::Validity::SKEW).
    ///
    /// The work is spread over the current rayon pool.
    pub fn verify(
        &self,
        message: impl Into<ScopedMessage>,
        mut signature: impl Read,
    ) -> Result<Verified, Error> {
        Ok(self.check_and_hash(&message.into(), &mut signature, Some(Clock::System))?.verified)
    }

    /// Like [`verify`](Self::verify), with `time` in place of the clock's.
    pub fn verify_at(
        &self,
        message: impl Into<ScopedMessage>,
        mut signature: impl Read,
        time: SystemTime,
    ) -> Result<Verified, Error> {
        Ok(self.check_and_hash(&message.into(), &mut signature, Some(Clock::At(time)))?.verified)
    }

    /// [`verify`](Self::verify) for many pairs of message and signature at once, with the results
    /// in the same order.
    ///
    /// The iterator and the readers run on the pool's threads, so they must not wait for other work
    /// in that pool, such as a signer's. Give it memory or files, and not slow streams.
    pub fn verify_many<M: Into<ScopedMessage> + Send, S: Read + Send>(
        &self,
        pairs: impl IntoIterator<Item = (M, S), IntoIter: Send>,
    ) -> Vec<Result<Verified, Error>> {
        each(&self.group, pairs, |(message, signature)| self.verify(message, signature))
    }

    /// The epoch that the `start` of a signature names.
    pub(super) fn named(&self, start: &Preamble) -> Result<&Epoch, Error> {
        self.group.id().check(Kind::Signature, start.header.id)?;
        let (found, latest) = (start.epoch, self.epochs.keys().last().copied().unwrap_or(0));
        self.epochs.get(&found).ok_or(match self.epochs.len() {
            1 => Error::WrongEpoch { expected: latest, found },
            _ => Error::OutsideWindow { found, latest },
        })
    }

    /// [`check`](Self::check) for a signature that may be in armor, with its hash.
    pub(super) fn check_and_hash(
        &self,
        message: &ScopedMessage,
        signature: &mut dyn Read,
        clock: Option<Clock>,
    ) -> Result<Checked<'_>, Error> {
        let (hashes, input) =
            (self.group.tracer().hashes(), &mut Dearmor::of(Kind::Signature, signature));
        let mut input = Hashing { input, hash: hashes.start() };
        let (epoch, preamble) = self.check(message, &mut input, clock)?;
        let digest = hashes.finish(input.hash, "signature", &[]);
        let tag = message.scope.as_ref().map(|scope| scope.tag(preamble.tag()));
        let verified = Verified {
            epoch: epoch.number(),
            proof: preamble.system,
            tag,
            id: SignatureId::of(&digest),
        };
        Ok(Checked { epoch, preamble, digest, verified })
    }

    /// Reads a binary signature to its end, and checks it. With no `clock`, dates count for nothing.
    fn check(
        &self,
        message: &ScopedMessage,
        input: &mut dyn Read,
        clock: Option<Clock>,
    ) -> Result<(&Epoch, Preamble), Error> {
        message.check_group(&self.group)?;
        let invalid = |cause: Error| cause.invalid(Kind::Signature);
        let start = Preamble::read_start(Kind::Signature, input).map_err(invalid)?;
        let epoch = self.named(&start).map_err(invalid)?;
        start.system.check_among(&self.accepted).map_err(invalid)?;
        let check_dates = || match clock {
            Some(_) if self.dated && epoch.validity().is_none() => {
                Err(invalid(Error::Undated(epoch.number())))
            }
            Some(clock) => epoch.check_current(clock),
            None => Ok(()),
        };
        check_dates()?;
        let preamble = start.read_rest(epoch, message.scope.as_ref(), input).map_err(invalid)?;
        on_lanes!(self.group.tracer().engine(), it => it.verify(epoch, message, &preamble, input))
            .map_err(invalid)?;
        // The input may have stalled until the epoch expired.
        check_dates().map(|()| (epoch, preamble))
    }
}

impl Epoch {
    /// Checks that `signature`, read to its end, is one on `message` by a member of this epoch, and
    /// returns its proof system. If not, the error is [`Error::Invalid`].
    ///
    /// It is [`Verifier::verify`] for this one epoch and any proof system. That also gives the tag.
    pub fn verify(
        &self,
        message: impl Into<ScopedMessage>,
        mut signature: impl Read,
    ) -> Result<ProofSystem, Error> {
        self.verify_by(Clock::System, &message.into(), &mut signature)
    }

    /// Like [`verify`](Self::verify), with `time` in place of the clock's.
    pub fn verify_at(
        &self,
        message: impl Into<ScopedMessage>,
        mut signature: impl Read,
        time: SystemTime,
    ) -> Result<ProofSystem, Error> {
        self.verify_by(Clock::At(time), &message.into(), &mut signature)
    }

    /// [`verify`](Self::verify) for many pairs of message and signature, as
    /// [`Verifier::verify_many`] runs them.
    pub fn verify_many<M: Into<ScopedMessage> + Send, S: Read + Send>(
        &self,
        pairs: impl IntoIterator<Item = (M, S), IntoIter: Send>,
    ) -> Vec<Result<ProofSystem, Error>> {
        each(self.group(), pairs, |(message, signature)| self.verify(message, signature))
    }

    fn verify_by(
        &self,
        clock: Clock,
        message: &ScopedMessage,
        signature: &mut dyn Read,
    ) -> Result<ProofSystem, Error> {
        // The one epoch is known before a byte is read.
        self.check_current(clock)?;
        let signature = &mut Dearmor::of(Kind::Signature, signature);
        Ok(Verifier::of(self).check(message, signature, Some(clock))?.1.system)
    }
}

/// What `verify` makes of each of `pairs`, in order, on all threads.
fn each<Pair: Send, Verdict: Send>(
    group: &GroupKey,
    pairs: impl IntoIterator<Item = Pair, IntoIter: Send>,
    verify: impl Fn(Pair) -> Verdict + Sync,
) -> Vec<Verdict> {
    group.prepare();
    let verdicts =
        pairs.into_iter().enumerate().par_bridge().map(|(number, pair)| (number, verify(pair)));
    let mut results: Vec<_> = threads::spread(|| verdicts.collect());
    results.sort_unstable_by_key(|&(number, _)| number);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Hashes what is read through it.
struct Hashing<'a> {
    input: &'a mut dyn Read,
    hash: WideHash,
}

impl Read for Hashing<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.hash.update(&bytes[..len]);
        Ok(len)
    }
}
