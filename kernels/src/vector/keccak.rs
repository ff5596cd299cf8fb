//! Keccak-p[1600, 12] with one state in each 64-bit lane.

use crate::operand::{LANES, State};
use crate::secrecy::conceal;
use crate::simd::Simd;

/// ι's constants for the last twelve of Keccak-f's 24 rounds, from the shift register of FIPS 202.
const ROUND_CONSTANTS: [u64; 12] = {
    let mut constants = [0u64; 12];
    let mut register: u8 = 1;
    let mut step = 0;
    while step < 7 * 24 {
        if step >= 7 * 12 {
            constants[step / 7 - 12] |= (register as u64 & 1) << ((1 << (step % 7)) - 1);
        }
        register = register << 1 ^ ((register >> 7) * 0x71);
        step += 1;
    }
    constants
};

/// ρ's rotation for word x + 5y: the triangular numbers along the orbit of (1, 0).
const ROTATIONS: [u32; 25] = {
    let mut rotations = [0u32; 25];
    let (mut x, mut y, mut step) = (1, 0, 1);
    while step <= 24 {
        rotations[x + 5 * y] = step * (step + 1) / 2 % 64;
        (x, y, step) = (y, (2 * x + 3 * y) % 5, step + 1);
    }
    rotations
};

/// Repeats `body` with a constant from 0 to 4, so that every index and rotation is known.
macro_rules! five_times {
    ($index:ident => $body:block) => {
        five_times!(@ $index $body 0 1 2 3 4)
    };
    (@ $index:ident $body:block $($value:literal)*) => {
        $({ const $index: usize = $value; $body })*
    };
}

/// Repeats `body` with a constant from 0 to 24.
macro_rules! each_word {
    ($index:ident => $body:block) => {
        five_times!(Y => { five_times!(X => { let $index: usize = X + 5 * Y; $body }); })
    };
}

/// The rates of the two TurboSHAKEs, in words. Knowing them, the compiler drops most length checks.
const MIN_RATE: usize = 17;
const MAX_RATE: usize = 21;

/// Twenty-five registers' worth of state. Its alignment makes the compiler align the stack, so
/// that no spilt register straddles two cache lines.
#[repr(align(64))]
struct Words<V>([V; 25]);

/// Whether this word is rotated by shifts even where a SHA-3 instruction could do it. Neoverse cores
/// have those on one of their four pipes, which would be the bottleneck; Apple's have them on all.
const fn is_shifted(word: usize) -> bool {
    cfg!(not(target_vendor = "apple")) && word % 4 == 2
}

/// One round, with Arm's SHA-3 instructions or without.
#[inline(always)]
fn round<S: Simd, const SHA3: bool>(
    simd: S,
    from: &mut Words<S::V>,
    to: &mut Words<S::V>,
    constant: u64,
) {
    let (mut parity, mut effect, mut row) = ([simd.zero(); 5], [simd.zero(); 5], [simd.zero(); 5]);
    let words = &mut from.0;
    five_times!(X => {
        parity[X] = if SHA3 {
            let upper = simd.xor(words[X], words[X + 5]);
            simd.xor(simd.eor3(upper, words[X + 10], words[X + 15]), words[X + 20])
        } else {
            simd.xor3(simd.xor3(words[X], words[X + 5], words[X + 10]), words[X + 15], words[X + 20])
        };
    });
    five_times!(X => {
        let (left, right) = (parity[(X + 4) % 5], parity[(X + 1) % 5]);
        if SHA3 {
            effect[X] = simd.rax1(left, right);
        } else if S::REGISTERS > 25 {
            // θ is applied at once if the state fits the registers, and otherwise along with ρ.
            let right = simd.rotate64::<1>(right);
            five_times!(Y => { words[X + 5 * Y] = simd.xor3(words[X + 5 * Y], left, right); });
        } else {
            effect[X] = simd.xor(left, simd.rotate64::<1>(right));
        }
    });
    five_times!(Y => {
        five_times!(X => {
            // π brings word (x + 3y, x) to (x, y), and ρ rotates it on the way.
            const COLUMN: usize = (X + 3 * Y) % 5;
            const BITS: u32 = ROTATIONS[COLUMN + 5 * X];
            let word = words[COLUMN + 5 * X];
            row[X] = if SHA3 && BITS != 0 && !is_shifted(X + 5 * Y) {
                simd.xar::<BITS>(word, effect[COLUMN])
            } else {
                simd.rotate64::<BITS>(simd.xor(word, effect[COLUMN]))
            };
        });
        five_times!(X => {
            to.0[X + 5 * Y] = simd.chi(row[X], row[(X + 1) % 5], row[(X + 2) % 5]);
        });
    });
    to.0[0] = simd.xor(to.0[0], simd.splat64(constant));
}

