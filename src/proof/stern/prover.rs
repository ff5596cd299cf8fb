//! The prover. One pass commits to every round and keeps only seeds; a second regenerates what
//! each challenge asks for, straight into the output.

use std::io::Write;
use std::ops::Range;

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Lane, memory};

use super::permutation::{Passage, Passages};
use super::round::{Scratch, Session, span};
use super::{Challenge, Relation, Stern};
use crate::Error;
use crate::ground::pool::Pool;
use crate::proof::pipeline::pipeline;

/// The random choices of one round.
pub(super) struct Coins {
    pub(super) permutation: Buffer<u8>,
    pub(super) mask: Buffer<u8>,
    /// The ρ of each commitment.
    pub(super) blinders: [Buffer<u8>; 3],
}

pub(super) struct Prover<'a, L: Lane> {
    pub(super) session: Session<'a, L>,
    /// Each block with its dummies.
    pub(super) extended: Buffer<L>,
    pub(super) coins: Vec<Coins>,
}

impl<L: Lane> Stern<L> {
    /// Writes a proof without checking the witness. All randomness comes from `seed`.
    pub(crate) fn prove_seeded(
        &self,
        relation: &dyn Relation<L>,
        witness: Buffer<L>,
        context: &[u8],
        seed: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let prover = Prover::new(self, relation, witness, seed)?;
        let commitments = prover.commit_all()?;
        let mut hash = self.hashes.start();
        hash.update(&commitments);
        let digest = prover.session.challenge_digest(hash, context);
        output.write_all(&[&prover.session.salt[..], &digest].concat())?;
        prover.respond_all(&self.challenges(&digest), &commitments, output)
    }
}

impl<'a, L: Lane> Prover<'a, L> {
    pub(super) fn new(
        stern: &'a Stern<L>,
        relation: &'a dyn Relation<L>,
        witness: Buffer<L>,
        seed: &[u8],
    ) -> Result<Self, Error> {
        let mut stream = stern.hashes.stream("stern/coins", &[seed]);
        let mut draw = |len: usize| {
            let mut bytes = Buffer::new(len);
            stream.fill(&mut bytes);
            bytes
        };
        let mut salt = draw(stern.hashes.digest_len);
        // Declassified: the salt opens the proof.
        declassify(&mut salt);
        let (seed_len, blinder_len) = (stern.hashes.seed_len, stern.commitment.blinder_len());
        let coins = (0..stern.rounds).map(|_| Coins {
            permutation: draw(seed_len),
            mask: draw(seed_len),
            blinders: [(); 3].map(|()| {
                let mut blinder = draw(blinder_len);
                blinder[blinder_len - 1] &= !stern.commitment.blinder_padding();
                blinder
            }),
        });
        let (coins, session) = (coins.collect(), stern.session(relation, &salt)?);
        Ok(Self { extended: session.layout.extend(&stern.field, &witness)?, session, coins })
    }

