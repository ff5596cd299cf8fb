//! Products in F_q\[X\]/(X^σ − X − c), on σ planes of coordinates.

use super::arithmetic::dot;
use crate::operand::MAX_DEGREE;
use crate::{Field, Lane};

/// Multiplies each of `products` by the factor in the same place, or with no `factors` by itself.
pub(crate) fn multiply_planes<L: Lane>(
    field: &Field<L>,
    degree: usize,
    constant: L,
    products: &mut [L],
    factors: Option<&[L]>,
) {
    let count = products.len() / degree;
    let (mut left, mut reversed) = ([L::ZERO; MAX_DEGREE], [L::ZERO; MAX_DEGREE]);
    for element in 0..count {
        for power in 0..degree {
            left[power] = products[power * count + element];
            reversed[degree - 1 - power] = factors.unwrap_or(products)[power * count + element];
        }
        // X^(σ + power) = X^(power + 1) + c·X^power.
        let mut carried = L::ZERO;
        for power in 0..degree {
            let low = dot(field, &left[..=power], &reversed[degree - 1 - power..degree]);
            let high = dot(field, &left[power + 1..degree], &reversed[..degree - 1 - power]);
            products[power * count + element] =
                field.add(field.add(low, carried), field.mul(high, constant));
            carried = high;
        }
    }
}
