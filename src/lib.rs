//! A fully dynamic, deniable lattice group signature.

#![forbid(unsafe_code)]

mod error;
pub mod params;
mod text;

pub use error::Error;
pub use params::Params;
