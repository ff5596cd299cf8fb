//! For the tests of both protocols: a small relation, and the commitment as the specification
//! describes it, slow and plain. It uses no transform, and nothing of the real provers.

use std::collections::BTreeSet;

use fdgs_kernels::{Backend, Field, Lane, WideXof, hash_each};

use super::{Code, Layout, Relation, Shape, Weigher};
use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::testing::Seeded;
use crate::scheme::tests::Width;

pub(in crate::proof) const CONTEXT: &[u8] = b"context";

/// M·w = u for a random M.
pub(in crate::proof) struct Dense<L: Lane> {
    pub(in crate::proof) field: Field<L>,
    shape: Shape,
    pub(in crate::proof) rows: Vec<Vec<L>>,
    pub(in crate::proof) target: Vec<L>,
}

impl<L: Width> Dense<L> {
    /// A relation of this `shape`, and a witness for it.
    pub(in crate::proof) fn with_witness(shape: Shape) -> (Self, Vec<L>) {
        let field = Field::<L>::new(L::params().modulus(), Backend::best()).unwrap();
        let mut rng = Seeded::new(7);
        let mut witness = rng.values(2, shape.bits);
        for pair in rng.values::<L>(field.modulus(), 2 * shape.triples).chunks(2) {
            witness.extend([pair[0], pair[1], field.mul(pair[0], pair[1])]);
        }
        let rows = (0..4).map(|_| rng.values(field.modulus(), shape.len())).collect();
        let mut relation = Self { field, shape, rows, target: Vec::new() };
        relation.aim_at(&witness);
        (relation, witness)
    }

    /// Makes `witness` meet the linear constraints.
    pub(in crate::proof) fn aim_at(&mut self, witness: &[L]) {
        self.target = self.rows.iter().map(|row| self.field.dot(row, witness)).collect();
    }
}

impl<L: Lane> Relation<L> for Dense<L> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn draw(
        &self,
        stream: &mut WideXof,
        count: usize,
        work: &mut dyn FnMut(&Weigher<L>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut drawn = vec![L::ZERO; count * self.rows.len()];
        self.field.sample(stream, &mut drawn);
        work(&|set, weights| {
            let rho = &drawn[set * self.rows.len()..][..self.rows.len()];
            weights.fill(L::ZERO);
            self.rows.iter().zip(rho).for_each(|(row, &r)| self.field.add_scaled(weights, row, r));
            self.field.dot(rho, &self.target)
        })
    }
}

/// A function on H and the cosets after it. Column j is point K + j.
pub(in crate::proof) type Values<L> = Vec<L>;

/// What a prover commits to.
#[derive(Clone)]
pub(in crate::proof) struct Table<L> {
    pub(in crate::proof) salt: Vec<u8>,
    /// Every lane.
    pub(in crate::proof) rows: Vec<Values<L>>,
    pub(in crate::proof) salts: Vec<Vec<u8>>,
}

/// The commitment at λ = 16.
pub(in crate::proof) struct PlainRows<L: Lane> {
    pub(in crate::proof) field: Field<L>,
    pub(in crate::proof) hashes: Hashes,
    layout: Layout,
    code: Code,
    pub(in crate::proof) points: Vec<L>,
}

impl<L: Lane> PlainRows<L> {
    pub(in crate::proof) fn new(field: Field<L>, layout: Layout, code: Code) -> Self {
        let order = field.modulus() - 1;
        let is_primitive = |&g: &L| {
            let mut divisors = (2..=order).filter(|&divisor| order.is_multiple_of(divisor));
            divisors.all(|divisor| field.pow_vartime(g, order / divisor) != L::ONE)
        };
        let (generator, size) = ((2..).map(L::new).find(is_primitive).unwrap(), code.size as u32);
        let point = |number: u32| {
            let reversed = (number % size).reverse_bits() >> (32 - size.ilog2());
            field.pow_vartime(generator, number / size + reversed * (order / size))
        };
        let points = (0..size + code.columns() as u32).map(point).collect();
        Self { field, hashes: Hashes::new(16, field.backend()), layout, code, points }
    }

    pub(in crate::proof) fn draw(&self, stream: &mut WideXof, len: usize) -> Vec<L> {
        let mut values = vec![L::ZERO; len];
        self.field.sample(stream, &mut values);
        values
    }

