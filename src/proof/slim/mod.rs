//! The slim proof: a sumcheck over the committed [rows](super::rows), and one test that ties its
//! outcome to a few columns. It is not the paper's; `docs/slim-proof.md` has our analysis.
//!
//! Challenges come from the extension field F′ of degree σ.
//!
//! ```text
//! prover                                     verifier
//! the root over rows, pad row and mask   →
//!                                        ←   δ, τ, and ρ for the linear constraints
//! κ padded rounds of a sumcheck          ↔   z
//! φ and ψ of each row                    →   derives ψ of the pad row, which ends the sumcheck
//!                                        ←   γ
//! v = mask + Σ γᵢ·rowᵢ                   →   checks φ(v) and ψ(v)
//! a proof of work                        →
//!                                        ←   t columns
//! those, without the mask                →   fills in the mask from v, and checks the root
//! ```

mod blocks;
mod claims;
mod plan;
mod prover;
mod row_chunk;
mod session;
mod sumcheck;
#[cfg(test)]
mod tests;
mod transcript;
mod verifier;
mod weights;

use fdgs_kernels::{Field, Lane};
pub(crate) use plan::Plan;
use session::Session;

use super::rows::Shape;
use crate::Error;
use crate::ground::cache::Cache;

/// The engine, for one parameter set.
#[derive(Debug)]
pub(crate) struct Slim<L: Lane> {
    field: Field<L>,
    security: u32,
    plans: Cache<Shape, Plan>,
    sessions: Cache<Shape, Session<L>>,
}

impl<L: Lane> Slim<L> {
    pub(crate) fn new(field: Field<L>, security: u32) -> Self {
        Self { field, security, plans: Cache::new(), sessions: Cache::new() }
    }

    pub(crate) fn plan(&self, shape: Shape) -> Result<Plan, Error> {
        self.plans.get(shape, || Plan::new(self.security, self.field.modulus(), shape)).copied()
    }

    pub(super) fn session(&self, shape: Shape) -> Result<&Session<L>, Error> {
        self.sessions.get(shape, || Session::new(self.field, self.security, self.plan(shape)?))
    }
}
