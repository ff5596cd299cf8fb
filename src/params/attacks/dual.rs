//! The dual-hybrid attack on LWE, as MATZOV gives it ("Report on the Security of LWE", 2022).
//!
//! The secret is cut in three. Short vectors of a dual lattice cancel one part. The attacker
//! enumerates the second, likeliest first, and for each guess one Fourier transform scores every
//! value of the third modulo a small number p. docs/parameters.md has the formulas.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{E, LN_2, PI};

use super::{Lwe, MIN_BLOCK, SIEVE_VECTORS, log_delta};

/// The parts' lengths are tried in steps of this many coordinates, as lattice-estimator tries them.
const STEP: usize = 10;

/// The gates in one multiplication of the transform, and in entering one dual vector in its table.
const MULTIPLY_GATES: f64 = 1024.0;
const ENTRY_GATES: f64 = 640.0;

/// The attacker's choices: k_enum and k_fft, both counted in steps, then p and the block size.
type Attack = [usize; 4];

/// Every attack whose choices are each between those of `low` and of `high`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Region {
    low: Attack,
    high: Attack,
}

impl Region {
    /// Cuts it across the choice that leaves the cost most open. The weights affect only speed.
    fn halves(self) -> [Self; 2] {
        let Self { low, high } = self;
        let width = |axis: usize| (high[axis] - low[axis]) as f64;
        let radix_bits = (high[2] as f64 / low[2] as f64).log2();
        let spreads = [width(0), width(1), 3.0 * radix_bits, width(3) / 10.0];
        let axis = (0..4).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0);
        let middle = match axis {
            2 => (low[2] as u64 * high[2] as u64).isqrt() as usize,
            _ => low[axis].midpoint(high[axis]),
        };
        let mut halves = [self; 2];
        (halves[0].high[axis], halves[1].low[axis]) = (middle, middle + 1);
        halves
    }
}

impl Lwe {
    /// log₂ of the cost of the cheapest dual-hybrid attack, if a sieve in dimension b takes
    /// 2^(`sieve`·b).
    ///
    /// The cost has many local minima, so this is a branch and bound. It halves the region with the
    /// lowest floor until that is one attack, which no other can then undercut.
    pub(crate) fn dual_hybrid_bits(&self, sieve: f64) -> f64 {
        let (steps, block) = ((self.dimension - 1) / STEP, self.dual_rank(0).max(MIN_BLOCK));
        let regions = [
            // Without a transform, p does not matter.
            Region { low: [0, 0, 2, MIN_BLOCK], high: [steps, 0, 2, block] },
            Region {
                low: [0, 1, 2, MIN_BLOCK],
                high: [steps, steps.max(1), self.modulus as usize - 1, block],
            },
        ];
        // Floats that are not negative are ordered like their bits.
        let floor = self.dual_floor(sieve);
        let ranked = |region: Region| Reverse((floor(region).to_bits(), region));
        let mut open = BinaryHeap::from(regions.map(ranked));
        loop {
            let Reverse((bits, region)) = open.pop().expect("each is replaced by its halves");
            if region.low == region.high {
                return f64::from_bits(bits);
            }
            open.extend(region.halves().map(ranked));
        }
    }

    /// The lattice has a row for each coordinate that is left once `cut` are taken off, which is one
    /// at least, and for as many samples as n.
    fn dual_rank(&self, cut: usize) -> usize {
        self.dimension.saturating_sub(cut).max(1) + self.dimension.min(self.samples)
    }

    /// log₂ of a cost that no attack in a region is below, and for one attack its cost. Each term is
    /// monotone in each choice, and is taken at the end that favours the attacker.
    fn dual_floor(&self, sieve: f64) -> impl Fn(Region) -> f64 {
        let (sigma, log_q) = (self.deviation, f64::from(self.modulus).ln());
        let (entropy, samples) = (entropy(sigma), self.dimension.min(self.samples) as f64);
        let log_scale = sigma.ln() - 0.5 * (1.5 * PI * E).ln();
        let (one_guess, per_coordinate) = guesses(sigma);
        move |Region { low, high }| {
            let [least_cut, most_cut] = [low, high].map(|attack| STEP * (attack[0] + attack[1]));
            if least_cut >= self.dimension || low[3] > self.dual_rank(least_cut).max(MIN_BLOCK) {
                return f64::INFINITY;
            }
            let [k_enum, k_fft, p, b] =
                [STEP * low[0], STEP * low[1], low[2], low[3]].map(|x| x as f64);
            let rank = self.dual_rank(most_cut);
            let (d, block) = (rank as f64, high[3].min(rank.max(MIN_BLOCK)));

            // σ times the length of a sieved vector, over q.
            let log_length = (d - block as f64) * log_delta(block) - samples / d * log_q;
            let noise = b.sqrt() * (log_scale + log_length).exp();
            // Vectors needed beyond what that noise asks: for rounding to p, and to rule out wrong guesses.
            let log_rounding = k_fft / 3.0 * (sigma * PI / high[2] as f64).powi(2);
            let log_choices = (k_enum * entropy + k_fft * p.ln() + LN_2).ln();
            let vectors = (4.0 * (PI * noise).powi(2) + log_rounding + log_choices) / LN_2;

            let sieving = sieve * b + (vectors - SIEVE_VECTORS * b).max(0.0);
            let transform = (MULTIPLY_GATES * k_fft).log2() + (k_fft + 1.0) * p.log2();
            let guesses = one_guess + k_enum * per_coordinate;
            add(sieving, guesses + add(transform, ENTRY_GATES.log2() + vectors))
        }
    }
}

/// The bits of entropy in a discrete Gaussian of this deviation.
fn entropy(sigma: f64) -> f64 {
    (0.5 + ((2.0 * PI).sqrt() * sigma).ln() - (PI * sigma).powi(2).tanh().ln()) / LN_2
}

/// log₂ of the expected number of guesses at such Gaussians, likeliest first: a constant, and what
/// each coordinate adds.
///
/// Albrecht and Shen show that the second exceeds the entropy by a constant.
fn guesses(sigma: f64) -> (f64, f64) {
    let spread = (PI * sigma).powi(2);
    let excess = 1.0 + (8.0 * spread * (-2.0 * spread).exp() * spread.tanh() - 0.5) / LN_2;
    (-(-(-0.5 / (sigma * sigma)).exp_m1()).log2(), entropy(sigma) + excess)
}

/// log₂(2^a + 2^b).
fn add(a: f64, b: f64) -> f64 {
    let larger = a.max(b);
    if larger.is_infinite() { larger } else { larger + (-(a - b).abs()).exp2().ln_1p() / LN_2 }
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
