//! The entries that one register of sums needs, as two operands of
//! [`multiply_add`](Simd::multiply_add) for each step.

use std::ops::Range;
use std::slice::ChunksExact;

use super::height;
use super::limbs::RUN;
use super::prefetch::Prefetcher;
use crate::simd::Simd;
use crate::{Lane, Panel};

/// Two registers for each step. In a *copy* they are ready to use and lie side by side. In the
/// matrix they are the step's rows, which have yet to be spread.
#[derive(Clone, Copy)]
pub(super) struct Strip<'a, L> {
    entries: &'a [L],
    pub(super) steps: usize,
    /// The matrix's row length, and the strip's first column there.
    stride: usize,
    first: usize,
}

impl<'a, L: Lane> Strip<'a, L> {
    /// For Mᵀ·v, in the matrix: the `taken` rows of a register of columns from `first`.
    #[inline(always)]
    pub(super) fn of_columns(panel: &Panel<'a, L>, taken: &Range<usize>, first: usize) -> Self {
        let (entries, stride) = (&panel.entries[taken.start * panel.stride..], panel.stride);
        Self { entries, steps: taken.len().div_ceil(height::<L>()), stride, first }
    }

    /// The entries of each of `count` steps, from the start of a `run`.
    #[inline(always)]
    pub(super) fn run<S: Simd, const COPY: bool>(
        self,
        run: usize,
        count: usize,
    ) -> ChunksExact<'a, L> {
        let pitch = if COPY { 2 * S::lanes::<L>() } else { height::<L>() * self.stride };
        self.entries[run * RUN * pitch..][..count * pitch].chunks_exact(pitch)
    }

    /// The operands of the `step` that [`run`](Self::run) gave.
    #[inline(always)]
    pub(super) fn operands<S: Simd, const COPY: bool>(self, simd: S, step: &[L]) -> [S::V; 2] {
        if COPY {
            return [simd.load(step), simd.load(&step[S::lanes::<L>()..])];
        }
        let last = (height::<L>() - 1) * self.stride + self.first;
        simd.spread::<L>(simd.load(&step[self.first..]), simd.load(&step[last..]))
    }

    /// A copy of this strip of the matrix.
    #[inline(always)]
    pub(super) fn copy<S: Simd>(self, simd: S, room: &'a mut [L], ahead: &mut Prefetcher) -> Self {
        let lanes = S::lanes::<L>();
        for (run, copy) in room[..2 * lanes * self.steps].chunks_mut(2 * lanes * RUN).enumerate() {
            let copy = copy.chunks_exact_mut(2 * lanes);
            for (step, copy) in self.run::<S, false>(run, copy.len()).zip(copy) {
                ahead.step_registers(simd);
                let [low, high] = self.operands::<S, false>(simd, step);
                simd.store(copy, low);
                simd.store(&mut copy[lanes..], high);
            }
        }
        Self { entries: room, ..self }
    }

    /// For M·v with 16-bit lanes, as a copy: the `taken` columns of as many rows from `first` as a register has lanes.
    #[inline(always)]
    pub(super) fn of_rows<S: Simd>(
        simd: S,
        panel: &Panel<'_, L>,
        taken: &Range<usize>,
        first: usize,
        room: &'a mut [L],
        ahead: &mut Prefetcher,
    ) -> Self {
        let (lanes, side) = (S::lanes::<L>(), S::lanes::<u32>());
        let squares = taken.len().div_ceil(lanes);
        for operand in 0..2 {
            let mut rows = [&panel.entries[..0]; MAX_SIDE];
            for (lane, row) in rows[..side].iter_mut().enumerate() {
                // Of each eight 16-bit lanes, `spread` gives four to each operand.
                let offset = lane / 4 * 8 + 4 * operand + lane % 4;
                // A strip that overhangs the matrix repeats the last row.
                let start = (first + offset).min(panel.rows - 1) * panel.stride + taken.start;
                *row = &panel.entries[start..][..squares * lanes];
            }
            for (number, steps) in (0..squares).zip(room.chunks_exact_mut(2 * lanes * side)) {
                for _ in 0..side / 2 {
                    ahead.step_registers(simd);
                }
                let mut square = [simd.zero(); MAX_SIDE];
                for lane in 0..side {
                    square[lane] = simd.load(&rows[lane][number * lanes..]);
                }
                simd.transpose::<u32>(&mut square);
                for (step, &words) in steps.chunks_exact_mut(2 * lanes).zip(&square) {
                    simd.store(&mut step[operand * lanes..], simd.operand_of_pairs(words));
                }
            }
        }
        Self { entries: room, steps: taken.len().div_ceil(height::<L>()), stride: 0, first: 0 }
    }
}

/// The 32-bit lanes of the widest register.
const MAX_SIDE: usize = 16;
