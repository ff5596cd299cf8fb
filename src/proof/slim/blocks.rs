//! A chunk before its first variables are bound, while its values are still plain residues.
//!
//! Those variables cut each table into *blocks*. All that their rounds need of the rest is a sum
//! for each two blocks u and v:
//!
//! ```text
//! linear[u, v] = Σ a(u, ·)·F(v, ·)        quadratic[u, v] = Σ δ·eq(τ, ·)·(F_x(u, ·)·F_y(v, ·) − F_z(u, ·))
//! ```
//!
//! Each costs σ multiplications a term, where a round on elements of F′ costs σ². The tables are
//! then folded once, by all those variables together. `linear` is [summed for all chunks](super::weights) at once.

use fdgs_kernels::extension::{Elements, Extension};
use fdgs_kernels::{Buffer, Lane, Matrix};

use super::claims::times_eq;
use super::row_chunk::{RowChunk, Rows, factors};
use super::session::{Batching, Session};
use crate::Error;
use crate::lattice::{batch, batch_mut};

/// The variables that are bound in this way. Every plan has more.
pub(super) const VARIABLES: usize = 4;
pub(super) const BLOCKS: usize = 1 << VARIABLES;

impl<L: Lane> Session<L> {
    /// The blocks that have a witness point. In the others, all values and weights are zero.
    pub(super) fn used_blocks(&self) -> usize {
        self.plan.layout.points.div_ceil(self.plan.code.size / BLOCKS)
    }
}

/// Where a chunk's rows lie: `count` bits, or triples, from this `first` one at each point.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) of_triples: bool,
    pub(super) first: usize,
    pub(super) count: usize,
}

impl Span {
    fn slots(self) -> usize {
        if self.of_triples { 3 } else { 1 }
    }

    /// Copies one `slot` of its rows, from `lanes` that start with their kind and may run short.
    fn pick<L: Lane>(self, slot: usize, lanes: &[L], own: &mut [L]) {
        let lanes = lanes.get(self.slots() * self.first + slot..).unwrap_or_default();
        match lanes.get(..own.len()) {
            Some(run) if !self.of_triples => own.copy_from_slice(run),
            _ => own
                .iter_mut()
                .zip(lanes.iter().step_by(self.slots()))
                .for_each(|(own, &value)| *own = value),
        }
    }
}

/// Some rows that play the same part in their products.
struct Part<L: Lane> {
    /// The [used](Session::used_blocks) blocks of F, side by side.
    values: Buffer<L>,
    /// π.
    pads: Elements<L>,
}

pub(super) struct Blocks<L: Lane> {
    span: Span,
    parts: Vec<Part<L>>,
    /// δ times eq(τ, ·), within a block.
    products: Elements<L>,
}

