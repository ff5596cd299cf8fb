//! Where each block lies in the witness, in M's input, and in the responses.

use std::ops::Range;

use fdgs_kernels::secrecy::declassified;
use fdgs_kernels::{Buffer, Field, Lane, Shuffle};

use super::{Block, Relation};
use crate::Error;
use crate::ground::secret::{Compare, declassify_equal};

/// The most values in a witness.
pub(crate) const MAX_WITNESS: usize = 1 << 28;

/// A block and its places.
#[derive(Debug)]
pub(super) struct Placed {
    pub(super) block: Block,
    /// Whether these are the selector bits. They are permuted like any bits, and the swap of each
    /// is also applied to the halves of the blocks that it selects.
    pub(super) holds_selectors: bool,
    pub(super) witness: Range<usize>,
    /// In the extended witness, which holds one copy of each block.
    pub(super) extended: Range<usize>,
    pub(super) input: Range<usize>,
    /// In the bytes of t_z: one plane of bits for each non-zero symbol.
    pub(super) shown: Range<usize>,
    /// In the bytes of t_z + t_r.
    pub(super) masked: Range<usize>,
}

/// The shape of a relation.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(super) blocks: Vec<Placed>,
    pub(crate) witness_len: usize,
    pub(crate) extended_len: usize,
    pub(crate) input_len: usize,
    pub(super) shown_len: usize,
    pub(super) masked_len: usize,
}

impl Layout {
    pub(crate) fn new<L: Lane>(
        field: &Field<L>,
        selectors: usize,
        blocks: &[Block],
    ) -> Result<Self, Error> {
        let mut layout = Self::default();
        let first = (selectors > 0).then(|| Block::binary(selectors));
        for &block in first.iter().chain(blocks) {
            let problem = if block.len == 0 || block.piece == 0 {
                "a block or a piece is empty"
            } else if block.len > MAX_WITNESS - layout.witness_len {
                "the witness is longer than 2^28"
            } else if block.symbols * block.piece_len() > Shuffle::MAX_LEN {
                "a piece or a non-zero block is longer than 65536 bits or 43690 trits"
            } else if block.selection.is_some_and(|selection| selection.selector >= selectors) {
                "a block names a selector that does not exist"
            } else {
                layout.place(field, block, first.is_some() && layout.blocks.is_empty());
                continue;
            };
            return Err(Error::Argument(problem.into()));
        }
        if layout.blocks.is_empty() {
            return Err(Error::Argument("the relation has no witness".into()));
        }
        Ok(layout)
    }

    fn place<L: Lane>(&mut self, field: &Field<L>, block: Block, holds_selectors: bool) {
        let next = |end: &mut usize, len: usize| {
            *end += len;
            *end - len..*end
        };
        let (extended, copies) = (block.extended_len(), block.copies());
        self.blocks.push(Placed {
            block,
            holds_selectors,
            witness: next(&mut self.witness_len, block.len),
            extended: next(&mut self.extended_len, extended),
            input: next(&mut self.input_len, block.input_len()),
            shown: next(&mut self.shown_len, (block.symbols - 1) * extended.div_ceil(8)),
            masked: next(&mut self.masked_len, field.packed_len(copies * extended)),
        });
    }

    /// D, the length of z.
    pub(crate) fn dimension(&self) -> usize {
        self.blocks.iter().map(|placed| placed.block.copies() * placed.extended.len()).sum()
    }

    /// Each block of `witness` with its dummies.
    pub(super) fn extend<L: Lane>(
        &self,
        field: &Field<L>,
        witness: &[L],
    ) -> Result<Buffer<L>, Error> {
        let mut extended = Buffer::try_new(self.extended_len)?;
        for placed in &self.blocks {
            let block = &mut extended[placed.extended.clone()];
            block[..placed.block.len].copy_from_slice(&witness[placed.witness.clone()]);
            placed.block.extend(field, block);
        }
        Ok(extended)
    }

    /// Refuses a `witness` for which no valid proof would come out.
    pub(crate) fn check_witness<L: Lane>(
        &self,
        field: &Field<L>,
        relation: &dyn Relation<L>,
        witness: &[L],
    ) -> Result<(), Error> {
        let refuse = |problem: String| Err(Error::Argument(problem));
        if witness.len() != self.witness_len {
            return refuse(format!(
                "the witness has {} values, not {}",
                witness.len(),
                self.witness_len
            ));
        }
        let (extended, mut input) =
            (self.extend(field, witness)?, Buffer::try_new(self.input_len)?);
        let compare = Compare::new();
        let mut faults = witness.iter().fold(0, |faults, value| {
            faults | value.get() >> 31 | compare.less(field.modulus() - 1, value.get())
        });
        for placed in &self.blocks {
            faults |= placed.block.faults(field, &extended[placed.extended.clone()]);
            add_copies(
                field,
                &placed.block,
                &witness[placed.witness.clone()],
                witness,
                &mut input[placed.input.clone()],
            );
        }
        let mut output = Buffer::new(relation.target().len());
        relation.apply(&[&input], &mut [&mut output]);
        // Declassified, twice: the caller is told whether there is a proof.
        if declassified(u32::from(faults != 0)) == 1 {
            return refuse(
                "the witness has a value outside its block's symbols, or a non-zero block of zeros"
                    .into(),
            );
        }
        if !declassify_equal(&output, relation.target()) {
            return refuse("the witness does not satisfy the relation".into());
        }
        Ok(())
    }
}

/// Adds the copies that `block` has in z to `sums`: `values`, or ext(b, `values`), or both.
pub(super) fn add_copies<L: Lane>(
    field: &Field<L>,
    block: &Block,
    values: &[L],
    selectors: &[L],
    sums: &mut [L],
) {
    let (plain, halves) = sums.split_at_mut(usize::from(block.plain) * values.len());
    if block.plain {
        field.add_to(plain, values);
    }
    if let Some(selection) = block.selection {
        let mut bits =
            [field.sub(L::ONE, selectors[selection.selector]), selectors[selection.selector]];
        if selection.negated {
            bits.reverse();
        }
        for (half, bit) in halves.chunks_exact_mut(values.len()).zip(bits) {
            field.add_if(half, values, bit);
        }
    }
}
