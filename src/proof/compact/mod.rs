//! A Ligero-style argument for bits and product triples under linear constraints mod q.
//!
//! The prover commits to the [rows](super::rows) on eight cosets, sends masked random combinations
//! that show them to be polynomials (`low`) that meet the linear (`lin`) and the quadratic (`quad`)
//! constraints, and opens a few columns to tie those to the commitment. It is not the paper's;
//! `docs/compact-proof.md` has our analysis.

mod plan;
mod prover;
mod session;
#[cfg(test)]
mod tests;
mod verifier;

use fdgs_kernels::{Field, Lane};
pub(crate) use plan::Plan;

use super::rows::Shape;
use crate::Error;
use crate::ground::cache::Cache;
use crate::ground::hash::Hashes;

/// The engine, for one parameter set.
#[derive(Debug)]
pub(crate) struct Compact<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    security: u32,
    plans: Cache<Shape, Plan>,
}

impl<L: Lane> Compact<L> {
    pub(crate) fn new(field: Field<L>, security: u32) -> Self {
        Self {
            field,
            hashes: Hashes::new(security, field.backend()),
            security,
            plans: Cache::new(),
        }
    }

    pub(crate) fn plan(&self, shape: Shape) -> Result<Plan, Error> {
        self.plans.get(shape, || Plan::new(self.security, self.field.modulus(), shape)).copied()
    }
}
