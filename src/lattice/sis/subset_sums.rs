//! Products of a matrix with many public vectors of bits, by the method of Four Russians.
//!
//! A byte of a vector picks one of the 256 subset sums of eight columns, so one look-up does the
//! work of eight multiplications. The tables are made as they are needed, eight at a time and for
//! a strip of rows, so that they stay in the cache while the whole batch passes through them.
//!
//! The bits decide addresses, so they must be no secret.

use fdgs_kernels::{Field, Lane, memory};

use crate::Error;

/// The rows in a strip.
pub(super) const HEIGHT: usize = 16;

/// A strip of one column, or of a sum of columns. It fills a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Strip([u32; HEIGHT]);

impl Strip {
    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, term)| *sum = sum.wrapping_add(*term));
        self
    }
}

/// For each value of a byte, its entry in each of eight tables.
type Tables = [[Strip; 8]; 256];

/// A matrix, laid out for making tables.
#[derive(Debug)]
pub(super) struct SubsetSums {
    rows: usize,
    /// The bytes in a vector.
    len: usize,
    /// Strip by strip, every column, and zeros up to a multiple of 64 columns.
    strips: Vec<Strip>,
}

impl SubsetSums {
    /// Whether a sum of this many `columns` mod `modulus` can be left unreduced.
    pub(super) fn fits(columns: usize, modulus: u32) -> bool {
        columns as u64 * u64::from(modulus) <= u32::MAX.into()
    }

    /// The matrix for vectors of `len` bytes. `columns` has the residues of each non-zero column,
    /// with the number of the bit that selects it.
    pub(super) fn new<L: Lane>(
        rows: usize,
        len: usize,
        columns: impl Iterator<Item = (usize, impl Iterator<Item = L>)>,
    ) -> Result<Self, Error> {
        let width = 64 * len.div_ceil(8);
        let mut strips = zeros(rows.div_ceil(HEIGHT) * width)?;
        for (bit, column) in columns {
            for (row, entry) in column.enumerate() {
                strips[row / HEIGHT * width + bit].0[row % HEIGHT] = entry.get();
            }
        }
        Ok(Self { rows, len, strips })
    }

    /// M·v for each of the `vectors`, of which there is at least one.
    pub(super) fn mul_vartime<L: Lane>(
        &self,
        field: &Field<L>,
        vectors: &[u8],
    ) -> Result<Vec<L>, Error> {
        let (count, words) = (vectors.len() / self.len, self.words(vectors)?);
        let mut products = memory::zeros(count * self.rows)?;
        let (mut sums, mut room) = (zeros(count)?, zeros(8 * 256)?);
        let tables = room.as_chunks_mut().0.first_chunk_mut().expect("there is room for them");
        for (number, strip) in self.strips.chunks_exact(64 * self.len.div_ceil(8)).enumerate() {
            for (columns, words) in strip.chunks_exact(64).zip(words.chunks_exact(count)) {
                tabulate(columns, tables);
                look_up(tables, words, &mut sums);
            }
            for (product, sum) in products.chunks_exact_mut(self.rows).zip(&mut sums) {
                for (entry, sum) in product[number * HEIGHT..].iter_mut().zip(sum.0) {
                    *entry = field.reduce(sum.into());
                }
                *sum = Strip::default();
            }
        }
        Ok(products)
    }

    /// The first eight bytes of every vector, then the next eight, and so on.
    fn words(&self, vectors: &[u8]) -> Result<Vec<[u8; 8]>, Error> {
        let count = vectors.len() / self.len;
        let mut words = memory::zeros::<[u8; 8]>(count * self.len.div_ceil(8))?;
        // A few vectors at a time, so that whole cache lines are read and written.
        for (first, vectors) in (0..).step_by(32).zip(vectors.chunks(32 * self.len)) {
            for (start, words) in (0..).step_by(8).zip(words.chunks_exact_mut(count)) {
                for (word, vector) in words[first..].iter_mut().zip(vectors.chunks_exact(self.len))
                {
                    match vector[start..].first_chunk() {
                        Some(whole) => *word = *whole,
                        None => word[..self.len - start].copy_from_slice(&vector[start..]),
                    }
                }
            }
        }
        Ok(words)
    }
}

/// Writes the subset sums of each eight of 64 `columns`. The empty sums are zero already.
fn tabulate(columns: &[Strip], tables: &mut Tables) {
    for byte in 1..256usize {
        let (lowest, rest) = (byte.trailing_zeros() as usize, byte & (byte - 1));
        for table in 0..8 {
            tables[byte][table] = tables[rest][table].plus(&columns[8 * table + lowest]);
        }
    }
}

/// Adds to each of `sums` the entries that the bytes of its word pick.
fn look_up(tables: &Tables, words: &[[u8; 8]], sums: &mut [Strip]) {
    for (word, sum) in words.iter().zip(sums) {
        let entries = (0..8).map(|table| &tables[usize::from(word[table])][table]);
        *sum = entries.fold(*sum, Strip::plus);
    }
}

fn zeros(len: usize) -> Result<Vec<Strip>, Error> {
    let mut strips = Vec::new();
    memory::reserve(&mut strips, len)?;
    strips.resize(len, Strip::default());
    Ok(strips)
}
