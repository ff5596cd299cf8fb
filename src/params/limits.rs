//! What makes a set valid.

use std::ops::RangeInclusive;

use super::dimensions::bit_length;
use super::key::{INTEGERS, Key};
use super::{Dimensions, MAX_DEPTH, Noise, Params};
use crate::Error;

const MAX_NAME_BYTES: usize = 64;
/// Narrower noise is nearly all zeros, and guessing it beats every attack that is estimated.
pub(super) const SIGMA: RangeInclusive<f64> = 0.5..=4096.0;
pub(crate) const MAX_MATRIX_BYTES: u64 = 2_000_000_000;
const MAX_OPENING_COORDINATES: u64 = 1 << 27;

/// What is wrong with a set.
pub(super) struct Fault {
    /// The keys that could mend it, the likeliest culprit first. Never empty.
    /// A third is a last resort, offered only when the first two cannot help.
    pub(super) keys: Vec<Key>,
    pub(super) problem: String,
}

impl Fault {
    pub(super) fn new(keys: &[Key], problem: impl Into<String>) -> Self {
        Self { keys: keys.to_vec(), problem: problem.into() }
    }
}

impl Params {
    /// This set, if it works at depth 1. Every constructor ends here.
    pub(super) fn validated(self) -> Result<Self, Error> {
        match self.check(1) {
            Ok(()) => Ok(self),
            Err(fault) => Err(self.refuse(fault)),
        }
    }

    /// The greatest depth at which this valid set works.
    pub(super) fn deepest(&self) -> u32 {
        let works = |&depth: &u32| self.check_dimensions(&self.dimensions(depth)).is_ok();
        (1..=MAX_DEPTH).rfind(works).unwrap_or(1)
    }

    /// Checks everything, assuming nothing of the set.
    pub(super) fn check(&self, depth: u32) -> Result<(), Fault> {
        self.check_values()?;
        self.check_dimensions(&self.dimensions(depth))
    }

    /// Checks each value by itself.
    pub(super) fn check_values(&self) -> Result<(), Fault> {
        if !(1..=MAX_NAME_BYTES).contains(&self.name.len()) || self.name.contains(char::is_control)
        {
            let problem = format!("must be 1 to {MAX_NAME_BYTES} bytes, with no control character");
            return Err(Fault::new(&[Key::Name], problem));
        }
        for integer in &INTEGERS {
            let value = (integer.get)(self);
            if !integer.allows(value) {
                return Err(Fault::new(&[integer.key], integer.complaint(value)));
            }
        }
        if !is_odd_prime(self.modulus) {
            let problem = format!("{} is not prime", self.modulus);
            return Err(Fault::new(&[Key::Modulus], problem));
        }
        if let Noise::Gaussian { sigma, .. } = self.noise
            && !SIGMA.contains(&sigma)
        {
            let (least, most) = SIGMA.into_inner();
            let problem = format!("must be from {least} to {most}, not {sigma:?}");
            return Err(Fault::new(&[Key::NoiseSigma], problem));
        }
        Ok(())
    }

    /// Checks what the values imply together.
    pub(super) fn check_dimensions(&self, dimensions: &Dimensions) -> Result<(), Fault> {
        let depth = dimensions.depth as u64;
        let samples = dimensions.encryption_samples as u64;
        let rows = u64::from(self.encryption_dimension);
        let noise_limit = dimensions.noise_limit;

        // The worst case counts, not the average: a tracer who picks E, helped by a signer who
        // picks r, could otherwise make one ciphertext open to two indices.
        let tolerated = (self.modulus / 2 - 1) / 2;
        if noise_limit > tolerated {
            let noise_limit = self.worst_noise(samples).max(noise_limit.into());
            return Err(Fault::new(
                &[Key::NoiseBound, Key::Modulus, Key::EncryptionDimension],
                format!(
                    "noise could break decryption: at depth {depth} it can reach {noise_limit}, \
                     and modulus {} tolerates {tolerated}",
                    self.modulus
                ),
            ));
        }

        // A and the commitment's two matrices; then B and the two encryption keys.
        let hash_columns = (2 * dimensions.key_bits + 8 * dimensions.digest_bytes) as u64;
        let hash_entries = u64::from(self.hash_dimension) * hash_columns;
        let encryption_entries = (rows + 2 * depth) * samples;
        let entry_bytes = if self.modulus < 1 << 16 { 2 } else { 4 };
        let bytes = (hash_entries + encryption_entries) * entry_bytes;
        if bytes > MAX_MATRIX_BYTES {
            let mut keys = [Key::EncryptionDimension, Key::HashDimension];
            if hash_entries > encryption_entries {
                keys.reverse();
            }
            return Err(Fault::new(
                &keys,
                format!(
                    "at depth {depth} the matrices would take {} MB, and the limit is {} MB",
                    bytes.div_ceil(1_000_000),
                    MAX_MATRIX_BYTES / 1_000_000
                ),
            ));
        }

        // S, E and y are split into digits in {−1, 0, 1}, and each digit is extended to three.
        let key_digits = (rows + samples) * u64::from(bit_length(self.noise.bound()));
        let coordinates = 3 * depth * (key_digits + u64::from(bit_length(noise_limit)));
        if coordinates > MAX_OPENING_COORDINATES {
            return Err(Fault::new(
                &[Key::EncryptionDimension, Key::NoiseBound],
                format!(
                    "at depth {depth} an opening's witness would have {coordinates} coordinates, \
                     and the limit is {MAX_OPENING_COORDINATES}"
                ),
            ));
        }
        Ok(())
    }
}

pub(crate) fn is_odd_prime(n: u32) -> bool {
    let mut divisors = (3..=n.isqrt()).step_by(2);
    n > 2 && n % 2 == 1 && divisors.all(|divisor| !n.is_multiple_of(divisor))
}
