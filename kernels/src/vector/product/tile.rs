//! The inner loop: a strip times a few limbs, in accumulators that stay in registers. Each lane of
//! an accumulator holds one sum of one limb, so nothing is added across lanes.
//!
//! With 16-bit lanes, a run adds 32 products of at most (q − 1)/2 · 2¹¹, so 2¹⁵·(q − 1) in all. A
//! fold then leaves at most 2¹⁵·(|w| + 1), with w ≡ 2¹⁶ and |w| ≤ 2¹⁶ − q. Together that is 2³¹.

use std::ops::Range;
use std::slice::ChunksExact;

use super::height;
use super::limbs::{self, Limb, MAX_TRIPLE_MODULUS, RUN, digit_bits, limb_count};
use super::prefetch::Prefetcher;
use super::strip::Strip;
use crate::secrecy::conceal;
use crate::simd::Simd;
use crate::vector::modular::{Factor, Modular};
use crate::{Field, Lane};

/// Calls `function::<…, K, N>` for a tile of so many vectors: `K` share a limb, and there are `N`
/// limbs in all.
macro_rules! for_shape {
    ($vectors:expr, $($function:ident)::+::<$($generic:ty),*>($($argument:expr),*)) => {
        match (L::BITS, $vectors) {
            (16, 6) if S::REGISTERS > 16 => $($function)::+::<$($generic,)* 3, 8>($($argument),*),
            (16, 3) => $($function)::+::<$($generic,)* 3, 4>($($argument),*),
            (16, 2) => $($function)::+::<$($generic,)* 2, 3>($($argument),*),
            (16, _) => $($function)::+::<$($generic,)* 1, 2>($($argument),*),
            (_, 6) => $($function)::+::<$($generic,)* 1, 6>($($argument),*),
            (_, 3) => $($function)::+::<$($generic,)* 1, 3>($($argument),*),
            (_, 2) => $($function)::+::<$($generic,)* 1, 2>($($argument),*),
            _ => $($function)::+::<$($generic,)* 1, 1>($($argument),*),
        }
    };
}

/// Which vectors of a batch make up a tile, and which of the batch's limbs are theirs.
pub(super) struct Shape {
    vectors: Range<usize>,
    limbs: Range<usize>,
}

/// Cuts a batch into tiles, and holds the constants that turn accumulators back into residues.
pub(super) struct Tiler<'a, S: Simd, L: Lane> {
    field: &'a Field<L>,
    modular: Modular<S, L>,
    /// The most vectors in a tile.
    widest: usize,
    /// The weights of an accumulator's halves in a fold: 1 and 2¹⁶.
    folding: S::V,
    /// What flipping an accumulator's sign bit adds to it, mod q.
    surplus: u32,
    /// The weight of an accumulator's low half, negated, and that of its high half.
    weights: [Factor<S>; 2],
    /// 2^−d, for limbs that fewer than three vectors share, and for those that three do.
    digit: [Factor<S>; 2],
}

impl<'a, S: Simd, L: Lane> Tiler<'a, S, L> {
    #[inline(always)]
    pub(super) fn new(simd: S, field: &'a Field<L>) -> Self {
        let modular = Modular::new(simd, field);
        let widest = match L::BITS {
            16 if field.modulus() > MAX_TRIPLE_MODULUS => 2,
            16 if S::REGISTERS <= 16 => 3,
            _ => 6,
        };
        let scale = if L::BITS == 16 { field.radix } else { L::ONE };
        let half = L::new(field.modulus().div_ceil(2));
        Self {
            field,
            modular,
            widest,
            folding: simd.splat((field.centred(field.radix) as u32) << 16 | 1),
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

    /// The tiles of a batch of `len` vectors.
    #[inline(always)]
    pub(super) fn shapes(&self, len: usize) -> impl Iterator<Item = Shape> + use<S, L> {
        let (widest, mut vectors, mut limbs) = (self.widest, 0..0, 0..0);
        std::iter::from_fn(move || {
            let count = match len - vectors.end {
                0 => return None,
                4 => 2,
                left if left >= widest => widest,
                left => left.min(3),
            };
            vectors = vectors.end..vectors.end + count;
            limbs = limbs.end..limbs.end + count + (height::<L>() - 1) * count.div_ceil(3);
            Some(Shape { vectors: vectors.clone(), limbs: limbs.clone() })
        })
    }

    /// The most limbs in a batch of up to `len` vectors.
    #[inline(always)]
    pub(super) fn limbs(&self, len: usize) -> usize {
        self.shapes(len).last().map_or(0, |shape| shape.limbs.end)
    }

    /// Writes the limbs of the `taken` entries of a batch, tile by tile.
    #[inline(always)]
    pub(super) fn split(&self, vectors: &[&[L]], taken: &Range<usize>, limbs: &mut [Limb]) {
        let runs = taken.len().div_ceil(RUN * height::<L>());
        for shape in self.shapes(vectors.len()) {
            let limbs = &mut limbs[shape.limbs.start * runs..shape.limbs.end * runs];
            let vectors = &vectors[shape.vectors];
            for_shape!(
                vectors.len(),
                limbs::split::<S, L>(
                    self.modular,
                    self.field,
                    vectors,
                    taken,
                    limbs.as_chunks_mut().0
                )
            );
        }
    }

    /// Adds `strip` times the `limbs` of a batch to a register of each of its `sums`, from `first`.
    #[inline(always)]
    pub(super) fn add<const COPY: bool>(
        &self,
        strip: Strip<'_, L>,
        limbs: &[Limb],
        sums: &mut [&mut [L]],
        first: usize,
        ahead: &mut Prefetcher,
    ) {
        let runs = strip.steps.div_ceil(RUN);
        for shape in self.shapes(sums.len()) {
            let limbs = &limbs[shape.limbs.start * runs..shape.limbs.end * runs];
            let sums = &mut sums[shape.vectors];
            for_shape!(
                sums.len(),
                Self::tile::<COPY>(self, strip, limbs.as_chunks().0, sums, first, ahead)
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
        ahead.step(simd);
        let entries = strip.operands::<S, COPY>(simd, entries);
        for limb in 0..N {
            let factors = simd.splat(limbs[limb][step]);
            for half in 0..2 {
                tile[limb][half] = simd.multiply_add::<L>(tile[limb][half], entries[half], factors);
            }
        }
    }
}
