//! Public matrices, and their products with batches of vectors.

use std::ops::Range;

use crate::buffer::LINE;
use crate::memory::Exhausted;
use crate::{Buffer, Field, Lane, Panel, WideXof, dispatch};

/// A public matrix mod q. The vectors that it multiplies may be secret.
///
/// Both products take a batch, so that each entry is fetched once for many vectors.
#[derive(Clone, Debug)]
pub struct Matrix<L: Lane> {
    field: Field<L>,
    rows: usize,
    columns: usize,
    /// The row length in memory: whole cache lines.
    stride: usize,
    /// Entries in (−q/2, q/2), in two's complement, and one spare row, so that rows can be paired.
    entries: Buffer<L>,
}

/// Some consecutive rows of a [`Matrix`], to share their drawing among threads.
#[derive(Debug)]
pub struct PanelMut<'a, L: Lane> {
    field: &'a Field<L>,
    columns: usize,
    stride: usize,
    entries: &'a mut [L],
}

impl<L: Lane> Matrix<L> {
    /// The matrix of zeros.
    pub fn zeros(field: Field<L>, rows: usize, columns: usize) -> Self {
        Self::try_zeros(field, rows, columns).unwrap_or_else(|refusal| refusal.abort())
    }

    /// Like [`zeros`](Self::zeros), where memory may run out.
    #[doc(hidden)]
    pub fn try_zeros(field: Field<L>, rows: usize, columns: usize) -> Result<Self, Exhausted> {
        Self::stored(field, rows, columns, Buffer::try_public)
    }

    /// A copy of a `table` with lines of this `width`, which is wiped on drop and so may be secret.
    #[doc(hidden)]
    pub fn secret(field: Field<L>, width: usize, table: &[L]) -> Result<Self, Exhausted> {
        let mut matrix =
            Self::stored(field, table.chunks_exact(width).len(), width, Buffer::try_new)?;
        matrix.whole().write(table);
        Ok(matrix)
    }

    fn stored(
        field: Field<L>,
        rows: usize,
        columns: usize,
        allocate: fn(usize) -> Result<Buffer<L>, Exhausted>,
    ) -> Result<Self, Exhausted> {
        let stride = columns.max(1).next_multiple_of(LINE / size_of::<L>());
        let entries = allocate(rows.saturating_add(1).saturating_mul(stride))?;
        Ok(Self { field, rows, columns, stride, entries })
    }

    /// The matrix whose rows `fill` writes, in order, given each row's number.
    pub fn from_rows(
        field: Field<L>,
        rows: usize,
        columns: usize,
        fill: impl FnMut(usize, &mut [L]),
    ) -> Self {
        Self::zeros(field, rows, columns).filled(fill)
    }

    /// This matrix with the rows that `fill` writes, as in [`from_rows`](Self::from_rows).
    #[doc(hidden)]
    pub fn filled(mut self, mut fill: impl FnMut(usize, &mut [L])) -> Self {
        let mut row = vec![L::ZERO; self.columns];
        for (number, mut panel) in self.panels_mut(1).enumerate() {
            row.fill(L::ZERO);
            fill(number, &mut row);
            panel.write(&row);
        }
        self
    }

    /// All rows, to write them.
    #[doc(hidden)]
    pub fn whole(&mut self) -> PanelMut<'_, L> {
        let entries = &mut self.entries[..self.rows * self.stride];
        PanelMut { field: &self.field, columns: self.columns, stride: self.stride, entries }
    }

    /// A uniform matrix, drawn row by row as by [`Field::sample`].
    pub fn uniform(field: Field<L>, rows: usize, columns: usize, xof: &mut WideXof) -> Self {
        Self::from_rows(field, rows, columns, |_, row| field.sample(xof, row))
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
        let entries = &self.panel(number..number + 1).entries[..self.columns];
        entries.iter().map(|entry| self.field.lift(entry.signed() as u32))
    }

    /// The given `rows`.
    ///
    /// # Panics
    /// If they reach past the last.
    pub fn panel(&self, rows: Range<usize>) -> Panel<'_, L> {
        assert!(rows.start <= rows.end && rows.end <= self.rows, "no such rows");
        let entries = &self.entries[rows.start * self.stride..]
            [..rows.len().next_multiple_of(2) * self.stride];
        Panel {
            field: &self.field,
            rows: rows.len(),
            columns: self.columns,
            stride: self.stride,
            entries,
        }
    }

    /// All rows, `height` at a time.
    ///
    /// # Panics
    /// If `height` is 0.
    pub fn panels_mut(&mut self, height: usize) -> impl Iterator<Item = PanelMut<'_, L>> {
        let (field, columns, stride) = (&self.field, self.columns, self.stride);
        let panels = self.entries[..self.rows * stride].chunks_mut(height.saturating_mul(stride));
        panels.map(move |entries| PanelMut { field, columns, stride, entries })
    }

    /// Adds M·v to the sum that goes with each vector v.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.panel(0..self.rows).mul_add(vectors, sums);
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.panel(0..self.rows).transposed_mul_add(vectors, sums);
    }
}

impl<L: Lane> Panel<'_, L> {
    /// [`Matrix::mul_add`] for these rows.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        check_shapes(vectors, self.columns, sums, self.rows);
        dispatch::mul_add(self.field.backend(), self, vectors, sums);
    }

    /// [`Matrix::transposed_mul_add`] for these rows.
    ///
    /// # Panics
    /// If the shapes do not fit.
    pub fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        check_shapes(vectors, self.rows, sums, self.columns);
        dispatch::transposed_mul_add(self.field.backend(), self, vectors, sums);
    }
}

impl<L: Lane> PanelMut<'_, L> {
    /// Draws these rows, one by one, as by [`Field::sample`].
    pub fn sample(&mut self, xof: &mut WideXof) {
        if self.columns == self.stride {
            // Rows with no padding between them are drawn faster in one run.
            return self.field.sample_as(xof, self.entries, true);
        }
        for row in self.entries.chunks_exact_mut(self.stride) {
            self.field.sample_as(xof, &mut row[..self.columns], true);
        }
    }

    /// Writes `values` into these rows, one row after another, as far as both reach. If they end
    /// early, the entries after them must be zeros already.
    #[doc(hidden)]
    pub fn write(&mut self, values: &[L]) {
        let (values, rows) = ((values, self.columns.max(1)), (&mut *self.entries, self.stride));
        dispatch::centre(self.field.backend(), self.field, values, rows);
    }
}

fn check_shapes<L>(vectors: &[&[L]], inputs: usize, sums: &[&mut [L]], outputs: usize) {
    assert_eq!(vectors.len(), sums.len(), "each vector needs one sum");
    assert!(vectors.iter().all(|vector| vector.len() == inputs), "wrong vector length");
    assert!(sums.iter().all(|sum| sum.len() == outputs), "wrong sum length");
}
