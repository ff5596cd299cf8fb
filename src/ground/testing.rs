//! Shared by the unit tests, and by `tests/scheme`.

use std::convert::Infallible;

use fdgs_kernels::{Field, Lane};
use rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Error, Params};

/// A set with 32-bit lanes, Gaussian noise, pieces that need sorting, and no length that is a
/// multiple of 8.
pub(crate) const ODD_SET: &[u8] = br#"
name = "odd"
security = 16
modulus = 114689
hash = { dimension = 5 }
encryption = { dimension = 13, samples = "minimal", noise = { kind = "gaussian", sigma = 2, bound = 5 } }
stern = { piece = 37 }
"#;

/// A repeatable generator that passes for a secure one.
pub(crate) struct Seeded(Xoshiro256PlusPlus);

impl Seeded {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.0.fill_bytes(&mut bytes);
        bytes
    }
}

impl TryRng for Seeded {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for Seeded {}

/// The built-in set with 16-bit lanes that is small enough for tests.
pub(crate) fn toy() -> Params {
    Params::builtin("toy").unwrap()
}

/// [`ODD_SET`], parsed.
pub(crate) fn odd() -> Params {
    Params::from_toml(ODD_SET).unwrap()
}

/// A set with binomial noise, short randomness and 16-bit lanes.
pub(crate) fn binomial() -> Params {
    let text = br#"
        name = "binomial"
        security = 16
        modulus = 12289
        hash = { dimension = 5 }
        encryption = { scheme = "lindner-peikert", dimension = 13, noise = { kind = "binomial", bound = 3 } }
        "#;
    Params::from_toml(text).unwrap()
}

/// A set like `toy`, with uniform noise up to `bound`.
pub(crate) fn toy_with(modulus: u32, bound: u32) -> Result<Params, Error> {
    let text = format!(
        r#"
        name = "custom"
        security = 16
        modulus = {modulus}
        hash = {{ dimension = 8 }}
        encryption = {{ dimension = 32, samples = "minimal", noise = {{ kind = "uniform", bound = {bound} }} }}
        stern = {{ piece = 1 }}
        "#
    );
    Params::from_toml(text.as_bytes())
}

/// Requires an error whose message holds `reason`.
#[track_caller]
pub(crate) fn assert_fails<T>(result: Result<T, Error>, reason: &str) {
    let Err(error) = result else { panic!("succeeded, but should fail with {reason:?}") };
    assert!(error.to_string().contains(reason), "failed with \"{error}\", not with {reason:?}");
}

/// `bytes`, with the bits of `mask` changed at `position`.
pub(crate) fn flipped(bytes: &[u8], position: usize, mask: u8) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[position] ^= mask;
    bytes
}

impl Seeded {
    /// A number below `bound`.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// `len` values below `bound`.
    pub(crate) fn values<L: Lane>(&mut self, bound: u32, len: usize) -> Vec<L> {
        (0..len).map(|_| L::new(self.below(bound as usize) as u32)).collect()
    }
}

/// Brings `rows` into reduced echelon form, and returns the column of each pivot.
pub(crate) fn eliminate<L: Lane>(field: &Field<L>, rows: &mut [Vec<L>]) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..rows[0].len() {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&row| rows[row][column] != L::ZERO) else {
            continue;
        };
        rows.swap(rank, found);
        let mut pivot = vec![L::ZERO; rows[rank].len()];
        field.add_scaled(&mut pivot, &rows[rank], field.invert(rows[rank][column]));
        for row in rows.iter_mut() {
            let factor = field.neg(row[column]);
            field.add_scaled(row, &pivot, factor);
        }
        rows[rank] = pivot;
        pivots.push(column);
    }
    pivots
}

/// Some `len` residues, of any size, that the linear `map` takes to `target`.
pub(crate) fn solve<L: Lane>(
    field: &Field<L>,
    len: usize,
    map: impl Fn(&[L]) -> Vec<L>,
    target: &[L],
) -> Vec<L> {
    let (mut rows, mut solution) = (vec![Vec::new(); target.len()], vec![L::ZERO; len]);
    for column in 0..len {
        solution[column] = L::ONE;
        rows.iter_mut().zip(map(&solution)).for_each(|(row, entry)| row.push(entry));
        solution[column] = L::ZERO;
    }
    rows.iter_mut().zip(target).for_each(|(row, &entry)| row.push(entry));
    for (row, column) in eliminate(field, &mut rows).into_iter().enumerate() {
        solution[column] = rows[row][len];
    }
    assert_eq!(map(&solution), target);
    solution
}
