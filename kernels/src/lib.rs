#![doc = include_str!("../README.md")]

#[cfg(target_endian = "big")]
compile_error!("fdgs-kernels reads bytes as little-endian lanes");

// Each group uses only those above it. First, what everything stands on.
mod buffer;
mod error;
mod lane;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod process;
pub mod secrecy;
#[doc(hidden)]
pub mod stack;

// Instruction sets, and what the kernels work on.
mod backend;
mod field;
mod operand;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
mod simd;

// The kernels, and the choice among them.
mod dispatch;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
mod vector;

// The public face, which checks arguments and calls the kernels.
#[doc(hidden)]
pub mod extension;
mod matrix;
mod ntt;
mod packing;
mod shuffle;
mod slices;
mod sponge;
#[doc(hidden)]
pub mod subsets;
#[doc(hidden)]
pub mod work;

pub use backend::Backend;
pub use buffer::Buffer;
pub use error::Error;
pub use field::Field;
pub use lane::Lane;
pub use matrix::{Matrix, PanelMut};
pub use ntt::{Domain, Transform};
pub use operand::{Direction, Panel};
pub use shuffle::Shuffle;
pub use sponge::{Strength, WideHash, WideXof, hash_each};
