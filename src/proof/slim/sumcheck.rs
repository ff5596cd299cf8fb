//! The prover's side of the sumcheck for
//!
//! ```text
//! P(x) = Σ aᵢ(x)·Fᵢ(x) + eq(τ, x)·Σ δ·(F_x(x)·F_y(x) − F_z(x))
//! ```
//!
//! The rows are cut into [chunks](super::row_chunk) that fit the cache and never meet, so threads take
//! one each. The first rounds run on their [blocks](super::blocks).

use std::ops::RangeInclusive;

use fdgs_kernels::Lane;
use fdgs_kernels::extension::Elements;
use fdgs_kernels::secrecy::declassify;

use super::blocks::{self, Blocks, Span};
use super::claims::{complement, eq, times_eq};
use super::row_chunk::RowChunk;
use super::session::{Batching, Session};
use super::transcript::Transcript;
use super::weights::Weights;
use crate::Error;
use crate::ground::{jobs, threads};

/// The rows in a chunk: enough to fill registers and pay for the calls, and few enough for the cache.
const CHUNK_ROWS: RangeInclusive<usize> = 16..=64;

/// The rounds so far.
#[derive(Default)]
pub(super) struct Rounds<L: Lane> {
    /// The padded message of each.
    pub(super) messages: Vec<Elements<L>>,
    /// The coordinate of z that each has bound.
    point: Vec<Elements<L>>,
}

impl<L: Lane> Rounds<L> {
    pub(super) fn point(&self) -> Elements<L> {
        Elements::join(&self.point)
    }
}

impl<L: Lane> Session<L> {
    /// Runs all rounds on the rows in `table`, of which `witness` is the witness points.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sumcheck(
        &self,
        witness: &[L],
        table: &[L],
        (batching, weights): (&Batching<L>, &Weights<L>),
        transcript: &mut dyn Transcript,
    ) -> Result<Rounds<L>, Error> {
        let (extension, layout) = (&self.extension, &self.plan.layout);
        let spans = |of_triples: bool, rows: usize| {
            let even = rows.div_ceil(
                rows.div_ceil(*CHUNK_ROWS.end()).max(1).next_multiple_of(threads::count()),
            );
            let width = even.max(*CHUNK_ROWS.start());
            (0..rows).step_by(width).map(move |first| Span {
                of_triples,
                first,
                count: width.min(rows - first),
            })
        };
        let spans = spans(false, layout.bit_rows()).chain(spans(true, layout.triple_rows()));
        let start = |span: Span| {
            let blocks = Blocks::new(self, span, witness, table, batching)?;
            Ok::<_, Error>((blocks.sums(self)?, blocks))
        };
        let (started, linear) =
            jobs::join(|| jobs::try_map(spans, start), || weights.sums(self, witness));
        let (shares, all): (Vec<_>, Vec<_>) = started?.into_iter().unzip();

        let mut pads = table[layout.rows()..].iter().step_by(self.width()).copied();
        // eq(τ, z) in the variables that are bound.
        let mut bound = extension.lift(L::ONE);
        let mut run = |chunks: &mut [RowChunk<L>], rounds: &mut Rounds<L>, end: usize| {
            let start = rounds.point.len();
            for (round, degree) in self.plan.round_degrees().enumerate().take(end).skip(start) {
                let step = |chunk: &mut RowChunk<L>| {
                    rounds.point[start..].last().inspect(|z| chunk.bind(extension, z));
                    chunk.sums(extension, degree)
                };
                let sums = self.total(jobs::map(&mut *chunks, step));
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
                rounds.messages.push(message);
                rounds.point.push(z);
            }
        };

        let (mut rounds, tau) = (Rounds::default(), batching.point.part(0..blocks::VARIABLES));
        run(
            &mut [blocks::stand_in(extension, &linear?, &self.total(shares), &tau)],
            &mut rounds,
            blocks::VARIABLES,
        );
        let on_blocks = times_eq(extension, &extension.lift(L::ONE), &rounds.point());
        let folded = weights.fold(self, &on_blocks);
        let mut chunks = jobs::try_map(all, |blocks| blocks.bind(self, &on_blocks, &folded))?;
        run(&mut chunks, &mut rounds, self.plan.variables());
        Ok(rounds)
    }

    pub(super) fn total(&self, shares: Vec<Elements<L>>) -> Elements<L> {
        let add = |mut sums: Elements<L>, share: Elements<L>| {
            self.extension.add(&mut sums, &share);
            sums
        };
        shares.into_iter().reduce(add).unwrap_or_default()
    }

    /// All coefficients but the constant of linear(X) + `bound`·eq(`tau`, X)·quadratic(X), from the
    /// `sums` of all chunks.
    fn coefficients(
        &self,
        mut sums: Elements<L>,
        bound: &Elements<L>,
        tau: &Elements<L>,
    ) -> Elements<L> {
        let (extension, count) = (&self.extension, sums.count() / 2);
        self.interpolate(&mut sums, count);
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

    /// From the values at 0, 1, … to coefficients, for each `count` of `all`, by Newton's divided
    /// differences.
    fn interpolate(&self, all: &mut [L], count: usize) {
        let field = &self.field;
        for level in 1..count {
            let inverse = field.invert(L::new(level as u32));
            for values in all.chunks_exact_mut(count) {
                for i in (level..count).rev() {
                    values[i] = field.mul(field.sub(values[i], values[i - 1]), inverse);
                }
            }
        }
        for values in all.chunks_exact_mut(count) {
            for node in (1..count - 1).rev() {
                for i in node..count - 1 {
                    values[i] = field.sub(values[i], field.mul(L::new(node as u32), values[i + 1]));
                }
            }
        }
    }
}
