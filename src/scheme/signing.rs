//! The paper's Sign and Verify.

use std::io::{Read, Write};
use std::time::SystemTime;

use fdgs_kernels::secrecy::classify;
use fdgs_kernels::{Buffer, Lane};
use rand_core::TryCryptoRng;
use rayon::prelude::*;

use super::engine::Engine;
use super::preamble::Preamble;
use super::validity::Clock;
use super::{Epoch, MemberKey, Message, Witness};
use crate::ground::lanes::on_lanes;
use crate::ground::secret::{declassify_equal, fresh};
use crate::ground::threads;
use crate::lattice::Ciphertext;
use crate::proof::{Binding, Provable};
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
        let statement = Preamble::new(epoch, Kind::Signature, system).context(epoch, message, &[]);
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
        let relation = self.signing(epoch.root(), ciphertexts);
        self.provers.check(system, relation.outline())?;
        let mut preamble = Preamble::new(epoch, Kind::Signature, system);
        ciphertexts.iter().for_each(|ciphertext| self.pack(ciphertext, &mut preamble.body));
        output.write_all(&preamble.to_bytes())?;
        let binding = Binding { context: &preamble.context(epoch, message, &[]), seed };
        self.provers.prove(system, &relation, relation.witness(system, signer)?, binding, output)
    }

    /// Reads a signature to its end. If it is valid, returns its proof system and first ciphertext.
    pub(super) fn verify(
        &self,
        epoch: &Epoch,
        message: &Message,
        input: &mut dyn Read,
    ) -> Result<(ProofSystem, Ciphertext<L>), Error> {
        let mut read = || {
            let preamble @ Preamble { system, .. } = Preamble::read(epoch, Kind::Signature, input)?;
            let mut ciphertexts = [(); 2].map(|()| vec![L::ZERO; self.encryption.ciphertext_len()]);
            for (own, packed) in
                ciphertexts.iter_mut().zip(preamble.body.chunks(preamble.body.len() / 2))
            {
                self.field.unpack(packed, own).map_err(Error::malformed)?;
            }
            let context = preamble.context(epoch, message, &[]);
            let relation = self.signing(epoch.root(), &ciphertexts);
            self.provers.verify((Kind::Signature, system), &relation, &context, input)?;
            Ok((system, ciphertexts[0].clone()))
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
