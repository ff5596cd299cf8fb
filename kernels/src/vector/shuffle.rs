//! Conditional swaps, and the bitonic network built from them.

use bytemuck::cast_slice_mut;

use crate::Lane;
use crate::operand::{Direction, Stage, SwapLog};
use crate::simd::{Simd, odd_blocks};

#[inline(always)]
pub(crate) fn swap_where<S: Simd, L: Lane>(simd: S, left: &mut [L], right: &mut [L], plane: &[u8]) {
    let (left, left_rest) = left.as_chunks_mut::<32>();
    let (right, right_rest) = right.as_chunks_mut::<32>();
    let (words, tail) = plane.split_at(4 * left.len());
    for ((left, right), &word) in left.iter_mut().zip(right).zip(words.as_chunks().0) {
        for first in (0..32).step_by(S::lanes::<L>()) {
            let mask = u32::from_le_bytes(word) >> first;
            let (a, b) = (simd.load(&left[first..]), simd.load(&right[first..]));
            simd.store(&mut left[first..], simd.blend::<L>(mask, a, b));
            simd.store(&mut right[first..], simd.blend::<L>(mask, b, a));
        }
    }
    crate::scalar::shuffle::swap_where(left_rest, right_rest, tail);
}

#[inline(always)]
pub(crate) fn select<S: Simd, L: Lane>(
    simd: S,
    chosen: &mut [L],
    clear: &[L],
    set: &[L],
    plane: &[u8],
) {
    let (chosen, chosen_rest) = chosen.as_chunks_mut::<32>();
    let ((clear, clear_rest), (set, set_rest)) = (clear.as_chunks::<32>(), set.as_chunks::<32>());
    let (words, tail) = plane.split_at(4 * chosen.len());
    for ((chosen, (clear, set)), &word) in
        chosen.iter_mut().zip(clear.iter().zip(set)).zip(words.as_chunks().0)
    {
        for first in (0..32).step_by(S::lanes::<L>()) {
            let (a, b) = (simd.load(&clear[first..]), simd.load(&set[first..]));
            simd.store(
                &mut chosen[first..],
                simd.blend::<L>(u32::from_le_bytes(word) >> first, a, b),
            );
        }
    }
    crate::scalar::shuffle::select(chosen_rest, clear_rest, set_rest, tail);
}

#[inline(always)]
pub(crate) fn sort<S: Simd>(simd: S, keys: &mut [u32], log: &mut SwapLog) {
    run::<S, true>(simd, &log.start(keys.len()), keys, log);
}

#[inline(always)]
pub(crate) fn replay<S: Simd>(
    simd: S,
    values: &mut [u32],
    log: &mut SwapLog,
    direction: Direction,
) {
    run::<S, false>(simd, &Stage::all(values.len(), direction), values, log);
}

/// Runs `stages`, whose comparators either `SORT` and record, or replay.
#[inline(always)]
fn run<S: Simd, const SORT: bool>(
    simd: S,
    stages: &[Stage],
    values: &mut [u32],
    log: &mut SwapLog,
) {
    let values: &mut [S::V] = cast_slice_mut(values);
    for &stage in stages {
        let (words, bit) = (cast_slice_mut(log.words(stage)), stage.bit());
        // A variable shuffle is several times as slow as a constant one.
        macro_rules! by_pattern {
            ($($pattern:literal)*) => {
                match stage.distance {
                    $($pattern if $pattern < S::lanes::<u32>() => {
                        Comparators::<S, SORT> { simd, bit, pattern: $pattern }.within(values, words)
                    })*
                    distance => {
                        let half = 1 << (distance / S::lanes::<u32>()).ilog2();
                        if distance.is_power_of_two() {
                            Comparators::<S, SORT> { simd, bit, pattern: 0 }.across(half, values, words)
                        } else {
                            let pattern = S::lanes::<u32>() - 1;
                            Comparators::<S, SORT> { simd, bit, pattern }.across(half, values, words)
                        }
                    }
                }
            };
        }
        by_pattern!(1 2 3 4 7 8 15);
    }
}

/// Those of one stage, which pairs lane i with lane i ^ `pattern`, and has this `bit` of the log.
#[derive(Clone, Copy)]
struct Comparators<S, const SORT: bool> {
    simd: S,
    bit: u32,
    pattern: usize,
}

impl<S: Simd, const SORT: bool> Comparators<S, SORT> {
    /// A stage that stays inside each register.
    #[inline(always)]
    fn within(self, values: &mut [S::V], words: &mut [S::V]) {
        let simd = self.simd;
        for (value, word) in values.iter_mut().zip(words) {
            let (a, b) = (*value, simd.exchange32(*value, self.pattern));
            if SORT {
                let (smaller, larger) = (simd.min::<u32>(a, b), simd.max::<u32>(a, b));
                *value = simd.blend::<u32>(odd_blocks(self.pattern), smaller, larger);
                *word = simd.mark_unequal32(*word, simd.splat(1u32 << self.bit), *value, a);
            } else {
                *value = simd.xor(a, self.change(a, b, *word));
            }
        }
    }

    /// A stage that pairs the first `half` registers of each block with the rest.
    #[inline(always)]
    fn across(self, half: usize, values: &mut [S::V], words: &mut [S::V]) {
        // The shortest loops are worth unrolling.
        match half {
            1 => self.blocks(1, values, words),
            2 => self.blocks(2, values, words),
            _ => self.blocks(half, values, words),
        }
    }

    #[inline(always)]
    fn blocks(self, half: usize, values: &mut [S::V], words: &mut [S::V]) {
        let (mut blocks, mut words) =
            (values.chunks_exact_mut(2 * half), words.chunks_exact_mut(2 * half));
        for (block, words) in (&mut blocks).zip(&mut words) {
            self.block(half, block, words);
        }
        let last = blocks.into_remainder();
        if last.len() > half {
            self.block(half, last, words.into_remainder());
        }
    }

    /// One block, whose upper half may be short. If the lanes are mirrored, so are the registers.
    #[inline(always)]
    fn block(self, half: usize, block: &mut [S::V], words: &mut [S::V]) {
        let (simd, (lows, highs)) = (self.simd, block.split_at_mut(half));
        let (count, skipped) =
            (highs.len(), if self.pattern == 0 { 0 } else { half - highs.len() });
        let (lows, words) = (&mut lows[skipped..][..count], &mut words[skipped..][..count]);
        for low in 0..count {
            let high = if self.pattern == 0 { low } else { count - 1 - low };
            let (a, b) = (lows[low], simd.exchange32(highs[high], self.pattern));
            let upper;
            if SORT {
                (lows[low], upper) = (simd.min::<u32>(a, b), simd.max::<u32>(a, b));
                words[low] =
                    simd.mark_unequal32(words[low], simd.splat(1u32 << self.bit), lows[low], a);
            } else {
                let change = self.change(a, b, words[low]);
                (lows[low], upper) = (simd.xor(a, change), simd.xor(b, change));
            }
            highs[high] = simd.exchange32(upper, self.pattern);
        }
    }

    /// a ^ b where `word` records a swap, and zero elsewhere.
    #[inline(always)]
    fn change(self, a: S::V, b: S::V, word: S::V) -> S::V {
        self.simd.and(self.simd.xor(a, b), self.simd.broadcast_bit32(word, self.bit))
    }
}
