//! Each minimisation against a search of every choice, by the formulas of docs/parameters.md.
//!
//! A search passes over only those choices of which one term alone costs more than the estimate.

use std::f64::consts::LN_2;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

/// What rounding may add to a figure.
const ERROR: f64 = 1e-6;

/// Spread evenly over the magnitudes from 2^`low` to 2^`high`.
fn magnitude(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(f64::exp2)
}

/// Half are of the size of real sets, and the rest smaller, with any noise that leaves room to decrypt.
fn problem() -> impl Strategy<Value = Lwe> {
    let real = (magnitude(8.5, 10.2), magnitude(13.0, 27.0), magnitude(-0.3, 3.0));
    let small = (magnitude(0.0, 8.5), magnitude(7.0, 30.0), magnitude(-1.2, 12.0));
    (prop_oneof![real, small], 1.0..20.0).prop_map(|((n, q, deviation), ratio): (_, f64)| Lwe {
        dimension: n as usize,
        modulus: q as u32,
        samples: (n * ratio) as usize + 1,
        deviation: f64::min(deviation, q / 100.0),
    })
}

/// The cheapest dual hybrid, if one costs less than `least`.
fn dual_hybrid(lwe: Lwe, sieve: f64, mut least: f64) -> f64 {
    let (n, q, s) = (lwe.dimension, f64::from(lwe.modulus), lwe.deviation);
    let a = (PI * s).powi(2);
    let entropy = (E.sqrt() * (2.0 * PI).sqrt() * s / a.tanh()).log2();
    let each = (entropy + 1.0).exp2() * (8.0 * a * (-2.0 * a).exp() * a.tanh() - 0.5).exp();
    for (k_enum, k_fft) in
        (0..n).step_by(10).flat_map(|first| (0..n - first).step_by(10).map(move |it| (first, it)))
    {
        let (k_lat, k_enum, k_fft) = (n - k_enum - k_fft, k_enum as f64, k_fft as f64);
        let guesses = each.powf(k_enum) / (1.0 - (-0.5 / (s * s)).exp());
        let d = (n + k_lat) as f64;
        for block in MIN_BLOCK..=(n + k_lat).max(MIN_BLOCK).min((least / sieve) as usize) {
            let b = block as f64;
            let reduced = (log_delta(block) * (d - b)).exp() * (b / (2.0 * PI * E)).sqrt();
            let z = s * q.powf(k_lat as f64 / d) * (4.0f64 / 3.0).sqrt() * reduced;
            let cost = |p: f64, rounding: f64| {
                let choices = k_enum * entropy + k_fft * p.ln() + LN_2;
                let vectors = (4.0 * (PI * z / q).powi(2) + rounding).exp() * choices;
                let sieves = (vectors / (SIEVE_VECTORS * b).exp2()).max(1.0);
                let scoring = 1024.0 * k_fft * p.powf(k_fft + 1.0) + 640.0 * vectors;
                ((sieve * b).exp2() * sieves + guesses * scoring).log2()
            };
            for p in (2..if k_fft > 0.0 { lwe.modulus } else { 3 }).map(f64::from) {
                // But for the rounding, the cost grows with p.
                if cost(p, 0.0) >= least {
                    break;
                }
                least = least.min(cost(p, k_fft * (PI * s / p).powi(2) / 3.0));
            }
        }
    }
    least
}

/// Each has a local minimum above the least. For all but the first, that is the figure of
/// `LWE.estimate.rough` in malb/lattice-estimator at 27a581b.
#[test]
fn the_dual_hybrid_is_found_beyond_a_local_minimum() {
    let uniform = |bound: f64| (bound * (bound + 1.0) / 3.0).sqrt();
    for (dimension, modulus, samples, deviation, local, least) in [
        (899, 114689, 931, uniform(3.0), 172.6, 166.4),
        (720, 262139, 752, uniform(4.0), 127.3, 123.5),
        (1000, 1073741789, 1032, uniform(8.0), 100.7, 100.2),
        (1000, 16760833, 25000, 3.2, 132.9, 129.9),
    ] {
        let lwe = Lwe { dimension, modulus, samples, deviation };
        for bits in [lwe.dual_hybrid_bits(SIEVE_TIME), dual_hybrid(lwe, SIEVE_TIME, local)] {
            assert!((bits - least).abs() < 0.05, "{lwe:?}: {bits}, not {least}");
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_dual_hybrid_is_the_cheapest(lwe in problem()) {
        for sieve in [SIEVE_TIME, QUANTUM_SIEVE_TIME] {
            let found = lwe.dual_hybrid_bits(sieve);
            // The full search works in gates, of which a float holds no more.
            prop_assume!(found < 1000.0);
            let least = dual_hybrid(lwe, sieve, found + 0.01);
            prop_assert!((found - least).abs() < ERROR, "{found}, not {least}");
        }
    }

    /// The classical and the quantum figure are both multiples of it.
    #[test]
    fn the_primal_block_size_is_the_least(lwe in problem()) {
        let (n, log_q, s) = (lwe.dimension, f64::from(lwe.modulus).ln(), lwe.deviation);
        let succeeds = |&block: &usize| {
            let (b, log_delta) = (block as f64, log_delta(block));
            let mut ranks = (block.clamp(n + 1, lwe.full_rank())..=lwe.full_rank()).map(|d| d as f64);
            let (planted, log_s) = ((s * b.sqrt()).ln(), s.ln());
            ranks.any(|d| {
                let log_volume = log_s + (d - n as f64 - 1.0) * log_q;
                planted <= (2.0 * b - d - 1.0) * log_delta + log_volume / d
            })
        };
        let most = lwe.full_rank().max(MIN_BLOCK);
        prop_assert_eq!(lwe.primal_block_size(), (MIN_BLOCK..most).find(succeeds).unwrap_or(most));
    }

    #[test]
    fn the_sis_reduction_is_the_cheapest(rows in magnitude(0.0, 6.2), q in magnitude(7.0, 30.0)) {
        let sis = Sis::of_hash(rows as usize, q as u32);
        for sieve in [SIEVE_TIME, QUANTUM_SIEVE_TIME] {
            let found = sis.reduction(sieve).1;
            let blocks = MIN_BLOCK..=sis.columns.min((found / sieve + 1.0) as usize);
            let costs = blocks.flat_map(|block| {
                (block.max(sis.rows + 1)..=sis.columns).map(move |rank| sis.cost(sieve, block, rank))
            });
            let least = costs.fold(f64::INFINITY, f64::min);
            prop_assert!((found - least).abs() < ERROR, "{found}, not {least}");
        }
    }

    /// A list of 2^s vectors can be thinned to 2^L at that cost only while s ≤ 2L, so a shallow tree
    /// uses a part of its lists.
    #[test]
    fn wagners_tree_is_the_cheapest(rows in magnitude(0.0, 11.0), q in magnitude(7.0, 30.0)) {
        let sis = Sis::of_hash(rows as usize, q as u32);
        let target = sis.rows as f64 * f64::from(sis.modulus).log2();
        let costs = (1..64).map(f64::from).filter_map(|j| {
            let supply = sis.columns as f64 * 3f64.log2() / j.exp2();
            Some(f64::max((target - supply) / j, target / (j + 2.0))).filter(|&list| list <= supply)
        });
        let (found, least) = (sis.wagner_bits(), costs.fold(f64::INFINITY, f64::min));
        prop_assert!((found - least).abs() < ERROR, "{found}, not {least}");
    }
}
