//! Zero knowledge: the simulator, and the randomness that makes real proofs look like its output.

use std::collections::BTreeSet;

use super::plain::{LIN, LOW, QUAD};
use super::{SHAPE, instance};
use crate::ground::testing::{Seeded, eliminate};
use crate::proof::rows::testing::Table;
use crate::scheme::tests::{Width, on_both_widths};

on_both_widths!(
    the_simulator_convinces_the_verifier_without_a_witness,
    every_pad_mask_and_salt_is_fresh,
);

fn the_simulator_convinces_the_verifier_without_a_witness<L: Width>() {
    let (mut plain, _) = instance::<L>(SHAPE);
    let (q, size, mut rng) = (plain.field.modulus(), plain.plan.size, Seeded::new(9));
    // Not even a true statement is needed: this one says 0 = 1.
    plain.relation.rows[0].fill(L::ZERO);
    plain.relation.target[0] = L::ONE;
    for coins in [b"one", b"two"] {
        let sets = plain.challenges(coins);
        let answers = [LOW, LIN, QUAD].map(|kind| {
            let answers = sets.iter().map(|set| {
                let mut values = rng.values(q, if kind == LOW { size } else { 2 * size });
                match kind {
                    LIN => values[0] = plain.field.sub(set.sum, plain.total(&values[1..size])),
                    QUAD => values[..plain.plan.layout().points].fill(L::ZERO),
                    _ => {}
                }
                plain.extend(&values)
            });
            answers.collect()
        });
        let mut table = Table {
            salt: Vec::new(),
            rows: (0..plain.plan.column_len()).map(|_| rng.values(q, 9 * size)).collect(),
            salts: (0..8 * size).map(|_| rng.bytes(16)).collect(),
        };
        plain.fit_masks(&mut table, &sets, &answers, &[LOW, LIN, QUAD]);
        plain.judge(coins, &table, &answers, &table).unwrap();
    }
}

/// What the real prover commits to is an affine function of its coins. It hides the witness if t
/// values of every row, and the masks, together fill a space of the full dimension; a pad or mask
/// that is missing, short or shared lowers it.
fn every_pad_mask_and_salt_is_fresh<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (field, plan) = (plain.field, plain.plan);
    let session = plain.engine.session(&plain.relation).unwrap();
    let (size, queries) = (plan.size, plan.queries);
    let masks = size + (2 * size - 1) + (2 * size - plan.layout().points);
    let dimension = plan.rows() * queries + plan.sets * masks;

    let (all, mut salts) = ((0..plan.columns()).collect::<Vec<_>>(), BTreeSet::new());
    let view = |run: usize| {
        let mut coins = plain.engine.hashes.stream("test", &[&run.to_le_bytes()]);
        let leaves = session
            .open(&session.commit(session.rows(&witness, &mut coins).unwrap()).unwrap(), &all)
            .leaves;
        let (mut view, mut values) = (Vec::new(), vec![L::ZERO; plan.column_len()]);
        for (column, leaf) in leaves.chunks_exact(leaves.len() / all.len()).enumerate() {
            assert!(
                run > 3 || (salts.insert(leaf[..8].to_vec()) && salts.insert(leaf[8..16].to_vec()))
            );
            // 2K columns, from every coset, fix the masks.
            if column % 4 == 0 {
                field.unpack(&leaf[16..], &mut values).unwrap();
                let skipped = if column / 4 < queries { 0 } else { plan.rows() };
                view.extend_from_slice(&values[skipped..]);
            }
        }
        view
    };
    let mut views: Vec<Vec<L>> = (0..dimension + 8).map(view).collect();
    let origin = views.pop().unwrap();
    views.iter_mut().for_each(|view| field.sub_from(view, &origin));
    assert_eq!(eliminate(&field, &mut views).len(), dimension);
}
