//! The signing relation as constraints on bits and triples.
//!
//! The bits are j, each level's children (Lᵢ, Rᵢ), x, and the coins of each ciphertext. Each level
//! has n_H triples (Xᵢ, Yᵢ, Zᵢ), one for each coordinate, so that G·Lᵢ + Zᵢ is G times the child on
//! the path. Two more triples select the leaf's Hamming weight |p| and show that it has an inverse.
//!
//! ```text
//! tree        A·(L₁, R₁) = G·u
//!             A·(Lᵢ₊₁, Rᵢ₊₁) − G·Lᵢ − Zᵢ = 0, with x in place of the children below level ℓ
//! selector    Xᵢ − jᵢ = 0
//! difference  Yᵢ + G·Lᵢ − G·Rᵢ = 0
//! weight      X − j_ℓ = 0    Y + |L_ℓ| − |R_ℓ| = 0    X′ − |L_ℓ| − Z = 0    Z′ = 1
//! encryption  (B·r_b + e′_b, P_b·r_b + e″_b + ⌊q/2⌋·j) = c_b, where Regev's has no e′ and e″
//! ```

use fdgs_kernels::{Buffer, Field, Lane, WideXof};

use super::{Signer, Signing, coin_range};
use crate::ground::jobs;
use crate::ground::secret::sum;
use crate::lattice::{SeededMatrix, batch, batch_mut, gadget};
use crate::params::Dimensions;
use crate::proof::rows::{Relation, Shape};
use crate::relation::{draw, take, take_mut, total};
use crate::{Error, Params};

pub(crate) fn shape(params: &Params, dimensions: &Dimensions) -> Shape {
    let Dimensions { depth, key_bits, node_bits, coins, .. } = *dimensions;
    Shape {
        bits: depth + (depth + 1) * key_bits + 2 * coins * coin_range(params).bits(),
        triples: depth * params.hash_dimension() + 2,
        largest_count: node_bits,
    }
}

#[inline(never)] // `fdgs profile` finds it by name.
pub(super) fn witness<L: Lane>(
    statement: &Signing<'_, L>,
    signer: &Signer<L>,
) -> Result<Buffer<L>, Error> {
    let Signing { params, dimensions, hash, .. } = statement;
    let (field, rows, node_bits) = (&hash.field, hash.matrix.rows(), dimensions.node_bits);
    let mut witness = Buffer::try_new(shape(params, dimensions).len())?;
    let (mut rest, range) = (&mut witness[..], coin_range(params));
    for part in [&signer.index, &signer.children, &signer.key] {
        take_mut(&mut rest, part.len()).copy_from_slice(part);
    }
    for coins in signer.coins.chunks_exact(dimensions.coins) {
        range.write_bits(field, coins, take_mut(&mut rest, coins.len() * range.bits()))?;
    }

    let product = |x: L, y: L| [x, y, field.mul(x, y)];
    let (mut triples, powers) = (rest.as_chunks_mut().0, gadget::powers_of_two(field));
    let (mut spelt, mut difference) = (Buffer::new(rows), Buffer::new(node_bits));
    for (children, &bit) in signer.children.chunks_exact(2 * node_bits).zip(signer.index.iter()) {
        difference.copy_from_slice(&children[node_bits..]);
        field.sub_from(&mut difference, &children[..node_bits]);
        spelt.fill(L::ZERO);
        gadget::add_combined(field, &mut spelt, &difference, &powers);
        take_mut(&mut triples, rows)
            .iter_mut()
            .zip(spelt.iter())
            .for_each(|(triple, &y)| *triple = product(bit, y));
    }

    let left = &signer.children[signer.children.len() - 2 * node_bits..][..node_bits];
    triples[0] = product(signer.index[signer.index.len() - 1], total(field, &difference));
    let weight = field.add(field.reduce(sum(left)), triples[0][2]);
    triples[1] = product(weight, field.invert(weight));
    Ok(witness)
}

/// One set of challenges, named after the constraints that they weigh, in the order of drawing.
///
/// All copies of a matrix share one vector, times a scalar for each copy, so that A and B are
/// multiplied only once a set.
#[derive(Clone, Copy)]
struct Challenges<'a, L> {
    hash: &'a [L],
    levels: &'a [L],
    selector: &'a [L],
    difference: &'a [L],
    weight: &'a [L],
    head: &'a [L],
    ciphertexts: &'a [L],
    tails: [&'a [L]; 2],
}

