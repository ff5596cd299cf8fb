//! How hard a set is to break, and whether it keeps its claim.

mod claim;

use serde::Serialize;

use super::attacks::{Lwe, QUANTUM_SIEVE_TIME, SIEVE_TIME, Sis, TERNARY_BOUND, core_svp_bits};
use super::{Dimensions, Noise, Params};
use crate::Error;

/// Each ML-KEM set: its name, level, dimension and noise variance.
const ML_KEM: [(&str, u32, usize, f64); 3] =
    [("ML-KEM-512", 128, 512, 1.5), ("ML-KEM-768", 192, 768, 1.0), ("ML-KEM-1024", 256, 1024, 1.0)];

const OMITTED_ATTACKS: &[&str] = &[
    "primal hybrid and meet-in-the-middle attacks on a small secret",
    "BKW and Arora-Ge",
    "attacks on SIS by representations, or by lattice reduction joined to Wagner's lists",
    "attacks on many keys at once",
    "quantum attacks, beyond a faster sieve",
];

/// Estimates of the cost of breaking a set, from [`Params::hardness`].
///
/// Core-SVP bits count one sieve and nothing else. They compare sets; they are not gate counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hardness {
    /// The problem that hides who signed.
    pub lwe: LweHardness,
    /// The problem that stops forgery and framing.
    pub sis: SisHardness,
    /// log₂ of the cost of the cheapest classical attack estimated.
    pub weakest_bits: f64,
    /// What `weakest_bits` must reach for the set to keep its claim: the same figure for the
    /// ML-KEM set of that level, interpolated between levels.
    pub required_bits: f64,
    /// The ML-KEM sets under the same estimator, weakest first.
    pub references: Vec<Reference>,
    /// The attacks that are not estimated.
    pub omitted_attacks: &'static [&'static str],
    #[serde(skip)]
    noise: Noise,
    #[serde(skip)]
    modulus: u32,
}

/// The attacks on an encryption key or a ciphertext.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LweHardness {
    /// n_E.
    pub dimension: usize,
    /// Those that an attacker has: m_E, or n_E + ℓ under Lindner and Peikert's encryption.
    pub samples: usize,
    /// The standard deviation of the secret and of the error.
    pub deviation: f64,
    /// The least BKZ block size with which the primal attack succeeds, or 40 if that is more.
    pub block_size: usize,
    /// log₂ of the cost of one sieve of that size.
    pub core_svp_bits: f64,
    /// The same on a quantum computer.
    pub quantum_core_svp_bits: f64,
    /// log₂ of the cost of the dual-hybrid attack, with classical sieves priced alike.
    pub dual_hybrid_bits: f64,
    /// The same with a quantum sieve, and classical guessing.
    pub quantum_dual_hybrid_bits: f64,
}

/// The search for a collision in the hash or the commitment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SisHardness {
    /// n_H.
    pub rows: usize,
    /// m + 512, which covers the hash and the commitment.
    pub columns: usize,
    /// The BKZ block size of the cheapest lattice attack, or 40 if that is more.
    pub block_size: usize,
    /// log₂ of that attack's cost.
    pub core_svp_bits: f64,
    /// The same with a quantum sieve.
    pub quantum_core_svp_bits: f64,
    /// log₂ of the list size in Wagner's attack.
    pub wagner_bits: f64,
}

/// A standard parameter set to compare with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reference {
    /// Its name, such as `ML-KEM-768`.
    pub name: &'static str,
    /// The level that it stands for, in bits.
    pub security: u32,
    /// The block size of the primal attack on it.
    pub block_size: usize,
    /// log₂ of the cost of one sieve of that size.
    pub core_svp_bits: f64,
    /// The same on a quantum computer.
    pub quantum_core_svp_bits: f64,
    /// log₂ of the cost of the dual-hybrid attack, with classical sieves priced alike.
    pub dual_hybrid_bits: f64,
    /// The same with a quantum sieve, and classical guessing.
    pub quantum_dual_hybrid_bits: f64,
    /// Whether every attack estimated on our set costs at least as much as the cheapest on it.
    pub reached: bool,
}

