//! Where challenges come from.

use fdgs_kernels::{Buffer, WideXof};

use crate::ground::hash::Hashes;

/// The verifier's coins, as a digest that moves on with each message.
pub(super) trait Transcript: Send {
    fn absorb(&mut self, label: &str, message: &[u8]);

    fn digest(&self) -> &[u8];

    /// The challenges that answer the last message.
    fn challenges(&self, hashes: &Hashes) -> WideXof {
        hashes.stream("slim/challenges", &[self.digest()])
    }
}

/// Fiat and Shamir's: the digest is a hash of the context and of every message so far.
pub(super) struct Hashed {
    hashes: Hashes,
    digest: Buffer<u8>,
}

impl Hashed {
    pub(super) fn new(hashes: Hashes, context: &[u8]) -> Self {
        Self { hashes, digest: context.into() }
    }
}

impl Transcript for Hashed {
    fn absorb(&mut self, label: &str, message: &[u8]) {
        self.digest = self.hashes.digest_long(message, label, &[&self.digest]);
    }

    fn digest(&self) -> &[u8] {
        &self.digest
    }
}
