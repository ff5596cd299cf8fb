//! Matrix products, in tiles of accumulators that stay in registers.
//!
//! Entries are centred, so |entry| < q/2. With 32-bit lanes the vectors are centred too, and
//! products are summed in 64 bits. With 16-bit lanes that would waste the instruction that adds two
//! 16-bit products to a 32-bit sum, so each vector entry is split into two *limbs*, low + 256·high,
//! both of size at most 2⁷. One step then adds less than 2·2¹⁵·2⁷ = 2²³ to an accumulator.

use super::modular::{Factor, Modular};
use crate::simd::Simd;
use crate::{Buffer, Field, Lane, Matrix};

/// The most rows that the transposed product sums before it reduces: 256 steps, below 2³¹.
const ROW_BLOCK: usize = 512;
/// The most columns that the direct product sums before it reduces: at most 128 steps in a lane.
const COLUMN_BLOCK: usize = 1024;

#[inline(always)]
fn limb_count<L: Lane>() -> usize {
    32 / L::BITS as usize
}

/// Writes the limbs of `vector`, padded with zeros to whole registers.
#[inline(always)]
fn split<S: Simd, L: Lane, const N: usize>(
    simd: S,
    field: &Field<L>,
    vector: &[L],
    limbs: &mut [[L; N]; 2],
) {
    let modular = Modular::new(simd, field);
    let [lows, highs] = limbs;
    let padded = vector.len().next_multiple_of(S::lanes::<L>());
    let whole = vector.len() - vector.len() % S::lanes::<L>();
    if whole < padded {
        simd.store(&mut lows[whole..], simd.zero());
        lows[whole..vector.len()].copy_from_slice(&vector[whole..]);
    }
    for at in (0..padded).step_by(S::lanes::<L>()) {
        let value = simd.load(if at < whole { &vector[at..] } else { &lows[at..] });
        let centred = modular.centre(field, value);
        if L::BITS == 16 {
            let low = simd.shift_right16(simd.mul_low::<L>(centred, simd.splat(L::new(256))), 8);
            let high = simd.sub::<L>(simd.shift_right16(centred, 8), simd.shift_right16(low, 15));
            simd.store(&mut lows[at..], low);
            simd.store(&mut highs[at..], high);
        } else {
            simd.store(&mut lows[at..], centred);
        }
    }
}

/// M·v: each accumulator holds partial sums of one row times one limb.
#[inline(always)]
pub(crate) fn mul_add<S: Simd, L: Lane>(
    simd: S,
    matrix: &Matrix<L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let block = COLUMN_BLOCK.min(1 << matrix.wide_terms().ilog2());
    let mut storage = Buffer::<L>::new(3 * 2 * COLUMN_BLOCK);
    let limbs: &mut [[[L; COLUMN_BLOCK]; 2]] = storage.as_chunks_mut().0.as_chunks_mut().0;
    for start in (0..matrix.columns()).step_by(block) {
        let columns = start..matrix.columns().min(start + block);
        for (vectors, sums) in vectors.chunks(3).zip(sums.chunks_mut(3)) {
            for (vector, limbs) in vectors.iter().zip(limbs.iter_mut()) {
                split(simd, &matrix.field, &vector[columns.clone()], limbs);
            }
            let steps = columns.len().div_ceil(S::lanes::<L>());
            match (sums.len(), S::REGISTERS) {
                (3, 32) => dot_tiles::<S, L, 4, 3>(simd, matrix, start, steps, limbs, sums),
                (3, _) => dot_tiles::<S, L, 2, 3>(simd, matrix, start, steps, limbs, sums),
                (2, _) => dot_tiles::<S, L, 2, 2>(simd, matrix, start, steps, limbs, sums),
                _ => dot_tiles::<S, L, 4, 1>(simd, matrix, start, steps, limbs, sums),
            }
        }
    }
}