impl Hardness {
    /// The strongest ML-KEM set that this set is at least as hard as.
    pub fn placement(&self) -> Option<&Reference> {
        self.references.iter().rfind(|reference| reference.reached)
    }

    /// A Sage script that puts both problems to the public lattice-estimator.
    pub fn estimator_call(&self) -> String {
        let Self { lwe, sis, modulus, .. } = self;
        let noise = match self.noise {
            Noise::Uniform { bound } => format!("ND.Uniform(-{bound}, {bound})"),
            Noise::Gaussian { .. } => format!("ND.DiscreteGaussian({:.3})", lwe.deviation),
            Noise::Binomial { bound } => format!("ND.CenteredBinomial({bound})"),
        };
        format!(
            "from sage.all import oo\n\
             from estimator import LWE, ND, SIS\n\
             noise = {noise}\n\
             LWE.estimate(LWE.Parameters(n={}, q={modulus}, Xs=noise, Xe=noise, m={}))\n\
             SIS.estimate(SIS.Parameters(n={}, q={modulus}, m={}, length_bound={TERNARY_BOUND}, norm=oo))\n",
            lwe.dimension, lwe.samples, sis.rows, sis.columns
        )
    }
}

impl Params {
    /// Estimates how hard a group of this depth is to break.
    pub fn hardness(&self, depth: u32) -> Result<Hardness, Error> {
        let (lwe, sis) = (LweHardness::of(self.lwe(&self.at_depth(depth)?)), self.sis_hardness());
        let weakest_bits = lwe.bits().min(sis.bits());
        let references = references(weakest_bits);
        let levels = references.iter().map(|reference| (reference.security, reference.bits()));
        Ok(Hardness {
            lwe,
            sis,
            weakest_bits,
            required_bits: required_bits(self.security, levels),
            references,
            omitted_attacks: OMITTED_ATTACKS,
            noise: self.noise,
            modulus: self.modulus,
        })
    }

    fn lwe(&self, dimensions: &Dimensions) -> Lwe {
        Lwe {
            dimension: self.encryption_dimension(),
            modulus: self.modulus,
            samples: self.lwe_samples(dimensions),
            deviation: deviation(self.noise),
        }
    }

    fn sis_hardness(&self) -> SisHardness {
        SisHardness::of(Sis::of_hash(self.hash_dimension(), self.modulus))
    }
}

/// [`LweHardness::bits`], without the figures that are only shown.
fn classical_bits(problem: Lwe) -> f64 {
    core_svp_bits(problem.primal_block_size()).min(problem.dual_hybrid_bits(SIEVE_TIME))
}

fn ml_kem(dimension: usize, variance: f64) -> Lwe {
    Lwe { dimension, modulus: 3329, samples: dimension, deviation: variance.sqrt() }
}

impl LweHardness {
    fn of(problem: Lwe) -> Self {
        let block_size = problem.primal_block_size();
        Self {
            dimension: problem.dimension,
            samples: problem.samples,
            deviation: problem.deviation,
            block_size,
            core_svp_bits: core_svp_bits(block_size),
            quantum_core_svp_bits: QUANTUM_SIEVE_TIME * block_size as f64,
            dual_hybrid_bits: problem.dual_hybrid_bits(SIEVE_TIME),
            quantum_dual_hybrid_bits: problem.dual_hybrid_bits(QUANTUM_SIEVE_TIME),
        }
    }

    /// log₂ of the cost of the cheaper classical attack.
    pub(crate) fn bits(&self) -> f64 {
        self.core_svp_bits.min(self.dual_hybrid_bits)
    }
}

impl SisHardness {
    fn of(problem: Sis) -> Self {
        let (block_size, core_svp_bits) = problem.reduction(SIEVE_TIME);
        Self {
            rows: problem.rows,
            columns: problem.columns,
            block_size,
            core_svp_bits,
            quantum_core_svp_bits: problem.reduction(QUANTUM_SIEVE_TIME).1,
            wagner_bits: problem.wagner_bits(),
        }
    }

