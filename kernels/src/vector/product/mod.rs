//! Matrix products.
//!
//! A *step* takes 32 bits of each vector: two 16-bit entries, or one 32-bit entry. For a block of
//! steps, the vectors are split into small [limbs]. Then, for one register of sums at a time, the
//! entries that it needs are laid out as a [strip], and the whole batch runs down it, a [tile] of
//! vectors at a time. M·v differs only in that its strips are transposed; where that would not pay,
//! it goes by [rows].

mod limbs;
mod prefetch;
mod rows;
mod strip;
mod tile;

use self::limbs::{Limbs, RUN, tile_limbs, widest_tile};
use self::prefetch::Prefetcher;
use self::strip::Strip;
use self::tile::Tiler;
use crate::simd::Simd;
use crate::{Buffer, Lane, Panel};

/// The most steps in a block. Its strip stays in the first-level cache.
const BLOCK: usize = 384;
/// The bytes in a block of rows, if it can be helped: it and the next share the second-level cache.
const BLOCK_BYTES: usize = 384 << 10;
/// The most vectors that share a strip. Their limbs stay in the second-level cache.
const BATCH: usize = 72;

#[inline(always)]
pub(crate) fn mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    if panel.columns == 0 || vectors.is_empty() {
        return;
    }
    // In multiplications: a strip has whole registers of rows, and transposing costs as much as two
    // limbs; adding up an accumulator costs as much as 200 columns.
    let (limbs, columns) =
        (tile_limbs::<L>(vectors.len().min(BATCH)) as u64, panel.columns.min(rows::BLOCK) as u64);
    let strips = panel.rows.next_multiple_of(S::lanes::<L>()) as u64 * (limbs + 2) * columns;
    if L::BITS == 16 && strips < panel.rows as u64 * limbs * (columns + 200) {
        by_strips::<S, L, false>(simd, panel, vectors, sums);
    } else {
        rows::mul_add(simd, panel, vectors, sums);
    }
}

#[inline(always)]
pub(crate) fn transposed_mul_add<S: Simd, L: Lane>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    if panel.rows > 0 && !vectors.is_empty() {
        by_strips::<S, L, true>(simd, panel, vectors, sums);
    }
}

/// The entries of a vector that one step takes.
#[inline(always)]
const fn height<L>() -> usize {
    size_of::<u32>() / size_of::<L>()
}

#[inline(always)]
fn by_strips<S: Simd, L: Lane, const TRANSPOSED: bool>(
    simd: S,
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let (inputs, outputs) =
        if TRANSPOSED { (panel.rows, panel.columns) } else { (panel.columns, panel.rows) };
    let (lanes, tiler) = (S::lanes::<L>(), Tiler::new(simd, panel.field));
    let batch = share(vectors.len(), BATCH, 6).min(vectors.len());
    // A copy saves spreading the columns for each tile, which pays with 16-bit lanes and many tiles.
    let in_place = TRANSPOSED && (L::BITS == 32 || batch <= 4 * widest_tile::<S, L>());
    let limit = if TRANSPOSED {
        let fitting = BLOCK_BYTES / (size_of::<u32>() * panel.stride * RUN) * RUN;
        fitting.clamp(if in_place { 64 / height::<L>() } else { 128 }, BLOCK)
    } else {
        BLOCK
    };
    let block = share(inputs.div_ceil(height::<L>()), limit.min(panel.wide_terms()), RUN);
    let mut copy = Buffer::<L>::new(if in_place { 0 } else { 2 * lanes * block });
    let mut limbs = Limbs::new(panel.field, widest_tile::<S, L>(), batch, block * height::<L>());

    for (vectors, sums) in vectors.chunks(batch).zip(sums.chunks_mut(batch)) {
        for start in (0..inputs).step_by(block * height::<L>()) {
            let taken = start..inputs.min(start + block * height::<L>());
            limbs.split(simd, vectors, &taken);
            let passes = limbs.tiles().count() + usize::from(!in_place);
            let steps = passes * taken.len().div_ceil(height::<L>());
            let next = taken.end..taken.end + taken.len();
            let mut ahead = Prefetcher::new(panel, next, steps * outputs.div_ceil(lanes));
            for first in (0..outputs).step_by(lanes) {
                if in_place {
                    tiler.add::<false>(
                        Strip::of_columns(panel, &taken, first),
                        &limbs,
                        sums,
                        first,
                        &mut ahead,
                    );
                    continue;
                }
                let strip = if TRANSPOSED {
                    Strip::of_columns(panel, &taken, first).copy(simd, &mut copy, &mut ahead)
                } else {
                    // Rows longer than a block are not read in the order of memory.
                    let rows = if taken.len() == inputs { lanes } else { 0 };
                    ahead = Prefetcher::new(panel, first + lanes..first + lanes + rows, steps);
                    Strip::of_rows(simd, panel, &taken, first, &mut copy, &mut ahead)
                };
                tiler.add::<true>(strip, &limbs, sums, first, &mut ahead);
            }
        }
    }
}

/// The size of the fewest even shares of `total` that are at most `limit`, a multiple of `unit`.
#[inline(always)]
fn share(total: usize, limit: usize, unit: usize) -> usize {
    total.div_ceil(total.div_ceil(limit)).next_multiple_of(unit)
}
