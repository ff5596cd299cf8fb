//! AVX-512 with the BW, VL, VBMI2 and VNNI extensions (Ice Lake, Zen 4 and later): thirty-two
//! 512-bit registers, and masks in registers of their own.

use std::arch::x86_64::*;

use bytemuck::{bytes_of, cast, pod_read_unaligned};

use super::{Simd, by_width, instructions};
use crate::Lane;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vnni")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }
}

type V = __m512i;

/// `vpmulhuw`. Given the intrinsic and an operand that is constant in a loop, the compiler widens
/// everything to 32 bits, which takes three times as long.
#[inline]
#[target_feature(enable = "avx512bw")]
fn mul_high16(a: V, b: V) -> V {
    let product;
    // SAFETY: one instruction of the enabled set, on registers alone.
    unsafe {
        std::arch::asm!(
            "vpmulhuw {}, {}, {}", lateout(zmm_reg) product, in(zmm_reg) a, in(zmm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}

impl Simd for Avx512 {
    type V = V;
    const REGISTERS: usize = 32;
    const MASKED: bool = true;

    instructions! {
        fn splat<L>(self, value: L) -> V {
            by_width!(L: _mm512_set1_epi16(value.get() as i16), _mm512_set1_epi32(value.signed()))
        }
        fn splat64(self, value: u64) -> V { _mm512_set1_epi64(value as i64) }

        fn prefetch(self, address: *const u8) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }

        fn and(self, a: V, b: V) -> V { _mm512_and_si512(a, b) }
        fn xor(self, a: V, b: V) -> V { _mm512_xor_si512(a, b) }
        // Each constant is its function's truth table: the value at a, b, c = 0xf0, 0xcc, 0xaa.
        fn xor3(self, a: V, b: V, c: V) -> V { _mm512_ternarylogic_epi64::<0x96>(a, b, c) }
        fn chi(self, a: V, b: V, c: V) -> V { _mm512_ternarylogic_epi64::<0xd2>(a, b, c) }
        fn rotate64[BITS](self, v: V) -> V { _mm512_rolv_epi64(v, _mm512_set1_epi64(BITS.into())) }
        fn shift_right16(self, v: V, bits: u32) -> V { _mm512_sra_epi16(v, _mm_cvtsi32_si128(bits as i32)) }

        fn add<L>(self, a: V, b: V) -> V { by_width!(L: _mm512_add_epi16(a, b), _mm512_add_epi32(a, b)) }
        fn add_saturating16(self, a: V, b: V) -> V { _mm512_adds_epu16(a, b) }
        fn sub<L>(self, a: V, b: V) -> V { by_width!(L: _mm512_sub_epi16(a, b), _mm512_sub_epi32(a, b)) }
        fn min<L>(self, a: V, b: V) -> V { by_width!(L: _mm512_min_epu16(a, b), _mm512_min_epu32(a, b)) }
        fn max<L>(self, a: V, b: V) -> V { by_width!(L: _mm512_max_epu16(a, b), _mm512_max_epu32(a, b)) }
        fn mul_low<L>(self, a: V, b: V) -> V {
            by_width!(L: _mm512_mullo_epi16(a, b), _mm512_mullo_epi32(a, b))
        }
        fn mul_high<L>(self, a: V, b: V) -> V {
            by_width!(L: mul_high16(a, b), {
                let odd = _mm512_mul_epu32(_mm512_srli_epi64::<32>(a), _mm512_srli_epi64::<32>(b));
                _mm512_mask_shuffle_epi32::<0xf5>(odd, 0x5555, _mm512_mul_epu32(a, b))
            })
        }
        fn add_where_less<L>(self, v: V, term: V, a: V, b: V) -> V {
            by_width!(L:
                _mm512_mask_add_epi16(v, _mm512_cmplt_epu16_mask(a, b), v, term),
                _mm512_mask_add_epi32(v, _mm512_cmplt_epu32_mask(a, b), v, term))
        }

        fn equal<L>(self, a: V, b: V) -> u32 {
            by_width!(L: _mm512_cmpeq_epi16_mask(a, b), _mm512_cmpeq_epi32_mask(a, b).into())
        }
        fn blend<L>(self, mask: u32, clear: V, set: V) -> V {
            by_width!(L:
                _mm512_mask_blend_epi16(mask, clear, set),
                _mm512_mask_blend_epi32(mask as u16, clear, set))
        }
        fn mark_unequal32(self, v: V, bits: V, a: V, b: V) -> V {
            _mm512_mask_xor_epi32(v, _mm512_cmpneq_epi32_mask(a, b), v, bits)
        }
        fn broadcast_bit32(self, v: V, number: u32) -> V {
            _mm512_srai_epi32::<31>(_mm512_sllv_epi32(v, self.splat(31 - number)))
        }
        fn exchange32(self, v: V, pattern: usize) -> V {
            let lanes = cast([0u32, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
            _mm512_permutexvar_epi32(_mm512_xor_si512(lanes, _mm512_set1_epi32(pattern as i32)), v)
        }
        fn compress<L>(self, output: &mut [L], v: V, mask: u32) {
            // Compressing straight to memory is microcoded on Zen 4.
            self.store(output, by_width!(L:
                _mm512_mask_compress_epi16(v, mask, v),
                _mm512_mask_compress_epi32(v, mask as u16, v)))
        }
        fn load_widened(self, bytes: &[u8]) -> V { _mm512_cvtepu16_epi32(pod_read_unaligned(&bytes[..32])) }
        fn store_narrowed(self, bytes: &mut [u8], v: V) {
            bytes[..32].copy_from_slice(bytes_of(&_mm512_cvtepi32_epi16(v)))
        }

        fn spread<L>(self, a: V, b: V) -> [V; 2] {
            by_width!(L:
                [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)],
                [a, _mm512_shuffle_epi32::<0xf5>(a)])
        }
        fn multiply_add<L>(self, accumulator: V, a: V, b: V) -> V {
            by_width!(L:
                _mm512_dpwssd_epi32(accumulator, a, b),
                _mm512_add_epi64(accumulator, _mm512_mul_epi32(a, b)))
        }
        fn gather_halves<L>(self, accumulators: [V; 2]) -> [V; 2] {
            let [a, b] = accumulators;
            by_width!(L: {
                let low = _mm512_set1_epi32(0xffff);
                [
                    _mm512_packus_epi32(_mm512_and_si512(a, low), _mm512_and_si512(b, low)),
                    _mm512_packus_epi32(_mm512_srli_epi32::<16>(a), _mm512_srli_epi32::<16>(b)),
                ]
            }, [
                _mm512_mask_shuffle_epi32::<0xa0>(a, 0xaaaa, b),
                _mm512_mask_shuffle_epi32::<0xf5>(b, 0x5555, a),
            ])
        }
        fn total<L>(self, accumulator: V) -> i64 {
            by_width!(L: {
                let [low, high]: [__m256i; 2] = cast(accumulator);
                let [low, high]: [__m128i; 2] = cast(_mm256_add_epi32(low, high));
                let [low, high]: [__m128i; 2] = cast(_mm256_cvtepi32_epi64(_mm_add_epi32(low, high)));
                let pair = _mm_add_epi64(low, high);
                _mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair)))
            }, _mm512_reduce_add_epi64(accumulator))
        }
    }
}
