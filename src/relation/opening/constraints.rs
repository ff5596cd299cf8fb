//! The opening and denial relations as constraints on bits and triples.
//!
//! The bits are those of every (sⱼ, eⱼ), those of y, and in a denial the message μ. For each
//! message bit j, with c₁ = (head, tail) and d the index claimed about:
//!
//! ```text
//! key         Bᵀ·sⱼ + eⱼ = pⱼ
//! decryption  head·sⱼ + yⱼ + ⌊q/2⌋·μⱼ = tailⱼ         with the public d for μ in an opening
//! distance    X − Σ (1 − 2dⱼ)·μⱼ = Σ dⱼ    Z = 1      in a denial, on its one triple (X, Y, Z)
//! ```

use fdgs_kernels::{Buffer, Lane, WideXof};

use super::{Claim, Opening, Ranges, Tracer};
use crate::ground::jobs;
use crate::lattice::batch_mut;
use crate::params::Dimensions;
use crate::proof::rows::{Relation, Shape};
use crate::relation::{draw, take, take_mut, total};
use crate::{Error, Params};

pub(crate) fn shape(params: &Params, dimensions: &Dimensions, claim: Claim) -> Shape {
    let Ranges { key, noise } = Ranges::new(params, dimensions);
    let (depth, denial) = (dimensions.depth, usize::from(claim == Claim::DidNotSign));
    let row = (params.encryption_dimension() + dimensions.encryption_samples) * key.bits();
    Shape {
        bits: depth * (row + noise.bits() + denial),
        triples: denial,
        largest_count: denial * depth,
    }
}

#[inline(never)] // `fdgs profile` finds it by name.
pub(super) fn witness<L: Lane>(
    statement: &Opening<'_, L>,
    tracer: &Tracer<L>,
) -> Result<Buffer<L>, Error> {
    let Opening { params, dimensions, encryption, claim, index, .. } = statement;
    let (field, Ranges { key, noise }) = (&encryption.field, statement.ranges());
    let mut witness = Buffer::try_new(shape(params, dimensions, *claim).len())?;
    let mut rest = &mut witness[..];
    for (values, range) in [(&tracer.key.0, key), (&tracer.noise, noise)] {
        range.write_bits(field, values, take_mut(&mut rest, values.len() * range.bits()))?;
    }
    if *claim == Claim::DidNotSign {
        take_mut(&mut rest, encryption.message_bits).copy_from_slice(&tracer.message);
        let differences = tracer.message.iter().zip(index.iter()).map(|(a, b)| a.get() ^ b.get());
        let distance = L::new(differences.fold(0, u32::wrapping_add));
        let inverse = field.invert(distance);
        rest.copy_from_slice(&[distance, inverse, field.mul(distance, inverse)]);
    }
    Ok(witness)
}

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

/// The weights of one set's combination: of the values, and not yet of their bits.
struct Weights<'a, L> {
    key: &'a mut [L],
    noise: &'a mut [L],
    /// Empty in an opening, as is the triple.
    message: &'a mut [L],
    triple: &'a mut [L],
}

