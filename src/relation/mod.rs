//! What is proved. A relation is a list of [clauses](clause::Clause), each of which states its part
//! both for Stern and as constraints for the other two proofs.

mod clause;
mod clauses;
pub(crate) mod linear;
pub(crate) mod opening;
mod places;
mod range;
pub(crate) mod signing;
#[cfg(test)]
mod tests;

pub(crate) use clause::Conjunction;
