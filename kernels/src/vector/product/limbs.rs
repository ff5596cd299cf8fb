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

use std::ops::Range;

use super::height;
use crate::simd::Simd;
use crate::vector::modular::Modular;
use crate::{Field, Lane};

/// The steps between two folds of a 32-bit sum.
pub(super) const RUN: usize = 16;

/// One limb, for a run of steps.
pub(super) type Limb = [u32; RUN];

/// The greatest q for which the limbs of three vectors stay within ±2¹¹, as a run needs: x₁ can
/// reach q/32 + 2⁷. Those of two vectors always do.
pub(super) const MAX_TRIPLE_MODULUS: u32 = (15 << 12) + 1;

/// d, when `sharing` vectors share a limb.
pub(super) const fn digit_bits(sharing: usize) -> u32 {
    if sharing == 3 { 4 } else { 5 }
}

/// The limbs of `sharing` vectors.
pub(super) const fn limb_count<L>(sharing: usize) -> usize {
    sharing + height::<L>() - 1
}

/// Writes the `N` limbs of the `taken` entries of `vectors`, run by run and padded with zeros to
/// whole runs. With 16-bit lanes, each `K` vectors are followed by the limb that they share.
#[inline(always)]
pub(super) fn split<S: Simd, L: Lane, const K: usize, const N: usize>(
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
