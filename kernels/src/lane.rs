//! The two integer widths that residues are stored in.

use std::fmt::Debug;

use bytemuck::Pod;

mod sealed {
    pub trait Sealed {}
    impl Sealed for u16 {}
    impl Sealed for u32 {}
}

/// Storage for one residue: `u16` for moduli below 2¹⁶, `u32` for moduli below 2³⁰. No other
/// type can implement it.
pub trait Lane: sealed::Sealed + Pod + Debug + Default + Ord + Into<u32> + Send + Sync {
    /// The width in bits.
    const BITS: u32;
    /// The residue 0.
    const ZERO: Self;
    /// The residue 1.
    const ONE: Self;

    /// The low bits of `value`.
    fn new(value: u32) -> Self;

    /// The lane read as a two's-complement number.
    fn signed(self) -> i32;

    /// The lane read as an unsigned number.
    #[inline(always)]
    fn get(self) -> u32 {
        self.into()
    }
}

impl Lane for u16 {
    const BITS: u32 = 16;
    const ZERO: Self = 0;
    const ONE: Self = 1;

    #[inline(always)]
    fn new(value: u32) -> Self {
        value as u16
    }

    #[inline(always)]
    fn signed(self) -> i32 {
        i32::from(self as i16)
    }
}

impl Lane for u32 {
    const BITS: u32 = 32;
    const ZERO: Self = 0;
    const ONE: Self = 1;

    #[inline(always)]
    fn new(value: u32) -> Self {
        value
    }

    #[inline(always)]
    fn signed(self) -> i32 {
        self as i32
    }
}
