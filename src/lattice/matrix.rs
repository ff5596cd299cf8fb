//! Uniform matrices that come from a public seed, so that nobody can choose them.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fdgs_kernels::{Buffer, Field, Lane, Matrix, PanelMut};

use super::batch_mut;
use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::pool::Pool;
use crate::ground::{jobs, threads};

/// The columns that are drawn from one stream. It is part of the format.
const PANEL: usize = 256;

/// Matrices with fewer entries are not worth waking other threads for.
const SMALL: usize = 1 << 18;

/// A wide matrix, expanded on first use. It is stored transposed.
#[derive(Debug)]
pub(crate) struct SeededMatrix<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    label: &'static str,
    seed: Vec<u8>,
    rows: usize,
    columns: usize,
    transpose: OnceLock<Matrix<L>>,
    streamed: AtomicBool,
}

/// A [`SeededMatrix`] that is in memory, so that its products cannot fail.
#[derive(Clone, Copy)]
pub(crate) struct Expanded<'a, L: Lane>(&'a Matrix<L>);

impl<L: Lane> Expanded<'_, L> {
    /// The residues in column `number`.
    pub(super) fn column(&self, number: usize) -> impl Iterator<Item = L> {
        self.0.row(number)
    }

    /// Adds M·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.0.transposed_mul_add(vectors, sums);
    }

    /// [`mul_add`](Self::mul_add) with only the first so many `columns` of M.
    pub(super) fn leading_mul_add(&self, columns: usize, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.0.panel(0..columns).transposed_mul_add(vectors, sums);
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.0.mul_add(vectors, sums);
    }
}

impl<L: Lane> SeededMatrix<L> {
    pub(crate) fn new(
        field: Field<L>,
        hashes: Hashes,
        label: &'static str,
        seed: &[u8],
        (rows, columns): (usize, usize),
    ) -> Self {
        let (transpose, streamed) = Default::default();
        Self { field, hashes, label, seed: seed.to_vec(), rows, columns, transpose, streamed }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// Expands the matrix on all threads, unless that has been done. Call it before handing out
    /// jobs that use the matrix, or each of them may expand a copy.
    pub(crate) fn expand(&self) -> Result<Expanded<'_, L>, Error> {
        self.transpose().map(Expanded)
    }

    fn transpose(&self) -> Result<&Matrix<L>, Error> {
        if let Some(transpose) = self.transpose.get() {
            return Ok(transpose);
        }
        // Not under the lock: a thread that waits for its panels takes up other jobs meanwhile,
        // and one of those may want this very matrix.
        let mut transpose = Matrix::try_zeros(self.field, self.columns, self.rows)?;
        let mut panels: Vec<_> = transpose.panels_mut(PANEL).enumerate().collect();
        jobs::map(panels.chunks_mut((SMALL / (PANEL * self.rows)).max(1)), |share| {
            share.iter_mut().for_each(|(number, panel)| self.expand_panel(*number, panel));
        });
        Ok(self.transpose.get_or_init(|| transpose))
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    fn expand_panel(&self, number: usize, panel: &mut PanelMut<'_, L>) {
        let number = (number as u32).to_le_bytes();
        panel.sample(&mut self.hashes.stream(self.label, &[&self.seed, &number]));
    }

    /// Adds M·v to the sum that goes with each vector v, on all threads.
    pub(crate) fn par_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) -> Result<(), Error> {
        par_transposed_mul_add(&self.field, self.transpose()?, vectors, sums);
        Ok(())
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v, on all threads.
    ///
    /// A process that checks one short signature needs B just once, and touching fresh memory
    /// costs about as much as drawing it. So the first call stores nothing.
    pub(crate) fn par_transposed_mul_add(
        &self,
        vectors: &[&[L]],
        sums: &mut [&mut [L]],
    ) -> Result<(), Error> {
        if self.transpose.get().is_some() || self.streamed.swap(true, Ordering::Relaxed) {
            let transpose = self.transpose()?;
            jobs::map(self.split(sums, share(transpose)), |(columns, mut parts)| {
                transpose.panel(columns).mul_add(vectors, &mut parts);
            });
            return Ok(());
        }
        let spares = Pool::<Option<Matrix<L>>>::default();
        let panels = self.split(sums, PANEL).into_iter().enumerate();
        jobs::try_map(panels, |(number, (columns, mut parts))| {
            let fresh = || Matrix::try_zeros(self.field, PANEL, self.rows);
            let mut spare = spares.take().map_or_else(fresh, Ok)?;
            spare
                .panels_mut(columns.len())
                .take(1)
                .for_each(|mut panel| self.expand_panel(number, &mut panel));
            spare.panel(0..columns.len()).mul_add(vectors, &mut parts);
            spares.give(Some(spare));
            Ok(())
        })
        .map(drop)
    }

    /// Each run of `width` columns, with its part of every one of `sums`.
    fn split<'a>(
        &self,
        sums: &'a mut [&mut [L]],
        width: usize,
    ) -> Vec<(Range<usize>, Vec<&'a mut [L]>)> {
        let mut shares: Vec<_> =
            spans(self.columns, width).map(|span| (span, Vec::new())).collect();
        for sum in sums {
            shares
                .iter_mut()
                .zip(sum.chunks_mut(width))
                .for_each(|((_, parts), part)| parts.push(part));
        }
        shares
    }
}

/// Adds `matrix`ᵀ·v to the sum that goes with each vector v, on all threads.
pub(crate) fn par_transposed_mul_add<L: Lane>(
    field: &Field<L>,
    matrix: &Matrix<L>,
    vectors: &[&[L]],
    sums: &mut [&mut [L]],
) {
    let partial = |rows: Range<usize>| {
        let parts: Vec<&[L]> = vectors.iter().map(|vector| &vector[rows.clone()]).collect();
        let mut terms = Buffer::<L>::new(vectors.len() * matrix.columns());
        matrix.panel(rows).transposed_mul_add(&parts, &mut batch_mut(&mut terms, matrix.columns()));
        terms
    };
    for terms in jobs::map(spans(matrix.rows(), share(matrix)), partial) {
        for (sum, terms) in sums.iter_mut().zip(terms.chunks_exact(matrix.columns())) {
            field.add_to(sum, terms);
        }
    }
}

/// The rows of `matrix` in one job, such that each of several threads gets a few.
fn share<L: Lane>(matrix: &Matrix<L>) -> usize {
    let jobs = if threads::count() == 1 { 1 } else { 4 * threads::count() };
    let even = matrix.rows().div_ceil(jobs);
    even.max(SMALL / matrix.columns()).next_multiple_of(32)
}

/// 0 to `len`, in runs of this `width`.
fn spans(len: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(width).map(move |first| first..len.min(first + width))
}
