//! The parts of a witness, and the VALID set of each.
//!
//! An extended block is laid out in *planes*: the block's own values, then as many dummies, and for
//! trits as many again. A *piece* is the same range of positions in every plane.

use std::ops::Range;

use fdgs_kernels::{Field, Lane};

use crate::ground::secret::Compare;

/// A run of bits or trits in a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub(super) len: usize,
    /// 2 or 3, and also the number of planes.
    pub(super) symbols: usize,
    pub(super) piece: usize,
    pub(super) nonzero: bool,
    /// Whether z holds the extended block as it is.
    pub(super) plain: bool,
    /// Whether z then holds ext(b, block), and for which b.
    pub(super) selection: Option<Selection>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Selection {
    pub(super) selector: usize,
    pub(super) negated: bool,
}

impl Block {
    /// `len` values from {0, 1}.
    pub fn binary(len: usize) -> Self {
        Self { len, symbols: 2, piece: 1, nonzero: false, plain: true, selection: None }
    }

    /// `len` values from {−1, 0, 1}.
    pub fn ternary(len: usize) -> Self {
        Self { symbols: 3, ..Self::binary(len) }
    }

    /// Extends and permutes `piece` values at a time. It changes the speed, but neither the size
    /// nor the security. The default, 1, is the fastest.
    #[must_use]
    pub fn in_pieces(self, piece: usize) -> Self {
        Self { piece, ..self }
    }

    /// Also proves that the block is not all zeros, by leaving out one dummy zero. Such a block is
    /// always permuted whole, and so holds at most 65536 bits or 43690 trits.
    #[must_use]
    pub fn nonzero(self) -> Self {
        Self { nonzero: true, ..self }
    }

    /// Shows M, in place of the values v, the paper's ext(b, v) = ((1 − b)·v, b·v), where b is the
    /// secret selector bit with this number, or its complement if `negated`.
    #[must_use]
    pub fn selected(self, selector: usize, negated: bool) -> Self {
        Self { plain: false, selection: Some(Selection { selector, negated }), ..self }
    }

    /// Like [`selected`](Self::selected), but M sees v first and then ext(b, v).
    #[must_use]
    pub fn also_selected(self, selector: usize, negated: bool) -> Self {
        Self { plain: true, ..self.selected(selector, negated) }
    }

    /// The number of values.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The length of what M sees of the block.
    pub(crate) fn input_len(&self) -> usize {
        self.copies() * self.len
    }

    /// The length with dummies.
    pub(super) fn extended_len(&self) -> usize {
        self.symbols * self.len - usize::from(self.nonzero)
    }

    /// How many vectors of the extended length the block takes up in z.
    pub(super) fn copies(&self) -> usize {
        usize::from(self.plain) + 2 * usize::from(self.selection.is_some())
    }

    /// Whether each value is permuted with its own dummies alone.
    pub(super) fn is_valuewise(&self) -> bool {
        self.piece == 1 && !self.nonzero
    }

    /// The most values in a piece.
    pub(super) fn piece_len(&self) -> usize {
        if self.nonzero { self.len } else { self.piece.min(self.len) }
    }

    /// Each piece, as its range in every plane. Bits have no third plane.
    pub(super) fn pieces(&self) -> impl Iterator<Item = [Range<usize>; 3]> {
        let (len, piece, end) = (self.len, self.piece_len(), self.extended_len());
        (0..len).step_by(piece).map(move |first| {
            let last = len.min(first + piece);
            [0, len, 2 * len].map(|plane| end.min(plane + first)..end.min(plane + last))
        })
    }

    /// Fills in the dummies after the block's values: in each piece the missing ones, then the
    /// missing minus ones, then zeros.
    pub(super) fn extend<L: Lane>(&self, field: &Field<L>, extended: &mut [L]) {
        let compare = Compare::new();
        let minus_one = field.modulus() - 1;
        for [own, second, third] in self.pieces() {
            let missing =
                |symbol| (own.len() as u32).wrapping_sub(count(&extended[own.clone()], symbol));
            let ones = missing(1);
            let nonzeros =
                if self.symbols == 3 { ones.wrapping_add(missing(minus_one)) } else { ones };
            for (rank, position) in (0..).zip(second.chain(third)) {
                let (is_one, is_nonzero) = (compare.less(rank, ones), compare.less(rank, nonzeros));
                extended[position] = L::new(is_one | (is_one ^ is_nonzero).wrapping_mul(minus_one));
            }
        }
    }

    /// Zero exactly if `extended` is in VALID: each piece of n values holds n ones, for trits n
    /// minus ones, and otherwise zeros.
    pub(super) fn faults<L: Lane>(&self, field: &Field<L>, extended: &[L]) -> u32 {
        let compare = Compare::new();
        let q = field.modulus();
        let (own, dummies) = extended.split_at(self.len);
        if self.is_valuewise() && self.symbols == 2 {
            let pairs = own.iter().zip(dummies);
            return pairs.fold(0, |faults, (a, b)| faults | (a.get().wrapping_add(b.get()) ^ 1));
        }
        if self.is_valuewise() {
            // One bit for each symbol; a triple is valid if it sets all three.
            let flags = |v: &L| {
                compare.equal(v.get(), 0)
                    | compare.equal(v.get(), 1) << 1
                    | compare.equal(v.get(), q - 1) << 2
            };
            let triples = own.iter().zip(dummies).zip(&dummies[self.len..]);
            return triples
                .fold(0, |faults, ((a, b), c)| faults | ((flags(a) | flags(b) | flags(c)) ^ 7));
        }
        self.pieces().fold(0, |faults, planes| {
            let total = |symbol| {
                planes
                    .iter()
                    .fold(0u32, |n, plane| n.wrapping_add(count(&extended[plane.clone()], symbol)))
            };
            let n = planes[0].len() as u32;
            let (zeros, minus_ones) = (n - u32::from(self.nonzero), n * (self.symbols as u32 - 2));
            faults | (total(0) ^ zeros) | (total(1) ^ n) | (total(q - 1) ^ minus_ones)
        })
    }
}

fn count<L: Lane>(values: &[L], symbol: u32) -> u32 {
    let compare = Compare::new();
    values.iter().fold(0, |count, value| count.wrapping_add(compare.equal(value.get(), symbol)))
}
