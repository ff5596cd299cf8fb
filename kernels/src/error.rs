//! What the kernels refuse.

/// Why a kernel refused its input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No back end has this name.
    #[error("unknown back end {0:?}; choose auto, scalar, avx2, avx512, neon or simd128")]
    UnknownBackend(String),
    /// The back end needs instructions that this CPU lacks.
    #[error("this CPU cannot run the {0} back end; choose auto to get the best that it can")]
    UnavailableBackend(String),
    /// The modulus is even, below 3, or too large for the lane type.
    #[error("the modulus {0} is not an odd number from 3 that fits the lanes (below 2^16 or 2^30)")]
    Modulus(u32),
    /// The field has no multiplicative subgroup of this order for a transform.
    #[error("a transform of size {0} needs a power of two that divides q - 1, and a prime q")]
    NoSubgroup(usize),
    /// Packed bytes hold a value that is not below the modulus.
    #[error("a residue is not below the modulus")]
    Unreduced,
    /// Packed bytes have a bit set past the last value.
    #[error("a padding bit is set")]
    Padding,
}
