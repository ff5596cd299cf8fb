//! Baseline NEON: thirty-two 128-bit registers. `cast` only reinterprets a register's lanes.

use std::arch::aarch64::*;

use bytemuck::{bytes_of, cast, pod_read_unaligned};

use super::{SET_BITS, Simd, by_width, instructions};
use crate::Lane;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Neon(());

impl Neon {
    pub(crate) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    /// Bit i in lane i.
    #[inline(always)]
    fn lane_bits<L: Lane>(self) -> V {
        by_width!(L: cast([1u16, 2, 4, 8, 16, 32, 64, 128]), cast([1u32, 2, 4, 8]))
    }
}

type V = uint32x4_t;

/// A two-operand instruction, by its names for 16-bit and for 32-bit lanes.
macro_rules! lanewise {
    ($lane:ident: $narrow:ident, $wide:ident, $a:expr, $b:expr) => {
        by_width!($lane: cast::<_, V>($narrow(cast($a), cast($b))), $wide($a, $b))
    };
}

impl Simd for Neon {
    type V = V;
    const REGISTERS: usize = 32;

    instructions! {
        fn splat<L>(self, value: L) -> V {
            by_width!(L: cast(vdupq_n_u16(value.get() as u16)), vdupq_n_u32(value.get()))
        }
        fn splat64(self, value: u64) -> V { cast(vdupq_n_u64(value)) }

        fn prefetch(self, address: *const u8) {
            std::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags))
        }

        fn and(self, a: V, b: V) -> V { vandq_u32(a, b) }
        fn xor(self, a: V, b: V) -> V { veorq_u32(a, b) }
        fn chi(self, a: V, b: V, c: V) -> V { veorq_u32(a, vbicq_u32(c, b)) }
        fn rotate64(self, v: V, bits: u32) -> V {
            // A negative count shifts right.
            let left = vshlq_u64(cast(v), vdupq_n_s64(bits.into()));
            cast(vorrq_u64(left, vshlq_u64(cast(v), vdupq_n_s64(i64::from(bits) - 64))))
        }
        fn shift_right16(self, v: V, bits: u32) -> V { cast(vshlq_s16(cast(v), vdupq_n_s16(-(bits as i16)))) }

        fn add<L>(self, a: V, b: V) -> V { lanewise!(L: vaddq_u16, vaddq_u32, a, b) }
        fn sub<L>(self, a: V, b: V) -> V { lanewise!(L: vsubq_u16, vsubq_u32, a, b) }
        fn min<L>(self, a: V, b: V) -> V { lanewise!(L: vminq_u16, vminq_u32, a, b) }
        fn max<L>(self, a: V, b: V) -> V { lanewise!(L: vmaxq_u16, vmaxq_u32, a, b) }
        fn mul_low<L>(self, a: V, b: V) -> V { lanewise!(L: vmulq_u16, vmulq_u32, a, b) }
        fn mul_high<L>(self, a: V, b: V) -> V {
            by_width!(L: {
                let low = vmull_u16(vget_low_u16(cast(a)), vget_low_u16(cast(b)));
                cast(vuzp2q_u16(cast(low), cast(vmull_high_u16(cast(a), cast(b)))))
            }, {
                let low = vmull_u32(vget_low_u32(a), vget_low_u32(b));
                vuzp2q_u32(cast(low), cast(vmull_high_u32(a, b)))
            })
        }
        fn add_where_less<L>(self, v: V, term: V, a: V, b: V) -> V {
            self.add::<L>(v, vandq_u32(lanewise!(L: vcltq_u16, vcltq_u32, a, b), term))
        }

        fn equal<L>(self, a: V, b: V) -> u32 {
            let bits = vandq_u32(lanewise!(L: vceqq_u16, vceqq_u32, a, b), self.lane_bits::<L>());
            by_width!(L: vaddvq_u16(cast(bits)).into(), vaddvq_u32(bits))
        }
        fn blend<L>(self, mask: u32, clear: V, set: V) -> V {
            let spread = self.splat(L::new(mask));
            vbslq_u32(lanewise!(L: vtstq_u16, vtstq_u32, spread, self.lane_bits::<L>()), set, clear)
        }
        fn exchange32(self, v: V, pattern: usize) -> V {
            let bytes = cast([0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
            cast(vqtbl1q_u8(cast(v), veorq_u8(bytes, vdupq_n_u8(4 * pattern as u8))))
        }
        fn compress<L>(self, output: &mut [L], v: V, mask: u32) {
            // Each position becomes the numbers of its lane's bytes.
            let positions = vmovl_u8(cast(SET_BITS[usize::from(mask as u8)]));
            let bytes: uint8x16_t = by_width!(L:
                cast(vmlaq_n_u16(vdupq_n_u16(0x0100), positions, 0x0202)),
                cast(vmlaq_n_u32(vdupq_n_u32(0x0302_0100), vmovl_u16(vget_low_u16(positions)), 0x0404_0404)));
            self.store(output, cast(vqtbl1q_u8(cast(v), bytes)))
        }
        fn load_widened(self, bytes: &[u8]) -> V { vmovl_u16(pod_read_unaligned(&bytes[..8])) }
        fn store_narrowed(self, bytes: &mut [u8], v: V) {
            bytes[..8].copy_from_slice(bytes_of(&vmovn_u32(v)))
        }

        fn spread<L>(self, a: V, b: V) -> [V; 2] {
            by_width!(L:
                [cast(vzip1q_u16(cast(a), cast(b))), cast(vzip2q_u16(cast(a), cast(b)))],
                [a, vrev64q_u32(a)])
        }
        fn multiply_add<L>(self, accumulator: V, a: V, b: V) -> V {
            // Widening multiplies take half registers. The narrowing moves depend on one operand
            // each, so a tile of products shares them.
            by_width!(L: {
                let even = vmlal_s16(cast(accumulator), vmovn_s32(cast(a)), vmovn_s32(cast(b)));
                cast(vmlal_s16(even, vshrn_n_s32::<16>(cast(a)), vshrn_n_s32::<16>(cast(b))))
            }, cast(vmlal_s32(cast(accumulator), vmovn_s64(cast(a)), vmovn_s64(cast(b)))))
        }
        fn gather_halves<L>(self, accumulators: [V; 2]) -> [V; 2] {
            let [a, b] = accumulators;
            [lanewise!(L: vuzp1q_u16, vtrn1q_u32, a, b), lanewise!(L: vuzp2q_u16, vtrn2q_u32, a, b)]
        }
        fn total<L>(self, accumulator: V) -> i64 {
            by_width!(L: vaddlvq_s32(cast(accumulator)), vaddvq_s64(cast(accumulator)))
        }
    }
}
