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

/// One round, with Arm's SHA-3 instructions or without. It writes the first `ROWS` rows of five words.
#[inline(always)]
fn round<S: Simd, const SHA3: bool, const ROWS: usize>(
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
            if Y < ROWS {
                to.0[X + 5 * Y] = simd.chi(row[X], row[(X + 1) % 5], row[(X + 2) % 5]);
            }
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
        self.permute_for(simd, false);
    }

    /// With `first_row_only`, the last round leaves out all other words, which saves two thirds of it.
    #[inline(always)]
    fn permute_for<S: Simd<V = V>>(&mut self, simd: S, first_row_only: bool) {
        if simd.has_sha3() {
            self.rounds::<S, true>(simd, first_row_only)
        } else {
            self.rounds::<S, false>(simd, first_row_only)
        }
    }

    #[inline(always)]
    fn rounds<S: Simd<V = V>, const SHA3: bool>(&mut self, simd: S, first_row_only: bool) {
        let mut odd = Self([simd.zero(); 25]);
        for (number, constants) in ROUND_CONSTANTS.as_chunks::<2>().0.iter().enumerate() {
            round::<S, SHA3, 5>(simd, self, &mut odd, constants[0]);
            if first_row_only && number == 5 {
                return round::<S, SHA3, 1>(simd, &mut odd, self, constants[1]);
            }
            round::<S, SHA3, 5>(simd, &mut odd, self, constants[1]);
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

#[inline(always)]
pub(crate) fn first_words<S: Simd>(simd: S, state: &State, firsts: &mut [u64; LANES]) {
    for lane in (0..LANES).step_by(S::lanes::<u64>()) {
        let mut words = Words::load(simd, state, lane);
        words.0[0] = simd.load(&firsts[lane..]);
        words.permute_for(simd, true);
        simd.store(&mut firsts[lane..], words.0[0]);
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

/// A register's worth of messages at a time. Their words are transposed in registers.
#[inline(always)]
pub(crate) fn hash_each<S: Simd>(
    simd: S,
    rate: usize,
    domain: u8,
    (messages, message_len): (&[u8], usize),
    (digests, digest_len): (&mut [u8], usize),
) {
    let (side, last, last_bits) = (S::lanes::<u64>(), message_len / 8, message_len % 8 * 8);
    let (kept, padding) =
        (simd.splat64((1 << last_bits) - 1), simd.splat64(u64::from(domain) << last_bits));
    let (mut block, mut square) = (Words([simd.zero(); 25]), [simd.zero(); LANES]);
    for (group, digests) in digests.chunks_mut(side * digest_len).enumerate() {
        let (messages, mut words) =
            (&messages[group * side * message_len..], Words([simd.zero(); 25]));
        for first in (0..=last).step_by(rate) {
            let count = rate.min(last + 1 - first);
            for (at, rows) in
                (first..first + count).step_by(side).zip(block.0.chunks_exact_mut(side))
            {
                // What is read past a message's end is not used.
                let whole = messages.get(8 * at..(side - 1) * message_len + 8 * (at + side));
                for (lane, row) in square[..side].iter_mut().enumerate() {
                    *row = match whole {
                        Some(whole) => simd.load(&whole[lane * message_len..]),
                        None => simd.load_padded(
                            messages.get(8 * at + lane * message_len..).unwrap_or(&[]),
                        ),
                    };
                }
                simd.transpose::<u64>(&mut square);
                rows.copy_from_slice(&square[..side]);
            }
            if first + count > last {
                block.0[count - 1] = simd.xor(simd.and(block.0[count - 1], kept), padding);
                let end = simd.splat64(1 << 63);
                each_word!(i => {
                    if i + 1 == rate.clamp(MIN_RATE, MAX_RATE) { words.0[i] = simd.xor(words.0[i], end); }
                });
            }
            each_word!(i => {
                if i < count.min(MAX_RATE) { words.0[i] = simd.xor(words.0[i], block.0[i]); }
            });
            words.permute_for(simd, first + count > last && digest_len <= 40);
        }
        each_word!(i => {
            if i < MIN_RATE { block.0[i] = words.0[i]; }
        });
        for (at, rows) in (0..digest_len).step_by(8 * side).zip(block.0.chunks_exact_mut(side)) {
            simd.transpose::<u64>(rows);
            for (start, &row) in (0..digests.len()).step_by(digest_len).zip(&*rows) {
                simd.store_clipped(&mut digests[start + at..start + digest_len], row);
            }
        }
    }
}
