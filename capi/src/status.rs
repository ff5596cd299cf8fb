//! Status codes, their messages, and the wall that stops a panic.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fdgs::Error;

use crate::text::c_string;

/// How a call ended: `FDGS_OK`, or the reason why not. Later releases may add reasons.
pub type FdgsStatus = c_int;

/// Done, or valid.
pub const FDGS_OK: FdgsStatus = 0;
/// A signature, opening or denial is not valid. No other status is a verdict on one.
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
/// The manager cannot do this: the key is known, the group is full, or nothing has changed.
pub const FDGS_REFUSED: FdgsStatus = 7;
/// The suspect made the signature, so no denial exists.
pub const FDGS_IS_SIGNER: FdgsStatus = 8;
/// The manager's store is open elsewhere.
pub const FDGS_BUSY: FdgsStatus = 9;
/// A file, a callback or the system's source of randomness failed.
pub const FDGS_IO: FdgsStatus = 10;
/// A bug in the library.
pub const FDGS_INTERNAL: FdgsStatus = 11;

const MESSAGES: [&CStr; 12] = [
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
];

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A few words on what `status` means.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_status_message(status: FdgsStatus) -> *const c_char {
    let known = usize::try_from(status).ok().and_then(|status| MESSAGES.get(status));
    known.unwrap_or(&c"unknown status").as_ptr()
}

/// The cause of the latest failure on this thread, in full. It stays valid until the next one.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// A status other than `FDGS_OK`, with its cause.
pub(crate) struct Failure(FdgsStatus, String);

impl Failure {
    pub(crate) fn new(status: FdgsStatus, cause: impl Display) -> Self {
        Self(status, cause.to_string())
    }

    pub(crate) fn argument(cause: impl Display) -> Self {
        Self::new(FDGS_BAD_ARGUMENT, cause)
    }

    pub(crate) fn null(name: &str) -> Self {
        Self(FDGS_NULL_POINTER, format!("{name} is null"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            // Members join and leave one at a time here, so there is no list to point into.
            Error::Entry { cause, .. } => (*cause).into(),
            _ => Self::new(status_of(&error), error),
        }
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::new(FDGS_IO, error)
    }
}

fn status_of(error: &Error) -> FdgsStatus {
    match error {
        Error::Invalid { .. } => FDGS_INVALID,
        Error::Params { .. } | Error::Argument(_) | Error::UnknownEpoch(_) => FDGS_BAD_ARGUMENT,
        Error::NotAMember { .. }
        | Error::UnknownIndex(_)
        | Error::UnknownKey
        | Error::Untraceable => FDGS_NOT_A_MEMBER,
        Error::DuplicateKey { .. }
        | Error::GroupFull { .. }
        | Error::AlreadyRevoked(_)
        | Error::NothingToPublish => FDGS_REFUSED,
        Error::IsSigner => FDGS_IS_SIGNER,
        Error::StoreBusy => FDGS_BUSY,
        Error::StoreFile { cause, .. } => status_of(cause),
        Error::Io(_) | Error::Random(_) => FDGS_IO,
        _ => FDGS_BAD_INPUT,
    }
}

/// Runs the body of an exported function, and turns a failure or a panic into a status.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> FdgsStatus {
    // A panic leaves no handle half changed: only the manager's changes, and that in transactions.
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let literal = panic.downcast_ref::<&str>().copied();
        let cause = literal.or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Failure(FDGS_INTERNAL, format!("a bug in fdgs: {}", cause.unwrap_or("a panic"))))
    });
    let Err(Failure(status, cause)) = result else { return FDGS_OK };
    // A thread that is exiting has nowhere left to keep the cause.
    _ = LAST_ERROR.try_with(|message| message.replace(c_string(cause)));
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("planted {}", 1 + 1)), FDGS_INTERNAL);
        LAST_ERROR.with_borrow(|message| assert_eq!(**message, *c"a bug in fdgs: planted 2"));
    }

    #[test]
    fn the_last_status_has_the_last_message() {
        assert_eq!(fdgs_status_message(FDGS_INTERNAL), MESSAGES[MESSAGES.len() - 1].as_ptr());
    }
}
