//! The C interface of fdgs. `docs/c-interface.md` is its manual.
//!
//! Pointers arrive as `Option<&T>`, so a null one is an error and never undefined behaviour. The
//! few raw pointers are private fields of types that only C can build.

mod array;
mod call;
mod code;
mod dispute;
mod file;
mod group;
mod io;
mod listing;
mod manager;
mod many;
mod member;
mod policy;
mod proof;
mod scope;
mod status;
mod text;
mod time;
mod tracer;
mod update;
mod verifier;
mod window;

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use call::guard;
use fdgs::Backend;
use status::{Failure, FdgsStatus};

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
/// called once in a process, before any key is made, read or used there. A forked child that does
/// not call it has as many threads as its parent.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_set_threads(threads: usize) -> FdgsStatus {
    guard(|| {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Failure::argument(format!("threads must be from 1 to {MAX_THREADS}")));
        }
        Ok(fdgs::set_threads(threads)?)
    })
}
