//! The opening and denial relations as the paper's sections 4.5 and 5 state them. For each message
//! bit j, with c₁ = (head, tail) and d the index that the claim is about:
//!
//! ```text
//! Bᵀ·sⱼ + eⱼ = pⱼ
//! head·sⱼ + yⱼ + ⌊q/2⌋·bⱼ = tailⱼ − ⌊q/2⌋·dⱼ
//! ```
//!
//! An opening has no b. In a denial, b is the message minus d: trits, not all zero. Bounded values
//! appear as digits from {−1, 0, 1}, with the paper's weights for β and for Y.

use fdgs_kernels::{Buffer, Field, Lane, memory};

use super::{Claim, Opening, Tracer};
use crate::ground::secret::Compare;
use crate::lattice::{Expanded, batch, gadget};
use crate::params::Dimensions;
use crate::proof::stern::{self, Block};
use crate::relation::{take, take_mut};
use crate::{Error, Params};

/// For each digit, one block for each (sⱼ, eⱼ); then all digits of y; then a denial's b.
pub(crate) fn blocks(params: &Params, dimensions: &Dimensions, claim: Claim) -> Vec<Block> {
    let trits = |len: usize| Block::ternary(len).in_pieces(params.opening_piece());
    let planes = |bound: u32| dimensions.depth * gadget::range_weights::<u32>(bound).len();
    let row = trits(params.encryption_dimension() + dimensions.encryption_samples);
    let mut blocks = vec![row; planes(params.noise().bound())];
    blocks.push(trits(planes(dimensions.noise_limit)));
    if claim == Claim::DidNotSign {
        blocks.push(Block::ternary(dimensions.depth).nonzero());
    }
    blocks
}

pub(super) fn witness<L: Lane>(
    statement: &Opening<'_, L>,
    tracer: &Tracer<L>,
) -> Result<Buffer<L>, Error> {
    let (regev, field) = (statement.regev, &statement.regev.field);
    let parts = [(&tracer.key.0, regev.noise.bound()), (&tracer.noise, regev.noise_limit)];
    let parts = parts.map(|(values, bound)| (values, gadget::range_weights(bound)));
    let digits: usize = parts.iter().map(|(values, weights)| values.len() * weights.len()).sum();
    let differences = if statement.claim == Claim::DidNotSign { regev.message_bits } else { 0 };

    let mut witness = Buffer::try_new(digits + differences)?;
    let mut rest = &mut witness[..];
    for (values, weights) in parts {
        decompose_signed(
            field,
            values,
            &weights,
            take_mut(&mut rest, values.len() * weights.len()),
        );
    }
    rest.copy_from_slice(&tracer.message[..differences]);
    field.sub_from(rest, &statement.index[..differences]);
    Ok(witness)
}

/// The digits of each value's size, times its sign.
fn decompose_signed<L: Lane>(field: &Field<L>, values: &[L], weights: &[L], digits: &mut [L]) {
    let (mut signs, mut sizes) = (Buffer::from(values), Buffer::from(values));
    let compare = Compare::new();
    let q = field.modulus();
    signs.iter_mut().for_each(|sign| {
        *sign = L::new(compare.less(q >> 1, sign.get()).wrapping_mul(q - 2).wrapping_add(1))
    });
    field.mul_by(&mut sizes, &signs);
    gadget::decompose(&mut sizes, weights, digits);
    digits.chunks_exact_mut(values.len()).for_each(|plane| field.mul_by(plane, &signs));
}

pub(super) struct Relation<'a, L: Lane> {
    statement: &'a Opening<'a, L>,
    b: Expanded<'a, L>,
    target: Vec<L>,
}

impl<'a, L: Lane> Relation<'a, L> {
    pub(super) fn new(statement: &'a Opening<'a, L>) -> Result<Self, Error> {
        let (regev, mut target) = (statement.regev, Vec::new());
        memory::reserve(&mut target, regev.message_bits * (regev.samples() + 1))?;
        (0..regev.message_bits).for_each(|row| target.extend(statement.key.row(row)));
        let mut tail = statement.ciphertext[regev.dimension()..].to_vec();
        regev.field.add_scaled(&mut tail, &statement.index, regev.field.neg(regev.half()));
        target.extend(tail);
        Ok(Self { statement, b: regev.matrix.expand()?, target })
    }
}

impl<L: Lane> stern::Relation<L> for Relation<'_, L> {
    fn blocks(&self) -> Vec<Block> {
        blocks(self.statement.params, self.statement.dimensions, self.statement.claim)
    }

    fn target(&self) -> &[L] {
        &self.target
    }

    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]) {
        let (regev, field) = (self.statement.regev, &self.statement.regev.field);
        let (depth, dimension, samples) = (regev.message_bits, regev.dimension(), regev.samples());
        let [key_weights, noise_weights] =
            [regev.noise.bound(), regev.noise_limit].map(gadget::range_weights::<L>);

        let (mut secrets, mut rows) = (Buffer::new(inputs.len() * depth * dimension), Vec::new());
        let rounds =
            inputs.iter().copied().zip(outputs).zip(secrets.chunks_exact_mut(depth * dimension));
        for ((mut input, output), secrets) in rounds {
            let (key, tail) = output.split_at_mut(depth * samples);
            for &weight in &key_weights {
                for (secret, row) in
                    secrets.chunks_exact_mut(dimension).zip(key.chunks_exact_mut(samples))
                {
                    field.add_scaled(secret, take(&mut input, dimension), weight);
                    field.add_scaled(row, take(&mut input, samples), weight);
                }
            }
            rows.extend(key.chunks_exact_mut(samples));

            for (sum, secret) in tail.iter_mut().zip(secrets.chunks_exact(dimension)) {
                *sum = field.dot(secret, &self.statement.ciphertext[..dimension]);
            }
            gadget::add_combined(
                field,
                tail,
                take(&mut input, depth * noise_weights.len()),
                &noise_weights,
            );
            if self.statement.claim == Claim::DidNotSign {
                field.add_scaled(tail, input, regev.half());
            }
        }
        self.b.transposed_mul_add(&batch(&secrets, dimension), &mut rows);
    }
}
