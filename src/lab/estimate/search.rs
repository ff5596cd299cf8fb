//! The search for the set with the smallest signature.
//!
//! Sizes grow with both dimensions, so for each modulus and noise bound the best are the least that
//! are hard enough. Only the modulus and the bound are enumerated.

use rayon::prelude::*;

use crate::ground::threads;
use crate::params::attacks::{Lwe, SIEVE_TIME, Sis, core_svp_bits, first};
use crate::params::{MAX_DEPTH, Scheme, is_odd_prime};
use crate::sizes::Model;
use crate::{Error, Kind, Params, ProofSystem};

/// Wider noise needs a wider modulus, which soon costs more than the lower dimension saves.
const NOISE_BOUNDS: [u32; 3] = [1, 2, 3];

/// How many bit lengths of the modulus are tried, from the first that works.
const BIT_LENGTHS: usize = 3;

/// How much larger a Stern signature may get for the sake of a better compact proof.
const SLACK: f64 = 1.01;

/// The largest margin that may be asked for.
const MOST_MARGIN: f64 = 256.0;

/// The largest n_E and n_H that a set may have.
const MOST_DIMENSION: usize = 8192;
const MOST_ROWS: usize = 2048;

/// What a set must be: as hard as its level calls for, and beyond that as small as can be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The level that it claims, in bits.
    pub security: u32,
    /// The depth at which its signature is to be smallest. It works at every depth.
    pub depth: u32,
    /// The proof system of that signature.
    pub proof: ProofSystem,
    /// Its encryption.
    pub scheme: Scheme,
    /// The core-SVP bits by which every estimated attack must exceed what the level calls for.
    pub margin: f64,
}

/// A set that is hard enough, with its expected sizes.
struct Candidate {
    params: Params,
    signature: u64,
    opening: u64,
}

/// The best set of a [`Search`] with Regev's encryption and no margin.
pub fn search(security: u32, depth: u32, proof: ProofSystem) -> Result<Params, Error> {
    Search::new(security, depth, proof).best()
}

impl Search {
    /// A search with Regev's encryption and no margin.
    pub fn new(security: u32, depth: u32, proof: ProofSystem) -> Self {
        Self { security, depth, proof, scheme: Scheme::Regev, margin: 0.0 }
    }

    /// The set with the smallest expected signature.
    ///
    /// For Stern, the set with the smallest compact proofs is preferred among those within 1% of the best.
    pub fn best(&self) -> Result<Params, Error> {
        self.try_best(&|| Ok(()))
    }

    /// Like [`best`](Self::best), but it stops at the first error of `proceed`, which it asks between
    /// its steps.
    #[doc(hidden)]
    pub fn try_best(&self, proceed: &dyn Fn() -> Result<(), Error>) -> Result<Params, Error> {
        let required = self.required_bits()? + self.margin;
        let with_bits = |bits: u32| -> Vec<Candidate> {
            let tried =
                moduli(bits).into_par_iter().flat_map_iter(|q| self.candidates(required, q));
            threads::spread(|| tried.collect())
        };
        let lengths = (10..=30).map(|bits| proceed().map(|()| with_bits(bits)));
        let lengths = lengths.filter(|found| !found.as_ref().is_ok_and(Vec::is_empty));
        let lengths: Vec<_> = lengths.take(BIT_LENGTHS).collect::<Result<_, _>>()?;
        let mut candidates: Vec<Candidate> = lengths.into_iter().flatten().collect();
        candidates.sort_by_key(|each| (each.signature, each.opening));

        let Some(smallest) = candidates.first() else {
            let Self { security, proof, margin, .. } = self;
            return Err(Error::Lab(format!(
                "no set within the limits reaches {security} bits, with a margin of {margin} and the {proof} proof"
            )));
        };
        let most = SLACK * smallest.signature as f64;
        let is_close =
            |each: &&Candidate| self.proof == ProofSystem::Stern && each.signature as f64 <= most;
        let compact = |each: &&Candidate| {
            let sizes = self.sized(each.params.clone(), ProofSystem::Compact);
            sizes.map_or(u64::MAX, |sizes| sizes.signature + sizes.opening)
        };
        Ok(candidates
            .iter()
            .filter(is_close)
            .min_by_key(compact)
            .unwrap_or(smallest)
            .params
            .clone())
    }

    /// What the level calls for. It refuses a level, depth or margin out of range.
    fn required_bits(&self) -> Result<f64, Error> {
        if !(0.0..=MOST_MARGIN).contains(&self.margin) {
            let problem =
                format!("the margin must be from 0 to {MOST_MARGIN} bits, not {}", self.margin);
            return Err(Error::Argument(problem));
        }
        Ok(self.set(786433, 1, 1, 1)?.hardness(self.depth)?.required_bits)
    }

    /// For each noise bound, the smallest set with this `modulus` whose attacks cost `required` bits.
    fn candidates(&self, required: f64, modulus: u32) -> Vec<Candidate> {
        let mut rows = None;
        let candidate = |bound| {
            let dimension = self.least_dimension(required, modulus, bound)?;
            let rows = *rows.get_or_insert_with(|| self.least_rows(required, modulus));
            let params = self.set(modulus, rows?, dimension, bound).ok()?;
            params.at_depth(MAX_DEPTH).ok()?;
            self.sized(params, self.proof)
        };
        NOISE_BOUNDS.into_iter().filter_map(candidate).collect()
    }