/// Each row of the table adds its terms to the weights, and returns its right-hand side.
impl<L: Lane> Opening<'_, L> {
    /// `through_b` and `through_p` are B and P₁ times the set's vector.
    fn weigh_key(
        &self,
        set: &Challenges<'_, L>,
        [through_b, through_p]: [&[L]; 2],
        weights: &mut Weights<'_, L>,
    ) -> L {
        let (field, len) = (&self.encryption.field, self.encryption.key_row_len());
        for (row, &scalar) in weights.key.chunks_exact_mut(len).zip(set.rows) {
            let (secret, error) = row.split_at_mut(through_b.len());
            field.add_scaled(secret, through_b, scalar);
            field.add_scaled(error, set.key, scalar);
        }
        field.dot(set.rows, through_p)
    }

    fn weigh_decryption(&self, set: &Challenges<'_, L>, weights: &mut Weights<'_, L>) -> L {
        let Self { encryption, ciphertext, index, .. } = self;
        let (field, (head, tail)) =
            (&encryption.field, ciphertext.split_at(encryption.dimension()));
        let rows = weights.key.chunks_exact_mut(encryption.key_row_len());
        for (row, &scalar) in rows.zip(set.decryption) {
            field.add_scaled(&mut row[..head.len()], head, scalar);
        }
        field.add_to(weights.noise, set.decryption);
        let sum = field.dot(set.decryption, tail);
        if self.claim == Claim::Signed {
            return field.sub(sum, field.mul(encryption.half(), field.dot(set.decryption, index)));
        }
        field.add_scaled(weights.message, set.decryption, encryption.half());
        sum
    }

    fn weigh_distance(&self, set: &Challenges<'_, L>, weights: &mut Weights<'_, L>) -> L {
        if self.claim == Claim::Signed {
            return L::ZERO;
        }
        let (field, distance, one) = (&self.encryption.field, set.distance[0], set.distance[1]);
        field.sub_from(weights.message, &vec![distance; self.index.len()]);
        field.add_scaled(weights.message, &self.index, field.add(distance, distance));
        weights.triple.copy_from_slice(&[distance, L::ZERO, one]);
        field.add(field.mul(distance, total(field, &self.index)), one)
    }

    /// Writes one set's weights, and returns its right-hand side.
    fn weigh(&self, set: &Challenges<'_, L>, products: [&[L]; 2], mut all: &mut [L]) -> L {
        let (encryption, Ranges { key, noise }) = (self.encryption, self.ranges());
        let (field, depth) = (&encryption.field, encryption.message_bits);
        let key_bits = take_mut(&mut all, depth * encryption.key_row_len() * key.bits());
        let noise_bits = take_mut(&mut all, depth * noise.bits());
        let (message, triple) = all.split_at_mut(depth.min(all.len()));
        let weights = &mut Weights {
            key: key.units(key_bits),
            noise: noise.units(noise_bits),
            message,
            triple,
        };
        let sums = [
            self.weigh_key(set, products, weights),
            self.weigh_decryption(set, weights),
            self.weigh_distance(set, weights),
            key.spread(field, key_bits),
            noise.spread(field, noise_bits),
        ];
        total(field, &sums)
    }
}

impl<L: Lane> Relation<L> for Opening<'_, L> {
    fn shape(&self) -> Shape {
        shape(self.params, self.dimensions, self.claim)
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    fn combine(&self, stream: &mut WideXof, weights: &mut [&mut [L]]) -> Result<Vec<L>, Error> {
        let encryption = self.encryption;
        let (dimension, depth) = (encryption.dimension(), encryption.message_bits);
        let lengths = [encryption.samples(), depth, depth, 2];
        let set_len = lengths.iter().sum();
        let drawn = draw(&encryption.field, stream, weights.len() * set_len);
        let split = |mut drawn| {
            let [key, rows, decryption, distance] = lengths.map(|len| take(&mut drawn, len));
            Challenges { key, rows, decryption, distance }
        };
        let sets: Vec<_> = drawn.chunks_exact(set_len).map(split).collect();

        let vectors: Vec<&[L]> = sets.iter().map(|set| set.key).collect();
        let [mut through_b, mut through_p] =
            [dimension, depth].map(|len| vec![L::ZERO; sets.len() * len]);
        encryption.matrix.par_mul_add(&vectors, &mut batch_mut(&mut through_b, dimension))?;
        self.key.mul_add(&vectors, &mut batch_mut(&mut through_p, depth));
        let through = through_b.chunks_exact(dimension).zip(through_p.chunks_exact(depth));
        let sets = sets.iter().zip(through).zip(weights);
        Ok(jobs::map(sets, |((set, (b, p)), weights)| self.weigh(set, [b, p], weights)))
    }
}
