//! The paper's Sign and Verify.

use std::io::{Read, Write};
use std::time::SystemTime;

use fdgs_kernels::secrecy::classify;
use fdgs_kernels::{Buffer, Lane};
use rand_core::TryCryptoRng;
use rayon::prelude::*;

use super::engine::Engine;
use super::validity::Clock;
use super::{Epoch, MemberKey, Message, Witness, preamble};
use crate::ground::codec::ReadFields;
use crate::ground::lanes::on_lanes;
use crate::ground::secret::{declassify_equal, fresh};
use crate::ground::threads;
use crate::lattice::Ciphertext;
use crate::proof::Binding;
use crate::relation::signing::Signer;
use crate::{Dearmor, Error, Kind, ProofSystem};

impl MemberKey {
    /// Signs `message` for the epoch of `witness`, and streams the signature to `output`.
    ///
    /// The work is spread over the current rayon pool. `rng` gives 32 bytes, which are hashed with
    /// the key and the statement, so a weak generator does not expose the key.
    ///
    /// If the epoch is dated this reads the clock, and from its expiry on is [`Error::Expired`].
    pub fn sign<R: TryCryptoRng + ?Sized>(
        &self,
        witness: &Witness,
        message: impl Into<Message>,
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
        message: impl Into<Message>,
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
        message: &Message,
        system: ProofSystem,
        fresh: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.check_witness(witness)?;
        let (epoch, children) = (&witness.epoch, &witness.membership.children);
        let mut index = Buffer::from(&[witness.membership.path.index()][..]);
        classify(&mut index);
        let statement = preamble::context(
            epoch,
            message,
            &[],
            &preamble::start(epoch, Kind::Signature, system),
        );
        let parts: [&[u8]; 4] = [fresh, &self.seed, bytemuck::cast_slice(&index), &statement];
        let seed = self.group.tracer().hashes().digest("sign/hedge", &parts);

        on_lanes!(self.group.tracer().engine(), engine => {
            let signer = engine.signer(index[0], children, &self.preimage, &seed)?;
            let ciphertexts = engine.encryption.encrypt_twice(&engine.keys, &signer.index, &signer.coins)?;
            engine.write_signature(epoch, message, system, (&ciphertexts, &signer), &seed, output)
        })?;
        Ok(output.flush()?)
    }
}

impl<L: Lane> Engine<L> {
    /// The signer's side of the relation, with the encryption's coins drawn from `seed`.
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
        })
    }

    /// Writes a signature with these ciphertexts, whether or not the signer's side fits them.
    pub(super) fn write_signature(
        &self,
        epoch: &Epoch,
        message: &Message,
        system: ProofSystem,
        (ciphertexts, signer): (&[Ciphertext<L>; 2], &Signer<L>),
        seed: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let statement = self.signing(epoch.root(), ciphertexts);
        self.provers.check(system, &statement)?;
        let mut preamble = preamble::start(epoch, Kind::Signature, system);
        ciphertexts.iter().for_each(|ciphertext| self.pack(ciphertext, &mut preamble));
        output.write_all(&preamble)?;
        let context = preamble::context(epoch, message, &[], &preamble);
        self.provers.prove(system, &statement, signer, Binding { context: &context, seed }, output)
    }

    /// Reads a signature to its end. If it is valid, returns its proof system and first ciphertext.
    pub(super) fn verify(
        &self,
        epoch: &Epoch,
        message: &Message,
        mut input: &mut dyn Read,
    ) -> Result<(ProofSystem, Ciphertext<L>), Error> {
        let mut read = || {
            let system = preamble::read_start(epoch, Kind::Signature, &mut input)?;
            let mut preamble = preamble::start(epoch, Kind::Signature, system);
            let mut ciphertexts = [(); 2].map(|()| vec![L::ZERO; self.encryption.ciphertext_len()]);
            for ciphertext in &mut ciphertexts {
                let packed = input.vec(self.field.packed_len(ciphertext.len()))?;
                self.field.unpack(&packed, ciphertext).map_err(Error::malformed)?;
                preamble.extend(packed);
            }
            let context = preamble::context(epoch, message, &[], &preamble);
            let statement = self.signing(epoch.root(), &ciphertexts);
            let verdict = self.provers.verify(system, &statement, &context, input);
            preamble::conclude(verdict, Kind::Signature, system, input)?;
            let [first, _] = ciphertexts;
            Ok((system, first))
        };
        read().map_err(|error: Error| error.invalid(Kind::Signature))
    }
}

impl Epoch {
    /// Checks that `signature`, read to its end, is one on `message` by a member of this epoch, and
    /// returns its proof system. If not, the error is [`Error::Invalid`].
    ///
    /// If the epoch is dated this reads the clock, and no signature is valid outside its span,
    /// give or take [`Validity::SKEW`](super::Validity::SKEW).
    ///
    /// The work is spread over the current rayon pool.
    pub fn verify(
        &self,
        message: impl Into<Message>,
        mut signature: impl Read,
    ) -> Result<ProofSystem, Error> {
        self.check_current(Clock::System)?;
        self.verify_hashed(&message.into(), &mut signature)
    }

    /// Like [`verify`](Self::verify), with `time` in place of the clock's.
    pub fn verify_at(
        &self,
        message: impl Into<Message>,
        mut signature: impl Read,
        time: SystemTime,
    ) -> Result<ProofSystem, Error> {
        self.check_current(Clock::At(time))?;
        self.verify_hashed(&message.into(), &mut signature)
    }

    fn verify_hashed(
        &self,
        message: &Message,
        signature: &mut dyn Read,
    ) -> Result<ProofSystem, Error> {
        let signature = &mut Dearmor::of(Kind::Signature, signature);
        on_lanes!(self.group().tracer().engine(), engine => Ok(engine.verify(self, message, signature)?.0))
    }

    /// [`verify`](Self::verify) for many pairs of message and signature at once, with the results
    /// in the same order.
    ///
    /// The iterator and the readers run on the pool's threads, so they must not wait for other work
    /// in that pool, such as a signer's. Give it memory or files, and not slow streams.
    pub fn verify_many<M: Into<Message> + Send, S: Read + Send>(
        &self,
        pairs: impl IntoIterator<Item = (M, S), IntoIter: Send>,
    ) -> Vec<Result<ProofSystem, Error>> {
        self.group().prepare();
        let numbered = pairs.into_iter().enumerate().par_bridge();
        let verdicts = numbered
            .map(|(number, (message, signature))| (number, self.verify(message, signature)));
        let mut results: Vec<_> = threads::spread(|| verdicts.collect());
        results.sort_unstable_by_key(|&(number, _)| number);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
