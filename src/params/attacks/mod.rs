//! The cost of attacks on LWE and on ternary SIS, from bare numbers.
//!
//! Lattice reduction is BKZ with block size b under the geometric series assumption, priced as one
//! sieve in dimension b ("core-SVP"). Each figure is the least over the attacker's choices, and the
//! tests hold it to a full search. docs/parameters.md has the formulas.

mod dual;
#[cfg(test)]
mod full_search;

use std::f64::consts::{E, PI, SQRT_2};

use libm::erf;

/// A sieve in dimension b takes time 2^(0.292·b), or 2^(0.265·b) on a quantum computer.
pub(crate) const SIEVE_TIME: f64 = 0.292;
pub(super) const QUANTUM_SIEVE_TIME: f64 = 0.265;

/// A sieve in dimension b ends with 2^(0.2075·b) short vectors.
const SIEVE_VECTORS: f64 = 0.2075;

/// The formula for δ does not hold for smaller blocks, which cost nothing anyway.
const MIN_BLOCK: usize = 40;

/// The commitment hashes a digest beside m random bits, and no digest is longer than this.
const DIGEST_COLUMNS: usize = 512;

/// A continuous coordinate below this bound rounds to −1, 0 or 1.
pub(super) const TERNARY_BOUND: f64 = 1.5;

/// log₂ of the cost of BKZ with this block size.
pub(crate) fn core_svp_bits(block: usize) -> f64 {
    SIEVE_TIME * block as f64
}

/// LWE whose secret and error both have this standard deviation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lwe {
    pub(crate) dimension: usize,
    pub(crate) modulus: u32,
    pub(crate) samples: usize,
    pub(crate) deviation: f64,
}

impl Lwe {
    /// The least block size with which the primal attack finds the secret.
    pub(crate) fn primal_block_size(&self) -> usize {
        first(MIN_BLOCK, self.full_rank(), |block| self.falls_to(block))
    }

    fn full_rank(&self) -> usize {
        self.dimension + self.samples + 1
    }

    /// Whether the planted vector, projected onto the last block, is the shortest there.
    fn falls_to(&self, block: usize) -> bool {
        let (log_q, log_delta) = (f64::from(self.modulus).ln(), log_delta(block));
        // A rank-d embedding has volume q^d·exp(−deficit), and the attacker picks d.
        let deficit = (self.dimension + 1) as f64 * log_q - self.deviation.ln();
        let rank = ((deficit / log_delta).sqrt().round() as usize)
            .max(block)
            .clamp(self.dimension + 1, self.full_rank());
        let (b, d) = (block as f64, rank as f64);
        (self.deviation * b.sqrt()).ln() <= (2.0 * b - d - 1.0) * log_delta + log_q - deficit / d
    }
}

/// SIS with a solution in {−1, 0, 1}^columns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sis {
    pub(crate) rows: usize,
    pub(crate) modulus: u32,
    pub(crate) columns: usize,
}

impl Sis {
    /// The problem of a hash with this many `rows`, and of the commitment that goes with it.
    pub(crate) fn of_hash(rows: usize, modulus: u32) -> Self {
        Self { rows, modulus, columns: 2 * rows * (modulus.ilog2() as usize + 1) + DIGEST_COLUMNS }
    }

    /// log₂ of the cost of the cheaper classical attack.
    #[cfg(feature = "lab")]
    pub(crate) fn bits(&self) -> f64 {
        self.reduction(SIEVE_TIME).1.min(self.wagner_bits())
    }

    /// The best block size for lattice reduction, and log₂ of the attack's cost with it, if a sieve
    /// takes 2^(`sieve_time`·b).
    pub(super) fn reduction(&self, sieve_time: f64) -> (usize, f64) {
        minimum(MIN_BLOCK, self.columns, |block| {
            let least_rank = block.max(self.rows + 1);
            minimum(least_rank, self.columns, |rank| self.cost(sieve_time, block, rank)).1
        })
    }

    /// log₂ of the cost of reducing the lattice of `rank` columns and sieving, again and again,
    /// until some vector is ternary.
    fn cost(&self, sieve_time: f64, block: usize, rank: usize) -> f64 {
        let d = rank as f64;
        let log_volume = self.rows as f64 * f64::from(self.modulus).ln();
        let shortest = ((d - 1.0) * log_delta(block) + log_volume / d).exp();
        // Sieved vectors are √(4/3) times as long, and spread evenly over d coordinates.
        let deviation = shortest * (4.0 / 3.0 / d).sqrt();
        let log_ternary = d * erf(TERNARY_BOUND / (deviation * SQRT_2)).log2();
        let log_hits = log_ternary + SIEVE_VECTORS * block as f64;
        sieve_time * block as f64 - log_hits.min(0.0)
    }

