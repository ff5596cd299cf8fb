//! How constraints multiply secret vectors Yᵢ by secret bits sᵢ: with a triple (X, Y, Z) for each
//! coordinate, and Xᵢ − sᵢ = 0. The clause that owns it says what Y is, and uses Z.

use super::*;

pub(super) struct Selection {
    bits: Secret,
    /// The length of each vector.
    width: usize,
    triples: Place,
    on_x: Place,
    pub(super) on_y: Place,
}

impl Selection {
    pub(super) fn new(places: &mut Places, bits: Secret, width: usize) -> Self {
        let count = bits.values.len * width;
        let (on_x, on_y) = (places.challenges(count), places.challenges(count));
        Self { bits, width, triples: places.triples(count), on_x, on_y }
    }

    pub(super) fn assign<L: Lane>(&self, bits: &[L], vectors: &[L], witness: &mut Witness<L>) {
        let Witness { field, entries, .. } = witness;
        let runs = entries[self.triples].as_chunks_mut().0.chunks_exact_mut(self.width);
        for ((triples, vector), &bit) in runs.zip(vectors.chunks_exact(self.width)).zip(bits) {
            triples.iter_mut().zip(vector).for_each(|(it, &y)| *it = [bit, y, field.mul(bit, y)]);
        }
    }

    /// Weighs X and the bits, and Y by its own challenges. `on_z` has the weights of all Zᵢ.
    pub(super) fn weigh<L: Lane>(
        &self,
        field: &Field<L>,
        set: &[L],
        on_z: &[L],
        weights: &mut [L],
    ) {
        let (on_x, on_y) = (&set[self.on_x], &set[self.on_y]);
        let triples = weights[self.triples].as_chunks_mut().0.iter_mut();
        triples.zip(on_x).zip(on_y).zip(on_z).for_each(|(((it, &x), &y), &z)| *it = [x, y, z]);
        for (bit, on_x) in weights[self.bits.values].iter_mut().zip(on_x.chunks_exact(self.width)) {
            *bit = field.sub(*bit, total(field, on_x));
        }
    }
}
