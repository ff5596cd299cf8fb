//! F′ by the schoolbook, one element at a time.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// An element of F_q\[X\]/(X^σ − X − c), for σ up to 8.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Element {
    pub(super) coordinates: [u64; 8],
    pub(super) modulus: u64,
    pub(super) degree: usize,
    pub(super) constant: u64,
}

impl Element {
    /// The element of the same field with these `coordinates`.
    pub(super) fn with(self, coordinates: impl IntoIterator<Item = impl Into<u64>>) -> Self {
        let mut element = Self { coordinates: [0; 8], ..self };
        let own = element.coordinates[..self.degree].iter_mut();
        own.zip(coordinates).for_each(|(own, value)| *own = value.into() % self.modulus);
        element
    }

    pub(super) fn lift(self, residue: impl Into<u64>) -> Self {
        self.with([residue])
    }

    /// Xʲ.
    pub(super) fn basis(self, j: usize) -> Self {
        self.with((0..=j).map(|power| power == j))
    }

    pub(super) fn pow(self, exponent: u128) -> Self {
        (0..u128::BITS - exponent.leading_zeros()).rev().fold(self.lift(1u8), |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    pub(super) fn invert(self) -> Self {
        self.pow(u128::from(self.modulus).pow(self.degree as u32) - 2)
    }
}

impl Add for Element {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.with((0..8).map(|j| self.coordinates[j] + other.coordinates[j]))
    }
}

impl Sub for Element {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.with((0..8).map(|j| self.coordinates[j] + self.modulus - other.coordinates[j]))
    }
}

impl Mul for Element {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (mut wide, degree) = ([0; 16], self.degree);
        for i in 0..degree {
            (0..degree).for_each(|j| wide[i + j] += self.coordinates[i] * other.coordinates[j]);
        }
        for power in degree..2 * degree - 1 {
            wide[power - degree + 1] += wide[power];
            wide[power - degree] += wide[power] * self.constant;
        }
        self.with(wide)
    }
}

impl Sum for Element {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap()
    }
}

pub(super) fn dot(left: &[Element], right: &[Element]) -> Element {
    assert_eq!(left.len(), right.len());
    left.iter().zip(right).map(|(&a, &b)| a * b).sum()
}

/// eq(a, b), for two points.
pub(super) fn eq(a: &[Element], b: &[Element]) -> Element {
    let one = a[0].lift(1u8);
    a.iter().zip(b).fold(one, |all, (&a, &b)| all * (a * b + (one - a) * (one - b)))
}

/// A table on the cube, with its first variable, the highest bit, set to `x`.
pub(super) fn fold(table: &[Element], x: Element) -> Vec<Element> {
    let (low, high) = table.split_at(table.len() / 2);
    low.iter().zip(high).map(|(&low, &high)| low + x * (high - low)).collect()
}

/// The coefficients of the polynomial with these `values` at 0, 1, 2 and so on, by Lagrange.
pub(super) fn coefficients(values: &[Element]) -> Vec<Element> {
    let node = |i: usize| values[0].lift(i as u64);
    let mut sum = vec![node(0); values.len()];
    for (i, &value) in values.iter().enumerate() {
        let (mut term, mut divisor) = (vec![value], node(1));
        for j in (0..values.len()).filter(|&j| j != i) {
            term.insert(0, node(0));
            (0..term.len() - 1).for_each(|k| term[k] = term[k] - node(j) * term[k + 1]);
            divisor = divisor * (node(i) - node(j));
        }
        let inverse = divisor.pow((divisor.modulus - 2).into());
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum = *sum + term * inverse);
    }
    sum
}
