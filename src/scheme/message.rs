//! Messages, which enter the scheme as their hash.

use std::fmt;
use std::io::{ErrorKind, Read};

use fdgs_kernels::{Backend, WideHash};

use crate::Error;
use crate::ground::hash::Hashes;

/// The hash of a message.
///
/// Wherever one is expected, a `&str`, a `&[u8]` or anything else that lends bytes will do. Use
/// [`read`](Self::read) for a message too long to hold, or to hash just once for several calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Message(pub(super) [u8; 64]);

impl Message {
    /// Hashes `input` to its end, in constant memory.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        Self::read_on(Backend::best(), input)
    }

    /// Like [`read`](Self::read), on a chosen back end.
    pub fn read_on(backend: Backend, mut input: impl Read) -> Result<Self, Error> {
        let (mut hash, mut chunk) = (Hashes::strongest(backend).start(), vec![0; 128 << 10]);
        loop {
            match input.read(&mut chunk) {
                Ok(0) => return Ok(Self::finish(backend, hash)),
                Ok(len) => hash.update(&chunk[..len]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Io(error)),
            }
        }
    }

    fn finish(backend: Backend, hash: WideHash) -> Self {
        let digest = Hashes::strongest(backend).finish(hash, "message", &[]);
        Self(std::array::from_fn(|i| digest[i]))
    }
}

impl<T: AsRef<[u8]> + ?Sized> From<&T> for Message {
    fn from(message: &T) -> Self {
        let backend = Backend::best();
        let mut hash = Hashes::strongest(backend).start();
        hash.update(message.as_ref());
        Self::finish(backend, hash)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message").finish_non_exhaustive()
    }
}
