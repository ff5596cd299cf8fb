//! Tracing, denying and judging in one call, for one epoch and any proof system. Each verifies the
//! signature, whatever the epoch's dates, and then is a step of a [`Dispute`](super::Dispute).

use std::io::{Read, Write};

use rand_core::TryCryptoRng;

use super::{Epoch, Member, MemberRef, Roster, ScopedMessage, TracerKey, Verifier};
use crate::{Error, ProofSystem};

impl TracerKey {
    /// Finds who made `signature`, and streams an opening that proves it to `output`.
    ///
    /// `roster` is that of the signature's epoch. With no `system`, the opening uses the
    /// signature's own. Nothing is written unless the signature is valid.
    pub fn trace<R: TryCryptoRng + ?Sized>(
        &self,
        roster: &Roster,
        message: impl Into<ScopedMessage>,
        signature: impl Read,
        system: Option<ProofSystem>,
        output: impl Write,
        rng: &mut R,
    ) -> Result<Member, Error> {
        let verifier = self.verifier(roster)?;
        Ok(verifier.dispute(message, signature)?.trace(self, roster, system, output, rng)?.member)
    }

    /// Streams a denial to `output`, which proves that `suspect` did not make `signature` and shows
    /// nothing more about who did. For the true signer the error is [`Error::IsSigner`].
    ///
    /// The other arguments are those of [`trace`](Self::trace).
    #[expect(clippy::too_many_arguments, reason = "they are trace's, and the suspect")]
    pub fn deny<'a, R: TryCryptoRng + ?Sized>(
        &self,
        roster: &Roster,
        message: impl Into<ScopedMessage>,
        signature: impl Read,
        suspect: impl Into<MemberRef<'a>>,
        system: Option<ProofSystem>,
        output: impl Write,
        rng: &mut R,
    ) -> Result<Member, Error> {
        let verifier = self.verifier(roster)?;
        let dispute = verifier.dispute(message, signature)?;
        Ok(dispute.deny(self, roster, suspect, system, output, rng)?.member)
    }

    /// The verifier for the epoch of `roster`, if this is the key of its group's tracer.
    fn verifier(&self, roster: &Roster) -> Result<Verifier, Error> {
        roster.epoch().group().tracer().check_id(self.public().id())?;
        Ok(Verifier::of(roster.epoch()))
    }
}

impl Epoch {
    /// Checks `signature` and its `opening`, each read to its end, and returns who signed. If
    /// either is not valid, the error is [`Error::Invalid`].
    pub fn judge(
        &self,
        message: impl Into<ScopedMessage>,
        signature: impl Read,
        opening: impl Read,
    ) -> Result<Member, Error> {
        Ok(Verifier::of(self).dispute(message, signature)?.judge(opening)?.member)
    }

    /// Checks `signature`, and that `denial` proves that `suspect` did not make it; then returns the
    /// suspect. If either is not valid, or the denial is for someone else, the error is
    /// [`Error::Invalid`].
    ///
    /// A denial clears one leaf, and so clears its key only if no other leaf holds that key. A judge
    /// who does not trust the manager uses [`Roster::judge_denial`].
    pub fn judge_denial<'a>(
        &self,
        message: impl Into<ScopedMessage>,
        signature: impl Read,
        denial: impl Read,
        suspect: impl Into<MemberRef<'a>>,
    ) -> Result<Member, Error> {
        let suspect = suspect.into();
        suspect.check(self.group())?;
        Ok(Verifier::of(self).dispute(message, signature)?.judge_denial(denial, suspect)?.member)
    }
}
