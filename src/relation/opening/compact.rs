//! The opening and denial relations for the compact proof.
//!
//! Each value v with |v| ≤ B appears as the bits that the paper's weights for 2B combine into
//! v + B, so its range is exact. The bits are those of every (sⱼ, eⱼ), those of y, and in a denial
//! the message μ. For each message bit j, with c₁ = (head, tail) and d the index claimed about:
//!
//! ```text
//! key         Bᵀ·sⱼ + eⱼ = pⱼ
//! decryption  head·sⱼ + yⱼ + ⌊q/2⌋·μⱼ = tailⱼ         with the public d for μ in an opening
//! distance    X − Σ (1 − 2dⱼ)·μⱼ = Σ dⱼ    Z = 1      in a denial, on its one triple (X, Y, Z)
//! ```

use fdgs_kernels::{Buffer, Lane, WideXof};
use rayon::prelude::*;

use super::{Claim, Opening, Tracer};
use crate::ground::secret::sum;
use crate::lattice::{batch, batch_mut, gadget};
use crate::params::Dimensions;
use crate::proof::compact::{self, Shape};
use crate::relation::{draw, take, take_mut};
use crate::{Error, Params};

pub(crate) fn shape(params: &Params, dimensions: &Dimensions, claim: Claim) -> Shape {
    let digits = |bound: u32| gadget::range_weights::<u32>(2 * bound).len();
    let (depth, denial) = (dimensions.depth, usize::from(claim == Claim::DidNotSign));
    let row = (params.encryption_dimension() + dimensions.encryption_samples)
        * digits(params.noise().bound());
    Shape {
        bits: depth * (row + digits(dimensions.noise_limit) + denial),
        triples: denial,
        largest_count: denial * depth,
    }
}

#[inline(never)]
pub(super) fn witness<L: Lane>(
    statement: &Opening<'_, L>,
    tracer: &Tracer<L>,
) -> Result<Buffer<L>, Error> {
    let (regev, field) = (statement.regev, &statement.regev.field);
    let mut witness =
        Buffer::try_new(shape(statement.params, statement.dimensions, statement.claim).len())?;
    let mut rest = &mut witness[..];
    for (values, bound) in
        [(&tracer.key.0, regev.noise.bound()), (&tracer.noise, regev.noise_limit)]
    {
        let (mut shifted, weights) = (Buffer::new(values.len()), gadget::range_weights(2 * bound));
        shifted.fill(L::new(bound));
        field.add_to(&mut shifted, values);
        gadget::decompose(
            &mut shifted,
            &weights,
            take_mut(&mut rest, values.len() * weights.len()),
        );
    }
    if statement.claim == Claim::DidNotSign {
        take_mut(&mut rest, regev.message_bits).copy_from_slice(&tracer.message);
        let differences =
            tracer.message.iter().zip(statement.index.iter()).map(|(a, b)| a.get() ^ b.get());
        let distance = L::new(differences.fold(0, u32::wrapping_add));
        let inverse = field.invert(distance);
        rest.copy_from_slice(&[distance, inverse, field.mul(distance, inverse)]);
    }
    Ok(witness)
}

pub(super) struct Relation<'a, L: Lane>(pub(super) &'a Opening<'a, L>);

/// One set of challenges, named after the constraints that they weigh, in the order of drawing.
///
/// The ℓ key equations share one vector, times a scalar for each, so that B is multiplied only
/// once a set.
struct Challenges<'a, L> {
    key: &'a [L],
    rows: &'a [L],
    decryption: &'a [L],
    /// Drawn for an opening too, which has no use for them.
    distance: &'a [L],
}

impl<L: Lane> Relation<'_, L> {
    fn lengths(&self) -> [usize; 4] {
        let regev = self.0.regev;
        [regev.samples(), regev.message_bits, regev.message_bits, 2]
    }

    /// Writes one set's weights, given B and P₁ times its vector, and returns its sum.
    fn weigh(
        &self,
        set: &Challenges<'_, L>,
        through_b: &[L],
        through_p: &[L],
        mut weights: &mut [L],
    ) -> L {
        let Opening { regev, ciphertext, index, .. } = self.0;
        let (field, (head, tail)) = (&regev.field, ciphertext.split_at(regev.dimension()));
        let total_of = |values: &[L]| field.reduce(sum(values));
        let mut total = field.add(field.dot(set.rows, through_p), field.dot(set.decryption, tail));

        let (bound, key_len) = (regev.noise.bound(), regev.message_bits * regev.key_row_len());
        for digit in gadget::range_weights::<L>(2 * bound) {
            let rows = take_mut(&mut weights, key_len).chunks_exact_mut(regev.key_row_len());
            for ((row, &scalar), &decryption) in rows.zip(set.rows).zip(set.decryption) {
                let (secret, error) = row.split_at_mut(regev.dimension());
                field.add_scaled(secret, through_b, field.mul(scalar, digit));
                field.add_scaled(secret, head, field.mul(decryption, digit));
                field.add_scaled(error, set.key, field.mul(scalar, digit));
            }
        }
        let digits = gadget::range_weights(2 * regev.noise_limit);
        gadget::add_spread(
            field,
            take_mut(&mut weights, regev.message_bits * digits.len()),
            set.decryption,
            &digits,
        );

        // The bits spell v + B, so B times the weight of each v moves to the right-hand side.
        let on_keys = field.add(
            field.mul(total_of(set.rows), field.add(total_of(through_b), total_of(set.key))),
            field.mul(total_of(set.decryption), total_of(head)),
        );
        total = field.add(total, field.mul(L::new(bound), on_keys));
        total = field.add(total, field.mul(L::new(regev.noise_limit), total_of(set.decryption)));

        if self.0.claim == Claim::Signed {
            return field.sub(total, field.mul(regev.half(), field.dot(set.decryption, index)));
        }
        let (distance, one) = (set.distance[0], set.distance[1]);
        let message = take_mut(&mut weights, regev.message_bits);
        message.fill(field.neg(distance));
        field.add_scaled(message, index, field.add(distance, distance));
        field.add_scaled(message, set.decryption, regev.half());
        weights.copy_from_slice(&[distance, L::ZERO, one]);
        field.add(total, field.add(field.mul(distance, total_of(index)), one))
    }
}

impl<L: Lane> compact::Relation<L> for Relation<'_, L> {
    fn shape(&self) -> Shape {
        shape(self.0.params, self.0.dimensions, self.0.claim)
    }

    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error> {
        let (regev, set_len) = (self.0.regev, self.lengths().iter().sum());
        let drawn = draw(&regev.field, stream, weights.len() * set_len);
        let split = |mut drawn| {
            let [key, rows, decryption, distance] = self.lengths().map(|len| take(&mut drawn, len));
            Challenges { key, rows, decryption, distance }
        };
        let sets: Vec<_> = drawn.chunks_exact(set_len).map(split).collect();

        let vectors: Vec<&[L]> = sets.iter().map(|set| set.key).collect();
        let [mut through_b, mut through_p] =
            [regev.dimension(), regev.message_bits].map(|len| vec![L::ZERO; sets.len() * len]);
        regev.matrix.par_mul_add(&vectors, &mut batch_mut(&mut through_b, regev.dimension()))?;
        self.0.key.mul_add(&vectors, &mut batch_mut(&mut through_p, regev.message_bits));
        let jobs = (
            &sets,
            batch(&through_b, regev.dimension()),
            batch(&through_p, regev.message_bits),
            weights,
        );
        Ok(jobs
            .into_par_iter()
            .map(|(set, b, p, weights)| self.weigh(set, b, p, weights))
            .collect())
    }
}
