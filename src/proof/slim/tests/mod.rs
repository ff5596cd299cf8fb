//! The engine, on a small relation, against a plain prover and verifier that follow the specification.

mod altered;
mod arithmetic;
mod checks;
mod hiding;
mod plain;
mod plain_prover;
mod plain_verifier;
mod plan;

use std::cell::RefCell;

use fdgs_kernels::Lane;
use plain::Plain;
use plain_prover::Cheat;

use super::transcript::{Hashed, Transcript};
use crate::proof::rows::Shape;
use crate::proof::rows::testing::{CONTEXT, Dense};
use crate::scheme::tests::{Width, on_both_widths};

on_both_widths!(
    the_real_prover_writes_what_the_specification_says,
    each_challenge_depends_on_every_byte_before_it
);

/// Two rows of bits and one of triples, each with cells to spare.
const SHAPE: Shape = Shape { bits: 150, triples: 7, largest_count: 0 };

/// A verifier whose coins do not depend on the messages, so that a prover can know them ahead.
#[derive(Default)]
struct Deaf([u8; 1]);

impl Transcript for Deaf {
    fn absorb(&mut self, _: &str, _: &[u8]) {
        self.0[0] += 1;
    }

    fn digest(&self) -> &[u8] {
        &self.0
    }
}

/// A relation of this `shape`, and a witness for it.
fn instance<L: Width>(shape: Shape) -> (Plain<L>, Vec<L>) {
    let (relation, witness) = Dense::with_witness(shape);
    (Plain::new(relation), witness)
}

fn real_proof<L: Lane>(plain: &Plain<L>, witness: &[L]) -> Vec<u8> {
    let mut proof = Vec::new();
    plain.engine.prove(&plain.relation, witness, CONTEXT, b"seed", &mut proof).unwrap();
    proof
}

/// So it also fails if the real prover leaves out a pad or a salt, or takes any nonce but the least.
fn the_real_prover_writes_what_the_specification_says<L: Width>() {
    // The last has more rows of bits than one chunk takes.
    for (bits, triples) in [(150, 7), (1, 0), (0, 1), (6000, 250)] {
        let (plain, witness) = instance::<L>(Shape { bits, triples, ..SHAPE });
        let proof = plain.prove(&plain.table(&witness), Cheat::default());
        assert!(real_proof(&plain, &witness) == proof, "{bits} bits, {triples} triples");
        plain.expect(&proof, None);
    }
}

/// The real transcript, with every message kept, and how many had come before each challenge.
struct Recorded(Hashed, Vec<(String, Vec<u8>)>, RefCell<Vec<usize>>);

impl Transcript for Recorded {
    fn absorb(&mut self, label: &str, message: &[u8]) {
        self.0.absorb(label, message);
        self.1.push((label.into(), message.into()));
    }

    fn digest(&self) -> &[u8] {
        self.2.borrow_mut().push(self.1.len());
        self.0.digest()
    }
}

fn each_challenge_depends_on_every_byte_before_it<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (proof, hashes) = (real_proof(&plain, &witness), plain.hashes);
    let mut recorded = Recorded(Hashed::new(hashes, CONTEXT), Vec::new(), RefCell::default());
    plain.session.verify(&plain.relation, &mut recorded, &mut &proof[..]).unwrap();
    let Recorded(_, messages, heard) = recorded;
    // The verifier draws once after each message, and at no other time.
    assert_eq!(heard.into_inner(), Vec::from_iter(1..=messages.len()));

    // The messages are the proof up to its columns, and the ψ that the verifier derives.
    let (mut sent, rounds) = (messages.clone(), plain.plan.variables());
    let claims = &mut sent[1 + rounds].1;
    claims.truncate(claims.len() - plain.field.packed_len(plain.plan.degree));
    let sent: Vec<u8> = sent.into_iter().flat_map(|(_, message)| message).collect();
    assert_eq!(messages.len(), 1 + rounds + 3);
    assert_eq!(sent, proof[..plain.parse(&proof).columns_at]);

    let challenges = |context: &[u8], messages: &[(String, Vec<u8>)]| {
        let mut transcript = Hashed::new(hashes, context);
        let after = |(label, message): &(String, Vec<u8>)| {
            transcript.absorb(label, message);
            plain.draw(&mut transcript.challenges(&hashes), 8)
        };
        messages.iter().map(after).collect::<Vec<_>>()
    };
    let honest = challenges(CONTEXT, &messages);
    let shared = |other: Vec<Vec<L>>| honest.iter().zip(other).filter(|(a, b)| **a == *b).count();
    assert_eq!(shared(challenges(b"another", &messages)), 0);
    for (number, (_, message)) in messages.iter().enumerate() {
        for position in 0..message.len() {
            let mut changed = messages.clone();
            changed[number].1[position] ^= 1 << (position % 8);
            assert_eq!(shared(challenges(CONTEXT, &changed)), number);
        }
    }
}
