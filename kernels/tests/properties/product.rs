use fdgs_kernels::{Backend, Field, Lane, Matrix, Strength, WideXof};
use proptest::prelude::*;

use crate::{Source, config, modulus, on_every_field};

/// Checks both products of the matrix with these `rows`, as it is and transposed.
fn check<L: Lane>(
    field: Field<L>,
    rows: &[Vec<L>],
    columns: usize,
    vectors: &[Vec<L>],
    start: &[L],
) {
    let q = u128::from(field.modulus());
    let entry = |vector: &[L], row: usize| {
        let products =
            rows[row].iter().zip(vector).map(|(a, b)| u128::from(a.get()) * u128::from(b.get()));
        L::new(((products.sum::<u128>() + u128::from(start[row].get())) % q) as u32)
    };
    let expected: Vec<Vec<L>> = vectors
        .iter()
        .map(|vector| (0..rows.len()).map(|row| entry(vector, row)).collect())
        .collect();

    // Written in one run, a row is followed in memory by the start of the next, which must not count.
    let mut direct = Matrix::zeros(field, rows.len(), columns);
    direct.whole().write(&rows.concat());
    assert!(rows.iter().enumerate().all(|(i, row)| direct.row(i).eq(row.iter().copied())));
    let transposed = Matrix::from_rows(field, columns, rows.len(), |j, column| {
        column.iter_mut().zip(rows).for_each(|(entry, row)| *entry = row[j]);
    });
    let vectors: Vec<&[L]> = vectors.iter().map(Vec::as_slice).collect();
    let mut sums = vec![start.to_vec(); vectors.len()];
    direct.mul_add(&vectors, &mut sums.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    assert_eq!(sums, expected, "direct, {field:?}");
    let mut sums = vec![start.to_vec(); vectors.len()];
    transposed.transposed_mul_add(
        &vectors,
        &mut sums.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
    );
    assert_eq!(sums, expected, "transposed, {field:?}");
}

fn check_random<L: Lane>(field: Field<L>, rows: usize, columns: usize, batch: usize, seed: u64) {
    let mut source = Source::new(seed);
    let start = source.residues(&field, rows);
    let rows: Vec<_> = (0..rows).map(|_| source.residues(&field, columns)).collect();
    let vectors: Vec<_> = (0..batch).map(|_| source.residues(&field, columns)).collect();
    check(field, &rows, columns, &vectors, &start);
}

/// Long constant rows and vectors whose every product has the largest size and the same sign.
fn check_extremes<L: Lane>(field: Field<L>) {
    let q = field.modulus();
    let values =
        [q / 2, q / 2 + 1, q - 1, 128, q - 128, ((q / 2) & !255) - 128, q - ((q / 2) & !255) + 128];
    let constant: Vec<_> = values.iter().map(|&value| vec![L::new(value); 2100]).collect();
    check(field, &constant, 2100, &constant, &[L::new(q - 1); 7]);
}

/// Three vectors whose limbs, as the vector kernels cut them, are all at the ends of their ranges,
/// times the largest entries.
fn check_extreme_limbs(field: Field<u16>, limbs: [i64; 4]) {
    let (q, [x @ .., z]) = (field.modulus(), limbs);
    let vector = |i: usize| field.reduce_signed((x[i] << 16) - (z << (12 - 4 * i)));
    let vectors: Vec<_> = (0..3).map(|i| vec![vector(i); 700]).collect();
    let rows = [q / 2, q / 2 + 1].map(|entry| vec![entry as u16; 700]);
    check(field, &rows, 700, &vectors, &[0; 2]);
}

/// Panels draw the rows, and give the products, that the whole matrix has there.
fn check_panels<L: Lane>(field: Field<L>, columns: usize, height: usize, seed: u64) {
    let stream = || WideXof::new(field.backend(), Strength::Bits128, &seed.to_le_bytes());
    let (whole, mut pieced, mut xof) = (
        Matrix::uniform(field, 20, columns, &mut stream()),
        Matrix::zeros(field, 20, columns),
        stream(),
    );
    pieced.panels_mut(height).for_each(|mut panel| panel.sample(&mut xof));
    assert!((0..20).all(|row| whole.row(row).eq(pieced.row(row))));

    let mut source = Source::new(seed);
    let (across, down) = (source.residues(&field, columns), source.residues(&field, 20));
    let [mut direct, mut transposed] =
        [20, columns].map(|len| [(); 2].map(|()| vec![L::ZERO; len]));
    whole.mul_add(&[&across], &mut [&mut direct[0]]);
    whole.transposed_mul_add(&[&down], &mut [&mut transposed[0]]);
    for rows in [0..height, height..20] {
        whole.panel(rows.clone()).mul_add(&[&across], &mut [&mut direct[1][rows.clone()]]);
        whole.panel(rows.clone()).transposed_mul_add(&[&down[rows]], &mut [&mut transposed[1]]);
    }
    assert_eq!((&direct[0], &transposed[0]), (&direct[1], &transposed[1]), "{field:?}");
}

proptest! {
    #![proptest_config(config(96))]

    #[test]
    fn panels_add_up_to_the_matrix(q in modulus(), columns in prop_oneof![Just(64usize), 1usize..70], height in 1usize..=20, seed: u64) {
        on_every_field!(q, check_panels(columns, height, seed));
    }

    #[test]
    fn products_match_the_definition(
        q in modulus(),
        (rows, columns) in prop_oneof![(0usize..70, 0usize..70), (1usize..7, 500usize..1100)],
        batch in 0usize..24,
        seed: u64,
    ) {
        on_every_field!(q, check_random(rows, columns, batch, seed));
    }
}

#[test]
fn no_accumulator_overflows() {
    for q in [12289, 61441, 65521, 65535, 147457, 67104769, 1 << 28 | 1, (1 << 30) - 1] {
        on_every_field!(q, check_extremes());
    }
    for q in [32769, 43691, 61441, 61443, 65535] {
        let most = i64::from(q >> 5);
        for (backend, z) in Backend::available().into_iter().flat_map(|b| [(b, -2048), (b, 2047)]) {
            for x in [1 - most, most - 1] {
                check_extreme_limbs(
                    Field::new(q, backend).unwrap(),
                    [x + z / 16, x + z / 256, x, z],
                );
            }
        }
    }
}

#[test]
fn products_cross_every_block_and_batch() {
    for q in [61441, 65521, 147457] {
        on_every_field!(q, check_random(35, 801, 77, 1));
    }
}
