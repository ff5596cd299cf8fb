//! The commands that run a group, by who gives them.

pub mod group;
pub mod inspect;
pub mod keygen;
pub mod opening;
pub mod signing;
mod verdict;
