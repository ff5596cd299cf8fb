//! For each of the verifier's checks, a proof that fails that one alone.
//!
//! In the interactive runs the prover is told the challenges first, so that it can pass the others.

use super::plain::{LIN, LOW, QUAD};
use super::{SHAPE, instance};
use crate::ground::testing::{Seeded, assert_fails, flipped};
use crate::scheme::tests::{WRONG_PRODUCT, WRONG_SUM, Width, on_both_widths};

on_both_widths!(
    a_row_that_is_no_codeword,
    a_row_of_degree_k,
    a_disagreement_in_any_one_set_and_column,
    a_wrong_sum,
    a_mask_changed_after_the_challenge,
    challenges_drawn_before_the_commitment,
    columns_drawn_before_the_responses,
    a_repeated_missing_or_misplaced_column,
    a_short_polynomial,
    a_wrong_merkle_path,
    a_second_encoding,
);

const COINS: &[u8] = b"the verifier's coins";

const NO_CODEWORD: &str = "rows are not all polynomials of low degree";
const WRONG_LIN: &str = "linear response disagrees";
const NOT_COMMITTED: &str = "opened columns are not the committed ones";

fn a_row_that_is_no_codeword<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (honest, sets) = (plain.table(&witness, b"seed"), plain.challenges(COINS));
    let answers = plain.answers(&honest, &sets);
    for row in 0..plain.plan.rows() {
        let mut table = honest.clone();
        table.rows[row] = Seeded::new(8).values(plain.field.modulus(), plain.points.len());
        plain.fit_masks(&mut table, &sets, &answers, &[LIN, QUAD]);
        assert_fails(plain.judge(COINS, &table, &answers, &table), NO_CODEWORD);
        plain.fit_masks(&mut table, &sets, &answers, &[LOW]);
        plain.judge(COINS, &table, &answers, &table).unwrap();
    }
}

/// Adding x^K − 1 changes no value on H.
fn a_row_of_degree_k<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (field, mut table) = (plain.field, plain.table(&witness, b"seed"));
    // The z of a triple, which is multiplied by no other row: `lin` and `quad` stay below 2K.
    for (value, &x) in table.rows[plain.plan.rows() - 1].iter_mut().zip(&plain.points) {
        *value = field.add(*value, field.sub(field.pow_vartime(x, plain.plan.size as u32), L::ONE));
    }
    assert_fails(plain.verify(&plain.proof(&table, &plain.digest(&table))), NO_CODEWORD);
}

fn a_disagreement_in_any_one_set_and_column<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let honest = plain.table(&witness, b"seed");
    let answers = plain.answers(&honest, &plain.challenges(COINS));
    for (kind, reason) in [(LOW, NO_CODEWORD), (LIN, WRONG_LIN), (QUAD, WRONG_PRODUCT)] {
        for set in 0..plain.plan.sets {
            for column in plain.columns(COINS, &[]).into_iter().step_by(5) {
                let mut table = honest.clone();
                let value = &mut table.rows[plain.mask(kind, set)][plain.plan.size + column];
                *value = plain.field.add(*value, L::ONE);
                assert_fails(plain.judge(COINS, &table, &answers, &table), reason);
            }
        }
    }
}

/// A constant added to one mask of `lin` leaves every column in agreement.
fn a_wrong_sum<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    for set in 0..plain.plan.sets {
        let mut table = plain.table(&witness, b"seed");
        let ones = vec![L::ONE; plain.points.len()];
        plain.field.add_to(&mut table.rows[plain.mask(LIN, set)], &ones);
        assert_fails(plain.verify(&plain.proof(&table, &plain.digest(&table))), WRONG_SUM);
    }
}

/// With masks chosen after the challenges, any witness passes. They have to be in the commitment.
fn a_mask_changed_after_the_challenge<L: Width>() {
    for (kind, reason) in [(LIN, WRONG_LIN), (QUAD, WRONG_PRODUCT)] {
        let (mut plain, mut witness) = instance::<L>(SHAPE);
        witness[0] = L::new(witness[0].get() ^ if kind == LIN { 1 } else { 2 });
        if kind == QUAD {
            plain.relation.aim_at(&witness);
        }
        let (committed, sets) = (plain.table(&witness, b"seed"), plain.challenges(COINS));
        let (mut answers, size) = (plain.answers(&committed, &sets), plain.plan.size);
        for (answer, set) in answers[kind].iter_mut().zip(&sets) {
            let rest = plain.total(&answer[1..size]);
            answer[0] = if kind == LIN { plain.field.sub(set.sum, rest) } else { L::ZERO };
            *answer = plain.extend(&answer[..2 * size]);
        }
        let mut changed = committed.clone();
        plain.fit_masks(&mut changed, &sets, &answers, &[kind]);

        plain.judge(COINS, &changed, &answers, &changed).unwrap();
        assert_fails(plain.judge(COINS, &committed, &answers, &changed), NOT_COMMITTED);
        assert_fails(plain.judge(COINS, &committed, &answers, &committed), reason);
    }
}

