//! Aligned storage that is wiped on drop.

use std::fmt;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::memory::{self, Exhausted};
use crate::secrecy::conceal;

/// The bytes in a cache line, and in the widest vector register.
pub(crate) const LINE: usize = 64;

/// The bytes up to which glibc caches blocks for each thread. `malloc` uses that cache, and `calloc` may not.
const SMALL: usize = 1024;

/// A slice on the heap that starts on a cache line, is wiped on drop and hidden from `Debug`.
///
/// It never reallocates, so it leaves no stray copies behind.
pub struct Buffer<T: Pod> {
    storage: Vec<T>,
    start: usize,
    len: usize,
    secret: bool,
}

impl<T: Pod> Buffer<T> {
    /// The spare elements. Aligning by hand keeps the allocator's fast path for zeroed memory.
    const SLACK: usize = match LINE.checked_div(size_of::<T>()) {
        Some(elements) => elements,
        None => 0,
    };

    /// `len` zeros.
    pub fn new(len: usize) -> Self {
        let total = len.saturating_add(Self::SLACK);
        if total.saturating_mul(size_of::<T>()) > SMALL {
            return Self::aligned(bytemuck::zeroed_vec(total), len);
        }
        let mut storage = Vec::with_capacity(total);
        // The optimiser would turn these two steps back into `calloc`.
        conceal(&mut storage);
        storage.resize(total, T::zeroed());
        Self::aligned(storage, len)
    }

    /// Like [`new`](Self::new), where memory may run out.
    #[doc(hidden)]
    pub fn try_new(len: usize) -> Result<Self, Exhausted> {
        Ok(Self::aligned(memory::zeros(len.saturating_add(Self::SLACK))?, len))
    }

    /// Like [`public`](Self::public), where memory may run out.
    #[doc(hidden)]
    pub fn try_public(len: usize) -> Result<Self, Exhausted> {
        let mut buffer = Self::try_new(len)?;
        buffer.secret = false;
        Ok(buffer)
    }

    /// Like [`reuse`](Self::reuse), where memory may run out.
    #[doc(hidden)]
    pub fn try_reuse(&mut self, len: usize) -> Result<&mut [T], Exhausted> {
        if self.len < len {
            *self = if self.secret { Self::try_new(len) } else { Self::try_public(len) }?;
        }
        Ok(&mut self[..len])
    }

    fn aligned(storage: Vec<T>, len: usize) -> Self {
        advise_huge_pages(&storage);
        let start = storage.as_ptr().align_offset(LINE).min(Self::SLACK);
        Self { storage, start, len, secret: true }
    }

    /// `len` zeros for data that is no secret, and so is not wiped.
    pub fn public(len: usize) -> Self {
        let mut buffer = Self::new(len);
        buffer.secret = false;
        buffer
    }

    /// The first `len` elements, with unspecified contents. Storage that is too short is wiped
    /// and replaced.
    pub fn reuse(&mut self, len: usize) -> &mut [T] {
        if self.len < len {
            *self = if self.secret { Self::new(len) } else { Self::public(len) };
        }
        &mut self[..len]
    }
}

impl<T: Pod> Default for Buffer<T> {
    fn default() -> Self {
        Self { storage: Vec::new(), start: 0, len: 0, secret: true }
    }
}

impl<T: Pod> From<&[T]> for Buffer<T> {
    fn from(values: &[T]) -> Self {
        let mut buffer = Self::new(values.len());
        buffer.copy_from_slice(values);
        buffer
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::from(&self[..]);
        copy.secret = self.secret;
        copy
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..self.start + self.len]
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..self.start + self.len]
    }
}

impl<T: Pod> Drop for Buffer<T> {
    fn drop(&mut self) {
        if self.secret {
            wipe(self);
        }
    }
}

impl<T: Pod> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Zeroes `values` at the speed of `memset`, in a way that the optimiser must keep.
pub(crate) fn wipe<T: Pod>(values: &mut [T]) {
    bytemuck::fill_zeroes(values);
    zeroize::optimization_barrier(values);
}

/// Asks for 2 MiB pages inside a large allocation. They save most of the faults when it is first
/// touched, and most of the address translations when a matrix streams through the cache.
#[cfg(target_os = "linux")]
fn advise_huge_pages<T>(values: &[T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let range = values.as_ptr_range();
    let (start, end) =
        (range.start.addr().next_multiple_of(HUGE_PAGE), range.end.addr() & !(HUGE_PAGE - 1));
    if start < end {
        // SAFETY: the range lies inside `values`, and this advice changes no byte of it. If it is
        // refused, small pages will do.
        unsafe {
            libc::madvise(
                range.start.with_addr(start).cast_mut().cast(),
                end - start,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages<T>(_: &[T]) {}
