//! The state of the wide sponges.

use std::fmt;

use crate::buffer::wipe;

/// The Keccak instances that run side by side.
pub(crate) const LANES: usize = 8;

/// Eight Keccak states: `self.0[word][lane]`.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct State(pub(crate) [[u64; LANES]; 25]);

impl State {
    pub(crate) fn new() -> Self {
        Self([[0; LANES]; 25])
    }

    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        bytemuck::bytes_of_mut(&mut self.0)
    }

    /// Copies the first output bytes of one lane.
    pub(crate) fn read_lane(&self, lane: usize, output: &mut [u8]) {
        let (words, rest) = output.as_chunks_mut::<8>();
        for (word, state) in words.iter_mut().zip(&self.0) {
            *word = state[lane].to_le_bytes();
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&self.0[words.len()][lane].to_le_bytes()[..rest.len()]);
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        wipe(&mut self.0);
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("State(..)")
    }
}