/// One set's combination of the constraints, to which each row of the table adds its terms.
struct Combination<'a, L: Lane> {
    statement: &'a Signing<'a, L>,
    field: &'a Field<L>,
    set: Challenges<'a, L>,
    /// The weight of each part of the witness.
    index: &'a mut [L],
    preimages: &'a mut [L],
    coins: [&'a mut [L]; 2],
    level_triples: &'a mut [[L; 3]],
    weight_triples: &'a mut [[L; 3]],
    /// The weights of G·Lᵢ and G·Rᵢ, which [`finish`](Self::finish) hands down to their bits.
    spelt: Vec<L>,
    /// The right-hand side.
    sum: L,
}

impl<'a, L: Lane> Combination<'a, L> {
    fn new(statement: &'a Signing<'a, L>, mut drawn: &'a [L], mut weights: &'a mut [L]) -> Self {
        let Dimensions { depth, key_bits, coins, .. } = *statement.dimensions;
        let [hash, levels, selector, difference, weight, head, ciphertexts, first, second] =
            statement.challenge_lengths().map(|len| take(&mut drawn, len));
        let tails = [first, second];
        let set =
            Challenges { hash, levels, selector, difference, weight, head, ciphertexts, tails };

        let coin_bits = coins * coin_range(statement.params).bits();
        let [index, preimages, first, second] =
            [depth, (depth + 1) * key_bits, coin_bits, coin_bits]
                .map(|len| take_mut(&mut weights, len));
        let (level_triples, weight_triples) =
            weights.as_chunks_mut().0.split_at_mut(selector.len());
        Self {
            statement,
            field: &statement.hash.field,
            set,
            index,
            preimages,
            coins: [first, second],
            level_triples,
            weight_triples,
            spelt: vec![L::ZERO; 2 * selector.len()],
            sum: L::ZERO,
        }
    }

    /// `through_a` is Aᵀ times the set's vector.
    fn tree(&mut self, through_a: &[L]) {
        let (field, Challenges { hash, levels, .. }) = (self.field, self.set);
        gadget::add_spread(field, self.preimages, through_a, levels);
        self.add_to_sum(field.mul(levels[0], field.dot(hash, &self.statement.root)));

        let mut on_path = vec![L::ZERO; hash.len()];
        let triples = self.level_triples.chunks_exact_mut(hash.len());
        let below = self.spelt.chunks_exact_mut(2 * hash.len()).zip(triples);
        for ((children, triples), &level) in below.zip(&levels[1..]) {
            on_path.fill(L::ZERO);
            field.add_scaled(&mut on_path, hash, field.neg(level));
            field.add_to(&mut children[..hash.len()], &on_path);
            triples.iter_mut().zip(&on_path).for_each(|([_, _, z], &weight)| *z = weight);
        }
    }

    fn selector(&mut self) {
        let (field, Challenges { hash, selector, .. }) = (self.field, self.set);
        self.level_triples.iter_mut().zip(selector).for_each(|([x, _, _], &weight)| *x = weight);
        for (bit, level) in self.index.iter_mut().zip(selector.chunks_exact(hash.len())) {
            *bit = field.sub(*bit, total(field, level));
        }
    }

    fn difference(&mut self) {
        let (field, Challenges { hash, difference, .. }) = (self.field, self.set);
        self.level_triples.iter_mut().zip(difference).for_each(|([_, y, _], &weight)| *y = weight);
        let levels = self.spelt.chunks_exact_mut(2 * hash.len());
        for (children, level) in levels.zip(difference.chunks_exact(hash.len())) {
            let (left, right) = children.split_at_mut(hash.len());
            field.add_to(left, level);
            field.sub_from(right, level);
        }
    }

    fn weight(&mut self) {
        let Dimensions { depth, node_bits, key_bits, .. } = *self.statement.dimensions;
        let (field, [bit, gap, selected, one]) =
            (self.field, std::array::from_fn(|i| self.set.weight[i]));
        self.weight_triples
            .copy_from_slice(&[[bit, gap, field.neg(selected)], [selected, L::ZERO, one]]);
        self.index[depth - 1] = field.sub(self.index[depth - 1], bit);
        let leaves = &mut self.preimages[(depth - 1) * key_bits..][..key_bits];
        let (left, right) = leaves.split_at_mut(node_bits);
        field.add_to(left, &vec![field.sub(gap, selected); node_bits]);
        field.sub_from(right, &vec![gap; node_bits]);
        self.add_to_sum(one);
    }

