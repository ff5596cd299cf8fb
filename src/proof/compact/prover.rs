//! The prover.

use std::io::Write;

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Lane, WideXof};

use super::Compact;
use super::plan::COSETS;
use super::session::{Challenges, Responses, Session, Table};
use crate::Error;
use crate::ground::jobs;
use crate::ground::pool::Pool;
use crate::lattice::batch;
use crate::proof::rows::merkle::Tree;
use crate::proof::rows::{Opened, Relation};

/// The polynomials to commit to, each as U + (x^K − 1)·V with U and V of degree below K.
pub(super) struct Rows<L: Lane> {
    /// The values on H, which are those of U.
    pub(super) on_subgroup: Buffer<L>,
    /// The coefficients of V. They are zero but for the masks of `lin` and `quad`.
    pub(super) upper: Buffer<L>,
    /// One salt for each column.
    pub(super) salts: Buffer<u8>,
}

/// What the prover keeps after its first message.
pub(super) struct Committed<L: Lane> {
    pub(super) on_subgroup: Buffer<L>,
    /// The values on coset 1.
    pub(super) on_coset: Buffer<L>,
    /// Every salted column.
    pub(super) leaves: Buffer<u8>,
    pub(super) tree: Tree,
}

impl<L: Lane> Compact<L> {
    /// Writes a proof without checking the witness. All randomness comes from `seed`.
    pub(crate) fn prove(
        &self,
        relation: &dyn Relation<L>,
        witness: &[L],
        context: &[u8],
        seed: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let session = self.session(relation)?;
        let (mut coins, mut salt) =
            (self.hashes.stream("compact/coins", &[seed]), vec![0; self.hashes.digest_len]);
        coins.fill(&mut salt);
        // Declassified: the salt opens the proof.
        declassify(&mut salt);

        let proof = jobs::enter(|| {
            let committed = session.commit(session.rows(witness, &mut coins)?)?;
            let digest = session.commitment_digest(context, &salt, committed.tree.root());
            let responses =
                session.respond(&committed, &session.challenges(&digest)?)?.to_bytes(&self.field);
            let columns = session.columns.choose(&mut session.column_stream(&digest, &responses));
            let Opened { leaves, path } = session.open(&committed, &columns);
            Ok::<_, Error>([&salt[..], committed.tree.root(), &responses, &leaves, &path].concat())
        })?;
        Ok(output.write_all(&proof)?)
    }
}

