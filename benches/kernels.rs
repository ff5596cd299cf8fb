//! Each kernel on each back end, at the sizes that the built-in sets give it.
//!
//! Names are `kernel/lane type/back end`, and rates count elements, bytes or multiply-adds.

mod common;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use fdgs::kernels::extension::Extension;
use fdgs::kernels::work::Puzzle;
use fdgs::kernels::{
    Backend, Direction, Domain, Field, Lane, Matrix, Shuffle, Strength, WideHash, WideXof,
    hash_each,
};

/// The elements in a vector, which stays in cache.
const LEN: usize = 1 << 13;

/// Runs benchmarks whose names end alike.
struct Suite<'a> {
    criterion: &'a mut Criterion,
    variant: String,
}

impl Suite<'_> {
    fn run<T>(&mut self, kernel: &str, work: Throughput, mut routine: impl FnMut() -> T) {
        let mut group = self.criterion.benchmark_group(kernel);
        group.throughput(work).bench_function(&self.variant, |bencher| bencher.iter(&mut routine));
    }
}

fn elements(count: usize) -> Throughput {
    Throughput::Elements(count as u64)
}

fn stream(backend: Backend) -> WideXof {
    WideXof::new(backend, Strength::Bits128, b"benchmark inputs")
}

fn uniform<L: Lane>(field: Field<L>, len: usize) -> Vec<L> {
    let mut values = vec![L::ZERO; len];
    field.sample(&mut stream(field.backend()), &mut values);
    values
}

fn keccak(suite: &mut Suite, backend: Backend) {
    let (mut bytes, mut xof) = (vec![0; 1 << 16], stream(backend));
    let work = Throughput::BytesDecimal(bytes.len() as u64);
    suite.run("squeeze", work.clone(), || xof.fill(black_box(&mut bytes)));
    let mut hash = WideHash::new(backend, Strength::Bits128);
    suite.run("absorb", work.clone(), || hash.update(black_box(&bytes)));
    let mut digests = vec![0; bytes.len() / 2];
    suite.run("hash_each", work, || {
        hash_each(backend, Strength::Bits128, 1, (&bytes, 64), (black_box(&mut digests), 32));
    });
    let puzzle = Puzzle::new(backend, Strength::Bits128, 6, &[0; 32], 63);
    suite.run("proof of work", elements(256), || puzzle.solve(black_box(0..256)));
}

fn arithmetic<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let (mut sums, terms) = (uniform(field, LEN), uniform(field, LEN));
    let mut xof = stream(field.backend());
    suite.run("add", elements(LEN), || field.add_to(black_box(&mut sums), &terms));
    suite.run("add_if", elements(LEN), || field.add_if(black_box(&mut sums), &terms, L::ONE));
    suite.run("subtract", elements(LEN), || field.sub_from(black_box(&mut sums), &terms));
    suite.run("add_scaled", elements(LEN), || {
        field.add_scaled(black_box(&mut sums), &terms, terms[0])
    });
    suite.run("multiply", elements(LEN), || field.mul_by(black_box(&mut sums), &terms));
    suite.run("dot", elements(LEN), || field.dot(black_box(&sums), &terms));
    suite.run("sample", elements(LEN), || field.sample(&mut xof, black_box(&mut sums)));
    suite.run("centre", elements(16 * LEN), || {
        Matrix::from_rows(field, 16, LEN, |_, row| row.copy_from_slice(&terms))
    });
}

/// Products by a matrix of the shape of lattice-128's B, with one vector and with a batch.
fn products<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let (rows, columns) = (768, 12791);
    let matrix = Matrix::uniform(field, rows, columns, &mut stream(field.backend()));
    for batch in [1, 12, 48] {
        let (mut long, mut short) = (uniform(field, batch * columns), uniform(field, batch * rows));
        let work = elements(batch * rows * columns);
        let vectors: Vec<_> = long.chunks(columns).collect();
        let mut sums: Vec<_> = short.chunks_mut(rows).collect();
        suite.run(&format!("mul_add x{batch}"), work.clone(), || {
            matrix.mul_add(&vectors, black_box(&mut sums))
        });
        let vectors: Vec<_> = short.chunks(rows).collect();
        let mut sums: Vec<_> = long.chunks_mut(columns).collect();
        suite.run(&format!("transposed_mul_add x{batch}"), work, || {
            matrix.transposed_mul_add(&vectors, black_box(&mut sums));
        });
    }
}

