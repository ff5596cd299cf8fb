//! The verifier. It derives the challenges from the digest at the start, recomputes each round's
//! commitments as the responses stream in, and accepts if they hash to that digest.

use std::io::Read;

use fdgs_kernels::{Buffer, Lane};

use super::permutation::{Passage, Passages};
use super::round::{Scratch, Session, span};
use super::{Challenge, Relation, Stern};
use crate::Error;
use crate::ground::codec::ReadFields;
use crate::ground::pool::Pool;
use crate::proof::pipeline::pipeline;

/// The parts of one round's response.
pub(super) struct Response<'a> {
    round: usize,
    challenge: Challenge,
    closed: &'a [u8],
    blinders: [&'a [u8]; 2],
    /// The seed of t_r for challenge 1, and otherwise that of η.
    pub(super) seed: &'a [u8],
    /// t_z, or t_z + t_r, or the seed of t_r.
    pub(super) body: &'a [u8],
}

impl<L: Lane> Stern<L> {
    /// Reads exactly one proof, and checks it.
    pub(crate) fn verify_prefix(
        &self,
        relation: &dyn Relation<L>,
        context: &[u8],
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let preamble = input.vec(self.preamble_len())?;
        let (salt, claimed) = preamble.split_at(self.hashes.digest_len);
        let (session, challenges) = (self.session(relation, salt)?, self.challenges(claimed));

        let batches = session.batches_of(&challenges);
        let bytes_in = |batch: &[Challenge]| -> usize {
            batch.iter().map(|&challenge| self.response_len(&session.layout, challenge)).sum()
        };
        let largest = batches.iter().map(|(_, batch)| bytes_in(batch)).max().unwrap_or(0);
        let (scratch, spares) = (Pool::default(), Pool::<Buffer<u8>>::default());
        let jobs = batches.into_iter().map(|(first, batch)| {
            let mut bytes = spares.take();
            if bytes.is_empty() {
                bytes = Buffer::try_public(largest)?;
            }
            input.read_exact(&mut bytes[..bytes_in(batch)])?;
            Ok((first, batch, bytes))
        });
        let recompute = |(first, batch, bytes): (usize, &[Challenge], Buffer<u8>)| {
            let commitments =
                scratch.with(|scratch| session.recompute(first, batch, &bytes, scratch));
            spares.give(bytes);
            commitments
        };
        let mut hash = self.hashes.start();
        pipeline(largest, jobs, recompute, |commitments| {
            commitments.map(|bytes| hash.update(&bytes))
        })?;
        if *session.challenge_digest(hash, context) == *claimed {
            Ok(())
        } else {
            Err(Error::Rejected("its commitments do not match its challenges"))
        }
    }
}

