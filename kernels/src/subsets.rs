//! Sums of subsets of columns, by the method of Four Russians. It serves the `fdgs` crate's tree,
//! and is no part of this one's interface.
//!
//! A byte picks one of the 256 subset sums of eight columns, so one look-up does the work of eight
//! multiplications. The bytes decide addresses, so they must be no secret.

use crate::memory::Exhausted;
pub use crate::operand::{HEIGHT, Strip};
use crate::{Backend, Buffer, dispatch};

/// Room for the subset sums of eight times eight columns.
#[derive(Debug)]
pub struct Tables {
    backend: Backend,
    entries: Buffer<u32>,
}

impl Tables {
    /// Room that `backend` will work in.
    pub fn new(backend: Backend) -> Result<Self, Exhausted> {
        Ok(Self { backend, entries: Buffer::try_public(256 * 8 * HEIGHT)? })
    }

    /// Adds to each of `sums` the `columns` whose bits are set in its word, wrapping round.
    ///
    /// # Panics
    /// Unless each sum has one word.
    pub fn add_vartime(&mut self, columns: &[Strip; 64], words: &[[u8; 8]], sums: &mut [Strip]) {
        assert_eq!(words.len(), sums.len(), "each sum needs one word");
        let tables = bytemuck::cast_slice_mut(&mut self.entries).first_chunk_mut();
        let tables = tables.expect("there is room for them");
        dispatch::add_subsets(self.backend, tables, columns, words, sums);
    }
}
