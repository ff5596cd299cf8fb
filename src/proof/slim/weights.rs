//! The weights a before the first variables are bound, while they are σ planes of residues.
//!
//! They are by far the prover's largest table, so they are laid out once for both of their products.

use std::ops::Range;

use fdgs_kernels::extension::Elements;
use fdgs_kernels::{Buffer, Lane, Matrix, WideXof};

use super::blocks::BLOCKS;
use super::session::Session;
use crate::Error;
use crate::ground::jobs;
use crate::ground::pool::Pool;
use crate::lattice::{batch, batch_mut, par_transposed_mul_add};
use crate::proof::rows::Relation;

/// For the bits and for the triples, if there are any: where they lie in a witness, and a matrix with
/// a row for each plane and, within that, for each [block](super::blocks) that has a witness point.
#[derive(Debug, Default)]
pub(super) struct Weights<L: Lane>(Vec<(Range<usize>, Matrix<L>)>);

impl<L: Lane> Weights<L> {
    /// Becomes ρᵀM, for a ρ from `stream`. It reuses the memory that it has.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn draw(
        &mut self,
        session: &Session<L>,
        relation: &dyn Relation<L>,
        stream: &mut WideXof,
    ) -> Result<(), Error> {
        let (Session { field, plan, .. }, blocks) = (session, session.used_blocks());
        let (layout, len, spares) = (&plan.layout, plan.layout.shape.len(), Pool::default());
        if self.0.is_empty() {
            let zeros = |(kind, rows): (_, usize)| {
                Matrix::try_zeros(*field, plan.degree * blocks, plan.code.size / BLOCKS * rows)
                    .map(|it| (kind, it))
            };
            self.0 = layout.kinds().map(zeros).collect::<Result<_, _>>()?;
        }
        relation.draw(stream, plan.degree, &mut |weigh| {
            let mut kinds: Vec<_> =
                self.0.iter_mut().map(|(kind, it)| (&*kind, it.panels_mut(blocks))).collect();
            let mut next_plane = || -> Vec<_> {
                kinds.iter_mut().flat_map(|(kind, panels)| Some((*kind, panels.next()?))).collect()
            };
            jobs::try_map((0..plan.degree).map(|set| (set, next_plane())), |(set, panels)| {
                let mut plane = Option::map_or_else(spares.take(), || Buffer::try_public(len), Ok)?;
                weigh(set, &mut plane);
                for (kind, mut panel) in panels {
                    panel.write(&plane[kind.clone()]);
                }
                spares.give(Some(plane));
                Ok(())
            })
            .map(drop)
        })
    }

    /// linear\[u, v] = Σ a(u, ·)·F(v, ·), where F is the `witness`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sums(&self, session: &Session<L>, witness: &[L]) -> Result<Elements<L>, Error> {
        let blocks = session.used_blocks();
        // For each v, the planes of its sums with each u.
        let mut by_v = Buffer::new(blocks * session.plan.degree * blocks);
        for (kind, weights) in &self.0 {
            let mut values = Buffer::try_new(blocks * weights.columns())?;
            values[..kind.len()].copy_from_slice(&witness[kind.clone()]);
            weights.mul_add(
                &batch(&values, weights.columns()),
                &mut batch_mut(&mut by_v, weights.rows()),
            );
        }
        let mut sums = session.extension.zeros(BLOCKS * BLOCKS);
        for (j, plane) in sums.planes_mut().enumerate() {
            for (u, v) in (0..blocks).flat_map(|u| (0..blocks).map(move |v| (u, v))) {
                plane[u * BLOCKS + v] = by_v[(v * session.plan.degree + j) * blocks + u];
            }
        }
        Ok(sums)
    }

    /// The one block that is left when each counts as `on_blocks` says: its bits, then its triples.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn fold(&self, session: &Session<L>, on_blocks: &Elements<L>) -> Elements<L> {
        let (extension, on_blocks) = (&session.extension, on_blocks.part(0..session.used_blocks()));
        // Plane j counts Xʲ.
        let powers = extension.multiples(&extension.lift(L::ONE));
        let on_rows: Vec<_> =
            (0..extension.degree()).map(|j| extension.scaled(&on_blocks, &powers.at(j))).collect();
        let on_rows = Elements::join(&on_rows);
        let fold = |(_, weights): &(_, Matrix<L>)| {
            let mut sums = extension.zeros(weights.columns());
            let (vectors, mut planes): (Vec<_>, Vec<_>) =
                on_rows.planes().zip(sums.planes_mut()).unzip();
            par_transposed_mul_add(&session.field, weights, &vectors, &mut planes);
            sums
        };
        Elements::join(&self.0.iter().map(fold).collect::<Vec<_>>())
    }
}
