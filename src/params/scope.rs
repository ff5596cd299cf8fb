//! What a set allows of [scopes](crate::Scope).

use super::{MAX_MATRIX_BYTES, Params};
use crate::Error;

/// The most uses in a scope.
const MAX_QUOTA: u32 = 256;
/// The least modulus with which rounding to a byte drops five bits.
const MIN_MODULUS: u32 = 8192;

impl Params {
    /// r, the bytes in a tag: as many as in a node, but at most 2λ.
    pub(crate) fn tag_len(&self) -> usize {
        (self.hash_dimension() * self.level().bits()).div_ceil(8).min(2 * self.security() as usize)
    }

    /// The memory that the matrix of one use takes.
    pub(crate) fn tag_matrix_bytes(&self) -> u64 {
        let key_bits = 2 * self.hash_dimension() * self.level().bits();
        self.tag_len() as u64 * key_bits as u64 * self.level().lane_len()
    }

    /// Refuses a `quota` that no scope in this set can have.
    pub(crate) fn check_quota(&self, quota: u32) -> Result<(), Error> {
        let (name, largest) = (self.name(), MAX_MATRIX_BYTES / self.tag_matrix_bytes());
        Err(Error::Argument(if self.modulus() < MIN_MODULUS {
            format!("{name} allows no scopes, as its modulus is below {MIN_MODULUS}")
        } else if !(1..=MAX_QUOTA).contains(&quota) {
            format!("a quota must be from 1 to {MAX_QUOTA}, not {quota}")
        } else if u64::from(quota) > largest {
            format!(
                "with quota {quota}, a scope's matrices would take more than {} MB; the largest quota that {name} allows is {largest}",
                MAX_MATRIX_BYTES / 1_000_000
            )
        } else {
            return Ok(());
        }))
    }
}
