//! The vector trait that kernels are written over, and its three implementations.

use bytemuck::Pod;

use crate::Lane;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;

#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon;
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
    /// Rotates 64-bit lanes left by a constant below 64.
    fn rotate64(self, v: Self::V, bits: u32) -> Self::V;
    /// Shifts signed 16-bit lanes right by a constant.
    fn shift_right16(self, v: Self::V, bits: u32) -> Self::V;

    fn add<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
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
    /// Moves 32-bit lane i to lane i ^ `pattern`, for a public pattern below the lane count.
    fn exchange32(self, v: Self::V, pattern: usize) -> Self::V;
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
    /// Adds signed products to an accumulator: for `u16` both within each of its lanes, for `u32`
    /// the one in the lane's low half.
    fn multiply_add<L: Lane>(self, accumulator: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// The low and the high halves of two accumulators' lanes, in the column order that
    /// [`spread`](Self::spread) was given.
    fn gather_halves<L: Lane>(self, accumulators: [Self::V; 2]) -> [Self::V; 2];
    /// The sum of an accumulator's lanes. For `u16`, the sum of every fourth lane must fit in one.
    fn total<L: Lane>(self, accumulator: Self::V) -> i64;
}

/// For each 8-bit mask, the positions of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut rest, mut count) = (mask, 0);
        while rest != 0 {
            table[mask][count] = usize::trailing_zeros(rest) as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        mask += 1;
    }
    table
};

/// Implements methods of [`Simd`] whose only unsafe operations are instructions on registers.
macro_rules! instructions {
    ($(fn $name:ident$(<$lane:ident>)?($self:ident $(, $arg:ident: $type:ty)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<$lane: Lane>)?($self $(, $arg: $type)*) $(-> $result)? {
            // SAFETY: `self` proves that the CPU has these instructions, and none goes through a
            // pointer: a prefetch is only a hint, and cannot fault.
            unsafe { $body }
        }
    )*};
}
use instructions;

/// The first expression for 16-bit lanes, the second for 32-bit lanes.
macro_rules! by_width {
    ($lane:ident: $narrow:expr, $wide:expr) => {
        if $lane::BITS == 16 { $narrow } else { $wide }
    };
}
use by_width;
