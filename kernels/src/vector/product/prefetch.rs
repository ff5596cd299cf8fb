//! Fetching the entries that are needed next at an even pace, while the present ones are in use. A
//! large matrix comes from memory, which then delivers all the time and not in bursts.

use std::ops::Range;

use crate::buffer::LINE;
use crate::simd::Simd;
use crate::{Lane, Panel};

pub(super) struct Prefetcher {
    next: *const u8,
    /// Bytes for each step of an inner loop.
    pace: usize,
}

impl Prefetcher {
    /// Covers those of `rows` that exist in the course of so many `steps`, or as much of them as it
    /// can at two cache lines a step.
    #[inline(always)]
    pub(super) fn new<L: Lane>(panel: &Panel<'_, L>, rows: Range<usize>, steps: usize) -> Self {
        let len = (rows.start..rows.end.min(panel.rows)).len() * panel.stride;
        Self {
            next: panel
                .entries
                .as_ptr()
                .wrapping_add(rows.start.min(panel.rows) * panel.stride)
                .cast(),
            pace: (len * size_of::<L>()).div_ceil(steps.max(1)).min(2 * LINE),
        }
    }

    /// One step of a loop that reads at most `LINES` cache lines of the matrix.
    #[inline(always)]
    pub(super) fn step<S: Simd, const LINES: usize>(&mut self, simd: S) {
        for line in 0..LINES {
            simd.prefetch(self.next.wrapping_add(line * LINE));
        }
        self.next = self.next.wrapping_add(self.pace);
    }

    /// One step of a loop that reads two registers of the matrix.
    #[inline(always)]
    pub(super) fn step_registers<S: Simd>(&mut self, simd: S) {
        if 2 * size_of::<S::V>() > LINE { self.step::<S, 2>(simd) } else { self.step::<S, 1>(simd) }
    }
}
