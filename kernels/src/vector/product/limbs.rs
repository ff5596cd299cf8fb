//! Vectors as small numbers, so that many products fit in a sum.
//!
//! With 32-bit lanes sums have 64 bits, and a vector's one *limb* is its centred entries. With
//! 16-bit lanes sums have 32 bits, which two full products would fill. Two limbs of a byte each
//! would double the work. Instead, K vectors v₁ to v_K get one limb xᵢ each and share one more, z:
//!
//! ```text
//! xᵢ = (vᵢ + z·R/2^(d·i) − eᵢ·q) / R        with R = 2¹⁶, so that vᵢ ≡ R·(xᵢ − z/2^(d·i)) mod q
//! ```
//!
//! That is Montgomery's reduction, where eᵢ = (vᵢ + z·R/2^(d·i))·q⁻¹ mod R makes the division exact.
//! The i-th digit of z·q⁻¹, of d bits, lands on the top digit of eᵢ, and is chosen to clear it. So z
//! has K·d bits and xᵢ has 16 − d: for K = 3 and d = 4, four limbs of 12 bits serve three vectors.
//!
//! A *run* of 16 steps then adds 32 products of at most (q − 1)/2 · 2¹¹ to a sum, so 2¹⁵·(q − 1) in
//! all. A [fold](Simd::fold) leaves at most 2¹⁵·(|w| + 1) of it, with w ≡ 2¹⁶ and |w| ≤ 2¹⁶ − q.
//! Together that is 2³¹.

use std::ops::Range;

use super::height;
use crate::simd::Simd;
use crate::vector::modular::Modular;
use crate::{Buffer, Field, Lane};

/// The steps between two folds of a 32-bit sum.
pub(super) const RUN: usize = 16;

/// One limb, for a run of steps.
pub(super) type Limb = [u32; RUN];

/// The greatest q for which the limbs of three vectors stay within ±2¹¹, as a run needs: x₁ can
/// reach q/32 + 2⁷. Those of two vectors always do.
const MAX_TRIPLE_MODULUS: u32 = (15 << 12) + 1;

/// d, when `sharing` vectors share a limb.
pub(super) const fn digit_bits(sharing: usize) -> u32 {
    if sharing == 3 { 4 } else { 5 }
}

/// The limbs of `sharing` vectors.
pub(super) const fn limb_count<L>(sharing: usize) -> usize {
    sharing + height::<L>() - 1
}

/// Calls `function::<…, K, N>` for a tile of so many vectors: `K` share a limb, and there are `N`
/// limbs in all.
macro_rules! for_shape {
    ($vectors:expr, up to $most:expr, $($function:ident)::+::<$($generic:ty),*>($($argument:expr),*)) => {
        match (L::BITS, $vectors) {
            (16, 6) if $most == 6 => $($function)::+::<$($generic,)* 3, 8>($($argument),*),
            (16, 3) => $($function)::+::<$($generic,)* 3, 4>($($argument),*),
            (16, 2) => $($function)::+::<$($generic,)* 2, 3>($($argument),*),
            (16, _) => $($function)::+::<$($generic,)* 1, 2>($($argument),*),
            (_, 6) if $most == 6 => $($function)::+::<$($generic,)* 1, 6>($($argument),*),
            (_, 3) => $($function)::+::<$($generic,)* 1, 3>($($argument),*),
            (_, 2) => $($function)::+::<$($generic,)* 1, 2>($($argument),*),
            _ => $($function)::+::<$($generic,)* 1, 1>($($argument),*),
        }
    };
}
pub(super) use for_shape;

/// The limbs of a block of a batch, tile by tile.
pub(super) struct Limbs<'a, L: Lane> {
    field: &'a Field<L>,
    storage: Buffer<u32>,
    /// The most vectors in a tile.
    widest: usize,
    vectors: usize,
    runs: usize,
}

/// The vectors of a batch that go through the registers together, and their limbs, run by run.
pub(super) struct Tile<'a> {
    pub(super) vectors: Range<usize>,
    pub(super) limbs: &'a [Limb],
}

impl<'a, L: Lane> Limbs<'a, L> {
    /// Room for a `block` of entries of up to so many `vectors`, in tiles of `widest`: 3 or 6.
    #[inline(always)]
    pub(super) fn new(field: &'a Field<L>, widest: usize, vectors: usize, block: usize) -> Self {
        let widest = if L::BITS == 16 && field.modulus() > MAX_TRIPLE_MODULUS { 2 } else { widest };
        let limbs = vectors + (height::<L>() - 1) * vectors.div_ceil(widest.min(3));
        let runs = block.div_ceil(RUN * height::<L>());
        Self { field, storage: Buffer::new(limbs * runs * RUN), widest, vectors, runs }
    }

    pub(super) fn runs(&self) -> usize {
        self.runs
    }

    /// Becomes the limbs of the `taken` entries of `vectors`.
    #[inline(always)]
    pub(super) fn split<S: Simd>(&mut self, simd: S, vectors: &[&[L]], taken: &Range<usize>) {
        (self.vectors, self.runs) = (vectors.len(), taken.len().div_ceil(RUN * height::<L>()));
        let (modular, mut storage, mut done) =
            (Modular::new(simd, self.field), self.storage.as_chunks_mut::<RUN>().0, 0);
        for count in widths(self.vectors, self.widest) {
            let (limbs, rest) = storage.split_at_mut(tile_limbs::<L>(count) * self.runs);
            let vectors = &vectors[done..][..count];
            for_shape!(
                count,
                up to widest_tile::<S, L>(),
                split::<S, L>(modular, self.field, vectors, taken, limbs.as_chunks_mut().0)
            );
            (storage, done) = (rest, done + count);
        }
    }

