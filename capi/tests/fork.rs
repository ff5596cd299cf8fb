//! A host that uses rayon itself, and forks before its first call into the library. It is the only
//! test in this program, so that nothing else calls first.

#![cfg(unix)]

use std::ffi::{c_int, c_uint};

use fdgs::{Params, SysRng, TracerKey};

unsafe extern "C" {
    fn fork() -> c_int;
    fn waitpid(process: c_int, status: &mut c_int, options: c_int) -> c_int;
    safe fn alarm(seconds: c_uint) -> c_uint;
    safe fn _exit(status: c_int) -> !;
}

#[test]
fn a_child_works_though_only_its_parent_has_the_global_pools_threads() {
    rayon::broadcast(|_| ());
    // SAFETY: the other threads are idle, and the child leaves without returning to the harness.
    let child = unsafe { fork() };
    if child == 0 {
        // If it hangs, the alarm ends it.
        alarm(60);
        let work = || TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng);
        _exit(std::panic::catch_unwind(work).map_or(2, |key| key.is_err().into()));
    }
    let mut status = 0;
    // SAFETY: the status is a live local.
    assert_eq!((unsafe { waitpid(child, &mut status, 0) }, status), (child, 0));
}
