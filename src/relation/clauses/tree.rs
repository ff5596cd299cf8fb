//! The key x hashes to the leaf with index j under the root u.
//!
//! Stern's form is the paper's, with vᵢ on the path, wᵢ its sibling, v₀ = u and v_ℓ = p:
//!
//! ```text
//! A·(ext(jᵢ, vᵢ) + ext(1 − jᵢ, wᵢ)) − G·vᵢ₋₁ = 0    for i = 1 … ℓ, with G·u moved to the right
//! A·x − G·p = 0
//! ```
//!
//! The constraints hold each level's children (Lᵢ, Rᵢ), and select Zᵢ = jᵢ·Yᵢ, so that G·Lᵢ + Zᵢ is G
//! times the child on the path:
//!
//! ```text
//! A·(L₁, R₁) = G·u
//! A·(Lᵢ₊₁, Rᵢ₊₁) − G·Lᵢ − Zᵢ = 0    with x in place of the children below level ℓ
//! Yᵢ + G·Lᵢ − G·Rᵢ = 0
//! ```

use super::*;

pub(in crate::relation) struct Tree {
    pub(in crate::relation) index: Secret,
    pub(in crate::relation) key: Secret,
    /// vᵢ and wᵢ, for each level.
    pub(super) levels: Vec<[Blocks; 2]>,
    rows: Place,
    /// Lᵢ and Rᵢ, for each level.
    pub(super) children: Place,
    /// All levels share one vector, times a scalar for each, so A is multiplied once a set.
    on_hash: Place,
    on_levels: Place,
    selection: Selection,
}

impl Tree {
    pub(in crate::relation) fn new(
        places: &mut Places,
        params: &Params,
        dimensions: &Dimensions,
    ) -> Self {
        let (Dimensions { depth, node_bits, key_bits, .. }, height) =
            (*dimensions, params.hash_dimension());
        let bits = |len: usize| Block::binary(len).in_pieces(params.piece());
        let (index, node) = (places.selectors(depth), bits(node_bits));
        let level = |bit: usize| [node.also_selected(bit, false), node.selected(bit, true)];
        let levels = (index.blocks.digits.start..).take(depth).map(level);
        places.matrix(height * key_bits, depth + 1);
        Self {
            index,
            levels: levels.map(|pair| pair.map(|block| places.blocks(block, 1))).collect(),
            children: places.bits(depth * key_bits),
            key: places.secret(key_bits, Range::BIT, bits(key_bits)),
            rows: places.rows((depth + 1) * height),
            on_hash: places.challenges(height),
            on_levels: places.challenges(depth + 1),
            selection: Selection::new(places, index, height),
        }
    }
}

impl<L: Lane> Clause<Signing<'_, L>> for Tree {
    fn assign(&self, public: &Signing<L>, signer: &Signer<L>, witness: &mut Witness<L>) -> Done {
        let (field, node_bits) = (&public.hash.field, public.hash.node_bits());
        let levels = signer.children.chunks_exact(2 * node_bits).map(|it| it.split_at(node_bits));
        if witness.form == Form::Stern {
            let mut swaps = Buffer::<u8>::new(node_bits.div_ceil(8));
            for (((left, right), bit), [v, w]) in levels.zip(&*signer.index).zip(&self.levels) {
                swaps.fill((bit.get() as u8).wrapping_neg());
                field.select(&mut witness.entries[v.digits], left, right, &swaps);
                field.select(&mut witness.entries[w.digits], right, left, &swaps);
            }
        } else {
            let (powers, mut difference) = (gadget::powers_of_two(field), Buffer::new(node_bits));
            let mut ys = Buffer::new(self.selection.on_y.len);
            for ((left, right), y) in levels.zip(ys.chunks_exact_mut(self.on_hash.len)) {
                difference.copy_from_slice(right);
                field.sub_from(&mut difference, left);
                gadget::add_combined(field, y, &difference, &powers);
            }
            self.selection.assign(&signer.index, &ys, witness);
            witness.entries[self.children].copy_from_slice(&signer.children);
        }
        witness.set(self.index, &signer.index)?;
        witness.set(self.key, &signer.key)
    }

    fn stern<'a>(&'a self, Signing { hash, root, .. }: &'a Signing<L>, u: &mut [L]) -> Rows<'a, L> {
        let (field, a) = (&hash.field, hash.matrix.expand()?);
        let (height, key_bits) = (root.len(), self.key.values.len);
        let minus_g: Vec<L> =
            gadget::powers_of_two(field).iter().map(|&it| field.neg(it)).collect();
        u[self.rows][..height].copy_from_slice(root);
        Ok(Box::new(move |inputs, outputs| {
            let mut preimages = Buffer::new(self.children.len);
            for (input, output) in inputs.iter().zip(outputs) {
                let rows = &mut output[self.rows];
                let below = rows[height..].chunks_exact_mut(height);
                let levels = preimages.chunks_exact_mut(key_bits).zip(below).zip(&self.levels);
                for ((preimage, below), [v, w]) in levels {
                    let (plain, selected) = input[v.input].split_at(v.digits.len);
                    gadget::add_combined(field, below, plain, &minus_g);
                    preimage.copy_from_slice(selected);
                    field.add_to(preimage, &input[w.input]);
                }
                let mut preimages = batch(&preimages, key_bits);
                preimages.push(&input[self.key.blocks.input]);
                a.mul_add(&preimages, &mut batch_mut(rows, height));
            }
        }))
    }

    fn constraints<'a>(&'a self, public: &'a Signing<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (Signing { hash, root, .. }, height) = (public, self.on_hash.len);
        let field = &hash.field;
        let through_a = products(sets, (self.on_hash, self.key.values.len), |vectors, sums| {
            hash.matrix.par_transposed_mul_add(vectors, sums)
        })?;
        Ok(Box::new(move |number, weights| {
            let (set, through_a) = (sets[number], &through_a[number]);
            let (on_hash, on_levels) = (&set[self.on_hash], &set[self.on_levels]);
            let on_key = on_levels[self.levels.len()];
            field.add_scaled(&mut weights[self.key.values], through_a, on_key);

            let on_y = &set[self.selection.on_y];
            let mut on_z = vec![L::ZERO; on_y.len()];
            let below: Vec<L> = on_levels[1..].iter().map(|&it| field.neg(it)).collect();
            field.add_outer(&mut on_z, on_hash, &below);
            let (mut on_left, mut on_right) = (on_z.clone(), vec![L::ZERO; on_y.len()]);
            field.add_to(&mut on_left, on_y);
            field.sub_from(&mut on_right, on_y);

            let on_nodes = on_left.chunks_exact(height).zip(on_right.chunks_exact(height));
            let levels = weights[self.children].chunks_exact_mut(through_a.len()).zip(on_levels);
            for ((children, &on_level), (on_left, on_right)) in levels.zip(on_nodes) {
                // Gᵀ doubles its vector from each plane of bits to the next.
                let (left, right) = children.split_at_mut(hash.node_bits());
                let (through_left, through_right) = through_a.split_at(hash.node_bits());
                field.scale_and_double(left, (through_left, on_level), on_left);
                field.scale_and_double(right, (through_right, on_level), on_right);
            }
            self.selection.weigh(field, set, &on_z, weights);
            field.mul(on_levels[0], field.dot(on_hash, root))
        }))
    }
}
