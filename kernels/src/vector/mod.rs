//! Each kernel, written once over [`Simd`](crate::simd::Simd).
//!
//! Everything here is inlined into a function that enables the instruction set, and so avoids
//! closures, which would be compiled without it. What is left of a slice after its last whole
//! register goes to the scalar code.

pub(crate) mod arithmetic;
pub(crate) mod extension;
pub(crate) mod keccak;
mod modular;
pub(crate) mod ntt;
pub(crate) mod packing;
pub(crate) mod product;
pub(crate) mod shuffle;
pub(crate) mod subsets;
