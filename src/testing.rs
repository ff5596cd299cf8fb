//! Shared by the unit tests.

use std::convert::Infallible;

use rand_core::{Rng, SeedableRng, TryCryptoRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A set with 32-bit lanes, Gaussian noise, pieces that need sorting, and no length that is a
/// multiple of 8.
pub(crate) const ODD_SET: &[u8] = br#"
name = "odd"
security = 16
modulus = 114689
hash = { dimension = 5 }
encryption = { dimension = 13, samples = "minimal", noise = { kind = "gaussian", sigma = 2, bound = 5 } }
stern = { piece = 37 }
"#;

/// A repeatable generator that passes for a secure one.
pub(crate) struct Seeded(Xoshiro256PlusPlus);

impl Seeded {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.0.fill_bytes(&mut bytes);
        bytes
    }
}

impl TryRng for Seeded {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

impl TryCryptoRng for Seeded {}
