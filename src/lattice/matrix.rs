//! Uniform matrices that come from a public seed, so that nobody can choose them.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fdgs_kernels::{Buffer, Field, Lane, Matrix};
use rayon::prelude::*;

use super::batch_mut;
use crate::hash::Hashes;

/// The columns that are drawn from one stream and stored together. It is part of the format, and
/// keeps a panel of B within the second-level cache.
const PANEL: usize = 256;

/// A wide matrix, expanded on first use in panels of columns. Each panel is stored transposed.
#[derive(Debug)]
pub(crate) struct SeededMatrix<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    label: &'static str,
    seed: Vec<u8>,
    rows: usize,
    columns: usize,
    panels: Vec<OnceLock<Matrix<L>>>,
    used: AtomicBool,
}

impl<L: Lane> SeededMatrix<L> {
    pub(crate) fn new(
        field: Field<L>,
        hashes: Hashes,
        label: &'static str,
        seed: &[u8],
        (rows, columns): (usize, usize),
    ) -> Self {
        let panels = (0..columns.div_ceil(PANEL)).map(|_| OnceLock::new()).collect();
        Self {
            field,
            hashes,
            label,
            seed: seed.to_vec(),
            rows,
            columns,
            panels,
            used: false.into(),
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// Expands what is still missing, on all threads.
    pub(crate) fn expand(&self) {
        if self.panels.iter().any(|panel| panel.get().is_none()) {
            (0..self.panels.len()).into_par_iter().for_each(|number| _ = self.panel(number));
        }
    }

    fn span(&self, number: usize) -> Range<usize> {
        number * PANEL..self.columns.min((number + 1) * PANEL)
    }

    fn panel(&self, number: usize) -> &Matrix<L> {
        self.panels[number].get_or_init(|| self.expand_panel(number, None))
    }

    /// Draws a panel, into the storage of a `spare` one if that has the right shape.
    #[inline(never)]
    fn expand_panel(&self, number: usize, spare: Option<Matrix<L>>) -> Matrix<L> {
        let mut stream =
            self.hashes.stream(self.label, &[&self.seed, &(number as u32).to_le_bytes()]);
        let columns = self.span(number).len();
        match spare.filter(|spare| spare.rows() == columns) {
            Some(mut panel) => {
                panel.resample(&mut stream);
                panel
            }
            None => Matrix::uniform(self.field, columns, self.rows, &mut stream),
        }
    }

    /// Runs of panels, a few for each thread.
    fn shares(&self) -> Vec<Range<usize>> {
        let (count, share) =
            (self.panels.len(), self.panels.len().div_ceil(4 * rayon::current_num_threads()));
        (0..count).step_by(share).map(|first| first..count.min(first + share)).collect()
    }

    fn mul_add_panels(&self, panels: Range<usize>, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        for number in panels {
            let parts: Vec<&[L]> =
                vectors.iter().map(|vector| &vector[self.span(number)]).collect();
            self.panel(number).transposed_mul_add(&parts, sums);
        }
    }

    /// Adds M·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        self.mul_add_panels(0..self.panels.len(), vectors, sums);
    }

    /// Like [`mul_add`](Self::mul_add), on all threads.
    pub(crate) fn par_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        let partial = |panels: Range<usize>| {
            let mut terms = Buffer::<L>::new(vectors.len() * self.rows);
            self.mul_add_panels(panels, vectors, &mut batch_mut(&mut terms, self.rows));
            terms
        };
        for terms in self.shares().into_par_iter().map(partial).collect::<Vec<_>>() {
            for (sum, terms) in sums.iter_mut().zip(terms.chunks_exact(self.rows)) {
                self.field.add_to(sum, terms);
            }
        }
    }

    /// Adds Mᵀ·v to the sum that goes with each vector v, on this thread.
    pub(crate) fn transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        for (number, mut parts) in self.split(sums).into_iter().enumerate() {
            self.panel(number).mul_add(vectors, &mut parts);
        }
    }

    /// Like [`transposed_mul_add`](Self::transposed_mul_add), on all threads.
    ///
    /// A process that checks one compact signature needs B just once, and fresh memory costs more
    /// than drawing it. So the first call keeps no panel that is not stored already.
    pub(crate) fn par_transposed_mul_add(&self, vectors: &[&[L]], sums: &mut [&mut [L]]) {
        let keep = self.used.swap(true, Ordering::Relaxed);
        let spares = crate::pool::Pool::<Option<Matrix<L>>>::default();
        self.split(sums).into_par_iter().enumerate().for_each(|(number, mut parts)| {
            if keep || self.panels[number].get().is_some() {
                self.panel(number).mul_add(vectors, &mut parts);
            } else {
                let panel = self.expand_panel(number, spares.take());
                panel.mul_add(vectors, &mut parts);
                spares.give(Some(panel));
            }
        });
    }

    /// For each panel, its part of every one of `sums`.
    fn split<'a>(&self, sums: &'a mut [&mut [L]]) -> Vec<Vec<&'a mut [L]>> {
        let mut parts: Vec<Vec<&mut [L]>> =
            self.panels.iter().map(|_| Vec::with_capacity(sums.len())).collect();
        for sum in sums {
            parts.iter_mut().zip(sum.chunks_mut(PANEL)).for_each(|(parts, part)| parts.push(part));
        }
        parts
    }
}