impl<V: Copy> Words<V> {
    /// The states from `lane` on, as many as a register holds.
    #[inline(always)]
    fn load<S: Simd<V = V>>(simd: S, state: &State, lane: usize) -> Self {
        conceal(&mut Words([0u8; 25]));
        let mut words = Self([simd.zero(); 25]);
        each_word!(i => { words.0[i] = simd.load(&state.0[i][lane..]); });
        words
    }

    #[inline(always)]
    fn store<S: Simd<V = V>>(&self, simd: S, state: &mut State, lane: usize) {
        each_word!(i => { simd.store(&mut state.0[i][lane..], self.0[i]); });
    }

    #[inline(always)]
    fn permute<S: Simd<V = V>>(&mut self, simd: S) {
        if simd.has_sha3() { self.rounds::<S, true>(simd) } else { self.rounds::<S, false>(simd) }
    }

    #[inline(always)]
    fn rounds<S: Simd<V = V>, const SHA3: bool>(&mut self, simd: S) {
        let mut odd = Self([simd.zero(); 25]);
        for constants in ROUND_CONSTANTS.as_chunks::<2>().0 {
            round::<S, SHA3>(simd, self, &mut odd, constants[0]);
            round::<S, SHA3>(simd, &mut odd, self, constants[1]);
        }
    }
}

#[inline(always)]
pub(crate) fn keccak<S: Simd>(simd: S, state: &mut State) {
    for lane in (0..LANES).step_by(S::lanes::<u64>()) {
        let mut words = Words::load(simd, state, lane);
        words.permute(simd);
        words.store(simd, state, lane);
    }
}

/// Each register's worth of lanes goes through all blocks, so that it is loaded and stored once.
#[inline(always)]
pub(crate) fn absorb_blocks<S: Simd>(simd: S, state: &mut State, rate: usize, blocks: &[u8]) {
    for lane in (0..LANES).step_by(S::lanes::<u64>()) {
        let mut words = Words::load(simd, state, lane);
        for block in blocks.as_chunks::<{ 8 * LANES }>().0.chunks_exact(rate.max(MIN_RATE)) {
            each_word!(i => {
                if let Some(row) = block.get(i).filter(|_| i < MAX_RATE) {
                    words.0[i] = simd.xor(words.0[i], simd.load(&row[8 * lane..]));
                }
            });
            words.permute(simd);
        }
        words.store(simd, state, lane);
    }
}

#[inline(always)]
pub(crate) fn squeeze_blocks<S: Simd>(simd: S, state: &mut State, rate: usize, blocks: &mut [u8]) {
    for lane in (0..LANES).step_by(S::lanes::<u64>()) {
        let mut words = Words::load(simd, state, lane);
        for block in blocks.as_chunks_mut::<{ 8 * LANES }>().0.chunks_exact_mut(rate.max(MIN_RATE))
        {
            words.permute(simd);
            each_word!(i => {
                if let Some(row) = block.get_mut(i).filter(|_| i < MAX_RATE) {
                    simd.store(&mut row[8 * lane..], words.0[i]);
                }
            });
        }
        words.store(simd, state, lane);
    }
}