impl<L: Lane> Blocks<L> {
    /// From the `witness`, and the `table` that has its pads.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn new(
        session: &Session<L>,
        span: Span,
        witness: &[L],
        table: &[L],
        batching: &Batching<L>,
    ) -> Result<Self, Error> {
        let Session { extension, plan, .. } = session;
        let before = if span.of_triples { plan.layout.bit_rows() } else { 0 };
        let part = |slot: usize| {
            let mut values =
                Buffer::try_new(session.used_blocks() * plan.code.size / BLOCKS * span.count)?;
            for (own, line) in values.chunks_exact_mut(span.count).zip(plan.layout.lines(witness)) {
                span.pick(slot, line[usize::from(span.of_triples)], own);
            }

            let mut pads = extension.zeros(span.count);
            let pad_lines = table.chunks_exact(session.width()).skip(plan.phi_pad().start);
            pads.planes_mut()
                .zip(pad_lines)
                .for_each(|(own, line)| span.pick(slot, &line[before..], own));
            Ok(Part { values, pads })
        };
        let deltas = batching.products.part(before + span.first..before + span.first + span.count);
        Ok(Self {
            span,
            parts: (0..span.slots()).map(part).collect::<Result<_, Error>>()?,
            products: times_eq(
                extension,
                &deltas,
                &batching.point.part(VARIABLES..plan.variables()),
            ),
        })
    }

    /// Its share of `quadratic`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sums(&self, session: &Session<L>) -> Result<Elements<L>, Error> {
        let (field, degree, len) = (&session.field, session.plan.degree, self.products.count());
        let [x, y, z] = factors(&self.parts).map(|part| &part.values);
        let (products, mut room) =
            (Matrix::secret(*field, len, &self.products)?, Buffer::try_new(x.len())?);
        // For each of some blocks, the element Σ δ·eq·block.
        let weigh = |blocks: &[L]| {
            let mut sums = Buffer::new(blocks.len() / len * degree);
            products.mul_add(&batch(blocks, len), &mut batch_mut(&mut sums, degree));
            sums
        };
        // Bits are their own x and y, so their products are symmetric in u and v.
        let first_u = |v: usize| if self.span.of_triples { 0 } else { v };
        let times_y = |(v, y): (usize, &[L])| {
            let room = &mut room[first_u(v) * len..];
            room.copy_from_slice(&x[first_u(v) * len..]);
            room.chunks_exact_mut(len).for_each(|block| field.mul_by(block, y));
            weigh(room)
        };
        let (xy, z): (Vec<_>, _) =
            (y.chunks_exact(len).enumerate().map(times_y).collect(), weigh(z));

        let mut sums = session.extension.zeros(BLOCKS * BLOCKS);
        for (j, plane) in sums.planes_mut().enumerate() {
            for (u, line) in plane.chunks_exact_mut(BLOCKS).take(xy.len()).enumerate() {
                for (v, sum) in line[..xy.len()].iter_mut().enumerate() {
                    let (u, v) = if u < first_u(v) { (v, u) } else { (u, v) };
                    *sum = xy[v][(u - first_u(v)) * degree + j];
                }
                field.sub_from(line, &[z[u * degree + j]; BLOCKS]);
            }
        }
        Ok(sums)
    }

    /// The chunk that is left when each block counts as `on_blocks` says, given the `weights` of all
    /// chunks, [folded](super::weights::Weights::fold) likewise.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn bind(
        self,
        session: &Session<L>,
        on_blocks: &Elements<L>,
        weights: &Elements<L>,
    ) -> Result<RowChunk<L>, Error> {
        let (Session { extension, plan, .. }, span, len) =
            (session, self.span, self.products.count());
        let (points, bits) = (plan.code.size / BLOCKS, plan.layout.bit_rows());
        let (start, width) = if span.of_triples {
            (points * bits, 3 * plan.layout.triple_rows())
        } else {
            (0, bits)
        };
        let on_blocks = &on_blocks.part(0..session.used_blocks());
        let fold = |(slot, Part { values, pads }): (usize, Part<L>)| {
            let values =
                session.combine_lines(&Matrix::secret(session.field, len, &values)?, on_blocks);
            let mut own = extension.zeros(len);
            for (own, plane) in own.planes_mut().zip(weights.planes()) {
                let lines =
                    own.chunks_exact_mut(span.count).zip(plane[start..].chunks_exact(width));
                lines.for_each(|(own, line)| span.pick(slot, line, own));
            }
            Ok(Rows::new(extension, &values, &own, pads))
        };
        let parts = self.parts.into_iter().enumerate().map(fold).collect::<Result<_, Error>>()?;
        Ok(RowChunk::new(extension, parts, &self.products))
    }
}

/// A small chunk whose rounds are those of the first variables, from the sums of all blocks and
/// those coordinates of `tau`.
///
/// Its row v holds eq(·, v), which picks the diagonal out of each table: Σ_v linear[y, v]·eq(y, v)
/// is Σ a(y, ·)·F(y, ·) at any y, and likewise for `quadratic`.
pub(super) fn stand_in<L: Lane>(
    extension: &Extension<L>,
    linear: &Elements<L>,
    quadratic: &Elements<L>,
    tau: &Elements<L>,
) -> RowChunk<L> {
    let cells = BLOCKS * BLOCKS;
    let (zeros, mut diagonal, mut ones) =
        (extension.zeros(cells), extension.zeros(cells), extension.zeros(BLOCKS));
    diagonal[..cells].iter_mut().step_by(BLOCKS + 1).for_each(|cell| *cell = L::ONE);
    ones[..BLOCKS].fill(L::ONE);
    let rows = |(values, weights)| Rows::new(extension, values, weights, extension.zeros(BLOCKS));
    let parts = [(quadratic, &zeros), (&diagonal, linear), (&zeros, &zeros)].map(rows);
    RowChunk::new(extension, parts.into(), &times_eq(extension, &ones, tau))
}
