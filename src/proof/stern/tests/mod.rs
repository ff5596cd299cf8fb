//! The engine, on a small relation with every kind of block.

mod appendix;
mod permutation;

use fdgs_kernels::{Backend, Field, Lane};

use super::layout::add_copies;
use super::prover::Prover;
use super::round::Scratch;
use super::{Block, Challenge, Layout, Relation, Stern};
use crate::Params;
use crate::ground::testing::{Seeded, assert_fails, flipped, toy};
use crate::scheme::tests::{MISMATCH, NOT_VALID, Width, on_both_widths};

on_both_widths!(
    a_proof_holds_for_its_own_context_and_target_only,
    a_proof_must_have_its_exact_length,
    every_byte_of_a_response_counts,
    a_response_has_one_encoding,
    the_prover_refuses_a_false_witness,
);

/// M·input = u for a random M.
struct Dense<L: Lane> {
    field: Field<L>,
    rows: Vec<Vec<L>>,
    target: Vec<L>,
}

impl<L: Lane> Relation<L> for Dense<L> {
    fn blocks(&self) -> Vec<Block> {
        vec![
            Block::binary(5).also_selected(0, false),
            Block::binary(7).in_pieces(3).selected(1, true),
            Block::binary(3).nonzero(),
            Block::ternary(5).in_pieces(2).also_selected(1, false),
            Block::ternary(2).nonzero(),
            Block::ternary(7),
        ]
    }

    fn selectors(&self) -> usize {
        2
    }

    fn target(&self) -> &[L] {
        &self.target
    }

    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]) {
        for (input, output) in inputs.iter().zip(outputs) {
            output.iter_mut().zip(&self.rows).for_each(|(y, row)| *y = self.field.dot(row, input));
        }
    }
}

/// Some witness of the right form, whatever M makes of it.
fn well_formed<L: Lane>(field: &Field<L>, layout: &Layout, rng: &mut Seeded) -> Vec<L> {
    let mut witness = Vec::new();
    for placed in &layout.blocks {
        let symbols = [L::ZERO, L::ONE, field.neg(L::ONE)];
        witness.extend((0..placed.block.len).map(|_| symbols[rng.below(placed.block.symbols)]));
        if placed.block.nonzero {
            witness[placed.witness.start] = L::ONE;
        }
    }
    witness
}

/// M·z, for the z that `witness` extends to.
fn image<L: Lane>(stern: &Stern<L>, relation: &dyn Relation<L>, witness: &[L]) -> Vec<L> {
    let layout = stern.layout(relation).unwrap();
    let mut input = vec![L::ZERO; layout.input_len];
    for placed in &layout.blocks {
        let (values, sums) = (&witness[placed.witness.clone()], &mut input[placed.input.clone()]);
        add_copies(&stern.field, &placed.block, values, witness, sums);
    }
    let mut output = vec![L::ZERO; relation.target().len()];
    relation.apply(&[&input], &mut [&mut output]);
    output
}

/// An engine, a relation, and a witness for it.
fn instance<L: Width>() -> (Stern<L>, Dense<L>, Vec<L>) {
    let stern = Stern::new(&L::params(), b"public", Backend::best()).unwrap();
    let (field, mut rng) = (stern.field, Seeded::new(3));
    let mut relation = Dense { field, rows: Vec::new(), target: vec![L::ZERO; 3] };
    let layout = stern.layout(&relation).unwrap();
    relation.rows = (0..3).map(|_| rng.values(field.modulus(), layout.input_len)).collect();
    let witness = well_formed(&field, &layout, &mut rng);
    relation.target = image(&stern, &relation, &witness);
    (stern, relation, witness)
}

fn prove<L: Lane>(stern: &Stern<L>, relation: &Dense<L>, witness: &[L]) -> Vec<u8> {
    let mut proof = Vec::new();
    stern.prove(relation, witness, b"context", &mut proof, &mut Seeded::new(4)).unwrap();
    proof
}

/// The interactive protocol, one round at a time.
impl<L: Lane> Prover<'_, L> {
    /// C1, C2 and C3 of each round.
    fn first_messages(&self) -> Vec<Vec<u8>> {
        let len = 3 * self.session.stern.commitment.len();
        self.commit_all().unwrap().chunks_exact(len).map(<[u8]>::to_vec).collect()
    }

    fn answer(&self, round: usize, challenge: Challenge, commitments: &[u8]) -> Vec<u8> {
        let mut response =
            vec![0; self.session.stern.response_len(&self.session.layout, challenge)];
        self.respond(round, challenge, commitments, &mut Scratch::default(), &mut response);
        response
    }

    /// The commitments that the verifier gets from `response`.
    fn implied(
        &self,
        round: usize,
        challenge: Challenge,
        response: &[u8],
    ) -> Result<Vec<u8>, crate::Error> {
        self.session.recompute(round, &[challenge], response, &mut Scratch::default())
    }

    fn convinces(&self, round: usize, challenge: Challenge, commitments: &[u8]) -> bool {
        let response = self.answer(round, challenge, commitments);
        self.implied(round, challenge, &response).is_ok_and(|implied| implied == commitments)
    }
}

