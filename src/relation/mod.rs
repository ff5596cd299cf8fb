//! What signatures, openings and denials prove, each stated for both proof systems.

pub(crate) mod opening;
pub(crate) mod signing;
#[cfg(test)]
mod tests;

use fdgs_kernels::{Field, Lane, WideXof};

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

/// The next `len` challenges.
fn draw<L: Lane>(field: &Field<L>, stream: &mut WideXof, len: usize) -> Vec<L> {
    let mut challenges = vec![L::ZERO; len];
    field.sample(stream, &mut challenges);
    challenges
}
