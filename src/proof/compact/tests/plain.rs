//! The prover as `docs/spec/compact.md` describes it, slow and plain, with every step open to a
//! test that wants to cheat. It uses no transform, and nothing of the real prover.

use std::ops::Deref;

use fdgs_kernels::Lane;

use crate::Error;
use crate::proof::compact::session::Responses;
use crate::proof::compact::{Compact, Plan};
use crate::proof::rows::testing::{CONTEXT, Dense, PlainRows, Table, Values};
use crate::proof::rows::{Opened, Relation};

pub(super) const LOW: usize = 0;
pub(super) const LIN: usize = 1;
pub(super) const QUAD: usize = 2;

pub(super) struct Plain<L: Lane> {
    pub(super) engine: Compact<L>,
    pub(super) relation: Dense<L>,
    pub(super) plan: Plan,
    rows: PlainRows<L>,
}

impl<L: Lane> Deref for Plain<L> {
    type Target = PlainRows<L>;

    fn deref(&self) -> &PlainRows<L> {
        &self.rows
    }
}

/// One set of challenges.
pub(super) struct Set<L> {
    gamma: Vec<L>,
    delta: Vec<L>,
    weights: Vec<Values<L>>,
    pub(super) sum: L,
}

/// `low`, `lin` and `quad`, each for every set.
pub(super) type Answers<L> = [Vec<Values<L>>; 3];

impl<L: Lane> Plain<L> {
    pub(super) fn new(relation: Dense<L>) -> Self {
        let engine = Compact::new(relation.field, 16);
        let plan = engine.plan(relation.shape()).unwrap();
        Self {
            rows: PlainRows::new(relation.field, plan.layout(), plan.code()),
            engine,
            relation,
            plan,
        }
    }

    /// The row that masks the response of this `kind` and `set`.
    pub(super) fn mask(&self, kind: usize, set: usize) -> usize {
        self.plan.rows() + kind * self.plan.sets + set
    }

    pub(super) fn table(&self, witness: &[L], seed: &[u8]) -> Table<L> {
        let (field, Plan { size, sets, .. }) = (&self.field, self.plan);
        let (mut coins, mut salt) = (self.hashes.stream("compact/coins", &[seed]), vec![0; 32]);
        coins.fill(&mut salt);
        let mut rows = self.lay_out(witness);
        rows.resize(self.plan.column_len(), vec![L::ZERO; size]);
        let mut upper = vec![vec![L::ZERO; size]; 2 * sets];
        let mut fill = |rows: &mut [Vec<L>], first: usize| {
            for point in first..size {
                rows.iter_mut().for_each(|row| row[point] = self.draw(&mut coins, 1)[0]);
            }
        };
        let [low, lin, quad] = [LOW, LIN, QUAD].map(|kind| self.mask(kind, 0));
        fill(&mut rows[..low], self.plan.layout().points);
        fill(&mut rows[low..quad], 0);
        fill(&mut rows[quad..], self.plan.layout().points);
        fill(&mut upper, 0);
        for mask in &mut rows[lin..quad] {
            mask[0] = field.neg(self.total(&mask[1..]));
        }

        let mut rows: Vec<_> = rows.iter().map(|row| self.extend(row)).collect();
        for (mask, upper) in rows[lin..].iter_mut().zip(upper) {
            for (value, &x) in mask.iter_mut().zip(&self.points) {
                let v = upper.iter().rfold(L::ZERO, |v, &c| field.add(field.mul(v, x), c));
                let vanishing = field.sub(field.pow_vartime(x, size as u32), L::ONE);
                *value = field.add(*value, field.mul(vanishing, v));
            }
        }
        Table { salt, rows, salts: self.draw_salts(&mut coins) }
    }

    pub(super) fn total(&self, values: &[L]) -> L {
        values.iter().fold(L::ZERO, |sum, &value| self.field.add(sum, value))
    }

    pub(super) fn digest(&self, table: &Table<L>) -> Vec<u8> {
        self.hashes
            .digest("compact/commitment", &[CONTEXT, &table.salt, &self.root(table)])
            .to_vec()
    }

    pub(super) fn challenges(&self, digest: &[u8]) -> Vec<Set<L>> {
        let (plan, mut stream) = (&self.plan, self.hashes.stream("compact/challenges", &[digest]));
        let gamma = self.draw(&mut stream, plan.rows() * plan.sets);
        let delta = self.draw(
            &mut stream,
            (plan.layout().bit_rows() + plan.layout().triple_rows()) * plan.sets,
        );
        let of = |all: &[L], set: usize| all[set..].iter().step_by(plan.sets).copied().collect();
        let set = |set| {
            let mut weights = vec![L::ZERO; plan.shape.len()];
            let sum = self.relation.combine(&mut stream, &mut [&mut weights]).unwrap()[0];
            let weights = self.lay_out(&weights).iter().map(|row| self.extend(row)).collect();
            Set { gamma: of(&gamma, set), delta: of(&delta, set), weights, sum }
        };
        (0..plan.sets).map(set).collect()
    }

