//! Decompositions into digits, and the linear maps that undo them.
//!
//! Digits are laid out in planes: first digit 0 of every value, then digit 1, and so on.

use fdgs_kernels::{Field, Lane};

use crate::ground::secret::Compare;

/// bin(v): the k planes of bits of `values`.
pub(crate) fn bin<L: Lane>(values: &[L], bits: &mut [L]) {
    for (position, plane) in bits.chunks_exact_mut(values.len()).enumerate() {
        for (bit, value) in plane.iter_mut().zip(values) {
            *bit = L::new(value.get() >> position & 1);
        }
    }
}

/// The weights of [`bin`]'s planes, which make up the gadget matrix G.
pub(crate) fn powers_of_two<L: Lane>(field: &Field<L>) -> Vec<L> {
    (0..field.bits()).map(|position| L::new(1 << position)).collect()
}

/// The paper's sequence Bⱼ = ⌊(B + 2ʲ⁻¹)/2ʲ⌋, whose subset sums are exactly 0 to B = `bound`.
pub(crate) fn range_weights<L: Lane>(bound: u32) -> Vec<L> {
    (1..=bound.ilog2() + 1).map(|j| L::new((bound + (1 << (j - 1))) >> j)).collect()
}

/// Writes the planes of bits that `weights` combine into `values`, which are used up.
pub(crate) fn decompose<L: Lane>(values: &mut [L], weights: &[L], bits: &mut [L]) {
    let compare = Compare::new();
    for (weight, plane) in weights.iter().zip(bits.chunks_exact_mut(values.len())) {
        for (bit, value) in plane.iter_mut().zip(values.iter_mut()) {
            let fits = compare.less(value.get(), weight.get()) ^ 1;
            *value = L::new(value.get().wrapping_sub(fits.wrapping_mul(weight.get())));
            *bit = L::new(fits);
        }
    }
}

/// Adds Σ weightⱼ·planeⱼ to `sums`.
pub(crate) fn add_combined<L: Lane>(field: &Field<L>, sums: &mut [L], planes: &[L], weights: &[L]) {
    for (plane, &weight) in planes.chunks_exact(sums.len()).zip(weights) {
        field.add_scaled(sums, plane, weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn range_weights_reach_each_value_in_range_and_no_other() {
        for bound in (1..200).chain([12791, 2 * 12791]) {
            let weights = range_weights::<u32>(bound);
            assert_eq!(weights.iter().sum::<u32>(), bound);
            let mut values: Vec<u32> = (0..=bound).collect();
            let mut bits = vec![0; weights.len() * values.len()];
            decompose(&mut values, &weights, &mut bits);
            for value in 0..=bound {
                let digits = bits.iter().skip(value as usize).step_by(values.len());
                assert_eq!(
                    digits.zip(&weights).map(|(bit, weight)| bit * weight).sum::<u32>(),
                    value
                );
            }
        }
    }
}
