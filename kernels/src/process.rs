//! Whether this process was forked. It serves the `fdgs` crate, and is no part of this one's interface.

use std::sync::atomic::{AtomicU32, Ordering};

/// The id of the process that loaded this code, or 0 on a system without `fork`.
static LOADER: AtomicU32 = AtomicU32::new(0);

/// Whether this code was loaded by another process, from which this one was forked.
pub fn is_forked() -> bool {
    let loader = LOADER.load(Ordering::Relaxed);
    loader != 0 && loader != std::process::id()
}

// SAFETY: the system calls each function in these sections once, on loading. This one only asks for
// the process's id and stores it, which needs nothing else to have been set up.
#[cfg(unix)]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static ON_LOADING: extern "C" fn() = {
    extern "C" fn record() {
        LOADER.store(std::process::id(), Ordering::Relaxed);
    }
    record
};
