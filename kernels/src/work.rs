//! Proofs of work, eight nonces to a permutation. They serve the slim proof of the `fdgs` crate, and
//! are no part of this one's interface.

use std::ops::Range;

use crate::operand::{LANES, State};
use crate::{Backend, Strength, dispatch};

/// A search for nonces such that TurboSHAKE(u64(nonce) ‖ challenge) starts with zero bits, counted
/// from the lowest of its first byte. Everything in it is public.
#[derive(Clone, Debug)]
pub struct Puzzle {
    backend: Backend,
    /// The padded message in every lane, with a nonce of 0.
    padded: State,
    mask: u64,
}

impl Puzzle {
    /// The puzzle for this `challenge`, TurboSHAKE's `domain` byte, and so many zero `bits`.
    ///
    /// # Panics
    /// If `challenge` is longer than 64 bytes, or `bits` is 64 or more.
    pub fn new(
        backend: Backend,
        strength: Strength,
        domain: u8,
        challenge: &[u8],
        bits: u32,
    ) -> Self {
        assert!(challenge.len() <= 64 && bits < 64, "length out of range");
        let mut block = vec![0; 8 * strength.rate()];
        block[8..][..challenge.len()].copy_from_slice(challenge);
        (block[8 + challenge.len()], block[8 * strength.rate() - 1]) = (domain, 0x80);
        let mut padded = State::new();
        for (lanes, word) in padded.0.iter_mut().zip(block.as_chunks().0) {
            *lanes = [u64::from_le_bytes(*word); LANES];
        }
        Self { backend, padded, mask: (1 << bits) - 1 }
    }

    /// Whether `nonce` solves it.
    pub fn is_solved_by(&self, nonce: u64) -> bool {
        self.try_eight(nonce) == Some(0)
    }

    /// The least of these `nonces` that solves it.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub fn solve(&self, nonces: Range<u64>) -> Option<u64> {
        let mut firsts = nonces.clone().step_by(LANES);
        let found = firsts.find_map(|first| first.checked_add(self.try_eight(first)?));
        found.filter(|nonce| nonces.contains(nonce))
    }

    /// How far the least solution is from `first`, if it is among the next eight.
    fn try_eight(&self, first: u64) -> Option<u64> {
        let mut words = std::array::from_fn(|lane| first.wrapping_add(lane as u64));
        dispatch::first_words(self.backend, &self.padded, &mut words);
        words.iter().position(|word| word & self.mask == 0).map(|lane| lane as u64)
    }
}