/// Adds `steps` registers of every row, from column `start`, times `N` vectors; `R` rows at a time.
#[inline(always)]
fn dot_tiles<S: Simd, L: Lane, const R: usize, const N: usize>(
    simd: S,
    matrix: &Matrix<L>,
    start: usize,
    steps: usize,
    limbs: &[[[L; COLUMN_BLOCK]; 2]],
    sums: &mut [&mut [L]],
) {
    let (field, entries, limbs) = (&matrix.field, &matrix.entries[..], &limbs[..N]);
    let width = (steps * S::lanes::<L>()).min(COLUMN_BLOCK);
    // The weights of the two signed halves of a high limb's accumulator: 2⁸ and 2²⁴ mod q.
    let weights = simd.splat((field.centred(field.reduce(1 << 24)) as u32) << 16 | 256);
    // Adding and then flipping bit 15 leaves a low half that counts as signed.
    let rounding = simd.splat(0x8000u32);
    for first in (0..matrix.rows()).step_by(R) {
        let mut rows = [&entries[..0]; R];
        for (offset, row) in rows.iter_mut().enumerate() {
            // A tile that overhangs the matrix repeats the last row.
            *row = &entries[(first + offset).min(matrix.rows() - 1) * matrix.stride + start..]
                [..width];
        }
        let mut tile = [[[simd.zero(), rounding]; R]; N];
        let mut at = 0;
        while at + S::lanes::<L>() <= width {
            let mut loaded = [simd.zero(); R];
            for (entry, row) in loaded.iter_mut().zip(rows) {
                *entry = simd.load(&row[at..]);
            }
            for (tile, limbs) in tile.iter_mut().zip(limbs) {
                for limb in 0..limb_count::<L>() {
                    let factor = simd.load(&limbs[limb][at..]);
                    for (accumulators, entry) in tile.iter_mut().zip(loaded) {
                        let mut sum = simd.multiply_add::<L>(accumulators[limb], entry, factor);
                        if L::BITS == 32 {
                            let (entry, factor) =
                                (simd.spread::<L>(entry, entry), simd.spread::<L>(factor, factor));
                            sum = simd.multiply_add::<L>(sum, entry[1], factor[1]);
                        }
                        accumulators[limb] = sum;
                    }
                }
            }
            at += S::lanes::<L>();
        }
        let mut totals = [[0i64; R]; N];
        for (totals, tile) in totals.iter_mut().zip(tile) {
            for (total, [mut low, high]) in totals.iter_mut().zip(tile) {
                if L::BITS == 16 {
                    // |low| < 2³⁰, and the halves of high add at most 2¹⁴·2¹⁵ + 2¹⁵·2⁸.
                    low = simd.multiply_add::<L>(low, simd.xor(high, rounding), weights);
                }
                *total = simd.total::<L>(low);
            }
        }
        for (sums, totals) in sums.iter_mut().zip(totals) {
            for (sum, total) in sums[first..].iter_mut().zip(totals) {
                *sum = field.add(*sum, field.reduce_signed(total));
            }
        }
    }
}

/// Turns accumulators that began at the middle of their range back into residues.
struct Reducer<S: Simd, L> {
    modular: Modular<S, L>,
    /// The starting value of every accumulator, which keeps it unsigned.
    bias: S::V,
    /// What the biases add up to, mod q.
    surplus: S::V,
    /// Minus the weight of each limb's low and high half.
    weights: [[Factor<S>; 2]; 2],
}

impl<S: Simd, L: Lane> Reducer<S, L> {
    #[inline(always)]
    fn new(simd: S, field: &Field<L>) -> Self {
        let modular = Modular::new(simd, field);
        let mut weights = [[modular.factor(field, L::ZERO); 2]; 2];
        for (limb, weights) in weights.iter_mut().enumerate() {
            for (half, weight) in weights.iter_mut().enumerate() {
                let power = field.reduce(1 << (8 * limb + half * L::BITS as usize));
                *weight = modular.factor(field, field.neg(power));
            }
        }
        let (bias, surplus) = match L::BITS {
            16 => (simd.splat(1u32 << 31), field.reduce(257 << 31)),
            _ => (simd.splat64(1 << 63), field.reduce(1 << 63)),
        };
        Self { modular, bias, surplus: simd.splat(surplus), weights }
    }

    #[inline(always)]
    fn add(&self, sum: S::V, accumulators: [[S::V; 2]; 2]) -> S::V {
        let modular = self.modular;
        let mut sum = modular.sub(sum, self.surplus);
        for (pair, weights) in accumulators.into_iter().zip(self.weights).take(limb_count::<L>()) {
            let [low, high] = modular.simd.gather_halves::<L>(pair);
            sum = modular.sub(sum, modular.mul(low, weights[0]));
            sum = modular.sub(sum, modular.mul(high, weights[1]));
        }
        sum
    }
}

