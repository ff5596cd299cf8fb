//! AVX2: sixteen 256-bit registers.

use std::arch::x86_64::*;

use bytemuck::{bytes_of, cast, cast_slice_mut, pod_read_unaligned};

use super::{Simd, by_width, compression, instructions};
use crate::Lane;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }

    instructions! {
        fn equal_lanes<L>(self, a: V, b: V) -> V {
            by_width!(L: _mm256_cmpeq_epi16(a, b), _mm256_cmpeq_epi32(a, b))
        }
        fn compress_half<L>(self, half: __m128i, mask: u32) -> __m128i {
            _mm_shuffle_epi8(half, cast(compression::<L>(mask)))
        }
        fn narrowed(self, v: V) -> __m128i {
            let [low, high]: [__m128i; 2] = cast(_mm256_and_si256(v, _mm256_set1_epi32(0xffff)));
            _mm_packus_epi32(low, high)
        }
    }
}

type V = __m256i;

/// `vpmulhuw`. Given the intrinsic and an operand that is constant in a loop, the compiler widens
/// everything to 32 bits, which takes three times as long.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high16(a: V, b: V) -> V {
    let product;
    // SAFETY: one instruction of the enabled set, on registers alone.
    unsafe {
        std::arch::asm!(
            "vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}

impl Simd for Avx2 {
    type V = V;
    const REGISTERS: usize = 16;

    instructions! {
        fn splat<L>(self, value: L) -> V {
            by_width!(L: _mm256_set1_epi16(value.get() as i16), _mm256_set1_epi32(value.signed()))
        }
        fn splat64(self, value: u64) -> V { _mm256_set1_epi64x(value as i64) }

        fn prefetch(self, address: *const u8) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }

        fn and(self, a: V, b: V) -> V { _mm256_and_si256(a, b) }
        fn xor(self, a: V, b: V) -> V { _mm256_xor_si256(a, b) }
        fn chi(self, a: V, b: V, c: V) -> V { _mm256_xor_si256(a, _mm256_andnot_si256(b, c)) }
        fn rotate64[BITS](self, v: V) -> V {
            let left = _mm256_sllv_epi64(v, _mm256_set1_epi64x(BITS.into()));
            _mm256_or_si256(left, _mm256_srlv_epi64(v, _mm256_set1_epi64x(64 - i64::from(BITS))))
        }
        fn shift_right16(self, v: V, bits: u32) -> V { _mm256_sra_epi16(v, _mm_cvtsi32_si128(bits as i32)) }

        fn add<L>(self, a: V, b: V) -> V { by_width!(L: _mm256_add_epi16(a, b), _mm256_add_epi32(a, b)) }
        fn add_saturating16(self, a: V, b: V) -> V { _mm256_adds_epu16(a, b) }
        fn sub<L>(self, a: V, b: V) -> V { by_width!(L: _mm256_sub_epi16(a, b), _mm256_sub_epi32(a, b)) }
        fn min<L>(self, a: V, b: V) -> V { by_width!(L: _mm256_min_epu16(a, b), _mm256_min_epu32(a, b)) }
        fn max<L>(self, a: V, b: V) -> V { by_width!(L: _mm256_max_epu16(a, b), _mm256_max_epu32(a, b)) }
        fn mul_low<L>(self, a: V, b: V) -> V {
            by_width!(L: _mm256_mullo_epi16(a, b), _mm256_mullo_epi32(a, b))
        }
        fn mul_high<L>(self, a: V, b: V) -> V {
            by_width!(L: mul_high16(a, b), {
                let even = _mm256_srli_epi64::<32>(_mm256_mul_epu32(a, b));
                let odd = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
                _mm256_blend_epi32::<0xaa>(even, odd)
            })
        }
        fn add_where_less<L>(self, v: V, term: V, a: V, b: V) -> V {
            let at_least = self.equal_lanes::<L>(self.max::<L>(a, b), a);
            self.add::<L>(v, _mm256_andnot_si256(at_least, term))
        }

        fn equal<L>(self, a: V, b: V) -> u32 {
            let equal = self.equal_lanes::<L>(a, b);
            let [low, high]: [__m128i; 2] = cast(equal);
            by_width!(L:
                _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32,
                _mm256_movemask_ps(_mm256_castsi256_ps(equal)) as u32)
        }
        fn blend<L>(self, mask: u32, clear: V, set: V) -> V {
            let bits = by_width!(L:
                cast([1u16, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]),
                cast([1u32, 2, 4, 8, 16, 32, 64, 128]));
            let spread = _mm256_and_si256(self.splat(L::new(mask)), bits);
            _mm256_blendv_epi8(clear, set, self.equal_lanes::<L>(spread, bits))
        }
        fn mark_unequal32(self, v: V, bits: V, a: V, b: V) -> V { self.chi(v, _mm256_cmpeq_epi32(a, b), bits) }
        fn broadcast_bit32(self, v: V, number: u32) -> V {
            _mm256_srai_epi32::<31>(_mm256_sllv_epi32(v, self.splat(31 - number)))
        }
        fn exchange32(self, v: V, pattern: usize) -> V {
            let lanes = cast([0u32, 1, 2, 3, 4, 5, 6, 7]);
            _mm256_permutevar8x32_epi32(v, _mm256_xor_si256(lanes, _mm256_set1_epi32(pattern as i32)))
        }
        fn load_widened(self, bytes: &[u8]) -> V { _mm256_cvtepu16_epi32(pod_read_unaligned(&bytes[..16])) }

        fn spread<L>(self, a: V, b: V) -> [V; 2] {
            by_width!(L:
                [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
                [a, _mm256_shuffle_epi32::<0xf5>(a)])
        }
        fn multiply_add<L>(self, accumulator: V, a: V, b: V) -> V {
            by_width!(L:
                _mm256_add_epi32(accumulator, _mm256_madd_epi16(a, b)),
                _mm256_add_epi64(accumulator, _mm256_mul_epi32(a, b)))
        }
        fn gather_halves<L>(self, accumulators: [V; 2]) -> [V; 2] {
            let [a, b] = accumulators;
            by_width!(L: {
                let low = _mm256_set1_epi32(0xffff);
                [
                    _mm256_packus_epi32(_mm256_and_si256(a, low), _mm256_and_si256(b, low)),
                    _mm256_packus_epi32(_mm256_srli_epi32::<16>(a), _mm256_srli_epi32::<16>(b)),
                ]
            }, [
                _mm256_blend_epi32::<0xaa>(a, _mm256_slli_epi64::<32>(b)),
                _mm256_blend_epi32::<0xaa>(_mm256_srli_epi64::<32>(a), b),
            ])
        }
        fn total<L>(self, accumulator: V) -> i64 {
            let [low, high]: [__m128i; 2] = cast(by_width!(L: {
                let [low, high]: [__m128i; 2] = cast(accumulator);
                _mm256_cvtepi32_epi64(_mm_add_epi32(low, high))
            }, accumulator));
            let pair = _mm_add_epi64(low, high);
            _mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair)))
        }
    }

    #[inline(always)]
    fn compress<L: Lane>(self, output: &mut [L], v: V, mask: u32) {
        let (half, [low, high]): (_, [__m128i; 2]) = (Self::lanes::<L>() / 2, cast(v));
        let middle = (mask % (1 << half)).count_ones() as usize * size_of::<L>();
        let output: &mut [u8] = cast_slice_mut(&mut output[..2 * half]);
        output[..16].copy_from_slice(bytes_of(&self.compress_half::<L>(low, mask)));
        output[middle..][..16]
            .copy_from_slice(bytes_of(&self.compress_half::<L>(high, mask >> half)));
    }

    #[inline(always)]
    fn store_narrowed(self, bytes: &mut [u8], v: V) {
        bytes[..16].copy_from_slice(bytes_of(&self.narrowed(v)));
    }
}
