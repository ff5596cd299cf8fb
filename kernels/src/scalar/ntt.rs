//! Butterflies.

use crate::operand::{Butterfly, Step};
use crate::{Field, Lane};

pub(crate) fn butterflies<L: Lane>(
    field: &Field<L>,
    table: &mut [L],
    width: usize,
    steps: &[Step<L>],
) {
    for step in steps {
        let (low, high) = halves(table, width, step);
        butterfly(field, low, high, step);
    }
}

#[inline(always)]
pub(crate) fn halves<'a, L>(
    table: &'a mut [L],
    width: usize,
    step: &Step<L>,
) -> (&'a mut [L], &'a mut [L]) {
    let half = step.half as usize * width;
    table[step.start as usize * width..][..2 * half].split_at_mut(half)
}

pub(crate) fn butterfly<L: Lane>(field: &Field<L>, low: &mut [L], high: &mut [L], step: &Step<L>) {
    let times = |value: L| field.mul(value, step.factor);
    for (a, b) in low.iter_mut().zip(high) {
        match step.butterfly {
            Butterfly::Split => (*a, *b) = (field.add(*a, times(*b)), field.sub(*a, times(*b))),
            Butterfly::Low => *a = field.add(*a, times(*b)),
            Butterfly::High => *b = field.sub(*a, times(*b)),
            Butterfly::Merge => (*a, *b) = (field.add(*a, *b), times(field.sub(*a, *b))),
            Butterfly::Scale => (*a, *b) = (times(*a), times(*b)),
        }
    }
}

pub(crate) fn split_into<L: Lane>(field: &Field<L>, source: &[L], table: &mut [L], step: &Step<L>) {
    table.copy_from_slice(source);
    let (low, high) = table.split_at_mut(source.len() / 2);
    butterfly(field, low, high, step);
}
