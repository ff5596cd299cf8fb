//! For each of the verifier's checks, cheating provers that only this check stops.

use super::plain_prover::{Bend, Cheat};
use super::plain_verifier::{COLUMNS, PHI, PSI, WORK};
use super::{Plain, SHAPE, instance, real_proof};
use crate::ground::testing::{Seeded, assert_fails, flipped};
use crate::proof::rows::testing::{CONTEXT, Table};
use crate::scheme::tests::{Width, on_both_widths};

on_both_widths!(
    a_false_linear_constraint,
    a_value_that_is_no_bit,
    a_wrong_product,
    each_cell_is_constrained,
    a_false_phi,
    a_sumcheck_that_lies,
    an_omega_in_the_pad_row,
    a_row_far_from_the_code,
    a_row_of_degree_k,
    too_little_work,
    a_wrong_salt_or_path,
    a_second_encoding,
);

/// The sumcheck of this `table` ends wrong. Whatever is bent to hide that, one check is left.
#[track_caller]
fn no_bending_helps<L: Width>(plain: &mut Plain<L>, table: &Table<L>, cheat: Cheat) {
    let bends =
        [(Bend::Nothing, PSI), (Bend::Phi, PHI), (Bend::Psi, PSI), (Bend::Response, COLUMNS)];
    for (bend, check) in bends {
        plain.expect(&plain.prove(table, Cheat { bend, ..cheat }), Some(check));
    }
    // Bending ψ fails only because γ comes after it.
    plain.deaf = true;
    plain.expect(&plain.prove(table, Cheat { bend: Bend::Psi, ..cheat }), None);
    plain.deaf = false;
}

/// The witness with 2 added to one `cell`, under linear constraints that it meets.
fn spoilt<L: Width>(cell: usize) -> (Plain<L>, Table<L>) {
    let (mut plain, mut witness) = instance::<L>(SHAPE);
    witness[cell] = plain.field.add(witness[cell], L::new(2));
    plain.relation.aim_at(&witness);
    let table = plain.table(&witness);
    (plain, table)
}

fn a_false_linear_constraint<L: Width>() {
    let (mut plain, mut witness) = instance::<L>(SHAPE);
    witness[3] = L::new(witness[3].get() ^ 1);
    let table = plain.table(&witness);
    no_bending_helps(&mut plain, &table, Cheat::default());
}

fn a_value_that_is_no_bit<L: Width>() {
    let (mut plain, table) = spoilt::<L>(SHAPE.bits - 1);
    no_bending_helps(&mut plain, &table, Cheat::default());
}

fn a_wrong_product<L: Width>() {
    let (mut plain, table) = spoilt::<L>(SHAPE.len() - 1);
    no_bending_helps(&mut plain, &table, Cheat::default());
}

/// The real prover hashes the pad row's true ψ, so when that is not the derived one it answers
/// another γ, and fails the first check.
fn each_cell_is_constrained<L: Width>() {
    let (mut plain, honest) = instance::<L>(SHAPE);
    for cell in (0..SHAPE.bits).step_by(13).chain(SHAPE.bits - 1..SHAPE.len()) {
        let mut witness = honest.clone();
        witness[cell] = plain.field.add(witness[cell], L::new(2));
        plain.relation.aim_at(&witness);
        let proof = real_proof(&plain, &witness);
        assert_fails(plain.engine.verify(&plain.relation, CONTEXT, &mut &proof[..]), PHI);
    }
}

/// P does not look at the φ of the mask, nor at that of the pad row.
fn a_false_phi<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    for claim in [0, plain.plan.rows()] {
        let cheat = Cheat { false_phi: Some(claim), ..Cheat::default() };
        plain.expect(&plain.prove(&plain.table(&witness), cheat), Some(PHI));
    }
}

fn a_sumcheck_that_lies<L: Width>() {
    let (mut plain, witness) = instance::<L>(SHAPE);
    let table = plain.table(&witness);
    for round in [0, plain.plan.variables() - 1] {
        no_bending_helps(
            &mut plain,
            &table,
            Cheat { lie_in_round: Some(round), ..Cheat::default() },
        );
    }
}

