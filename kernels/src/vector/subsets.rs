//! Subset sums from tables.

use crate::operand::{HEIGHT, Strip, SubsetTables};
use crate::simd::Simd;

#[inline(always)]
pub(crate) fn add_subsets<S: Simd>(
    simd: S,
    tables: &mut SubsetTables,
    columns: &[Strip; 64],
    words: &[[u8; 8]],
    sums: &mut [Strip],
) {
    for byte in 1..256usize {
        let (lowest, rest) = (byte.trailing_zeros() as usize, byte & (byte - 1));
        for table in 0..8 {
            tables[byte][table] = plus(simd, tables[rest][table], &columns[8 * table + lowest]);
        }
    }
    for (word, sum) in words.iter().zip(sums) {
        let mut total = *sum;
        for table in 0..8 {
            total = plus(simd, total, &tables[usize::from(word[table])][table]);
        }
        *sum = total;
    }
}

#[inline(always)]
fn plus<S: Simd>(simd: S, mut sums: Strip, terms: &Strip) -> Strip {
    for register in 0..HEIGHT / S::lanes::<u32>() {
        let at = register * S::lanes::<u32>();
        let sum = simd.add::<u32>(simd.load(&sums[at..]), simd.load(&terms[at..]));
        simd.store(&mut sums[at..], sum);
    }
    sums
}
