//! Matrix–vector products on centred residues, summed in 64 bits and reduced as late as possible.

use crate::{Buffer, Lane, Panel};

pub(crate) fn mul_add<L: Lane>(panel: &Panel<'_, L>, vectors: &[&[L]], sums: &mut [&mut [L]]) {
    let (field, terms) = (panel.field, panel.wide_terms());
    let (mut centred, width) = (Buffer::<L>::new(panel.columns), panel.columns.max(1));
    for (vector, sums) in vectors.iter().zip(sums) {
        super::arithmetic::centre(field, (vector, width), (&mut centred, width));
        for (row, sum) in panel.entries.chunks_exact(panel.stride).zip(sums.iter_mut()) {
            for (row, centred) in row.chunks(terms).zip(centred.chunks(terms)) {
                let products = row.iter().zip(centred).map(|(&a, &b)| product(a, b));
                *sum = field.add(*sum, field.reduce_signed(products.fold(0, i64::wrapping_add)));
            }
        }
    }
}

pub(crate) fn transposed_mul_add<L: Lane>(
    panel: &Panel<'_, L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let (field, terms) = (panel.field, panel.wide_terms());
    let mut wide = Buffer::<i64>::new(panel.columns);
    for (vector, sums) in vectors.iter().zip(sums) {
        let mut rows = panel.entries.chunks_exact(panel.stride);
        for factors in vector.chunks(terms) {
            wide.fill(0);
            for (&factor, row) in factors.iter().zip(&mut rows) {
                let factor = L::new(field.centred(factor) as u32);
                for (total, &entry) in wide.iter_mut().zip(row) {
                    *total = total.wrapping_add(product(entry, factor));
                }
            }
            for (sum, &total) in sums.iter_mut().zip(wide.iter()) {
                *sum = field.add(*sum, field.reduce_signed(total));
            }
        }
    }
}

/// The product of two centred residues, in the narrowest type that holds it.
#[inline(always)]
fn product<L: Lane>(a: L, b: L) -> i64 {
    if L::BITS == 16 {
        i64::from(a.signed().wrapping_mul(b.signed()))
    } else {
        i64::from(a.signed()).wrapping_mul(i64::from(b.signed()))
    }
}
