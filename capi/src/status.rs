//! Status codes, their messages, and the status of each of the library's errors.

use std::ffi::{CStr, c_char, c_int};
use std::fmt::Display;
use std::io;

use fdgs::{Error, ErrorClass};

use crate::code::{FDGS_CODE_NONE, FdgsCode};

/// How a call ended: `FDGS_OK`, or the reason why not. Later releases may add reasons.
pub type FdgsStatus = c_int;

/// Done, or valid.
pub const FDGS_OK: FdgsStatus = 0;
/// A signature, opening or denial is not valid, and `fdgs_last_code` tells why. No other status is
/// a verdict on one.
pub const FDGS_INVALID: FdgsStatus = 1;
/// A pointer is null.
pub const FDGS_NULL_POINTER: FdgsStatus = 2;
/// The output does not fit into a sink's buffer. The sink's `len` is what it took.
pub const FDGS_SHORT_BUFFER: FdgsStatus = 3;
/// An argument, such as a parameter set or a depth, is unusable.
pub const FDGS_BAD_ARGUMENT: FdgsStatus = 4;
/// A key, epoch, roster, witness or store is damaged, or of another kind, version or group.
pub const FDGS_BAD_INPUT: FdgsStatus = 5;
/// There is no such member, or not in this epoch.
pub const FDGS_NOT_A_MEMBER: FdgsStatus = 6;
/// The manager cannot do this: the key is known, the group is full, or nothing has changed. Or its
/// store cannot: it is read-only, another process opened it, or the file system has no locks.
pub const FDGS_REFUSED: FdgsStatus = 7;
/// The suspect made the signature, so no denial exists.
pub const FDGS_IS_SIGNER: FdgsStatus = 8;
/// The manager's store is open elsewhere.
pub const FDGS_BUSY: FdgsStatus = 9;
/// A file, a callback or the system's source of randomness failed.
pub const FDGS_IO: FdgsStatus = 10;
/// A bug in the library.
pub const FDGS_INTERNAL: FdgsStatus = 11;
/// A large allocation was refused. Every handle is as it was.
pub const FDGS_OUT_OF_MEMORY: FdgsStatus = 12;
/// A key is sealed, and its passphrase is missing or wrong.
pub const FDGS_PASSPHRASE: FdgsStatus = 13;
/// A witness has expired, or an update does not start from the epoch of a witness or roster.
pub const FDGS_STALE: FdgsStatus = 14;

const MESSAGES: [&CStr; 15] = [
    c"done",
    c"not valid",
    c"a pointer is null",
    c"the buffer is too short",
    c"an argument is unusable",
    c"an input is damaged or does not belong here",
    c"no such member",
    c"the manager cannot do this",
    c"the suspect made the signature",
    c"the store is in use",
    c"reading or writing failed",
    c"a bug in fdgs",
    c"out of memory",
    c"the passphrase is missing or wrong",
    c"an input is out of date",
];

/// A few words on what `status` means.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_status_message(status: FdgsStatus) -> *const c_char {
    let known = usize::try_from(status).ok().and_then(|status| MESSAGES.get(status));
    known.unwrap_or(&c"unknown status").as_ptr()
}

/// A status other than `FDGS_OK`, with its cause.
pub(crate) struct Failure {
    pub(crate) status: FdgsStatus,
    pub(crate) code: FdgsCode,
    pub(crate) cause: String,
}

impl Failure {
    pub(crate) fn new(status: FdgsStatus, cause: impl Display) -> Self {
        Self { status, code: FDGS_CODE_NONE, cause: cause.to_string() }
    }

    pub(crate) fn argument(cause: impl Display) -> Self {
        Self::new(FDGS_BAD_ARGUMENT, cause)
    }

    pub(crate) fn null(name: impl Display) -> Self {
        Self::new(FDGS_NULL_POINTER, format!("{name} is null"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            // Members join and leave one at a time here, so there is no list to point into.
            Error::Entry { cause, .. } => (*cause).into(),
            _ => {
                let code = error.refusal().map_or(FDGS_CODE_NONE, |refusal| refusal as FdgsCode);
                Self { code, ..Self::new(status_of(&error), error) }
            }
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Error::from(error).into()
    }
}

fn status_of(error: &Error) -> FdgsStatus {
    match error.class() {
        ErrorClass::Invalid => FDGS_INVALID,
        ErrorClass::BadArgument => FDGS_BAD_ARGUMENT,
        ErrorClass::NotAMember => FDGS_NOT_A_MEMBER,
        ErrorClass::Refused => FDGS_REFUSED,
        ErrorClass::IsSigner => FDGS_IS_SIGNER,
        ErrorClass::Busy => FDGS_BUSY,
        ErrorClass::Io => FDGS_IO,
        ErrorClass::OutOfMemory => FDGS_OUT_OF_MEMORY,
        ErrorClass::Passphrase => FDGS_PASSPHRASE,
        ErrorClass::Stale => FDGS_STALE,
        _ => FDGS_BAD_INPUT,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_status_has_the_last_message() {
        assert_eq!(fdgs_status_message(FDGS_STALE), MESSAGES[MESSAGES.len() - 1].as_ptr());
    }
}
