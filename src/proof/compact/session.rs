//! What prover and verifier share: the layout of tables, the messages, and the challenges.

use fdgs_kernels::{Buffer, Domain, Field, Lane, Matrix, WideXof};

use super::{Compact, Plan, Relation};
use crate::Error;
use crate::ground::hash::Hashes;
use crate::lattice::{batch, batch_mut};

/// One proof in the making or checking.
pub(super) struct Session<'a, L: Lane> {
    pub(super) field: Field<L>,
    pub(super) hashes: Hashes,
    pub(super) relation: &'a dyn Relation<L>,
    pub(super) plan: Plan,
    pub(super) domain: Domain<L>,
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

/// The prover's last message.
#[derive(Clone)]
pub(super) struct Opened {
    /// For each chosen column, its salt and its packed values.
    pub(super) leaves: Vec<u8>,
    /// The Merkle multi-proof.
    pub(super) path: Vec<u8>,
}

impl<L: Lane> Compact<L> {
    pub(super) fn session<'a>(
        &self,
        relation: &'a dyn Relation<L>,
    ) -> Result<Session<'a, L>, Error> {
        let plan = self.plan(relation)?;
        let domain = Domain::new(self.field, plan.size).map_err(Error::malformed)?;
        Ok(Session { field: self.field, hashes: self.hashes, relation, plan, domain })
    }
}

impl<L: Lane> Session<'_, L> {
    /// The width of a table that holds `polynomials`: whole cache lines.
    pub(super) fn width(&self, polynomials: usize) -> usize {
        polynomials.next_multiple_of(64 / size_of::<L>())
    }

    /// The bytes in a salted column.
    pub(super) fn leaf_len(&self) -> usize {
        self.hashes.seed_len + self.field.packed_len(self.plan.column_len())
    }

    /// Writes a witness, or weights for one, into the first lanes of a `table` of K lines. Each
    /// point in turn takes the next bits and the next triples; what is left over stays as it is.
    pub(super) fn lay_out(&self, values: &[L], table: &mut [L]) {
        let (bits, triples) = values.split_at(self.plan.shape.bits);
        let (width, bit_rows) = (table.len() >> self.plan.size.ilog2(), self.plan.bit_rows());
        for (first, rows, values) in
            [(0, bit_rows, bits), (bit_rows, 3 * self.plan.triple_rows(), triples)]
        {
            for (line, values) in table.chunks_exact_mut(width).zip(values.chunks(rows.max(1))) {
                line[first..][..values.len()].copy_from_slice(values);
            }
        }
    }

    /// The digest of everything up to the commitment.
    pub(super) fn commitment_digest(&self, context: &[u8], salt: &[u8], root: &[u8]) -> Buffer<u8> {
        self.hashes.digest("compact/commitment", &[context, salt, root])
    }

    #[inline(never)]
    pub(super) fn challenges(&self, digest: &[u8]) -> Result<Challenges<L>, Error> {
        let (plan, mut stream) = (&self.plan, self.hashes.stream("compact/challenges", &[digest]));
        let rows = Matrix::uniform(self.field, plan.rows(), plan.sets, &mut stream);
        let products = Matrix::uniform(
            self.field,
            plan.bit_rows() + plan.triple_rows(),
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

    /// t distinct uniform columns, ascending. Column j is position j mod K of coset 1 + ⌊j/K⌋.
    pub(super) fn choose_columns(&self, stream: &mut WideXof) -> Vec<usize> {
        let mut chosen = std::collections::BTreeSet::new();
        while chosen.len() < self.plan.queries {
            let mut word = [0; 4];
            stream.fill(&mut word);
            chosen.insert(u32::from_le_bytes(word) as usize & (self.plan.columns() - 1));
        }
        chosen.into_iter().collect()
    }

    /// The masks of `low`, `lin` and `quad` in a `line` of the committed polynomials.
    pub(super) fn masks<'t>(&self, line: &'t [L]) -> [&'t [L]; 3] {
        [0, 1, 2].map(|kind| &line[self.plan.rows() + kind * self.plan.sets..][..self.plan.sets])
    }

    /// `low` at each of `lines`: mask + Σ γᵢ·fᵢ.
    #[inline(never)]
    pub(super) fn low_at(&self, challenges: &Challenges<L>, lines: &[&[L]]) -> Buffer<L> {
        let mut sums = self.start_from_masks(lines, 0);
        let rows: Vec<&[L]> = lines.iter().map(|line| &line[..self.plan.rows()]).collect();
        challenges.rows.transposed_mul_add(&rows, &mut batch_mut(&mut sums, self.plan.sets));
        sums
    }

    /// `quad` at each of `lines`: mask + Σ δ·(f_x·f_y − f_z), where a row of bits is its own x, y and z.
    #[inline(never)]
    pub(super) fn quad_at(&self, challenges: &Challenges<L>, lines: &[&[L]]) -> Buffer<L> {
        let (field, bit_rows, count) =
            (&self.field, self.plan.bit_rows(), challenges.products.rows());
        // Squaring whole registers, a little past the bits, beats squaring the last few one by one.
        let width = self.width(count);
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
        let (len, table) = (
            self.plan.shape.len(),
            table.try_reuse(self.plan.size * self.width(self.plan.rows()))?,
        );
        table.fill(L::ZERO);
        self.lay_out(&challenges.weights[set * len..][..len], table);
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
