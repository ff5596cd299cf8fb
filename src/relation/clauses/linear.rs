//! The two clauses of a user's statement: a secret's entries are from 0 to a bound, and, in both forms,
//!
//! ```text
//! Σ factor·secret = target
//! ```

use super::*;
use crate::lattice::par_transposed_mul_add;
use crate::relation::linear::{Equation, Factor, System};

/// It has no equation: the secret's bits can spell no value out of range.
pub(in crate::relation) struct Bounded {
    number: usize,
    pub(in crate::relation) secret: Secret,
}

impl Bounded {
    pub(in crate::relation) fn new(
        places: &mut Places,
        number: usize,
        len: usize,
        bound: u32,
    ) -> Self {
        Self { number, secret: places.secret(len, Range::UpTo(bound), Block::binary(len)) }
    }
}

impl<L: Lane> Clause<&System<L>> for Bounded {
    fn assign(&self, _: &&System<L>, known: &Vec<Buffer<L>>, witness: &mut Witness<L>) -> Done {
        witness.set(self.secret, &known[self.number])
    }

    fn constraints<'a>(&'a self, _: &'a &System<L>, _: Sets<'a, L>) -> Weigh<'a, L> {
        Ok(Box::new(|_, _| L::ZERO))
    }
}

pub(in crate::relation) struct Linear {
    number: usize,
    /// The secret of each term.
    secrets: Vec<Secret>,
    rows: Place,
    on_rows: Place,
}

impl Linear {
    pub(in crate::relation) fn new<L: Lane>(
        places: &mut Places,
        number: usize,
        Equation { terms, target }: &Equation<L>,
        secrets: &[Secret],
    ) -> Self {
        for (factor, _) in terms {
            if let Factor::Matrix(matrix) = factor {
                places.matrix(matrix.rows() * matrix.columns(), 1);
            }
        }
        let secrets = terms.iter().map(|&(_, secret)| secrets[secret]).collect();
        Self {
            number,
            secrets,
            rows: places.rows(target.len()),
            on_rows: places.challenges(target.len()),
        }
    }
}

impl<L: Lane> Clause<&System<L>> for Linear {
    fn assign(&self, _: &&System<L>, _: &Vec<Buffer<L>>, _: &mut Witness<L>) -> Done {
        Ok(())
    }

    fn stern<'a>(&'a self, system: &'a &System<L>, u: &mut [L]) -> Rows<'a, L> {
        let (field, Equation { terms, target }) = (&system.field, &system.equations[self.number]);
        u[self.rows].copy_from_slice(target);
        Ok(Box::new(move |inputs, outputs| {
            let mut rows: Vec<_> =
                outputs.iter_mut().map(|output| &mut output[self.rows]).collect();
            for ((factor, _), secret) in terms.iter().zip(&self.secrets) {
                let mut recomposed = Buffer::new(inputs.len() * secret.values.len);
                for (values, input) in recomposed.chunks_exact_mut(secret.values.len).zip(inputs) {
                    secret.add_to(field, input, values);
                }
                factor.mul_add(field, &batch(&recomposed, secret.values.len), &mut rows);
            }
        }))
    }

    fn constraints<'a>(&'a self, system: &'a &System<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (field, Equation { terms, target }) = (&system.field, &system.equations[self.number]);
        let through = terms.iter().map(|(factor, _)| match factor {
            Factor::Scalar(_) => Ok(Vec::new()),
            Factor::Matrix(matrix) => {
                products(sets, (self.on_rows, matrix.columns()), |vectors, sums| {
                    par_transposed_mul_add(field, matrix, vectors, sums);
                    Ok(())
                })
            }
        });
        let through = through.collect::<Result<Vec<_>, _>>()?;
        Ok(Box::new(move |number, weights| {
            let on_rows = &sets[number][self.on_rows];
            for (((factor, _), through), secret) in terms.iter().zip(&through).zip(&self.secrets) {
                match factor {
                    Factor::Scalar(scalar) => {
                        field.add_scaled(&mut weights[secret.values], on_rows, *scalar)
                    }
                    Factor::Matrix(_) => {
                        field.add_to(&mut weights[secret.values], &through[number])
                    }
                }
            }
            field.dot(on_rows, target)
        }))
    }
}
