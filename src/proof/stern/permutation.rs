//! The secret permutation Γ_η, drawn from a stream and applied block by block, with no branch or
//! address that depends on it.

use std::ops::Range;
use std::slice::ChunksExactMut;

use fdgs_kernels::{Buffer, Direction, Field, Lane, Shuffle, WideXof};

use super::Block;
use super::layout::Placed;
use crate::Error;

/// A block on its way through Γ_η.
pub(super) struct Passage<'a, L> {
    pub(super) from: &'a [L],
    pub(super) to: &'a mut [L],
}

/// What a block's permutation is applied to.
pub(super) struct Passages<'a, L> {
    /// From one copy of the extended block to its image.
    pub(super) forward: Option<Passage<'a, L>>,
    /// From all its copies to what M sees of their preimage, which is all but the dummies.
    pub(super) backward: Option<Passage<'a, L>>,
}

/// Scratch space for permuting.
#[derive(Default)]
pub(super) struct Permuter<L: Lane> {
    /// The swap of each selector, the paper's bᵢ.
    pads: Buffer<u8>,
    swaps: Buffer<u8>,
    choices: Buffer<u16>,
    shuffle: Option<Shuffle>,
    /// Trits that are half way back.
    midway: Buffer<L>,
    /// The copies of a block that go back through the sorting network.
    words: Buffer<u32>,
}

impl<L: Lane> Permuter<L> {
    /// Makes room for `block`, or says what it lacks.
    pub(super) fn make_room(&mut self, block: &Block) -> Result<(), Error> {
        if !block.is_valuewise() {
            self.words.try_reuse(block.copies() * block.extended_len())?;
        } else if block.symbols == 3 {
            self.midway.try_reuse(block.len)?;
            self.choices.try_reuse(block.len)?;
        }
        Ok(())
    }

