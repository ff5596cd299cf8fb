//! Bit planes and 16-bit words. Planes are handled 32 values at a time, which is a whole number of
//! registers and of bytes on every back end.

use crate::Lane;
use crate::scalar::packing as scalar;
use crate::simd::Simd;

#[inline(always)]
pub(crate) fn match_plane<S: Simd, L: Lane>(
    simd: S,
    values: &[L],
    mask: L,
    pattern: L,
    plane: &mut [u8],
) {
    let (masks, patterns) = (simd.splat(mask), simd.splat(pattern));
    let (groups, rest) = values.as_chunks::<32>();
    let (words, tail) = plane.split_at_mut(4 * groups.len());
    for (group, word) in groups.iter().zip(words.as_chunks_mut().0) {
        let mut bits = 0u32;
        for first in (0..32).step_by(S::lanes::<L>()) {
            bits |= simd.equal::<L>(simd.and(simd.load(&group[first..]), masks), patterns) << first;
        }
        *word = bits.to_le_bytes();
    }
    scalar::match_plane(rest, mask, pattern, tail);
}

#[inline(always)]
pub(crate) fn add_plane<S: Simd, L: Lane>(simd: S, values: &mut [L], weight: L, plane: &[u8]) {
    let weights = simd.splat(weight);
    let (groups, rest) = values.as_chunks_mut::<32>();
    let (words, tail) = plane.split_at(4 * groups.len());
    for (group, &word) in groups.iter_mut().zip(words.as_chunks().0) {
        for first in (0..32).step_by(S::lanes::<L>()) {
            let terms = simd.blend::<L>(u32::from_le_bytes(word) >> first, simd.zero(), weights);
            let sums = simd.add::<L>(simd.load(&group[first..]), terms);
            simd.store(&mut group[first..], sums);
        }
    }
    scalar::add_plane(rest, weight, tail);
}

#[inline(always)]
pub(crate) fn narrow<S: Simd>(simd: S, values: &[u32], bytes: &mut [u8]) {
    let mut values = values.chunks_exact(S::lanes::<u32>());
    let mut words = bytes.chunks_exact_mut(2 * S::lanes::<u32>());
    for (value, word) in (&mut values).zip(&mut words) {
        simd.store_narrowed(word, simd.load(value));
    }
    scalar::narrow(values.remainder(), words.into_remainder());
}

#[inline(always)]
pub(crate) fn widen<S: Simd>(simd: S, values: &mut [u32], bytes: &[u8]) {
    let mut values = values.chunks_exact_mut(S::lanes::<u32>());
    let mut words = bytes.chunks_exact(2 * S::lanes::<u32>());
    for (value, word) in (&mut values).zip(&mut words) {
        simd.store(value, simd.load_widened(word));
    }
    scalar::widen(values.into_remainder(), words.remainder());
}

#[inline(always)]
pub(crate) fn all_below<S: Simd, L: Lane>(simd: S, values: &[L], bound: L) -> bool {
    let mut values = values.chunks_exact(S::lanes::<L>());
    let mut largest = simd.zero();
    for value in &mut values {
        largest = simd.max::<L>(largest, simd.load(value));
    }
    let too_large = simd.equal::<L>(simd.max::<L>(largest, simd.splat(bound)), largest);
    (too_large == 0) & scalar::all_below(values.remainder(), bound)
}
