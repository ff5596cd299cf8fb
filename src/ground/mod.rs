//! What every layer stands on: errors, encodings, hashes, secrets and threads.

pub(crate) mod cache;
pub(crate) mod class;
pub(crate) mod codec;
pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod jobs;
pub(crate) mod lanes;
pub(crate) mod pool;
pub(crate) mod refusal;
pub(crate) mod secret;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text;
pub(crate) mod threads;
