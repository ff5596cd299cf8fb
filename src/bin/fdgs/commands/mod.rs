//! The commands that run a group.

pub mod armor;
pub mod group;
pub mod inspect;
pub mod key;
pub mod keygen;
pub mod opening;
pub mod signing;
mod terms;
mod verdict;
pub mod witness;
