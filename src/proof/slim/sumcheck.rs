//! The prover's side of the sumcheck for
//!
//! ```text
//! P(x) = Σ aᵢ(x)·Fᵢ(x) + eq(τ, x)·Σ δ·(F_x(x)·F_y(x) − F_z(x))
//! ```
//!
//! The rows are cut into *bands* that fit the cache and never meet, so threads take one each. A
//! band's tables list its rows point by point, and each round binds the highest bit of the point,
//! which pairs a table's two halves. Until the first is bound, the values are plain residues.

use fdgs_kernels::Lane;
use fdgs_kernels::extension::{Elements, Extension};
use fdgs_kernels::secrecy::declassify;
use rayon::prelude::*;

use super::claims::{complement, eq, times_eq};
use super::session::{Batching, Session};
use super::transcript::Transcript;
use crate::Error;

/// The most rows in a band.
const BAND: usize = 16;

/// A table as a function of the next variable: `start` + X·`slope`.
struct Line<L: Lane> {
    start: Elements<L>,
    slope: Elements<L>,
}

impl<L: Lane> Line<L> {
    fn new(extension: &Extension<L>, table: &Elements<L>) -> Self {
        let half = table.count() / 2;
        let (start, mut slope) = (table.part(0..half), table.part(half..2 * half));
        extension.sub(&mut slope, &start);
        Self { start, slope }
    }

    /// The line in the variable after this one, once this one is `z`.
    fn bind(&mut self, extension: &Extension<L>, z: &Elements<L>) {
        let mut table = std::mem::take(&mut self.start);
        if table.degree() == 1 {
            let residues = std::mem::replace(&mut table, extension.zeros(self.slope.count()));
            extension.add(&mut table, &residues);
        }
        extension.add_scaled(&mut table, &self.slope, z);
        *self = Self::new(extension, &table);
    }

    /// The tables at X = 0, 1, 2 and so on.
    fn at(&self, extension: &Extension<L>, x: usize) -> Elements<L> {
        let mut table = self.start.clone();
        (0..x).for_each(|_| extension.add(&mut table, &self.slope));
        table
    }
}

/// Some rows that play the same part in their products.
struct Rows<L: Lane> {
    /// F.
    values: Line<L>,
    /// a.
    weights: Line<L>,
    /// π.
    pads: Elements<L>,
}

impl<L: Lane> Rows<L> {
    /// F at X = `x`. Only in the last variable, where one point is left, does x·(1 − x)·π count.
    fn values_at(&self, extension: &Extension<L>, x: usize) -> Elements<L> {
        let mut values = self.values.at(extension, x);
        if values.count() == self.pads.count() {
            let bump = extension.field().reduce_signed(x as i64 * (1 - x as i64));
            extension.field().add_scaled(&mut values, &self.pads, bump);
        }
        values
    }
}

/// Rows of bits, which are their own x, y and z, or else the x, y and z of some triples.
struct Band<L: Lane> {
    parts: Vec<Rows<L>>,
    /// δ times eq(τ, ·), in the variables after the next.
    products: Elements<L>,
}

impl<L: Lane> Band<L> {
    fn bind(&mut self, extension: &Extension<L>, z: &Elements<L>) {
        for Rows { values, weights, .. } in &mut self.parts {
            values.bind(extension, z);
            weights.bind(extension, z);
        }
        // eq(τ, 0) + eq(τ, 1) = 1, so adding the halves takes a variable out.
        let half = self.products.count() / 2;
        let high = self.products.part(half..2 * half);
        self.products = self.products.part(0..half);
        extension.add(&mut self.products, &high);
    }

    /// Its share of Σ a·F at the first `count` values of X, and then of Σ δ·eq·(F_x·F_y − F_z).
    #[inline(never)]
    fn sums(&self, extension: &Extension<L>, count: usize) -> Elements<L> {
        let mut sums = extension.zeros(2 * count);
        for x in 0..count {
            let values: Vec<_> =
                self.parts.iter().map(|part| part.values_at(extension, x)).collect();
            let mut linear = extension.zeros(1);
            for (part, values) in self.parts.iter().zip(&values) {
                extension.add(&mut linear, &extension.dot(&part.weights.at(extension, x), values));
            }
            let [f_x, f_y, f_z] = [0, 1, 2].map(|slot| values.get(slot).unwrap_or(&values[0]));
            let mut defects = extension.product(f_x, f_y);
            extension.sub(&mut defects, f_z);
            sums.write(x, &linear);
            sums.write(count + x, &extension.dot(&self.products, &defects));
        }
        sums
    }
}

/// Where a band's rows lie: `count` bits, or triples, from this `first` one at each point.
#[derive(Clone, Copy)]
struct Span {
    of_triples: bool,
    first: usize,
    count: usize,
}

/// What the sumcheck leaves.
pub(super) struct Outcome<L: Lane> {
    /// The padded message of each round.
    pub(super) messages: Vec<Elements<L>>,
    /// z.
    pub(super) point: Elements<L>,
}

