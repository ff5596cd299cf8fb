//! What a user's [`Statement`](crate::Statement) proves: "I know vectors with entries from 0 to
//! their bounds that satisfy these linear equations."

use fdgs_kernels::{Buffer, Field, Lane, Matrix};

use super::clause::{Clauses, Conjunction, Instance};
use super::clauses::{Bounded, Linear};
use super::places::Places;

/// The public side.
pub(crate) struct System<L: Lane> {
    pub(crate) field: Field<L>,
    /// The length of each secret, and the bound on its entries, which is at least 1.
    pub(crate) secrets: Vec<(usize, u32)>,
    pub(crate) equations: Vec<Equation<L>>,
}

/// Σ factor·secret = target.
pub(crate) struct Equation<L: Lane> {
    /// Each factor, with the number of its secret.
    pub(crate) terms: Vec<(Factor<L>, usize)>,
    pub(crate) target: Vec<L>,
}

pub(crate) enum Factor<L: Lane> {
    Scalar(L),
    Matrix(Matrix<L>),
}

impl<L: Lane> Factor<L> {
    /// Adds this factor times each of `vectors` to the sum that goes with it.
    pub(crate) fn mul_add(&self, field: &Field<L>, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        match self {
            Self::Matrix(matrix) => matrix.mul_add(vectors, sums),
            Self::Scalar(scalar) => {
                sums.iter_mut()
                    .zip(vectors)
                    .for_each(|(sum, it)| field.add_scaled(sum, it, *scalar));
            }
        }
    }
}

impl<L: Lane> System<L> {
    pub(crate) fn relation(&self) -> Conjunction<&Self> {
        Conjunction::new(self, |places| self.clauses(places))
    }

    fn clauses<'a>(&self, places: &mut Places) -> Clauses<&'a Self> {
        let (mut clauses, mut secrets): (Clauses<_>, _) = (Vec::new(), Vec::new());
        for (number, &(len, bound)) in self.secrets.iter().enumerate() {
            let bounded = Bounded::new(places, number, len, bound);
            secrets.push(bounded.secret);
            clauses.push(Box::new(bounded));
        }
        for (number, equation) in self.equations.iter().enumerate() {
            clauses.push(Box::new(Linear::new(places, number, equation, &secrets)));
        }
        clauses
    }
}

impl<L: Lane> Instance for &System<L> {
    type Lane = L;
    /// The entries of each secret.
    type Known = Vec<Buffer<L>>;

    fn field(&self) -> Field<L> {
        self.field
    }
}
