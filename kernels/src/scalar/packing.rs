//! Bit planes and 16-bit words.

use crate::Lane;

pub(crate) fn match_plane<L: Lane>(values: &[L], mask: L, pattern: L, plane: &mut [u8]) {
    for (byte, values) in plane.iter_mut().zip(values.chunks(8)) {
        let matches = values.iter().map(|value| value.get() & mask.get() == pattern.get());
        *byte = matches.rfold(0, |byte, matches| byte << 1 | u8::from(matches));
    }
}

pub(crate) fn add_plane<L: Lane>(values: &mut [L], weight: L, plane: &[u8]) {
    for (&byte, values) in plane.iter().zip(values.chunks_mut(8)) {
        for (value, mask) in values.iter_mut().zip(masks::<L>(byte)) {
            *value = L::new(value.get().wrapping_add(weight.get() & mask.get()));
        }
    }
}

/// All ones for each set bit of `byte`, and zero for each clear one.
#[inline(always)]
pub(crate) fn masks<L: Lane>(byte: u8) -> [L; 8] {
    let mut masks: [L; 8] =
        std::array::from_fn(|bit| L::new(u32::from(byte >> bit & 1).wrapping_neg()));
    // An optimiser that sees where a mask comes from turns it back into a branch.
    crate::secrecy::conceal(&mut masks);
    masks
}

pub(crate) fn narrow(values: &[u32], bytes: &mut [u8]) {
    for (word, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
        *word = (value as u16).to_le_bytes();
    }
}

pub(crate) fn widen(values: &mut [u32], bytes: &[u8]) {
    for (&word, value) in bytes.as_chunks().0.iter().zip(values) {
        *value = u16::from_le_bytes(word).into();
    }
}

pub(crate) fn all_below<L: Lane>(values: &[L], bound: L) -> bool {
    values.iter().fold(true, |all, &value| all & (value < bound))
}
