//! Readies the heap for a short run.

use std::hint::black_box;

use fdgs::kernels::Buffer;

const HUGE_PAGE: usize = 2 << 20;

/// Puts the next few megabytes of the heap on huge pages. On small ones, page faults take a quarter
/// of the time of checking a compact signature.
///
/// A large [`Buffer`] asks for huge pages. glibc maps the first one apart; once that is freed, it
/// serves such sizes from the heap, and keeps them there. Neither is touched, so other allocators
/// lose nothing.
pub fn prime() {
    let reserve = || black_box(Buffer::<u8>::try_public(6 * HUGE_PAGE));
    drop(reserve());
    let Ok(gap) = reserve().map(|block| block.as_ptr().align_offset(HUGE_PAGE)) else { return };
    // What comes before the first huge page is set aside.
    std::mem::forget(black_box(Vec::<u8>::with_capacity(gap.min(HUGE_PAGE))));
}
