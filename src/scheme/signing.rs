//! The paper's Sign, and the check of its proof.

use std::io::{Read, Write};
use std::time::SystemTime;

use fdgs_kernels::secrecy::classify;
use fdgs_kernels::{Buffer, Lane};
use rand_core::TryCryptoRng;

use super::engine::Engine;
use super::preamble::{Preamble, Scoped};
use super::validity::Clock;
use super::{Epoch, MemberKey, ScopedMessage, Witness};
use crate::ground::lanes::on_lanes;
use crate::ground::secret::{declassify_equal, fresh};
use crate::lattice::Ciphertext;
use crate::lattice::tag::Tagger;
use crate::proof::{Binding, Provable};
use crate::relation::signing::{self, Signer};
use crate::{Error, Kind, ProofSystem};

impl MemberKey {
    /// Signs `message` for the epoch of `witness`, and streams the signature to `output`. A message
    /// [in a scope](crate::Scope::message) gives a signature with a tag.
    ///
    /// The work is spread over the current rayon pool. `rng` gives 32 bytes, which are hashed with
    /// the key and the statement, so a weak generator does not expose the key.
    ///
    /// If the epoch is dated this reads the clock, and from its expiry on is [`Error::Expired`].
    pub fn sign<R: TryCryptoRng + ?Sized>(
        &self,
        witness: &Witness,
        message: impl Into<ScopedMessage>,
        system: ProofSystem,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<(), Error> {
        witness.epoch.check_signable()?;
        self.sign_hashed(witness, &message.into(), system, &fresh(rng)?, &mut output)
    }

    /// Like [`sign`](Self::sign), with `time` in place of the clock's. No time goes into a signature.
    pub fn sign_at<R: TryCryptoRng + ?Sized>(
        &self,
        witness: &Witness,
        message: impl Into<ScopedMessage>,
        system: ProofSystem,
        time: SystemTime,
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<(), Error> {
        witness.epoch.check_unexpired(Clock::At(time))?;
        self.sign_hashed(witness, &message.into(), system, &fresh(rng)?, &mut output)
    }

    /// Refuses a witness that is not for this key.
    pub(super) fn check_witness(&self, witness: &Witness) -> Result<(), Error> {
        self.group.id().check(Kind::Witness, witness.epoch.group().id())?;
        // Declassified: the caller is told whether there is a signature.
        if !declassify_equal(self.public().leaf(), &witness.membership.leaf) {
            return Err(Error::WrongMember { index: witness.membership.path.index() });
        }
        Ok(())
    }

    fn sign_hashed(
        &self,
        witness: &Witness,
        message: &ScopedMessage,
        system: ProofSystem,
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.check_witness(witness)?;
        message.check_group(&self.group)?;
        on_lanes!(self.group.tracer().engine(), it => self.sign_with(it, witness, message, system, fresh, output))?;
        Ok(output.flush()?)
    }

    fn sign_with<L: Lane>(
        &self,
        engine: &Engine<L>,
        Witness { epoch, membership }: &Witness,
        message: &ScopedMessage,
        system: ProofSystem,
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let (mut preamble, mut tagger) =
            (Preamble::new(epoch, Kind::Signature, system), Tagger::default());
        // The signer's index, and in a scope the use.
        let mut choices = Buffer::new(1 + usize::from(message.scope.is_some()));
        choices[0] = membership.path.index();
        classify(&mut choices);
        if let (Some(chosen), Some(scope)) = (message.checked_use()?, &message.scope) {
            // A refusal comes before the scope's matrices take their memory.
            let outline =
                signing::outline(&engine.params, &engine.dimensions, scope.quota() as usize);
            engine.provers.check(system, &outline)?;
            let (key, tag);
            (key, choices[1]) = (engine.hash.bits(&self.preimage), chosen[0]);
            (tag, tagger) = Tagger::new(&engine.field, message.matrices(), &key, chosen[0])?;
            preamble.scoped = Some(Scoped { scope_digest: scope.digest().into(), tag });
        }
        // The seed depends on all that the witness and the challenges do, so that not even a stuck
        // generator answers two challenges for one commitment.
        let context = preamble.context(epoch, &message.message, &[]);
        let seed = engine
            .hashes
            .digest("sign/hedge", &[fresh, &self.seed, bytemuck::cast_slice(&choices), &context]);
        let signer = Signer {
            tagger,
            ..engine.signer(choices[0], &membership.children, &self.preimage, &seed)?
        };
        let ciphertexts =
            engine.encryption.encrypt_twice(&engine.keys, &signer.index, &signer.coins)?;
        engine.write_signature(epoch, message, preamble, (&ciphertexts, &signer), &seed, output)
    }
}

impl<L: Lane> Engine<L> {
    /// The signer's side of the relation with no scope, with the encryption's coins drawn from `seed`.
    pub(super) fn signer(
        &self,
        index: u32,
        children: &[u8],
        preimage: &[u8],
        seed: &[u8],
    ) -> Result<Signer<L>, Error> {
        Ok(Signer {
            index: self.index_bits(index),
            children: self.hash.bits(children),
            key: self.hash.bits(preimage),
            coins: self
                .encryption
                .draw_coins(&mut self.hashes.stream("sign/encryption", &[seed]))?,
            tagger: Tagger::default(),
        })
    }

    /// Writes a signature with these ciphertexts, whether or not the signer's side fits them.
    pub(super) fn write_signature(
        &self,
        epoch: &Epoch,
        message: &ScopedMessage,
        mut preamble: Preamble,
        (ciphertexts, signer): (&[Ciphertext<L>; 2], &Signer<L>),
        seed: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        ciphertexts.iter().for_each(|ciphertext| self.pack(ciphertext, &mut preamble.body));
        let (relation, system) = (
            self.signing(epoch.root(), ciphertexts, (message.matrices(), preamble.tag())),
            preamble.system,
        );
        self.provers.check(system, relation.outline())?;
        output.write_all(&preamble.to_bytes())?;
        let binding = Binding { context: &preamble.context(epoch, &message.message, &[]), seed };
        self.provers.prove(system, &relation, relation.witness(system, signer)?, binding, output)
    }

    /// Reads the proof that follows a signature's `preamble` to its end, and checks it.
    pub(super) fn verify(
        &self,
        epoch: &Epoch,
        message: &ScopedMessage,
        preamble: &Preamble,
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let (ciphertexts, context) =
            (self.ciphertexts(preamble)?, preamble.context(epoch, &message.message, &[]));
        let relation =
            self.signing(epoch.root(), &ciphertexts, (message.matrices(), preamble.tag()));
        self.provers.verify((Kind::Signature, preamble.system), &relation, &context, input)
    }

    /// The two ciphertexts in a signature's preamble.
    pub(super) fn ciphertexts(
        &self,
        Preamble { body, .. }: &Preamble,
    ) -> Result<[Ciphertext<L>; 2], Error> {
        let mut ciphertexts = [(); 2].map(|()| vec![L::ZERO; self.encryption.ciphertext_len()]);
        for (own, packed) in ciphertexts.iter_mut().zip(body.chunks(body.len() / 2)) {
            self.field.unpack(packed, own).map_err(Error::malformed)?;
        }
        Ok(ciphertexts)
    }
}