impl<L: Lane> Session<'_, L> {
    /// Runs of rounds, each with the number of its first, that together cover all `challenges`.
    /// Challenge 1 needs no product by M, and rides along.
    fn batches_of<'c>(&self, challenges: &'c [Challenge]) -> Vec<(usize, &'c [Challenge])> {
        let products: Vec<usize> = (0..challenges.len())
            .filter(|&round| challenges[round] != Challenge::Witness)
            .collect();
        let mut starts = vec![0];
        starts
            .extend(self.batches(products.len()).iter().skip(1).map(|batch| products[batch.start]));
        starts.push(challenges.len());
        starts.windows(2).map(|pair| (pair[0], &challenges[pair[0]..pair[1]])).collect()
    }

    /// Splits the next response off `bytes`.
    pub(super) fn parse<'b>(
        &self,
        round: usize,
        challenge: Challenge,
        bytes: &mut &'b [u8],
    ) -> Result<Response<'b>, Error> {
        let (stern, commitment) = (self.stern, &self.stern.commitment);
        let mut body = bytes
            .split_off(..stern.response_len(&self.layout, challenge))
            .ok_or(Error::Truncated)?;
        let mut next = |len: usize| body.split_off(..len).ok_or(Error::Truncated);
        let closed = next(commitment.len())?;
        let blinders = [next(commitment.blinder_len())?, next(commitment.blinder_len())?];
        let seed = next(stern.hashes.seed_len)?;
        stern
            .field
            .unpack(closed, &mut vec![L::ZERO; commitment.matrix.rows()])
            .map_err(Error::malformed)?;
        if blinders
            .iter()
            .any(|blinder| blinder[blinder.len() - 1] & commitment.blinder_padding() != 0)
        {
            return Err(Error::malformed(fdgs_kernels::Error::Padding));
        }
        Ok(Response { round, challenge, closed, blinders, seed, body })
    }

    /// C1, C2 and C3 of each round from `first` on, as its response in `bytes` implies them.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn recompute(
        &self,
        first: usize,
        challenges: &[Challenge],
        mut bytes: &[u8],
        scratch: &mut Scratch<L>,
    ) -> Result<Vec<u8>, Error> {
        let responses = (first..)
            .zip(challenges)
            .map(|(round, &challenge)| self.parse(round, challenge, &mut bytes));
        let responses = responses.collect::<Result<Vec<_>, _>>()?;

        let permuted: Vec<_> =
            responses.iter().filter(|response| response.challenge != Challenge::Witness).collect();
        self.make_room(scratch, permuted.len())?;
        for (slot, response) in permuted.iter().enumerate() {
            self.unpermute(response, slot, scratch)?;
        }
        let mut firsts = Vec::new();
        for (response, image) in
            permuted.iter().zip(self.apply(permuted.len(), &scratch.inputs, &mut scratch.outputs))
        {
            if response.challenge == Challenge::Masked {
                // M·(z + r) − u = M·r.
                self.stern.field.sub_from(image, self.relation.target());
            }
            firsts.push(self.first_digest(
                response.round,
                response.seed,
                image,
                &mut scratch.bytes,
            ));
        }

        let (mut firsts, mut openings) = (firsts.into_iter(), Vec::new());
        for response @ &Response { round, seed, body, .. } in &responses {
            let digests = match response.challenge {
                Challenge::Witness => {
                    [self.second_digest(round, seed), self.remask(response, scratch)?]
                }
                Challenge::Masked => {
                    let mut hash = self.stern.hashes.start();
                    hash.update(body);
                    [firsts.next().unwrap_or_default(), self.third_digest(round, hash)]
                }
                Challenge::Seeds => {
                    [firsts.next().unwrap_or_default(), self.second_digest(round, body)]
                }
            };
            openings.extend(digests.into_iter().zip(response.blinders));
        }

        let (len, mut commitments) = (self.stern.commitment.len(), Vec::new());
        for (response, opened) in
            responses.iter().zip(self.stern.commitment.commit(&openings)?.chunks_exact(2 * len))
        {
            let (before, after) = opened.split_at(response.challenge.closed() * len);
            commitments.extend([before, response.closed, after].concat());
        }
        Ok(commitments)
    }

    /// Challenges 2 and 3: puts Γ_η⁻¹ of t_z + t_r, or of t_r, into a `slot` of M's inputs.
    fn unpermute(
        &self,
        response: &Response<'_>,
        slot: usize,
        scratch: &mut Scratch<L>,
    ) -> Result<(), Error> {
        let field = &self.stern.field;
        let input = &mut scratch.inputs[slot * self.layout.input_len..];
        let mut permutation = self.permutation_stream(response.round, response.seed);
        let mut mask = (response.challenge == Challenge::Seeds)
            .then(|| self.mask_stream(response.round, response.body));
        for placed in &self.layout.blocks {
            let from = match &mut mask {
                Some(mask) => {
                    let masks = scratch.masked.reuse(span(placed));
                    field.sample(mask, masks);
                    masks
                }
                None => field
                    .unpacked(
                        &response.body[placed.masked.clone()],
                        span(placed),
                        &mut scratch.masked,
                    )
                    .map_err(Error::malformed)?,
            };
            let backward = Some(Passage { from, to: &mut input[placed.input.clone()] });
            scratch.permuter.permute(
                field,
                &mut permutation,
                placed,
                Passages { forward: None, backward },
            );
        }
        Ok(())
    }

    /// Challenge 1: checks that t_z is in VALID, and returns the digest of t_z + t_r.
    ///
    /// A response holds one copy of each block, so the copies agree by construction.
    fn remask(
        &self,
        response: &Response<'_>,
        scratch: &mut Scratch<L>,
    ) -> Result<Buffer<u8>, Error> {
        let field = &self.stern.field;
        let (mut mask, mut hash) =
            (self.mask_stream(response.round, response.seed), self.stern.hashes.start());
        for placed in &self.layout.blocks {
            let shown = scratch.shown.reuse(placed.extended.len());
            shown.fill(L::ZERO);
            let planes = response.body[placed.shown.clone()].chunks_exact(shown.len().div_ceil(8));
            for (plane, symbol) in planes.zip([L::ONE, field.neg(L::ONE)]) {
                field.read_plane(plane, symbol, shown).map_err(Error::malformed)?;
            }
            // A position that is set in both planes now holds q, which is no symbol.
            if placed.block.faults(field, shown) != 0 {
                return Err(Error::Rejected("a permuted witness is not of the required form"));
            }
            let masked = scratch.masked.reuse(span(placed));
            field.sample(&mut mask, masked);
            self.add_shown(placed, shown, &mut scratch.selectors, masked);
            hash.update(field.packed(masked, &mut scratch.bytes));
        }
        Ok(self.third_digest(response.round, hash))
    }
}