/// Mᵀ·v: each accumulator lane holds one column's sum for one limb, so nothing is added across lanes.
#[inline(always)]
pub(crate) fn transposed_mul_add<S: Simd, L: Lane>(
    simd: S,
    matrix: &Matrix<L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let block = ROW_BLOCK.min(1 << matrix.wide_terms().ilog2());
    let reducer = Reducer::new(simd, &matrix.field);
    let mut storage = Buffer::<L>::new(6 * 2 * ROW_BLOCK);
    let limbs: &mut [[[L; ROW_BLOCK]; 2]] = storage.as_chunks_mut().0.as_chunks_mut().0;
    // Three quarters of the registers are accumulators.
    let widest = (S::REGISTERS * 3 / 8 / limb_count::<L>()).min(6);
    for (number, rows) in matrix.entries.chunks(block * matrix.stride).enumerate() {
        let range = number * block..matrix.rows().min((number + 1) * block);
        let mut done = 0;
        while done < vectors.len() {
            let count = match vectors.len() - done {
                6.. if widest == 6 => 6,
                4 => 2,
                left => left.min(3),
            };
            for (vector, limbs) in vectors[done..][..count].iter().zip(limbs.iter_mut()) {
                split(simd, &matrix.field, &vector[range.clone()], limbs);
            }
            let sums = &mut sums[done..];
            match count {
                6 => column_tiles::<S, L, 6>(&reducer, rows, matrix.stride, limbs, sums),
                3 => column_tiles::<S, L, 3>(&reducer, rows, matrix.stride, limbs, sums),
                2 => column_tiles::<S, L, 2>(&reducer, rows, matrix.stride, limbs, sums),
                _ => column_tiles::<S, L, 1>(&reducer, rows, matrix.stride, limbs, sums),
            }
            done += count;
        }
    }
}

/// Adds a block of `rows`, weighted by each of `N` vectors; one register of columns at a time.
#[inline(always)]
fn column_tiles<S: Simd, L: Lane, const N: usize>(
    reducer: &Reducer<S, L>,
    rows: &[L],
    stride: usize,
    limbs: &[[[L; ROW_BLOCK]; 2]],
    sums: &mut [&mut [L]],
) {
    let (simd, lanes) = (reducer.modular.simd, S::lanes::<L>());
    let (limbs, sums) = (&limbs[..N], &mut sums[..N]);
    // A step takes the rows whose factors share 32 bits: two, or one.
    let height = limb_count::<L>();
    let columns = sums[0].len();
    for at in (0..columns).step_by(lanes) {
        let mut tile = [[[reducer.bias; 2]; 2]; N];
        for (step, rows) in (0..ROW_BLOCK / height).zip(rows.chunks_exact(height * stride)) {
            let entries = simd.spread::<L>(
                simd.load(&rows[at..]),
                simd.load(&rows[(height - 1) * stride + at..]),
            );
            for (tile, limbs) in tile.iter_mut().zip(limbs) {
                for limb in 0..limb_count::<L>() {
                    let factors: &[u8] =
                        bytemuck::cast_slice(&limbs[limb][step * height..][..height]);
                    let factors = simd.splat::<u32>(bytemuck::pod_read_unaligned(factors));
                    for (accumulator, entries) in tile[limb].iter_mut().zip(entries) {
                        *accumulator = simd.multiply_add::<L>(*accumulator, entries, factors);
                    }
                }
            }
        }
        for (sum, accumulators) in sums.iter_mut().zip(tile) {
            let sum = &mut sum[at..];
            if sum.len() >= lanes {
                simd.store(sum, reducer.add(simd.load(sum), accumulators));
            } else {
                let mut last = simd.zero();
                bytemuck::cast_slice_mut(std::slice::from_mut(&mut last))[..sum.len()]
                    .copy_from_slice(sum);
                last = reducer.add(last, accumulators);
                sum.copy_from_slice(
                    &bytemuck::cast_slice(std::slice::from_ref(&last))[..sum.len()],
                );
            }
        }
    }
}