    /// The least n_E, if its noise leaves room to decrypt.
    fn least_dimension(&self, required: f64, modulus: u32, bound: u32) -> Option<usize> {
        let deviation = (f64::from(bound * (bound + 1)) / 3.0).sqrt();
        let lwe = |dimension| Lwe {
            dimension,
            modulus,
            samples: self.samples(modulus, dimension),
            deviation,
        };
        // The primal attack is quick to price, and sets a floor.
        let resists = |dimension| core_svp_bits(lwe(dimension).primal_block_size()) >= required;
        let mut dimension = first(1, MOST_DIMENSION + 1, resists);
        loop {
            // A set is refused by exact figures later. This spares most hopeless moduli the work.
            if dimension > MOST_DIMENSION
                || 4 * self.least_noise(modulus, dimension, bound) > modulus.into()
            {
                return None;
            }
            let bits = lwe(dimension).dual_hybrid_bits(SIEVE_TIME);
            if bits >= required {
                return Some(dimension);
            }
            // The cost grows more slowly than n_E², so this step cannot pass the least that will do.
            dimension += ((required / bits - 1.0) * dimension as f64 / 2.0).max(1.0) as usize;
        }
    }

    /// No depth gives the attacker more samples than these.
    fn samples(&self, modulus: u32, dimension: usize) -> usize {
        let rows = dimension + MAX_DEPTH as usize;
        match self.scheme {
            Scheme::Regev => rows * (modulus.ilog2() as usize + 1) + 2 * self.security as usize,
            Scheme::LindnerPeikert => rows,
        }
    }

    /// A little less than the worst noise in a decryption.
    fn least_noise(&self, modulus: u32, dimension: usize, bound: u32) -> u64 {
        let factor = match self.scheme {
            Scheme::Regev => modulus.ilog2(),
            Scheme::LindnerPeikert => 2 * bound,
        };
        dimension as u64 * u64::from(bound * factor)
    }

    /// The least n_H.
    fn least_rows(&self, required: f64, modulus: u32) -> Option<usize> {
        let bits = modulus.ilog2() as usize + 1;
        let resists = |rows: usize| {
            // The commitment hides only if its blinder has 2λ bits more than its value.
            rows * bits >= 2 * self.security as usize
                && Sis::of_hash(rows, modulus).bits() >= required
        };
        Some(first(1, MOST_ROWS + 1, resists)).filter(|&rows| rows <= MOST_ROWS)
    }

    /// `params` with its sizes, if it allows the `proof`.
    fn sized(&self, params: Params, proof: ProofSystem) -> Option<Candidate> {
        let model = Model::new(&params, self.depth).ok()?;
        let size = |kind| model.expected(kind, proof).ok();
        let (signature, opening) = (size(Kind::Signature)?, size(Kind::Opening)?);
        Some(Candidate { params, signature, opening })
    }

    fn set(
        &self,
        modulus: u32,
        rows: usize,
        dimension: usize,
        bound: u32,
    ) -> Result<Params, Error> {
        let Self { security, scheme, .. } = *self;
        let samples = if scheme == Scheme::Regev { "samples = 'minimal'" } else { "" };
        let text = format!(
            "name = 'search-{security}'\nsecurity = {security}\nmodulus = {modulus}\n\
             hash.dimension = {rows}\nstern.piece = 1\n[encryption]\ndimension = {dimension}\n\
             scheme = '{scheme}'\n{samples}\nnoise = {{ kind = 'uniform', bound = {bound} }}"
        );
        Params::from_toml(text.as_bytes())
    }
}

/// Primes of this bit length: 32 spread evenly, and as many again of each form i·2ʲ + 1 that the
/// short proofs can use.
fn moduli(bits: u32) -> Vec<u32> {
    let (low, high) = (1u32 << (bits - 1), 1u32 << bits);
    let mut moduli = Vec::new();
    for step in [2, 32, 256, 1024, 4096].into_iter().filter(|&step| step <= low) {
        let below = |top: u32| {
            (low / step..top / step).rev().map(|i| i * step + 1).find(|&q| is_odd_prime(q))
        };
        moduli.extend((1..=32).filter_map(|i| below(low + (high - low) / 32 * i)));
    }
    moduli.sort_unstable();
    moduli.dedup();
    moduli
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_dimensions_are_those_that_a_scan_finds() {
        let search = Search::new(64, 20, ProofSystem::Stern);
        for (required, modulus, bound) in [(30.0, 40961, 1), (90.0, 786433, 2), (170.0, 262139, 3)]
        {
            let resists = |&dimension: &usize| {
                let samples = search.samples(modulus, dimension);
                let deviation = (f64::from(bound * (bound + 1)) / 3.0).sqrt();
                let lwe = Lwe { dimension, modulus, samples, deviation };
                core_svp_bits(lwe.primal_block_size()) >= required
                    && lwe.dual_hybrid_bits(SIEVE_TIME) >= required
            };
            assert_eq!(search.least_dimension(required, modulus, bound), (1..).find(resists));
            let resists = |&rows: &usize| Sis::of_hash(rows, modulus).bits() >= required;
            assert_eq!(search.least_rows(required, modulus), (1..).find(resists));
        }
    }
}
