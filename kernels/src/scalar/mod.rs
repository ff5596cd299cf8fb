//! Portable kernels: the fallback, and the oracle for the vector ones.

pub(crate) mod arithmetic;
pub(crate) mod extension;
pub(crate) mod keccak;
pub(crate) mod ntt;
pub(crate) mod packing;
pub(crate) mod product;
pub(crate) mod shuffle;
pub(crate) mod subsets;
