//! The signing relation as the paper's section 4.4 states it. With v₀ = u and v_ℓ = p:
//!
//! ```text
//! A·(ext(jᵢ, vᵢ) + ext(1 − jᵢ, wᵢ)) − G·vᵢ₋₁ = 0    for i = 1 … ℓ, with G·u moved to the right
//! A·x − G·p = 0
//! (B·r_b, P_b·r_b + ⌊q/2⌋·j) = c_b                  for b = 1, 2
//! ```
//!
//! Lindner and Peikert's encryption adds its errors (e′, e″) to the last row. Its coins are not
//! bits, so they appear as digits.

use fdgs_kernels::{Buffer, Lane};

use super::{Signer, Signing, coin_range};
use crate::lattice::{Expanded, batch, batch_mut, gadget};
use crate::params::Dimensions;
use crate::proof::stern::{self, Block};
use crate::relation::{take, take_mut};
use crate::{Error, Params};

/// The blocks after the ℓ selectors j: vᵢ and wᵢ for each level, then x, then each digit of each
/// ciphertext's coins.
pub(crate) fn blocks(params: &Params, dimensions: &Dimensions) -> Vec<Block> {
    let bits = |len: usize| Block::binary(len).in_pieces(params.piece());
    let node = bits(dimensions.node_bits);
    let levels = (0..dimensions.depth).flat_map(|level| {
        let on_path = if level + 1 == dimensions.depth { node.nonzero() } else { node };
        [on_path.also_selected(level, false), node.selected(level, true)]
    });
    let range = coin_range(params);
    let coins = vec![range.block(dimensions.coins).in_pieces(params.piece()); 2 * range.digits()];
    levels.chain([bits(dimensions.key_bits)]).chain(coins).collect()
}

pub(super) fn witness<L: Lane>(
    statement: &Signing<'_, L>,
    signer: &Signer<L>,
) -> Result<Buffer<L>, Error> {
    let (field, range) = (&statement.hash.field, coin_range(statement.params));
    let parts = [&signer.index, &signer.children, &signer.key];
    let bits: usize = parts.iter().map(|part| part.len()).sum();
    let mut witness = Buffer::try_new(bits + signer.coins.len() * range.digits())?;
    let mut rest = &mut witness[..];
    let [_, children, _] = parts.map(|part| {
        let copy = take_mut(&mut rest, part.len());
        copy.copy_from_slice(part);
        copy
    });
    for coins in signer.coins.chunks_exact(statement.dimensions.coins) {
        range.write_digits(field, coins, take_mut(&mut rest, coins.len() * range.digits()))?;
    }
    // (left, right) becomes (vᵢ, wᵢ).
    let node_bits = statement.dimensions.node_bits;
    let mut swaps = Buffer::<u8>::new(node_bits.div_ceil(8));
    for (children, bit) in children.chunks_exact_mut(2 * node_bits).zip(signer.index.iter()) {
        let (left, right) = children.split_at_mut(node_bits);
        swaps.fill((bit.get() as u8).wrapping_neg());
        field.swap_where(left, right, &swaps);
    }
    Ok(witness)
}

pub(super) struct Relation<'a, L: Lane> {
    statement: &'a Signing<'a, L>,
    a: Expanded<'a, L>,
    b: Expanded<'a, L>,
    target: Vec<L>,
}

impl<'a, L: Lane> Relation<'a, L> {
    pub(super) fn new(statement: &'a Signing<'a, L>) -> Result<Self, Error> {
        let zeros = vec![L::ZERO; statement.dimensions.depth * statement.root.len()];
        let [first, second] = statement.ciphertexts;
        let (a, b) = (statement.hash.matrix.expand()?, statement.encryption.matrix.expand()?);
        Ok(Self { statement, a, b, target: [&statement.root[..], &zeros, first, second].concat() })
    }
}

impl<L: Lane> stern::Relation<L> for Relation<'_, L> {
    fn blocks(&self) -> Vec<Block> {
        blocks(self.statement.params, self.statement.dimensions)
    }

    fn selectors(&self) -> usize {
        self.statement.dimensions.depth
    }

    fn target(&self) -> &[L] {
        &self.target
    }

    fn batch_len(&self) -> usize {
        let encryption = self.statement.encryption;
        stern::batch_len(encryption.dimension() * encryption.samples(), 2)
    }

    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]) {
        let Signing { dimensions, hash, encryption, keys, .. } = self.statement;
        let Dimensions { depth, node_bits, key_bits, .. } = **dimensions;
        let (field, rows) = (&hash.field, hash.matrix.rows());
        let minus_g: Vec<L> =
            gadget::powers_of_two(field).into_iter().map(|power| field.neg(power)).collect();

        let mut preimages = Buffer::new((depth + 1) * key_bits);
        // Coins of one digit are used where they lie, and others are first put together.
        let weights = coin_range(self.statement.params).digit_weights::<L>();
        let mut joined =
            Buffer::new(if weights.len() > 1 { 2 * inputs.len() * dimensions.coins } else { 0 });
        let mut joined = joined.chunks_exact_mut(dimensions.coins);
        let (mut randomness, mut heads) = (Vec::new(), Vec::new());
        let (mut randomness_by_key, mut tails_by_key) = ([vec![], vec![]], [vec![], vec![]]);
        for (mut input, output) in inputs.iter().copied().zip(outputs) {
            let index = take(&mut input, depth);
            let (tree, ciphertexts) = output.split_at_mut((depth + 1) * rows);
            for (preimage, below) in
                preimages.chunks_exact_mut(key_bits).zip(tree[rows..].chunks_exact_mut(rows))
            {
                gadget::add_combined(field, below, take(&mut input, node_bits), &minus_g);
                preimage.copy_from_slice(take(&mut input, key_bits));
                field.add_to(preimage, take(&mut input, key_bits));
            }
            preimages[depth * key_bits..].copy_from_slice(take(&mut input, key_bits));
            self.a.mul_add(&batch(&preimages, key_bits), &mut batch_mut(tree, rows));

            for (key, ciphertext) in
                ciphertexts.chunks_exact_mut(encryption.ciphertext_len()).enumerate()
            {
                let digits = take(&mut input, weights.len() * dimensions.coins);
                let coins = joined.next().map_or(digits, |coins| {
                    gadget::add_combined(field, coins, digits, &weights);
                    coins
                });
                let r = encryption.add_errors_and_message(coins, index, ciphertext);
                let (head, tail) = ciphertext.split_at_mut(encryption.dimension());
                randomness.push(r);
                heads.push(head);
                randomness_by_key[key].push(r);
                tails_by_key[key].push(tail);
            }
        }
        // B is the largest matrix: one pass serves r₁ and r₂ of the whole batch.
        self.b.mul_add(&randomness, &mut heads);
        for ((key, r), mut tails) in keys.iter().zip(randomness_by_key).zip(tails_by_key) {
            key.mul_add(&r, &mut tails);
        }
    }
}