impl<L: Lane> Session<'_, L> {
    /// Lays out the witness, and draws its padding, the masks and the salts.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn rows(&self, witness: &[L], coins: &mut WideXof) -> Result<Rows<L>, Error> {
        let (field, plan) = (&self.field, &self.plan);
        let (width, rows, sets) = (self.columns.width(plan.column_len()), plan.rows(), plan.sets);
        let (mut on_subgroup, mut upper) =
            (Buffer::try_new(plan.size * width)?, Buffer::try_new(plan.size * width)?);
        plan.layout().write(witness, &mut on_subgroup, width);

        let mut draw = |table: &mut [L], first_line: usize, first_lane: usize, lanes: usize| {
            let mut values = Buffer::new((plan.size - first_line) * lanes);
            field.sample(coins, &mut values);
            for (line, values) in
                table.chunks_exact_mut(width).skip(first_line).zip(values.chunks_exact(lanes))
            {
                line[first_lane..][..lanes].copy_from_slice(values);
            }
        };
        // The padding hides the t columns that are opened.
        draw(&mut on_subgroup, plan.layout().points, 0, rows);
        // The masks of `low` and `lin` are random on all of H; that of `quad` is zero on the witness points.
        draw(&mut on_subgroup, 0, rows, 2 * sets);
        draw(&mut on_subgroup, plan.layout().points, rows + 2 * sets, sets);
        draw(&mut upper, 0, rows + sets, 2 * sets);
        // The first value of each mask of `lin` is changed so that it sums to zero over H.
        for lane in rows + sets..rows + 2 * sets {
            let others = on_subgroup.iter().skip(width + lane).step_by(width);
            on_subgroup[lane] = others.fold(L::ZERO, |sum, &value| field.sub(sum, value));
        }

        let mut salts = Buffer::new(plan.columns() * self.hashes.seed_len);
        coins.fill(&mut salts);
        Ok(Rows { on_subgroup, upper, salts })
    }

    /// Encodes every row, and hashes the salted columns into a tree.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn commit(
        &self,
        Rows { on_subgroup, upper, salts }: Rows<L>,
    ) -> Result<Committed<L>, Error> {
        let (field, plan, salt_len) = (&self.field, &self.plan, self.hashes.seed_len);
        let leaf_len = self.columns.leaf_len(plan.column_len());
        let mut lower = Buffer::try_new(on_subgroup.len())?;
        self.columns.interpolation.apply_to(&on_subgroup, &mut lower);

        let mut leaves = Buffer::try_new(plan.columns() * leaf_len)?;
        let mut tree = Tree::default();
        let digests = tree.leaves(&self.hashes, plan.columns());
        let tables = Pool::<Buffer<L>>::default();
        let outputs = leaves
            .chunks_mut(plan.size * leaf_len)
            .zip(digests.chunks_mut(plan.size * self.hashes.digest_len));
        let cosets = (1..=COSETS as u32).zip(salts.chunks(plan.size * salt_len)).zip(outputs);
        let kept = jobs::try_map(cosets, |((coset, salts), (leaves, digests))| {
            let mut storage = tables.take();
            let table = storage.try_reuse(lower.len())?;
            // On one coset x^K is a constant, so U and V merge into one polynomial of degree below K.
            table.copy_from_slice(&lower);
            field.add_scaled(table, &upper, field.sub(self.columns.domain.power_on(coset), L::ONE));
            self.columns.domain.evaluation(coset).apply(table);
            self.columns.hash(salts, table, leaves, digests);
            if coset == 1 {
                return Ok(Some(storage));
            }
            tables.give(storage);
            Ok(None)
        })?;
        let on_coset = kept.into_iter().flatten().next().unwrap_or_default();
        // Declassified: each digest hides its column behind a secret salt.
        declassify(digests);
        tree.grow(&self.hashes);
        Ok(Committed { on_subgroup, on_coset, leaves, tree })
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn respond(
        &self,
        committed: &Committed<L>,
        challenges: &Challenges<L>,
    ) -> Result<Responses<L>, Error> {
        let (plan, width) = (&self.plan, self.columns.width(self.plan.column_len()));
        let lines =
            [batch(&committed.on_subgroup, width), batch(&committed.on_coset, width)].concat();
        let evaluation = self.columns.domain.evaluation(1);

        let tables = Pool::default();
        let lin_of = |set: usize, Table(table): &mut Table<L>| {
            let weights = self.weights_on_subgroup(challenges, set, table)?;
            let at = |weights: &[L], lines: &[&[L]]| -> Vec<L> {
                let pairs = weights.chunks_exact(self.columns.width(plan.rows())).zip(lines);
                pairs.map(|(weights, line)| self.lin_at(set, weights, line)).collect()
            };
            let on_subgroup = at(weights, &lines[..plan.size]);
            self.columns.interpolation.apply(weights);
            evaluation.apply(weights);
            Ok([on_subgroup, at(weights, &lines[plan.size..])].concat())
        };
        let (lins, (low, quad)) = jobs::join(
            || jobs::try_map(0..plan.sets, |set| tables.with(|table| lin_of(set, table))),
            || {
                jobs::join(
                    || self.low_at(challenges, &lines[..plan.size]),
                    || self.quad_at(challenges, &lines[plan.layout().points..]),
                )
            },
        );

        let lins = lins?;
        let lin = (0..2 * plan.size)
            .flat_map(|point| lins.iter().map(move |values| values[point]))
            .collect();
        let mut responses = Responses { low: low.to_vec(), lin, quad: quad.to_vec() };
        // Declassified: each response is uniform under its mask, but for what the verifier checks.
        for values in [&mut responses.low, &mut responses.lin, &mut responses.quad] {
            declassify(values);
        }
        Ok(responses)
    }

    pub(super) fn open(&self, committed: &Committed<L>, columns: &[usize]) -> Opened {
        let all = batch(&committed.leaves, self.columns.leaf_len(self.plan.column_len()));
        let mut leaves = columns.iter().map(|&column| all[column]).collect::<Vec<_>>().concat();
        // Declassified: t values of a row with t points of padding are uniform.
        declassify(&mut leaves);
        Opened { leaves, path: committed.tree.prove(columns) }
    }
}
