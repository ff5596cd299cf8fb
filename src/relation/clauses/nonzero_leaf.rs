//! The tree's leaf p is not zero, so a revoked member cannot sign.
//!
//! Stern leaves a dummy zero out of the leaf's block. The constraints select the leaf's Hamming
//! weight |p| with a triple (X, Y, Z), and invert it with a triple (X′, Y′, Z′):
//!
//! ```text
//! X − j_ℓ = 0    Y + |L_ℓ| − |R_ℓ| = 0    X′ − |L_ℓ| − Z = 0    Z′ = 1
//! ```

use super::*;

pub(in crate::relation) struct NonzeroLeaf {
    /// The tree's j_ℓ.
    bit: Place,
    /// The tree's L_ℓ and R_ℓ.
    leaves: Place,
    selected: Place,
    inverse: Place,
    on_each: Place,
}

impl NonzeroLeaf {
    pub(in crate::relation) fn new(places: &mut Places, tree: &Tree) -> Self {
        let [leaf, _] = tree.levels[tree.levels.len() - 1];
        places.exclude_zero(leaf);
        Self {
            bit: tree.index.values.last(1),
            leaves: tree.children.last(2 * leaf.digits.len),
            selected: places.triples(1),
            inverse: places.inverse(leaf.digits.len),
            on_each: places.challenges(4),
        }
    }
}

impl<L: Lane> Clause<Signing<'_, L>> for NonzeroLeaf {
    fn assign(&self, _: &Signing<L>, _: &Signer<L>, witness: &mut Witness<L>) -> Done {
        if witness.form == Form::Constraints {
            let (field, bit) = (witness.field, witness.entries[self.bit][0]);
            let (left, right) = witness.entries[self.leaves].split_at(self.leaves.len / 2);
            let (left, right) = (total(&field, left), total(&field, right));
            let weight =
                field.add(left, witness.set_triple(self.selected, bit, field.sub(right, left)));
            witness.set_triple(self.inverse, weight, field.invert(weight));
        }
        Ok(())
    }

    fn constraints<'a>(&'a self, public: &'a Signing<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let field = &public.hash.field;
        Ok(Box::new(move |number, weights| {
            let [bit, gap, weight, one] = std::array::from_fn(|i| sets[number][self.on_each][i]);
            weights[self.selected].copy_from_slice(&[bit, gap, field.neg(weight)]);
            weights[self.inverse].copy_from_slice(&[weight, L::ZERO, one]);
            field.sub_from(&mut weights[self.bit], &[bit]);
            let (left, right) = weights[self.leaves].split_at_mut(self.leaves.len / 2);
            field.add_to(left, &vec![field.sub(gap, weight); left.len()]);
            field.sub_from(right, &vec![gap; right.len()]);
            one
        }))
    }
}
