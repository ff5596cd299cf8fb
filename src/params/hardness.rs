//! How hard a set is to break, and whether it keeps its claim.

use serde::Serialize;

use super::attacks::{Lwe, Sis, TERNARY_BOUND, core_svp_bits};
use super::{Dimensions, MAX_DEPTH, Noise, Params};
use crate::Error;

/// A set that claims fewer bits than this is called insecure.
const LEAST_SECURE_CLAIM: u32 = 112;

/// The commitment hashes a digest beside m random bits, and no digest is longer than this.
const DIGEST_COLUMNS: usize = 512;

/// Each ML-KEM set: its name, level, dimension and noise variance.
const ML_KEM: [(&str, u32, usize, f64); 3] =
    [("ML-KEM-512", 128, 512, 1.5), ("ML-KEM-768", 192, 768, 1.0), ("ML-KEM-1024", 256, 1024, 1.0)];

const OMITTED_ATTACKS: &[&str] = &[
    "dual and dual-hybrid attacks on LWE",
    "primal hybrid and meet-in-the-middle attacks on a small secret",
    "BKW and Arora-Ge",
    "attacks on SIS by representations, or by lattice reduction joined to Wagner's lists",
    "attacks on many keys at once",
    "quantum attacks",
];

/// Estimates of the classical cost of breaking a set, from [`Params::hardness`].
///
/// Core-SVP bits count one sieve and nothing else. They compare sets; they are not gate counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hardness {
    /// The problem that hides who signed.
    pub lwe: LweHardness,
    /// The problem that stops forgery and framing.
    pub sis: SisHardness,
    /// log₂ of the cost of the cheapest attack estimated.
    pub weakest_bits: f64,
    /// What `weakest_bits` must reach for the set to keep its claim: the figure of the ML-KEM set
    /// of that level, interpolated between levels.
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

/// The primal attack on an encryption key.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LweHardness {
    /// n_E.
    pub dimension: usize,
    /// m_E.
    pub samples: usize,
    /// The standard deviation of the secret and of the error.
    pub deviation: f64,
    /// The least BKZ block size that succeeds, or 40 if that is more.
    pub block_size: usize,
    /// log₂ of the cost of one sieve of that size.
    pub core_svp_bits: f64,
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
    /// Whether every attack estimated on our set costs at least as much.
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
        Ok(self.estimate(&self.at_depth(depth)?))
    }

    /// What to tell the user of a set that is insecure, or weaker than it claims.
    ///
    /// The depth is not validated here: one out of range is taken as the nearest in range.
    pub fn warning(&self, depth: u32) -> Option<String> {
        let Self { name, security, .. } = self;
        if *security < LEAST_SECURE_CLAIM {
            return Some(format!(
                "parameter set {name} is insecure: it claims only {security} bits; use it for tests alone"
            ));
        }
        let hardness = self.estimate(&self.dimensions(depth.clamp(1, MAX_DEPTH)));
        let Hardness { lwe, sis, required_bits, .. } = hardness;
        let shortfalls: Vec<_> = [
            ("LWE", lwe.core_svp_bits, "encryption"),
            ("SIS", sis.core_svp_bits.min(sis.wagner_bits), "hash"),
        ]
        .into_iter()
        .filter(|(_, bits, _)| *bits < required_bits)
        .map(|(problem, bits, table)| format!("{problem} has {bits:.1} (raise {table}.dimension)"))
        .collect();
        (!shortfalls.is_empty()).then(|| {
            format!(
                "parameter set {name} is weaker than it claims: security = {security} calls for \
                 {required_bits:.1} core-SVP bits, but {}",
                shortfalls.join(" and ")
            )
        })
    }

    fn estimate(&self, dimensions: &Dimensions) -> Hardness {
        let lwe = LweHardness::of(Lwe {
            dimension: self.encryption_dimension(),
            modulus: self.modulus,
            samples: self.lwe_samples(dimensions),
            deviation: deviation(self.noise),
        });
        let sis = SisHardness::of(Sis {
            rows: self.hash_dimension(),
            modulus: self.modulus,
            columns: dimensions.key_bits + DIGEST_COLUMNS,
        });
        let weakest_bits = lwe.core_svp_bits.min(sis.core_svp_bits).min(sis.wagner_bits);
        let references = references(weakest_bits);
        Hardness {
            lwe,
            sis,
            weakest_bits,
            required_bits: required_bits(self.security, &references),
            references,
            omitted_attacks: OMITTED_ATTACKS,
            noise: self.noise,
            modulus: self.modulus,
        }
    }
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
        }
    }
}

impl SisHardness {
    fn of(problem: Sis) -> Self {
        let (block_size, core_svp_bits) = problem.reduction();
        Self {
            rows: problem.rows,
            columns: problem.columns,
            block_size,
            core_svp_bits,
            wagner_bits: problem.wagner_bits(),
        }
    }
}

/// The ML-KEM sets, each held against a set whose cheapest attack costs `weakest_bits`.
fn references(weakest_bits: f64) -> Vec<Reference> {
    let reference = |(name, security, dimension, variance): (_, _, _, f64)| {
        let lwe = LweHardness::of(Lwe {
            dimension,
            modulus: 3329,
            samples: dimension,
            deviation: variance.sqrt(),
        });
        Reference {
            name,
            security,
            block_size: lwe.block_size,
            core_svp_bits: lwe.core_svp_bits,
            reached: weakest_bits >= lwe.core_svp_bits,
        }
    };
    ML_KEM.map(reference).into()
}

/// The line through zero and the references, at `security`. It is exact at each reference.
fn required_bits(security: u32, references: &[Reference]) -> f64 {
    let (mut level, mut bits) = (0, 0.0);
    for next in references {
        if security < next.security {
            let share = f64::from(security - level) / f64::from(next.security - level);
            return bits + share * (next.core_svp_bits - bits);
        }
        (level, bits) = (next.security, next.core_svp_bits);
    }
    bits
}

/// The standard deviation of the noise as sampled, with its tails cut.
fn deviation(noise: Noise) -> f64 {
    match noise {
        Noise::Uniform { bound } => (f64::from(bound * (bound + 1)) / 3.0).sqrt(),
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
            assert_eq!(hardness.required_bits, placement.core_svp_bits);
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