    /// The three formulas, at every point.
    pub(super) fn answers(&self, table: &Table<L>, sets: &[Set<L>]) -> Answers<L> {
        let field = &self.field;
        let times = |a: &[L], b: &[L]| -> Values<L> {
            a.iter().zip(b).map(|(&a, &b)| field.mul(a, b)).collect()
        };
        let answer = |kind: usize, number: usize, set: &Set<L>| {
            let (f, mut sum) = (&table.rows, table.rows[self.mask(kind, number)].clone());
            match kind {
                LOW => {
                    f.iter().zip(&set.gamma).for_each(|(f, &g)| field.add_scaled(&mut sum, f, g))
                }
                LIN => f
                    .iter()
                    .zip(&set.weights)
                    .for_each(|(f, a)| field.add_to(&mut sum, &times(f, a))),
                _ => {
                    for ([x, y, z], &delta) in self.factors().zip(&set.delta) {
                        field.add_scaled(&mut sum, &times(&f[x], &f[y]), delta);
                        field.add_scaled(&mut sum, &f[z], field.neg(delta));
                    }
                }
            }
            sum
        };
        [LOW, LIN, QUAD]
            .map(|kind| sets.iter().enumerate().map(|(n, set)| answer(kind, n, set)).collect())
    }

    /// Changes the masks of these `kinds` so that the formulas give `answers`, whatever the rows are.
    pub(super) fn fit_masks(
        &self,
        table: &mut Table<L>,
        sets: &[Set<L>],
        answers: &Answers<L>,
        kinds: &[usize],
    ) {
        let actual = self.answers(table, sets);
        for &kind in kinds {
            for set in 0..sets.len() {
                let mask = &mut table.rows[self.mask(kind, set)];
                self.field.add_to(mask, &answers[kind][set]);
                self.field.sub_from(mask, &actual[kind][set]);
            }
        }
    }

    pub(super) fn responses(&self, answers: &Answers<L>) -> Vec<u8> {
        let (size, mut values) = (self.plan.size, Vec::new());
        let sent = [0..size, 0..2 * size, self.plan.layout().points..2 * size];
        for (sets, points) in answers.iter().zip(sent) {
            values.extend(points.flat_map(|point| sets.iter().map(move |set| set[point])));
        }
        self.pack(&values)
    }

    pub(super) fn columns(&self, digest: &[u8], responses: &[u8]) -> Vec<usize> {
        let digest = self.hashes.digest_long(responses, "compact/responses", &[digest]);
        self.choose(self.hashes.stream("compact/columns", &[&digest]))
    }

    pub(super) fn open(&self, table: &Table<L>, columns: &[usize]) -> Opened {
        let leaves = columns.iter().flat_map(|&j| self.leaf(table, j, self.plan.column_len()));
        Opened { leaves: leaves.collect(), path: self.path(&self.tree(table), columns) }
    }

    /// The salt, the root, the responses, the leaves and the path, with the challenges of `digest`.
    pub(super) fn proof(&self, table: &Table<L>, digest: &[u8]) -> [Vec<u8>; 5] {
        let responses = self.responses(&self.answers(table, &self.challenges(digest)));
        let Opened { leaves, path } = self.open(table, &self.columns(digest, &responses));
        [table.salt.clone(), self.root(table), responses, leaves, path]
    }

    /// What the real verifier says to a proof.
    pub(super) fn verify(&self, proof: &[Vec<u8>]) -> Result<(), Error> {
        self.engine.verify(&self.relation, CONTEXT, &mut &proof.concat()[..])
    }

    /// What the real verifier says to an interactive run, in which it drew its challenges from
    /// `coins`, and the prover committed to one table and opened another.
    pub(super) fn judge(
        &self,
        coins: &[u8],
        committed: &Table<L>,
        answers: &Answers<L>,
        opened: &Table<L>,
    ) -> Result<(), Error> {
        let (session, bytes) = (self.engine.session(&self.relation)?, self.responses(answers));
        let responses = Responses::from_bytes(&self.field, &self.plan, &bytes)?;
        let columns = self.columns(coins, &[]);
        let opened = self.open(opened, &columns);
        session.check(&self.root(committed), coins, &responses, &columns, &opened)
    }
}