    /// C1, C2 and C3 of every round.
    pub(super) fn commit_all(&self) -> Result<Vec<u8>, Error> {
        let (scratch, mut commitments) = (Pool::default(), Vec::new());
        let batches = self.session.batches(self.coins.len()).into_iter().map(Ok);
        let commit = |rounds| scratch.with(|scratch| self.commit(rounds, scratch));
        pipeline(0, batches, commit, |batch| {
            commitments.extend(batch?);
            Ok(())
        })?;
        Ok(commitments)
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    fn commit(&self, rounds: Range<usize>, scratch: &mut Scratch<L>) -> Result<Vec<u8>, Error> {
        let Self { session, coins, .. } = self;
        session.make_room(scratch, rounds.len())?;
        let (field, input_len) = (&session.stern.field, session.layout.input_len);
        let inputs = scratch.inputs.reuse(rounds.len() * input_len);
        let mut thirds = Vec::new();
        for (round, input) in rounds.clone().zip(inputs.chunks_exact_mut(input_len)) {
            let mut permutation = session.permutation_stream(round, &coins[round].permutation);
            let mut mask = session.mask_stream(round, &coins[round].mask);
            let mut hash = session.stern.hashes.start();
            for placed in &session.layout.blocks {
                let (masked, shown) = (
                    scratch.masked.reuse(span(placed)),
                    scratch.shown.reuse(placed.extended.len()),
                );
                field.sample(&mut mask, masked);
                // t_z = Γ(z), and r = Γ⁻¹(t_r).
                let passages = Passages {
                    forward: Some(Passage {
                        from: &self.extended[placed.extended.clone()],
                        to: shown,
                    }),
                    backward: Some(Passage { from: masked, to: &mut input[placed.input.clone()] }),
                };
                scratch.permuter.permute(field, &mut permutation, placed, passages);
                session.add_shown(placed, shown, &mut scratch.selectors, masked);
                hash.update(field.packed(masked, &mut scratch.bytes));
            }
            thirds.push(session.third_digest(round, hash));
        }

        let images = session.apply(rounds.len(), inputs, &mut scratch.outputs);
        let mut openings = Vec::new();
        for ((round, image), third) in rounds.zip(images).zip(thirds) {
            let coins = &coins[round];
            let first = session.first_digest(round, &coins.permutation, image, &mut scratch.bytes);
            let digests = [first, session.second_digest(round, &coins.mask), third];
            openings
                .extend(digests.into_iter().zip(coins.blinders.iter().map(|blinder| &blinder[..])));
        }
        session.stern.commitment.commit(&openings)
    }

    fn respond_all(
        &self,
        challenges: &[Challenge],
        commitments: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let (scratch, spares) = (Pool::default(), Pool::<Vec<u8>>::default());
        let rounds = challenges
            .iter()
            .zip(commitments.chunks_exact(3 * self.session.stern.commitment.len()));
        let respond = |(round, (&challenge, commitments))| {
            let mut bytes = spares.take();
            let len = self.session.stern.response_len(&self.session.layout, challenge);
            if bytes.len() < len {
                bytes = memory::zeros(len)?;
            }
            scratch.with(|scratch| {
                self.session.make_room(scratch, 0)?;
                self.respond(round, challenge, commitments, scratch, &mut bytes[..len]);
                Ok((bytes, len))
            })
        };
        pipeline(
            self.session.layout.masked_len,
            rounds.enumerate().map(Ok),
            respond,
            |response: Result<_, Error>| {
                let (bytes, len) = response?;
                output.write_all(&bytes[..len])?;
                spares.give(bytes);
                Ok(())
            },
        )
    }

    /// Writes the response to `challenge`, given the round's three `commitments`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn respond(
        &self,
        round: usize,
        challenge: Challenge,
        commitments: &[u8],
        scratch: &mut Scratch<L>,
        response: &mut [u8],
    ) {
        let (coins, len) = (&self.coins[round], self.session.stern.commitment.len());
        let [first, second] = challenge.opened().map(|number| &coins.blinders[number][..]);
        let seed = if challenge == Challenge::Witness { &coins.mask } else { &coins.permutation };
        let mut rest = &mut *response;
        for part in [&commitments[challenge.closed() * len..][..len], first, second, seed] {
            let (head, tail) = rest.split_at_mut(part.len());
            head.copy_from_slice(part);
            rest = tail;
        }
        match challenge {
            Challenge::Seeds => rest.copy_from_slice(&coins.mask),
            _ => self.reveal(round, challenge, scratch, rest),
        }
        // Declassified: the response to one challenge can be simulated without the witness.
        declassify(response);
    }

    /// Writes t_z, or t_z + t_r.
    fn reveal(
        &self,
        round: usize,
        challenge: Challenge,
        scratch: &mut Scratch<L>,
        bytes: &mut [u8],
    ) {
        let (session, field) = (&self.session, &self.session.stern.field);
        let mut permutation = session.permutation_stream(round, &self.coins[round].permutation);
        let mut mask = session.mask_stream(round, &self.coins[round].mask);
        for placed in &session.layout.blocks {
            let shown = scratch.shown.reuse(placed.extended.len());
            let forward =
                Some(Passage { from: &self.extended[placed.extended.clone()], to: shown });
            scratch.permuter.permute(
                field,
                &mut permutation,
                placed,
                Passages { forward, backward: None },
            );
            if challenge == Challenge::Witness {
                let planes = bytes[placed.shown.clone()].chunks_exact_mut(shown.len().div_ceil(8));
                for (plane, symbol) in planes.zip([L::ONE, field.neg(L::ONE)]) {
                    field.write_plane(shown, symbol, plane);
                }
            } else {
                let bytes = &mut bytes[placed.masked.clone()];
                field.pack_with(bytes, span(placed), &mut scratch.masked, |masked| {
                    field.sample(&mut mask, masked);
                    session.add_shown(placed, shown, &mut scratch.selectors, masked);
                });
            }
        }
    }
}
