//! The dual-hybrid attack on LWE, as MATZOV gives it ("Report on the Security of LWE", 2022).
//!
//! The secret is cut in three. Short vectors of a dual lattice cancel one part. The attacker
//! enumerates the second, likeliest first, and for each guess one Fourier transform scores every
//! value of the third modulo a small number p. docs/parameters.md has the formulas.

use std::f64::consts::{E, LN_2, PI};

use super::{Lwe, MIN_BLOCK, SIEVE_VECTORS, log_delta, minimum};

/// The parts' lengths are tried in steps of this many coordinates, as lattice-estimator tries them.
const STEP: usize = 10;

/// The gates in one multiplication of the transform, and in entering one dual vector in its table.
const MULTIPLY_GATES: f64 = 1024.0;
const ENTRY_GATES: f64 = 640.0;

/// How the attacker cuts the secret.
#[derive(Clone, Copy, Debug)]
struct Split {
    /// k_enum, the coordinates that are enumerated.
    guessed: usize,
    /// k_fft, the coordinates that the transform finds.
    transformed: usize,
    /// p.
    radix: usize,
}

impl Lwe {
    /// log₂ of the cost of the dual-hybrid attack, with the best split and block size, if a sieve in
    /// dimension b takes 2^(`sieve`·b).
    pub(crate) fn dual_hybrid_bits(&self, sieve: f64) -> f64 {
        let lengths = |room: usize| (0..room).step_by(STEP);
        valley((2..self.modulus as usize).map(|radix| {
            valley(lengths(self.dimension).map(|guessed| {
                let split = |transformed| Split { guessed, transformed, radix };
                valley(
                    lengths(self.dimension - guessed).map(|length| self.dual(split(length), sieve)),
                )
            }))
        }))
    }

    /// log₂ of the cost with this split and the best block size for it.
    fn dual(&self, split: Split, sieve: f64) -> f64 {
        let (sigma, log_q) = (self.deviation, f64::from(self.modulus).ln());
        let Split { guessed, transformed, radix } = split;
        // The lattice has a row for each coordinate that is left, and for as many samples as n.
        let (left, samples) = (self.dimension - guessed - transformed, self.dimension);
        let rank = left + samples.min(self.samples);
        let (k_enum, k_fft, p) = (guessed as f64, transformed as f64, radix as f64);

        // ln of σ times the length of a sieved vector, over q, but for what the block size decides.
        let log_noise =
            sigma.ln() + (left as f64 / rank as f64 - 1.0) * log_q - 0.5 * (1.5 * PI * E).ln();
        // Vectors needed beyond what that noise asks: for rounding to p, and to rule out wrong guesses.
        let log_rounding = k_fft / 3.0 * (sigma * PI / p).powi(2);
        let log_choices = (k_enum * entropy(sigma) + k_fft * p.ln() + LN_2).ln();

        let guesses = guesses(sigma, k_enum);
        let transform = (MULTIPLY_GATES * k_fft).log2() + (k_fft + 1.0) * p.log2();
        let cost = |block: usize| {
            let b = block as f64;
            let noise = b.sqrt() * (log_noise + (rank as f64 - b) * log_delta(block)).exp();
            let vectors = (4.0 * (PI * noise).powi(2) + log_rounding + log_choices) / LN_2;
            let sieving = sieve * b + (vectors - SIEVE_VECTORS * b).max(0.0);
            add(sieving, guesses + add(transform, ENTRY_GATES.log2() + vectors))
        };
        minimum(MIN_BLOCK, rank.max(MIN_BLOCK), cost).1
    }
}

/// The bits of entropy in a discrete Gaussian of this deviation.
fn entropy(sigma: f64) -> f64 {
    (0.5 + ((2.0 * PI).sqrt() * sigma).ln() - (PI * sigma).powi(2).tanh().ln()) / LN_2
}

/// log₂ of the expected number of guesses at `count` such Gaussians, likeliest first.
///
/// Albrecht and Shen show that it exceeds the entropy by a constant for each coordinate.
fn guesses(sigma: f64, count: f64) -> f64 {
    let spread = (PI * sigma).powi(2);
    let excess = 1.0 + (8.0 * spread * (-2.0 * spread).exp() * spread.tanh() - 0.5) / LN_2;
    count * (entropy(sigma) + excess) - (-(-0.5 / (sigma * sigma)).exp_m1()).log2()
}

/// log₂(2^a + 2^b).
fn add(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp2().ln_1p() / LN_2
}

/// The least of some `costs` that fall and then rise. Those after the first to rise are not drawn.
fn valley(costs: impl Iterator<Item = f64>) -> f64 {
    let mut least = f64::INFINITY;
    for cost in costs {
        if cost >= least {
            break;
        }
        least = cost;
    }
    least
}

#[cfg(test)]
mod tests {
    use super::super::{SIEVE_TIME, core_svp_bits};
    use super::*;

    /// From `LWE.estimate.rough` of malb/lattice-estimator at 27a581b.
    #[test]
    fn the_cost_agrees_with_the_lattice_estimator() {
        let uniform = |bound: f64| (bound * (bound + 1.0) / 3.0).sqrt();
        for (dimension, modulus, samples, deviation, bits) in [
            (512, 12289, 544, uniform(1.0), 86.1),
            (704, 12289, 736, uniform(2.0), 147.4),
            (512, 61441, 8900, uniform(1.0), 71.0),
            (640, 61441, 10900, uniform(1.0), 94.9),
            (768, 61441, 800, uniform(1.0), 118.6),
            (1088, 61441, 1120, uniform(1.0), 180.9),
            (1440, 61441, 1472, uniform(1.0), 251.7),
            (1120, 114689, 19747, uniform(1.0), 176.8),
            (1504, 147457, 26886, uniform(1.0), 245.7),
            (720, 262139, 752, uniform(4.0), 127.3),
            (1000, 1073741789, 1032, uniform(8.0), 100.7),
            (1000, 16760833, 25000, 3.2, 132.9),
            (512, 3329, 512, 1.5f64.sqrt(), 115.5),
            (768, 3329, 768, 1.0, 174.3),
            (1024, 3329, 1024, 1.0, 241.8),
        ] {
            let lwe = Lwe { dimension, modulus, samples, deviation };
            let found = lwe.dual_hybrid_bits(SIEVE_TIME);
            assert!((found - bits).abs() < 0.5, "{lwe:?}: {found}, not {bits}");
        }
    }

    #[test]
    fn the_cost_is_finite_and_grows_with_the_dimension_at_every_extreme() {
        for modulus in [139, 12289, 67104769, 1073741789] {
            for deviation in [0.46, 3.2, 24.0] {
                let costs = [1, 32, 500, 2000, 8192].map(|dimension| {
                    Lwe { dimension, modulus, samples: dimension + 1, deviation }
                        .dual_hybrid_bits(SIEVE_TIME)
                });
                assert!(costs[4].is_finite() && costs[2..].is_sorted(), "{modulus}: {costs:?}");
                assert!(costs.iter().all(|&bits| bits >= core_svp_bits(MIN_BLOCK)), "{costs:?}");
            }
        }
    }
}
