//! The record of a sorting network.

use crate::Buffer;

/// Whether to apply a permutation or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The permutation.
    Forward,
    /// Its inverse.
    Backward,
}

/// Keys and values are padded to a multiple of this: the 32-bit lanes of the widest register.
pub(crate) const GROUP: usize = 16;

/// Which comparators of a sorting network swapped, stage by stage.
#[derive(Debug, Default)]
pub(crate) struct Tape(Buffer<u16>);

impl Tape {
    /// The stages of the bitonic network on `len` values. Stage s compares positions i and i ^ s,
    /// and moves the smaller key down. As all comparators point the same way, those that reach
    /// past `len` can be left out.
    fn stages(len: usize) -> impl DoubleEndedIterator<Item = usize> {
        (1..=len.next_power_of_two().ilog2()).flat_map(|level| {
            std::iter::once((1 << level) - 1).chain((0..level - 1).rev().map(|bit| 1 << bit))
        })
    }

    /// Each stage for `len` values, with `words` to record it in.
    pub(crate) fn record(
        &mut self,
        len: usize,
        words: usize,
    ) -> impl Iterator<Item = (usize, &mut [u16])> {
        let tape = self.0.reuse(Self::stages(len).count() * words);
        Self::stages(len).zip(tape.chunks_exact_mut(words))
    }

    /// What [`record`](Self::record) gave, in the order to replay it.
    pub(crate) fn play(
        &self,
        len: usize,
        words: usize,
        direction: Direction,
    ) -> Vec<(usize, &[u16])> {
        let mut stages: Vec<_> = Self::stages(len).zip(self.0.chunks_exact(words)).collect();
        if direction == Direction::Backward {
            stages.reverse();
        }
        stages
    }
}