impl<L: Lane> Session<L> {
    /// Runs all rounds on the rows in `table`, of which `witness` is the witness points.
    #[inline(never)]
    pub(super) fn sumcheck(
        &self,
        witness: &[L],
        table: &[L],
        batching: &Batching<L>,
        transcript: &mut dyn Transcript,
    ) -> Result<Outcome<L>, Error> {
        let (extension, layout) = (&self.extension, &self.plan.layout);
        let spans = [(true, layout.triple_rows()), (false, layout.bit_rows())]
            .into_iter()
            .flat_map(|(of_triples, rows)| {
                (0..rows).step_by(BAND).map(move |first| Span {
                    of_triples,
                    first,
                    count: BAND.min(rows - first),
                })
            });
        let bands = spans.collect::<Vec<_>>().into_par_iter().with_max_len(1);
        let mut bands: Vec<_> = bands
            .map(|span| self.band(span, witness, table, batching))
            .collect::<Result<_, _>>()?;

        let pad_row = table[layout.rows()..].iter().step_by(self.width());
        let (mut pads, mut messages, mut point) = (pad_row.copied(), Vec::new(), Vec::new());
        // eq(τ, z) in the variables that are bound.
        let mut bound = extension.lift(L::ONE);
        for (round, degree) in self.plan.round_degrees().enumerate() {
            let step = |band: &mut Band<L>| {
                point.last().inspect(|z| band.bind(extension, z));
                band.sums(extension, degree)
            };
            let mut sums = extension.zeros(2 * degree);
            for share in bands.par_iter_mut().with_max_len(1).map(step).collect::<Vec<_>>() {
                extension.add(&mut sums, &share);
            }

            let tau = batching.point.at(round);
            let mut message = self.coefficients(sums, &bound, &tau);
            for power in 0..degree {
                for (plane, pad) in message.planes_mut().zip(&mut pads) {
                    plane[power] = self.field.add(plane[power], pad);
                }
            }
            // Declassified: each coefficient has a uniform pad of its own.
            declassify(&mut message);
            let z = self.after_round(transcript, &message);
            bound = extension.product(&bound, &eq(extension, &tau, &z));
            messages.push(message);
            point.push(z);
        }
        Ok(Outcome { messages, point: Elements::join(&point) })
    }

    #[inline(never)]
    fn band(
        &self,
        span: Span,
        witness: &[L],
        table: &[L],
        batching: &Batching<L>,
    ) -> Result<Band<L>, Error> {
        let (extension, plan) = (&self.extension, &self.plan);
        let (slots, before) = if span.of_triples { (3, plan.layout.bit_rows()) } else { (1, 0) };
        let rows = |slot: usize| {
            let first = slots * span.first + slot;
            // Copies these rows from the lanes of a line that start with their kind.
            let pick =
                |lanes: &[L], own: &mut [L]| match (lanes.get(first..first + own.len()), slots) {
                    (Some(run), 1) => own.copy_from_slice(run),
                    _ => own
                        .iter_mut()
                        .zip(lanes.iter().skip(first).step_by(slots))
                        .for_each(|(own, &value)| *own = value),
                };
            let gather = |planes: &[L]| {
                let planes = planes.chunks_exact(witness.len());
                let mut list = Elements::try_zeros(planes.len(), plan.code.size * span.count)?;
                for (own, plane) in list.planes_mut().zip(planes) {
                    for (own, line) in
                        own.chunks_exact_mut(span.count).zip(plan.layout.lines(plane))
                    {
                        pick(line[usize::from(span.of_triples)], own);
                    }
                }
                Ok::<_, Error>(Line::new(extension, &list))
            };
            let mut pads = extension.zeros(span.count);
            for (own, line) in
                pads.planes_mut().zip(table.chunks_exact(self.width()).skip(plan.phi_pad().start))
            {
                pick(&line[before..], own);
            }
            Ok(Rows { values: gather(witness)?, weights: gather(&batching.weights)?, pads })
        };
        let deltas = batching.products.part(before + span.first..before + span.first + span.count);
        Ok(Band {
            parts: (0..slots).map(rows).collect::<Result<_, Error>>()?,
            products: times_eq(extension, &deltas, &batching.point, 1),
        })
    }

    /// All coefficients but the constant of linear(X) + `bound`·eq(`tau`, X)·quadratic(X), from the
    /// `sums` of all bands.
    fn coefficients(
        &self,
        mut sums: Elements<L>,
        bound: &Elements<L>,
        tau: &Elements<L>,
    ) -> Elements<L> {
        let (extension, count) = (&self.extension, sums.count() / 2);
        sums.chunks_exact_mut(count).for_each(|values| self.interpolate(values));
        let shifted = |first: usize| {
            Elements::join([&sums.part(first + 1..first + count), &extension.zeros(1)])
        };

        // eq(τ, X) = (1 − τ) + (2τ − 1)·X.
        let (at_zero, mut slope) = (complement(extension, tau), tau.clone());
        extension.sub(&mut slope, &at_zero);
        let mut message = shifted(0);
        extension.add_scaled(&mut message, &shifted(count), &extension.product(bound, &at_zero));
        extension.add_scaled(
            &mut message,
            &sums.part(count..2 * count),
            &extension.product(bound, &slope),
        );
        message
    }

    /// From the values at 0, 1, 2 and so on to coefficients, by Newton's divided differences.
    fn interpolate(&self, values: &mut [L]) {
        let field = &self.field;
        for level in 1..values.len() {
            let inverse = field.invert(L::new(level as u32));
            for i in (level..values.len()).rev() {
                values[i] = field.mul(field.sub(values[i], values[i - 1]), inverse);
            }
        }
        for node in (1..values.len() - 1).rev() {
            for i in node..values.len() - 1 {
                values[i] = field.sub(values[i], field.mul(L::new(node as u32), values[i + 1]));
            }
        }
    }
}
