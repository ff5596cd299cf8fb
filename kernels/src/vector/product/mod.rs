//! Matrix products, in tiles of accumulators that stay in registers.
//!
//! Entries are centred, so |entry| < q/2. With 32-bit lanes the vectors are centred too, and
//! products are summed in 64 bits. With 16-bit lanes that would waste the instruction that adds two
//! 16-bit products to a 32-bit sum, so each vector entry is split into two *limbs*, low + 256·high,
//! both of size at most 2⁷. One step then adds less than 2·2¹⁵·2⁷ = 2²³ to an accumulator.

mod direct;
mod transposed;

pub(crate) use direct::mul_add;
pub(crate) use transposed::transposed_mul_add;

use super::modular::Modular;
use crate::buffer::LINE;
use crate::simd::Simd;
use crate::{Field, Lane};

/// The limbs of up to `N` entries of one vector: low, then high.
type Limbs<L, const N: usize> = [[L; N]; 2];

#[inline(always)]
fn limb_count<L: Lane>() -> usize {
    32 / L::BITS as usize
}

/// Writes the limbs of `vector`, padded with zeros to whole registers.
#[inline(always)]
fn split<S: Simd, L: Lane, const N: usize>(
    simd: S,
    field: &Field<L>,
    vector: &[L],
    limbs: &mut Limbs<L, N>,
) {
    let modular = Modular::new(simd, field);
    let [lows, highs] = limbs;
    let padded = vector.len().next_multiple_of(S::lanes::<L>());
    let whole = vector.len() - vector.len() % S::lanes::<L>();
    if whole < padded {
        simd.store(&mut lows[whole..], simd.zero());
        lows[whole..vector.len()].copy_from_slice(&vector[whole..]);
    }
    for at in (0..padded).step_by(S::lanes::<L>()) {
        let value = simd.load(if at < whole { &vector[at..] } else { &lows[at..] });
        let centred = modular.centre(field, value);
        if L::BITS == 16 {
            let low = simd.shift_right16(simd.mul_low::<L>(centred, simd.splat(L::new(256))), 8);
            let high = simd.sub::<L>(simd.shift_right16(centred, 8), simd.shift_right16(low, 15));
            simd.store(&mut lows[at..], low);
            simd.store(&mut highs[at..], high);
        } else {
            simd.store(&mut lows[at..], centred);
        }
    }
}

/// Fetches the entries that are needed next at an even pace, while the present ones are in use. A
/// large matrix comes from memory, which then delivers all the time and not in bursts.
struct Prefetcher {
    next: *const u8,
    /// Bytes for each step of an inner loop.
    pace: usize,
}

impl Prefetcher {
    /// Covers `len` entries from `start`, in the course of `steps` steps, or as many as it can at
    /// two cache lines a step.
    #[inline(always)]
    fn new<L>(start: *const L, len: usize, steps: usize) -> Self {
        Self {
            next: start.cast(),
            pace: (len * size_of::<L>()).div_ceil(steps.max(1)).min(2 * LINE),
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S) {
        simd.prefetch(self.next);
        simd.prefetch(self.next.wrapping_add(LINE));
        self.next = self.next.wrapping_add(self.pace);
    }
}
