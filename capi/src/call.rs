//! What every exported function goes through: the wall that stops a panic, the check for null, and
//! the way that results and causes get back to C.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::code::{FDGS_CODE_NONE, FdgsCode};
use crate::status::{FDGS_INTERNAL, FDGS_OK, Failure, FdgsStatus};
use crate::text::c_string;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
    static LAST_CODE: Cell<FdgsCode> = const { Cell::new(FDGS_CODE_NONE) };
}

/// The cause of the latest failure on this thread, in full. It stays valid until the next one.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The code of the latest failure on this thread: `FDGS_CODE_NONE`, unless it was `FDGS_INVALID`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_last_code() -> FdgsCode {
    LAST_CODE.get()
}

/// Runs the body of an exported function, and turns a failure or a panic into a status.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> FdgsStatus {
    // A panic leaves no handle half changed: only the manager's changes, and that in transactions.
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let literal = panic.downcast_ref::<&str>().copied();
        let cause = literal.or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Failure::new(FDGS_INTERNAL, format!("a bug in fdgs: {}", cause.unwrap_or("a panic"))))
    });
    let Err(Failure { status, code, cause }) = result else { return FDGS_OK };
    LAST_CODE.set(code);
    // A thread that is exiting has nowhere left to keep the cause.
    _ = LAST_ERROR.try_with(|message| message.replace(c_string(cause)));
    status
}

/// The argument of this `name`, unless it is null.
pub(crate) fn given<T>(argument: Option<T>, name: &str) -> Result<T, Failure> {
    argument.ok_or_else(|| Failure::null(name))
}

/// Runs `make`, and stores a handle to its result in `out`, or else null.
pub(crate) fn create<T>(
    out: Option<&mut MaybeUninit<Option<Box<T>>>>,
    make: impl FnOnce() -> Result<T, Failure>,
) -> FdgsStatus {
    report(out, || Ok(Some(Box::new(make()?))))
}

/// Runs `compute`, and stores its result in `out`, or else the default, which is all zero.
pub(crate) fn report<T: Default>(
    out: Option<&mut MaybeUninit<T>>,
    compute: impl FnOnce() -> Result<T, Failure>,
) -> FdgsStatus {
    guard(|| {
        let out = given(out, "out")?.write(T::default());
        compute().map(|value| *out = value)
    })
}

/// Runs `compute`, and stores its result in `out`.
pub(crate) fn answer<T>(
    out: Option<&mut MaybeUninit<T>>,
    compute: impl FnOnce() -> Result<T, Failure>,
) -> FdgsStatus {
    guard(|| {
        let out = given(out, "out")?;
        compute().map(|value| _ = out.write(value))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("planted {}", 1 + 1)), FDGS_INTERNAL);
        LAST_ERROR.with_borrow(|message| assert_eq!(**message, *c"a bug in fdgs: planted 2"));
    }
}
