//! A Ligero-style argument for bits and product triples under linear constraints mod q.
//!
//! The witness is laid out in rows, and each row becomes a polynomial of degree below K whose
//! values on the subgroup H are witness values and random padding. The prover commits to every
//! polynomial's values on eight other cosets, sends masked random combinations that show the rows
//! to be polynomials (`low`) that meet the linear (`lin`) and the quadratic (`quad`) constraints,
//! and opens a few columns to tie those to the commitment. `docs/compact-proof.md` has the analysis.
//!
//! All polynomials of a kind sit side by side in a *table*, with one line for each point.

pub(crate) mod merkle;
mod plan;
mod prover;
mod session;
#[cfg(test)]
mod tests;
mod verifier;

use fdgs_kernels::{Field, Lane, WideXof};
pub(crate) use plan::{Plan, Shape};

use crate::Error;
use crate::ground::hash::Hashes;

/// Linear constraints M·w = u on a witness of bits followed by triples (x, y, x·y).
pub(crate) trait Relation<L: Lane>: Sync {
    fn shape(&self) -> Shape;

    /// For each of `weights`, which start as zeros: draws a combination ρ of the constraints from
    /// `stream`, writes ρᵀM, and returns ρ·u.
    ///
    /// Each entry of ρ must be a uniform residue or the product of two, such that a violated
    /// constraint goes unnoticed with probability at most 2/q.
    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error>;
}

/// The engine, for one parameter set.
#[derive(Debug)]
pub(crate) struct Compact<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    security: u32,
}

impl<L: Lane> Compact<L> {
    pub(crate) fn new(field: Field<L>, security: u32) -> Self {
        Self { field, hashes: Hashes::new(security, field.backend()), security }
    }

    pub(crate) fn plan(&self, relation: &dyn Relation<L>) -> Result<Plan, Error> {
        Plan::new(self.security, self.field.modulus(), relation.shape())
    }
}
