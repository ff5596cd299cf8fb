//! Element-wise arithmetic and rejection sampling.

use super::modular::Modular;
use crate::scalar::arithmetic as scalar;
use crate::secrecy::declassified;
use crate::simd::Simd;
use crate::{Field, Lane};

#[inline(always)]
pub(crate) fn add<S: Simd, L: Lane>(simd: S, field: &Field<L>, sums: &mut [L], terms: &[L]) {
    let modular = Modular::new(simd, field);
    let mut sums = sums.chunks_exact_mut(S::lanes::<L>());
    let mut terms = terms.chunks_exact(S::lanes::<L>());
    for (sum, term) in (&mut sums).zip(&mut terms) {
        simd.store(sum, modular.add(simd.load(sum), simd.load(term)));
    }
    scalar::add(field, sums.into_remainder(), terms.remainder());
}

#[inline(always)]
pub(crate) fn add_masked<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    sums: &mut [L],
    terms: &[L],
    mask: L,
) {
    let (modular, masks) = (Modular::new(simd, field), simd.splat(mask));
    let mut sums = sums.chunks_exact_mut(S::lanes::<L>());
    let mut terms = terms.chunks_exact(S::lanes::<L>());
    for (sum, term) in (&mut sums).zip(&mut terms) {
        simd.store(sum, modular.add(simd.load(sum), simd.and(simd.load(term), masks)));
    }
    scalar::add_masked(field, sums.into_remainder(), terms.remainder(), mask);
}

#[inline(always)]
pub(crate) fn subtract<S: Simd, L: Lane>(simd: S, field: &Field<L>, sums: &mut [L], terms: &[L]) {
    let modular = Modular::new(simd, field);
    let mut sums = sums.chunks_exact_mut(S::lanes::<L>());
    let mut terms = terms.chunks_exact(S::lanes::<L>());
    for (sum, term) in (&mut sums).zip(&mut terms) {
        simd.store(sum, modular.sub(simd.load(sum), simd.load(term)));
    }
    scalar::subtract(field, sums.into_remainder(), terms.remainder());
}

#[inline(always)]
pub(crate) fn add_scaled<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    sums: &mut [L],
    terms: &[L],
    factor: L,
) {
    let modular = Modular::new(simd, field);
    let negated = modular.factor(field, field.neg(factor));
    let mut sums = sums.chunks_exact_mut(S::lanes::<L>());
    let mut terms = terms.chunks_exact(S::lanes::<L>());
    for (sum, term) in (&mut sums).zip(&mut terms) {
        simd.store(sum, modular.sub(simd.load(sum), modular.mul(simd.load(term), negated)));
    }
    scalar::add_scaled(field, sums.into_remainder(), terms.remainder(), factor);
}

#[inline(always)]
pub(crate) fn add_outer<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    sums: &mut [L],
    terms: &[L],
    factors: &[L],
) {
    let (modular, lanes) = (Modular::new(simd, field), S::lanes::<L>());
    let (minus_radix, whole) =
        (modular.factor(field, field.neg(field.radix)), terms.len() / lanes * lanes);
    for (sums, &factor) in sums.chunks_exact_mut(terms.len()).zip(factors) {
        let negated = modular.prepare(modular.mul(simd.splat(factor), minus_radix));
        for (sum, term) in sums.chunks_exact_mut(lanes).zip(terms.chunks_exact(lanes)) {
            simd.store(sum, modular.sub(simd.load(sum), modular.mul(simd.load(term), negated)));
        }
        if whole < terms.len() {
            scalar::add_scaled(field, &mut sums[whole..], &terms[whole..], factor);
        }
    }
}

#[inline(always)]
pub(crate) fn scale_and_double<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    sums: &mut [L],
    (terms, factor): (&[L], L),
    doubled: &[L],
) {
    let (modular, lanes, len) = (Modular::new(simd, field), S::lanes::<L>(), doubled.len());
    if len < lanes {
        return scalar::scale_and_double(field, sums, (terms, factor), doubled);
    }
    let factor = modular.factor(field, factor);
    for first in (0..len).step_by(lanes) {
        // The last register overlaps the one before it.
        let mut at = first.min(len - lanes);
        let mut double = simd.load(&doubled[at..]);
        while let (Some(sum), Some(term)) =
            (sums.get_mut(at..at + lanes), terms.get(at..at + lanes))
        {
            simd.store(sum, modular.add(modular.mul(simd.load(term), factor), double));
            (double, at) = (modular.add(double, double), at + len);
        }
    }
}

