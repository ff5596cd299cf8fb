//! Where each value of a witness lies in the rows.

use std::ops::Range;

use super::Shape;

/// A witness on the first b points of H. Each point in turn takes the next bits and the next
/// triples, in lanes from the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) shape: Shape,
    /// b, the *witness points*.
    pub(crate) points: usize,
}

impl Layout {
    pub(crate) fn bit_rows(&self) -> usize {
        self.shape.bits.div_ceil(self.points)
    }

    /// The triples at each point. Each takes three neighbouring rows.
    pub(crate) fn triple_rows(&self) -> usize {
        self.shape.triples.div_ceil(self.points)
    }

    /// R, the rows that carry the witness.
    pub(crate) fn rows(&self) -> usize {
        self.bit_rows() + 3 * self.triple_rows()
    }

    /// For the bits and for the triples, if there are any: where they lie in a witness, and how many
    /// rows they take.
    pub(in crate::proof) fn kinds(&self) -> impl Iterator<Item = (Range<usize>, usize)> + use<> {
        let (bits, len) = (self.shape.bits, self.shape.len());
        let kinds = [(0..bits, self.bit_rows()), (bits..len, 3 * self.triple_rows())];
        kinds.into_iter().filter(|(_, rows)| *rows > 0)
    }

    /// The bits and the triples of a witness, or of weights for one, at each point. Both run short
    /// towards the end, and then stay empty: those cells hold zeros.
    pub(in crate::proof) fn lines<'a, L>(
        &self,
        values: &'a [L],
    ) -> impl Iterator<Item = [&'a [L]; 2]> + use<'a, L> {
        let (bits, triples) = values.split_at(self.shape.bits);
        let mut bits = bits.chunks(self.bit_rows().max(1));
        let mut triples = triples.chunks(3 * self.triple_rows().max(1));
        std::iter::repeat_with(move || [bits.next(), triples.next()].map(Option::unwrap_or_default))
    }

    /// Writes `values` into a `table` of this `width`. Other cells stay as they are.
    pub(in crate::proof) fn write<L: Copy>(&self, values: &[L], table: &mut [L], width: usize) {
        let bit_rows = self.bit_rows();
        for ([bits, triples], line) in self.lines(values).zip(table.chunks_exact_mut(width)) {
            line[..bits.len()].copy_from_slice(bits);
            line[bit_rows..][..triples.len()].copy_from_slice(triples);
        }
    }
}
