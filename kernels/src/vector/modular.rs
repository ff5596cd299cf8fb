//! Arithmetic mod q on whole registers. Every result is fully reduced, because a 16-bit q leaves
//! no room in the lane for anything else.

use std::marker::PhantomData;

use crate::simd::Simd;
use crate::{Field, Lane};

/// A field's constants, in every lane. R stands for 2^`L::BITS`.
#[derive(Clone, Copy)]
pub(super) struct Modular<S: Simd, L> {
    pub(super) simd: S,
    pub(super) modulus: S::V,
    /// q⁻¹ mod R.
    pub(super) inverse: S::V,
    lane: PhantomData<L>,
}

/// A multiplier c, prepared for [`Modular::mul`].
#[derive(Clone, Copy)]
pub(super) struct Factor<S: Simd> {
    /// c·R mod q.
    value: S::V,
    /// `value`·q⁻¹ mod R.
    twisted: S::V,
}

impl<S: Simd, L: Lane> Modular<S, L> {
    #[inline(always)]
    pub(super) fn new(simd: S, field: &Field<L>) -> Self {
        let modulus = simd.splat(L::new(field.modulus()));
        Self { simd, modulus, inverse: simd.splat(field.inverse), lane: PhantomData }
    }

    /// a − b, for a < q and b ≤ q.
    #[inline(always)]
    pub(super) fn sub(self, a: S::V, b: S::V) -> S::V {
        self.difference(a, b, self.simd.sub::<L>(self.modulus, b))
    }

    /// a + b, as a − (q − b), which cannot overflow the lane.
    #[inline(always)]
    pub(super) fn add(self, a: S::V, b: S::V) -> S::V {
        self.difference(a, self.simd.sub::<L>(self.modulus, b), b)
    }

    /// a − b, given also q − b. It is the smaller of a − b and a + (q − b): the former is too large
    /// if it wraps, and the latter is at least q if the former does not.
    #[inline(always)]
    fn difference(self, a: S::V, b: S::V, negated: S::V) -> S::V {
        let (simd, difference) = (self.simd, self.simd.sub::<L>(a, b));
        match L::BITS {
            16 if S::MASKED => simd.add_where_less::<L>(difference, self.modulus, a, b),
            16 => simd.min::<L>(difference, simd.add_saturating16(a, negated)),
            _ => simd.min::<L>(difference, simd.add::<L>(difference, self.modulus)),
        }
    }

    /// The representatives in (−q/2, q/2), in two's complement.
    #[inline(always)]
    pub(super) fn centre(self, field: &Field<L>, v: S::V) -> S::V {
        let half = self.simd.splat(L::new(field.modulus() >> 1));
        let minus_q = self.simd.sub::<L>(self.simd.zero(), self.modulus);
        self.simd.add_where_less::<L>(v, minus_q, half, v)
    }

    /// Prepares the multiplier `factor`.
    #[inline(always)]
    pub(super) fn factor(self, field: &Field<L>, factor: L) -> Factor<S> {
        self.prepare(self.simd.splat(field.mul(factor, field.radix)))
    }

    /// Prepares the multipliers `value`/R.
    #[inline(always)]
    pub(super) fn prepare(self, value: S::V) -> Factor<S> {
        Factor { value, twisted: self.simd.mul_low::<L>(value, self.inverse) }
    }

    /// v·c for any lanes v, reduced or not, by Montgomery's method: the two products agree in
    /// their low halves, and both high halves are below q.
    #[inline(always)]
    pub(super) fn mul(self, v: S::V, factor: Factor<S>) -> S::V {
        let simd = self.simd;
        let multiple = simd.mul_high::<L>(simd.mul_low::<L>(v, factor.twisted), self.modulus);
        self.sub(simd.mul_high::<L>(v, factor.value), multiple)
    }
}
