//! The weights a before the first variables are bound, while they are σ planes of residues.
//!
//! They are by far the prover's largest table, so they stay where the relation wrote them. There
//! the bits of each [block](super::blocks) lie in one run, and so do its triples. A *tile* is the same
//! stretch of that run in every block, and is laid out as a matrix only while it is in cache.

use std::ops::Range;

use fdgs_kernels::extension::Elements;
use fdgs_kernels::{Buffer, Lane, Matrix};

use super::blocks::BLOCKS;
use super::session::Session;
use crate::Error;
use crate::ground::jobs;
use crate::lattice::{batch, batch_mut};

/// The most cells of one block in a tile.
const TILE: usize = 768;

struct Tile {
    /// Where its kind, bits or triples, lies in a witness or a plane.
    kind: Range<usize>,
    /// The cells of that kind in a block, and this tile's among them.
    block_len: usize,
    cells: Range<usize>,
}

impl Tile {
    /// Copies its cells of one `block` of `values`, which may run short.
    fn pick<L: Lane>(&self, values: &[L], block: usize, own: &mut [L]) {
        let start = block * self.block_len + self.cells.start;
        let rest = values[self.kind.clone()].get(start..).unwrap_or_default();
        let len = own.len().min(rest.len());
        own[..len].copy_from_slice(&rest[..len]);
    }
}

pub(super) struct Weights<'a, L: Lane> {
    pub(super) session: &'a Session<L>,
    pub(super) planes: &'a [L],
}

impl<L: Lane> Weights<'_, L> {
    /// linear\[u, v] = Σ a(u, ·)·F(v, ·), where F is the `witness`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sums(&self, witness: &[L]) -> Result<Elements<L>, Error> {
        let (extension, degree) = (&self.session.extension, self.session.plan.degree);
        let shares = self.each_tile(|tile, weights| {
            let mut values = Buffer::new(BLOCKS * tile.cells.len());
            for (block, own) in values.chunks_exact_mut(tile.cells.len()).enumerate() {
                tile.pick(witness, block, own);
            }
            // For each v, the planes of its sums with each u.
            let mut by_v = Buffer::new(BLOCKS * degree * BLOCKS);
            weights.mul_add(
                &batch(&values, tile.cells.len()),
                &mut batch_mut(&mut by_v, degree * BLOCKS),
            );
            let mut sums = extension.zeros(BLOCKS * BLOCKS);
            for (j, plane) in sums.planes_mut().enumerate() {
                for (cell, sum) in plane.iter_mut().enumerate() {
                    *sum = by_v[(cell % BLOCKS * degree + j) * BLOCKS + cell / BLOCKS];
                }
            }
            sums
        })?;
        Ok(self.session.total(shares))
    }

    /// The one block that is left when each counts as `on_blocks` says: its bits, then its triples.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn fold(&self, on_blocks: &Elements<L>) -> Result<Elements<L>, Error> {
        let extension = &self.session.extension;
        // Plane j counts Xʲ.
        let powers = extension.multiples(&extension.lift(L::ONE));
        let on_rows: Vec<_> =
            (0..extension.degree()).map(|j| extension.scaled(on_blocks, &powers.at(j))).collect();
        let on_rows = Elements::join(&on_rows);
        Ok(Elements::join(
            &self.each_tile(|_, weights| self.session.combine_lines(weights, &on_rows))?,
        ))
    }

    /// Gives `work` each tile as a matrix: a row for each plane, and within that for each block.
    fn each_tile(
        &self,
        work: impl Fn(&Tile, &Matrix<L>) -> Elements<L> + Sync,
    ) -> Result<Vec<Elements<L>>, Error> {
        let Session { field, plan, .. } = self.session;
        let (layout, len) = (&plan.layout, plan.layout.shape.len());
        let kinds = [
            (0..layout.shape.bits, layout.bit_rows()),
            (layout.shape.bits..len, 3 * layout.triple_rows()),
        ];
        let tiles = kinds.into_iter().flat_map(|(kind, rows)| {
            let block_len = plan.code.size / BLOCKS * rows;
            let cells = move |first: usize| first..block_len.min(first + TILE);
            (0..block_len).step_by(TILE).map(move |first| Tile {
                kind: kind.clone(),
                block_len,
                cells: cells(first),
            })
        });
        let lay_out = |tile: Tile| {
            let fill = |row: usize, own: &mut [L]| {
                tile.pick(&self.planes[row / BLOCKS * len..], row % BLOCKS, own)
            };
            let matrix = Matrix::try_zeros(*field, plan.degree * BLOCKS, tile.cells.len())?;
            Ok(work(&tile, &matrix.filled(fill)))
        };
        jobs::try_map(tiles, lay_out)
    }
}
