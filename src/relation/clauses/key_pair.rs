//! The tracer knows the small key behind P₁. In both forms, for each message bit j:
//!
//! ```text
//! Bᵀ·sⱼ + eⱼ = pⱼ
//! ```

use super::*;

pub(in crate::relation) struct KeyPair {
    /// (sⱼ, eⱼ) for each j.
    pub(in crate::relation) secret: Secret,
    rows: Place,
    /// All j share one vector, times a scalar for each, so B is multiplied once a set.
    on_samples: Place,
    on_bits: Place,
}

impl KeyPair {
    pub(in crate::relation) fn new(
        places: &mut Places,
        params: &Params,
        dimensions: &Dimensions,
    ) -> Self {
        let Dimensions { depth, encryption_samples: samples, .. } = *dimensions;
        let (range, len) =
            (Range::Within(params.noise().bound()), params.encryption_dimension() + samples);
        places.matrix(params.encryption_dimension() * samples, depth);
        places.matrix(depth * samples, 0);
        Self {
            secret: places.secret(
                depth * len,
                range,
                range.block(len).in_pieces(params.opening_piece()),
            ),
            rows: places.rows(depth * samples),
            on_samples: places.challenges(samples),
            on_bits: places.challenges(depth),
        }
    }
}

impl<L: Lane> Clause<Opening<'_, L>> for KeyPair {
    fn assign(&self, _: &Opening<L>, tracer: &Tracer<L>, witness: &mut Witness<L>) -> Done {
        witness.set(self.secret, &tracer.key.0)
    }

    fn stern<'a>(&'a self, public: &'a Opening<L>, u: &mut [L]) -> Rows<'a, L> {
        let (Opening { encryption, key, .. }, depth) = (public, self.on_bits.len);
        let (b, weights) = (encryption.matrix.expand()?, self.secret.range.weights(Form::Stern));
        let (field, dimension, samples) =
            (&encryption.field, encryption.dimension(), encryption.samples());
        let entries = (0..depth).flat_map(|row| key.row(row));
        u[self.rows].iter_mut().zip(entries).for_each(|(own, entry)| *own = entry);
        Ok(Box::new(move |inputs, outputs| {
            let mut secrets = Buffer::new(inputs.len() * depth * dimension);
            let rounds = secrets.chunks_exact_mut(depth * dimension).zip(&mut *outputs);
            for ((secrets, output), input) in rounds.zip(inputs) {
                let planes = input[self.secret.blocks.input].chunks_exact(self.secret.values.len);
                for (plane, &weight) in planes.zip(&weights) {
                    let sums = secrets
                        .chunks_exact_mut(dimension)
                        .zip(output[self.rows].chunks_exact_mut(samples));
                    for ((secret, row), digits) in sums.zip(plane.chunks_exact(dimension + samples))
                    {
                        field.add_scaled(secret, &digits[..dimension], weight);
                        field.add_scaled(row, &digits[dimension..], weight);
                    }
                }
            }
            let rows = outputs.iter_mut().flat_map(|it| it[self.rows].chunks_exact_mut(samples));
            b.transposed_mul_add(&batch(&secrets, dimension), &mut rows.collect::<Vec<_>>());
        }))
    }

    fn constraints<'a>(&'a self, public: &'a Opening<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (Opening { encryption, key, .. }, field) = (public, &public.encryption.field);
        let through_b =
            products(sets, (self.on_samples, encryption.dimension()), |vectors, sums| {
                encryption.matrix.par_mul_add(vectors, sums)
            })?;
        let through_p = products(sets, (self.on_samples, key.rows()), |vectors, sums| {
            key.mul_add(vectors, sums);
            Ok(())
        })?;
        Ok(Box::new(move |number, weights| {
            let on_bits = &sets[number][self.on_bits];
            let on_row = [&through_b[number], &sets[number][self.on_samples]].concat();
            field.add_outer(&mut weights[self.secret.values], &on_row, on_bits);
            field.dot(on_bits, &through_p[number])
        }))
    }
}