    /// log₂ of the list size in Wagner's generalised birthday attack.
    ///
    /// The columns are dealt to 2^j lists of 2^s vectors each. Thinning a list to 2^L cancels
    /// s − L bits of the target, each of the j merges cancels L, and the last L more: s + j·L in
    /// all. The deepest tree with L ≤ s is the cheapest.
    pub(crate) fn wagner_bits(&self) -> f64 {
        let target = self.rows as f64 * f64::from(self.modulus).log2();
        let supply = |levels: i32| libm::ldexp(self.columns as f64 * 3f64.log2(), -levels);
        let feasible = |&levels: &i32| f64::from(levels + 1) * supply(levels) >= target;
        let levels = (1..).take_while(feasible).last().unwrap_or(1);
        (target - supply(levels)) / f64::from(levels)
    }
}

/// ln δ, where δ = ((πb)^(1/b)·b / 2πe)^(1/(2b − 2)) is the root Hermite factor of BKZ.
fn log_delta(block: usize) -> f64 {
    let b = block as f64;
    ((PI * b).ln() / b + (b / (2.0 * PI * E)).ln()) / (2.0 * b - 2.0)
}

/// The first value from `low` on at which a monotone condition `holds`, or else `high`.
pub(crate) fn first(mut low: usize, mut high: usize, holds: impl Fn(usize) -> bool) -> usize {
    while low < high {
        let middle = low.midpoint(high);
        if holds(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

/// Where a function that falls and then rises is least, and its value there.
fn minimum(low: usize, high: usize, function: impl Fn(usize) -> f64) -> (usize, f64) {
    let rises = |x| function(x) <= function(x + 1) && function(x).is_finite();
    let best = if rises(low) { low } else { first(low, high, rises) };
    (best, function(best))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: f64, expected: f64, tolerance: f64) {
        let error = (found / expected - 1.0).abs();
        assert!(error <= tolerance, "{found} is not {expected}");
    }

    /// From `LWE.estimate.rough` of malb/lattice-estimator at 27a581b.
    #[test]
    fn primal_attack_agrees_with_the_lattice_estimator() {
        for (dimension, modulus, samples, deviation, block, bits) in [
            (768, 61441, 12982, 0.816, 419, 122.3),
            (1120, 114689, 19747, 0.816, 631, 184.3),
            (1504, 147457, 26886, 0.816, 884, 258.1),
            (800, 67104769, 43264, 24.0, 409, 119.4),
            (512, 3329, 512, 1.225, 406, 118.6),
            (768, 3329, 768, 1.0, 624, 182.2),
            (1024, 3329, 1024, 1.0, 874, 255.2),
            (512, 61441, 8900, 0.816, 245, 71.5),
            (640, 61441, 10900, 0.816, 331, 96.7),
        ] {
            let lwe = Lwe { dimension, modulus, samples, deviation };
            assert_eq!(lwe.primal_block_size(), block, "{lwe:?}");
            assert_close(core_svp_bits(block), bits, 0.001);
        }
    }

    /// Reduction is from the same estimator's infinity-norm cost at bound 1.5, and Wagner's attack
    /// from a separate model. The last row is SWIFFT.
    #[test]
    fn sis_attacks_agree_with_reference_figures() {
        for (rows, modulus, columns, reduction, wagner) in [
            (40, 61441, 1792, 101.9, 114.7),
            (48, 61441, 2048, 122.3, 140.2),
            (64, 61441, 2560, 162.9, 191.1),
            (96, 114689, 3776, 258.4, 309.9),
            (128, 147457, 5120, 352.2, 422.6),
            (64, 257, 1024, 82.1, 103.2),
        ] {
            let sis = Sis { rows, modulus, columns };
            assert_close(sis.reduction(SIEVE_TIME).1, reduction, 0.01);
            assert_close(sis.wagner_bits(), wagner, 0.001);
        }
    }

    #[test]
    fn bisection_finds_the_block_size_that_a_scan_finds() {
        for modulus in [257, 12289, 67104769, 1073741789] {
            for dimension in [1, 32, 100, 500, 2000, 8192] {
                for deviation in [0.46, 3.2, 24.0] {
                    let samples = 10 * dimension + 100;
                    let lwe = Lwe { dimension, modulus, samples, deviation };
                    let scan = (MIN_BLOCK..).find(|&block| lwe.falls_to(block));
                    assert_eq!(Some(lwe.primal_block_size()), scan, "{lwe:?}");
                }
            }
        }
    }

    #[test]
    fn bisection_finds_the_sis_cost_that_a_scan_finds() {
        for modulus in [139u32, 12289, 1073741789] {
            for rows in [1, 3, 8, 20, 64, 300, 2048] {
                let columns = 2 * rows * (modulus.ilog2() as usize + 1) + 512;
                let sis = Sis { rows, modulus, columns };
                let step = 1 + columns / 300;
                let ranks = |block: usize| (block.max(rows + 1)..=columns).step_by(step);
                let scan = (MIN_BLOCK..=columns)
                    .step_by(step)
                    .flat_map(|block| {
                        ranks(block).map(move |rank| sis.cost(SIEVE_TIME, block, rank))
                    })
                    .fold(f64::INFINITY, f64::min);
                let (_, found) = sis.reduction(SIEVE_TIME);
                assert!(found <= scan, "{sis:?}: {found} against {scan}");
                assert_close(found, scan, 0.05);
            }
        }
    }
}
