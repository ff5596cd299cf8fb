//! Calls from Rust into Python code, made so that the interpreter may exit during one.
//!
//! Before 3.14, CPython ends a daemon thread with `pthread_exit` when the thread next wants the
//! interpreter's lock. That unwinds its stack, and aborts the process on reaching Rust's frames.
//! Here the thread is parked instead, as 3.14 does and as PyO3 does where it takes the lock itself.
//! So a method of the caller's object, or a function written in Python, is called through [`call`].

#![expect(unsafe_code, reason = "PyO3 declares that the interpreter's functions never unwind")]

use std::hint::black_box;
use std::io;
use std::mem::{self, ManuallyDrop};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyStopIteration;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyTuple};

use crate::error::carry;

/// Runs `enter`, and parks the thread for good if it unwinds.
fn or_park<T>(enter: impl FnOnce() -> T) -> T {
    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                std::thread::park();
            }
        }
    }
    let park = Park;
    let result = enter();
    mem::forget(park);
    result
}

/// `function(*arguments)`.
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    type Declared = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    type Unwinding = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    let arguments = arguments.into_bound_py_any(function.py())?;
    // SAFETY: the two types differ only in that the second may unwind, and `black_box` hides the
    // declaration from the optimiser. The thread is attached, both objects are alive, and the
    // result is a new reference or else null with an exception set.
    unsafe {
        let enter = black_box(mem::transmute::<Declared, Unwinding>(ffi::PyObject_CallObject));
        let result = or_park(|| enter(function.as_ptr(), arguments.as_ptr()));
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}

/// The modules that [`standard`] serves. They are imported with this one, since a `__del__` at exit
/// can import nothing.
pub fn modules(py: Python<'_>) -> PyResult<&Bound<'_, PyDict>> {
    static MODULES: PyOnceLock<Py<PyDict>> = PyOnceLock::new();
    let names =
        ["builtins", "errno", "io", "json", "mmap", "operator", "os", "stat", "time", "warnings"];
    let import = || {
        let modules = PyDict::new(py);
        names.into_iter().try_for_each(|name| modules.set_item(name, py.import(name)?))?;
        PyResult::Ok(modules.unbind())
    };
    Ok(MODULES.get_or_try_init(py, import)?.bind(py))
}

/// What the `module` of the standard library has under this `name`.
pub fn standard<'py>(py: Python<'py>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    modules(py)?.as_any().get_item(module)?.getattr(name)
}

/// The attribute of `object` with this `name`, unless it is missing or `None`.
pub fn attribute<'py>(
    object: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = object.py();
    let found = call(&standard(py, "builtins", "getattr")?, (object, name, py.None()))?;
    Ok(Some(found).filter(|found| !found.is_none()))
}

/// A reference that may be the last, so that dropping it may run Python code, such as a `close`.
pub struct Held(ManuallyDrop<Py<PyAny>>);

impl Held {
    pub fn new(object: Bound<'_, PyAny>) -> Self {
        Self(ManuallyDrop::new(object.unbind()))
    }

    pub fn bind<'py>(&self, py: Python<'py>) -> &Bound<'py, PyAny> {
        self.0.bind(py)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        type Declared = unsafe extern "C" fn(*mut PyObject);
        type Unwinding = unsafe extern "C-unwind" fn(*mut PyObject);
        // SAFETY: the types are as in `call`. The thread is attached, and the reference that is
        // given up is this value's own, which nothing else drops.
        Python::try_attach(|_| unsafe {
            let enter = black_box(mem::transmute::<Declared, Unwinding>(ffi::Py_DecRef));
            or_park(|| enter(self.0.as_ptr()));
        });
    }
}

/// The items of `iterable`, until Ctrl-C.
pub fn iterate<'py>(
    iterable: &Bound<'py, PyAny>,
) -> PyResult<impl Iterator<Item = PyResult<Held>> + use<'py>> {
    let py = iterable.py();
    let iterator = Held::new(call(&standard(py, "builtins", "iter")?, (iterable,))?);
    let next = standard(py, "builtins", "next")?;
    Ok(std::iter::from_fn(move || match call(&next, (iterator.bind(py),)) {
        Err(end) if end.is_instance_of::<PyStopIteration>(py) => None,
        item => Some(item.map(Held::new).and_then(|item| py.check_signals().map(|()| item))),
    }))
}

/// Runs `work` while other Python threads run.
pub fn detach<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    // SAFETY: this may be called at any time.
    let is_exiting = unsafe { ffi::Py_IsInitialized() } == 0;
    // A `__del__` at exit has no other thread to make way for, and could not attach again.
    if is_exiting { work() } else { py.detach(work) }
}

/// Returns to the interpreter from within [`detach`], and [carries](carry) what `work` raises.
pub fn attach<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    let outcome = Python::try_attach(work);
    outcome.ok_or_else(|| io::Error::other("the interpreter is exiting"))?.map_err(carry)
}

/// Runs the handlers of the signals that have come, so that Ctrl-C is an error.
pub fn heed_signals() -> io::Result<()> {
    attach(|py| py.check_signals())
}
