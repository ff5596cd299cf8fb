//! The field F′ = F_q\[X\]/(X^σ − X − c), on lists of elements. It serves the slim proof of the
//! `fdgs` crate, and is no part of this one's interface.
//!
//! Multiplying a list by one element is a σ × σ matrix product on its planes, and an inner product
//! is a σ × σ Gram matrix, so both run on the product kernels. Products element by element have a
//! kernel of their own.

mod elements;
mod irreducible;

pub use elements::Elements;

use crate::operand::MAX_DEGREE;
use crate::{Buffer, Field, Lane, Matrix, WideXof, dispatch};

/// Lists that are shorter than this are not worth laying out as a matrix for an inner product.
const SHORT: usize = 128;

/// The field of q^σ elements.
#[derive(Clone, Copy, Debug)]
pub struct Extension<L: Lane> {
    field: Field<L>,
    degree: usize,
    /// c.
    constant: L,
}

impl<L: Lane> Extension<L> {
    /// The greatest σ.
    pub const MAX_DEGREE: usize = MAX_DEGREE;

    /// The extension of this `degree`, from 2, with the least c that makes it a field. For a prime
    /// q, about one c in σ does.
    pub fn new(field: Field<L>, degree: usize) -> Option<Self> {
        let constants = (1..field.modulus()).take_while(|_| (2..=MAX_DEGREE).contains(&degree));
        constants.map(|c| Self { field, degree, constant: L::new(c) }).find(Self::is_field)
    }

    /// F_q.
    pub fn field(&self) -> &Field<L> {
        &self.field
    }

    /// σ.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// c.
    pub fn constant(&self) -> L {
        self.constant
    }

    /// `count` zeros.
    pub fn zeros(&self, count: usize) -> Elements<L> {
        Elements::zeros(self.degree, count)
    }

    /// A residue as an element.
    pub fn lift(&self, residue: L) -> Elements<L> {
        let mut element = self.zeros(1);
        element[0] = residue;
        element
    }

    /// `count` uniform elements, drawn plane by plane.
    pub fn sample(&self, stream: &mut WideXof, count: usize) -> Elements<L> {
        let mut list = self.zeros(count);
        self.field.sample(stream, &mut list);
        list
    }

    /// Adds `terms` to `sums`.
    pub fn add(&self, sums: &mut Elements<L>, terms: &Elements<L>) {
        self.field.add_to(sums, terms);
    }

    /// Subtracts `terms` from `sums`.
    pub fn sub(&self, sums: &mut Elements<L>, terms: &Elements<L>) {
        self.field.sub_from(sums, terms);
    }

    /// The products of the elements in the same places. A list times itself takes half the time.
    pub fn product(&self, left: &Elements<L>, right: &Elements<L>) -> Elements<L> {
        self.check(left, right);
        let (Self { field, degree, constant }, mut products) = (self, left.clone());
        let factors = (!std::ptr::eq(left, right)).then_some(&right[..]);
        dispatch::multiply_planes(
            field.backend(),
            field,
            *degree,
            *constant,
            &mut products,
            factors,
        );
        products
    }

    /// Adds one element, `factor`, times `terms` to `sums`.
    pub fn add_scaled(&self, sums: &mut Elements<L>, terms: &Elements<L>, factor: &Elements<L>) {
        self.check(sums, terms);
        if terms.count() == 1 {
            self.add(sums, &self.product(terms, factor));
        } else {
            let multiples = self.multiples(factor);
            let (vectors, mut sums): (Vec<_>, Vec<_>) =
                multiples.planes().zip(sums.planes_mut()).unzip();
            self.matrix(terms).transposed_mul_add(&vectors, &mut sums);
        }
    }

    /// One element, `factor`, times `terms`.
    pub fn scaled(&self, terms: &Elements<L>, factor: &Elements<L>) -> Elements<L> {
        let mut products = self.zeros(terms.count());
        self.add_scaled(&mut products, terms, factor);
        products
    }

    /// The inner product.
    pub fn dot(&self, left: &Elements<L>, right: &Elements<L>) -> Elements<L> {
        self.check(left, right);
        let mut sum = self.zeros(1);
        if left.count() < SHORT {
            for (sum, plane) in sum.iter_mut().zip(self.product(left, right).planes()) {
                let total =
                    plane.iter().fold(0u64, |all, term| all.wrapping_add(term.get().into()));
                *sum = self.field.reduce(total);
            }
        } else {
            let mut gram = self.zeros(self.degree);
            let (vectors, mut sums): (Vec<_>, Vec<_>) =
                right.planes().zip(gram.planes_mut()).unzip();
            self.matrix(left).mul_add(&vectors, &mut sums);
            sum = self.assemble(&gram);
        }
        sum
    }

    /// Σ Xʲ·(element j), for a list of σ: the element with these "coordinates".
    pub fn assemble(&self, coordinates: &Elements<L>) -> Elements<L> {
        assert_eq!(coordinates.len(), self.degree * self.degree, "wrong shape");
        self.assemble_lists(1, coordinates.planes())
    }

    /// Σ Xʲ·(list j), for the planes of σ `lists` of `count` elements.
    pub fn assemble_lists<'a>(
        &self,
        count: usize,
        lists: impl Iterator<Item = &'a [L]>,
    ) -> Elements<L> {
        let (field, len) = (&self.field, self.degree * count);
        let mut wide = Buffer::<L>::new(2 * len - count);
        lists
            .enumerate()
            .for_each(|(power, list)| field.add_to(&mut wide[power * count..][..len], list));
        // X^σ = X + c.
        let (low, high) = wide.split_at_mut(len);
        field.add_to(&mut low[count..], high);
        field.add_scaled(&mut low[..high.len()], high, self.constant);
        Elements::from_planes(low.chunks_exact(count))
    }

    /// Each element of `list` in turn, times 1, X, …, X^(σ−1). For one element, its planes are the
    /// rows of the matrix that multiplies by it.
    pub fn multiples(&self, list: &Elements<L>) -> Elements<L> {
        let (Self { field, degree, constant }, count) = (*self, list.count());
        let (mut multiples, mut window) = (self.zeros(count * degree), Buffer::new(2 * degree));
        for element in 0..count {
            for (own, plane) in window[degree..].iter_mut().zip(list.planes()) {
                *own = plane[element];
            }
            // Multiplying by X slides the window down by one, and X^σ = X + c.
            for (power, start) in (1..=degree).rev().enumerate() {
                for (plane, &value) in multiples.planes_mut().zip(&window[start..]) {
                    plane[element * degree + power] = value;
                }
                let top = window[start + degree - 1];
                window[start] = field.add(window[start], top);
                window[start - 1] = field.mul(top, constant);
            }
        }
        multiples
    }

    fn check(&self, left: &Elements<L>, right: &Elements<L>) {
        assert!(
            left.len() == right.len()
                && [left, right].map(|list| list.count() * self.degree) == [left.len(); 2],
            "shapes differ"
        );
    }

    /// The planes of `list`, as the rows of a matrix.
    fn matrix(&self, list: &Elements<L>) -> Matrix<L> {
        Matrix::secret(self.field, list.count(), list).unwrap_or_else(|refusal| refusal.abort())
    }
}
