//! Arithmetic mod q on slices, and their sampling.

use crate::secrecy::conceal;
use crate::{Field, Lane, WideXof, dispatch};

impl<L: Lane> Field<L> {
    /// Adds `terms` to `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn add_to(&self, sums: &mut [L], terms: &[L]) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::add(self.backend(), self, sums, terms);
    }

    /// Like [`add_scaled`](Self::add_scaled) for a secret factor that is a `bit`, and faster.
    #[doc(hidden)]
    pub fn add_if(&self, sums: &mut [L], terms: &[L], bit: L) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        let mut mask = L::new((bit.get() & 1).wrapping_neg());
        // An optimiser that sees where a mask comes from turns it back into a branch.
        conceal(&mut mask);
        dispatch::add_masked(self.backend(), self, sums, terms, mask);
    }

    /// Subtracts `terms` from `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn sub_from(&self, sums: &mut [L], terms: &[L]) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::subtract(self.backend(), self, sums, terms);
    }

    /// Adds `factor` times `terms` to `sums`.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn add_scaled(&self, sums: &mut [L], terms: &[L], factor: L) {
        assert_eq!(sums.len(), terms.len(), "lengths differ");
        dispatch::add_scaled(self.backend(), self, sums, terms, factor);
    }

    /// Adds each of `factors` in turn, times `terms`, to the next run of `sums`, as far as both reach.
    ///
    /// # Panics
    /// If `terms` is empty.
    #[doc(hidden)]
    pub fn add_outer(&self, sums: &mut [L], terms: &[L], factors: &[L]) {
        dispatch::add_outer(self.backend(), self, sums, terms, factors);
    }

    /// Overwrites `sums` with `factor` times `terms`, plus `doubled` on the first run, twice that on
    /// the next, then four times, and so on.
    ///
    /// # Panics
    /// Unless `sums` and `terms` are the same whole number of runs.
    #[doc(hidden)]
    pub fn scale_and_double(&self, sums: &mut [L], (terms, factor): (&[L], L), doubled: &[L]) {
        let fit = sums.len() == terms.len() && sums.len().is_multiple_of(doubled.len());
        assert!(fit, "lengths differ");
        dispatch::scale_and_double(self.backend(), self, sums, (terms, factor), doubled);
    }

    /// Multiplies each of `products` by the factor in the same place.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn mul_by(&self, products: &mut [L], factors: &[L]) {
        assert_eq!(products.len(), factors.len(), "lengths differ");
        dispatch::multiply(self.backend(), self, products, factors);
    }

    /// The inner product.
    ///
    /// # Panics
    /// If the lengths differ.
    #[inline]
    pub fn dot(&self, left: &[L], right: &[L]) -> L {
        assert_eq!(left.len(), right.len(), "lengths differ");
        dispatch::dot(self.backend(), self, left, right)
    }

    /// Fills `values` with exactly uniform residues.
    ///
    /// With R = 2^`L::BITS`, each little-endian word x of the stream gives ⌊x·q/R⌋, unless
    /// x·q mod R < R mod q and it is skipped. Reading stops at the last word used.
    pub fn sample(&self, xof: &mut WideXof, values: &mut [L]) {
        self.sample_as(xof, values, false);
    }

    /// The second half of [`sample`](Self::sample): turns `words` into residues at the front of the
    /// slice, and counts them.
    #[doc(hidden)]
    pub fn keep_uniform(&self, words: &mut [L]) -> usize {
        dispatch::keep_uniform(self.backend(), self, words, false)
    }

    /// Like [`sample`](Self::sample), but the residues may be `centred`.
    pub(crate) fn sample_as(&self, xof: &mut WideXof, mut missing: &mut [L], centred: bool) {
        while !missing.is_empty() {
            // A run is short enough to be in the first-level cache still when it is filtered.
            let len = missing.len().min(xof.len_to_boundary(6) / size_of::<L>());
            xof.fill(bytemuck::cast_slice_mut(&mut missing[..len]));
            let kept = dispatch::keep_uniform(self.backend(), self, &mut missing[..len], centred);
            missing = &mut missing[kept..];
        }
    }
}
