//! A band before its first variables are bound, while its values are still plain residues.
//!
//! Those variables cut each table into *blocks*. All that their rounds need of the rest is a sum
//! for each two blocks u and v:
//!
//! ```text
//! linear[u, v] = Σ a(u, ·)·F(v, ·)        quadratic[u, v] = Σ δ·eq(τ, ·)·(F_x(u, ·)·F_y(v, ·) − F_z(u, ·))
//! ```
//!
//! Each costs σ multiplications a term, where a round on elements of F′ costs σ². The tables are
//! then folded once, by all those variables together.

use fdgs_kernels::extension::{Elements, Extension};
use fdgs_kernels::{Buffer, Lane, Matrix};

use super::band::{Band, Rows, factors};
use super::claims::times_eq;
use super::session::{Batching, Session};
use crate::Error;
use crate::lattice::{batch, batch_mut};

/// The variables that are bound in this way.
pub(super) const VARIABLES: usize = 3;
const BLOCKS: usize = 1 << VARIABLES;

/// Where a band's rows lie: `count` bits, or triples, from this `first` one at each point.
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
    /// The blocks of F, side by side.
    values: Buffer<L>,
    /// A row for each plane of a, and within that for each block.
    weights: Matrix<L>,
    /// π.
    pads: Elements<L>,
}

pub(super) struct Blocks<L: Lane> {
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
        let (size, len) = (plan.code.size, plan.code.size / BLOCKS * span.count);
        let before = if span.of_triples { plan.layout.bit_rows() } else { 0 };
        let part = |slot: usize| {
            let fill = |lines: &mut dyn Iterator<Item = [&[L]; 2]>, cells: &mut [L]| {
                for (own, line) in cells.chunks_exact_mut(span.count).zip(lines) {
                    span.pick(slot, line[usize::from(span.of_triples)], own);
                }
            };
            let mut values = Buffer::try_new(BLOCKS * len)?;
            fill(&mut plan.layout.lines(witness), &mut values);

            let planes = batching.weights.chunks_exact(witness.len());
            let mut lines = planes.flat_map(|plane| plan.layout.lines(plane).take(size));
            let weights = Matrix::try_zeros(session.field, plan.degree * BLOCKS, len)?;

            let mut pads = extension.zeros(span.count);
            let pad_lines = table.chunks_exact(session.width()).skip(plan.phi_pad().start);
            pads.planes_mut()
                .zip(pad_lines)
                .for_each(|(own, line)| span.pick(slot, &line[before..], own));
            Ok(Part { values, weights: weights.filled(|_, block| fill(&mut lines, block)), pads })
        };
        let deltas = batching.products.part(before + span.first..before + span.first + span.count);
        Ok(Self {
            parts: (0..span.slots()).map(part).collect::<Result<_, Error>>()?,
            products: times_eq(
                extension,
                &deltas,
                &batching.point.part(VARIABLES..plan.variables()),
            ),
        })
    }

    /// Its share of `linear`, and then of `quadratic`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sums(&self, extension: &Extension<L>) -> Result<Elements<L>, Error> {
        let (field, degree, len) = (extension.field(), extension.degree(), self.products.count());
        // For each v, the planes of its sums with each u.
        let [mut linear, mut quadratic] = [(); 2].map(|()| Buffer::new(BLOCKS * degree * BLOCKS));
        for Part { values, weights, .. } in &self.parts {
            weights.mul_add(&batch(values, len), &mut batch_mut(&mut linear, degree * BLOCKS));
        }

        let [x, y, z] = factors(&self.parts).map(|part| &part.values);
        let (products, mut defects) =
            (Matrix::secret(*field, len, &self.products)?, Buffer::try_new(x.len())?);
        for (y, sums) in y.chunks_exact(len).zip(quadratic.chunks_exact_mut(degree * BLOCKS)) {
            defects.copy_from_slice(x);
            defects.chunks_exact_mut(len).for_each(|block| field.mul_by(block, y));
            field.sub_from(&mut defects, z);
            products.mul_add(&batch(&defects, len), &mut batch_mut(sums, degree));
        }

        let mut sums = extension.zeros(2 * BLOCKS * BLOCKS);
        for (j, plane) in sums.planes_mut().enumerate() {
            for (u, v) in (0..BLOCKS).flat_map(|u| (0..BLOCKS).map(move |v| (u, v))) {
                plane[u * BLOCKS + v] = linear[(v * degree + j) * BLOCKS + u];
                plane[(BLOCKS + u) * BLOCKS + v] = quadratic[(v * BLOCKS + u) * degree + j];
            }
        }
        Ok(sums)
    }

    /// The band that is left once the first variables are bound to this `point`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn bind(self, session: &Session<L>, point: &Elements<L>) -> Result<Band<L>, Error> {
        let extension = &session.extension;
        let on_blocks = times_eq(extension, &extension.lift(L::ONE), point);
        // Plane j of a counts Xʲ.
        let powers = extension.multiples(&extension.lift(L::ONE));
        let on_planes: Vec<_> =
            (0..extension.degree()).map(|j| extension.scaled(&on_blocks, &powers.at(j))).collect();
        let on_planes = Elements::join(&on_planes);
        let fold = |Part { values, weights, pads }: Part<L>| {
            let values = Matrix::secret(session.field, weights.columns(), &values)?;
            let values = session.combine_lines(&values, &on_blocks);
            Ok(Rows::new(extension, &values, &session.combine_lines(&weights, &on_planes), pads))
        };
        let parts = self.parts.into_iter().map(fold).collect::<Result<_, Error>>()?;
        Ok(Band::new(extension, parts, &self.products))
    }
}

/// A small band whose rounds are those of the first variables, from the `sums` of all blocks and
/// those coordinates of `tau`.
///
/// Its row v holds eq(·, v), which picks the diagonal out of each table: Σ_v linear[y, v]·eq(y, v)
/// is Σ a(y, ·)·F(y, ·) at any y, and likewise for `quadratic`.
pub(super) fn stand_in<L: Lane>(
    extension: &Extension<L>,
    sums: &Elements<L>,
    tau: &Elements<L>,
) -> Band<L> {
    let cells = BLOCKS * BLOCKS;
    let (linear, quadratic) = (sums.part(0..cells), sums.part(cells..2 * cells));
    let (zeros, mut diagonal, mut ones) =
        (extension.zeros(cells), extension.zeros(cells), extension.zeros(BLOCKS));
    diagonal[..cells].iter_mut().step_by(BLOCKS + 1).for_each(|cell| *cell = L::ONE);
    ones[..BLOCKS].fill(L::ONE);
    let rows = |(values, weights)| Rows::new(extension, values, weights, extension.zeros(BLOCKS));
    let parts = [(&quadratic, &zeros), (&diagonal, &linear), (&zeros, &zeros)].map(rows);
    Band::new(extension, parts.into(), &times_eq(extension, &ones, tau))
}
