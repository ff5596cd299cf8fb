//! Conditional swaps, and the bitonic network built from them. The tape has one mask a register.

use crate::Lane;
use crate::operand::{Direction, Tape};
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

/// The numbers of the registers that `stage` compares, when it is at least the lane count: the
/// `pair`-th lower register, and its partner.
#[inline(always)]
fn partners<S: Simd>(stage: usize, pair: usize) -> (usize, usize) {
    let distance = stage / S::lanes::<u32>();
    let low = pair + (pair & !((1 << distance.ilog2()) - 1));
    (low, low ^ distance)
}

#[inline(always)]
pub(crate) fn sort<S: Simd>(simd: S, keys: &mut [u32], tape: &mut Tape) {
    let lanes = S::lanes::<u32>();
    let registers = keys.len() / lanes;
    for (stage, kept) in tape.record(keys.len(), registers) {
        let pattern = stage % lanes;
        if stage < lanes {
            let upper = odd_blocks(stage);
            for (key, kept) in keys.chunks_exact_mut(lanes).zip(kept) {
                let a = simd.load(key);
                let b = simd.exchange32(a, pattern);
                let sorted = simd.blend::<u32>(upper, simd.min::<u32>(a, b), simd.max::<u32>(a, b));
                *kept = simd.equal::<u32>(sorted, a) as u16;
                simd.store(key, sorted);
            }
            continue;
        }
        for pair in 0..registers.next_power_of_two() / 2 {
            let (low, high) = partners::<S>(stage, pair);
            if high < registers {
                let a = simd.load(&keys[low * lanes..]);
                let b = simd.exchange32(simd.load(&keys[high * lanes..]), pattern);
                let smaller = simd.min::<u32>(a, b);
                kept[low] = simd.equal::<u32>(smaller, a) as u16;
                simd.store(&mut keys[low * lanes..], smaller);
                simd.store(
                    &mut keys[high * lanes..],
                    simd.exchange32(simd.max::<u32>(a, b), pattern),
                );
            }
        }
    }
}

#[inline(always)]
pub(crate) fn replay<S: Simd>(simd: S, values: &mut [u32], tape: &Tape, direction: Direction) {
    let lanes = S::lanes::<u32>();
    let registers = values.len() / lanes;
    for (stage, kept) in tape.play(values.len(), registers, direction) {
        let pattern = stage % lanes;
        if stage < lanes {
            for (value, &kept) in values.chunks_exact_mut(lanes).zip(kept) {
                let a = simd.load(value);
                simd.store(value, simd.blend::<u32>(kept.into(), simd.exchange32(a, pattern), a));
            }
            continue;
        }
        for pair in 0..registers.next_power_of_two() / 2 {
            let (low, high) = partners::<S>(stage, pair);
            if high < registers {
                let a = simd.load(&values[low * lanes..]);
                let b = simd.exchange32(simd.load(&values[high * lanes..]), pattern);
                let upper = simd.blend::<u32>(kept[low].into(), a, b);
                simd.store(&mut values[low * lanes..], simd.blend::<u32>(kept[low].into(), b, a));
                simd.store(&mut values[high * lanes..], simd.exchange32(upper, pattern));
            }
        }
    }
}
