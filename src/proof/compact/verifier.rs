//! The verifier.

use std::io::Read;

use fdgs_kernels::{Buffer, Lane, Transform};

use super::Compact;
use super::session::{Responses, Session, Table};
use crate::Error;
use crate::ground::codec::ReadFields;
use crate::ground::jobs;
use crate::ground::pool::Pool;
use crate::lattice::batch;
use crate::proof::rows::{Opened, Relation};

impl<L: Lane> Compact<L> {
    /// Reads exactly one proof, and checks it. The plan fixes every length, so a polynomial cannot
    /// be short, nor a column be missing or repeated, without the reading or the checks failing.
    pub(crate) fn verify(
        &self,
        relation: &dyn Relation<L>,
        context: &[u8],
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let session = self.session(relation)?;
        let (plan, digest_len) = (&session.plan, self.hashes.digest_len);
        let (salt, root) = (input.vec(digest_len)?, input.vec(digest_len)?);
        let digest = session.commitment_digest(context, &salt, &root);

        let bytes = input.vec(self.field.packed_len(plan.response_len()))?;
        let responses = Responses::from_bytes(&self.field, plan, &bytes)?;
        let columns = session.columns.choose(&mut session.column_stream(&digest, &bytes));
        let opened = session.columns.read(&columns, plan.column_len(), input)?;
        jobs::enter(|| session.check(&root, &digest, &responses, &columns, &opened))
    }
}

/// Evaluates polynomials at the chosen columns, with transforms pruned to them.
struct Evaluator<L: Lane> {
    size: usize,
    cosets: Vec<Coset<L>>,
    tables: Pool<Table<L>>,
}

/// A coset that has some of the columns.
struct Coset<L: Lane> {
    transform: Transform<L>,
    /// How many columns come before its own.
    first: usize,
    positions: Vec<usize>,
}

impl<L: Lane> Evaluator<L> {
    #[inline(never)] // `fdgs profile` finds it by name.
    fn new(session: &Session<'_, L>, columns: &[usize]) -> Self {
        let size = session.plan.size;
        let cosets = columns.chunk_by(|a, b| a / size == b / size).map(|own| {
            let positions: Vec<usize> = own.iter().map(|column| column % size).collect();
            Coset {
                transform: session
                    .columns
                    .domain
                    .evaluation_at(1 + (own[0] / size) as u32, &positions),
                first: columns.partition_point(|&column| column < own[0]),
                positions,
            }
        });
        Self { size, cosets: cosets.collect(), tables: Pool::default() }
    }

    /// What `keep` makes of each column's rank and its line of values, from a table of
    /// `coefficients`.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn evaluate<T: Send>(
        &self,
        coefficients: &[L],
        keep: impl Fn(usize, &[L]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let width = coefficients.len() / self.size;
        let on_coset = |Coset { transform, first, positions }: &Coset<L>| {
            self.tables.with(|Table(table)| -> Result<Vec<T>, Error> {
                let table = table.try_reuse(coefficients.len())?;
                transform.apply_to(coefficients, table);
                let lines = positions.iter().map(|position| &table[position * width..][..width]);
                Ok((*first..).zip(lines).map(|(rank, line)| keep(rank, line)).collect())
            })
        };
        Ok(jobs::try_map(&self.cosets, on_coset)?.into_iter().flatten().collect())
    }
}

