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

use fdgs_kernels::{Buffer, Lane, memory};

use super::{Claim, Opening, Ranges, Tracer};

use crate::lattice::{Expanded, batch, gadget};
use crate::params::Dimensions;
use crate::proof::stern::{self, Block};
use crate::relation::{take, take_mut};
use crate::{Error, Params};

/// For each digit, one block for each (sⱼ, eⱼ); then all digits of y; then a denial's b.
pub(crate) fn blocks(params: &Params, dimensions: &Dimensions, claim: Claim) -> Vec<Block> {
    let Ranges { key, noise } = Ranges::new(params, dimensions);
    let trits = |len: usize| Block::ternary(len).in_pieces(params.opening_piece());
    let row = trits(params.encryption_dimension() + dimensions.encryption_samples);
    let mut blocks = vec![row; dimensions.depth * key.digits()];
    blocks.push(trits(dimensions.depth * noise.digits()));
    if claim == Claim::DidNotSign {
        blocks.push(Block::ternary(dimensions.depth).nonzero());
    }
    blocks
}

pub(super) fn witness<L: Lane>(
    statement: &Opening<'_, L>,
    tracer: &Tracer<L>,
) -> Result<Buffer<L>, Error> {
    let (field, Ranges { key, noise }) = (&statement.encryption.field, statement.ranges());
    let parts = [(&tracer.key.0, key), (&tracer.noise, noise)];
    let digits: usize = parts.iter().map(|(values, range)| values.len() * range.digits()).sum();
    let differences = if statement.claim == Claim::DidNotSign { statement.index.len() } else { 0 };

    let mut witness = Buffer::try_new(digits + differences)?;
    let mut rest = &mut witness[..];
    for (values, range) in parts {
        range.write_digits(field, values, take_mut(&mut rest, values.len() * range.digits()))?;
    }
    rest.copy_from_slice(&tracer.message[..differences]);
    field.sub_from(rest, &statement.index[..differences]);
    Ok(witness)
}

pub(super) struct Relation<'a, L: Lane> {
    statement: &'a Opening<'a, L>,
    b: Expanded<'a, L>,
    target: Vec<L>,
}

impl<'a, L: Lane> Relation<'a, L> {
    pub(super) fn new(statement: &'a Opening<'a, L>) -> Result<Self, Error> {
        let (encryption, mut target) = (statement.encryption, Vec::new());
        memory::reserve(&mut target, encryption.message_bits * (encryption.samples() + 1))?;
        (0..encryption.message_bits).for_each(|row| target.extend(statement.key.row(row)));
        let mut tail = statement.ciphertext[encryption.dimension()..].to_vec();
        encryption.field.add_scaled(
            &mut tail,
            &statement.index,
            encryption.field.neg(encryption.half()),
        );
        target.extend(tail);
        Ok(Self { statement, b: encryption.matrix.expand()?, target })
    }
}

impl<L: Lane> stern::Relation<L> for Relation<'_, L> {
    fn blocks(&self) -> Vec<Block> {
        blocks(self.statement.params, self.statement.dimensions, self.statement.claim)
    }

    fn target(&self) -> &[L] {
        &self.target
    }

    fn batch_len(&self) -> usize {
        let encryption = self.statement.encryption;
        stern::batch_len(encryption.dimension() * encryption.samples(), encryption.message_bits)
    }

    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]) {
        let (encryption, field) = (self.statement.encryption, &self.statement.encryption.field);
        let (depth, dimension, samples) =
            (encryption.message_bits, encryption.dimension(), encryption.samples());
        let Ranges { key, noise } = self.statement.ranges();
        let [key_weights, noise_weights] = [key, noise].map(|range| range.digit_weights::<L>());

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
                field.add_scaled(tail, input, encryption.half());
            }
        }
        self.b.transposed_mul_add(&batch(&secrets, dimension), &mut rows);
    }
}
