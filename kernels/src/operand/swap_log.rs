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

/// One stage of the bitonic network. It compares positions i and i ^ `distance`, and moves the
/// smaller key down. As all comparators point the same way, those that reach past the end can be
/// left out.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub(crate) distance: usize,
    number: usize,
}

impl Stage {
    /// The stages for `len` values, in the order that applies the permutation or its inverse.
    pub(crate) fn all(len: usize, direction: Direction) -> Vec<Self> {
        let distances = (1..=len.next_power_of_two().ilog2()).flat_map(|level| {
            std::iter::once((1 << level) - 1).chain((0..level - 1).rev().map(|bit| 1 << bit))
        });
        let mut stages: Vec<_> =
            distances.zip(0..).map(|(distance, number)| Self { distance, number }).collect();
        if direction == Direction::Backward {
            stages.reverse();
        }
        stages
    }

    /// Which bit of a word of the log is this stage's.
    pub(crate) fn bit(self) -> u32 {
        self.number as u32 % u32::BITS
    }
}

/// Which comparators of a sorting network swapped. For each 32 stages, it has a word for each
/// position, so that a register of words lines up with a register of values.
#[derive(Debug, Default)]
pub(crate) struct SwapLog {
    words: Buffer<u32>,
    len: usize,
}

impl SwapLog {
    /// Clears the log, and returns the stages to record for `len` values.
    pub(crate) fn start(&mut self, len: usize) -> Vec<Stage> {
        let stages = Stage::all(len, Direction::Forward);
        self.words.reuse(stages.len().div_ceil(32) * len).fill(0);
        self.len = len;
        stages
    }

    /// The words that hold `stage`.
    pub(crate) fn words(&mut self, stage: Stage) -> &mut [u32] {
        &mut self.words[stage.number / 32 * self.len..][..self.len]
    }
}
