//! Mᵀ·v: each accumulator lane holds one column's sum for one limb, so nothing is added across lanes.

use super::{Limbs, Prefetcher, limb_count, split};
use crate::simd::Simd;
use crate::vector::modular::{Factor, Modular};
use crate::{Buffer, Field, Lane, Panel};

/// The most rows that are summed before reducing: 256 steps, which stay below 2³¹.
const BLOCK: usize = 512;
/// The bytes in a block of rows, if it can be helped: it and the next share the second-level cache.
const BLOCK_BYTES: usize = 384 << 10;

#[inline(always)]
pub(crate) fn transposed_mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let fitting = BLOCK_BYTES >> (panel.stride * size_of::<L>()).next_power_of_two().ilog2();
    let block = fitting.next_power_of_two().clamp(64, BLOCK).min(panel.wide_terms());
    // Three quarters of the registers are accumulators.
    let widest = (S::REGISTERS * 3 / 8 / limb_count::<L>()).min(6);
    let reducer = Reducer::new(simd, panel.field);
    let mut storage = Buffer::<L>::new(vectors.len().min(widest) * 2 * BLOCK);
    let limbs: &mut [Limbs<L, BLOCK>] = storage.as_chunks_mut().0.as_chunks_mut().0;

    let steps = block / limb_count::<L>()
        * panel.columns.div_ceil(S::lanes::<L>())
        * vectors.len().div_ceil(widest);
    let mut ahead = Prefetcher::new(panel.entries.as_ptr(), block * panel.stride, steps);
    for first in (0..panel.rows).step_by(block) {
        let range = first..panel.rows.min(first + block);
        let rows = &panel.entries[first * panel.stride..]
            [..range.len().next_multiple_of(2) * panel.stride];
        ahead.next = rows.as_ptr_range().end.cast();
        let mut done = 0;
        while done < vectors.len() {
            let count = match vectors.len() - done {
                6.. if widest == 6 => 6,
                4 => 2,
                left => left.min(3),
            };
            for (vector, limbs) in vectors[done..][..count].iter().zip(limbs.iter_mut()) {
                split(simd, panel.field, &vector[range.clone()], limbs);
            }
            let (rows, sums) = ((rows, panel.stride), &mut sums[done..]);
            match count {
                6 => tiles::<S, L, 6>(&reducer, rows, limbs, sums, &mut ahead),
                3 => tiles::<S, L, 3>(&reducer, rows, limbs, sums, &mut ahead),
                2 => tiles::<S, L, 2>(&reducer, rows, limbs, sums, &mut ahead),
                _ => tiles::<S, L, 1>(&reducer, rows, limbs, sums, &mut ahead),
            }
            done += count;
        }
    }
}

/// Adds a block of `rows`, weighted by each of `N` vectors; one register of columns at a time.
#[inline(always)]
fn tiles<S: Simd, L: Lane, const N: usize>(
    reducer: &Reducer<S, L>,
    (rows, stride): (&[L], usize),
    limbs: &[Limbs<L, BLOCK>],
    sums: &mut [&mut [L]],
    ahead: &mut Prefetcher,
) {
    let (simd, lanes) = (reducer.modular.simd, S::lanes::<L>());
    let (limbs, sums) = (&limbs[..N], &mut sums[..N]);
    // A step takes the rows whose factors share 32 bits: two, or one.
    let height = limb_count::<L>();
    let columns = sums[0].len();
    for at in (0..columns).step_by(lanes) {
        let mut tile = [[[reducer.bias; 2]; 2]; N];
        for (step, rows) in (0..BLOCK / height).zip(rows.chunks_exact(height * stride)) {
            ahead.step(simd);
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
                let mut last = [simd.zero()];
                bytemuck::cast_slice_mut(&mut last)[..sum.len()].copy_from_slice(sum);
                last[0] = reducer.add(last[0], accumulators);
                sum.copy_from_slice(&bytemuck::cast_slice(&last)[..sum.len()]);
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
