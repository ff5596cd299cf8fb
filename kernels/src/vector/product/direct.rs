//! M·v: each accumulator holds partial sums of one row times one limb, and is added up at the end.

use super::{Limbs, Prefetcher, limb_count, split};
use crate::simd::Simd;
use crate::{Buffer, Lane, Panel};

/// The most columns that are summed before reducing: at most 128 steps in a lane.
const BLOCK: usize = 1024;
/// Vectors that share one pass over the matrix.
const GROUP: usize = 18;
/// Rows that are multiplied by a whole group before the next ones are touched.
const BAND: usize = 32;
/// Bands between the one in use and the one being fetched.
const LEAD: usize = 1;

#[inline(always)]
pub(crate) fn mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let block = BLOCK.min(panel.wide_terms());
    let mut storage = Buffer::<L>::new(vectors.len().min(GROUP) * 2 * BLOCK);
    let limbs: &mut [Limbs<L, BLOCK>] = storage.as_chunks_mut().0.as_chunks_mut().0;
    // The weights of the two signed halves of a high limb's accumulator: 2⁸ and 2²⁴ mod q.
    let weights = simd.splat((panel.field.centred(panel.field.reduce(1 << 24)) as u32) << 16 | 256);
    for (vectors, sums) in vectors.chunks(GROUP).zip(sums.chunks_mut(GROUP)) {
        for start in (0..panel.columns).step_by(block) {
            let columns = start..panel.columns.min(start + block);
            for (vector, limbs) in vectors.iter().zip(limbs.iter_mut()) {
                split(simd, panel.field, &vector[columns.clone()], limbs);
            }
            let steps = columns.len().div_ceil(S::lanes::<L>());
            let height = if S::REGISTERS == 32 { 4 } else { 2 };
            let mut ahead = Prefetcher::new(
                panel.entries.as_ptr(),
                // Rows longer than a block are not read in the order of memory.
                if panel.columns <= block { BAND * panel.stride } else { 0 },
                steps * BAND / height * vectors.len().div_ceil(3),
            );
            for band in (0..panel.rows).step_by(BAND) {
                if ahead.pace > 0 {
                    ahead.next = panel
                        .entries
                        .as_ptr()
                        .wrapping_add((band + LEAD * BAND) * panel.stride)
                        .cast();
                }
                let mut tiles =
                    Tiles { simd, panel, band, start, steps, weights, ahead: &mut ahead };
                for (limbs, sums) in limbs.chunks(3).zip(sums.chunks_mut(3)) {
                    match (sums.len(), height) {
                        (3, 4) => tiles.run::<4, 3>(limbs, sums),
                        (3, _) => tiles.run::<2, 3>(limbs, sums),
                        (2, 4) => tiles.run::<4, 2>(limbs, sums),
                        (2, _) => tiles.run::<2, 2>(limbs, sums),
                        _ => tiles.run::<4, 1>(limbs, sums),
                    }
                }
            }
        }
    }
}

/// One band of rows, and `steps` registers of each from column `start`.
struct Tiles<'a, S: Simd, L: Lane> {
    simd: S,
    panel: &'a Panel<'a, L>,
    band: usize,
    start: usize,
    steps: usize,
    weights: S::V,
    ahead: &'a mut Prefetcher,
}

impl<S: Simd, L: Lane> Tiles<'_, S, L> {
    /// Adds the band times `N` vectors to their sums, `R` rows at a time.
    #[inline(always)]
    fn run<const R: usize, const N: usize>(
        &mut self,
        limbs: &[Limbs<L, BLOCK>],
        sums: &mut [&mut [L]],
    ) {
        let (simd, panel, limbs) = (self.simd, self.panel, &limbs[..N]);
        let width = (self.steps * S::lanes::<L>()).min(BLOCK);
        // Adding and then flipping bit 15 leaves a low half that counts as signed.
        let rounding = simd.splat(0x8000u32);
        for first in (self.band..panel.rows.min(self.band + BAND)).step_by(R) {
            let mut rows = [&panel.entries[..0]; R];
            for (offset, row) in rows.iter_mut().enumerate() {
                // A tile that overhangs the matrix repeats the last row.
                *row = &panel.entries
                    [(first + offset).min(panel.rows - 1) * panel.stride + self.start..][..width];
            }
            let mut tile = [[[simd.zero(), rounding]; R]; N];
            let mut at = 0;
            while at + S::lanes::<L>() <= width {
                self.ahead.step(simd);
                let mut entries = [simd.zero(); R];
                for (entry, row) in entries.iter_mut().zip(rows) {
                    *entry = simd.load(&row[at..]);
                }
                for (tile, limbs) in tile.iter_mut().zip(limbs) {
                    for limb in 0..limb_count::<L>() {
                        let factor = simd.load(&limbs[limb][at..]);
                        for (accumulators, entry) in tile.iter_mut().zip(entries) {
                            accumulators[limb] =
                                add_products::<S, L>(simd, accumulators[limb], entry, factor);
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
                        low = simd.multiply_add::<L>(low, simd.xor(high, rounding), self.weights);
                    }
                    *total = simd.total::<L>(low);
                }
            }
            for (sums, totals) in sums.iter_mut().zip(totals) {
                for (sum, total) in sums[first..].iter_mut().zip(totals) {
                    *sum = if L::BITS == 16 {
                        // |total| < 2³³, so adding q·2³² makes it positive.
                        let offset = u64::from(panel.field.modulus()) << 32 | u64::from(sum.get());
                        panel.field.reduce(offset.wrapping_add_signed(total))
                    } else {
                        panel.field.add(*sum, panel.field.reduce_signed(total))
                    };
                }
            }
        }
    }
}

/// Adds the products of all lanes of `a` and `b`.
#[inline(always)]
fn add_products<S: Simd, L: Lane>(simd: S, accumulator: S::V, a: S::V, b: S::V) -> S::V {
    let sum = simd.multiply_add::<L>(accumulator, a, b);
    if L::BITS == 16 {
        return sum;
    }
    simd.multiply_add::<L>(sum, simd.spread::<L>(a, a)[1], simd.spread::<L>(b, b)[1])
}
