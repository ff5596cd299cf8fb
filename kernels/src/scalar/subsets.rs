//! Subset sums from tables.

use crate::operand::{Strip, SubsetTables};

/// Fills the `tables`, whose empty sums are zero already, and then looks up each byte of each word.
pub(crate) fn add_subsets(
    tables: &mut SubsetTables,
    columns: &[Strip; 64],
    words: &[[u8; 8]],
    sums: &mut [Strip],
) {
    for byte in 1..256usize {
        let (lowest, rest) = (byte.trailing_zeros() as usize, byte & (byte - 1));
        for table in 0..8 {
            tables[byte][table] = plus(tables[rest][table], &columns[8 * table + lowest]);
        }
    }
    for (word, sum) in words.iter().zip(sums) {
        *sum = (0..8).map(|table| &tables[usize::from(word[table])][table]).fold(*sum, plus);
    }
}

#[inline(always)]
fn plus(mut sums: Strip, terms: &Strip) -> Strip {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.wrapping_add(*term));
    sums
}
