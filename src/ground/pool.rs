//! Scratch space that jobs pass on to one another, since fresh memory is slow to touch.

use std::sync::{Mutex, PoisonError};

#[derive(Debug, Default)]
pub(crate) struct Pool<T>(Mutex<Vec<T>>);

impl<T: Default> Pool<T> {
    /// An item that was given back, or else a new one.
    pub(crate) fn take(&self) -> T {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub(crate) fn give(&self, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(item);
    }

    /// Lends an item to `job`.
    pub(crate) fn with<R>(&self, job: impl FnOnce(&mut T) -> R) -> R {
        let mut item = self.take();
        let result = job(&mut item);
        self.give(item);
        result
    }
}
