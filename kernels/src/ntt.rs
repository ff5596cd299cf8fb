//! Number-theoretic transforms of many polynomials at once.
//!
//! A *table* has one line for each coefficient or point, and one polynomial in each lane across
//! it. A layer of butterflies is then one multiplier applied to two contiguous runs, so no lane
//! ever moves. Tables are fastest when a line is a multiple of 64 bytes.

use crate::operand::{Butterfly, Step};
use crate::{Error, Field, Lane, dispatch};

/// The subgroup H of order K = 2ᵈ in F_q*, and its cosets.
///
/// With g the least primitive root and ω = g^((q−1)/K), position p of coset c is the point
/// gᶜ·ω^rev(p), where rev reverses d bits. Coset 0 is H.
#[derive(Clone, Debug)]
pub struct Domain<L: Lane> {
    field: Field<L>,
    size: usize,
    generator: L,
    /// The points at the even positions of H, and their inverses.
    roots: [Vec<L>; 2],
}

/// A schedule of butterflies, depth first so that small blocks stay in cache.
#[derive(Clone, Debug)]
pub struct Transform<L: Lane> {
    field: Field<L>,
    size: usize,
    steps: Vec<Step<L>>,
}

impl<L: Lane> Domain<L> {
    /// The subgroup of order `size`, a power of two from 2 that divides q − 1, for a prime q.
    pub fn new(field: Field<L>, size: usize) -> Result<Self, Error> {
        let order = field.modulus() - 1;
        if size < 2 || !size.is_power_of_two() || !(order as usize).is_multiple_of(size) {
            return Err(Error::NoSubgroup(size));
        }
        let generator = least_primitive_root(&field).ok_or(Error::NoSubgroup(size))?;
        let root = field.pow_vartime(generator, order >> size.ilog2());
        let roots = [root, field.invert(root)].map(|root| {
            let mut roots = vec![L::ZERO; size >> 1];
            roots[0] = L::ONE;
            for level in 0..size.ilog2() - 1 {
                let (known, next) = roots[..2 << level].split_at_mut(1 << level);
                field.add_scaled(
                    next,
                    known,
                    field.pow_vartime(root, (size >> (level + 2)) as u32),
                );
            }
            roots
        });
        Ok(Self { field, size, generator, roots })
    }

    /// The value that x^K has all over `coset`.
    pub fn power_on(&self, coset: u32) -> L {
        self.field.pow_vartime(self.field.pow_vartime(self.generator, coset), self.size as u32)
    }

    /// The point at a `position` of a `coset`.
    ///
    /// # Panics
    /// Unless `position` is below K.
    pub fn point(&self, coset: u32, position: usize) -> L {
        let even = self
            .field
            .mul(self.field.pow_vartime(self.generator, coset), self.roots[0][position >> 1]);
        if position & 1 == 0 { even } else { self.field.neg(even) }
    }

    /// From coefficients, lowest first, to the values on `coset`.
    pub fn evaluation(&self, coset: u32) -> Transform<L> {
        self.evaluation_at(coset, &(0..self.size).collect::<Vec<_>>())
    }

    /// Like [`evaluation`](Self::evaluation), but only the lines at `positions` come out right.
    ///
    /// # Panics
    /// Unless `positions` ascend and are below K.
    pub fn evaluation_at(&self, coset: u32, positions: &[usize]) -> Transform<L> {
        assert!(positions.is_sorted() && positions.last() < Some(&self.size), "bad positions");
        let shifts = self.squares(self.field.pow_vartime(self.generator, coset));
        let mut transform = self.transform();
        let mut pending = vec![(0, self.size >> 1, positions)];
        while let Some((start, half, wanted)) = pending.pop() {
            let (low, high) = wanted.split_at(wanted.partition_point(|&p| p < start + half));
            let butterfly = match (low, high) {
                ([], []) => continue,
                (_, []) => Butterfly::Low,
                ([], _) => Butterfly::High,
                _ => Butterfly::Split,
            };
            let level = half.ilog2() as usize;
            let factor = self.field.mul(shifts[level], self.roots[0][start >> (level + 1)]);
            transform.push(butterfly, start, half, factor);
            if half > 1 {
                pending.extend([(start + half, half >> 1, high), (start, half >> 1, low)]);
            }
        }
        transform
    }

