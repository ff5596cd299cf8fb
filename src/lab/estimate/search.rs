//! The search for the set with the smallest signature.
//!
//! Sizes grow with both dimensions, so for each modulus and noise bound the best are the least that
//! are hard enough. Only the modulus and the bound are enumerated.

use rayon::prelude::*;

use crate::params::attacks::{Lwe, Sis, core_svp_bits, first};
use crate::params::{MAX_DEPTH, is_odd_prime};
use crate::sizes::Model;
use crate::{Error, Kind, Params, ProofSystem};

/// Wider noise needs a wider modulus, which soon costs more than the lower dimension saves.
const NOISE_BOUNDS: [u32; 3] = [1, 2, 3];

/// How many bit lengths of the modulus are tried, from the first that works.
const BIT_LENGTHS: usize = 3;

/// How much larger a Stern signature may get for the sake of a better compact proof.
const SLACK: f64 = 1.01;

/// A set that is hard enough, with its expected sizes.
struct Candidate {
    params: Params,
    stern: u64,
    /// The signature and the opening.
    compact: Option<(u64, u64)>,
}

/// The set with the smallest expected `proof` signature at `depth`, among those whose LWE and SIS
/// problems are as hard as a claim of `security` bits calls for. It works at every depth.
///
/// For Stern, the set with the smallest compact proofs is preferred among those within 1% of the best.
pub fn search(security: u32, depth: u32, proof: ProofSystem) -> Result<Params, Error> {
    // A roomy set, which refuses a level or depth out of range and knows what the level requires.
    let required = set(security, 786433, 1, 1, 1)?.hardness(depth)?.required_bits;
    let with_bits = |bits: u32| -> Vec<Candidate> {
        let choices = moduli(bits).into_iter().flat_map(|q| NOISE_BOUNDS.map(|bound| (q, bound)));
        let tried = |(modulus, bound)| candidate(security, depth, required, modulus, bound);
        choices.collect::<Vec<_>>().into_par_iter().filter_map(tried).collect()
    };
    let lengths = (10..=30).map(with_bits).filter(|found| !found.is_empty());
    let candidates: Vec<Candidate> = lengths.take(BIT_LENGTHS).flatten().collect();

    let best = match proof {
        ProofSystem::Stern => {
            let least = candidates.iter().map(|candidate| candidate.stern).min().unwrap_or(0);
            let close =
                candidates.into_iter().filter(|each| each.stern as f64 <= SLACK * least as f64);
            close.min_by_key(|each| {
                (
                    each.compact.map_or(u64::MAX, |(signature, opening)| signature + opening),
                    each.stern,
                )
            })
        }
        ProofSystem::Compact => {
            let capable = candidates.into_iter().filter(|each| each.compact.is_some());
            capable.min_by_key(|each| (each.compact, each.stern))
        }
    };
    let none = || Error::Lab(format!("no set within the limits reaches {security} bits"));
    best.map(|candidate| candidate.params).ok_or_else(none)
}

/// Primes of this bit length: 32 spread evenly, and as many again of each form i·2ʲ + 1 that the
/// compact proof can use.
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

/// The smallest set with this modulus and noise bound whose attacks cost `required` bits.
fn candidate(
    security: u32,
    depth: u32,
    required: f64,
    modulus: u32,
    bound: u32,
) -> Option<Candidate> {
    let bits = modulus.ilog2() as usize + 1;
    let deviation = (f64::from(bound * (bound + 1)) / 3.0).sqrt();
    let dimension = first(1, 8192, |dimension| {
        // No depth gives the attacker more samples than these.
        let samples = (dimension + MAX_DEPTH as usize) * bits + 2 * security as usize;
        core_svp_bits(Lwe { dimension, modulus, samples, deviation }.primal_block_size())
            >= required
    });
    // The noise must leave room to decrypt; this spares most hopeless moduli the search below.
    if 4 * bound as usize * dimension * (bits - 1) > modulus as usize {
        return None;
    }
    let rows = first(1, 2048, |rows| {
        let sis = Sis { rows, modulus, columns: 2 * rows * bits + 512 };
        // The commitment hides only if its blinder has 2λ bits more than its value.
        rows * bits >= 2 * security as usize && sis.bits() >= required
    });

    let params = set(security, modulus, rows, dimension, bound).ok()?;
    params.hardness(MAX_DEPTH).ok().filter(|hardness| hardness.weakest_bits >= required)?;
    let model = Model::new(&params, depth).ok()?;
    let compact = |kind| model.expected(kind, ProofSystem::Compact).ok();
    let compact = compact(Kind::Signature).zip(compact(Kind::Opening));
    let stern = model.expected(Kind::Signature, ProofSystem::Stern).ok()?;
    Some(Candidate { params, stern, compact })
}

fn set(
    security: u32,
    modulus: u32,
    rows: usize,
    dimension: usize,
    bound: u32,
) -> Result<Params, Error> {
    let text = format!(
        "name = 'search-{security}'\nsecurity = {security}\nmodulus = {modulus}\n\
         hash.dimension = {rows}\nstern.piece = 1\n[encryption]\ndimension = {dimension}\n\
         samples = 'minimal'\nnoise = {{ kind = 'uniform', bound = {bound} }}"
    );
    Params::from_toml(text.as_bytes())
}
