//! The tag is the rounding of T_use·x, for the tree's key x and a secret use. This clause is ours.
//!
//! One bit sᵢ selects the use. A byte's bucket starts at low and has w + wide residues, where wide
//! is 0 or 1. So with e from 0 to w − 1, and bits e′:
//!
//! ```text
//! Σ sᵢ = 1
//! Σ sᵢ·(Tᵢ·x) − e − wide ∘ e′ = low
//! ```
//!
//! The constraints select Zᵢ = sᵢ·Yᵢ, with Yᵢ − Tᵢ·x = 0. Stern has a copy of x for each use, of which M
//! sees uᵢ = sᵢ·x; it takes Tᵢ·uᵢ for each term, and has the further rows Σ uᵢ − x = 0.

use super::*;
use crate::ground::threads;
use crate::lattice::{SeededMatrix, tag};

pub(in crate::relation) struct Tagged {
    key: Secret,
    selectors: Secret,
    /// Stern's copy of x for each use.
    copies: Vec<Blocks>,
    remainder: Secret,
    extra: Secret,
    use_row: Place,
    key_rows: Place,
    tag_rows: Place,
    on_use: Place,
    selection: Selection,
    on_tag: Place,
}

impl Tagged {
    pub(in crate::relation) fn new(
        places: &mut Places,
        params: &Params,
        key: Secret,
        quota: usize,
    ) -> Self {
        let (len, key_bits, selectors) =
            (params.tag_len(), key.values.len, places.selectors(quota));
        let bits = |len: usize| Block::binary(len).in_pieces(params.piece());
        let copy = |selector: usize| {
            places.matrix(len * key_bits, 1);
            places.blocks(bits(key_bits).selected(selector, false), 1)
        };
        Self {
            key,
            selectors,
            copies: (selectors.blocks.digits.start..).take(quota).map(copy).collect(),
            remainder: places.secret(
                len,
                Range::UpTo(tag::bucket_width(params.modulus()) - 1),
                bits(len),
            ),
            extra: places.secret(len, Range::BIT, bits(len)),
            use_row: places.rows(1),
            key_rows: places.rows(key_bits),
            tag_rows: places.rows(len),
            on_use: places.challenges(1),
            selection: Selection::new(places, selectors, len),
            on_tag: places.challenges(len),
        }
    }
}

/// The vectors low and wide of a tag.
fn buckets<L: Lane>(field: &Field<L>, tag: &[u8]) -> (Vec<L>, Vec<L>) {
    let width = tag::bucket_width(field.modulus());
    let buckets = tag.iter().map(|&byte| tag::bucket(field.modulus(), byte));
    buckets.map(|bucket| (L::new(bucket.start), L::new(bucket.end - bucket.start - width))).unzip()
}

impl<L: Lane> Clause<Signing<'_, L>> for Tagged {
    fn assign(
        &self,
        _: &Signing<L>,
        Signer { tagger, .. }: &Signer<L>,
        witness: &mut Witness<L>,
    ) -> Done {
        if witness.form == Form::Stern {
            self.copies
                .iter()
                .for_each(|it| witness.entries[it.digits].copy_from_slice(&tagger.key));
        } else {
            self.selection.assign(&tagger.selectors, &tagger.images, witness);
        }
        witness.set(self.selectors, &tagger.selectors)?;
        witness.set(self.remainder, &tagger.remainder)?;
        witness.set(self.extra, &tagger.extra)
    }

    fn stern<'a>(&'a self, public: &'a Signing<L>, u: &mut [L]) -> Rows<'a, L> {
        let (field, matrices) =
            (&public.hash.field, jobs::try_map(public.tag_matrices, SeededMatrix::expand)?);
        let (low, wide) = buckets(field, public.tag);
        u[self.use_row].fill(L::ONE);
        u[self.tag_rows].copy_from_slice(&low);
        Ok(Box::new(move |inputs, outputs| {
            let mut offset = Buffer::new(wide.len());
            for (input, output) in inputs.iter().zip(&mut *outputs) {
                output[self.use_row].fill(total(field, &input[self.selectors.blocks.input]));
                field.sub_from(&mut output[self.key_rows], &input[self.key.blocks.input]);
                offset.copy_from_slice(&input[self.extra.blocks.input]);
                field.mul_by(&mut offset, &wide);
                self.remainder.add_to(field, input, &mut offset);
                field.sub_from(&mut output[self.tag_rows], &offset);
            }
            for (copy, matrix) in self.copies.iter().zip(&matrices) {
                let selected: Vec<_> =
                    inputs.iter().map(|it| &it[copy.input.last(copy.digits.len)]).collect();
                for (output, selected) in outputs.iter_mut().zip(&selected) {
                    field.add_to(&mut output[self.key_rows], selected);
                }
                let rows = outputs.iter_mut().map(|output| &mut output[self.tag_rows]);
                matrix.mul_add(&selected, &mut rows.collect::<Vec<_>>());
            }
        }))
    }

    fn constraints<'a>(&'a self, public: &'a Signing<L>, sets: Sets<'a, L>) -> Weigh<'a, L> {
        let (field, len, quota) = (&public.hash.field, self.on_tag.len, self.copies.len());
        let (low, wide) = buckets(field, public.tag);
        // Each thread sums Tᵢᵀ times the challenges of Yᵢ over its share of the uses.
        let threads = threads::count().min(quota);
        let shares = jobs::try_map(0..threads, |thread| {
            products(sets, (self.selection.on_y, self.key.values.len), |on_y, sums| {
                (thread..quota).step_by(threads).try_for_each(|i| {
                    let vectors: Vec<_> = on_y.iter().map(|on_y| &on_y[i * len..][..len]).collect();
                    public.tag_matrices[i].expand().map(|it| it.transposed_mul_add(&vectors, sums))
                })
            })
        })?;
        Ok(Box::new(move |number, weights| {
            let (set, on_use, on_tag) =
                (sets[number], sets[number][self.on_use][0], &sets[number][self.on_tag]);
            field.add_to(&mut weights[self.selectors.values], &vec![on_use; quota]);
            self.selection.weigh(field, set, &on_tag.repeat(quota), weights);
            shares.iter().for_each(|it| field.sub_from(&mut weights[self.key.values], &it[number]));
            field.sub_from(&mut weights[self.remainder.values], on_tag);
            let mut on_extra = on_tag.to_vec();
            field.mul_by(&mut on_extra, &wide);
            field.sub_from(&mut weights[self.extra.values], &on_extra);
            field.add(on_use, field.dot(on_tag, &low))
        }))
    }
}
