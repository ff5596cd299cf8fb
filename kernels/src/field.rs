//! Arithmetic mod q, on single residues and on slices.

use crate::{Backend, Error, Lane, WideXof, dispatch};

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

    /// Adds `terms` to `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn add_to(&self, sums: &mut [L], terms: &[L]) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::add(self.backend, self, sums, terms);
    }

    /// Subtracts `terms` from `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn sub_from(&self, sums: &mut [L], terms: &[L]) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::subtract(self.backend, self, sums, terms);
    }

    /// Adds `factor` times `terms` to `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn add_scaled(&self, sums: &mut [L], terms: &[L], factor: L) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::add_scaled(self.backend, self, sums, terms, factor);
    }

    /// Multiplies each of `products` by the factor in the same place.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn mul_by(&self, products: &mut [L], factors: &[L]) {
        assert_eq!(products.len(), factors.len(), "lengths differ");
        dispatch::multiply(self.backend, self, products, factors);
    }

    /// The inner product.
    ///
    /// # Panics
    /// If the lengths differ.
    #[inline]
    pub fn dot(&self, left: &[L], right: &[L]) -> L {
        assert_eq!(left.len(), right.len(), "lengths differ");
        dispatch::dot(self.backend, self, left, right)
    }

    /// Fills `values` with exactly uniform residues.
    ///
    /// With R = 2^`L::BITS`, each little-endian word x of the stream gives ⌊x·q/R⌋, unless
    /// x·q mod R < R mod q and it is skipped. Reading stops at the last word used.
    pub fn sample(&self, xof: &mut WideXof, values: &mut [L]) {
        self.sample_as(xof, values, false);
    }

    /// Like [`sample`](Self::sample), but the residues may be `centred`.
    pub(crate) fn sample_as(&self, xof: &mut WideXof, mut missing: &mut [L], centred: bool) {
        while !missing.is_empty() {
            // A run is short enough to be in the first-level cache still when it is filtered.
            let len = missing.len().min(xof.len_to_boundary(6) / size_of::<L>());
            xof.fill(bytemuck::cast_slice_mut(&mut missing[..len]));
            let kept = dispatch::keep_uniform(self.backend, self, &mut missing[..len], centred);
            missing = &mut missing[kept..];
        }
    }
}
