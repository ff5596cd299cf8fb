//! Element-wise arithmetic and rejection sampling.

use crate::secrecy::declassified;
use crate::{Field, Lane};

pub(crate) fn add<L: Lane>(field: &Field<L>, sums: &mut [L], terms: &[L]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = field.add(*sum, term);
    }
}

pub(crate) fn add_masked<L: Lane>(field: &Field<L>, sums: &mut [L], terms: &[L], mask: L) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = field.add(*sum, L::new(term.get() & mask.get()));
    }
}

pub(crate) fn subtract<L: Lane>(field: &Field<L>, sums: &mut [L], terms: &[L]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = field.sub(*sum, term);
    }
}

pub(crate) fn add_scaled<L: Lane>(field: &Field<L>, sums: &mut [L], terms: &[L], factor: L) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = field.add(*sum, field.mul(term, factor));
    }
}

pub(crate) fn add_outer<L: Lane>(field: &Field<L>, sums: &mut [L], terms: &[L], factors: &[L]) {
    for (sums, &factor) in sums.chunks_exact_mut(terms.len()).zip(factors) {
        add_scaled(field, sums, terms, factor);
    }
}

pub(crate) fn scale_and_double<L: Lane>(
    field: &Field<L>,
    sums: &mut [L],
    (terms, factor): (&[L], L),
    doubled: &[L],
) {
    for (first, mut double) in doubled.iter().copied().enumerate() {
        for at in (first..sums.len()).step_by(doubled.len()) {
            sums[at] = field.add(field.mul(terms[at], factor), double);
            double = field.add(double, double);
        }
    }
}

pub(crate) fn multiply<L: Lane>(field: &Field<L>, products: &mut [L], factors: &[L]) {
    for (product, &factor) in products.iter_mut().zip(factors) {
        *product = field.mul(*product, factor);
    }
}

pub(crate) fn dot<L: Lane>(field: &Field<L>, left: &[L], right: &[L]) -> L {
    // Sixteen products are below 2⁶⁴.
    left.chunks(16).zip(right.chunks(16)).fold(L::ZERO, |sum, (left, right)| {
        let products =
            left.iter().zip(right).map(|(a, b)| u64::from(a.get()).wrapping_mul(b.get().into()));
        field.add(sum, field.reduce(products.fold(0, u64::wrapping_add)))
    })
}

/// Writes the centred `values`, in lines of this `width`, to `rows` that are a `stride` apart.
pub(crate) fn centre<L: Lane>(
    field: &Field<L>,
    (values, width): (&[L], usize),
    (rows, stride): (&mut [L], usize),
) {
    for (row, line) in rows.chunks_exact_mut(stride).zip(values.chunks(width)) {
        for (entry, &value) in row.iter_mut().zip(line) {
            *entry = L::new(field.centred(value) as u32);
        }
    }
}

/// Turns random words into uniform residues at the front of the slice, `centred` or not, and counts
/// them.
pub(crate) fn keep_uniform<L: Lane>(field: &Field<L>, words: &mut [L], centred: bool) -> usize {
    keep_uniform_from(field, words, centred, 0, 0)
}

/// Goes on from word `start`, with `kept` residues in place.
#[inline]
pub(crate) fn keep_uniform_from<L: Lane>(
    field: &Field<L>,
    words: &mut [L],
    centred: bool,
    start: usize,
    mut kept: usize,
) -> usize {
    for position in start..words.len() {
        let product = u64::from(words[position].get()).wrapping_mul(u64::from(field.modulus()));
        let residue = L::new((product >> L::BITS) as u32);
        words[kept] = if centred { L::new(field.centred(residue) as u32) } else { residue };
        // Declassified: whether a word is skipped is independent of every residue that is kept.
        kept += declassified(usize::from(L::new(product as u32) >= field.radix));
    }
    kept
}