fn a_proof_holds_for_its_own_context_and_target_only<L: Width>() {
    let (stern, mut relation, witness) = instance::<L>();
    let proof = &prove(&stern, &relation, &witness)[..];
    stern.verify(&relation, b"context", proof).unwrap();
    assert_fails(stern.verify(&relation, b"contexts", proof), MISMATCH);
    assert_fails(stern.verify(&relation, b"context", &flipped(proof, 1, 1)[..]), MISMATCH);
    let other = Stern::new(&L::params(), b"another seed", Backend::best()).unwrap();
    assert_fails(other.verify(&relation, b"context", proof), MISMATCH);
    relation.target[2] = stern.field.add(relation.target[2], L::ONE);
    assert_fails(stern.verify(&relation, b"context", proof), MISMATCH);
}

fn a_proof_must_have_its_exact_length<L: Width>() {
    let (stern, relation, witness) = instance::<L>();
    let (proof, layout) = (prove(&stern, &relation, &witness), stern.layout(&relation).unwrap());
    let verify = |proof: &[u8]| stern.verify(&relation, b"context", proof);
    // No rounds at all, and every whole number of them but the right one.
    let mut end = 1 + stern.preamble_len();
    for challenge in stern.challenges(&proof[33..end]) {
        assert_fails(verify(&proof[..end]), "cut short");
        end += stern.response_len(&layout, challenge);
    }
    assert_eq!(end, proof.len());
    assert_fails(verify(&[]), "cut short");
    assert_fails(verify(&proof[..end - 1]), "cut short");
    assert_fails(verify(&[&proof[..], &[0]].concat()), "bytes follow its end");
    assert_fails(verify(&flipped(&proof, 0, 2)), "format version, 3, is unknown");
}

/// Among other things: neither seed, mask nor blinder is left out of the commitments.
fn every_byte_of_a_response_counts<L: Width>() {
    let (stern, relation, witness) = instance::<L>();
    let prover = Prover::new(&stern, &relation, witness[..].into(), b"seed").unwrap();
    let commitments = &prover.first_messages()[0];
    for challenge in Challenge::ALL {
        let response = prover.answer(0, challenge, commitments);
        assert_eq!(prover.implied(0, challenge, &response).unwrap(), *commitments);
        assert_ne!(prover.implied(1, challenge, &response).unwrap(), *commitments);
        for position in 0..response.len() {
            for mask in [0x01, 0x80] {
                let implied = prover.implied(0, challenge, &flipped(&response, position, mask));
                assert!(!implied.is_ok_and(|c| c == *commitments), "{challenge:?} {position}");
            }
        }
    }
}

fn a_response_has_one_encoding<L: Width>() {
    let (stern, relation, witness) = instance::<L>();
    let prover = Prover::new(&stern, &relation, witness[..].into(), b"seed").unwrap();
    let (commitments, commitment) = (&prover.first_messages()[0], &stern.commitment);
    let altered = |challenge, alter: &dyn Fn(&mut [u8])| {
        let mut response = prover.answer(0, challenge, commitments);
        alter(&mut response);
        prover.implied(0, challenge, &response)
    };
    let last_padding = |response: &mut [u8]| *response.last_mut().unwrap() |= 0x80;
    assert_fails(altered(Challenge::Witness, &last_padding), "a padding bit is set");
    assert_fails(altered(Challenge::Masked, &last_padding), "a padding bit is set");
    if commitment.blinder_padding() != 0 {
        for blinder in 1..=2 {
            let last = commitment.len() + blinder * commitment.blinder_len() - 1;
            assert_fails(altered(Challenge::Seeds, &|r| r[last] |= 0x80), "a padding bit is set");
        }
    }

    let q = L::new(stern.field.modulus());
    let closed = |response: &mut [u8]| {
        stern.field.pack(&vec![q; commitment.matrix.rows()], &mut response[..commitment.len()]);
    };
    assert_fails(altered(Challenge::Seeds, &closed), "not below the modulus");
    // The last block has 21 positions: three bytes a plane.
    let masked = |response: &mut [u8]| {
        let start = response.len() - stern.field.packed_len(21);
        stern.field.pack(&[q; 21], &mut response[start..]);
    };
    assert_fails(altered(Challenge::Masked, &masked), "not below the modulus");
    let zeros_as_both_signs = |response: &mut [u8]| {
        let (ones, minus_ones) = (response.len() - 6, response.len() - 3);
        let zeros = !(response[ones] | response[minus_ones]);
        assert_ne!(zeros, 0);
        response[ones] |= zeros;
        response[minus_ones] |= zeros;
    };
    assert_fails(altered(Challenge::Witness, &zeros_as_both_signs), NOT_VALID);
}

