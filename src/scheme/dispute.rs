//! The paper's Trace, Judge, DTrace and DJudge, on a signature that has been found valid.
//!
//! All four need that; otherwise the tracer would decrypt anything for anybody. Openings and denials
//! carry the member's key and its path, so that they name a key and not just an index, which the
//! manager could fill with a key of its own.

use std::fmt;
use std::io::{Read, Write};

use fdgs_kernels::secrecy::declassified;
use fdgs_kernels::{Buffer, Lane};
use rand_core::TryCryptoRng;

use super::engine::Engine;
use super::membership::Membership;
use super::preamble::Preamble;
use super::verifier::Checked;
use super::{
    Epoch, Member, MemberRef, Message, Roster, ScopedMessage, TracerKey, Verified, Verifier,
};
use crate::ground::lanes::on_lanes;
use crate::ground::secret::{declassify_equal, fresh};
use crate::proof::{Binding, Provable};
use crate::relation::opening::{Claim, Tracer};
use crate::{Dearmor, Error, Kind, ProofSystem};

/// A valid signature whose maker is in question, from [`Verifier::dispute`]. The proof systems that
/// the verifier accepts also hold for openings and denials.
///
/// What is proved of a scoped signature holds for every signature with its tag.
pub struct Dispute<'a> {
    accepted: &'a [ProofSystem],
    message: Message,
    pub(super) signature: Checked<'a>,
}

/// What an opening or a denial shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The member who signed, or who did not.
    pub member: Member,
    /// The proof system of the opening or denial.
    pub proof: ProofSystem,
}

/// What the tracer is asked to prove: who signed, or with a suspect, that the suspect did not.
struct Request<'a> {
    key: &'a TracerKey,
    roster: &'a Roster,
    suspect: Option<MemberRef<'a>>,
    system: Option<ProofSystem>,
    fresh: Buffer<u8>,
}

impl Verifier {
    /// Checks `signature` as [`verify`](Self::verify) does, for tracing, denying or judging. Dates
    /// count for nothing, since a dispute may come long after an epoch has expired.
    pub fn dispute(
        &self,
        message: impl Into<ScopedMessage>,
        mut signature: impl Read,
    ) -> Result<Dispute<'_>, Error> {
        let message = message.into();
        let signature = self.check_and_hash(&message, &mut signature, None)?;
        Ok(Dispute { accepted: &self.accepted, message: message.message, signature })
    }
}

