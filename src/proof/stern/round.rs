//! What prover and verifier share: the streams of a round, and the three digests it commits to.
//!
//! A round has a secret permutation Γ_η and a uniform mask t_r = Γ_η(r), each from a seed. With
//! t_z = Γ_η(z), it commits to C1 = COM(η, M·r), C2 = COM(t_r) and C3 = COM(t_z + t_r).

use std::ops::Range;

use fdgs_kernels::{Buffer, Lane, WideHash, WideXof};

use super::layout::{Layout, Placed, add_copies};
use super::permutation::Permuter;
use super::{Relation, Stern};
use crate::Error;
use crate::ground::threads;
use crate::lattice::{batch, batch_mut};

/// What the verifier asks to see. Challenge i leaves commitment i closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Challenge {
    /// The paper's 1: t_z and the seed of t_r.
    Witness,
    /// The paper's 2: the seed of η, and t_z + t_r.
    Masked,
    /// The paper's 3: both seeds.
    Seeds,
}

impl Challenge {
    pub(crate) const ALL: [Self; 3] = [Self::Witness, Self::Masked, Self::Seeds];

    /// The number, from 0, of the commitment that stays closed.
    pub(super) fn closed(self) -> usize {
        self as usize
    }

    /// The numbers of the two commitments that are opened.
    pub(super) fn opened(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self as usize]
    }
}

/// One proof in the making or checking.
pub(super) struct Session<'a, L: Lane> {
    pub(super) stern: &'a Stern<L>,
    pub(super) relation: &'a dyn Relation<L>,
    pub(super) layout: Layout,
    pub(super) salt: Vec<u8>,
}

/// A thread's scratch space. All but the last two hold one block at a time, which stays in cache.
#[derive(Default)]
pub(super) struct Scratch<L: Lane> {
    pub(super) permuter: Permuter<L>,
    /// One copy of t_z.
    pub(super) shown: Buffer<L>,
    /// The selector bits as t_z has them.
    pub(super) selectors: Buffer<L>,
    /// t_r, or t_z + t_r.
    pub(super) masked: Buffer<L>,
    pub(super) bytes: Buffer<u8>,
    /// What M is applied to, for a batch of rounds.
    pub(super) inputs: Buffer<L>,
    pub(super) outputs: Buffer<L>,
}

impl<L: Lane> Session<'_, L> {
    /// Gives `scratch` room for any block and for a batch of `products` by M, or says what it lacks.
    pub(super) fn make_room(&self, scratch: &mut Scratch<L>, products: usize) -> Result<(), Error> {
        let output_len = self.relation.target().len();
        let longest = self.layout.blocks.iter().map(span).max().unwrap_or(0);
        scratch.shown.try_reuse(longest)?;
        scratch.masked.try_reuse(longest)?;
        for placed in &self.layout.blocks {
            scratch.permuter.make_room(&placed.block)?;
        }
        scratch.inputs.try_reuse(products * self.layout.input_len)?;
        scratch.outputs.try_reuse(products * output_len)?;
        scratch.bytes.try_reuse(self.stern.field.packed_len(longest.max(output_len)))?;
        Ok(())
    }
    pub(super) fn permutation_stream(&self, round: usize, seed: &[u8]) -> WideXof {
        self.stern.hashes.stream("stern/permutation", &[&self.salt, &number(round), seed])
    }

    pub(super) fn mask_stream(&self, round: usize, seed: &[u8]) -> WideXof {
        self.stern.hashes.stream("stern/mask", &[&self.salt, &number(round), seed])
    }

    /// What C1 commits to: the seed of η, and `image` = M·r.
    pub(super) fn first_digest(
        &self,
        round: usize,
        seed: &[u8],
        image: &[L],
        bytes: &mut Buffer<u8>,
    ) -> Buffer<u8> {
        let bytes = self.stern.field.packed(image, bytes);
        self.stern.hashes.digest_long(bytes, "stern/first", &[&self.salt, &number(round), seed])
    }

    /// What C2 commits to: the seed of t_r.
    pub(super) fn second_digest(&self, round: usize, seed: &[u8]) -> Buffer<u8> {
        self.stern.hashes.digest("stern/second", &[&self.salt, &number(round), seed])
    }

    /// What C3 commits to: the bytes of t_z + t_r, which `masked` has taken in.
    pub(super) fn third_digest(&self, round: usize, masked: WideHash) -> Buffer<u8> {
        self.stern.hashes.finish(masked, "stern/third", &[&self.salt, &number(round)])
    }

    /// The digest that the challenges come from, of `commitments` that has taken in every round's.
    pub(super) fn challenge_digest(&self, commitments: WideHash, context: &[u8]) -> Buffer<u8> {
        self.stern.hashes.finish(commitments, "stern/commitments", &[context, &self.salt])
    }

    /// Adds a block of t_z, of which `shown` is one copy, to its mask.
    pub(super) fn add_shown(
        &self,
        placed: &Placed,
        shown: &[L],
        selectors: &mut Buffer<L>,
        masked: &mut [L],
    ) {
        if placed.holds_selectors {
            selectors.reuse(shown.len()).copy_from_slice(shown);
        }
        add_copies(&self.stern.field, &placed.block, shown, selectors, masked);
    }

    /// M times each of the `count` inputs in `inputs`.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn apply<'o>(
        &self,
        count: usize,
        inputs: &[L],
        outputs: &'o mut Buffer<L>,
    ) -> Vec<&'o mut [L]> {
        let (input_len, output_len) = (self.layout.input_len, self.relation.target().len());
        let outputs = outputs.reuse(count * output_len);
        outputs.fill(L::ZERO);
        let mut outputs = batch_mut(outputs, output_len);
        if count > 0 {
            self.relation.apply(&batch(&inputs[..count * input_len], input_len), &mut outputs);
        }
        outputs
    }

    /// Cuts `count` products by M into batches. Long batches fetch the matrices less often, and
    /// short ones at the end keep all threads busy.
    pub(super) fn batches(&self, count: usize) -> Vec<Range<usize>> {
        // Wider lanes come with larger matrices, which need longer batches to pay for a pass.
        let budget = size_of::<L>().pow(2) << 20;
        let each = (self.layout.input_len + self.relation.target().len()) * size_of::<L>();
        let (longest, mut batches, mut start) =
            ((budget / each).min(self.relation.batch_len()).max(1), Vec::new(), 0);
        while start < count {
            let len = ((count - start) / (2 * threads::count() - 1)).max(3).min(longest);
            // The kernels' tiles take three or six vectors.
            let end = count.min(start + if len > 3 { len - len % 3 } else { len });
            batches.push(start..end);
            start = end;
        }
        batches
    }
}

/// The length of a block's part of z.
pub(super) fn span(placed: &Placed) -> usize {
    placed.block.copies() * placed.extended.len()
}

fn number(round: usize) -> [u8; 4] {
    (round as u32).to_le_bytes()
}
