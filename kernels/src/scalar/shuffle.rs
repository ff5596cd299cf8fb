//! Conditional swaps, and the bitonic network built from them.

use super::packing::masks;
use crate::Lane;
use crate::operand::{Direction, Stage, SwapLog};
use crate::secrecy::conceal;

#[inline(always)]
fn swap<L: Lane>(a: &mut L, b: &mut L, mask: u32) {
    let difference = (a.get() ^ b.get()) & mask;
    (*a, *b) = (L::new(a.get() ^ difference), L::new(b.get() ^ difference));
}

pub(crate) fn swap_where<L: Lane>(left: &mut [L], right: &mut [L], plane: &[u8]) {
    for ((left, right), &byte) in left.chunks_mut(8).zip(right.chunks_mut(8)).zip(plane) {
        for ((a, b), mask) in left.iter_mut().zip(right).zip(masks::<L>(byte)) {
            swap(a, b, mask.get());
        }
    }
}

pub(crate) fn select<L: Lane>(chosen: &mut [L], clear: &[L], set: &[L], plane: &[u8]) {
    let sources = clear.chunks(8).zip(set.chunks(8));
    for ((chosen, (clear, set)), &byte) in chosen.chunks_mut(8).zip(sources).zip(plane) {
        for ((chosen, (a, b)), mask) in
            chosen.iter_mut().zip(clear.iter().zip(set)).zip(masks::<L>(byte))
        {
            *chosen = L::new(a.get() ^ (a.get() ^ b.get()) & mask.get());
        }
    }
}

/// Swaps the pairs of one stage for which `decide`, given the lower position and both values,
/// returns 1.
#[inline(always)]
fn run_stage(values: &mut [u32], stage: usize, mut decide: impl FnMut(usize, u32, u32) -> u32) {
    let half = 1 << stage.ilog2();
    for pair in 0..values.len().next_power_of_two() / 2 {
        let low = pair + (pair & !(half - 1));
        if let Ok([a, b]) = values.get_disjoint_mut([low, low ^ stage]) {
            let mut mask = decide(low, *a, *b).wrapping_neg();
            conceal(&mut mask);
            swap(a, b, mask);
        }
    }
}

pub(crate) fn sort(keys: &mut [u32], log: &mut SwapLog) {
    for stage in log.start(keys.len()) {
        let words = log.words(stage);
        run_stage(keys, stage.distance, |low, a, b| {
            words[low] |= u32::from(b < a) << stage.bit();
            u32::from(b < a)
        });
    }
}

pub(crate) fn replay(values: &mut [u32], log: &mut SwapLog, direction: Direction) {
    for stage in Stage::all(values.len(), direction) {
        let words = log.words(stage);
        run_stage(values, stage.distance, |low, _, _| words[low] >> stage.bit() & 1);
    }
}
