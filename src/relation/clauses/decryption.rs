//! The first ciphertext (head, tail) decrypts under the tracer's key to μ, with noise y of size at
//! most Y. For each message bit j, with d the index that the claim is about:
//!
//! ```text
//! Stern         head·sⱼ + yⱼ + ⌊q/2⌋·bⱼ = tailⱼ − ⌊q/2⌋·dⱼ    where b = μ − d is trits
//! constraints   head·sⱼ + yⱼ + ⌊q/2⌋·μⱼ = tailⱼ
//! ```
//!
//! In an opening μ is d, which is public, so there is no b.

use super::*;

pub(in crate::relation) struct Decryption {
    key: Secret,
    noise: Secret,
    /// In a denial: b for Stern, and μ for the constraints.
    pub(in crate::relation) message: Option<Secret>,
    rows: Place,
    on_bits: Place,
}

impl Decryption {
    pub(in crate::relation) fn new(
        places: &mut Places,
        params: &Params,
        dimensions: &Dimensions,
        key: Secret,
        claim: Claim,
    ) -> Self {
        let (depth, range) = (dimensions.depth, Range::Within(dimensions.noise_limit));
        let block =
            range.block(depth * range.planes(Form::Stern)).in_pieces(params.opening_piece());
        places.matrix(params.encryption_dimension(), depth);
        Self {
            key,
            noise: places.secret(depth, range, block),
            message: (claim == Claim::DidNotSign)
                .then(|| places.secret(depth, Range::BIT, Block::ternary(depth))),
            rows: places.rows(depth),
            on_bits: places.challenges(depth),
        }
    }
}

impl<L: Lane> Clause<Opening<'_, L>> for Decryption {
    fn assign(&self, public: &Opening<L>, tracer: &Tracer<L>, witness: &mut Witness<L>) -> Done {
        let mut message = tracer.message.clone();
        if witness.form == Form::Stern {
            witness.field.sub_from(&mut message, &public.index);
        }
        witness.set(self.noise, &tracer.noise)?;
        self.message.map_or(Ok(()), |secret| witness.set(secret, &message))
    }

    fn stern<'a>(&'a self, public: &'a Opening<L>, u: &mut [L]) -> Rows<'a, L> {
        let (Opening { encryption, index, .. }, field) = (public, &public.encryption.field);
        let (head, tail) = public.ciphertext.split_at(encryption.dimension());
        let weights = self.key.range.weights(Form::Stern);
        u[self.rows].copy_from_slice(tail);
        field.add_scaled(&mut u[self.rows], index, field.neg(encryption.half()));
        Ok(Box::new(move |inputs, outputs| {
            let mut products = Buffer::new(weights.len() * tail.len());
            for (input, output) in inputs.iter().zip(outputs) {
                let keys = input[self.key.blocks.input].chunks_exact(encryption.key_row_len());
                products
                    .iter_mut()
                    .zip(keys)
                    .for_each(|(it, s)| *it = field.dot(head, &s[..head.len()]));
                let rows = &mut output[self.rows];
                gadget::add_combined(field, rows, &products, &weights);
                self.noise.add_to(field, input, rows);
                self.message
                    .inspect(|b| field.add_scaled(rows, &input[b.blocks.input], encryption.half()));
            }
        }))
    }

    fn constraints<'a>(&'a self, public: &'a Opening<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (Opening { encryption, index, .. }, field) = (public, &public.encryption.field);
        let (head, tail) = public.ciphertext.split_at(encryption.dimension());
        Ok(Box::new(move |number, weights| {
            let on_bits = &sets[number][self.on_bits];
            let keys = weights[self.key.values].chunks_exact_mut(encryption.key_row_len());
            keys.zip(on_bits).for_each(|(s, &it)| field.add_scaled(&mut s[..head.len()], head, it));
            field.add_to(&mut weights[self.noise.values], on_bits);
            let sum = field.dot(on_bits, tail);
            let Some(message) = self.message else {
                return field.sub(sum, field.mul(encryption.half(), field.dot(on_bits, index)));
            };
            field.add_scaled(&mut weights[message.values], on_bits, encryption.half());
            sum
        }))
    }
}
