//! Uniform matrices that come from a public seed, so that nobody can choose them.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fdgs_kernels::{Buffer, Field, Lane, Matrix, PanelMut};
use rayon::prelude::*;

use super::batch_mut;
use crate::ground::hash::Hashes;
use crate::ground::pool::Pool;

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
    pub(crate) fn expand(&self) {
        self.transpose();
    }

    fn transpose(&self) -> &Matrix<L> {
        // Not under the lock: a thread that waits for its panels takes up other jobs meanwhile,
        // and one of those may want this very matrix.
        self.transpose.get().unwrap_or_else(|| {
            let mut transpose = Matrix::zeros(self.field, self.columns, self.rows);
            let panels: Vec<_> = transpose.panels_mut(PANEL).enumerate().collect();
            let panels = panels.into_par_iter().with_min_len(SMALL / (PANEL * self.rows));
            panels.for_each(|(number, panel)| self.expand_panel(number, panel));
            self.transpose.get_or_init(|| transpose)
        })
    }

    #[inline(never)]
    fn expand_panel(&self, number: usize, mut panel: PanelMut<'_, L>) {
        let number = (number as u32).to_le_bytes();
        panel.sample(&mut self.hashes.stream(self.label, &[&self.seed, &number]));
    }

    /// Adds M·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.transpose().transposed_mul_add(vectors, sums);
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.transpose().mul_add(vectors, sums);
    }

    /// Like [`mul_add`](Self::mul_add), on all threads.
    pub(crate) fn par_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        let transpose = self.transpose();
        let partial = |columns: Range<usize>| {
            let parts: Vec<&[L]> = vectors.iter().map(|vector| &vector[columns.clone()]).collect();
            let mut terms = Buffer::<L>::new(vectors.len() * self.rows);
            transpose
                .panel(columns)
                .transposed_mul_add(&parts, &mut batch_mut(&mut terms, self.rows));
            terms
        };
        for terms in self.spans(self.share()).into_par_iter().map(partial).collect::<Vec<_>>() {
            for (sum, terms) in sums.iter_mut().zip(terms.chunks_exact(self.rows)) {
                self.field.add_to(sum, terms);
            }
        }
    }

    /// Like [`transposed_mul_add`](Self::transposed_mul_add), on all threads.
    ///
    /// A process that checks one compact signature needs B just once, and touching fresh memory
    /// costs about as much as drawing it. So the first call stores nothing.
    pub(crate) fn par_transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        if self.transpose.get().is_some() || self.streamed.swap(true, Ordering::Relaxed) {
            let transpose = self.transpose();
            let shares = self.split(sums, self.share()).into_par_iter().with_max_len(1);
            return shares.for_each(|(columns, mut parts)| {
                transpose.panel(columns).mul_add(vectors, &mut parts)
            });
        }
        let spares = Pool::<Option<Matrix<L>>>::default();
        self.split(sums, PANEL).into_par_iter().enumerate().for_each(
            |(number, (columns, mut parts))| {
                let mut spare =
                    spares.take().unwrap_or_else(|| Matrix::zeros(self.field, PANEL, self.rows));
                spare
                    .panels_mut(columns.len())
                    .take(1)
                    .for_each(|panel| self.expand_panel(number, panel));
                spare.panel(0..columns.len()).mul_add(vectors, &mut parts);
                spares.give(Some(spare));
            },
        );
    }

    /// The columns in one job, such that each thread gets a few.
    fn share(&self) -> usize {
        let even = self.columns.div_ceil(4 * rayon::current_num_threads());
        even.max(SMALL / self.rows).next_multiple_of(32)
    }

    fn spans(&self, width: usize) -> Vec<Range<usize>> {
        (0..self.columns)
            .step_by(width)
            .map(|first| first..self.columns.min(first + width))
            .collect()
    }

    /// Each run of `width` columns, with its part of every one of `sums`.
    fn split<'a>(
        &self,
        sums: &'a mut [&mut [L]],
        width: usize,
    ) -> Vec<(Range<usize>, Vec<&'a mut [L]>)> {
        let mut jobs: Vec<_> =
            self.spans(width).into_iter().map(|span| (span, Vec::new())).collect();
        for sum in sums {
            jobs.iter_mut()
                .zip(sum.chunks_mut(width))
                .for_each(|((_, parts), part)| parts.push(part));
        }
        jobs
    }
}
