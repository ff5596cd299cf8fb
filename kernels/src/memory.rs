//! Allocation that may fail. It serves the `fdgs` crate, and is no part of this one's interface.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;

use bytemuck::Zeroable;

/// An allocation of this many bytes was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted(pub u64);

impl Exhausted {
    fn of<T>(len: usize) -> Self {
        Self((len as u64).saturating_mul(size_of::<T>() as u64))
    }

    /// Ends the process as any failed allocation does, for a caller that has no way to report it.
    pub fn abort(self) -> ! {
        let size = usize::try_from(self.0).unwrap_or(usize::MAX).min(isize::MAX as usize);
        std::alloc::handle_alloc_error(Layout::array::<u8>(size).unwrap_or(Layout::new::<u8>()))
    }
}

thread_local! {
    /// Whether the caller of the allocator is ready for a refusal.
    static READY: Cell<bool> = const { Cell::new(false) };
}

fn ready_for_refusal<T>(allocate: impl FnOnce() -> T) -> T {
    READY.set(true);
    let result = allocate();
    READY.set(false);
    result
}

/// `len` zeros.
pub fn zeros<T: Zeroable>(len: usize) -> Result<Vec<T>, Exhausted> {
    ready_for_refusal(|| bytemuck::try_zeroed_vec(len)).map_err(|()| Exhausted::of::<T>(len))
}

/// Makes room for `more` elements, growing as a `Vec` does.
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<(), Exhausted> {
    ready_for_refusal(|| values.try_reserve(more).or_else(|_| values.try_reserve_exact(more)))
        .map_err(|_| Exhausted::of::<T>(values.len().saturating_add(more)))
}

/// The system's allocator, for a command. Where a refusal would abort the process, it says how much
/// was needed and exits with this status.
#[derive(Debug)]
pub struct ExitWhenExhausted(pub u8);

impl ExitWhenExhausted {
    fn check(&self, block: *mut u8, size: usize) -> *mut u8 {
        // Marking this thread as ready keeps the way out from coming back here.
        if block.is_null() && !READY.replace(true) {
            _ = writeln!(std::io::stderr(), "error: out of memory: {size} more bytes were needed");
            std::process::exit(self.0.into());
        }
        block
    }
}

// SAFETY: each call goes to `System` as it is, and its result comes back as it is or not at all.
// `check` allocates nothing and does not unwind.
unsafe impl GlobalAlloc for ExitWhenExhausted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        self.check(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.check(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above, and every block came from `System`.
        self.check(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