    #[inline(always)]
    pub(super) fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let (mut storage, mut done) = (self.storage.as_chunks::<RUN>().0, 0);
        widths(self.vectors, self.widest).map(move |count| {
            let (limbs, rest) = storage.split_at(tile_limbs::<L>(count) * self.runs);
            (storage, done) = (rest, done + count);
            Tile { vectors: done - count..done, limbs }
        })
    }
}

/// The most vectors whose accumulators fit the registers, at two for each limb.
pub(super) const fn widest_tile<S: Simd, L: Lane>() -> usize {
    if L::BITS == 16 && S::REGISTERS <= 16 { 3 } else { 6 }
}

/// The vectors in each tile of a batch of which so many are `left`.
#[inline(always)]
fn widths(mut left: usize, widest: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let count = match left {
            0 => return None,
            4 => 2,
            _ if left >= widest => widest,
            _ => left.min(3),
        };
        left -= count;
        Some(count)
    })
}

/// The limbs of a tile of so many `vectors`.
pub(super) const fn tile_limbs<L>(vectors: usize) -> usize {
    vectors + (height::<L>() - 1) * vectors.div_ceil(3)
}

/// Writes the `N` limbs of the `taken` entries of `vectors`, run by run and padded with zeros to
/// whole runs. With 16-bit lanes, each `K` vectors are followed by the limb that they share.
#[inline(always)]
fn split<S: Simd, L: Lane, const K: usize, const N: usize>(
    modular: Modular<S, L>,
    field: &Field<L>,
    vectors: &[&[L]],
    taken: &Range<usize>,
    runs: &mut [[Limb; N]],
) {
    let len = RUN * height::<L>();
    for (group, vectors) in vectors.as_chunks::<K>().0.iter().enumerate() {
        let mut parts = *vectors;
        for part in &mut parts {
            *part = &part[taken.clone()];
        }
        let mut padded = [[L::ZERO; 2 * RUN]; K];
        for (at, limbs) in (0..taken.len()).step_by(len).zip(runs.iter_mut()) {
            let mut run = parts;
            for (run, padded) in run.iter_mut().zip(&mut padded) {
                *run = &run[at..];
                if run.len() < len {
                    padded[..run.len()].copy_from_slice(run);
                    *run = padded;
                }
                *run = &run[..len];
            }
            let limbs = &mut limbs[group * limb_count::<L>(K)..][..limb_count::<L>(K)];
            split_run(modular, field, run, limbs);
        }
    }
}

#[inline(always)]
fn split_run<S: Simd, L: Lane, const K: usize>(
    modular: Modular<S, L>,
    field: &Field<L>,
    run: [&[L]; K],
    limbs: &mut [Limb],
) {
    let simd = modular.simd;
    for register in 0..RUN / S::lanes::<u32>() {
        let (step, mut values) = (register * S::lanes::<u32>(), [simd.zero(); K]);
        for (value, run) in values.iter_mut().zip(run) {
            *value = simd.load(&run[step * height::<L>()..]);
        }
        if L::BITS == 16 {
            let shared = shrink(modular, &mut values);
            simd.store(&mut limbs[K][step..], shared);
        } else {
            values[0] = modular.centre(field, values[0]);
        }
        for (limb, value) in limbs.iter_mut().zip(values) {
            simd.store(&mut limb[step..], value);
        }
    }
}

/// Replaces each vᵢ by xᵢ, and returns z.
#[inline(always)]
fn shrink<S: Simd, L: Lane, const K: usize>(
    modular: Modular<S, L>,
    values: &mut [S::V; K],
) -> S::V {
    let (simd, q, d) = (modular.simd, modular.modulus, digit_bits(K));
    // The digits of z·q⁻¹ so far, at the top of the lane.
    let (mut digits, mut multiples) = (simd.zero(), [simd.zero(); K]);
    for (e, &value) in multiples.iter_mut().zip(values.iter()) {
        let plain = simd.mul_low::<L>(value, modular.inverse);
        let raised = simd.mul_low::<L>(plain, simd.splat(L::new(1 << d)));
        *e = simd.shift_right16(simd.add::<L>(raised, digits), d);
        digits = simd.sub::<L>(*e, plain);
    }
    let shared = simd.shift_right16(simd.mul_low::<L>(digits, q), 16 - K as u32 * d);
    let mut high = shared;
    for (value, e) in values.iter_mut().zip(multiples) {
        // The low halves of v + z·R/2^(d·i) and of e·q agree, which also shows the former's carry.
        high = simd.shift_right16(high, d);
        let carried =
            simd.add_where_less::<L>(high, simd.splat(L::ONE), simd.mul_low::<L>(e, q), *value);
        let signed =
            simd.sub::<L>(simd.mul_high::<L>(e, q), simd.and(simd.shift_right16(e, 15), q));
        *value = simd.sub::<L>(carried, signed);
    }
    shared
}

impl<L: Lane> Field<L> {
    /// The weights of the halves of a 32-bit sum, as one word: 1, and 2¹⁶ mod q centred.
    #[inline(always)]
    pub(super) fn folding(&self) -> u32 {
        (self.centred(self.reduce(1 << 16)) as u32) << 16 | 1
    }
}
