//! Products of a matrix with many public vectors of bits, from [tables](Tables) of subset sums.
//!
//! The tables are made as they are needed, eight at a time and for a strip of rows, so that they
//! stay in the cache while the whole batch passes through them.

use fdgs_kernels::subsets::{HEIGHT, Tables};
use fdgs_kernels::{Buffer, Field, Lane, memory};

use crate::Error;

/// A matrix, laid out for making tables.
#[derive(Debug)]
pub(super) struct SubsetSums {
    rows: usize,
    /// The bytes in a vector.
    len: usize,
    /// Strip by strip, every column, and zeros up to a multiple of 64 columns.
    strips: Buffer<u32>,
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
        let mut strips = Buffer::try_public(rows.next_multiple_of(HEIGHT) * width)?;
        for (bit, column) in columns {
            for (row, entry) in column.enumerate() {
                strips[(row / HEIGHT * width + bit) * HEIGHT + row % HEIGHT] = entry.get();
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
        let (mut sums, mut tables) =
            (Buffer::try_public(count * HEIGHT)?, Tables::new(field.backend())?);
        let (sums, blocks) = (sums.as_chunks_mut().0, self.strips.as_chunks().0.as_chunks().0);
        for (number, strip) in blocks.chunks_exact(self.len.div_ceil(8)).enumerate() {
            for (columns, words) in strip.iter().zip(words.chunks_exact(count)) {
                tables.add_vartime(columns, words, sums);
            }
            for (product, sum) in products.chunks_exact_mut(self.rows).zip(&mut *sums) {
                for (entry, sum) in product[number * HEIGHT..].iter_mut().zip(std::mem::take(sum)) {
                    *entry = field.reduce(sum.into());
                }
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