    /// The polynomial of least degree that has these `values` at the first points, by Newton's
    /// divided differences.
    pub(in crate::proof) fn extend(&self, values: &[L]) -> Values<L> {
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
    pub(in crate::proof) fn lay_out(&self, entries: &[L]) -> Vec<Vec<L>> {
        let (layout, (bits, triples)) = (&self.layout, entries.split_at(self.layout.shape.bits));
        let mut rows = vec![vec![L::ZERO; self.code.size]; layout.rows()];
        for (i, &bit) in bits.iter().enumerate() {
            rows[i % layout.bit_rows()][i / layout.bit_rows()] = bit;
        }
        for (i, triple) in triples.chunks(3).enumerate() {
            for (slot, &value) in triple.iter().enumerate() {
                let row = layout.bit_rows() + 3 * (i % layout.triple_rows()) + slot;
                rows[row][i / layout.triple_rows()] = value;
            }
        }
        rows
    }

    /// The rows x, y and z of each quadratic constraint.
    pub(in crate::proof) fn factors(&self) -> impl Iterator<Item = [usize; 3]> {
        let (bits, all) = (self.layout.bit_rows(), self.layout.rows());
        (0..bits).map(|i| [i, i, i]).chain((bits..all).step_by(3).map(|i| [i, i + 1, i + 2]))
    }

    pub(in crate::proof) fn draw_salts(&self, coins: &mut WideXof) -> Vec<Vec<u8>> {
        let mut salts = vec![vec![0; 16]; self.code.columns()];
        salts.iter_mut().for_each(|salt| coins.fill(salt));
        salts
    }

    pub(in crate::proof) fn pack(&self, values: &[L]) -> Vec<u8> {
        let mut bytes = vec![0; self.field.packed_len(values.len())];
        self.field.pack(values, &mut bytes);
        bytes
    }

    /// TS(`input`, `domain`, 32).
    pub(in crate::proof) fn hash(&self, domain: u8, input: &[u8]) -> Vec<u8> {
        let (Hashes { backend, strength, .. }, mut digest) = (self.hashes, vec![0; 32]);
        hash_each(backend, strength, domain, (input, input.len()), (&mut digest, 32));
        digest
    }

    /// The salt of a `column`, and its first `lanes`.
    pub(in crate::proof) fn leaf(&self, table: &Table<L>, column: usize, lanes: usize) -> Vec<u8> {
        let values = table.rows[..lanes].iter().map(|row| row[self.code.size + column]);
        [&table.salts[column][..], &self.pack(&values.collect::<Vec<_>>())].concat()
    }

    /// The digests at each height.
    pub(in crate::proof) fn tree(&self, table: &Table<L>) -> Vec<Vec<Vec<u8>>> {
        let leaf = |column| self.hash(0x04, &self.leaf(table, column, self.code.lanes));
        let parents = |level: &Vec<Vec<u8>>| {
            (level.len() > 1)
                .then(|| level.chunks(2).map(|pair| self.hash(0x05, &pair.concat())).collect())
        };
        std::iter::successors(Some((0..self.code.columns()).map(leaf).collect()), parents).collect()
    }

    pub(in crate::proof) fn root(&self, table: &Table<L>) -> Vec<u8> {
        self.tree(table).pop().unwrap().concat()
    }

    pub(in crate::proof) fn choose(&self, mut stream: WideXof) -> Vec<usize> {
        let (mut columns, mut word) = (BTreeSet::new(), [0; 4]);
        while columns.len() < self.code.queries {
            stream.fill(&mut word);
            columns.insert(u32::from_le_bytes(word) as usize % self.code.columns());
        }
        columns.into_iter().collect()
    }

    pub(in crate::proof) fn path(&self, tree: &[Vec<Vec<u8>>], columns: &[usize]) -> Vec<u8> {
        let mut path = Vec::new();
        for (height, level) in tree[..tree.len() - 1].iter().enumerate() {
            let known: BTreeSet<usize> = columns.iter().map(|column| column >> height).collect();
            let lonely = known.iter().filter(|&node| !known.contains(&(node ^ 1)));
            path.extend(lonely.flat_map(|node| &level[node ^ 1]));
        }
        path
    }
}
