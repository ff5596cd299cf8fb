//! Exceptions and warnings.

use fdgs::ErrorClass;
use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyMemoryError, PyOSError, PyUserWarning, PyValueError};
use pyo3::prelude::*;

use crate::interpreter::{self, detach, standard};

create_exception!(fdgs, Error, PyException, "The base of this package's own exceptions.");
create_exception!(
    fdgs,
    Invalid,
    Error,
    "A signature or other proof is not valid. `code` tells why."
);
create_exception!(fdgs, BadInput, Error, "Any other file is damaged, or does not belong here.");
create_exception!(fdgs, NotAMember, Error, "There is no such member, or not in this epoch.");
create_exception!(fdgs, Refused, Error, "The manager or its store cannot do this.");
create_exception!(fdgs, IsSigner, Error, "The suspect made the signature, so no denial exists.");
create_exception!(fdgs, Busy, Error, "The store is open elsewhere.");
create_exception!(fdgs, PassphraseError, Error, "A sealed key's passphrase is missing or wrong.");
create_exception!(
    fdgs,
    Stale,
    Error,
    "A witness has expired, an update does not start from it, or a store lacks an epoch."
);
create_exception!(fdgs, ParamsWarning, PyUserWarning, "A parameter set is weak, or lacks a proof.");

pub fn raise(error: fdgs::Error) -> PyErr {
    let (class, cause) = (error.class(), error.to_string());
    if let Some(refusal) = error.refusal() {
        return Python::attach(|py| invalid(py, &cause, refusal).unwrap_or_else(|failure| failure));
    }
    match (class, error) {
        // This gives back what a file object raised, or else the right subclass of `OSError`.
        (_, fdgs::Error::Io(error)) => error.into(),
        (_, fdgs::Error::Lab(_)) => Error::new_err(cause),
        (ErrorClass::BadArgument, _) => PyValueError::new_err(cause),
        (ErrorClass::NotAMember, _) => NotAMember::new_err(cause),
        (ErrorClass::Refused, _) => Refused::new_err(cause),
        (ErrorClass::IsSigner, _) => IsSigner::new_err(cause),
        (ErrorClass::Busy, _) => Busy::new_err(cause),
        (ErrorClass::Io, _) => PyOSError::new_err(cause),
        (ErrorClass::OutOfMemory, _) => PyMemoryError::new_err(cause),
        (ErrorClass::Passphrase, _) => PassphraseError::new_err(cause),
        (ErrorClass::Stale, _) => Stale::new_err(cause),
        _ => BadInput::new_err(cause),
    }
}

fn invalid(py: Python<'_>, cause: &str, refusal: fdgs::Refusal) -> PyResult<PyErr> {
    let exception = interpreter::call(&py.get_type::<Invalid>(), (cause,))?;
    exception.setattr("code", refusal.code())?;
    Ok(PyErr::from_value(exception))
}

/// Carries an exception through the library, for [`raise`] to give back.
pub fn carry(exception: PyErr) -> std::io::Error {
    std::io::Error::other(exception)
}

/// Calls into the library while other Python threads run.
pub fn work<T: Send>(
    py: Python<'_>,
    call: impl FnOnce() -> Result<T, fdgs::Error> + Send,
) -> PyResult<T> {
    detach(py, call).map_err(raise)
}

/// Gives each of the `warnings` as a `ParamsWarning`.
pub fn warn(py: Python<'_>, warnings: impl IntoIterator<Item = String>) -> PyResult<()> {
    warnings.into_iter().try_for_each(|text| warn_as::<ParamsWarning>(py, &text))
}

pub fn warn_as<Category: pyo3::PyTypeInfo>(py: Python<'_>, text: &str) -> PyResult<()> {
    let warn = standard(py, "warnings", "warn")?;
    interpreter::call(&warn, (text, py.get_type::<Category>())).map(drop)
}
