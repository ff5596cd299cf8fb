//! Products in F_q\[X\]/(X^σ − X − c), with one element in each lane.

use super::modular::{Factor, Modular};
use crate::operand::MAX_DEGREE;
use crate::scalar::extension as scalar;
use crate::simd::Simd;
use crate::{Field, Lane};

#[inline(always)]
pub(crate) fn multiply_planes<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    degree: usize,
    constant: L,
    products: &mut [L],
    factors: Option<&[L]>,
) {
    let count = products.len() / degree;
    if count == 1 {
        return scalar::multiply_planes(field, degree, constant, products, factors);
    }
    let modular = Modular::new(simd, field);
    let minus_radix = modular.factor(field, field.neg(field.radix));
    let minus_constant = modular.factor(field, field.neg(constant));
    let (left, right) = (&mut [simd.zero(); MAX_DEGREE], &mut [minus_radix; MAX_DEGREE]);
    let (left, right) = (&mut left[..degree], &mut right[..degree]);
    // A register that is not full still costs less than two elements do in scalar code.
    for at in (0..count).step_by(S::lanes::<L>()) {
        for power in 0..degree {
            let rest = power * count + at..(power + 1) * count;
            left[power] = simd.load_padded(&products[rest.clone()]);
            let factor = simd.load_padded(&factors.unwrap_or(products)[rest]);
            right[power] = modular.prepare(modular.mul(factor, minus_radix));
        }
        // X^(σ + power) = X^(power + 1) + c·X^power.
        let (mut carried, square) = (simd.zero(), factors.is_none());
        for power in 0..degree {
            let low = convolve(modular, &left[..=power], &right[..=power], square);
            let high = convolve(modular, &left[power + 1..], &right[power + 1..], square);
            let sum = modular.sub(modular.add(low, carried), modular.mul(high, minus_constant));
            simd.store_clipped(&mut products[power * count + at..(power + 1) * count], sum);
            carried = high;
        }
    }
}

/// Σ left\[i\]·right\[n − 1 − i\], where `right` is negated, since subtracting is cheaper than adding.
/// In a `square`, each term but the middle one comes twice.
#[inline(always)]
fn convolve<S: Simd, L: Lane>(
    modular: Modular<S, L>,
    left: &[S::V],
    right: &[Factor<S>],
    square: bool,
) -> S::V {
    let (mut sum, terms) = (modular.simd.zero(), left.len() >> usize::from(square));
    for (&a, &b) in left[..terms].iter().zip(right.iter().rev()) {
        sum = modular.sub(sum, modular.mul(a, b));
    }
    if square {
        sum = modular.add(sum, sum);
        if left.len() % 2 == 1 {
            sum = modular.sub(sum, modular.mul(left[terms], right[terms]));
        }
    }
    sum
}
