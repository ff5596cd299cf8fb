//! Ben-Or's test: a polynomial of degree σ is irreducible unless, for some i ≤ σ/2, it has a factor
//! in common with X^(qⁱ) − X, which is the product of the irreducibles whose degree divides i.

use super::{Elements, Extension};
use crate::{Field, Lane};

impl<L: Lane> Extension<L> {
    /// Whether X^σ − X − c is irreducible, so that this ring is a field. All of it is public.
    pub(super) fn is_field(&self) -> bool {
        let (field, degree) = (&self.field, self.degree);
        let mut modulus = vec![L::ZERO; degree + 1];
        (modulus[0], modulus[1]) = (field.neg(self.constant), field.neg(L::ONE));
        modulus[degree] = L::ONE;

        let mut power = self.zeros(1);
        power[1] = L::ONE;
        (1..=degree / 2).all(|_| {
            power = self.frobenius(&power);
            let mut difference = power.to_vec();
            difference[1] = field.sub(difference[1], L::ONE);
            are_coprime(field, modulus.clone(), difference)
        })
    }

    /// `element` to the power q.
    fn frobenius(&self, element: &Elements<L>) -> Elements<L> {
        let q = self.field.modulus();
        (0..q.ilog2()).rev().fold(element.clone(), |power, bit| {
            let square = self.product(&power, &power);
            if q >> bit & 1 == 1 { self.product(&square, element) } else { square }
        })
    }
}

/// Euclid's algorithm on coefficients, lowest first. It scales where it would otherwise divide.
fn are_coprime<L: Lane>(field: &Field<L>, mut a: Vec<L>, mut b: Vec<L>) -> bool {
    loop {
        while b.pop_if(|top| *top == L::ZERO).is_some() {}
        let Some(&lead) = b.last() else { return a.len() == 1 };
        while let Some(shift) = a.len().checked_sub(b.len()) {
            let top = a[a.len() - 1];
            a.iter_mut().for_each(|value| *value = field.mul(*value, lead));
            field.add_scaled(&mut a[shift..], &b, field.neg(top));
            a.pop();
        }
        (a, b) = (b, a);
    }
}
