//! What a Stern proof costs. Its plan is its [layout](Layout) and the engine's κ rounds.

use fdgs_kernels::Lane;

use super::{Challenge, Layout, Stern};
use crate::proof::Outline;
use crate::proof::cost::{Level, Part, Sides, Size, Work};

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
        // A bit is extended to two values, and a trit to three. Each takes a random bit, and a trit
        // also a 16-bit word. Pieces that are sorted take more.
        let trits = layout.extended_len.saturating_sub(2 * layout.witness_len);
        let permutation = level.streaming(layout.witness_len / 8 + 2 * trits);
        let mask = level.sampling(layout.dimension());
        let hashed = level.streaming((layout.dimension() + outline.equations) / 8 * level.bits());
        let products =
            outline.matrices.iter().map(|&(len, times)| Work::multiply_adds(len) * times as f64);
        let round = products.fold(permutation + mask + hashed, |sum, product| sum + product);
        let matrix = &self.commitment.matrix;
        let commitment = Work::multiply_adds(matrix.rows() * matrix.columns());

        // The prover keeps only seeds, so it draws again what a challenge asks for. The verifier
        // needs each part of a round for two challenges in three.
        let response = permutation * (2.0 / 3.0) + mask * (1.0 / 3.0);
        Sides {
            prover: (round + commitment * 3.0 + response) * self.rounds as f64,
            verifier: (round * (2.0 / 3.0) + commitment * 2.0) * self.rounds as f64,
        }
    }
}