    /// Draws the next block's permutation from `stream`, and applies it.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn permute(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        placed: &Placed,
        mut passages: Passages<'_, L>,
    ) {
        let block = &placed.block;
        match (block.is_valuewise(), block.symbols) {
            (true, 2) => self.swap_pairs(field, stream, placed, &mut passages),
            (true, _) => self.permute_triples(field, stream, block, &mut passages),
            (false, _) => self.shuffle_pieces(field, stream, block, &mut passages),
        }
        // Going forward, the block has yet to be selected, and has no halves.
        if let (Some(selection), Some(Passage { to, .. })) = (block.selection, passages.backward) {
            let pad = self.pads[selection.selector >> 3] >> (selection.selector & 7) & 1;
            let swaps = self.swaps.reuse(block.len.div_ceil(8));
            swaps.fill(pad.wrapping_neg());
            let start = to.len() - 2 * block.len;
            let (left, right) = to[start..].split_at_mut(block.len);
            field.swap_where(left, right, swaps);
        }
    }

    /// Each bit changes places with its dummy, or not.
    fn swap_pairs(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        placed: &Placed,
        passages: &mut Passages<'_, L>,
    ) {
        let len = placed.block.len;
        let storage = if placed.holds_selectors { &mut self.pads } else { &mut self.swaps };
        let swaps = storage.reuse(len.div_ceil(8));
        stream.fill(swaps);
        if let Some(Passage { from, to }) = &mut passages.forward {
            let (own, dummies) = from.split_at(len);
            field.select(&mut to[..len], own, dummies, swaps);
            field.select(&mut to[len..], dummies, own, swaps);
        }
        if let Some(Passage { from, to }) = &mut passages.backward {
            for (copy, seen) in from.chunks_exact(2 * len).zip(to.chunks_exact_mut(len)) {
                field.select(seen, &copy[..len], &copy[len..], swaps);
            }
        }
    }

    /// Fisher and Yates on each triple: the last entry changes places with a uniform one of the
    /// three, and then the first two with each other, or not.
    fn permute_triples(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        block: &Block,
        passages: &mut Passages<'_, L>,
    ) {
        let (len, plane_len) = (block.len, block.len.div_ceil(8));
        let three = Field::<u16>::new(3, field.backend()).expect("3 is a valid modulus");
        let (choices, swaps) = (self.choices.reuse(len), self.swaps.reuse(3 * plane_len));
        let [first_last, second_last, first_second] = thirds(swaps);
        three.sample(stream, choices);
        three.write_plane(choices, 0, first_last);
        three.write_plane(choices, 1, second_last);
        stream.fill(first_second);
        if let Some(Passage { from, to }) = &mut passages.forward {
            let [first, second, last] = thirds(to);
            field.select(first, &from[..len], &from[2 * len..], first_last);
            field.select(last, &from[2 * len..], &from[..len], first_last);
            second.copy_from_slice(&from[len..2 * len]);
            field.swap_where(second, last, second_last);
            field.swap_where(first, second, first_second);
        }
        if let Some(Passage { from, to }) = &mut passages.backward {
            // A first entry that went last stayed there, as the last moves only once.
            let first = self.midway.reuse(len);
            for (copy, seen) in from.chunks_exact(3 * len).zip(to.chunks_exact_mut(len)) {
                field.select(first, &copy[..len], &copy[len..2 * len], first_second);
                field.select(seen, first, &copy[2 * len..], first_last);
            }
        }
    }

    /// Each piece, with its dummies, goes through a sorting network.
    fn shuffle_pieces(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        block: &Block,
        passages: &mut Passages<'_, L>,
    ) {
        let shuffle = self.shuffle.get_or_insert_with(|| Shuffle::new(field.backend()));
        let len = block.extended_len();
        let forward = passages.forward.as_mut().map_or(&mut [][..], |Passage { from, to }| {
            to.copy_from_slice(from);
            to
        });
        // The network moves 32-bit words, so copies in narrower lanes share them.
        let sharing = size_of::<u32>() / size_of::<L>();
        let copies = passages.backward.as_ref().map_or(&[][..], |passage| passage.from);
        let words = self.words.reuse((copies.len() / len).div_ceil(sharing) * len);
        for (number, copy) in copies.chunks_exact(len).enumerate() {
            let kept = if number % sharing == 0 { 0 } else { u32::MAX };
            for (word, value) in words[number / sharing * len..].iter_mut().zip(copy) {
                *word = *word & kept | value.get() << (number % sharing * 16);
            }
        }
        for piece in block.pieces() {
            shuffle.sample(stream, piece.iter().map(Range::len).sum());
            shuffle_piece(shuffle, &piece, forward.chunks_exact_mut(len), Direction::Forward);
            shuffle_piece(shuffle, &piece, words.chunks_exact_mut(len), Direction::Backward);
        }
        if let Some(Passage { to, .. }) = &mut passages.backward {
            for (number, seen) in to.chunks_exact_mut(block.len).enumerate() {
                for (value, word) in seen.iter_mut().zip(&words[number / sharing * len..]) {
                    *value = L::new(word >> (number % sharing * 16));
                }
            }
        }
    }
}

/// Permutes a piece, which has a range in each plane, of all `copies`.
fn shuffle_piece<L: Lane>(
    shuffle: &mut Shuffle,
    [own, second, third]: &[Range<usize>; 3],
    copies: ChunksExactMut<'_, L>,
    direction: Direction,
) {
    for copy in copies {
        let (front, back) = copy.split_at_mut(second.start);
        let (middle, back) = back.split_at_mut(third.start - second.start);
        let mut parts =
            [&mut front[own.clone()], &mut middle[..second.len()], &mut back[..third.len()]];
        shuffle.apply(&mut parts, direction);
    }
}

fn thirds<T>(values: &mut [T]) -> [&mut [T]; 3] {
    let (first, rest) = values.split_at_mut(values.len() / 3);
    let (second, third) = rest.split_at_mut(first.len());
    [first, second, third]
}
