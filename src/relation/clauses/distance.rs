//! In a denial, the decrypted message μ is not the suspect's index d.
//!
//! Stern leaves a dummy zero out of the block of μ − d. The constraints invert the Hamming distance
//! with a triple (X, Y, Z):
//!
//! ```text
//! X − Σ (1 − 2dⱼ)·μⱼ = Σ dⱼ    Z = 1
//! ```

use super::*;

pub(in crate::relation) struct Distance {
    message: Secret,
    inverse: Place,
    on_each: Place,
}

impl Distance {
    pub(in crate::relation) fn new(places: &mut Places, message: Secret) -> Self {
        places.exclude_zero(message.blocks);
        Self { message, inverse: places.inverse(message.values.len), on_each: places.challenges(2) }
    }
}

impl<L: Lane> Clause<Opening<'_, L>> for Distance {
    fn assign(&self, public: &Opening<L>, tracer: &Tracer<L>, witness: &mut Witness<L>) -> Done {
        if witness.form == Form::Constraints {
            let differences =
                tracer.message.iter().zip(&*public.index).map(|(a, b)| a.get() ^ b.get());
            let distance = L::new(differences.fold(0, u32::wrapping_add));
            witness.set_triple(self.inverse, distance, witness.field.invert(distance));
        }
        Ok(())
    }

    fn constraints<'a>(&'a self, public: &'a Opening<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (index, field) = (&public.index, &public.encryption.field);
        Ok(Box::new(move |number, weights| {
            let [distance, one] = std::array::from_fn(|i| sets[number][self.on_each][i]);
            field.sub_from(&mut weights[self.message.values], &vec![distance; index.len()]);
            field.add_scaled(
                &mut weights[self.message.values],
                index,
                field.add(distance, distance),
            );
            weights[self.inverse].copy_from_slice(&[distance, L::ZERO, one]);
            field.add(field.mul(distance, total(field, index)), one)
        }))
    }
}
