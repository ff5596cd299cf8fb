//! The engine, on a small relation, against a plain prover that can be made to cheat.

mod checks;
mod hiding;
mod plain;
mod plan;

use fdgs_kernels::Lane;
use plain::Plain;

use crate::ground::testing::assert_fails;
use crate::proof::rows::Shape;
use crate::proof::rows::testing::{CONTEXT, Dense};
use crate::scheme::tests::{WRONG_PRODUCT, WRONG_SUM, Width, on_both_widths};

on_both_widths!(the_real_prover_writes_what_the_specification_says, each_cell_is_constrained);

/// Three rows of bits and two of triples, each with cells to spare.
const SHAPE: Shape = Shape { bits: 14, triples: 7, largest_count: 0 };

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

/// So it also fails if the real prover leaves out a mask, a pad or a salt, or anything is left out of
/// the hashes that the challenges come from.
fn the_real_prover_writes_what_the_specification_says<L: Width>() {
    for (bits, triples) in [(14, 7), (1, 0), (0, 1), (18, 6), (19, 0), (1000, 50)] {
        let (plain, witness) = instance::<L>(Shape { bits, triples, ..SHAPE });
        let table = plain.table(&witness, b"seed");
        let proof = plain.proof(&table, &plain.digest(&table));
        assert!(real_proof(&plain, &witness) == proof.concat(), "{bits} bits, {triples} triples");
        plain.verify(&proof).unwrap();
    }
}

fn each_cell_is_constrained<L: Width>() {
    let (mut plain, honest) = instance::<L>(SHAPE);
    for cell in 0..SHAPE.len() {
        let mut witness = honest.clone();
        witness[cell] = plain.field.add(witness[cell], L::new(2));
        plain.relation.aim_at(&honest);
        assert_fails(plain.verify(&[real_proof(&plain, &witness)]), WRONG_SUM);
        plain.relation.aim_at(&witness);
        assert_fails(plain.verify(&[real_proof(&plain, &witness)]), WRONG_PRODUCT);
    }
}