/// It shifts the sum by a constant. That saves a false witness only if the challenges came first.
fn an_omega_in_the_pad_row<L: Width>() {
    let (mut plain, mut witness) = instance::<L>(SHAPE);
    let with_omega = |plain: &Plain<L>, witness: &[L], omega| {
        let (mut table, lane) = (plain.table(witness), plain.plan.layout.rows());
        for (j, position) in plain.plan.psi_pad().enumerate() {
            table.rows[lane][position] = plain.plane(&[omega], j)[0];
        }
        table.rows[lane] = plain.extend(&table.rows[lane][..plain.plan.code.size]);
        plain.prove(&table, Cheat::default())
    };
    plain.expect(&with_omega(&plain, &witness, plain.zero.basis(1)), Some(PSI));

    witness[0] = L::new(witness[0].get() ^ 1);
    for (deaf, verdict) in [(true, None), (false, Some(PSI))] {
        plain.deaf = deaf;
        let (_, excess) = plain.run(&plain.table(&witness), Cheat::default());
        plain.expect(&with_omega(&plain, &witness, excess), verdict);
    }
}

fn a_row_far_from_the_code<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (honest, code) = (plain.table(&witness), plain.plan.code);
    // The first row, the pad row, and the last lane of the mask.
    for lane in [0, plain.plan.layout.rows(), code.lanes - 1] {
        let mut table = honest.clone();
        table.rows[lane]
            .splice(code.size.., Seeded::new(8).values(plain.field.modulus(), code.columns()));
        plain.expect(&plain.prove(&table, Cheat::default()), Some(COLUMNS));
    }
}

/// Adding x^K − 1 changes no value on H.
fn a_row_of_degree_k<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (field, mut table) = (plain.field, plain.table(&witness));
    for (value, &x) in table.rows[1].iter_mut().zip(&plain.points) {
        *value =
            field.add(*value, field.sub(field.pow_vartime(x, plain.plan.code.size as u32), L::ONE));
    }
    plain.expect(&plain.prove(&table, Cheat::default()), Some(COLUMNS));
}

fn too_little_work<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let cheat = Cheat { lazy: true, ..Cheat::default() };
    plain.expect(&plain.prove(&plain.table(&witness), cheat), Some(WORK));
}

fn a_wrong_salt_or_path<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let proof = real_proof(&plain, &witness);
    for position in [plain.parse(&proof).columns_at, proof.len() - 1] {
        plain.expect(&flipped(&proof, position, 1), Some(COLUMNS));
    }
    let cut = &mut &proof[..proof.len() - 32];
    assert_fails(plain.engine.verify(&plain.relation, CONTEXT, cut), "cut short");
}

/// v + q in place of v, in the response and in a column.
fn a_second_encoding<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (field, plan, honest) = (plain.field, plain.plan, real_proof(&plain, &witness));
    let (columns_at, response) = (plain.parse(&honest).columns_at, plan.code.size * plan.degree);
    let leaf_len = 16 + field.packed_len(plan.rows());
    let columns =
        (0..plan.code.queries).map(|rank| (columns_at + rank * leaf_len + 16, plan.rows()));
    let mut tried = 0;
    for (start, len) in columns.chain([(columns_at - 8 - field.packed_len(response), response)]) {
        let (mut proof, mut values) = (honest.clone(), vec![L::ZERO; len]);
        let bytes = &mut proof[start..][..field.packed_len(len)];
        field.unpack(bytes, &mut values).unwrap();
        if let Some(value) =
            values.iter_mut().find(|value| (value.get() + field.modulus()) >> field.bits() == 0)
        {
            *value = L::new(value.get() + field.modulus());
            field.pack(&values, bytes);
            assert_fails(
                plain.engine.verify(&plain.relation, CONTEXT, &mut &proof[..]),
                "not below the modulus",
            );
            tried += 1;
        }
    }
    assert!(tried > 1);
}
