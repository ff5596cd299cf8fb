//! What signatures, openings and denials prove, each stated twice: for Stern, and as constraints
//! for the other proof systems.

pub(crate) mod opening;
pub(crate) mod range;
pub(crate) mod signing;
#[cfg(test)]
mod tests;

use fdgs_kernels::{Field, Lane, WideXof};

use crate::ground::secret::sum;

/// Splits the first `len` values off `values`.
fn take<'a, T>(values: &mut &'a [T], len: usize) -> &'a [T] {
    let (head, tail) = values.split_at(len);
    *values = tail;
    head
}

/// Splits the first `len` values off `values`.
fn take_mut<'a, T>(values: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (head, tail) = std::mem::take(values).split_at_mut(len);
    *values = tail;
    head
}

/// The sum of `values`.
fn total<L: Lane>(field: &Field<L>, values: &[L]) -> L {
    field.reduce(sum(values))
}

/// The next `len` challenges.
fn draw<L: Lane>(field: &Field<L>, stream: &mut WideXof, len: usize) -> Vec<L> {
    let mut challenges = vec![L::ZERO; len];
    field.sample(stream, &mut challenges);
    challenges
}
