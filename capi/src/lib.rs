//! The C interface of fdgs. `docs/c-interface.md` is its manual.
//!
//! Pointers arrive as `Option<&T>`, so a null one is an error and never undefined behaviour. The
//! few raw pointers are private fields of the types in `io` and `text`, which only C can build.

mod group;
mod io;
mod manager;
mod member;
mod status;
mod text;
mod tracer;
mod verifier;

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::sync::LazyLock;

use fdgs::{Backend, ProofSystem};
use status::{Failure, FdgsStatus, guard};

/// For `fdgs_sign`, the Stern proof. For `fdgs_trace` and `fdgs_deny`, the signature's own.
pub const FDGS_PROOF_DEFAULT: u32 = 0;
/// The paper's Stern-like proof: tens of megabytes.
pub const FDGS_PROOF_STERN: u32 = 1;
/// The compact proof: some hundred kilobytes.
pub const FDGS_PROOF_COMPACT: u32 = 2;

/// More threads than any machine can put to use here.
const MAX_THREADS: usize = 1024;

/// The library's version.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The kernels in use: "scalar", "avx2", "avx512" or "neon".
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_backend() -> *const c_char {
    static NAME: LazyLock<CString> = LazyLock::new(|| text::c_string(Backend::best()));
    NAME.as_ptr()
}

/// Sets how many threads share the work, from 1 to 1024, in place of one for each core. It can be
/// called once, before any key is made or read.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_set_threads(threads: usize) -> FdgsStatus {
    guard(|| {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Failure::argument(format!("threads must be from 1 to {MAX_THREADS}")));
        }
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global()
            .map_err(Failure::argument)
    })
}

fn proof_system(proof: u32) -> Result<Option<ProofSystem>, Failure> {
    match proof {
        FDGS_PROOF_DEFAULT => Ok(None),
        FDGS_PROOF_STERN => Ok(Some(ProofSystem::Stern)),
        FDGS_PROOF_COMPACT => Ok(Some(ProofSystem::Compact)),
        _ => Err(Failure::argument(format!("proof is {proof}, which is no FDGS_PROOF_ constant"))),
    }
}

/// The argument of this `name`, unless it is null.
fn given<T>(argument: Option<T>, name: &str) -> Result<T, Failure> {
    argument.ok_or_else(|| Failure::null(name))
}

/// Runs `make`, and stores a handle to its result in `out`, or else null.
fn create<T>(
    out: Option<&mut MaybeUninit<Option<Box<T>>>>,
    make: impl FnOnce() -> Result<T, Failure>,
) -> FdgsStatus {
    guard(|| {
        let out = given(out, "out")?.write(None);
        make().map(|value| *out = Some(Box::new(value)))
    })
}

/// Runs `compute`, and stores its result in `out`.
fn answer<T>(
    out: Option<&mut MaybeUninit<T>>,
    compute: impl FnOnce() -> Result<T, Failure>,
) -> FdgsStatus {
    guard(|| {
        let out = given(out, "out")?;
        compute().map(|value| _ = out.write(value))
    })
}
