//! The secret permutation Γ_η, drawn from a stream and applied block by block, with no branch or
//! address that depends on it.

use fdgs_kernels::{Buffer, Direction, Field, Lane, Shuffle, WideXof};

use super::Block;
use super::layout::Placed;

/// One or more copies of an extended block, and which way to permute them.
pub(super) type Target<'a, L> = (&'a mut [L], Direction);

/// Scratch space for permuting.
#[derive(Default)]
pub(super) struct Permuter {
    /// The swap of each selector, the paper's bᵢ.
    pads: Buffer<u8>,
    swaps: Buffer<u8>,
    choices: Buffer<u16>,
    shuffle: Option<Shuffle>,
}

impl Permuter {
    /// Draws the next block's permutation from `stream`, and applies it to all `targets`.
    #[inline(never)]
    pub(super) fn permute<L: Lane>(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        placed: &Placed,
        targets: &mut [Target<'_, L>],
    ) {
        let block = &placed.block;
        match (block.is_valuewise(), block.symbols) {
            (true, 2) => self.swap_pairs(field, stream, placed, targets),
            (true, _) => self.permute_triples(field, stream, block, targets),
            (false, _) => self.shuffle_pieces(field, stream, block, targets),
        }
        if let Some(selection) = block.selection {
            let (len, pad) = (
                block.extended_len(),
                self.pads[selection.selector >> 3] >> (selection.selector & 7) & 1,
            );
            let swaps = self.swaps.reuse(len.div_ceil(8));
            swaps.fill(pad.wrapping_neg());
            // A target of one copy is the block before it is selected, and has no halves.
            for (copies, _) in targets.iter_mut().filter(|(copies, _)| copies.len() > len) {
                let start = copies.len() - 2 * len;
                let (left, right) = copies[start..].split_at_mut(len);
                field.swap_where(left, right, swaps);
            }
        }
    }

    /// Each bit changes places with its dummy, or not.
    fn swap_pairs<L: Lane>(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        placed: &Placed,
        targets: &mut [Target<'_, L>],
    ) {
        let len = placed.block.len;
        let storage = if placed.holds_selectors { &mut self.pads } else { &mut self.swaps };
        let swaps = storage.reuse(len.div_ceil(8));
        stream.fill(swaps);
        for copy in targets.iter_mut().flat_map(|(copies, _)| copies.chunks_exact_mut(2 * len)) {
            let (own, dummies) = copy.split_at_mut(len);
            field.swap_where(own, dummies, swaps);
        }
    }

    /// Fisher and Yates on each triple: the last entry changes places with a uniform one of the
    /// three, and then the first two with each other, or not.
    fn permute_triples<L: Lane>(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        block: &Block,
        targets: &mut [Target<'_, L>],
    ) {
        let (len, plane_len) = (block.len, block.len.div_ceil(8));
        let three = Field::<u16>::new(3, field.backend()).expect("3 is a valid modulus");
        let (choices, swaps) = (self.choices.reuse(len), self.swaps.reuse(3 * plane_len));
        three.sample(stream, choices);
        three.write_plane(choices, 0, &mut swaps[..plane_len]);
        three.write_plane(choices, 1, &mut swaps[plane_len..2 * plane_len]);
        stream.fill(&mut swaps[2 * plane_len..]);
        for (copies, direction) in targets {
            let mut steps = [(0, 0, 2), (1, 1, 2), (2, 0, 1)];
            if *direction == Direction::Backward {
                steps.reverse();
            }
            for copy in copies.chunks_exact_mut(3 * len) {
                for (step, low, high) in steps {
                    let (front, back) = copy.split_at_mut(high * len);
                    field.swap_where(
                        &mut front[low * len..][..len],
                        &mut back[..len],
                        &swaps[step * plane_len..][..plane_len],
                    );
                }
            }
        }
    }

    /// Each piece, with its dummies, goes through a sorting network.
    fn shuffle_pieces<L: Lane>(
        &mut self,
        field: &Field<L>,
        stream: &mut WideXof,
        block: &Block,
        targets: &mut [Target<'_, L>],
    ) {
        let shuffle = self.shuffle.get_or_insert_with(|| Shuffle::new(field.backend()));
        for [own, second, third] in block.pieces() {
            shuffle.sample(stream, own.len() + second.len() + third.len());
            for (copies, direction) in targets.iter_mut() {
                for copy in copies.chunks_exact_mut(block.extended_len()) {
                    let (front, back) = copy.split_at_mut(second.start);
                    let (middle, back) = back.split_at_mut(third.start - second.start);
                    let mut parts = [
                        &mut front[own.clone()],
                        &mut middle[..second.len()],
                        &mut back[..third.len()],
                    ];
                    shuffle.apply(&mut parts, *direction);
                }
            }
        }
    }
}