/// Transforms of a table like that of a compact signature.
fn transforms<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let domain = Domain::new(field, 1024).expect("1024 divides q - 1");
    let mut table = uniform(field, 1024 * 128);
    for (name, transform) in
        [("ntt", domain.evaluation(1)), ("inverse ntt", domain.interpolation(0))]
    {
        suite.run(name, elements(table.len()), || transform.apply(black_box(&mut table)));
    }
}

/// Arithmetic in the slim proof's extension field, on a table like that of one band.
fn extension<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let (extension, count) = (Extension::new(field, 12).expect("there is such a field"), 1024);
    let mut xof = stream(field.backend());
    let [mut left, right, factor] =
        [count, count, 1].map(|count| extension.sample(&mut xof, count));
    suite.run("extension product", elements(count), || extension.product(black_box(&left), &right));
    suite.run("extension dot", elements(count), || extension.dot(black_box(&left), &right));
    suite.run("extension fold", elements(count), || {
        extension.add_scaled(black_box(&mut left), &right, &factor)
    });
}

fn packing<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let (mut values, mut bytes) = (uniform(field, LEN), vec![0; field.packed_len(LEN)]);
    suite.run("pack", elements(LEN), || field.pack(&values, black_box(&mut bytes)));
    field.pack(&values, &mut bytes);
    suite.run("unpack", elements(LEN), || {
        field.unpack(&bytes, black_box(&mut values)).expect("packed residues unpack");
    });
    let mut plane = vec![0; LEN / 8];
    suite.run("write_plane", elements(LEN), || {
        field.write_plane(&values, L::ONE, black_box(&mut plane))
    });
    suite.run("add_plane", elements(LEN), || {
        field.add_plane(&plane, L::ZERO, black_box(&mut values))
    });
}

fn permutations<L: Lane>(suite: &mut Suite, field: Field<L>) {
    let (mut left, mut right) = (uniform(field, LEN), uniform(field, LEN));
    let (mut plane, mut xof) = (vec![0; LEN / 8], stream(field.backend()));
    xof.fill(&mut plane);
    suite.run("swap_where", elements(LEN), || {
        field.swap_where(black_box(&mut left), &mut right, &plane)
    });
    let mut chosen = vec![L::ZERO; LEN];
    suite.run("select", elements(LEN), || {
        field.select(black_box(&mut chosen), &left, &right, &plane)
    });
    let mut shuffle = Shuffle::new(field.backend());
    for len in [256, 2047] {
        shuffle.sample(&mut xof, len);
        // Sorting does not depend on the lanes.
        if size_of::<L>() == 2 {
            suite.run(&format!("sample shuffle {len}"), elements(len), || {
                shuffle.sample(&mut xof, len)
            });
        }
        suite.run(&format!("apply shuffle {len}"), elements(len), || {
            shuffle.apply(&mut [black_box(&mut left[..len])], Direction::Forward);
        });
    }
}

fn residues<L: Lane>(criterion: &mut Criterion, modulus: u32, backend: Backend) {
    let field = Field::<L>::new(modulus, backend).expect("the modulus fits the lanes");
    let suite = &mut Suite { criterion, variant: format!("u{}/{backend}", 8 * size_of::<L>()) };
    for family in [arithmetic, products, transforms, extension, packing, permutations] {
        family(suite, field);
    }
}

fn main() {
    let criterion = &mut common::criterion(Duration::from_secs(1));
    for backend in Backend::available() {
        keccak(&mut Suite { criterion, variant: backend.to_string() }, backend);
        residues::<u16>(criterion, 61441, backend);
        residues::<u32>(criterion, 114689, backend);
    }
    criterion.final_summary();
}
