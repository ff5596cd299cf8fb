//! The room on a thread's stack. It serves the `fdgs` crate, and is no part of this one's interface.

use std::ops::Range;

/// The bytes of stack that the caller has left, where the system tells.
///
/// A coroutine with a stack of its own gets no answer. One whose stack is carved out of the thread's
/// cannot be told from the thread, and gets too high an answer: ask only where none can be running.
pub fn remaining() -> Option<usize> {
    thread_local! {
        static BOUNDS: Option<Range<usize>> = bounds();
    }
    let marker = 0_u8;
    let here = std::hint::black_box(&raw const marker).addr();
    let bounds = BOUNDS.with(Clone::clone)?;
    bounds.contains(&here).then(|| here - bounds.start)
}

#[cfg(target_os = "linux")]
fn bounds() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (attributes, mut lowest, mut size) = (attributes.as_mut_ptr(), std::ptr::null_mut(), 0);
    // SAFETY: all pointers are to live locals, and the attributes are read and destroyed only after
    // the first call has filled them.
    let failure = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes) != 0 {
            return None;
        }
        let failure = libc::pthread_attr_getstack(attributes, &mut lowest, &mut size);
        libc::pthread_attr_destroy(attributes);
        failure
    };
    (failure == 0).then(|| lowest.addr()..lowest.addr() + size)
}

#[cfg(not(target_os = "linux"))]
fn bounds() -> Option<Range<usize>> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn a_new_thread_has_most_of_its_stack_left() {
        let size = 3 << 20;
        let thread = std::thread::Builder::new().stack_size(size).spawn(super::remaining);
        let left = thread.unwrap().join().unwrap().unwrap();
        assert!(left.abs_diff(size) < 256 << 10, "{left}");
    }
}
