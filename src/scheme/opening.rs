//! The paper's Trace, Judge, DTrace and DJudge.
//!
//! All four verify the signature first; otherwise the tracer would decrypt anything for anybody.
//! Openings and denials carry the member's key and its path, so that they name a key and not just
//! an index, which the manager could fill with a key of its own. None of them looks at an epoch's
//! dates, since a dispute may come long after it has expired.

use std::io::{self, Read, Write};

use fdgs_kernels::secrecy::declassified;
use fdgs_kernels::{Buffer, Lane, WideHash};
use rand_core::TryCryptoRng;

use super::engine::Engine;
use super::membership::Membership;
use super::preamble::Preamble;
use super::{Epoch, Member, MemberRef, Message, Roster, TracerKey};
use crate::ground::lanes::on_lanes;
use crate::ground::secret::{declassify_equal, fresh};
use crate::lattice::Ciphertext;
use crate::proof::{Binding, Provable};
use crate::relation::opening::{Claim, Tracer};
use crate::{Dearmor, Error, Kind, ProofSystem};

/// A signature that has been found valid.
pub(super) struct Verified<'a, L> {
    epoch: &'a Epoch,
    message: &'a Message,
    system: ProofSystem,
    pub(super) ciphertext: Ciphertext<L>,
    /// The hash of all its bytes.
    digest: Buffer<u8>,
}

/// What the tracer is asked to prove: who signed, or with a suspect, that the suspect did not.
struct Request<'a> {
    roster: &'a Roster,
    message: Message,
    suspect: Option<MemberRef<'a>>,
    system: Option<ProofSystem>,
    fresh: Buffer<u8>,
}

impl TracerKey {
    /// Finds who made `signature`, and streams an opening that proves it to `output`.
    ///
    /// `roster` is that of the signature's epoch. With no `system`, the opening uses the
    /// signature's own. Nothing is written unless the signature is valid.
    pub fn trace<R: TryCryptoRng + ?Sized>(
        &self,
        roster: &Roster,
        message: impl Into<Message>,
        mut signature: impl Read,
        system: Option<ProofSystem>,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<Member, Error> {
        let request =
            Request { roster, message: message.into(), suspect: None, system, fresh: fresh(rng)? };
        self.answer(&request, &mut signature, &mut output)
    }

    /// Streams a denial to `output`, which proves that `suspect` did not make `signature` and shows
    /// nothing more about who did. For the true signer the error is [`Error::IsSigner`].
    ///
    /// The other arguments are those of [`trace`](Self::trace).
    #[expect(clippy::too_many_arguments, reason = "they are trace's, and the suspect")]
    pub fn deny<'a, R: TryCryptoRng + ?Sized>(
        &self,
        roster: &Roster,
        message: impl Into<Message>,
        mut signature: impl Read,
        suspect: impl Into<MemberRef<'a>>,
        system: Option<ProofSystem>,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<Member, Error> {
        let request = Request {
            roster,
            message: message.into(),
            suspect: Some(suspect.into()),
            system,
            fresh: fresh(rng)?,
        };
        self.answer(&request, &mut signature, &mut output)
    }

    fn answer(
        &self,
        request: &Request<'_>,
        signature: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<Member, Error> {
        let tracer = request.roster.epoch().group().tracer();
        tracer.check_id(self.public().id())?;
        let member = on_lanes!(tracer.engine(), engine => self.answer_with(engine, request, signature, output))?;
        output.flush()?;
        Ok(member)
    }

    fn answer_with<L: Lane>(
        &self,
        engine: &Engine<L>,
        request: &Request<'_>,
        signature: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<Member, Error> {
        let Request { roster, message, .. } = request;
        let verified = engine.verify_and_hash(roster.epoch(), message, signature)?;
        let tracer = engine.decrypt(self, &verified.ciphertext);
        let (claim, membership) = match request.suspect {
            None => {
                // Declassified: the opening is about to say it.
                let index = declassified(
                    tracer.message.iter().fold(0, |index, bit| index << 1 | bit.get()),
                );
                match roster.membership(MemberRef::Index(index)) {
                    Err(Error::NotAMember { .. }) => return Err(Error::Untraceable),
                    membership => (Claim::Signed, membership?),
                }
            }
            Some(suspect) => {
                let membership = roster.membership(suspect)?;
                // Declassified: whether there is a denial. The signer's index stays secret.
                if declassify_equal(&tracer.message, &engine.index_bits(membership.path.index())) {
                    return Err(Error::IsSigner);
                }
                (Claim::DidNotSign, membership)
            }
        };
        let hedge = engine.hashes.digest_long(&self.secret, "trace/key", &[&request.fresh]);
        let system = request.system.unwrap_or(verified.system);
        engine.write_opening(&verified, (claim, &membership), system, (&tracer, &hedge), output)?;
        Ok(membership.member(roster.epoch()))
    }
}

impl Epoch {
    /// Checks `signature` and its `opening`, each read to its end, and returns who signed. If
    /// either is not valid, the error is [`Error::Invalid`].
    pub fn judge(
        &self,
        message: impl Into<Message>,
        mut signature: impl Read,
        mut opening: impl Read,
    ) -> Result<Member, Error> {
        self.judge_claim(&message.into(), &mut signature, Claim::Signed, &mut opening)
    }

    /// Checks `signature`, and that `denial` proves that `suspect` did not make it; then returns the
    /// suspect. If either is not valid, or the denial is for someone else, the error is
    /// [`Error::Invalid`].
    ///
    /// A denial clears one leaf, and so clears its key only if no other leaf holds that key. A judge
    /// who does not trust the manager uses [`Roster::judge_denial`].
    pub fn judge_denial<'a>(
        &self,
        message: impl Into<Message>,
        mut signature: impl Read,
        mut denial: impl Read,
        suspect: impl Into<MemberRef<'a>>,
    ) -> Result<Member, Error> {
        let suspect = suspect.into();
        if let MemberRef::Key(key) = suspect {
            key.check(self.group())?;
        }
        let cleared =
            self.judge_claim(&message.into(), &mut signature, Claim::DidNotSign, &mut denial)?;
        if !cleared.is(suspect) {
            return Err(Error::WrongMember { index: cleared.index }.invalid(Kind::Denial));
        }
        Ok(cleared)
    }

    fn judge_claim(
        &self,
        message: &Message,
        signature: &mut dyn Read,
        claim: Claim,
        proof: &mut dyn Read,
    ) -> Result<Member, Error> {
        on_lanes!(self.group().tracer().engine(), engine => {
            let verified = engine.verify_and_hash(self, message, signature)?;
            engine.read_opening(&verified, claim, proof).map_err(|error| error.invalid(claim.kind()))
        })
    }
}

impl<L: Lane> Engine<L> {
    pub(super) fn verify_and_hash<'a>(
        &self,
        epoch: &'a Epoch,
        message: &'a Message,
        signature: &mut dyn Read,
    ) -> Result<Verified<'a, L>, Error> {
        let signature = &mut Dearmor::of(Kind::Signature, signature);
        let mut input = Hashing { input: signature, hash: self.hashes.start() };
        let (system, ciphertext) = self.verify(epoch, message, &mut input)?;
        Ok(Verified {
            epoch,
            message,
            system,
            ciphertext,
            digest: self.hashes.finish(input.hash, "signature", &[]),
        })
    }

