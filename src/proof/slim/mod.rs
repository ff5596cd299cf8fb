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

mod band;
mod blocks;
mod claims;
mod plan;
mod prover;
mod session;
mod sumcheck;
#[cfg(test)]
mod tests;
mod transcript;
mod verifier;
mod weights;

use std::sync::{Arc, OnceLock};

use fdgs_kernels::{Field, Lane};
pub(crate) use plan::Plan;
use session::Session;

use super::rows::Shape;
use crate::Error;

/// The engine, for one parameter set.
#[derive(Debug)]
pub(crate) struct Slim<L: Lane> {
    field: Field<L>,
    security: u32,
    /// What has been worked out so far. A key has three shapes: signature, opening and denial.
    sessions: [OnceLock<Arc<Session<L>>>; 3],
}

impl<L: Lane> Slim<L> {
    pub(crate) fn new(field: Field<L>, security: u32) -> Self {
        Self { field, security, sessions: Default::default() }
    }

    pub(crate) fn plan(&self, shape: Shape) -> Result<Plan, Error> {
        Ok(self.session(shape)?.plan)
    }

    fn session(&self, shape: Shape) -> Result<Arc<Session<L>>, Error> {
        let fits = |session: &Arc<Session<L>>| session.plan.layout.shape == shape;
        if let Some(known) = self.sessions.iter().filter_map(OnceLock::get).find(|it| fits(it)) {
            return Ok(known.clone());
        }
        let plan = Plan::new(self.security, self.field.modulus(), shape)?;
        let session = Arc::new(Session::new(self.field, self.security, plan)?);
        // The first free slot takes it, unless another thread has just stored the same.
        _ = self.sessions.iter().any(|slot| fits(slot.get_or_init(|| session.clone())));
        Ok(session)
    }
}
