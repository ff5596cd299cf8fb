//! WebAssembly's 128-bit vectors. A module cannot ask for them at run time, so this back end exists
//! where the build enables `simd128`.

use std::arch::wasm32::*;

use bytemuck::{bytes_of, cast, pod_read_unaligned};

use super::{Simd, by_width, compression};
use crate::Lane;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Simd128;

type V = v128;

/// Implements methods of [`Simd`]. WebAssembly's instructions are all safe.
macro_rules! inlined {
    ($($method:item)*) => { $(#[inline(always)] $method)* };
}

impl Simd for Simd128 {
    type V = V;
    /// The fewest that an engine has to map them to.
    const REGISTERS: usize = 16;

    inlined! {
        fn splat<L: Lane>(self, value: L) -> V {
            by_width!(L: u16x8_splat(value.get() as u16), u32x4_splat(value.get()))
        }
        fn splat64(self, value: u64) -> V { u64x2_splat(value) }

        fn prefetch(self, _: *const u8) {}

        fn and(self, a: V, b: V) -> V { v128_and(a, b) }
        fn xor(self, a: V, b: V) -> V { v128_xor(a, b) }
        fn chi(self, a: V, b: V, c: V) -> V { v128_xor(a, v128_andnot(c, b)) }
        fn rotate64<const BITS: u32>(self, v: V) -> V { v128_or(u64x2_shl(v, BITS), u64x2_shr(v, (64 - BITS) % 64)) }
        fn shift_right16(self, v: V, bits: u32) -> V { i16x8_shr(v, bits) }

        fn add<L: Lane>(self, a: V, b: V) -> V { by_width!(L: u16x8_add(a, b), u32x4_add(a, b)) }
        fn add_saturating16(self, a: V, b: V) -> V { u16x8_add_sat(a, b) }
        fn sub<L: Lane>(self, a: V, b: V) -> V { by_width!(L: u16x8_sub(a, b), u32x4_sub(a, b)) }
        fn min<L: Lane>(self, a: V, b: V) -> V { by_width!(L: u16x8_min(a, b), u32x4_min(a, b)) }
        fn max<L: Lane>(self, a: V, b: V) -> V { by_width!(L: u16x8_max(a, b), u32x4_max(a, b)) }
        fn mul_low<L: Lane>(self, a: V, b: V) -> V { by_width!(L: u16x8_mul(a, b), u32x4_mul(a, b)) }
        fn mul_high<L: Lane>(self, a: V, b: V) -> V {
            self.gather_halves::<L>(by_width!(L:
                [u32x4_extmul_low_u16x8(a, b), u32x4_extmul_high_u16x8(a, b)],
                [u64x2_extmul_low_u32x4(a, b), u64x2_extmul_high_u32x4(a, b)]))[1]
        }
        fn add_where_less<L: Lane>(self, v: V, term: V, a: V, b: V) -> V {
            self.add::<L>(v, v128_andnot(term, by_width!(L: u16x8_ge(a, b), u32x4_ge(a, b))))
        }

        fn equal<L: Lane>(self, a: V, b: V) -> u32 {
            by_width!(L: u16x8_bitmask(u16x8_eq(a, b)), u32x4_bitmask(u32x4_eq(a, b))).into()
        }
        fn blend<L: Lane>(self, mask: u32, clear: V, set: V) -> V {
            let bits = by_width!(L: u16x8(1, 2, 4, 8, 16, 32, 64, 128), u32x4(1, 2, 4, 8));
            let spread = v128_and(self.splat(L::new(mask)), bits);
            v128_bitselect(set, clear, by_width!(L: u16x8_eq(spread, bits), u32x4_eq(spread, bits)))
        }
        fn mark_unequal32(self, v: V, bits: V, a: V, b: V) -> V { self.chi(v, u32x4_eq(a, b), bits) }
        fn broadcast_bit32(self, v: V, number: u32) -> V { i32x4_shr(u32x4_shl(v, 31 - number), 31) }
        fn exchange32(self, v: V, pattern: usize) -> V {
            let v = if pattern & 1 == 0 { v } else { u32x4_shuffle::<1, 0, 3, 2>(v, v) };
            if pattern & 2 == 0 { v } else { u64x2_shuffle::<1, 0>(v, v) }
        }
        fn trade32(self, a: V, b: V, size: usize) -> [V; 2] {
            match size {
                1 => [u32x4_shuffle::<0, 4, 2, 6>(a, b), u32x4_shuffle::<1, 5, 3, 7>(a, b)],
                _ => [u64x2_shuffle::<0, 2>(a, b), u64x2_shuffle::<1, 3>(a, b)],
            }
        }
        fn compress<L: Lane>(self, output: &mut [L], v: V, mask: u32) {
            self.store(output, u8x16_swizzle(v, cast(compression::<L>(mask))));
        }
        fn load_widened(self, bytes: &[u8]) -> V {
            u32x4_extend_low_u16x8(u64x2_splat(pod_read_unaligned(&bytes[..8])))
        }
        fn store_narrowed(self, bytes: &mut [u8], v: V) {
            bytes[..8].copy_from_slice(&bytes_of(&self.gather_halves::<u16>([v, v])[0])[..8]);
        }

        fn spread<L: Lane>(self, a: V, b: V) -> [V; 2] {
            by_width!(L:
                [u16x8_shuffle::<0, 8, 1, 9, 2, 10, 3, 11>(a, b), u16x8_shuffle::<4, 12, 5, 13, 6, 14, 7, 15>(a, b)],
                [a, u64x2_shuffle::<1, 1>(a, a)])
        }
        fn multiply_add<L: Lane>(self, accumulator: V, entries: V, factors: V) -> V {
            by_width!(L:
                i32x4_add(accumulator, i32x4_dot_i16x8(entries, factors)),
                i64x2_add(accumulator, i64x2_extmul_low_i32x4(entries, factors)))
        }
        fn gather_halves<L: Lane>(self, accumulators: [V; 2]) -> [V; 2] {
            let [a, b] = accumulators;
            by_width!(L:
                [u16x8_shuffle::<0, 2, 4, 6, 8, 10, 12, 14>(a, b), u16x8_shuffle::<1, 3, 5, 7, 9, 11, 13, 15>(a, b)],
                [u32x4_shuffle::<0, 2, 4, 6>(a, b), u32x4_shuffle::<1, 3, 5, 7>(a, b)])
        }
        fn total<L: Lane>(self, accumulator: V) -> i64 {
            let [low, high]: [i64; 2] = cast(by_width!(L:
                i64x2_add(i64x2_extend_low_i32x4(accumulator), i64x2_extend_high_i32x4(accumulator)),
                accumulator));
            low.wrapping_add(high)
        }
    }
}
