//! NEON: thirty-two 128-bit registers, and the SHA-3 instructions where the CPU has them. `cast`
//! only reinterprets a register's lanes.

use std::arch::aarch64::*;
use std::arch::{asm, is_aarch64_feature_detected};

use bytemuck::{bytes_of, cast, pod_read_unaligned};

use super::{Simd, by_width, compression, instructions};
use crate::Lane;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Neon {
    sha3: bool,
}

impl Neon {
    pub(crate) fn detect() -> Option<Self> {
        let sha3 = is_aarch64_feature_detected!("sha3");
        is_aarch64_feature_detected!("neon").then_some(Self { sha3 })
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

/// A SHA-3 instruction, whose result is operand 0. Were the feature enabled instead, the compiler
/// would use these everywhere, and Neoverse cores run them on one of their four pipes only.
macro_rules! sha3 {
    ($neon:ident, $instruction:literal, $($operands:tt)*) => {{
        assert!($neon.sha3, "no SHA-3 instructions");
        let result;
        asm!(
            ".arch_extension sha3", $instruction, lateout(vreg) result, $($operands)*,
            options(pure, nomem, nostack, preserves_flags),
        );
        result
    }};
}

impl Simd for Neon {
    type V = V;
    const REGISTERS: usize = 32;

    #[inline(always)]
    fn has_sha3(self) -> bool {
        self.sha3
    }

    instructions! {
        fn splat<L>(self, value: L) -> V {
            by_width!(L: cast(vdupq_n_u16(value.get() as u16)), vdupq_n_u32(value.get()))
        }
        fn splat64(self, value: u64) -> V { cast(vdupq_n_u64(value)) }

        fn prefetch(self, address: *const u8) {
            asm!("prfm pldl2keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags))
        }

        fn and(self, a: V, b: V) -> V { vandq_u32(a, b) }
        fn xor(self, a: V, b: V) -> V { veorq_u32(a, b) }
        fn chi(self, a: V, b: V, c: V) -> V { veorq_u32(a, vbicq_u32(c, b)) }
        fn rotate64[BITS](self, v: V) -> V {
            // Shift, and insert the rest. Only one of the two pipes of a Neoverse N1 can shift.
            let mut rotated: V = cast(match BITS {
                0 => return v,
                1 => vaddq_u64(cast(v), cast(v)),
                _ => vshlq_u64(cast(v), vdupq_n_s64(BITS.into())),
            });
            asm!(
                "sri {:v}.2d, {:v}.2d, #{}", inout(vreg) rotated, in(vreg) v, const 64 - BITS,
                options(pure, nomem, nostack, preserves_flags),
            );
            rotated
        }
        fn xar[BITS](self, a: V, b: V) -> V {
            sha3!(self, "xar {:v}.2d, {:v}.2d, {:v}.2d, #{}", in(vreg) a, in(vreg) b, const (64 - BITS) % 64)
        }
        fn rax1(self, a: V, b: V) -> V { sha3!(self, "rax1 {:v}.2d, {:v}.2d, {:v}.2d", in(vreg) a, in(vreg) b) }
        fn eor3(self, a: V, b: V, c: V) -> V {
            sha3!(self, "eor3 {:v}.16b, {:v}.16b, {:v}.16b, {:v}.16b", in(vreg) a, in(vreg) b, in(vreg) c)
        }
        fn shift_right16(self, v: V, bits: u32) -> V { cast(vshlq_s16(cast(v), vdupq_n_s16(-(bits as i16)))) }

        fn add<L>(self, a: V, b: V) -> V { lanewise!(L: vaddq_u16, vaddq_u32, a, b) }
        fn add_saturating16(self, a: V, b: V) -> V { cast(vqaddq_u16(cast(a), cast(b))) }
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
        fn mark_unequal32(self, v: V, bits: V, a: V, b: V) -> V { self.chi(v, vceqq_u32(a, b), bits) }
        fn broadcast_bit32(self, v: V, number: u32) -> V { vtstq_u32(v, vdupq_n_u32(1 << number)) }
        fn exchange32(self, v: V, pattern: usize) -> V {
            let v = if pattern & 1 == 0 { v } else { vrev64q_u32(v) };
            if pattern & 2 == 0 { v } else { vextq_u32::<2>(v, v) }
        }
        fn trade32(self, a: V, b: V, size: usize) -> [V; 2] {
            if size == 1 { [vtrn1q_u32(a, b), vtrn2q_u32(a, b)] } else { self.spread::<u16>(a, b) }
        }
        fn compress<L>(self, output: &mut [L], v: V, mask: u32) {
            self.store(output, cast(vqtbl1q_u8(cast(v), cast(compression::<L>(mask)))))
        }
        fn load_widened(self, bytes: &[u8]) -> V { vmovl_u16(pod_read_unaligned(&bytes[..8])) }
        fn store_narrowed(self, bytes: &mut [u8], v: V) {
            bytes[..8].copy_from_slice(bytes_of(&vmovn_u32(v)))
        }

        // A widening multiply takes half a register. So an operand has one row in each half for
        // `u16`, and its one row in the low half for `u32`.
        fn spread<L>(self, a: V, b: V) -> [V; 2] {
            by_width!(L:
                [cast(vzip1q_u64(cast(a), cast(b))), cast(vzip2q_u64(cast(a), cast(b)))],
                [a, vextq_u32::<2>(a, a)])
        }
        fn operand_of_pairs(self, pairs: V) -> V {
            cast(vqtbl1q_u8(cast(pairs), cast([0u8, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15])))
        }
        fn multiply_add<L>(self, accumulator: V, entries: V, factors: V) -> V {
            by_width!(L: {
                let factors = vget_low_s16(cast(factors));
                let first = vmlal_lane_s16::<0>(cast(accumulator), vget_low_s16(cast(entries)), factors);
                cast(vmlal_high_lane_s16::<1>(first, cast(entries), factors))
            }, {
                let factors = vget_low_s32(cast(factors));
                cast(vmlal_lane_s32::<0>(cast(accumulator), vget_low_s32(cast(entries)), factors))
            })
        }
        fn dot_add<L>(self, accumulator: V, a: V, b: V) -> V {
            by_width!(L: {
                let low = vmlal_s16(cast(accumulator), vget_low_s16(cast(a)), vget_low_s16(cast(b)));
                cast(vmlal_high_s16(low, cast(a), cast(b)))
            }, {
                let low = vmlal_s32(cast(accumulator), vget_low_s32(cast(a)), vget_low_s32(cast(b)));
                cast(vmlal_high_s32(low, cast(a), cast(b)))
            })
        }
        fn fold(self, accumulator: V, weights: V) -> V {
            // One multiplication, as the multipliers are the bottleneck.
            let low = vsubq_u32(vandq_u32(accumulator, vdupq_n_u32(0xffff)), vdupq_n_u32(0x8000));
            let high = vget_low_s16(vuzp2q_s16(cast(accumulator), cast(accumulator)));
            cast(vmlal_lane_s16::<1>(cast(low), high, vget_low_s16(cast(weights))))
        }
        fn gather_halves<L>(self, accumulators: [V; 2]) -> [V; 2] {
            let [a, b] = accumulators;
            [lanewise!(L: vuzp1q_u16, vuzp1q_u32, a, b), lanewise!(L: vuzp2q_u16, vuzp2q_u32, a, b)]
        }
        fn total<L>(self, accumulator: V) -> i64 {
            by_width!(L: vaddlvq_s32(cast(accumulator)), vaddvq_s64(cast(accumulator)))
        }
    }
}
