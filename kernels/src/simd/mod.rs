//! The vector trait that kernels are written over, and its implementations.

use bytemuck::Pod;

use crate::Lane;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_feature = "simd128")]
mod simd128;

#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon;
#[cfg(target_feature = "simd128")]
pub(crate) use simd128::Simd128;
#[cfg(target_arch = "x86_64")]
pub(crate) use {avx2::Avx2, avx512::Avx512};

/// An instruction set. A value of the type is the proof that the CPU has it.
///
/// Methods generic over `L` treat a register as lanes of that width. A *mask* has one bit a lane,
/// lane 0 lowest. An *accumulator* has signed lanes of twice the width of `L`.
pub(crate) trait Simd: Copy {
    /// One register.
    type V: Pod;
    /// How many registers there are.
    const REGISTERS: usize;
    /// Whether masks have registers of their own, so that a conditional addition is one instruction.
    const MASKED: bool = false;

    #[inline(always)]
    fn lanes<T>() -> usize {
        size_of::<Self::V>() / size_of::<T>()
    }

    /// The register at the start of `values`.
    #[inline(always)]
    fn load<T: Pod>(self, values: &[T]) -> Self::V {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::lanes::<T>()]))
    }

    /// Overwrites the start of `values`.
    #[inline(always)]
    fn store<T: Pod>(self, values: &mut [T], v: Self::V) {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut values[..Self::lanes::<T>()]);
        bytes.copy_from_slice(bytemuck::bytes_of(&v));
    }

    /// Like [`load`](Self::load), with zeros for the lanes past the end of `values`.
    #[inline(always)]
    fn load_padded<T: Pod>(self, values: &[T]) -> Self::V {
        if values.len() >= Self::lanes::<T>() {
            return self.load(values);
        }
        let mut padded = [self.zero()];
        bytemuck::cast_slice_mut(&mut padded)[..values.len()].copy_from_slice(values);
        padded[0]
    }

    /// Like [`store`](Self::store), without the lanes past the end of `values`.
    #[inline(always)]
    fn store_clipped<T: Pod>(self, values: &mut [T], v: Self::V) {
        if values.len() >= Self::lanes::<T>() {
            return self.store(values, v);
        }
        values.copy_from_slice(&bytemuck::cast_slice(&[v])[..values.len()]);
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        bytemuck::Zeroable::zeroed()
    }

    fn splat<L: Lane>(self, value: L) -> Self::V;
    fn splat64(self, value: u64) -> Self::V;

    /// Asks for a cache line. Any address will do, since nothing is read.
    fn prefetch(self, address: *const u8);

    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;
    #[inline(always)]
    fn xor3(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V {
        self.xor(a, self.xor(b, c))
    }
    /// a ^ (!b & c).
    fn chi(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    /// Rotates 64-bit lanes left, by less than 64.
    fn rotate64<const BITS: u32>(self, v: Self::V) -> Self::V;
    /// Whether the CPU has Arm's SHA-3 instructions, which alone may use the next three methods.
    #[inline(always)]
    fn has_sha3(self) -> bool {
        false
    }
    /// a ^ b, rotated left.
    fn xar<const BITS: u32>(self, _a: Self::V, _b: Self::V) -> Self::V {
        unreachable!("no SHA-3 instructions")
    }
    /// a ^ (b rotated left by 1).
    fn rax1(self, _a: Self::V, _b: Self::V) -> Self::V {
        unreachable!("no SHA-3 instructions")
    }
    /// a ^ b ^ c.
    fn eor3(self, _a: Self::V, _b: Self::V, _c: Self::V) -> Self::V {
        unreachable!("no SHA-3 instructions")
    }
    /// Shifts signed 16-bit lanes right by a constant.
    fn shift_right16(self, v: Self::V, bits: u32) -> Self::V;

    fn add<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// Adds unsigned 16-bit lanes, stopping at the largest value.
    fn add_saturating16(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn min<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn max<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// The low half of each product.
    fn mul_low<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// The high half of each unsigned product.
    fn mul_high<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// `v`, plus `term` in the lanes where a < b, unsigned.
    fn add_where_less<L: Lane>(self, v: Self::V, term: Self::V, a: Self::V, b: Self::V) -> Self::V;

    /// The mask of lanes where a = b.
    fn equal<L: Lane>(self, a: Self::V, b: Self::V) -> u32;
    /// `set` in the lanes of `mask`, and `clear` in the others.
    fn blend<L: Lane>(self, mask: u32, clear: Self::V, set: Self::V) -> Self::V;
    /// `v`, with `bits` flipped in the 32-bit lanes where a ≠ b.
    fn mark_unequal32(self, v: Self::V, bits: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// Fills each 32-bit lane with its bit of this number.
    fn broadcast_bit32(self, v: Self::V, number: u32) -> Self::V;
    /// Moves 32-bit lane i to lane i ^ `pattern`, for a constant pattern below the lane count.
    fn exchange32(self, v: Self::V, pattern: usize) -> Self::V;
    /// Trades the odd blocks of `a` for the even blocks of `b`. A block is a constant `size` of
    /// 32-bit lanes, a power of two below the lane count.
    #[inline(always)]
    fn trade32(self, a: Self::V, b: Self::V, size: usize) -> [Self::V; 2] {
        let odd = odd_blocks(size);
        [
            self.blend::<u32>(odd, a, self.exchange32(b, size)),
            self.blend::<u32>(odd, self.exchange32(a, size), b),
        ]
    }
    /// Transposes as many registers of `square` as each has lanes of `T`, which has 32 or 64 bits.
    #[inline(always)]
    fn transpose<T>(self, square: &mut [Self::V]) {
        #[inline(always)]
        fn stage<S: Simd, T, const SIZE: usize>(simd: S, square: &mut [S::V]) {
            if SIZE < S::lanes::<T>() {
                for pair in 0..S::lanes::<T>() / 2 {
                    let (low, size) = (pair + (pair & !(SIZE - 1)), SIZE * size_of::<T>() / 4);
                    [square[low], square[low + SIZE]] =
                        simd.trade32(square[low], square[low + SIZE], size);
                }
            }
        }
        stage::<Self, T, 1>(self, square);
        stage::<Self, T, 2>(self, square);
        stage::<Self, T, 4>(self, square);
        stage::<Self, T, 8>(self, square);
    }
    /// Writes the lanes of a public `mask` to the start of `output`, followed by junk up to the
    /// length of a register.
    fn compress<L: Lane>(self, output: &mut [L], v: Self::V, mask: u32);
    /// 32-bit lanes from half a register of 16-bit words.
    fn load_widened(self, bytes: &[u8]) -> Self::V;
    /// The low halves of the 32-bit lanes, as half a register.
    fn store_narrowed(self, bytes: &mut [u8], v: Self::V);

    /// Spreads matrix entries over two operands of [`multiply_add`](Self::multiply_add), one
    /// column to each accumulator lane. `u16` pairs row `a` with row `b`; `u32` ignores `b`.
    fn spread<L: Lane>(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// The operand for 32-bit lanes that each hold one column's two 16-bit entries.
    #[inline(always)]
    fn operand_of_pairs(self, pairs: Self::V) -> Self::V {
        pairs
    }
    /// Adds signed products to an accumulator: each of `entries`, times its row's factor. All
    /// 32-bit lanes of `factors` are alike, and for `u16` hold one factor for each of two rows.
    fn multiply_add<L: Lane>(
        self,
        accumulator: Self::V,
        entries: Self::V,
        factors: Self::V,
    ) -> Self::V;
    /// Adds the signed products of all lanes to an accumulator, two to each of its lanes. The default
    /// needs a `multiply_add` that allows for unlike factors.
    #[inline(always)]
    fn dot_add<L: Lane>(self, accumulator: Self::V, a: Self::V, b: Self::V) -> Self::V {
        if L::BITS == 16 {
            return self.multiply_add::<L>(accumulator, a, b);
        }
        let ([a0, a1], [b0, b1]) = (self.spread::<L>(a, a), self.spread::<L>(b, b));
        self.multiply_add::<L>(self.multiply_add::<L>(accumulator, a0, b0), a1, b1)
    }
    /// Shortens the 32-bit lanes of an accumulator: low half − 2¹⁵ + w·high half, where each lane
    /// of `weights` holds the halves 1 and w.
    #[inline(always)]
    fn fold(self, accumulator: Self::V, weights: Self::V) -> Self::V {
        let halves = self.xor(accumulator, self.splat(0x8000u32));
        self.multiply_add::<u16>(self.zero(), self.operand_of_pairs(halves), weights)
    }
    /// The low and the high halves of two accumulators' lanes, in the column order that
    /// [`spread`](Self::spread) was given.
    fn gather_halves<L: Lane>(self, accumulators: [Self::V; 2]) -> [Self::V; 2];
    /// The sum of an accumulator's lanes. For `u16`, the sum of every fourth lane must fit in one.
    fn total<L: Lane>(self, accumulator: Self::V) -> i64;
}

/// The mask of the lanes whose number has the highest bit of `size` set.
#[inline(always)]
pub(crate) fn odd_blocks(size: usize) -> u32 {
    [0xaaaa, 0xcccc, 0xf0f0, 0xff00][size.ilog2() as usize]
}

/// For each mask of `N` = 2^lanes, the byte shuffle of 128 bits that moves its lanes to the front.
const fn compressions<const N: usize>() -> [[u8; 16]; N] {
    let (mut table, width) = ([[0; 16]; N], 16 / N.ilog2() as usize);
    let mut mask = 0;
    while mask < N {
        let (mut byte, mut count) = (0, 0);
        while byte < 16 {
            if mask >> (byte / width) & 1 == 1 {
                table[mask][count] = byte as u8;
                count += 1;
            }
            byte += 1;
        }
        mask += 1;
    }
    table
}

/// The byte shuffle that moves the lanes of a public `mask` to the front of 128 bits.
#[inline(always)]
fn compression<L: Lane>(mask: u32) -> [u8; 16] {
    #[repr(align(64))]
    struct Tables([[u8; 16]; 256], [[u8; 16]; 16]);
    static TABLES: Tables = Tables(compressions(), compressions());
    by_width!(L: TABLES.0[mask as usize % 256], TABLES.1[mask as usize % 16])
}

/// Implements methods of [`Simd`] whose only unsafe operations are instructions on registers. A
/// constant parameter is written `[NAME]`.
#[cfg(not(target_feature = "simd128"))]
macro_rules! instructions {
    ($(fn $name:ident$(<$lane:ident>)?$([$constant:ident])?($self:ident $(, $arg:ident: $type:ty)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<$lane: Lane>)?$(<const $constant: u32>)?($self $(, $arg: $type)*) $(-> $result)? {
            // SAFETY: `self` proves that the CPU has these instructions, and none goes through a
            // pointer: a prefetch is only a hint, and cannot fault.
            unsafe { $body }
        }
    )*};
}
#[cfg(not(target_feature = "simd128"))]
use instructions;

/// The first expression for 16-bit lanes, the second for 32-bit lanes.
macro_rules! by_width {
    ($lane:ident: $narrow:expr, $wide:expr) => {
        if $lane::BITS == 16 { $narrow } else { $wide }
    };
}
use by_width;
