//! The Python package of fdgs. `docs/python.md` is its manual, and `fdgs/` has its types.
//!
//! Doc comments on what is exported are the docstrings. Whatever may take time runs detached from
//! the interpreter, through `error::work`, and Python code is called through `interpreter`.

mod arguments;
mod batch;
mod entries;
mod epoch;
mod error;
mod group;
mod inspect;
mod interpreter;
mod io;
mod lab;
mod manager;
mod member;
mod params;
mod roster;
mod scope;
mod secret;
mod statement;
mod store;
mod tracer;
mod verdicts;
mod verifier;

use pyo3::prelude::*;

/// A fully dynamic, deniable lattice group signature, and a lab for its parameters.
///
/// Members sign anonymously for a group; a manager admits and revokes them; a tracer proves who
/// signed, or that someone did not. An input is bytes, a path or a binary file object. An output is
/// returned as bytes, or streamed to the path or file object given as `out`. `fdgs.inspect` tells what
/// a file is; `from fdgs import *` leaves it out.
///
/// An `mmap` is bytes-like, so all of it counts, whatever its position, and the file behind it is
/// not protected from `out`. A non-blocking stream that is not ready raises `BlockingIOError`. A
/// file object is used only on the thread that gave it, and the interpreter may exit while a daemon
/// thread is reading or writing it. A bool or bytes in place of a member is a `TypeError`.
#[pymodule(name = "fdgs")]
mod module {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        epoch::{Epoch, Window},
        error::{
            BadInput, Busy, Error, Invalid, IsSigner, NotAMember, ParamsWarning, PassphraseError,
            Refused, Stale,
        },
        group::{GroupKey, Member, MemberPublicKey, TracerPublicKey},
        inspect::inspect,
        io::armor,
        lab::{bench, front, search, serve_memory_probe, summaries},
        manager::Manager,
        member::MemberKey,
        params::Params,
        roster::{Roster, Update, Witness},
        scope::{Scope, ScopedMessage},
        statement::{Secret, Statement},
        store::Store,
        tracer::{Traced, TracerKey},
        verdicts::{Finding, Refusal, Verified},
        verifier::Verifier,
    };

    /// The kernels that this processor can run, slowest first. The last is the one in use.
    #[pyfunction]
    fn backends() -> Vec<&'static str> {
        fdgs::Backend::available().into_iter().map(fdgs::Backend::name).collect()
    }

    /// Sets how many threads share the work, in place of one for each core.
    ///
    /// It must come before any key is made, read or used in this process. A forked worker that does
    /// not call it has as many threads as its parent.
    #[pyfunction]
    fn set_threads(py: Python<'_>, threads: std::num::NonZeroU16) -> PyResult<()> {
        crate::error::work(py, || fdgs::set_threads(threads.get().into()))
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::interpreter::modules(module.py())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