    /// log₂ of the cost of the cheaper classical attack.
    pub(crate) fn bits(&self) -> f64 {
        self.core_svp_bits.min(self.wagner_bits)
    }
}

impl Reference {
    fn bits(&self) -> f64 {
        self.core_svp_bits.min(self.dual_hybrid_bits)
    }
}

/// The ML-KEM sets, each held against a set whose cheapest attack costs `weakest_bits`.
fn references(weakest_bits: f64) -> Vec<Reference> {
    let reference = |(name, security, dimension, variance)| {
        let lwe = LweHardness::of(ml_kem(dimension, variance));
        Reference {
            name,
            security,
            block_size: lwe.block_size,
            core_svp_bits: lwe.core_svp_bits,
            quantum_core_svp_bits: lwe.quantum_core_svp_bits,
            dual_hybrid_bits: lwe.dual_hybrid_bits,
            quantum_dual_hybrid_bits: lwe.quantum_dual_hybrid_bits,
            reached: weakest_bits >= lwe.bits(),
        }
    };
    ML_KEM.map(reference).into()
}

/// The line through zero and the references' `levels` and bits, at `security`. It is exact at each.
fn required_bits(security: u32, levels: impl IntoIterator<Item = (u32, f64)>) -> f64 {
    let (mut level, mut bits) = (0, 0.0);
    for (next_level, next_bits) in levels {
        if security < next_level {
            let share = f64::from(security - level) / f64::from(next_level - level);
            return bits + share * (next_bits - bits);
        }
        (level, bits) = (next_level, next_bits);
    }
    bits
}

/// The standard deviation of the noise as sampled, with its tails cut.
fn deviation(noise: Noise) -> f64 {
    match noise {
        Noise::Uniform { bound } => (f64::from(bound * (bound + 1)) / 3.0).sqrt(),
        Noise::Binomial { bound } => (f64::from(bound) / 2.0).sqrt(),
        Noise::Gaussian { sigma, bound } => {
            // From x to x + 1 the weight changes by the factor base^(2x + 1).
            let base = libm::exp(-0.5 / (sigma * sigma));
            let (mut weight, mut factor) = (1.0, base);
            let (mut mass, mut moment) = (1.0, 0.0);
            // Nothing beyond 10σ shows in a double.
            for x in 1..=bound.min((10.0 * sigma) as u32) {
                weight *= factor;
                factor *= base * base;
                mass += 2.0 * weight;
                moment += 2.0 * weight * f64::from(x * x);
            }
            (moment / mass).sqrt()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::MAX_DEPTH;

    fn hardness(name: &str) -> Hardness {
        Params::builtin(name).unwrap().hardness(MAX_DEPTH).unwrap()
    }

    /// Block sizes and SIS bits are from malb/lattice-estimator at 27a581b.
    #[test]
    fn built_in_sets_stand_beside_ml_kem() {
        for (name, block_size, sis_bits, peer) in [
            ("lattice-128", 419, 162.9, ("ML-KEM-512", 406)),
            ("lattice-192", 631, 258.4, ("ML-KEM-768", 624)),
            ("lattice-256", 884, 352.2, ("ML-KEM-1024", 874)),
        ] {
            let hardness = hardness(name);
            assert_eq!(hardness.lwe.block_size, block_size);
            assert!((hardness.sis.core_svp_bits / sis_bits - 1.0).abs() < 0.01);
            let placement = hardness.placement().unwrap();
            assert_eq!((placement.name, placement.block_size), peer);
            assert_eq!(hardness.required_bits, placement.bits());
        }
        assert_eq!(hardness("paper").lwe.block_size, 409);
        assert_eq!(hardness("toy").placement(), None);
    }

    #[test]
    fn a_gaussian_counts_only_as_wide_as_its_bound_lets_it_be() {
        let gaussian = |sigma, bound| deviation(Noise::Gaussian { sigma, bound });
        assert!((gaussian(24.0, 192) - 24.0).abs() < 1e-6);
        assert!((gaussian(4096.0, 1) - deviation(Noise::Uniform { bound: 1 })).abs() < 1e-6);
    }
}
