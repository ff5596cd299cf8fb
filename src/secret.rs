//! Where secrets come from, and comparisons that do not branch on them.

use fdgs_kernels::secrecy::{classify, declassified};
use fdgs_kernels::{Buffer, Lane};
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
}

/// Whether two slices are equal. The answer becomes public, and nothing else about them does; each
/// caller says why that is safe.
pub(crate) fn declassify_equal<T: Copy + Into<u32>>(a: &[T], b: &[T]) -> bool {
    let difference = a.iter().zip(b).fold(0, |all, (&a, &b)| all | (a.into() ^ b.into()));
    a.len() == b.len() && declassified(u32::from(difference == 0)) == 1
}

/// The sum of `values` as integers.
pub(crate) fn sum<L: Lane>(values: &[L]) -> u64 {
    values.iter().fold(0, |sum, value| sum.wrapping_add(value.get().into()))
}
