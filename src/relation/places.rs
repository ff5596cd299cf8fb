//! The allocator that gives each clause its places in the vectors that all clauses share.
//!
//! The order of the requests is wire format: it is the order of the witness, of the challenges and
//! of the rows of M.

use std::ops::{Index, IndexMut};

use fdgs_kernels::{Field, Lane};

use super::range::{Form, Range};
use crate::lattice::gadget;
use crate::proof::Outline;
use crate::proof::stern::Block;

/// A run of entries in a vector. It indexes a slice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) start: usize,
    pub(super) len: usize,
}

impl Place {
    /// The next `len` entries of a vector that so far has this `end`.
    fn next(end: &mut usize, len: usize) -> Self {
        *end += len;
        Self { start: *end - len, len }
    }

    /// The last `len` entries.
    pub(super) fn last(self, len: usize) -> Self {
        Self { start: self.start + self.len - len, len }
    }
}

impl<L> Index<Place> for [L] {
    type Output = [L];

    fn index(&self, place: Place) -> &[L] {
        &self[place.start..][..place.len]
    }
}

impl<L> IndexMut<Place> for [L] {
    fn index_mut(&mut self, place: Place) -> &mut [L] {
        &mut self[place.start..][..place.len]
    }
}

/// Where one Stern block lies, or several in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blocks {
    first: usize,
    /// The digits, in Stern's witness.
    pub(super) digits: Place,
    /// What M sees of them.
    pub(super) input: Place,
}

/// A vector of small values that both forms hold. Any clause that has it can refer to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Secret {
    pub(super) range: Range,
    pub(super) blocks: Blocks,
    /// The planes of bits, in the constraints' witness.
    pub(super) bits: Place,
    /// Where clauses add the weights of the values, which are then [spread](Range::spread) over the bits.
    pub(super) values: Place,
}

impl Secret {
    /// Adds the values that an `input` of Stern's M holds in digits to `sums`.
    pub(super) fn add_to<L: Lane>(&self, field: &Field<L>, input: &[L], sums: &mut [L]) {
        let weights = self.range.weights(Form::Stern);
        gadget::add_combined(field, sums, &input[self.blocks.input], &weights);
    }
}

/// What has been handed out so far.
#[derive(Debug, Default)]
pub(super) struct Places {
    pub(super) outline: Outline,
    pub(super) secrets: Vec<Secret>,
    /// The challenges in one set.
    pub(super) challenges: usize,
    /// The end of the triples in the constraints' witness.
    triples: usize,
    /// The end of the blocks in Stern's witness.
    pub(super) digits: usize,
    /// The end of the blocks in M's input.
    inputs: usize,
}

impl Places {
    /// Runs `place` twice. Blocks follow all selectors, and triples all bits, so the first run counts those.
    pub(super) fn lay_out<T>(place: impl Fn(&mut Self) -> T) -> (Self, T) {
        let mut first = Self::default();
        place(&mut first);
        let Outline { shape, selectors, .. } = first.outline;
        let mut places =
            Self { triples: shape.bits, digits: selectors, inputs: selectors, ..Self::default() };
        let placed = place(&mut places);
        (places, placed)
    }

    /// `len` values in `range`. For Stern, their planes are cut into blocks like `block`.
    pub(super) fn secret(&mut self, len: usize, range: Range, block: Block) -> Secret {
        let blocks = self.blocks(block, len * range.planes(Form::Stern) / block.len());
        self.add_secret(len, range, blocks)
    }

    /// `len` bits that can select Stern blocks. The place of a bit's digit is its number as a selector.
    pub(super) fn selectors(&mut self, len: usize) -> Secret {
        let digits = Place::next(&mut self.outline.selectors, len);
        self.add_secret(len, Range::BIT, Blocks { first: usize::MAX, digits, input: digits })
    }

    fn add_secret(&mut self, len: usize, range: Range, blocks: Blocks) -> Secret {
        let bits = self.bits(len * range.planes(Form::Constraints));
        *self.secrets.push_mut(Secret { range, blocks, bits, values: bits.last(len) })
    }

    /// `count` Stern blocks like `block`.
    pub(super) fn blocks(&mut self, block: Block, count: usize) -> Blocks {
        let first = self.outline.blocks.len();
        self.outline.blocks.resize(first + count, block);
        let digits = Place::next(&mut self.digits, count * block.len());
        Blocks { first, digits, input: Place::next(&mut self.inputs, count * block.input_len()) }
    }

    /// Has Stern show that the first of `blocks` is not all zeros.
    pub(super) fn exclude_zero(&mut self, blocks: Blocks) {
        self.outline.blocks[blocks.first] = self.outline.blocks[blocks.first].nonzero();
    }

    /// `len` rows of Stern's M.
    pub(super) fn rows(&mut self, len: usize) -> Place {
        Place::next(&mut self.outline.equations, len)
    }

    /// `len` bits of the constraints' witness.
    pub(super) fn bits(&mut self, len: usize) -> Place {
        Place::next(&mut self.outline.shape.bits, len)
    }

    /// `count` triples (x, y, x·y) of the constraints' witness, side by side.
    pub(super) fn triples(&mut self, count: usize) -> Place {
        self.outline.shape.triples += count;
        Place::next(&mut self.triples, 3 * count)
    }

    /// A triple that shows a count of at most `largest` to have an inverse, so q must exceed that.
    pub(super) fn inverse(&mut self, largest: usize) -> Place {
        self.outline.shape.largest_count = self.outline.shape.largest_count.max(largest);
        self.triples(1)
    }

    /// `len` challenges of each set.
    pub(super) fn challenges(&mut self, len: usize) -> Place {
        Place::next(&mut self.challenges, len)
    }

    /// Counts the work on a matrix of so many `entries`. A Stern round multiplies it by so many
    /// `vectors`, and a set of challenges by one.
    pub(super) fn matrix(&mut self, entries: usize, vectors: usize) {
        self.outline.matrices.push((entries, vectors));
    }
}
