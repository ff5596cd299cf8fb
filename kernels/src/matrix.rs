//! Public matrices, and their products with batches of vectors.

use crate::buffer::LINE;
use crate::{Buffer, Field, Lane, WideXof, dispatch};

/// A public matrix mod q. The vectors that it multiplies may be secret.
///
/// Both products take a batch, so that each entry is fetched once for many vectors. They are
/// fastest when the matrix fits the second-level cache; cut a larger one into panels of rows.
#[derive(Clone, Debug)]
pub struct Matrix<L: Lane> {
    pub(crate) field: Field<L>,
    rows: usize,
    columns: usize,
    /// The row length in memory: whole cache lines.
    pub(crate) stride: usize,
    /// Entries in (−q/2, q/2), in two's complement, padded with zeros to an even number of rows.
    pub(crate) entries: Buffer<L>,
}

impl<L: Lane> Matrix<L> {
    /// The matrix whose rows `fill` writes, in order, given each row's number.
    pub fn from_rows(
        field: Field<L>,
        rows: usize,
        columns: usize,
        fill: impl FnMut(usize, &mut [L]),
    ) -> Self {
        let stride = columns.max(1).next_multiple_of(LINE / size_of::<L>());
        let entries = Buffer::public(rows.next_multiple_of(2) * stride);
        let mut matrix = Self { field, rows, columns, stride, entries };
        matrix.refill(fill);
        matrix
    }

    /// A uniform matrix, drawn row by row as by [`Field::sample`].
    pub fn uniform(field: Field<L>, rows: usize, columns: usize, xof: &mut WideXof) -> Self {
        Self::from_rows(field, rows, columns, |_, row| field.sample(xof, row))
    }

    /// Draws new entries in place, as [`uniform`](Self::uniform) would.
    pub fn resample(&mut self, xof: &mut WideXof) {
        let field = self.field;
        self.refill(|_, row| field.sample(xof, row));
    }

    fn refill(&mut self, mut fill: impl FnMut(usize, &mut [L])) {
        let rows = self.entries.chunks_exact_mut(self.stride).take(self.rows);
        for (number, row) in rows.enumerate() {
            fill(number, &mut row[..self.columns]);
            dispatch::centre(self.field.backend(), &self.field, row);
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The residues in row `number`.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, number: usize) -> impl Iterator<Item = L> {
        assert!(number < self.rows, "no such row");
        let entries = &self.entries[number * self.stride..][..self.columns];
        entries.iter().map(|entry| self.field.lift(entry.signed() as u32))
    }

    /// Adds M·v to the sum that goes with each vector v.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        check_shapes(vectors, self.columns, sums, self.rows);
        dispatch::mul_add(self.field.backend(), self, vectors, sums);
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        check_shapes(vectors, self.rows, sums, self.columns);
        dispatch::transposed_mul_add(self.field.backend(), self, vectors, sums);
    }

    /// How many products of two centred residues an `i64` can hold: at least 32.
    pub(crate) fn wide_terms(&self) -> usize {
        let largest = u64::from(self.field.modulus() / 2).pow(2);
        (i64::MAX as u64 / largest).min(1 << 30) as usize
    }
}

fn check_shapes<L>(vectors: &[&[L]], inputs: usize, sums: &[&mut [L]], outputs: usize) {
    assert_eq!(vectors.len(), sums.len(), "each vector needs one sum");
    assert!(vectors.iter().all(|vector| vector.len() == inputs), "wrong vector length");
    assert!(sums.iter().all(|sum| sum.len() == outputs), "wrong sum length");
}