impl Dispute<'_> {
    /// The facts about the signature.
    pub fn signature(&self) -> Verified {
        self.signature.verified
    }

    /// Finds who signed, and streams an opening that proves it to `output`.
    ///
    /// `roster` is that of the signature's epoch. With no `system`, the opening uses the signature's own.
    pub fn trace<R: TryCryptoRng + ?Sized>(
        &self,
        key: &TracerKey,
        roster: &Roster,
        system: Option<ProofSystem>,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<Finding, Error> {
        self.answer(
            &Request { key, roster, suspect: None, system, fresh: fresh(rng)? },
            &mut output,
        )
    }

    /// Streams a denial to `output`, which proves that `suspect` did not sign and shows nothing more
    /// about who did. For the true signer the error is [`Error::IsSigner`].
    ///
    /// The other arguments are those of [`trace`](Self::trace).
    pub fn deny<'m, R: TryCryptoRng + ?Sized>(
        &self,
        key: &TracerKey,
        roster: &Roster,
        suspect: impl Into<MemberRef<'m>>,
        system: Option<ProofSystem>,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<Finding, Error> {
        let suspect = Some(suspect.into());
        self.answer(&Request { key, roster, suspect, system, fresh: fresh(rng)? }, &mut output)
    }

    /// Checks an `opening`, read to its end, and returns who signed. If it is not valid, the error is
    /// [`Error::Invalid`].
    pub fn judge(&self, mut opening: impl Read) -> Result<Finding, Error> {
        self.judge_claim(Claim::Signed, &mut opening)
    }

    /// Checks that `denial` proves that `suspect` did not sign, and returns the suspect. If it is not
    /// valid, or is for someone else, the error is [`Error::Invalid`].
    ///
    /// A denial clears one leaf, and so clears its key only if no other leaf holds that key. A judge
    /// who does not trust the manager first [checks](Roster::check) the epoch's roster.
    pub fn judge_denial<'m>(
        &self,
        mut denial: impl Read,
        suspect: impl Into<MemberRef<'m>>,
    ) -> Result<Finding, Error> {
        let suspect = suspect.into();
        suspect.check(self.signature.epoch.group())?;
        let finding = self.judge_claim(Claim::DidNotSign, &mut denial)?;
        if !finding.member.is(suspect) {
            return Err(Error::WrongMember { index: finding.member.index }.invalid(Kind::Denial));
        }
        Ok(finding)
    }

    fn answer(&self, request: &Request<'_>, output: &mut dyn Write) -> Result<Finding, Error> {
        let (epoch, listed) = (self.signature.epoch, request.roster.epoch());
        let system = request.system.unwrap_or(self.signature.verified.proof);
        epoch.group().tracer().check_id(request.key.public().id())?;
        epoch.group().id().check(Kind::Roster, listed.group().id())?;
        if listed.number() != epoch.number() {
            return Err(Error::WrongEpoch { expected: epoch.number(), found: listed.number() });
        }
        if listed.root() != epoch.root() {
            return Err(Error::ConflictingEpoch(epoch.number()));
        }
        if !self.accepted.contains(&system) {
            return Err(Error::Argument(format!(
                "the {system} proof is chosen, but is not accepted"
            )));
        }
        let member = on_lanes!(epoch.group().tracer().engine(), it => self.answer_with(it, request, system, output))?;
        output.flush()?;
        Ok(Finding { member, proof: system })
    }

    fn answer_with<L: Lane>(
        &self,
        engine: &Engine<L>,
        Request { key, roster, suspect, fresh, .. }: &Request<'_>,
        system: ProofSystem,
        output: &mut dyn Write,
    ) -> Result<Member, Error> {
        let tracer = engine.decrypt(key, &engine.ciphertexts(&self.signature.preamble)?[0]);
        let (claim, membership) = match *suspect {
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
        let hedge = engine.hashes.digest_long(&key.secret, "trace/key", &[fresh]);
        self.write(engine, (claim, &membership), system, (&tracer, &hedge), output)?;
        Ok(membership.member(roster.epoch()))
    }

    /// Writes an opening or denial, whether or not the claim is true. `hedge` must be secret.
    pub(super) fn write<L: Lane>(
        &self,
        engine: &Engine<L>,
        (claim, membership): (Claim, &Membership),
        system: ProofSystem,
        (tracer, hedge): (&Tracer<L>, &[u8]),
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let Checked { epoch, preamble, digest, .. } = &self.signature;
        let [ciphertext, _] = engine.ciphertexts(preamble)?;
        let relation = engine.opening(&ciphertext, claim, membership.path.index());
        engine.provers.check(system, relation.outline())?;
        let preamble =
            Preamble { body: membership.after(&[]), ..Preamble::new(epoch, claim.kind(), system) };
        output.write_all(&preamble.to_bytes())?;
        let context = &preamble.context(epoch, &self.message, digest);
        let binding =
            Binding { context, seed: &engine.hashes.digest("trace/hedge", &[hedge, context]) };
        engine.provers.prove(system, &relation, relation.witness(system, tracer)?, binding, output)
    }

    fn judge_claim(&self, claim: Claim, input: &mut dyn Read) -> Result<Finding, Error> {
        let (epoch, input): (&Epoch, _) =
            (self.signature.epoch, &mut Dearmor::of(claim.kind(), input));
        on_lanes!(epoch.group().tracer().engine(), engine => self.read(engine, claim, input))
            .map_err(|error| error.invalid(claim.kind()))
    }

    fn read<L: Lane>(
        &self,
        engine: &Engine<L>,
        claim: Claim,
        input: &mut dyn Read,
    ) -> Result<Finding, Error> {
        let (Checked { epoch, digest, .. }, kind) = (&self.signature, claim.kind());
        let preamble = Preamble::read_start(kind, input)?.read_rest(epoch, None, input)?;
        preamble.system.check_among(self.accepted)?;
        let membership = Membership::read(epoch, kind, &mut &preamble.body[..])?;
        let [ciphertext, _] = engine.ciphertexts(&self.signature.preamble)?;
        let relation = engine.opening(&ciphertext, claim, membership.path.index());
        let context = preamble.context(epoch, &self.message, digest);
        engine.provers.verify((kind, preamble.system), &relation, &context, input)?;
        Ok(Finding { member: membership.member(epoch), proof: preamble.system })
    }
}

impl<L: Lane> Engine<L> {
    /// The tracer's side of the relation.
    pub(super) fn decrypt(&self, key: &TracerKey, ciphertext: &[L]) -> Tracer<L> {
        let key = key.decryption_key();
        let (message, noise) = self.encryption.decrypt(&key, ciphertext);
        Tracer { key, message, noise }
    }
}

impl fmt::Debug for Dispute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dispute").field("signature", &self.signature()).finish_non_exhaustive()
    }
}