impl<L: Lane> Session<'_, L> {
    /// The interactive verifier's decision, for messages of the lengths that the plan gives and the
    /// challenges that come from `digest`.
    pub(super) fn check(
        &self,
        root: &[u8],
        digest: &[u8],
        responses: &Responses<L>,
        columns: &[usize],
        opened: &Opened,
    ) -> Result<(), Error> {
        let (plan, sets) = (&self.plan, self.plan.sets);
        let (challenges, (table, values, evaluator)) = jobs::join(
            || self.challenges(digest),
            || {
                let (evaluator, table) =
                    (Evaluator::new(self, columns), self.read_columns(root, columns, opened));
                let values = self.responses_at(responses, columns, &evaluator);
                (table, values, evaluator)
            },
        );
        let (challenges, table, [low, lin, quad]) = (&challenges?, table?, values?);
        let lines = batch(&table, self.columns.width(plan.column_len()));

        for (set, &sum) in challenges.sums.iter().enumerate() {
            let values = responses.lin[set..plan.size * sets].iter().step_by(sets);
            if self.field.reduce(values.map(|value| u64::from(value.get())).sum()) != sum {
                return Err(Error::Rejected("its linear constraints do not add up"));
            }
        }

        let lin_of = |set: usize| {
            let mut table = evaluator.tables.take();
            let weights = self.weights_on_subgroup(challenges, set, &mut table.0)?;
            self.columns.interpolation.apply(weights);
            let values =
                evaluator.evaluate(weights, |rank, weights| self.lin_at(set, weights, lines[rank]));
            evaluator.tables.give(table);
            values
        };
        let (lins, (low_due, quad_due)) = jobs::join(
            || jobs::try_map(0..sets, lin_of),
            || (self.low_at(challenges, &lines), self.quad_at(challenges, &lines)),
        );

        let lins = lins?;
        let lin_due =
            (0..columns.len()).flat_map(|column| lins.iter().map(move |values| values[column]));
        if low != *low_due {
            Err(Error::Rejected("its rows are not all polynomials of low degree"))
        } else if !lin.into_iter().eq(lin_due) {
            Err(Error::Rejected("its linear response disagrees with an opened column"))
        } else if quad != *quad_due {
            Err(Error::Rejected("its quadratic response disagrees with an opened column"))
        } else {
            Ok(())
        }
    }

    /// The opened columns as a table, if they lie under `root`.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn read_columns(
        &self,
        root: &[u8],
        columns: &[usize],
        opened: &Opened,
    ) -> Result<Vec<L>, Error> {
        self.columns.check(root, columns, opened)?;
        self.columns.read_leaves(&opened.leaves, self.plan.column_len())
    }

    /// The values of `low`, `lin` and `quad` at `columns`, in lines of one for each set.
    ///
    /// A polynomial of degree below 2K is G₀ + μ·(G₁ − G₀), where G₀ and G₁, of degree below K,
    /// agree with it on H and on coset 1, and μ is the linear function of x^K that is 0 on H and 1
    /// on coset 1.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn responses_at(
        &self,
        responses: &Responses<L>,
        columns: &[usize],
        evaluator: &Evaluator<L>,
    ) -> Result<[Vec<L>; 3], Error> {
        let (field, size, sets) = (&self.field, self.plan.size, self.plan.sets);
        let width = self.columns.width(3 * sets);
        let (lin_first, lin_second) = responses.lin.split_at(size * sets);
        let (quad_first, quad_second) = responses.quad.split_at(self.plan.queries * sets);
        let at_columns = |coset: u32, parts: [&[L]; 3]| {
            let mut table = Buffer::public(size * width);
            for (kind, values) in parts.into_iter().enumerate() {
                // Filling from the end leaves `quad` zero on the witness points.
                for (line, values) in
                    table.chunks_exact_mut(width).rev().zip(values.chunks_exact(sets).rev())
                {
                    line[kind * sets..][..sets].copy_from_slice(values);
                }
            }
            self.columns.domain.interpolation(coset).apply(&mut table);
            evaluator.evaluate(&table, |_, line| line.to_vec())
        };
        let first = at_columns(0, [&responses.low, lin_first, quad_first])?;
        let second = at_columns(1, [&[], lin_second, quad_second])?;

        let rise = |coset: u32| field.sub(self.columns.domain.power_on(coset), L::ONE);
        let scale = field.invert(rise(1));
        let slopes: Vec<L> =
            (1..=super::plan::COSETS as u32).map(|coset| field.mul(rise(coset), scale)).collect();
        let mut values = [(); 3].map(|()| Vec::with_capacity(columns.len() * sets));
        for (column, (first, second)) in columns.iter().zip(first.iter().zip(&second)) {
            let blend = |lane: usize| {
                field.add(
                    first[lane],
                    field.mul(slopes[column / size], field.sub(second[lane], first[lane])),
                )
            };
            values[0].extend(&first[..sets]);
            values[1].extend((sets..2 * sets).map(blend));
            values[2].extend((2 * sets..3 * sets).map(blend));
        }
        Ok(values)
    }
}
