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
        simd.store(
            sum,
            modular.sub(simd.load(sum), modular.mul(simd.load(term), negated)),
        );
    }
    scalar::add_scaled(field, sums.into_remainder(), terms.remainder(), factor);
}

#[inline(always)]
pub(crate) fn centre<S: Simd, L: Lane>(simd: S, field: &Field<L>, values: &mut [L]) {
    let modular = Modular::new(simd, field);
    let mut values = values.chunks_exact_mut(S::lanes::<L>());
    for value in &mut values {
        simd.store(value, modular.centre(field, simd.load(value)));
    }
    scalar::centre(field, values.into_remainder());
}

#[inline(always)]
pub(crate) fn keep_uniform<S: Simd, L: Lane>(simd: S, field: &Field<L>, words: &mut [L]) -> usize {
    let (modulus, threshold) = (simd.splat(L::new(field.modulus())), simd.splat(field.radix));
    let (mut start, mut kept) = (0, 0);
    while start + S::lanes::<L>() <= words.len() {
        let word = simd.load(&words[start..]);
        let low = simd.mul_low::<L>(word, modulus);
        // Declassified: whether a word is skipped is independent of every residue that is kept.
        let keep = declassified(simd.equal::<L>(simd.max::<L>(low, threshold), low));
        // kept ≤ start, so this overwrites only words that have been read.
        simd.compress(&mut words[kept..], simd.mul_high::<L>(word, modulus), keep);
        kept += keep.count_ones() as usize;
        start += S::lanes::<L>();
    }
    scalar::keep_uniform_from(field, words, start, kept)
}
