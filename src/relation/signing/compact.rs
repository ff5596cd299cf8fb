//! The signing relation for the compact proof.
//!
//! The bits are j, each level's children (Lᵢ, Rᵢ), x, r₁ and r₂. Each level has n_H triples
//! (Xᵢ, Yᵢ, Zᵢ), one for each coordinate, so that G·Lᵢ + Zᵢ is G times the child on the path. Two
//! more triples select the leaf's Hamming weight |p| and show that it has an inverse.
//!
//! ```text
//! tree        A·(L₁, R₁) = G·u
//!             A·(Lᵢ₊₁, Rᵢ₊₁) − G·Lᵢ − Zᵢ = 0, with x in place of the children below level ℓ
//! selector    Xᵢ − jᵢ = 0
//! difference  Yᵢ + G·Lᵢ − G·Rᵢ = 0
//! weight      X − j_ℓ = 0    Y + |L_ℓ| − |R_ℓ| = 0    X′ − |L_ℓ| − Z = 0    Z′ = 1
//! encryption  (B·r_b, P_b·r_b + ⌊q/2⌋·j) = c_b
//! ```

use fdgs_kernels::{Buffer, Lane, WideXof};
use rayon::prelude::*;

use super::{Signer, Signing};
use crate::Error;
use crate::ground::secret::sum;
use crate::lattice::{SeededMatrix, batch, batch_mut, gadget};
use crate::params::Dimensions;
use crate::proof::compact::{self, Shape};
use crate::relation::{draw, take, take_mut};

pub(crate) fn shape(dimensions: &Dimensions) -> Shape {
    let Dimensions { depth, key_bits, node_bits, modulus_bits, encryption_samples, .. } =
        *dimensions;
    Shape {
        bits: depth + (depth + 1) * key_bits + 2 * encryption_samples,
        triples: depth * (node_bits / modulus_bits) + 2,
        largest_count: node_bits,
    }
}

