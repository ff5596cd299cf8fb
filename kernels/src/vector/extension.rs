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
    let (count, lanes) = (products.len() / degree, S::lanes::<L>());
    let whole = count - count % lanes;
    if whole > 0 {
        let modular = Modular::new(simd, field);
        let minus_radix = modular.factor(field, field.neg(field.radix));
        let minus_constant = modular.factor(field, field.neg(constant));
        let (left, right) = (&mut [simd.zero(); MAX_DEGREE], &mut [minus_radix; MAX_DEGREE]);
        let (left, right) = (&mut left[..degree], &mut right[..degree]);
        for at in (0..whole).step_by(lanes) {
            for power in 0..degree {
                left[power] = simd.load(&products[power * count + at..]);
                let factor = simd.load(&factors.unwrap_or(products)[power * count + at..]);
                right[power] = modular.prepare(modular.mul(factor, minus_radix));
            }
            // X^(σ + power) = X^(power + 1) + c·X^power.
            let (mut carried, square) = (simd.zero(), factors.is_none());
            for power in 0..degree {
                let low = convolve(modular, &left[..=power], &right[..=power], square);
                let high = convolve(modular, &left[power + 1..], &right[power + 1..], square);
                let sum = modular.sub(modular.add(low, carried), modular.mul(high, minus_constant));
                simd.store(&mut products[power * count + at..], sum);
                carried = high;
            }
        }
    }
    scalar::multiply_planes_from(field, degree, constant, products, factors, whole);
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
