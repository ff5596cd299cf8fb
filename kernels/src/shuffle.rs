//! Secret permutations, sampled and applied with no secret address or branch.

use crate::operand::{Direction, GROUP, SwapLog};
use crate::secrecy::declassified;
use crate::{Backend, Buffer, Field, Lane, WideXof, dispatch};

impl<L: Lane> Field<L> {
    /// Exchanges `left[i]` and `right[i]` wherever bit i mod 8 of `plane[i / 8]` is set.
    ///
    /// # Panics
    /// If the lengths differ, or `plane` does not have exactly the bytes for one bit a pair.
    pub fn swap_where(&self, left: &mut [L], right: &mut [L], plane: &[u8]) {
        assert_eq!(left.len(), right.len(), "lengths differ");
        assert_eq!(plane.len(), left.len().div_ceil(8), "wrong plane length");
        dispatch::swap_where(self.backend(), left, right, plane);
    }

    /// Writes what [`swap_where`](Self::swap_where) would leave in `left`, with the same checks.
    #[doc(hidden)]
    pub fn select(&self, chosen: &mut [L], left: &[L], right: &[L], plane: &[u8]) {
        assert!(left.len() == chosen.len() && right.len() == chosen.len(), "lengths differ");
        assert_eq!(plane.len(), chosen.len().div_ceil(8), "wrong plane length");
        dispatch::select(self.backend(), chosen, left, right, plane);
    }
}

/// A uniform secret permutation, held as the swaps that sort random keys. It starts out empty, and
/// keeps its storage from one [`sample`](Self::sample) to the next.
#[derive(Debug)]
pub struct Shuffle {
    backend: Backend,
    len: usize,
    log: SwapLog,
    words: Buffer<u32>,
}

impl Shuffle {
    /// The most positions: beyond it, 32-bit keys would tie too often.
    pub const MAX_LEN: usize = 1 << 17;

    /// The permutation of nothing.
    pub fn new(backend: Backend) -> Self {
        Self { backend, len: 0, log: SwapLog::default(), words: Buffer::default() }
    }

    /// Becomes the permutation that sorts the next `len` little-endian 32-bit words of `xof` into
    /// ascending order. If two are equal, all are drawn again.
    ///
    /// # Panics
    /// If `len` exceeds [`MAX_LEN`](Self::MAX_LEN).
    pub fn sample(&mut self, xof: &mut WideXof, len: usize) {
        assert!(len <= Self::MAX_LEN, "too many positions to shuffle");
        self.len = len;
        let keys = self.words.reuse(len.max(1).next_multiple_of(GROUP));
        loop {
            xof.fill(bytemuck::cast_slice_mut(&mut keys[..len]));
            // Padding is never smaller than a key, so it stays where it is.
            keys[len..].fill(u32::MAX);
            dispatch::sort(self.backend, keys, &mut self.log);
            let neighbours = keys.iter().zip(keys[..len].iter().skip(1));
            let tied = neighbours.fold(0u32, |tied, (a, b)| tied | u32::from(a == b));
            // Declassified: a tie says nothing about the keys that are drawn next.
            if declassified(tied) == 0 {
                return;
            }
        }
    }

    /// Permutes the concatenation of `parts` in place.
    ///
    /// # Panics
    /// If their total length is not the one last sampled.
    pub fn apply<L: Lane>(&mut self, parts: &mut [&mut [L]], direction: Direction) {
        let total: usize = parts.iter().map(|part| part.len()).sum();
        assert_eq!(total, self.len, "wrong length for this permutation");
        if total == 0 {
            return;
        }
        let words = self.words.reuse(total.next_multiple_of(GROUP));
        let mut start = 0;
        for part in parts.iter() {
            for (word, value) in words[start..].iter_mut().zip(part.iter()) {
                *word = value.get();
            }
            start += part.len();
        }
        dispatch::replay(self.backend, words, &mut self.log, direction);
        let mut start = 0;
        for part in parts {
            for (value, word) in part.iter_mut().zip(&words[start..]) {
                *value = L::new(*word);
            }
            start += part.len();
        }
    }
}
