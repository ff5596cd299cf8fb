//! What prover and verifier share: each message's place in the transcript, and the challenge that
//! answers it.

use std::sync::{Mutex, OnceLock};

use fdgs_kernels::extension::{Elements, Extension};
use fdgs_kernels::work::Puzzle;
use fdgs_kernels::{Buffer, Field, Lane, Matrix, Transform, WideXof};

use super::Plan;
use super::prover::Workspace;
use super::transcript::Transcript;
use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::jobs;

use crate::lattice::{batch, batch_mut};
use crate::proof::rows::Columns;

/// TurboSHAKE's domain byte for the proof of work.
const WORK: u8 = 0x06;

/// The columns that one thread evaluates at a time.
const POINTS: usize = 24;

/// All that follows from a set and the shape of a witness.
#[derive(Debug)]
pub(in crate::proof) struct Session<L: Lane> {
    pub(super) field: Field<L>,
    pub(super) extension: Extension<L>,
    pub(super) hashes: Hashes,
    pub(super) plan: Plan,
    pub(super) columns: Columns<L>,
    /// From coefficients to the values on each coset. Only a prover needs them.
    pub(super) evaluations: OnceLock<Vec<Transform<L>>>,
    pub(super) workspace: Mutex<Workspace<L>>,
}

/// The challenges that turn all constraints into one sum.
pub(super) struct Batching<L: Lane> {
    /// δ: one for each row of bits, and then for each three rows of triples.
    pub(super) products: Elements<L>,
    /// τ, which tells the points of H apart.
    pub(super) point: Elements<L>,
    /// The stream that ρ comes from, one coordinate after another.
    pub(super) constraints: WideXof,
}

/// φ and ψ of the mask, of each row, and last of the pad row.
pub(super) struct Claims<L: Lane> {
    pub(super) phi: Elements<L>,
    pub(super) psi: Elements<L>,
}

impl<L: Lane> Session<L> {
    pub(super) fn new(field: Field<L>, security: u32, plan: Plan) -> Result<Self, Error> {
        let hashes = Hashes::new(security, field.backend());
        let extension = Extension::new(field, plan.degree).ok_or_else(|| Error::Params {
            key: "modulus".into(),
            problem: format!("the slim proof needs an irreducible X^{} - X - c", plan.degree),
        })?;
        Ok(Self {
            field,
            extension,
            hashes,
            plan,
            columns: Columns::new(field, hashes, plan.code)?,
            evaluations: OnceLock::new(),
            workspace: Mutex::default(),
        })
    }

    /// The width of a table of all rows and the mask.
    pub(super) fn width(&self) -> usize {
        self.columns.width(self.plan.code.lanes)
    }

    pub(super) fn pack(&self, list: &Elements<L>) -> Vec<u8> {
        let mut bytes = vec![0; self.field.packed_len(list.len())];
        self.field.pack(list, &mut bytes);
        bytes
    }

    /// The claims that are sent: all but ψ of the pad row.
    pub(super) fn pack_claims(&self, Claims { phi, psi }: &Claims<L>) -> Vec<u8> {
        [self.pack(phi), self.pack(&psi.part(0..self.plan.rows()))].concat()
    }

    /// `commitment` is the salt and the root.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn after_commitment(
        &self,
        transcript: &mut dyn Transcript,
        commitment: &[u8],
    ) -> Batching<L> {
        transcript.absorb("slim/commitment", commitment);
        let (Plan { layout, .. }, mut stream) = (self.plan, transcript.challenges(&self.hashes));
        let products = self.extension.sample(&mut stream, layout.bit_rows() + layout.triple_rows());
        let point = self.extension.sample(&mut stream, self.plan.variables());
        Batching { products, point, constraints: stream }
    }

    /// The value of the variable that this round binds.
    pub(super) fn after_round(
        &self,
        transcript: &mut dyn Transcript,
        message: &Elements<L>,
    ) -> Elements<L> {
        transcript.absorb("slim/round", &self.pack(message));
        self.extension.sample(&mut transcript.challenges(&self.hashes), 1)
    }

    /// γ, for each row and the pad row.
    pub(super) fn after_claims(
        &self,
        transcript: &mut dyn Transcript,
        claims: &Claims<L>,
    ) -> Elements<L> {
        let derived = self.pack(&claims.psi.at(self.plan.rows()));
        transcript.absorb("slim/claims", &[self.pack_claims(claims), derived].concat());
        self.extension.sample(&mut transcript.challenges(&self.hashes), self.plan.rows())
    }

    pub(super) fn after_response(
        &self,
        transcript: &mut dyn Transcript,
        response: &Elements<L>,
    ) -> Puzzle {
        transcript.absorb("slim/response", &self.pack(response));
        let Hashes { backend, strength, .. } = self.hashes;
        Puzzle::new(backend, strength, WORK, transcript.digest(), self.plan.work_bits)
    }

    /// The columns to open.
    pub(super) fn after_work(&self, transcript: &mut dyn Transcript, nonce: u64) -> Vec<usize> {
        transcript.absorb("slim/work", &nonce.to_le_bytes());
        self.columns.choose(&mut transcript.challenges(&self.hashes))
    }

    /// Σ factorsᵢ·lineᵢ over the lines of `table`: an element for each lane.
    pub(super) fn combine_lines(&self, table: &Matrix<L>, factors: &Elements<L>) -> Elements<L> {
        let mut sums = self.extension.zeros(table.columns());
        let (vectors, mut planes): (Vec<_>, Vec<_>) =
            factors.planes().zip(sums.planes_mut()).unzip();
        table.transposed_mul_add(&vectors, &mut planes);
        sums
    }

    /// Σ factorsᵢ·laneᵢ over the first lanes of `table`: an element for each line.
    pub(super) fn combine_lanes(&self, table: &Matrix<L>, factors: &Elements<L>) -> Elements<L> {
        let (mut all, mut sums) =
            (self.extension.zeros(table.columns()), self.extension.zeros(table.rows()));
        all.write(0, factors);
        let (vectors, mut planes): (Vec<_>, Vec<_>) = all.planes().zip(sums.planes_mut()).unzip();
        table.mul_add(&vectors, &mut planes);
        sums
    }

    /// The lines at the `chosen` columns, from a table of `coefficients`. They are so few that
    /// multiplying by each point's powers beats any transform.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn evaluate(&self, coefficients: &Matrix<L>, chosen: &[usize]) -> Buffer<L> {
        let (size, width) = (self.plan.code.size, coefficients.columns());
        let mut lines = Buffer::new(chosen.len() * width);
        let shares = chosen.chunks(POINTS).zip(lines.chunks_mut(POINTS * width));
        jobs::map(shares, |(chosen, lines)| {
            let mut powers = vec![L::ZERO; chosen.len() * size];
            powers
                .chunks_exact_mut(size)
                .zip(chosen)
                .for_each(|(powers, &column)| self.write_powers(column, powers));
            coefficients.transposed_mul_add(&batch(&powers, size), &mut batch_mut(lines, width));
        });
        lines
    }

    /// 1, x, x² and so on, for the point x of a `column`.
    fn write_powers(&self, column: usize, powers: &mut [L]) {
        let size = self.plan.code.size;
        let mut step = self.columns.domain.point(1 + (column / size) as u32, column % size);
        powers[0] = L::ONE;
        for level in 0..self.plan.variables() {
            let (known, next) = powers[..2 << level].split_at_mut(1 << level);
            self.field.add_scaled(next, known, step);
            step = self.field.mul(step, step);
        }
    }
}