    /// From the values on `coset` to coefficients.
    pub fn interpolation(&self, coset: u32) -> Transform<L> {
        let field = &self.field;
        let shifts = self.squares(field.invert(field.pow_vartime(self.generator, coset)));
        let mut transform = self.transform();
        for end in (2..=self.size).step_by(2) {
            for (level, &shift) in shifts.iter().enumerate().take(end.trailing_zeros() as usize) {
                let start = end - (2 << level);
                let factor = field.mul(shift, self.roots[1][start >> (level + 1)]);
                transform.push(Butterfly::Merge, start, 1 << level, factor);
            }
        }
        transform.push(Butterfly::Scale, 0, self.size >> 1, field.invert(L::new(self.size as u32)));
        transform
    }

    fn transform(&self) -> Transform<L> {
        Transform { field: self.field, size: self.size, steps: Vec::with_capacity(self.size) }
    }

    /// x, x², x⁴ and so on, one for each level.
    fn squares(&self, x: L) -> Vec<L> {
        let squares = std::iter::successors(Some(x), |&x| Some(self.field.mul(x, x)));
        squares.take(self.size.ilog2() as usize).collect()
    }
}

impl<L: Lane> Transform<L> {
    fn push(&mut self, butterfly: Butterfly, start: usize, half: usize, factor: L) {
        let montgomery = self.field.mul(factor, self.field.radix);
        self.steps.push(Step {
            butterfly,
            start: start as u32,
            half: half as u32,
            factor,
            montgomery,
        });
    }

    /// Transforms every polynomial of `table` in place.
    ///
    /// # Panics
    /// If `table` is not K lines of equal width.
    pub fn apply(&self, table: &mut [L]) {
        let width = table.len() >> self.size.ilog2();
        assert_eq!(table.len(), width * self.size, "wrong table length");
        dispatch::butterflies(self.field.backend(), &self.field, table, width, &self.steps);
    }

    /// Like [`apply`](Self::apply), from `source` into `table`. An evaluation's first step does
    /// the copying.
    ///
    /// # Panics
    /// Unless both are K lines of the same width.
    pub fn apply_to(&self, source: &[L], table: &mut [L]) {
        let (backend, width) = (self.field.backend(), table.len() >> self.size.ilog2());
        assert!(source.len() == table.len() && table.len() == width * self.size, "wrong length");
        let steps = match self.steps.split_first() {
            Some((first @ Step { butterfly: Butterfly::Split, .. }, rest)) => {
                dispatch::split_into(backend, &self.field, source, table, first);
                rest
            }
            _ => {
                table.copy_from_slice(source);
                &self.steps
            }
        };
        dispatch::butterflies(backend, &self.field, table, width, steps);
    }
}

/// The least g of order q − 1, which exists if q is prime.
fn least_primitive_root<L: Lane>(field: &Field<L>) -> Option<L> {
    let order = field.modulus() - 1;
    let (mut cofactors, mut rest, mut prime) = (Vec::new(), order, 2);
    while rest > 1 {
        if prime * prime > rest {
            prime = rest;
        }
        if rest.is_multiple_of(prime) {
            cofactors.push(order / prime);
            rest /= prime;
        } else {
            prime += 1;
        }
    }
    // No prime below 2³⁰ has its least primitive root anywhere near 1000.
    (2..=order.min(1000)).map(L::new).find(|&g| {
        field.pow_vartime(g, order) == L::ONE
            && cofactors.iter().all(|&e| field.pow_vartime(g, e) != L::ONE)
    })
}