    /// The tracer's side of the relation.
    pub(super) fn decrypt(&self, key: &TracerKey, ciphertext: &[L]) -> Tracer<L> {
        let key = key.decryption_key();
        let (message, noise) = self.encryption.decrypt(&key, ciphertext);
        Tracer { key, message, noise }
    }

    /// Writes an opening or denial, whether or not the claim is true. `hedge` must be secret.
    pub(super) fn write_opening(
        &self,
        signature: &Verified<'_, L>,
        (claim, membership): (Claim, &Membership),
        system: ProofSystem,
        (tracer, hedge): (&Tracer<L>, &[u8]),
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let Verified { epoch, message, ciphertext, digest, .. } = signature;
        let relation = self.opening(ciphertext, claim, membership.path.index());
        self.provers.check(system, relation.outline())?;
        let preamble =
            Preamble { body: membership.after(&[]), ..Preamble::new(epoch, claim.kind(), system) };
        output.write_all(&preamble.to_bytes())?;
        let context = &preamble.context(epoch, message, digest);
        let binding =
            Binding { context, seed: &self.hashes.digest("trace/hedge", &[hedge, context]) };
        self.provers.prove(system, &relation, relation.witness(system, tracer)?, binding, output)
    }

    fn read_opening(
        &self,
        signature: &Verified<'_, L>,
        claim: Claim,
        input: &mut dyn Read,
    ) -> Result<Member, Error> {
        let mut input = Dearmor::of(claim.kind(), input);
        let Verified { epoch, message, ciphertext, digest, .. } = signature;
        let preamble = Preamble::read(epoch, claim.kind(), &mut input)?;
        let membership = Membership::read(epoch, claim.kind(), &mut &preamble.body[..])?;
        let relation = self.opening(ciphertext, claim, membership.path.index());
        let context = preamble.context(epoch, message, digest);
        self.provers.verify((claim.kind(), preamble.system), &relation, &context, &mut input)?;
        Ok(membership.member(epoch))
    }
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
