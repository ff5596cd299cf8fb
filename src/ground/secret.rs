//! Where secrets come from, and comparisons that do not branch on them.

use fdgs_kernels::secrecy::{classify, declassified};
use fdgs_kernels::{Buffer, Field, Lane};
use rand_core::TryCryptoRng;

use crate::Error;

/// The bytes that an operation takes from the caller's generator, and the length of a key's seed.
pub(crate) const SEED_LEN: usize = 32;

/// One draw from the caller's generator.
pub(crate) fn fresh<R: TryCryptoRng + ?Sized>(rng: &mut R) -> Result<Buffer<u8>, Error> {
    let mut seed = Buffer::new(SEED_LEN);
    rng.try_fill_bytes(&mut seed).map_err(|error| Error::Random(error.to_string()))?;
    classify(&mut seed);
    Ok(seed)
}

/// Comparisons of values below 2³¹ that give 0 or 1 by arithmetic.
///
/// It holds the shift that extracts a sign bit, hidden from the optimiser, which would otherwise
/// know the result for a truth value and be free to branch on it.
#[derive(Clone, Copy)]
pub(crate) struct Compare(u32);

impl Compare {
    pub(crate) fn new() -> Self {
        Self(std::hint::black_box(31))
    }

    #[inline(always)]
    pub(crate) fn less(self, a: u32, b: u32) -> u32 {
        a.wrapping_sub(b) >> self.0
    }

    #[inline(always)]
    pub(crate) fn equal(self, a: u32, b: u32) -> u32 {
        self.less(a ^ b, 1)
    }

    /// Whether `value`, which may have any size, is at most `bound`.
    #[inline(always)]
    pub(crate) fn at_most(self, value: u64, bound: u32) -> u32 {
        let [low, middle, high] = [0, 31, 62].map(|shift| (value >> shift) as u32 & u32::MAX >> 1);
        self.equal(middle | high, 0) & (self.less(bound, low) ^ 1)
    }
}

/// Whether two slices are equal. The answer becomes public, and nothing else about them does; each
/// caller says why that is safe.
pub(crate) fn declassify_equal<T: Copy + Into<u32>>(a: &[T], b: &[T]) -> bool {
    let difference = a.iter().zip(b).fold(0, |all, (&a, &b)| all | (a.into() ^ b.into()));
    a.len() == b.len() && declassified(u32::from(difference == 0)) == 1
}

/// The sum of `values` mod q.
pub(crate) fn total<L: Lane>(field: &Field<L>, values: &[L]) -> L {
    // Sums of 32 bits fill a register twice as well as those of 64.
    let sum = |run: &[L]| run.iter().fold(0u32, |sum, value| sum.wrapping_add(value.get()));
    let runs = values.chunks(1 << (32 - field.bits()).min(16));
    field.reduce(runs.fold(0, |all, run| all.wrapping_add(sum(run).into())))
}

#[cfg(test)]
mod tests {
    use std::io;

    use rand_core::TryRng;

    use super::*;
    use crate::ground::testing::{Seeded, assert_fails};

    #[test]
    fn comparisons_hold_up_to_their_limit() {
        let values = [0, 1, 2, 0xffff, 0x10000, 1 << 30, (1 << 31) - 2, (1 << 31) - 1];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            assert_eq!(Compare::new().less(a, b), u32::from(a < b));
            assert_eq!(Compare::new().equal(a, b), u32::from(a == b));
            for high in [0, 1 << 31, 1 << 32, 1 << 61, 1 << 62, 1 << 63] {
                assert_eq!(
                    Compare::new().at_most(u64::from(a) | high, b),
                    u32::from(a <= b && high == 0)
                );
            }
        }
    }

    #[test]
    fn slices_are_equal_only_in_length_and_in_every_bit() {
        assert!(declassify_equal(&[1u32, 2], &[1, 2]));
        for other in [&[][..], &[1], &[1, 2, 0], &[2, 1], &[0, 2], &[1, 2 | 1 << 31]] {
            assert!(!declassify_equal(&[1u32, 2], other), "{other:?}");
        }
    }

    #[test]
    fn a_sum_outgrows_its_lanes() {
        let field = Field::<u32>::new((1 << 30) - 1, crate::Backend::SCALAR).unwrap();
        assert_eq!(total(&field, &[field.neg(1); 9]), field.neg(9));
    }

    #[test]
    fn a_fresh_seed_is_the_generators_next_bytes_and_is_not_shown() {
        let seed = fresh(&mut Seeded::new(1)).unwrap();
        assert_eq!(*seed, Seeded::new(1).bytes(SEED_LEN));
        assert_eq!(format!("{seed:?}"), format!("{:?}", Buffer::<u8>::new(SEED_LEN)));
    }

    #[test]
    fn a_failing_generator_is_an_error() {
        struct Dry;
        impl TryCryptoRng for Dry {}
        impl TryRng for Dry {
            type Error = io::Error;

            fn try_next_u32(&mut self) -> io::Result<u32> {
                Err(io::Error::other("dry"))
            }

            fn try_next_u64(&mut self) -> io::Result<u64> {
                self.try_next_u32().map(u64::from)
            }

            fn try_fill_bytes(&mut self, _: &mut [u8]) -> io::Result<()> {
                self.try_next_u32().map(drop)
            }
        }
        assert_fails(fresh(&mut Dry), "no randomness: dry");
    }
}
