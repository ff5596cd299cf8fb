//! Butterflies.

use super::modular::Modular;
use crate::operand::{Butterfly, Step};
use crate::scalar::ntt as scalar;
use crate::simd::Simd;
use crate::{Field, Lane};

#[inline(always)]
pub(crate) fn butterflies<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    table: &mut [L],
    width: usize,
    steps: &[Step<L>],
) {
    let modular = Modular::new(simd, field);
    for step in steps {
        let factor = modular.prepare(simd.splat(step.montgomery));
        let (low, high) = scalar::halves(table, width, step);
        let mut low = low.chunks_exact_mut(S::lanes::<L>());
        let mut high = high.chunks_exact_mut(S::lanes::<L>());
        let pairs = (&mut low).zip(&mut high);
        match step.butterfly {
            Butterfly::Split => {
                for (low, high) in pairs {
                    let (a, term) = (simd.load(low), modular.mul(simd.load(high), factor));
                    simd.store(low, modular.add(a, term));
                    simd.store(high, modular.sub(a, term));
                }
            }
            Butterfly::Low => {
                for (low, high) in pairs {
                    simd.store(
                        low,
                        modular.add(simd.load(low), modular.mul(simd.load(high), factor)),
                    );
                }
            }
            Butterfly::High => {
                for (low, high) in pairs {
                    simd.store(
                        high,
                        modular.sub(simd.load(low), modular.mul(simd.load(high), factor)),
                    );
                }
            }
            Butterfly::Merge => {
                for (low, high) in pairs {
                    let (a, b) = (simd.load(low), simd.load(high));
                    simd.store(low, modular.add(a, b));
                    simd.store(high, modular.mul(modular.sub(a, b), factor));
                }
            }
            Butterfly::Scale => {
                for (low, high) in pairs {
                    simd.store(low, modular.mul(simd.load(low), factor));
                    simd.store(high, modular.mul(simd.load(high), factor));
                }
            }
        }
        let rest = low.into_remainder();
        if !rest.is_empty() {
            scalar::butterfly(field, rest, high.into_remainder(), step);
        }
    }
}

/// A split of the whole of `source`, written to `table`.
#[inline(always)]
pub(crate) fn split_into<S: Simd, L: Lane>(
    simd: S,
    field: &Field<L>,
    source: &[L],
    table: &mut [L],
    step: &Step<L>,
) {
    let (modular, lanes, half) = (Modular::new(simd, field), S::lanes::<L>(), source.len() / 2);
    let factor = modular.prepare(simd.splat(step.montgomery));
    let ((first, second), (low, high)) = (source.split_at(half), table.split_at_mut(half));
    let inputs = first.chunks_exact(lanes).zip(second.chunks_exact(lanes));
    for ((a, b), (low, high)) in
        inputs.zip(low.chunks_exact_mut(lanes).zip(high.chunks_exact_mut(lanes)))
    {
        let (a, term) = (simd.load(a), modular.mul(simd.load(b), factor));
        simd.store(low, modular.add(a, term));
        simd.store(high, modular.sub(a, term));
    }
    let rest = half - half % lanes;
    low[rest..].copy_from_slice(&first[rest..]);
    high[rest..].copy_from_slice(&second[rest..]);
    scalar::butterfly(field, &mut low[rest..], &mut high[rest..], step);
}
