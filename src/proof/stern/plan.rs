//! What a Stern proof costs. Its plan is its [layout](Layout) and the engine's κ rounds.

use fdgs_kernels::Lane;

use super::{Block, Challenge, Layout, Stern};
use crate::proof::Outline;
use crate::proof::cost::{Level, Part, Size};
use crate::proof::work::{Phase, Sides, Unit, Work};

impl<L: Lane> Stern<L> {
    /// The bytes before the first response: the salt and the challenge digest.
    pub(crate) fn preamble_len(&self) -> usize {
        2 * self.hashes.digest_len
    }

    /// The bytes in the response to `challenge`.
    pub(crate) fn response_len(&self, layout: &Layout, challenge: Challenge) -> usize {
        let common =
            self.commitment.len() + 2 * self.commitment.blinder_len() + self.hashes.seed_len;
        common
            + match challenge {
                Challenge::Witness => layout.shown_len,
                Challenge::Masked => layout.masked_len,
                Challenge::Seeds => self.hashes.seed_len,
            }
    }

    pub(in crate::proof) fn size(&self, layout: &Layout) -> Size {
        let [shown, masked, seeds] = Challenge::ALL.map(|it| self.response_len(layout, it));
        let third = |name, len: usize| Part { name, bytes: self.rounds as f64 * len as f64 / 3.0 };
        let mut rest =
            third("commitments, blinders and seeds", 3 * seeds - 2 * self.hashes.seed_len);
        rest.bytes += self.preamble_len() as f64;
        Size {
            parts: vec![
                third("masked witnesses (challenge 2)", layout.masked_len),
                third("permuted witnesses (challenge 1)", layout.shown_len),
                rest,
            ],
            // One response fits a 32-bit `usize`, and all of them may not.
            worst: self.preamble_len() as u64
                + self.rounds as u64 * shown.max(masked).max(seeds) as u64,
        }
    }

    pub(in crate::proof) fn work(&self, level: Level, layout: &Layout, outline: &Outline) -> Sides {
        let [drawing, forward, backward] = layout
            .blocks
            .iter()
            .map(|placed| permuting(&placed.block, level))
            .fold([Work::default(); 3], |sums, terms| std::array::from_fn(|i| sums[i] + terms[i]));
        let (mask, packing) = (
            level.sampling(layout.dimension()),
            Phase::Packing.does(layout.dimension(), Unit::Packing),
        );
        let hashing = Phase::Hashing
            .streams((layout.dimension() + outline.equations) / 8 * level.bits(), level);
        let products =
            outline.matrices.iter().map(|&(len, times)| Work::products(len) * times as f64);
        let round =
            products.fold(drawing + backward + mask + packing + hashing, |sum, it| sum + it);
        let matrix = &self.commitment.matrix;
        let commitment =
            Phase::Commitments.does(matrix.rows() * matrix.columns(), Unit::MultiplyAdd);

        // The prover keeps only seeds, so it draws again what a challenge asks for. The verifier
        // needs each part of a round for two challenges in three.
        let response = (drawing + forward) * (2.0 / 3.0) + (mask + packing) * (1.0 / 3.0);
        Sides {
            prover: (round + forward + commitment * 3.0 + response) * self.rounds as f64,
            verifier: (round * (2.0 / 3.0) + commitment * 2.0) * self.rounds as f64,
        }
    }
}

/// Drawing the permutation of a `block`, applying it to one copy, and undoing it for all copies.
fn permuting(block: &Block, level: Level) -> [Work; 3] {
    let (phase, len) = (Phase::Permutations, block.len);
    if block.is_valuewise() {
        // A bit takes a random bit. A trit also takes a 16-bit word, and has three swaps.
        let (bytes, forward) =
            if block.symbols == 2 { (len / 8, 2 * len) } else { (len / 8 + 2 * len, 6 * len) };
        let backward = (block.symbols - 1) * block.input_len();
        return [
            phase.streams(bytes, level),
            phase.does(forward, Unit::Swap),
            phase.does(backward, Unit::Swap),
        ];
    }
    // Each position takes a 32-bit key. Copies that fit in such a word share a replay.
    let levels = (block.symbols * block.piece_len()).next_power_of_two().ilog2() as usize;
    let network =
        phase.does(block.extended_len() / 2, Unit::Comparator) * (levels * (levels + 1) / 2) as f64;
    let replays = (block.copies() as u64 * level.lane_len()).div_ceil(4);
    [phase.streams(block.extended_len(), level) * 4.0 + network, network, network * replays as f64]
}
