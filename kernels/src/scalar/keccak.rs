//! Keccak-p[1600, 12] on one lane after another, by the `keccak` crate.

use crate::buffer::wipe;
use crate::operand::{LANES, State};

pub(crate) fn keccak(state: &mut State) {
    let mut words = [0u64; 25];
    ::keccak::Keccak::new().with_p1600::<12>(|permute| {
        for lane in 0..LANES {
            for (word, row) in words.iter_mut().zip(&state.0) {
                *word = row[lane];
            }
            permute(&mut words);
            for (word, row) in words.iter().zip(&mut state.0) {
                row[lane] = *word;
            }
        }
    });
    wipe(&mut words);
}

pub(crate) fn absorb_blocks(state: &mut State, rate: usize, blocks: &[u8]) {
    for block in blocks.chunks_exact(rate * LANES * 8) {
        for (state, byte) in state.bytes().iter_mut().zip(block) {
            *state ^= byte;
        }
        keccak(state);
    }
}

pub(crate) fn squeeze_blocks(state: &mut State, rate: usize, blocks: &mut [u8]) {
    for block in blocks.chunks_exact_mut(rate * LANES * 8) {
        keccak(state);
        block.copy_from_slice(&state.bytes()[..block.len()]);
    }
}
