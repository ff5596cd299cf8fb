//! Keccak-p[1600, 12] with one state in each 64-bit lane.

use crate::secrecy::conceal;
use crate::simd::Simd;
use crate::sponge::{LANES, State};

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
        $({ let $index: usize = $value; $body })*
    };
}

/// Twenty-five registers' worth of state. Its alignment makes the compiler align the stack, so
/// that no spilt register straddles two cache lines.
#[repr(align(64))]
struct Words<V>([V; 25]);

#[inline(always)]
fn round<S: Simd>(simd: S, from: &mut Words<S::V>, to: &mut Words<S::V>, constant: u64) {
    let (mut parity, mut effect, mut row) = ([simd.zero(); 5], [simd.zero(); 5], [simd.zero(); 5]);
    let words = &mut from.0;
    five_times!(x => {
        parity[x] = simd.xor3(simd.xor3(words[x], words[x + 5], words[x + 10]), words[x + 15], words[x + 20]);
    });
    // θ is applied at once if the state fits the registers, and otherwise as each word is loaded.
    let in_registers = S::REGISTERS > 25;
    five_times!(x => {
        let (left, right) = (parity[(x + 4) % 5], simd.rotate64(parity[(x + 1) % 5], 1));
        if in_registers {
            five_times!(y => { words[x + 5 * y] = simd.xor3(words[x + 5 * y], left, right); });
        } else {
            effect[x] = simd.xor(left, right);
        }
    });
    five_times!(y => {
        five_times!(x => {
            // π brings word (x + 3y, x) to (x, y), and ρ rotates it on the way.
            let column = (x + 3 * y) % 5;
            let word = simd.xor(words[column + 5 * x], effect[column]);
            row[x] = simd.rotate64(word, ROTATIONS[column + 5 * x]);
        });
        five_times!(x => {
            to.0[x + 5 * y] = simd.chi(row[x], row[(x + 1) % 5], row[(x + 2) % 5]);
        });
    });
    to.0[0] = simd.xor(to.0[0], simd.splat64(constant));
}

#[inline(always)]
pub(crate) fn keccak<S: Simd>(simd: S, state: &mut State) {
    conceal(&mut Words([0u8; 25]));
    for lane in (0..LANES).step_by(S::lanes::<u64>()) {
        let (mut even, mut odd) = (Words([simd.zero(); 25]), Words([simd.zero(); 25]));
        for (word, row) in even.0.iter_mut().zip(&state.0) {
            *word = simd.load(&row[lane..]);
        }
        for constants in ROUND_CONSTANTS.as_chunks::<2>().0 {
            round(simd, &mut even, &mut odd, constants[0]);
            round(simd, &mut odd, &mut even, constants[1]);
        }
        for (word, row) in even.0.iter().zip(&mut state.0) {
            simd.store(&mut row[lane..], *word);
        }
    }
}

#[inline(always)]
pub(crate) fn absorb_blocks<S: Simd>(simd: S, state: &mut State, rate: usize, blocks: &[u8]) {
    for block in blocks.chunks_exact(rate * LANES * 8) {
        let words = state.bytes().chunks_exact_mut(S::lanes::<u8>());
        for (word, input) in words.zip(block.chunks_exact(S::lanes::<u8>())) {
            simd.store(word, simd.xor(simd.load(word), simd.load(input)));
        }
        keccak(simd, state);
    }
}

#[inline(always)]
pub(crate) fn squeeze_blocks<S: Simd>(simd: S, state: &mut State, rate: usize, blocks: &mut [u8]) {
    for block in blocks.chunks_exact_mut(rate * LANES * 8) {
        keccak(simd, state);
        block.copy_from_slice(&state.bytes()[..block.len()]);
    }
}
