//! The file of a secret key: a header, the secret, and a checksum over both.
//!
//! Under a passphrase, the secret's place is taken by its encryption.

#[cfg(feature = "passphrase")]
mod passphrase;

use std::io::Read;

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Backend, Buffer};
#[cfg(feature = "passphrase")]
pub use passphrase::Passphrase;
use zeroize::Zeroizing;

use crate::Error;
use crate::ground::codec::{Header, ReadFields};
use crate::ground::hash::Hashes;
use crate::ground::secret::declassify_equal;

pub(crate) const CHECKSUM_LEN: usize = 16;

fn checksum(header: &[u8], secret: &[u8], backend: Backend) -> Buffer<u8> {
    Buffer::from(
        &Hashes::strongest(backend).digest_long(secret, "checksum", &[header])[..CHECKSUM_LEN],
    )
}

/// Refuses a file whose `stored` checksum is not that of its `header` and `secret`.
pub(crate) fn check(
    header: &[u8],
    secret: &[u8],
    stored: &[u8],
    backend: Backend,
) -> Result<(), Error> {
    // Declassified: whether the file is intact.
    if declassify_equal(stored, &checksum(header, secret, backend)) {
        return Ok(());
    }
    Err(Error::malformed("its checksum is wrong, so it has been damaged"))
}

pub(super) fn encode(header: Header, secret: &[u8], backend: Backend) -> Zeroizing<Vec<u8>> {
    assemble(&header.to_bytes(), secret, backend)
}

fn assemble(header: &[u8], secret: &[u8], backend: Backend) -> Zeroizing<Vec<u8>> {
    let mut bytes = Zeroizing::new([header, secret, &checksum(header, secret, backend)].concat());
    // Declassified: the key leaves the library here, for its owner to store.
    declassify(&mut bytes);
    bytes
}

/// Reads the rest of a file, whose `header` has been read: a secret of `len` bytes.
pub(super) fn decode(
    header: Header,
    len: usize,
    backend: Backend,
    mut input: impl Read,
) -> Result<Buffer<u8>, Error> {
    let (mut secret, mut stored) = (Buffer::new(len), Buffer::new(CHECKSUM_LEN));
    input.read_exact(&mut secret)?;
    input.read_exact(&mut stored)?;
    input.end()?;
    check(&header.to_bytes(), &secret, &stored, backend).map(|()| secret)
}