    /// Where the weights of r_b are gathered.
    fn randomness(&mut self, number: usize) -> &mut [L] {
        let Signing { params, encryption, .. } = self.statement;
        &mut coin_range(params).units(self.coins[number])[..encryption.samples()]
    }

    /// `through_b` is Bᵀ times the set's vector. P_bᵀ times its other two has been added already.
    fn encryption(&mut self, through_b: &[L]) {
        let Signing { params, encryption, ciphertexts, .. } = self.statement;
        let (field, range) = (self.field, coin_range(params));
        for (number, ciphertext) in ciphertexts.iter().enumerate() {
            let (scalar, tail) = (self.set.ciphertexts[number], self.set.tails[number]);
            let mut on_ciphertext = vec![L::ZERO; encryption.dimension()];
            field.add_scaled(&mut on_ciphertext, self.set.head, scalar);
            on_ciphertext.extend(tail);

            let (r, errors) = range.units(self.coins[number]).split_at_mut(encryption.samples());
            field.add_scaled(r, through_b, scalar);
            errors.copy_from_slice(&on_ciphertext[..errors.len()]);
            field.add_scaled(self.index, tail, encryption.half());
            let offset = range.spread(field, self.coins[number]);
            self.add_to_sum(field.add(field.dot(&on_ciphertext, ciphertext), offset));
        }
    }

    /// Applies Gᵀ, and returns the right-hand side.
    fn finish(self) -> L {
        let powers = gadget::powers_of_two(self.field);
        let nodes = self.preimages.chunks_exact_mut(self.statement.dimensions.node_bits);
        for (node, spelt) in nodes.zip(self.spelt.chunks_exact(self.set.hash.len())) {
            gadget::add_spread(self.field, node, spelt, &powers);
        }
        self.sum
    }

    fn add_to_sum(&mut self, term: L) {
        self.sum = self.field.add(self.sum, term);
    }
}

impl<L: Lane> Signing<'_, L> {
    /// The length of each field of [`Challenges`].
    fn challenge_lengths(&self) -> [usize; 9] {
        let (depth, rows) = (self.dimensions.depth, self.hash.matrix.rows());
        let head = self.encryption.dimension();
        [rows, depth + 1, depth * rows, depth * rows, 4, head, 2, depth, depth]
    }
}

impl<L: Lane> Relation<L> for Signing<'_, L> {
    fn shape(&self) -> Shape {
        shape(self.params, self.dimensions)
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error> {
        let Self { hash, encryption, keys, .. } = self;
        let set_len = self.challenge_lengths().iter().sum();
        let drawn = draw(&hash.field, stream, weights.len() * set_len);
        let sets = drawn.chunks_exact(set_len).zip(weights);
        let mut sets: Vec<_> =
            sets.map(|(drawn, weights)| Combination::new(self, drawn, weights)).collect();

        // Each matrix is fetched once for all sets.
        let through = |matrix: &SeededMatrix<L>, vectors: Vec<&[L]>| {
            let mut products = vec![L::ZERO; vectors.len() * matrix.columns()];
            let mut sums = batch_mut(&mut products, matrix.columns());
            matrix.par_transposed_mul_add(&vectors, &mut sums).map(|()| products)
        };
        let (for_a, for_b) = sets.iter().map(|it| (it.set.hash, it.set.head)).unzip();
        let (through_b, through_a) = jobs::join(
            || through(&encryption.matrix, for_b),
            || {
                for (number, key) in keys.iter().enumerate() {
                    let tails: Vec<&[L]> = sets.iter().map(|it| it.set.tails[number]).collect();
                    let mut sums: Vec<_> =
                        sets.iter_mut().map(|it| it.randomness(number)).collect();
                    key.transposed_mul_add(&tails, &mut sums);
                }
                through(&hash.matrix, for_a)
            },
        );
        let (through_a, through_b) = (through_a?, through_b?);

        let through_a = batch(&through_a, hash.matrix.columns());
        let through = through_a.into_iter().zip(batch(&through_b, encryption.samples()));
        let weigh = |(mut combination, (a, b)): (Combination<'_, L>, (&[L], &[L]))| {
            combination.tree(a);
            combination.selector();
            combination.difference();
            combination.weight();
            combination.encryption(b);
            combination.finish()
        };
        Ok(jobs::map(sets.into_iter().zip(through), weigh))
    }
}
