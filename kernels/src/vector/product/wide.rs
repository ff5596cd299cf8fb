//! M·v with 32-bit lanes, where a product is too little work to pay for transposing the matrix. Each
//! accumulator holds partial sums of one row times one vector, and is added up at the end.

use super::prefetch::Prefetcher;
use crate::simd::Simd;
use crate::vector::modular::Modular;
use crate::{Buffer, Lane, Panel};

/// The most columns that are summed before reducing.
const BLOCK: usize = 1024;
/// Vectors that share one pass over the matrix.
const GROUP: usize = 18;
/// Rows that are multiplied by a whole group before the next ones are touched.
const BAND: usize = 32;

#[inline(always)]
pub(super) fn mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let (modular, block) = (Modular::new(simd, panel.field), BLOCK.min(panel.wide_terms()));
    let mut storage = Buffer::<L>::new(vectors.len().min(GROUP) * BLOCK);
    let centred: &mut [[L; BLOCK]] = storage.as_chunks_mut().0;
    let height = if S::REGISTERS == 32 { 4 } else { 2 };
    for (vectors, sums) in vectors.chunks(GROUP).zip(sums.chunks_mut(GROUP)) {
        for start in (0..panel.columns).step_by(block) {
            let columns = start..panel.columns.min(start + block);
            for (vector, centred) in vectors.iter().zip(centred.iter_mut()) {
                let values = vector[columns.clone()].chunks(S::lanes::<L>());
                for (values, centred) in values.zip(centred.chunks_exact_mut(S::lanes::<L>())) {
                    simd.store(centred, modular.centre(panel.field, simd.load_padded(values)));
                }
            }
            let steps = columns.len().div_ceil(S::lanes::<L>());
            for band in (0..panel.rows).step_by(BAND) {
                // Rows longer than a block are not read in the order of memory.
                let next = band + BAND..band + if panel.columns <= block { 2 * BAND } else { 0 };
                let all_steps = steps * BAND / height * vectors.len().div_ceil(3);
                let ahead = Prefetcher::new::<S, L>(panel, next, all_steps);
                let mut tiles = Tiles { simd, panel, band, start, steps, ahead };
                for (centred, sums) in centred.chunks(3).zip(sums.chunks_mut(3)) {
                    match (sums.len(), height) {
                        (3, 4) => tiles.run::<4, 3>(centred, sums),
                        (3, _) => tiles.run::<2, 3>(centred, sums),
                        (2, 4) => tiles.run::<4, 2>(centred, sums),
                        (2, _) => tiles.run::<2, 2>(centred, sums),
                        _ => tiles.run::<2, 1>(centred, sums),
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
    ahead: Prefetcher,
}

impl<S: Simd, L: Lane> Tiles<'_, S, L> {
    /// Adds the band times `N` vectors to their sums, `R` rows at a time.
    #[inline(always)]
    fn run<const R: usize, const N: usize>(
        &mut self,
        vectors: &[[L; BLOCK]],
        sums: &mut [&mut [L]],
    ) {
        let (simd, panel, vectors) = (self.simd, self.panel, &vectors[..N]);
        let width = (self.steps * S::lanes::<L>()).min(BLOCK);
        for first in (self.band..panel.rows.min(self.band + BAND)).step_by(R) {
            let mut rows = [&panel.entries[..0]; R];
            for (offset, row) in rows.iter_mut().enumerate() {
                // A tile that overhangs the matrix repeats the last row.
                *row = &panel.entries
                    [(first + offset).min(panel.rows - 1) * panel.stride + self.start..][..width];
            }
            let mut tile = [[simd.zero(); R]; N];
            let mut at = 0;
            while at + S::lanes::<L>() <= width {
                self.ahead.step(simd);
                let mut entries = [simd.zero(); R];
                for (entry, row) in entries.iter_mut().zip(rows) {
                    *entry = simd.load(&row[at..]);
                }
                for (tile, vector) in tile.iter_mut().zip(vectors) {
                    let factors = simd.load(&vector[at..]);
                    for (accumulator, entries) in tile.iter_mut().zip(entries) {
                        *accumulator = simd.dot_add32(*accumulator, entries, factors);
                    }
                }
                at += S::lanes::<L>();
            }
            let mut totals = [[0i64; R]; N];
            for (totals, tile) in totals.iter_mut().zip(tile) {
                for (total, accumulator) in totals.iter_mut().zip(tile) {
                    *total = simd.total::<L>(accumulator);
                }
            }
            for (sums, totals) in sums.iter_mut().zip(totals) {
                for (sum, total) in sums[first..].iter_mut().zip(totals) {
                    *sum = panel.field.add(*sum, panel.field.reduce_signed(total));
                }
            }
        }
    }
}
