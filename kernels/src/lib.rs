#![doc = include_str!("../README.md")]

#[cfg(target_endian = "big")]
compile_error!("fdgs-kernels reads bytes as little-endian lanes");

// Each group uses only those above it. First, what everything stands on.
mod buffer;
mod error;
mod lane;
pub mod secrecy;

// Instruction sets, and what the kernels work on.
mod backend;
mod field;
mod operand;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod simd;

// The kernels, and the choice among them.
mod dispatch;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

// The public face, which checks arguments and calls the kernels.
mod matrix;
#[doc(hidden)]
pub mod memory;
mod ntt;
mod packing;
mod shuffle;
mod slices;
mod sponge;

pub use backend::Backend;
pub use buffer::Buffer;
pub use error::Error;
pub use field::Field;
pub use lane::Lane;
pub use matrix::{Matrix, Panel, PanelMut};
pub use ntt::{Domain, Transform};
pub use operand::Direction;
pub use shuffle::Shuffle;
pub use sponge::{Strength, WideHash, WideXof, hash_each};
