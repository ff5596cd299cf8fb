//! The engine, on a small relation, against a plain prover that can be made to cheat.

mod checks;
mod hiding;
mod plain;
mod plan;

use fdgs_kernels::{Backend, Field, Lane, WideXof};
use plain::Plain;

use super::{Relation, Shape};
use crate::ground::testing::{Seeded, assert_fails};
use crate::scheme::tests::{WRONG_PRODUCT, WRONG_SUM, Width, on_both_widths};

on_both_widths!(the_real_prover_writes_what_the_specification_says, each_cell_is_constrained);

const CONTEXT: &[u8] = b"context";

/// Three rows of bits and two of triples, each with cells to spare.
const SHAPE: Shape = Shape { bits: 14, triples: 7, largest_count: 0 };

/// M·w = u for a random M.
struct Dense<L: Lane> {
    field: Field<L>,
    shape: Shape,
    rows: Vec<Vec<L>>,
    target: Vec<L>,
}

impl<L: Lane> Dense<L> {
    /// Makes `witness` meet the linear constraints.
    fn aim_at(&mut self, witness: &[L]) {
        self.target = self.rows.iter().map(|row| self.field.dot(row, witness)).collect();
    }
}

impl<L: Lane> Relation<L> for Dense<L> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn combine(
        &self,
        stream: &mut WideXof,
        weights: &mut [&mut [L]],
    ) -> Result<Vec<L>, crate::Error> {
        let combine = |weights: &mut &mut [L]| {
            let mut rho = vec![L::ZERO; self.rows.len()];
            self.field.sample(stream, &mut rho);
            self.rows.iter().zip(&rho).for_each(|(row, &r)| self.field.add_scaled(weights, row, r));
            self.field.dot(&rho, &self.target)
        };
        Ok(weights.iter_mut().map(combine).collect())
    }
}

/// A relation of this `shape`, and a witness for it.
fn instance<L: Width>(shape: Shape) -> (Plain<L>, Vec<L>) {
    let field = Field::<L>::new(L::params().modulus(), Backend::best()).unwrap();
    let mut rng = Seeded::new(7);
    let mut witness = rng.values(2, shape.bits);
    for pair in rng.values::<L>(field.modulus(), 2 * shape.triples).chunks(2) {
        witness.extend([pair[0], pair[1], field.mul(pair[0], pair[1])]);
    }
    let rows = (0..4).map(|_| rng.values(field.modulus(), shape.len())).collect();
    let mut relation = Dense { field, shape, rows, target: Vec::new() };
    relation.aim_at(&witness);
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
