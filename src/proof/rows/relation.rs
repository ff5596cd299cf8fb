//! What is proved: linear constraints on bits and product triples.

use fdgs_kernels::{Lane, WideXof};

use crate::Error;
use crate::ground::jobs;
use crate::params::is_odd_prime;

/// The most values in a witness.
const MAX_WITNESS: usize = 1 << 24;

/// Linear constraints M·w = u on a witness of bits followed by triples (x, y, x·y).
pub(crate) trait Relation<L: Lane>: Sync {
    fn shape(&self) -> Shape;

    /// Draws `count` combinations ρ of the constraints from `stream`, and lets `work` ask for each.
    ///
    /// Each entry of ρ must be a uniform residue or the product of two, such that a violated
    /// constraint goes unnoticed with probability at most 2/q.
    fn draw(
        &self,
        stream: &mut WideXof,
        count: usize,
        work: &mut dyn FnMut(&Weigher<L>) -> Result<(), Error>,
    ) -> Result<(), Error>;

    /// [Draws](Self::draw) a combination for each of `weights`, writes its ρᵀM, and returns its ρ·u.
    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error> {
        let mut sums = Vec::new();
        self.draw(stream, weights.len(), &mut |weigh| {
            sums = jobs::map(weights.iter_mut().enumerate(), |(set, weights)| weigh(set, weights));
            Ok(())
        })?;
        Ok(sums)
    }
}

/// For the combination with this number, overwrites the weights with ρᵀM, and returns ρ·u.
pub(crate) type Weigher<'a, L> = dyn Fn(usize, &mut [L]) -> L + Sync + 'a;

/// What a witness consists of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) bits: usize,
    pub(crate) triples: usize,
    /// The largest count that the relation shows to be non-zero by inverting it, so q must exceed it.
    pub(crate) largest_count: usize,
}

impl Shape {
    pub(crate) fn len(&self) -> usize {
        self.bits + 3 * self.triples
    }

    /// Refuses, in the name of this `proof`, a witness past the limit.
    pub(in crate::proof) fn check_len(&self, proof: &str) -> Result<(), Error> {
        if self.len() <= MAX_WITNESS {
            return Ok(());
        }
        let problem = format!(
            "the {proof} proof takes at most {MAX_WITNESS} witness values, and this one has {}; \
             use the Stern proof, or a smaller depth, dimension or noise bound",
            self.len()
        );
        Err(Error::Params { key: "encryption".into(), problem })
    }

    /// The refusal of a `modulus` that has no subgroup of the `least` order with room for so many
    /// `cosets`. It names a prime nearby, above it if there is room, with a subgroup of order `step`.
    pub(in crate::proof) fn refuse(
        &self,
        proof: &str,
        modulus: u32,
        least: usize,
        step: usize,
        cosets: usize,
    ) -> Error {
        let limit = 1 << 30;
        let bit_len = |q: usize| q.ilog2() as usize + 1;
        let start = (modulus as usize).next_multiple_of(step) + 1;
        let mut candidates =
            (start..limit).step_by(step).chain((1..start.min(limit)).step_by(step).rev());
        // The count may be of a node's bits, which grow with the length of q.
        let roomy = |q: usize| {
            q as u64 * bit_len(modulus as usize) as u64 > (self.largest_count * bit_len(q)) as u64
        };
        let advice = candidates
            .find(|&q| roomy(q) && self.fits(q as u32, step, cosets) && is_odd_prime(q as u32));
        let need = if self.largest_count < modulus as usize {
            format!("q - 1 to be a multiple of {least}, and at least {}", (cosets + 1) * least)
        } else {
            format!("q above {}", self.largest_count)
        };
        let mut problem = format!("the {proof} proof needs {need}, but q is {modulus}");
        if let Some(advice) = advice {
            problem += &format!("; try modulus = {advice}");
        }
        Error::Params { key: "modulus".into(), problem }
    }

    /// Whether F_q* has a subgroup of this `size` and so many other `cosets`, and holds every count.
    pub(in crate::proof) fn fits(&self, modulus: u32, size: usize, cosets: usize) -> bool {
        let order = modulus as usize - 1;
        order.is_multiple_of(size) && order / size > cosets && self.largest_count <= order
    }
}
