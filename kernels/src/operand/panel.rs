//! The rows that a product works on.

use crate::{Field, Lane};

/// Some consecutive rows of a [`Matrix`](crate::Matrix), to share a product among threads.
#[derive(Clone, Copy, Debug)]
pub struct Panel<'a, L: Lane> {
    pub(crate) field: &'a Field<L>,
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) stride: usize,
    /// The rows, and one more if their number is odd.
    pub(crate) entries: &'a [L],
}

impl<L: Lane> Panel<'_, L> {
    /// The greatest power of two of products of centred residues that an `i64` can hold: at least 32.
    pub(crate) fn wide_terms(&self) -> usize {
        // A centred residue is below 2^(k−1) in size.
        1 << (65 - 2 * self.field.bits()).min(30)
    }
}
