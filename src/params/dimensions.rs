//! The sizes that follow from a set and a depth.

use num_bigint::BigUint;

use super::{MAX_DEPTH, Params, Samples, Scheme, refusal};
use crate::Error;

/// The sizes of a group of a given depth, from [`Params::at_depth`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dimensions {
    /// ℓ: the tree has 2^ℓ leaves.
    pub depth: usize,
    /// k = ⌈log₂ q⌉.
    pub modulus_bits: usize,
    /// n_H·k, the length of a tree node and of a member's public key.
    pub node_bits: usize,
    /// m = 2·n_H·k, the length of a hash input and of a member's secret key.
    pub key_bits: usize,
    /// m_E, the number of columns of B.
    pub encryption_samples: usize,
    /// The random values in one ciphertext: m_E for Regev's, and 2n_E + ℓ for Lindner and Peikert's.
    pub coins: usize,
    /// Y, the bound on the decryption noise y: ⌈q/5⌉, or the worst noise if that is more.
    pub noise_limit: u32,
    /// κ = ⌈λ / log₂(3/2)⌉, the number of Stern rounds.
    pub rounds: usize,
    /// The length of a seed: λ bits, and at least 16 bytes.
    pub seed_bytes: usize,
    /// The length of a digest or a salt: twice that of a seed.
    pub digest_bytes: usize,
    /// D = 10·n_H·k·ℓ + 2m + 4m_E + 2ℓ − 3, the length of a Stern signature's witness. With
    /// short randomness, 6·(2n_E + ℓ)·(⌊log₂ β⌋ + 1) takes the place of 4m_E.
    pub sign_dimension: usize,
}

impl Params {
    /// The sizes of a group of 2^`depth` members, if this set can run one.
    pub fn at_depth(&self, depth: u32) -> Result<Dimensions, Error> {
        if !(1..=MAX_DEPTH).contains(&depth) {
            let deepest = self.deepest();
            let advice = depth.clamp(1, deepest);
            return Err(refusal(
                "depth",
                format!("must be from 1 to {MAX_DEPTH}, not {depth}; try depth = {advice}"),
            ));
        }
        let dimensions = self.dimensions(depth);
        match self.check_dimensions(&dimensions) {
            Ok(()) => Ok(dimensions),
            Err(fault) => Err(self.refuse_at_depth(fault, depth)),
        }
    }

    /// Evaluates the formulas, for values within their limits. Nothing then exceeds 2³¹, but
    /// for a noise that no modulus tolerates, which saturates.
    pub(super) fn dimensions(&self, depth: u32) -> Dimensions {
        let modulus_bits = bit_length(self.modulus);
        let rows = self.encryption_dimension + depth;
        let samples = match self.samples {
            Samples::Minimal => bit_length_of_power(self.modulus, rows) + 2 * self.security,
            Samples::Paper => 2 * rows * modulus_bits,
            Samples::Square => self.encryption_dimension,
        };
        // Stern extends a bit to two coordinates, and each digit of a small value to three.
        let (coins, extension) = match self.scheme() {
            Scheme::Regev => (samples, 2),
            Scheme::LindnerPeikert => (samples + rows, 3 * bit_length(self.noise.bound())),
        };
        let worst_noise = u32::try_from(self.worst_noise(samples.into())).unwrap_or(u32::MAX);
        let node_bits = self.hash_dimension * modulus_bits;
        let key_bits = 2 * node_bits;
        let sign_dimension =
            10 * node_bits * depth + 2 * key_bits + 2 * coins * extension + 2 * depth - 3;
        let seed_bytes = self.security.div_ceil(8).max(16) as usize;
        Dimensions {
            depth: depth as usize,
            modulus_bits: modulus_bits as usize,
            node_bits: node_bits as usize,
            key_bits: key_bits as usize,
            encryption_samples: samples as usize,
            coins: coins as usize,
            noise_limit: self.modulus.div_ceil(5).max(worst_noise),
            rounds: rounds(self.security),
            seed_bytes,
            digest_bytes: 2 * seed_bytes,
            sign_dimension: sign_dimension as usize,
        }
    }

    /// The most noise that any key and any coins can leave in a decryption, for B of these `columns`.
    pub(crate) fn worst_noise(&self, columns: u64) -> u64 {
        let bound = u64::from(self.noise.bound());
        match self.scheme() {
            // eⱼ·r
            Scheme::Regev => bound * columns,
            // eⱼ·r − sⱼ·e′ + e″ⱼ
            Scheme::LindnerPeikert => 2 * columns * bound * bound + bound,
        }
    }

    /// The LWE samples that an attacker sees under one secret. With short randomness a ciphertext
    /// has more of them than a key.
    pub(crate) fn lwe_samples(&self, dimensions: &Dimensions) -> usize {
        match self.scheme() {
            Scheme::Regev => dimensions.encryption_samples,
            Scheme::LindnerPeikert => self.encryption_dimension() + dimensions.depth,
        }
    }
}

/// ⌊log₂ x⌋ + 1: the paper's δ of a bound, and k of an odd modulus.
pub(super) fn bit_length(x: u32) -> u32 {
    u32::BITS - x.leading_zeros()
}

/// The bit length of `base`^`exponent`, which for an odd base is ⌈exponent·log₂ base⌉.
fn bit_length_of_power(base: u32, exponent: u32) -> u32 {
    // The product is below 2¹⁸ and off by a few units in its last place, so by less than 10⁻⁹.
    let estimate = f64::from(exponent) * libm::log2(base.into());
    if (estimate - estimate.round()).abs() > 1e-7 {
        estimate.ceil() as u32
    } else {
        BigUint::from(base).pow(exponent).bits() as u32
    }
}

/// The least κ with (2/3)^κ ≤ 2^−λ. For λ ≤ 256 the quotient stays 10⁻³ away from any integer,
/// so rounding cannot change the result.
pub(crate) fn rounds(security: u32) -> usize {
    (f64::from(security) / libm::log2(1.5)).ceil() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_are_the_fewest_that_reach_each_level() {
        for security in 8..=256 {
            let enough =
                |rounds: u32| BigUint::from(3u8).pow(rounds).bits() > (rounds + security).into();
            let fewest = (1..).find(|&rounds| enough(rounds)).unwrap();
            assert_eq!(rounds(security), fewest as usize, "λ = {security}");
        }
    }

    #[test]
    fn bit_lengths_of_powers_are_exact() {
        // With the last two bases, low powers are close enough to powers of two to be computed.
        for base in [3, 12289, 61441, 65537, 67104769, (1 << 30) - 35, (1 << 29) + 11] {
            let mut power = BigUint::from(1u8);
            for exponent in 1..=8224 {
                power *= base;
                assert_eq!(u64::from(bit_length_of_power(base, exponent)), power.bits());
            }
        }
    }
}
