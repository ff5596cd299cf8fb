//! What prover and verifier share: the layout of tables, the messages, and the challenges.

use fdgs_kernels::{Buffer, Field, Lane, Matrix, WideXof};

use super::{Compact, Plan};
use crate::Error;
use crate::ground::hash::Hashes;
use crate::lattice::{batch, batch_mut};
use crate::proof::rows::{Columns, Relation};

/// One proof in the making or checking.
pub(super) struct Session<'a, L: Lane> {
    pub(super) field: Field<L>,
    pub(super) hashes: Hashes,
    pub(super) relation: &'a dyn Relation<L>,
    pub(super) plan: Plan,
    pub(super) columns: Columns<L>,
}

/// The verifier's first message: σ sets of challenges.
pub(super) struct Challenges<L: Lane> {
    /// γ: one column a set, one row for each witness row.
    pub(super) rows: Matrix<L>,
    /// δ: one column a set, one row for each row of bits and then of triples.
    pub(super) products: Matrix<L>,
    /// ρᵀM for each set, one after another.
    pub(super) weights: Buffer<L>,
    /// ρ·u for each set.
    pub(super) sums: Vec<L>,
}

/// Room for a table of public values, which needs no wiping.
pub(super) struct Table<L: Lane>(pub(super) Buffer<L>);

impl<L: Lane> Default for Table<L> {
    fn default() -> Self {
        Self(Buffer::public(0))
    }
}

/// The prover's second message. Each polynomial is given by values, in lines of one for each set.
#[derive(Clone)]
pub(super) struct Responses<L> {
    /// On H.
    pub(super) low: Vec<L>,
    /// On H, then on coset 1.
    pub(super) lin: Vec<L>,
    /// On the last t points of H, then on coset 1. It is zero on the rest of H.
    pub(super) quad: Vec<L>,
}

impl<L: Lane> Compact<L> {
    pub(super) fn session<'a>(
        &self,
        relation: &'a dyn Relation<L>,
    ) -> Result<Session<'a, L>, Error> {
        let plan = self.plan(relation.shape())?;
        let columns = Columns::new(self.field, self.hashes, plan.code())?;
        Ok(Session { field: self.field, hashes: self.hashes, relation, plan, columns })
    }
}

