//! Arithmetic mod q on single residues.

use crate::{Backend, Error, Lane};

/// The integers mod an odd q, and the back end that computes with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<L: Lane> {
    modulus: L,
    /// ⌊2⁶⁴/q⌋, for Barrett reduction.
    reciprocal: u64,
    /// q⁻¹ mod R, where R = 2^`L::BITS`, for Montgomery reduction.
    pub(crate) inverse: L,
    /// R mod q.
    pub(crate) radix: L,
    /// 31, which the optimiser must not know: it turns a mask that it can see through into a branch.
    sign_shift: u32,
    backend: Backend,
}

impl<L: Lane> Field<L> {
    /// The integers mod `modulus`, which must be odd, at least 3, and below 2¹⁶ for `u16` lanes or
    /// 2³⁰ for `u32`. Only [`invert`](Self::invert) needs it to be prime.
    pub fn new(modulus: u32, backend: Backend) -> Result<Self, Error> {
        if modulus < 3 || modulus & 1 == 0 || modulus >> L::BITS.min(30) != 0 {
            return Err(Error::Modulus(modulus));
        }
        // q is its own inverse mod 8, and each Newton step doubles the correct bits.
        let inverse =
            (0..4).fold(modulus, |x, _| x.wrapping_mul(2u32.wrapping_sub(modulus.wrapping_mul(x))));
        Ok(Self {
            modulus: L::new(modulus),
            reciprocal: u64::MAX / u64::from(modulus),
            inverse: L::new(inverse),
            radix: L::new(((1u64 << L::BITS) % u64::from(modulus)) as u32),
            sign_shift: std::hint::black_box(31),
            backend,
        })
    }

    /// q.
    #[inline]
    pub fn modulus(&self) -> u32 {
        self.modulus.get()
    }

    /// k = ⌈log₂ q⌉, the bits in a residue.
    #[inline]
    pub fn bits(&self) -> usize {
        self.modulus().ilog2() as usize + 1
    }

    /// The back end that slice operations run on.
    #[inline]
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// Maps a value in [−q, q), in two's complement, to [0, q).
    #[inline(always)]
    pub(crate) fn lift(&self, value: u32) -> L {
        let negative = (value as i32 >> self.sign_shift) as u32;
        L::new(value.wrapping_add(negative & self.modulus()))
    }

    /// `value` mod q, without a division.
    #[inline(always)]
    pub fn reduce(&self, value: u64) -> L {
        // The quotient is short by at most 1, so the remainder is below 2q < 2³¹.
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u32;
        let remainder = (value as u32).wrapping_sub(quotient.wrapping_mul(self.modulus()));
        self.lift(remainder.wrapping_sub(self.modulus()))
    }

    /// `value` mod q, without a division.
    #[inline(always)]
    pub fn reduce_signed(&self, value: i64) -> L {
        // Flipping the sign bit adds 2⁶³, which is then taken off mod q.
        self.sub(self.reduce(value as u64 ^ 1 << 63), self.reduce(1 << 63))
    }

    /// The representative of `value` in (−q/2, q/2).
    #[inline(always)]
    pub fn centred(&self, value: L) -> i32 {
        let (value, q) = (value.get() as i32, self.modulus() as i32);
        value.wrapping_sub((q >> 1).wrapping_sub(value) >> self.sign_shift & q)
    }

    /// a + b.
    #[inline(always)]
    pub fn add(&self, a: L, b: L) -> L {
        self.lift(a.get().wrapping_add(b.get()).wrapping_sub(self.modulus()))
    }

    /// a − b.
    #[inline(always)]
    pub fn sub(&self, a: L, b: L) -> L {
        self.lift(a.get().wrapping_sub(b.get()))
    }

    /// −a.
    #[inline(always)]
    pub fn neg(&self, a: L) -> L {
        self.sub(L::ZERO, a)
    }

    /// a · b.
    #[inline(always)]
    pub fn mul(&self, a: L, b: L) -> L {
        self.reduce(u64::from(a.get()).wrapping_mul(u64::from(b.get())))
    }

    /// `base` to a public `exponent`. The time depends on the exponent alone.
    pub fn pow_vartime(&self, base: L, exponent: u32) -> L {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(L::ONE, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// a⁻¹ for a prime q, and 0 for 0.
    pub fn invert(&self, a: L) -> L {
        self.pow_vartime(a, self.modulus() - 2)
    }
}
