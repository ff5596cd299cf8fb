//! A fully dynamic, deniable lattice group signature.

#![forbid(unsafe_code)]

mod error;

pub use error::Error;
