//! Vector kernels for lattice proofs: products mod q, NTTs, shuffles, sampling, packing and
//! eight-lane TurboSHAKE.
//!
//! Each kernel exists twice: as plain scalar code, and written once over a small vector trait that
//! AVX2, AVX-512 and NEON implement. A [`Backend`] picks between them at run time, and all of them
//! give the same bytes. No value that a kernel works on decides a branch, an address or a
//! division; lengths and the modulus are public.
//!
//! ```
//! use fdgs_kernels::{Backend, Field, Matrix, Strength, WideXof};
//!
//! let field = Field::<u16>::new(61441, Backend::best())?;
//! let mut xof = WideXof::new(field.backend(), Strength::Bits128, b"a public seed");
//! let matrix = Matrix::uniform(field, 3, 100, &mut xof);
//!
//! let (mut once, mut twice) = ([0; 3], [0; 3]);
//! matrix.mul_add(&[&[1; 100], &[2; 100]], &mut [&mut once, &mut twice]);
//! assert_eq!(twice, once.map(|sum| field.add(sum, sum)));
//! # Ok::<(), fdgs_kernels::Error>(())
//! ```
//!
//! Residues are expected below q; other values give meaningless results, though never undefined
//! behaviour. As with slices, arguments of mismatched lengths are a bug in the caller and panic.

#[cfg(target_endian = "big")]
compile_error!("fdgs-kernels reads bytes as little-endian lanes");

mod backend;
mod buffer;
mod dispatch;
mod error;
mod field;
mod lane;
mod matrix;
mod ntt;
mod packing;
mod scalar;
pub mod secrecy;
mod shuffle;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod simd;
mod sponge;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

pub use backend::Backend;
pub use buffer::Buffer;
pub use error::Error;
pub use field::Field;
pub use lane::Lane;
pub use matrix::{Matrix, Panel, PanelMut};
pub use ntt::{Domain, Transform};
pub use shuffle::{Direction, Shuffle};
pub use sponge::{Strength, WideHash, WideXof, hash_each};
