//! The inner loop: a strip times a few limbs, in accumulators that stay in registers. Each lane of
//! an accumulator holds one sum of one limb, so nothing is added across lanes.

use std::slice::ChunksExact;

use super::limbs::{Limb, Limbs, RUN, digit_bits, for_shape, limb_count, widest_tile};
use super::prefetch::Prefetcher;
use super::strip::Strip;
use crate::secrecy::conceal;
use crate::simd::Simd;
use crate::vector::modular::{Factor, Modular};
use crate::{Field, Lane};

/// The constants that turn accumulators back into residues.
pub(super) struct Tiler<S: Simd, L: Lane> {
    modular: Modular<S, L>,
    folding: S::V,
    /// What flipping an accumulator's sign bit adds to it, mod q.
    surplus: u32,
    /// The weight of an accumulator's low half, negated, and that of its high half.
    weights: [Factor<S>; 2],
    /// 2^−d, for limbs that fewer than three vectors share, and for those that three do.
    digit: [Factor<S>; 2],
}

impl<S: Simd, L: Lane> Tiler<S, L> {
    #[inline(always)]
    pub(super) fn new(simd: S, field: &Field<L>) -> Self {
        let modular = Modular::new(simd, field);
        let scale = if L::BITS == 16 { field.radix } else { L::ONE };
        let half = L::new(field.modulus().div_ceil(2));
        Self {
            modular,
            folding: simd.splat(field.folding()),
            surplus: field.reduce(1 << (2 * L::BITS - 1)).get(),
            weights: [
                modular.factor(field, field.neg(scale)),
                modular.factor(field, field.mul(scale, field.radix)),
            ],
            digit: [
                modular.factor(field, field.pow_vartime(half, digit_bits(2))),
                modular.factor(field, field.pow_vartime(half, digit_bits(3))),
            ],
        }
    }

    /// Adds `strip` times the `limbs` of a batch to a register of each of its `sums`, from `first`.
    #[inline(always)]
    pub(super) fn add<const COPY: bool>(
        &self,
        strip: Strip<'_, L>,
        limbs: &Limbs<'_, L>,
        sums: &mut [&mut [L]],
        first: usize,
        ahead: &mut Prefetcher,
    ) {
        for tile in limbs.tiles() {
            let sums = &mut sums[tile.vectors];
            for_shape!(
                sums.len(),
                up to widest_tile::<S, L>(),
                Self::tile::<COPY>(self, strip, tile.limbs.as_chunks().0, sums, first, ahead)
            );
        }
    }

    #[inline(always)]
    fn tile<const COPY: bool, const K: usize, const N: usize>(
        &self,
        strip: Strip<'_, L>,
        limbs: &[[Limb; N]],
        sums: &mut [&mut [L]],
        first: usize,
        ahead: &mut Prefetcher,
    ) {
        let (modular, simd) = (self.modular, self.modular.simd);
        let (runs, rest) = (strip.steps / RUN, strip.steps % RUN);
        // Sums start with what the folds will take off, and without what the flip will add.
        let start = if L::BITS == 16 {
            simd.splat(((runs as u32) << 15).wrapping_sub(self.surplus))
        } else {
            simd.splat64(u64::from(self.surplus).wrapping_neg())
        };
        let mut tile = [[start; 2]; N];
        for (run, limbs) in limbs[..runs].iter().enumerate() {
            accumulate::<S, L, COPY, N>(
                simd,
                &mut tile,
                strip,
                strip.run::<S, COPY>(run, RUN),
                limbs,
                ahead,
            );
            if L::BITS == 16 {
                for accumulator in tile.as_flattened_mut() {
                    *accumulator = simd.fold(*accumulator, self.folding);
                }
            }
        }
        if let Some(limbs) = limbs.get(runs) {
            accumulate::<S, L, COPY, N>(
                simd,
                &mut tile,
                strip,
                strip.run::<S, COPY>(runs, rest),
                limbs,
                ahead,
            );
        }

        // The loops below index a copy, or the accumulators would be kept in memory all along.
        let mut done = tile;
        conceal(&mut done);
        for group in 0..N / limb_count::<L>(K) {
            let tile = &done[group * limb_count::<L>(K)..];
            let mut shared = if L::BITS == 16 { self.negated(tile[K]) } else { simd.zero() };
            for member in 0..K {
                let sum = &mut sums[group * K + member][first..];
                let mut value = modular.sub(simd.load_padded(sum), self.negated(tile[member]));
                if L::BITS == 16 {
                    shared = modular.mul(shared, self.digit[K / 3]);
                    value = modular.add(value, shared);
                }
                simd.store_clipped(sum, value);
            }
        }
    }

    /// Minus the residues that a limb's `accumulators` stand for.
    #[inline(always)]
    fn negated(&self, accumulators: [S::V; 2]) -> S::V {
        let (modular, simd) = (self.modular, self.modular.simd);
        let [low, high] = simd.gather_halves::<L>(accumulators);
        let high = simd.xor(high, simd.splat(L::new(1 << (L::BITS - 1))));
        modular.sub(modular.mul(low, self.weights[0]), modular.mul(high, self.weights[1]))
    }
}

/// Adds the products of up to a run of `steps`.
#[inline(always)]
fn accumulate<S: Simd, L: Lane, const COPY: bool, const N: usize>(
    simd: S,
    tile: &mut [[S::V; 2]; N],
    strip: Strip<'_, L>,
    steps: ChunksExact<'_, L>,
    limbs: &[Limb; N],
    ahead: &mut Prefetcher,
) {
    for (step, entries) in (0..RUN).zip(steps) {
        ahead.step_registers(simd);
        let entries = strip.operands::<S, COPY>(simd, entries);
        for limb in 0..N {
            let factors = simd.splat(limbs[limb][step]);
            for half in 0..2 {
                tile[limb][half] = simd.multiply_add::<L>(tile[limb][half], entries[half], factors);
            }
        }
    }
}
