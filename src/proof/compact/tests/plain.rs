//! The prover as `docs/spec/compact.md` describes it, slow and plain, with every step open to a
//! test that wants to cheat. It uses no transform, and nothing of the real prover.

use std::collections::BTreeSet;

use fdgs_kernels::{Field, Lane, hash_each};

use super::{CONTEXT, Dense};
use crate::Error;
use crate::ground::hash::Hashes;
use crate::proof::compact::session::{Opened, Responses};
use crate::proof::compact::{Compact, Plan, Relation};

pub(super) const LOW: usize = 0;
pub(super) const LIN: usize = 1;
pub(super) const QUAD: usize = 2;

/// A function on H and the eight cosets after it. Column j is point K + j.
pub(super) type Values<L> = Vec<L>;

pub(super) struct Plain<L: Lane> {
    pub(super) engine: Compact<L>,
    pub(super) relation: Dense<L>,
    pub(super) plan: Plan,
    pub(super) field: Field<L>,
    hashes: Hashes,
    pub(super) points: Vec<L>,
}

/// What a prover commits to.
#[derive(Clone)]
pub(super) struct Table<L> {
    pub(super) salt: Vec<u8>,
    /// The R rows, and then the masks.
    pub(super) rows: Vec<Values<L>>,
    pub(super) salts: Vec<Vec<u8>>,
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
        let (field, engine) = (relation.field, Compact::new(relation.field, 16));
        let (plan, order) = (engine.plan(&relation).unwrap(), field.modulus() - 1);
        let is_primitive = |&g: &L| {
            let mut divisors = (2..=order).filter(|&divisor| order.is_multiple_of(divisor));
            divisors.all(|divisor| field.pow_vartime(g, order / divisor) != L::ONE)
        };
        let (generator, size) = ((2..).map(L::new).find(is_primitive).unwrap(), plan.size as u32);
        let point = |number: u32| {
            let reversed = (number % size).reverse_bits() >> (32 - size.ilog2());
            field.pow_vartime(generator, number / size + reversed * (order / size))
        };
        let points = (0..9 * size).map(point).collect();
        Self { hashes: engine.hashes, engine, relation, plan, field, points }
    }

    fn draw(&self, stream: &mut fdgs_kernels::WideXof, len: usize) -> Vec<L> {
        let mut values = vec![L::ZERO; len];
        self.field.sample(stream, &mut values);
        values
    }

    /// The polynomial of least degree that has these `values` at the first points, by Newton's
    /// divided differences.
    pub(super) fn extend(&self, values: &[L]) -> Values<L> {
        let (field, mut result) = (&self.field, vec![L::ZERO; self.points.len()]);
        let mut basis = vec![L::ONE; self.points.len()];
        for (number, &value) in values.iter().enumerate() {
            let factor = field.mul(field.sub(value, result[number]), field.invert(basis[number]));
            field.add_scaled(&mut result, &basis, factor);
            let mut gaps = self.points.clone();
            field.sub_from(&mut gaps, &vec![self.points[number]; basis.len()]);
            field.mul_by(&mut basis, &gaps);
        }
        result
    }

    /// R rows on H, with `entries` on the witness points.
    fn lay_out(&self, entries: &[L]) -> Vec<Vec<L>> {
        let (plan, (bits, triples)) = (&self.plan, entries.split_at(self.plan.shape.bits));
        let mut rows = vec![vec![L::ZERO; plan.size]; plan.rows()];
        for (i, &bit) in bits.iter().enumerate() {
            rows[i % plan.bit_rows()][i / plan.bit_rows()] = bit;
        }
        for (i, triple) in triples.chunks(3).enumerate() {
            for (slot, &value) in triple.iter().enumerate() {
                let row = plan.bit_rows() + 3 * (i % plan.triple_rows()) + slot;
                rows[row][i / plan.triple_rows()] = value;
            }
        }
        rows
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
        fill(&mut rows[..low], self.plan.witness_points());
        fill(&mut rows[low..quad], 0);
        fill(&mut rows[quad..], self.plan.witness_points());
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
        let mut salts = vec![vec![0; 16]; 8 * size];
        salts.iter_mut().for_each(|salt| coins.fill(salt));
        Table { salt, rows, salts }
    }

    pub(super) fn total(&self, values: &[L]) -> L {
        values.iter().fold(L::ZERO, |sum, &value| self.field.add(sum, value))
    }

    fn pack(&self, values: &[L]) -> Vec<u8> {
        let mut bytes = vec![0; self.field.packed_len(values.len())];
        self.field.pack(values, &mut bytes);
        bytes
    }

    fn leaf(&self, table: &Table<L>, column: usize) -> Vec<u8> {
        let values: Vec<L> = table.rows.iter().map(|row| row[self.plan.size + column]).collect();
        [&table.salts[column][..], &self.pack(&values)].concat()
    }

    /// The digests at each height.
    fn tree(&self, table: &Table<L>) -> Vec<Vec<Vec<u8>>> {
        let hash = |domain, input: Vec<u8>| {
            let (Hashes { backend, strength, .. }, mut digest) = (self.hashes, vec![0; 32]);
            hash_each(backend, strength, domain, (&input, input.len()), (&mut digest, 32));
            digest
        };
        let leaves = (0..self.plan.columns()).map(|j| hash(0x04, self.leaf(table, j))).collect();
        let parents = |level: &Vec<Vec<u8>>| {
            (level.len() > 1)
                .then(|| level.chunks(2).map(|pair| hash(0x05, pair.concat())).collect())
        };
        std::iter::successors(Some(leaves), parents).collect()
    }

    pub(super) fn root(&self, table: &Table<L>) -> Vec<u8> {
        self.tree(table).pop().unwrap().concat()
    }

    pub(super) fn digest(&self, table: &Table<L>) -> Vec<u8> {
        self.hashes
            .digest("compact/commitment", &[CONTEXT, &table.salt, &self.root(table)])
            .to_vec()
    }

    pub(super) fn challenges(&self, digest: &[u8]) -> Vec<Set<L>> {
        let (plan, mut stream) = (&self.plan, self.hashes.stream("compact/challenges", &[digest]));
        let gamma = self.draw(&mut stream, plan.rows() * plan.sets);
        let delta = self.draw(&mut stream, (plan.bit_rows() + plan.triple_rows()) * plan.sets);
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
        let (field, bit_rows) = (&self.field, self.plan.bit_rows());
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
                    let bits = (0..bit_rows).map(|i| [i, i, i]);
                    let triples = (bit_rows..).step_by(3).map(|i| [i, i + 1, i + 2]);
                    for ([x, y, z], &delta) in bits.chain(triples).zip(&set.delta) {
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
        let sent = [0..size, 0..2 * size, self.plan.witness_points()..2 * size];
        for (sets, points) in answers.iter().zip(sent) {
            values.extend(points.flat_map(|point| sets.iter().map(move |set| set[point])));
        }
        self.pack(&values)
    }

    pub(super) fn columns(&self, digest: &[u8], responses: &[u8]) -> Vec<usize> {
        let digest = self.hashes.digest_long(responses, "compact/responses", &[digest]);
        let (mut stream, mut word) = (self.hashes.stream("compact/columns", &[&digest]), [0; 4]);
        let mut columns = BTreeSet::new();
        while columns.len() < self.plan.queries {
            stream.fill(&mut word);
            columns.insert(u32::from_le_bytes(word) as usize % self.plan.columns());
        }
        columns.into_iter().collect()
    }

    pub(super) fn open(&self, table: &Table<L>, columns: &[usize]) -> Opened {
        let (tree, mut path) = (self.tree(table), Vec::new());
        for (height, level) in tree[..tree.len() - 1].iter().enumerate() {
            let known: BTreeSet<usize> = columns.iter().map(|column| column >> height).collect();
            let lonely = known.iter().filter(|&node| !known.contains(&(node ^ 1)));
            path.extend(lonely.flat_map(|node| &level[node ^ 1]));
        }
        Opened { leaves: columns.iter().flat_map(|&j| self.leaf(table, j)).collect(), path }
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
