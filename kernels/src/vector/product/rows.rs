//! M·v row by row, where transposing the matrix would not pay. Each accumulator holds partial sums
//! of one row times one limb, and is added up at the end.

use std::ops::Range;

use super::limbs::{Limb, Limbs, RUN, digit_bits, for_shape, limb_count};
use super::prefetch::Prefetcher;
use super::{height, share};
use crate::simd::Simd;
use crate::{Lane, Panel};

/// The most columns that are summed before reducing, for a whole batch.
pub(super) const BLOCK: usize = 1024;
/// The most vectors that share one pass over the matrix.
const BATCH: usize = 18;
/// Rows that are multiplied by a whole batch before the next ones are touched.
const CHUNK_ROWS: usize = 32;

#[inline(always)]
pub(super) fn mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let limit = BLOCK * (BATCH / vectors.len()).max(1);
    let block = share(panel.columns, limit.min(panel.wide_terms()), RUN * height::<L>());
    let mut limbs = Limbs::new(panel.field, 3, vectors.len().min(BATCH), block);
    for (vectors, sums) in vectors.chunks(BATCH).zip(sums.chunks_mut(BATCH)) {
        for start in (0..panel.columns).step_by(block) {
            let taken = start..panel.columns.min(start + block);
            limbs.split(simd, vectors, &taken);
            let steps = limbs.runs() * CHUNK_ROWS / tile_rows::<S>() * limbs.tiles().count();
            for first in (0..panel.rows).step_by(CHUNK_ROWS) {
                // The processor follows long rows by itself.
                let next = first + CHUNK_ROWS..if panel.columns <= block.min(BLOCK) {
                    first + 2 * CHUNK_ROWS
                } else {
                    0
                };
                let ahead = Prefetcher::new(panel, next, steps);
                let rows = first..panel.rows.min(first + CHUNK_ROWS);
                let mut chunk = RowChunk { simd, panel, rows, start, ahead };
                for tile in limbs.tiles() {
                    let sums = &mut sums[tile.vectors];
                    for_shape!(sums.len(), up to 3, RowChunk::add::<>(&mut chunk, tile.limbs.as_chunks().0, sums));
                }
            }
        }
    }
}

/// The rows in a tile.
const fn tile_rows<S: Simd>() -> usize {
    S::REGISTERS / 8
}

/// Some `rows`, from column `start`.
struct RowChunk<'a, S: Simd, L: Lane> {
    simd: S,
    panel: &'a Panel<'a, L>,
    rows: Range<usize>,
    start: usize,
    ahead: Prefetcher,
}

impl<S: Simd, L: Lane> RowChunk<'_, S, L> {
    /// Adds the chunk times a tile's `limbs` to its `sums`.
    #[inline(always)]
    fn add<const K: usize, const N: usize>(&mut self, limbs: &[[Limb; N]], sums: &mut [&mut [L]]) {
        let field = self.panel.field;
        for first in self.rows.clone().step_by(tile_rows::<S>()) {
            let totals = self.totals(first, limbs);
            for (row, totals) in (first..self.rows.end).zip(&totals[..tile_rows::<S>()]) {
                for (member, sums) in sums[..N / limb_count::<L>(K) * K].iter_mut().enumerate() {
                    let mut total = totals[member];
                    if L::BITS == 16 {
                        let shift = 16 - (member as u32 + 1) * digit_bits(K);
                        total = (total << 16).wrapping_sub(totals[K] << shift);
                    }
                    sums[row] = field.add(sums[row], field.reduce_signed(total));
                }
            }
        }
    }

    /// A tile's rows from `first`, each times each limb. With 16-bit lanes these are only right
    /// mod q, and are below 2⁴⁰ in size.
    #[inline(always)]
    fn totals<const N: usize>(&mut self, first: usize, limbs: &[[Limb; N]]) -> [[i64; N]; 4] {
        let (simd, panel, registers) = (self.simd, self.panel, RUN / S::lanes::<u32>());
        let mut rows: [&[Limb]; 4] = [&[]; 4];
        for (offset, row) in rows[..tile_rows::<S>()].iter_mut().enumerate() {
            // A tile that overhangs the matrix repeats the last row.
            let start = (first + offset).min(panel.rows - 1) * panel.stride + self.start;
            let entries = &panel.entries[start..][..limbs.len() * RUN * height::<L>()];
            *row = &bytemuck::cast_slice(entries)[..limbs.len()];
        }
        let folding = simd.splat(panel.field.folding());
        let (mut tile, mut folds) = ([[simd.zero(); N]; 4], 0);
        for (run, limbs) in limbs.iter().enumerate() {
            self.ahead.step::<S, 2>(simd);
            for step in (0..RUN).step_by(S::lanes::<u32>()) {
                for limb in 0..N {
                    let factors = simd.load(&limbs[limb][step..]);
                    for row in 0..tile_rows::<S>() {
                        let entries = simd.load(&rows[row][run][step..]);
                        tile[row][limb] = simd.dot_add::<L>(tile[row][limb], entries, factors);
                    }
                }
            }
            if L::BITS == 16 && ((run + 1) * registers).is_multiple_of(RUN) {
                for accumulator in tile[..tile_rows::<S>()].as_flattened_mut() {
                    *accumulator = simd.fold(*accumulator, folding);
                }
                folds += 1;
            }
        }
        let mut totals = [[0; N]; 4];
        for row in 0..tile_rows::<S>() {
            for limb in 0..N {
                totals[row][limb] = if L::BITS == 16 {
                    // Two more folds leave less than 2²⁸ in a lane.
                    let short = simd.fold(simd.fold(tile[row][limb], folding), folding);
                    simd.total::<L>(short)
                        .wrapping_add((((folds + 2) * S::lanes::<u32>()) << 15) as i64)
                } else {
                    simd.total::<L>(tile[row][limb])
                };
            }
        }
        totals
    }
}
