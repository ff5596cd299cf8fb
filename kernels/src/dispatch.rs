//! The table of kernels. Each entry calls the function of its name in `scalar`, or the one in
//! `vector` compiled for the back end's instruction set.

use std::any::Any;

use crate::backend::{Backend, Isa};
use crate::operand::{Direction, LANES, State, Step, Strip, SubsetTables, SwapLog};
use crate::{Field, Lane, Panel};

/// Defines `fn name(backend, arguments…)`. The nested functions give profiles names such as
/// `mul_add::avx2`.
macro_rules! kernels {
    ($($module:ident::$name:ident$(<$lane:ident>)?($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        pub(crate) fn $name$(<$lane: Lane>)?(backend: Backend, $($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,popcnt")]
            fn avx2$(<$lane: Lane>)?(simd: crate::simd::Avx2, $($arg: $type),*) $(-> $result)? {
                crate::vector::$module::$name(simd, $($arg),*)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi2,avx512vnni,popcnt")]
            fn avx512$(<$lane: Lane>)?(simd: crate::simd::Avx512, $($arg: $type),*) $(-> $result)? {
                crate::vector::$module::$name(simd, $($arg),*)
            }
            #[cfg(target_arch = "aarch64")]
            #[target_feature(enable = "neon")]
            #[inline(never)] // As the others cannot be, so that profiles name it too.
            fn neon$(<$lane: Lane>)?(simd: crate::simd::Neon, $($arg: $type),*) $(-> $result)? {
                crate::vector::$module::$name(simd, $($arg),*)
            }
            match backend.0 {
                Isa::Scalar => crate::scalar::$module::$name($($arg),*),
                // SAFETY: the token exists only if the CPU has the features enabled above.
                #[cfg(target_arch = "x86_64")]
                Isa::Avx2(simd) => unsafe { avx2(simd, $($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                Isa::Avx512(simd) => unsafe { avx512(simd, $($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "aarch64")]
                Isa::Neon(simd) => unsafe { neon(simd, $($arg),*) },
                #[cfg(target_feature = "simd128")]
                Isa::Simd128(simd) => crate::vector::$module::$name(simd, $($arg),*),
            }
        }
    )*};
}

/// Like `kernels!`, for kernels that are generic over the lane `L`.
///
/// Callers reach them through a static table for each lane, so they are compiled once, in this crate
/// and with its optimisation level, and not again in each crate that uses them.
macro_rules! lane_kernels {
    ($($module:ident::$name:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        mod lanes {
            use super::*;
            kernels! { $($module::$name<L>($($arg: $type),*) $(-> $result)?;)* }
        }

        struct Table<L: Lane> {
            $($name: fn(Backend, $($type),*) $(-> $result)?,)*
        }

        static NARROW: Table<u16> = Table { $($name: lanes::$name,)* };
        static WIDE: Table<u32> = Table { $($name: lanes::$name,)* };

        $(#[inline]
        pub(crate) fn $name<L: Lane>(backend: Backend, $($arg: $type),*) $(-> $result)? {
            (table::<L>().$name)(backend, $($arg),*)
        })*
    };
}

/// The table for `L`. The choice is made at compile time.
#[inline(always)]
fn table<L: Lane>() -> &'static Table<L> {
    let table: &dyn Any = if L::BITS == 16 { &NARROW } else { &WIDE };
    table.downcast_ref().expect("u16 and u32 are the only lanes")
}

kernels! {
    keccak::keccak(state: &mut State);
    keccak::first_words(state: &State, words: &mut [u64; LANES]);
    keccak::absorb_blocks(state: &mut State, rate: usize, blocks: &[u8]);
    keccak::squeeze_blocks(state: &mut State, rate: usize, blocks: &mut [u8]);
    keccak::hash_each(rate: usize, domain: u8, messages: (&[u8], usize), digests: (&mut [u8], usize));

    packing::narrow(values: &[u32], bytes: &mut [u8]);
    packing::widen(values: &mut [u32], bytes: &[u8]);

    shuffle::sort(keys: &mut [u32], log: &mut SwapLog);
    shuffle::replay(values: &mut [u32], log: &mut SwapLog, direction: Direction);

    subsets::add_subsets(tables: &mut SubsetTables, columns: &[Strip; 64], words: &[[u8; 8]], sums: &mut [Strip]);
}

lane_kernels! {
    arithmetic::add(field: &Field<L>, sums: &mut [L], terms: &[L]);
    arithmetic::add_masked(field: &Field<L>, sums: &mut [L], terms: &[L], mask: L);
    arithmetic::subtract(field: &Field<L>, sums: &mut [L], terms: &[L]);
    arithmetic::add_scaled(field: &Field<L>, sums: &mut [L], terms: &[L], factor: L);
    arithmetic::add_outer(field: &Field<L>, sums: &mut [L], terms: &[L], factors: &[L]);
    arithmetic::scale_and_double(field: &Field<L>, sums: &mut [L], scaled: (&[L], L), doubled: &[L]);
    arithmetic::multiply(field: &Field<L>, products: &mut [L], factors: &[L]);
    arithmetic::dot(field: &Field<L>, left: &[L], right: &[L]) -> L;
    arithmetic::centre(field: &Field<L>, values: (&[L], usize), rows: (&mut [L], usize));
    arithmetic::keep_uniform(field: &Field<L>, words: &mut [L], centred: bool) -> usize;

    product::mul_add(panel: &Panel<'_, L>, vectors: &[&[L]], sums: &mut [&mut [L]]);
    product::transposed_mul_add(panel: &Panel<'_, L>, vectors: &[&[L]], sums: &mut [&mut [L]]);

    ntt::butterflies(field: &Field<L>, table: &mut [L], width: usize, steps: &[Step<L>]);
    ntt::split_into(field: &Field<L>, source: &[L], table: &mut [L], step: &Step<L>);

    extension::multiply_planes(field: &Field<L>, degree: usize, constant: L, products: &mut [L], factors: Option<&[L]>);

    packing::match_plane(values: &[L], mask: L, pattern: L, plane: &mut [u8]);
    packing::add_plane(values: &mut [L], weight: L, plane: &[u8]);
    packing::all_below(values: &[L], bound: L) -> bool;

    shuffle::select(chosen: &mut [L], clear: &[L], set: &[L], plane: &[u8]);
    shuffle::swap_where(left: &mut [L], right: &mut [L], plane: &[u8]);
}
