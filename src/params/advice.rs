//! Turns a fault into an error that names a value that would work.
//!
//! Each suggestion is found by validating the set with that one value changed.

use super::key::{INTEGERS, Integer, Key, MAX_MODULUS};
use super::limits::{Fault, SIGMA, is_odd_prime};
use super::{DEFAULT_DEPTH, MAX_DEPTH, Noise, Params, Samples, refusal};
use crate::Error;

impl Params {
    /// The error for a set that is being loaded. Advice that holds at every depth is preferred.
    pub(super) fn refuse(&self, fault: Fault) -> Error {
        let remedies = [MAX_DEPTH, DEFAULT_DEPTH, 1]
            .into_iter()
            .map(|depth| self.remedies(&fault, depth))
            .find(|remedies| !remedies.is_empty())
            .unwrap_or_else(|| vec![self.first_step(&fault)]);
        advise(&fault, &remedies)
    }

    /// The error for a valid set that cannot run a tree this deep.
    pub(super) fn refuse_at_depth(&self, fault: Fault, depth: u32) -> Error {
        let mut remedies = self.remedies(&fault, depth);
        remedies.push(("depth", self.deepest().to_string()));
        advise(&fault, &remedies)
    }

    /// Each change of one key that makes the whole set work at `depth`.
    fn remedies(&self, fault: &Fault, depth: u32) -> Vec<Remedy> {
        let remedy = |&key: &Key| {
            let mended = self.mended(key, depth);
            let works = mended.check(depth).is_ok();
            works.then(|| (key.path(), mended.literal(key)))
        };
        fault.keys.iter().take(2).filter_map(remedy).collect()
    }

    /// When no one change is enough, a change towards a set that is known to work.
    fn first_step(&self, fault: &Fault) -> Remedy {
        let example = Self::example();
        let differs = |key: &&Key| self.literal(**key) != example.literal(**key);
        let key = *fault.keys.iter().find(differs).unwrap_or(&fault.keys[0]);
        let source = match key {
            Key::NoiseBound | Key::EncryptionDimension | Key::HashDimension => example,
            _ => self.mended(key, 1),
        };
        (key.path(), source.literal(key))
    }

    /// This set with the most promising value for `key`.
    fn mended(&self, key: Key, depth: u32) -> Self {
        let mut mended = self.clone();
        match (key, &mut mended.noise) {
            (Key::Name, _) => mended.name = Self::example().name,
            (Key::Samples, _) if self.check(depth).is_err() => mended.samples = Samples::Minimal,
            (Key::Modulus, _) => mended.raise_modulus(depth),
            (Key::NoiseSigma, Noise::Gaussian { sigma, bound }) => {
                *sigma = (f64::from(*bound) / 8.0).clamp(1.0, *SIGMA.end());
            }
            _ => {
                if let Some(integer) = INTEGERS.iter().find(|integer| integer.key == key) {
                    mended.lower(integer, depth);
                }
            }
        }
        mended
    }

    /// Moves the modulus to the next prime that leaves room for the noise.
    fn raise_modulus(&mut self, depth: u32) {
        let mut least = match self.modulus {
            0..3 => Self::example().modulus,
            modulus => modulus,
        };
        loop {
            let next = (least..MAX_MODULUS).find(|&n| is_odd_prime(n));
            self.modulus = next.unwrap_or(MAX_MODULUS);
            if next.is_none() || self.check_values().is_err() {
                return;
            }
            // 2Y < ⌊q/2⌋ means q ≥ 4Y + 3. Y grows with q, hence the loop.
            let noise_limit = self.dimensions(depth).noise_limit;
            least = noise_limit.saturating_mul(4).saturating_add(3);
            if least <= self.modulus {
                return;
            }
        }
    }

    /// Brings an integer within its limits, then lowers it just enough for the set to work.
    /// No check gets harder to pass as a value falls, so bisection finds it.
    fn lower(&mut self, integer: &Integer, depth: u32) {
        let start = match (integer.get)(self) {
            value if value < integer.least => (integer.get)(&Self::example()),
            value => value.min(integer.most),
        };
        let (mut low, mut high) = (integer.least, start);
        let mut best = start;
        while low <= high {
            let middle = low.midpoint(high);
            (integer.set)(self, middle);
            if self.check(depth).is_ok() {
                (best, low) = (middle, middle + 1);
            } else {
                high = middle - 1;
            }
        }
        (integer.set)(self, best);
    }
}

/// A key, and the value to give it.
type Remedy = (&'static str, String);

/// Blames the key of the first remedy, and offers them all.
fn advise(fault: &Fault, remedies: &[Remedy]) -> Error {
    let offer = |(key, value): &Remedy| format!("{key} = {value}");
    let offers: Vec<_> = remedies.iter().map(offer).collect();
    let problem = format!("{}; try {}", fault.problem, offers.join(" or "));
    refusal(remedies[0].0, problem)
}