#[inline(never)]
pub(super) fn witness<L: Lane>(
    statement: &Signing<'_, L>,
    signer: &Signer<L>,
) -> Result<Buffer<L>, Error> {
    let (field, rows, node_bits) =
        (&statement.hash.field, statement.hash.matrix.rows(), statement.dimensions.node_bits);
    let mut witness = Buffer::try_new(shape(statement.dimensions).len())?;
    let mut rest = &mut witness[..];
    for part in [&signer.index, &signer.children, &signer.key, &signer.coins] {
        take_mut(&mut rest, part.len()).copy_from_slice(part);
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
    triples[0] = product(signer.index[signer.index.len() - 1], field.reduce(sum(&difference)));
    let weight = field.add(field.reduce(sum(left)), triples[0][2]);
    triples[1] = product(weight, field.invert(weight));
    Ok(witness)
}

pub(super) struct Relation<'a, L: Lane>(pub(super) &'a Signing<'a, L>);

/// One set of challenges, named after the constraints that they weigh, in the order of drawing.
///
/// All copies of a matrix share one vector, times a scalar for each copy, so that A and B are
/// multiplied only once a set.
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

impl<L: Lane> Relation<'_, L> {
    fn lengths(&self) -> [usize; 9] {
        let (depth, rows) = (self.0.dimensions.depth, self.0.hash.matrix.rows());
        [rows, depth + 1, depth * rows, depth * rows, 4, self.0.regev.dimension(), 2, depth, depth]
    }

    fn split<'c>(&self, mut drawn: &'c [L]) -> Challenges<'c, L> {
        let [hash, levels, selector, difference, weight, head, ciphertexts, first, second] =
            self.lengths().map(|len| take(&mut drawn, len));
        Challenges {
            hash,
            levels,
            selector,
            difference,
            weight,
            head,
            ciphertexts,
            tails: [first, second],
        }
    }

    /// Writes one set's weights, given Aᵀ and Bᵀ times its vectors, and returns its sum. The terms
    /// P_bᵀ·tails are left to the caller.
    fn weigh(
        &self,
        set: &Challenges<'_, L>,
        through_a: &[L],
        through_b: &[L],
        mut weights: &mut [L],
    ) -> L {
        let Signing { dimensions, hash, regev, root, ciphertexts, .. } = self.0;
        let Dimensions { depth, node_bits, key_bits, .. } = **dimensions;
        let (field, rows, powers) =
            (&hash.field, hash.matrix.rows(), gadget::powers_of_two(&hash.field));
        let index = take_mut(&mut weights, depth);
        let preimages = take_mut(&mut weights, (depth + 1) * key_bits);
        let coins = take_mut(&mut weights, 2 * regev.samples());
        let mut triples = weights.as_chunks_mut().0;

        gadget::add_spread(field, preimages, through_a, set.levels);
        let mut total = field.mul(set.levels[0], field.dot(set.hash, root));
        for (level, children) in preimages.chunks_exact_mut(key_bits).take(depth).enumerate() {
            let [selector, difference] =
                [set.selector, set.difference].map(|all| &all[level * rows..][..rows]);
            let [mut left, mut right] = [(); 2].map(|()| vec![L::ZERO; rows]);
            field.add_scaled(&mut left, set.hash, field.neg(set.levels[level + 1]));
            for (row, triple) in take_mut(&mut triples, rows).iter_mut().enumerate() {
                *triple = [selector[row], difference[row], left[row]];
            }
            field.add_to(&mut left, difference);
            field.sub_from(&mut right, difference);
            gadget::add_spread(field, &mut children[..node_bits], &left, &powers);
            gadget::add_spread(field, &mut children[node_bits..], &right, &powers);
            index[level] = field.neg(field.reduce(sum(selector)));
        }

        let [bit, gap, selected, one] = std::array::from_fn(|i| set.weight[i]);
        triples.copy_from_slice(&[[bit, gap, field.neg(selected)], [selected, L::ZERO, one]]);
        index[depth - 1] = field.sub(index[depth - 1], bit);
        let (left, right) = preimages[(depth - 1) * key_bits..][..key_bits].split_at_mut(node_bits);
        field.add_to(left, &vec![field.sub(gap, selected); node_bits]);
        field.sub_from(right, &vec![gap; node_bits]);
        total = field.add(total, one);

        gadget::add_spread(field, coins, through_b, set.ciphertexts);
        for ((ciphertext, &scalar), tail) in ciphertexts.iter().zip(set.ciphertexts).zip(set.tails)
        {
            let (first, second) = ciphertext.split_at(regev.dimension());
            field.add_scaled(index, tail, regev.half());
            total = field.add(
                total,
                field.add(field.mul(scalar, field.dot(set.head, first)), field.dot(tail, second)),
            );
        }
        total
    }
}

impl<L: Lane> compact::Relation<L> for Relation<'_, L> {
    fn shape(&self) -> Shape {
        shape(self.0.dimensions)
    }

    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error> {
        let Signing { hash, regev, keys, .. } = self.0;
        let set_len = self.lengths().iter().sum();
        let drawn = draw(&hash.field, stream, weights.len() * set_len);
        let sets: Vec<_> = drawn.chunks_exact(set_len).map(|drawn| self.split(drawn)).collect();

        let through = |matrix: &SeededMatrix<L>, vectors: Vec<&[L]>| {
            let mut products = vec![L::ZERO; vectors.len() * matrix.columns()];
            matrix.par_transposed_mul_add(
                &vectors,
                &mut batch_mut(&mut products, matrix.columns()),
            )?;
            Ok::<_, Error>(products)
        };
        let through_a = through(&hash.matrix, sets.iter().map(|set| set.hash).collect())?;
        let through_b = through(&regev.matrix, sets.iter().map(|set| set.head).collect())?;
        let jobs = (
            &sets,
            batch(&through_a, hash.matrix.columns()),
            batch(&through_b, regev.samples()),
            &mut *weights,
        );
        let sums = jobs
            .into_par_iter()
            .map(|(set, a, b, weights)| self.weigh(set, a, b, weights))
            .collect();

        let (samples, bits) = (regev.samples(), self.shape().bits);
        let coins = weights
            .iter_mut()
            .map(|weights| weights[bits - 2 * samples..bits].split_at_mut(samples));
        let (first, second): (Vec<_>, Vec<_>) = coins.unzip();
        [first, second].into_par_iter().enumerate().for_each(|(key, mut coins)| {
            let tails: Vec<&[L]> = sets.iter().map(|set| set.tails[key]).collect();
            keys[key].transposed_mul_add(&tails, &mut coins);
        });
        Ok(sums)
    }
}