fn the_prover_refuses_a_false_witness<L: Width>() {
    let (stern, relation, witness) = instance::<L>();
    let refuse = |witness: &[L], reason: &str| {
        let mut proof = Vec::new();
        assert_fails(stern.prove(&relation, witness, b"", &mut proof, &mut Seeded::new(4)), reason);
        assert!(proof.is_empty());
    };
    let with = |range: std::ops::Range<usize>, value: u32| {
        let mut witness = witness.clone();
        witness[range].fill(L::new(value));
        witness
    };
    refuse(&witness[1..], "the witness has 30 values, not 31");
    refuse(&with(2..3, witness[2].get() ^ 1), "does not satisfy the relation");
    for placed in stern.layout(&relation).unwrap().blocks {
        let first = placed.witness.start..placed.witness.start + 1;
        refuse(&with(first.clone(), 2), "outside its block's symbols");
        if placed.block.symbols == 2 {
            refuse(&with(first, stern.field.modulus() - 1), "outside its block's symbols");
        }
        if placed.block.nonzero {
            refuse(&with(placed.witness, 0), "a non-zero block of zeros");
        }
    }
}

#[test]
fn impossible_layouts_are_refused() {
    let field = Field::<u16>::new(12289, Backend::best()).unwrap();
    let layout = |selectors, blocks: &[Block]| Layout::new(&field, selectors, blocks);
    assert_fails(layout(0, &[]), "no witness");
    assert_fails(layout(0, &[Block::binary(0)]), "is empty");
    assert_fails(layout(0, &[Block::binary(1).in_pieces(0)]), "is empty");
    assert_fails(layout(1, &[Block::binary(1 << 28)]), "longer than 2^28");
    assert_fails(layout(0, &[Block::ternary(43691).nonzero()]), "longer than 65536 bits");
    assert_fails(layout(1, &[Block::binary(1).selected(1, false)]), "does not exist");
    assert_eq!(layout(0, &[Block::ternary(43690).nonzero()]).unwrap().dimension(), 3 * 43690 - 1);
}

/// For a prover who knows the challenges first, no witness is needed.
#[test]
fn challenges_chosen_before_the_commitments_are_refused() {
    let (stern, relation, _) = instance::<u16>();
    let layout = stern.layout(&relation).unwrap();
    let guess = well_formed(&stern.field, &layout, &mut Seeded::new(5));
    let prover = Prover::new(&stern, &relation, guess[..].into(), b"seed").unwrap();
    let early = prover.session.challenge_digest(stern.hashes.start(), b"context");
    let mut proof = [&prover.session.salt[..], &early].concat();
    for (round, commitments) in prover.first_messages().iter().enumerate() {
        proof.extend(prover.answer(round, stern.challenges(&early)[round], commitments));
    }
    assert_fails(stern.verify_prefix(&relation, b"context", &mut &proof[..]), MISMATCH);
}

#[test]
fn each_set_runs_enough_rounds_for_its_level() {
    let sets = [("lattice-128", 219), ("lattice-192", 329), ("lattice-256", 438), ("paper", 219)];
    for (name, rounds) in sets.into_iter().chain([("toy", 28)]) {
        let params = Params::builtin(name).unwrap();
        let stern = Stern::<u32>::new(&params, b"", Backend::best()).unwrap();
        assert_eq!(stern.challenges(b"digest").len(), rounds);
        assert!(rounds as f64 * 1.5f64.log2() >= params.security().into());
    }
}

/// Taking every byte mod 3 would favour challenge 1 by one part in 128, or eight deviations here.
#[test]
fn challenges_are_unbiased() {
    let rounds = 2_100_000;
    let stern = Stern::<u16> { rounds, ..Stern::new(&toy(), b"", Backend::best()).unwrap() };
    let challenges = stern.challenges(b"digest");
    for challenge in Challenge::ALL {
        let count = challenges.iter().filter(|&&drawn| drawn == challenge).count();
        assert!(count.abs_diff(rounds / 3) < 2700, "{challenge:?}: {count}");
    }
}

#[test]
fn no_coin_is_used_twice() {
    let (stern, relation, witness) = instance::<u16>();
    let mut seen = std::collections::BTreeSet::new();
    for seed in [b"one", b"two"] {
        let prover = Prover::new(&stern, &relation, witness[..].into(), seed).unwrap();
        assert!(seen.insert(prover.session.salt[..16].to_vec()));
        for coins in &prover.coins {
            for coin in [&coins.permutation, &coins.mask].into_iter().chain(&coins.blinders) {
                assert!(seen.insert(coin[..16].to_vec()));
            }
        }
    }
    assert_eq!(seen.len(), 2 * (1 + 5 * 28));
}