fn challenges_drawn_before_the_commitment<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (early, mut table) = (plain.table(&witness, b"seed"), plain.table(&witness, b"other"));
    table.salt.clone_from(&early.salt);
    let mut proof = plain.proof(&table, &plain.digest(&early));
    // Even with the columns that the verifier is going to ask for.
    let opened = plain.open(&table, &plain.columns(&plain.digest(&table), &proof[2]));
    [proof[3], proof[4]] = [opened.leaves, opened.path];
    assert_fails(plain.verify(&proof), WRONG_SUM);
}

/// A `low` that is changed only away from the opened columns would pass, were those to stay.
fn columns_drawn_before_the_responses<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (field, table) = (plain.field, plain.table(&witness, b"seed"));
    let digest = plain.digest(&table);
    let mut answers = plain.answers(&table, &plain.challenges(&digest));
    let mut proof = plain.proof(&table, &digest);
    let columns = plain.columns(&digest, &proof[2]);
    for (value, &x) in answers[LOW][0].iter_mut().zip(&plain.points) {
        let gaps =
            columns.iter().map(|column| field.sub(x, plain.points[plain.plan.size + column]));
        *value = field.add(*value, gaps.fold(L::ONE, |product, gap| field.mul(product, gap)));
    }
    proof[2] = plain.responses(&answers);
    // Other columns may need a longer path.
    proof[4].extend([0; 1024]);
    assert_fails(plain.verify(&proof), NOT_COMMITTED);
}

fn a_repeated_missing_or_misplaced_column<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let table = plain.table(&witness, b"seed");
    let digest = plain.digest(&table);
    let honest = plain.proof(&table, &digest);
    let columns = plain.columns(&digest, &honest[2]);
    let with = |alter: &dyn Fn(&mut Vec<usize>)| {
        let (mut proof, mut columns) = (honest.clone(), columns.clone());
        alter(&mut columns);
        proof[3] = plain.open(&table, &columns).leaves;
        plain.verify(&proof)
    };
    with(&|_| ()).unwrap();
    assert_fails(with(&|columns| columns[1] = columns[0]), NOT_COMMITTED);
    assert_fails(with(&|columns| columns.swap(3, 4)), NOT_COMMITTED);
    assert_fails(with(&|columns| columns[5] ^= 128), NOT_COMMITTED);
    assert_fails(with(&|columns| _ = columns.pop()), "cut short");
    assert_fails(with(&Vec::clear), "cut short");
}

/// No length is declared, so the verifier reads on into what follows, and comes to a wrong end.
fn a_short_polynomial<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let table = plain.table(&witness, b"seed");
    let (digest, size) = (plain.digest(&table), plain.plan.size);
    let honest = plain.proof(&table, &digest);
    for len in [0, honest[2].len() / 2, honest[2].len() - 1] {
        let mut proof = honest.clone();
        proof[2].truncate(len);
        assert_fails(plain.verify(&proof[..3]), "cut short");
        assert!(plain.verify(&proof).is_err());
    }
    // Nor may a response of full length stand for a polynomial of too low a degree.
    for (kind, len, reason) in
        [(LOW, size - 1, NO_CODEWORD), (LIN, size, WRONG_LIN), (QUAD, size, WRONG_PRODUCT)]
    {
        let mut answers = plain.answers(&table, &plain.challenges(COINS));
        answers[kind][0] = plain.extend(&answers[kind][0][..len]);
        assert_fails(plain.judge(COINS, &table, &answers, &table), reason);
    }
}

fn a_wrong_merkle_path<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let table = plain.table(&witness, b"seed");
    let honest = plain.proof(&table, &plain.digest(&table));
    // The salt of each leaf, and each node of the path.
    for (part, step) in [(3, honest[3].len() / plain.plan.queries), (4, 32)] {
        for position in (0..honest[part].len()).step_by(step) {
            let mut proof = honest.clone();
            proof[part] = flipped(&honest[part], position + 15, 0x10);
            assert_fails(plain.verify(&proof), NOT_COMMITTED);
        }
    }
    let mut proof = honest.clone();
    proof[4].truncate(honest[4].len() - 32);
    assert_fails(plain.verify(&proof), "cut short");
}

fn a_second_encoding<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let (q, mut table) = (plain.field.modulus(), plain.table(&witness, b"seed"));
    let mut proof = plain.proof(&table, &plain.digest(&table));
    *proof[2].last_mut().unwrap() |= 0x80;
    assert_fails(plain.verify(&proof), "a padding bit is set");

    // v + q in place of v, in a response and then in a committed column.
    let unreduce = |values: &mut [L]| {
        for value in values.iter_mut().filter(|value| (value.get() + q) >> plain.field.bits() == 0)
        {
            *value = L::new(value.get() + q);
        }
    };
    let honest = plain.answers(&table, &plain.challenges(COINS));
    let mut answers = honest.clone();
    unreduce(&mut answers[LOW][0]);
    assert_fails(plain.judge(COINS, &table, &answers, &table), "not below the modulus");
    unreduce(&mut table.rows[0]);
    assert_fails(plain.judge(COINS, &table, &honest, &table), "not below the modulus");
}