impl<L: Lane> Session<'_, L> {
    /// The digest of everything up to the commitment.
    pub(super) fn commitment_digest(&self, context: &[u8], salt: &[u8], root: &[u8]) -> Buffer<u8> {
        self.hashes.digest("compact/commitment", &[context, salt, root])
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn challenges(&self, digest: &[u8]) -> Result<Challenges<L>, Error> {
        let (plan, mut stream) = (&self.plan, self.hashes.stream("compact/challenges", &[digest]));
        let rows = Matrix::uniform(self.field, plan.rows(), plan.sets, &mut stream);
        let products = Matrix::uniform(
            self.field,
            plan.layout().bit_rows() + plan.layout().triple_rows(),
            plan.sets,
            &mut stream,
        );
        let mut weights = Buffer::try_public(plan.sets * plan.shape.len())?;
        let sums =
            self.relation.combine(&mut stream, &mut batch_mut(&mut weights, plan.shape.len()))?;
        Ok(Challenges { rows, products, weights, sums })
    }

    /// The stream that picks columns, from the digest of everything up to the `responses`.
    pub(super) fn column_stream(&self, digest: &[u8], responses: &[u8]) -> WideXof {
        let digest = self.hashes.digest_long(responses, "compact/responses", &[digest]);
        self.hashes.stream("compact/columns", &[&digest])
    }

    /// The masks of `low`, `lin` and `quad` in a `line` of the committed polynomials.
    pub(super) fn masks<'t>(&self, line: &'t [L]) -> [&'t [L]; 3] {
        [0, 1, 2].map(|kind| &line[self.plan.rows() + kind * self.plan.sets..][..self.plan.sets])
    }

    /// `low` at each of `lines`: mask + Σ γᵢ·fᵢ.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn low_at(&self, challenges: &Challenges<L>, lines: &[&[L]]) -> Buffer<L> {
        let mut sums = self.start_from_masks(lines, 0);
        let rows: Vec<&[L]> = lines.iter().map(|line| &line[..self.plan.rows()]).collect();
        challenges.rows.transposed_mul_add(&rows, &mut batch_mut(&mut sums, self.plan.sets));
        sums
    }

    /// `quad` at each of `lines`: mask + Σ δ·(f_x·f_y − f_z), where a row of bits is its own x, y and z.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn quad_at(&self, challenges: &Challenges<L>, lines: &[&[L]]) -> Buffer<L> {
        let (field, bit_rows, count) =
            (&self.field, self.plan.layout().bit_rows(), challenges.products.rows());
        // Squaring whole registers, a little past the bits, beats squaring the last few one by one.
        let width = self.columns.width(count);
        let mut defects = Buffer::<L>::new(lines.len() * width);
        for (line, defects) in lines.iter().zip(defects.chunks_exact_mut(width)) {
            defects.copy_from_slice(&line[..width]);
            field.mul_by(defects, &line[..width]);
            field.sub_from(defects, &line[..width]);
            for (defect, &[x, y, z]) in
                defects[bit_rows..count].iter_mut().zip(line[bit_rows..].as_chunks().0)
            {
                *defect = field.sub(field.mul(x, y), z);
            }
        }
        let mut sums = self.start_from_masks(lines, 2);
        let defects: Vec<&[L]> =
            batch(&defects, width).into_iter().map(|line| &line[..count]).collect();
        challenges.products.transposed_mul_add(&defects, &mut batch_mut(&mut sums, self.plan.sets));
        sums
    }

    /// `lin` of one `set` at a `line`, given the aᵢ there, padded with zeros: mask + Σ aᵢ·fᵢ.
    pub(super) fn lin_at(&self, set: usize, weights: &[L], line: &[L]) -> L {
        self.field.add(self.masks(line)[1][set], self.field.dot(weights, &line[..weights.len()]))
    }

    /// The aᵢ of one `set` on H: ρᵀM on the witness points, and zero on the others.
    pub(super) fn weights_on_subgroup<'t>(
        &self,
        challenges: &Challenges<L>,
        set: usize,
        table: &'t mut Buffer<L>,
    ) -> Result<&'t mut [L], Error> {
        let (len, width) = (self.plan.shape.len(), self.columns.width(self.plan.rows()));
        let table = table.try_reuse(self.plan.size * width)?;
        table.fill(L::ZERO);
        self.plan.layout().write(&challenges.weights[set * len..][..len], table, width);
        Ok(table)
    }

    fn start_from_masks(&self, lines: &[&[L]], kind: usize) -> Buffer<L> {
        let mut sums = Buffer::new(lines.len() * self.plan.sets);
        for (sums, line) in sums.chunks_exact_mut(self.plan.sets).zip(lines) {
            sums.copy_from_slice(self.masks(line)[kind]);
        }
        sums
    }
}

impl<L: Lane> Responses<L> {
    pub(super) fn to_bytes(&self, field: &Field<L>) -> Vec<u8> {
        let values = [&self.low[..], &self.lin, &self.quad].concat();
        let mut bytes = vec![0; field.packed_len(values.len())];
        field.pack(&values, &mut bytes);
        bytes
    }

    pub(super) fn from_bytes(field: &Field<L>, plan: &Plan, bytes: &[u8]) -> Result<Self, Error> {
        let mut low = vec![L::ZERO; plan.response_len()];
        field.unpack(bytes, &mut low).map_err(Error::malformed)?;
        let quad = low.split_off(3 * plan.size * plan.sets);
        Ok(Self { lin: low.split_off(plan.size * plan.sets), low, quad })
    }
}