#[inline(always)]
pub(crate) fn multiply<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    products: &mut [L],
    factors: &[L],
) {
    let modular = Modular::new(simd, field);
    let radix = modular.factor(field, field.radix);
    let mut products = products.chunks_exact_mut(S::lanes::<L>());
    let mut factors = factors.chunks_exact(S::lanes::<L>());
    for (product, factor) in (&mut products).zip(&mut factors) {
        let factor = modular.prepare(modular.mul(simd.load(factor), radix));
        simd.store(product, modular.mul(simd.load(product), factor));
    }
    scalar::multiply(field, products.into_remainder(), factors.remainder());
}

#[inline(always)]
pub(crate) fn dot<S: Simd, L: Lane>(simd: S, field: &Field<L>, left: &[L], right: &[L]) -> L {
    let modular = Modular::new(simd, field);
    let mut left = left.chunks_exact(S::lanes::<L>());
    let mut right = right.chunks_exact(S::lanes::<L>());
    // Each product lacks a factor R, which the total gets back.
    let mut sums = simd.zero();
    for (a, b) in (&mut left).zip(&mut right) {
        sums = modular.add(sums, modular.mul(simd.load(a), modular.prepare(simd.load(b))));
    }
    let mut wide = simd.zero();
    for terms in simd.spread::<L>(modular.centre(field, sums), simd.zero()) {
        wide = simd.multiply_add::<L>(wide, terms, simd.splat(L::ONE));
    }
    // At most 2⁵·2¹⁵·2¹⁶ or 2⁴·2²⁹·2³⁰, with every factor strictly smaller.
    let sum = field.reduce_signed(simd.total::<L>(wide).wrapping_mul(field.radix.get().into()));
    match left.remainder() {
        [] => sum,
        rest => field.add(sum, scalar::dot(field, rest, right.remainder())),
    }
}

#[inline(always)]
pub(crate) fn centre<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    (mut values, width): (&[L], usize),
    (rows, stride): (&mut [L], usize),
) {
    let (modular, lanes) = (Modular::new(simd, field), S::lanes::<L>());
    let whole = width.next_multiple_of(lanes);
    let mut rows = rows.chunks_exact_mut(stride);
    // A line's last register reaches into the next line, and lands where no product counts it.
    while let Some((line, row)) = values.get(..whole).and_then(|line| Some((line, rows.next()?))) {
        for (entries, values) in row.chunks_exact_mut(lanes).zip(line.chunks_exact(lanes)) {
            simd.store(entries, modular.centre(field, simd.load(values)));
        }
        values = &values[width..];
    }
    for (row, line) in rows.zip(values.chunks(width)) {
        for (entries, values) in row.chunks_exact_mut(lanes).zip(line.chunks(lanes)) {
            simd.store(entries, modular.centre(field, simd.load_padded(values)));
        }
    }
}

#[inline(always)]
pub(crate) fn keep_uniform<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    words: &mut [L],
    centred: bool,
) -> usize {
    if centred {
        keep::<S, L, true>(simd, field, words)
    } else {
        keep::<S, L, false>(simd, field, words)
    }
}

#[inline(always)]
fn keep<S: Simd, L: Lane, const CENTRED: bool>(
    simd: S,
    field: &Field<L>,
    words: &mut [L],
) -> usize {
    let modular = Modular::new(simd, field);
    let (modulus, threshold) = (modular.modulus, simd.splat(field.radix));
    let (mut start, mut kept) = (0, 0);
    while start + S::lanes::<L>() <= words.len() {
        let word = simd.load(&words[start..]);
        let low = simd.mul_low::<L>(word, modulus);
        // Declassified: whether a word is skipped is independent of every residue that is kept.
        let keep = declassified(simd.equal::<L>(simd.max::<L>(low, threshold), low));
        let residues = simd.mul_high::<L>(word, modulus);
        let residues = if CENTRED { modular.centre(field, residues) } else { residues };
        // SAFETY: kept ≤ start, as a mask has no more bits than lanes, so a register fits there. It
        // overwrites only words that have been read.
        let output = unsafe { words.get_unchecked_mut(kept..kept + S::lanes::<L>()) };
        simd.compress(output, residues, keep);
        kept += keep.count_ones() as usize;
        start += S::lanes::<L>();
    }
    scalar::keep_uniform_from(field, words, CENTRED, start, kept)
}
