//! Both ciphertexts encrypt the tree's index j. In both forms, for b = 1, 2:
//!
//! ```text
//! (B·r_b + e′_b, P_b·r_b + e″_b + ⌊q/2⌋·j) = c_b
//! ```
//!
//! Regev's encryption has no e′ and e″, and its r is bits. Lindner and Peikert's coins are noise.

use super::*;

pub(in crate::relation) struct Encrypted {
    index: Secret,
    /// (r, e′, e″) of each ciphertext.
    coins: [Secret; 2],
    rows: Place,
    /// Both heads share one vector, times a scalar for each, so B is multiplied once a set.
    on_head: Place,
    on_ciphertexts: Place,
    on_tails: [Place; 2],
}

impl Encrypted {
    pub(in crate::relation) fn new(
        places: &mut Places,
        params: &Params,
        dimensions: &Dimensions,
        index: Secret,
    ) -> Self {
        let (Dimensions { depth, coins, .. }, head) = (*dimensions, params.encryption_dimension());
        let range = match params.scheme() {
            Scheme::Regev => Range::BIT,
            Scheme::LindnerPeikert => Range::Within(params.noise().bound()),
        };
        for (height, vectors) in [(head, 2), (depth, 1), (depth, 1)] {
            places.matrix(height * dimensions.encryption_samples, vectors);
        }
        let block = range.block(coins).in_pieces(params.piece());
        Self {
            index,
            coins: [(); 2].map(|()| places.secret(coins, range, block)),
            rows: places.rows(2 * (head + depth)),
            on_head: places.challenges(head),
            on_ciphertexts: places.challenges(2),
            on_tails: [(); 2].map(|()| places.challenges(depth)),
        }
    }
}

impl<L: Lane> Clause<Signing<'_, L>> for Encrypted {
    fn assign(&self, _: &Signing<L>, signer: &Signer<L>, witness: &mut Witness<L>) -> Done {
        let mut pairs = self.coins.iter().zip(signer.coins.chunks_exact(signer.coins.len() / 2));
        pairs.try_for_each(|(&secret, coins)| witness.set(secret, coins))
    }

    fn stern<'a>(&'a self, public: &'a Signing<L>, u: &mut [L]) -> Rows<'a, L> {
        let Signing { encryption, keys, ciphertexts, .. } = public;
        let (b, len) = (encryption.matrix.expand()?, self.coins[0].values.len);
        let has_planes = self.coins[0].blocks.input.len > len;
        u[self.rows].copy_from_slice(&ciphertexts.concat());
        Ok(Box::new(move |inputs, outputs| {
            // Coins of one digit are used where they lie, and others are first recomposed.
            let mut recomposed = Buffer::new(if has_planes { 2 * inputs.len() * len } else { 0 });
            let mut recomposed = recomposed.chunks_exact_mut(len);
            let (mut randomness, mut heads, mut tails) =
                ([vec![], vec![]], [vec![], vec![]], [vec![], vec![]]);
            for (input, output) in inputs.iter().zip(outputs) {
                let index = &input[self.index.blocks.input];
                let rows = output[self.rows].chunks_exact_mut(encryption.ciphertext_len());
                for (key, (rows, secret)) in rows.zip(&self.coins).enumerate() {
                    let coins = recomposed.next().map_or(&input[secret.blocks.input], |coins| {
                        secret.add_to(&encryption.field, input, coins);
                        coins
                    });
                    randomness[key].push(encryption.add_errors_and_message(coins, index, rows));
                    let (head, tail) = rows.split_at_mut(encryption.dimension());
                    heads[key].push(head);
                    tails[key].push(tail);
                }
            }
            // B is the largest matrix: one pass serves r₁ and r₂ of the whole batch.
            b.mul_add(&randomness.concat(), &mut heads.into_iter().flatten().collect::<Vec<_>>());
            (0..2).for_each(|key| keys[key].mul_add(&randomness[key], &mut tails[key]));
        }))
    }

    fn constraints<'a>(&'a self, public: &'a Signing<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let Signing { encryption, keys, ciphertexts, .. } = public;
        let (field, samples) = (&encryption.field, encryption.samples());
        // The products with P₁, P₂ and B.
        let places = [self.on_tails[0], self.on_tails[1], self.on_head].into_iter().enumerate();
        let through = jobs::try_map(places, |(matrix, place)| {
            products(sets, (place, samples), |vectors, sums| match keys.get(matrix) {
                Some(key) => {
                    key.transposed_mul_add(vectors, sums);
                    Ok(())
                }
                None => encryption.matrix.par_transposed_mul_add(vectors, sums),
            })
        })?;
        Ok(Box::new(move |number, weights| {
            let set = sets[number];
            (0..2).fold(L::ZERO, |sum, key| {
                let (scalar, on_tail) = (set[self.on_ciphertexts][key], &set[self.on_tails[key]]);
                let mut on_ciphertext = vec![L::ZERO; encryption.dimension()];
                field.add_scaled(&mut on_ciphertext, &set[self.on_head], scalar);
                on_ciphertext.extend(on_tail);

                let (r, errors) = weights[self.coins[key].values].split_at_mut(samples);
                field.add_to(r, &through[key][number]);
                field.add_scaled(r, &through[2][number], scalar);
                field.add_to(errors, &on_ciphertext[..errors.len()]);
                field.add_scaled(&mut weights[self.index.values], on_tail, encryption.half());
                field.add(sum, field.dot(&on_ciphertext, &ciphertexts[key]))
            })
        }))
    }
}
