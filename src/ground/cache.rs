//! Values that are worked out once for each key, and then read without a lock.

use std::sync::OnceLock;

/// A list that only grows, for keys that are few enough to compare one by one.
#[derive(Debug)]
pub(crate) struct Cache<K, V>(OnceLock<Box<(K, V, Self)>>);

impl<K: Copy + PartialEq, V> Cache<K, V> {
    pub(crate) fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The value for `key`. Threads that miss at once each `make` one, and the first is kept.
    pub(crate) fn get<E>(&self, key: K, make: impl Fn() -> Result<V, E>) -> Result<&V, E> {
        let mut rest = self;
        loop {
            if rest.0.get().is_none() {
                _ = rest.0.set(Box::new((key, make()?, Self::new())));
            }
            match &**rest.0.wait() {
                (known, value, _) if *known == key => return Ok(value),
                (_, _, next) => rest = next,
            }
        }
    }
}
