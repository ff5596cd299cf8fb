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

/// Permutes a copy of `state` whose first words are `words`, and leaves its new first words there.
pub(crate) fn first_words(state: &State, words: &mut [u64; LANES]) {
    let mut state = state.clone();
    state.0[0] = *words;
    keccak(&mut state);
    *words = state.0[0];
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

pub(crate) fn hash_each(
    rate: usize,
    domain: u8,
    (messages, message_len): (&[u8], usize),
    (digests, digest_len): (&mut [u8], usize),
) {
    let mut words = [0u64; 25];
    ::keccak::Keccak::new().with_p1600::<12>(|permute| {
        for (message, digest) in messages.chunks(message_len).zip(digests.chunks_mut(digest_len)) {
            words.fill(0);
            for start in (0..=message_len).step_by(8 * rate) {
                let state: &mut [u8] = bytemuck::cast_slice_mut(&mut words[..rate]);
                state.iter_mut().zip(&message[start..]).for_each(|(state, byte)| *state ^= byte);
                if let Some(end) = state.get_mut(message_len - start) {
                    *end ^= domain;
                    words[rate - 1] ^= 1 << 63;
                }
                permute(&mut words);
            }
            digest.copy_from_slice(&bytemuck::cast_slice(&words)[..digest_len]);
        }
    });
    wipe(&mut words);
}
