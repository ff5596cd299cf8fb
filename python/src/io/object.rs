//! Python's file objects and buffers, as Rust's readers and writers.

use std::io::{self, Read, Write};

use pyo3::exceptions::{PyBlockingIOError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PySlice};

use super::FileId;
use crate::interpreter::{Held, attach, attribute, call, standard};

/// A file object. It stays on the thread that gave it, as some insist.
pub struct FileObject {
    object: Held,
    /// Its `read` or its `write`.
    method: Held,
}

impl FileObject {
    /// `object`, if it has this `method`.
    pub fn with(object: &Bound<'_, PyAny>, method: &str) -> PyResult<Option<Self>> {
        let method = attribute(object, method)?.map(Held::new);
        Ok(method.map(|method| Self { object: Held::new(object.clone()), method }))
    }

    /// The regular file behind it, if there is one.
    pub fn file(&self, py: Python<'_>) -> PyResult<Option<FileId>> {
        let object = self.object.bind(py);
        let stat = || {
            // A `SpooledTemporaryFile` has no name while in memory, and `fileno` would move it out.
            let fileno = attribute(object, "name")?.and(attribute(object, "fileno")?);
            let fileno = fileno.ok_or_else(|| PyTypeError::new_err("it has no descriptor"))?;
            call(&standard(py, "os", "fstat")?, (call(&fileno, ())?,))
        };
        FileId::of(py, stat())
    }
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let chunk = attach(|py| {
            py.check_signals()?;
            let chunk = call(self.method.bind(py), (buffer.len(),))?;
            if chunk.is_none() {
                return Err(would_block(py, "read")?);
            }
            let complaint = |_| PyTypeError::new_err("read() must give bytes; open it with 'rb'");
            chunk.extract::<PyBackedBytes>().map_err(complaint)
        })?;
        let room = buffer.get_mut(..chunk.len());
        room.ok_or_else(|| io::Error::other("read() gave too much"))?.copy_from_slice(&chunk);
        Ok(chunk.len())
    }
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        attach(|py| {
            let written = call(self.method.bind(py), (to_python(py, bytes)?,))?;
            // A raw stream may take only a part.
            if let Some(count) = written.extract::<Option<usize>>()? {
                return Ok(count.min(bytes.len()));
            }
            // From a raw stream `None` means nothing written, and from a home-made one, everything.
            let stream = (self.object.bind(py), standard(py, "io", "RawIOBase")?);
            if call(&standard(py, "builtins", "isinstance")?, stream)?.is_truthy()? {
                return Err(would_block(py, "write")?);
            }
            Ok(bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn would_block(py: Python<'_>, method: &str) -> PyResult<PyErr> {
    let problem = format!("{method}() could not complete without blocking");
    Ok(PyBlockingIOError::new_err((standard(py, "errno", "EAGAIN")?.unbind(), problem)))
}

/// A flat `memoryview` of bytes, read a slice at a time, since it may map a file of any size.
pub struct Slices {
    view: Held,
    position: isize,
}

impl Slices {
    pub fn new(view: Bound<'_, PyAny>) -> Self {
        Self { view: Held::new(view), position: 0 }
    }
}

impl Read for Slices {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let end = self.position.saturating_add_unsigned(buffer.len());
        let chunk = attach(|py| {
            py.check_signals()?;
            let slice = self.view.bind(py).get_item(PySlice::new(py, self.position, end, 1))?;
            Ok(slice.call_method0("tobytes")?.extract::<PyBackedBytes>()?)
        })?;
        self.position = self.position.saturating_add_unsigned(chunk.len());
        (&chunk[..]).read(buffer)
    }
}

/// Unlike `PyBytes::new`, this raises `MemoryError` where that panics.
pub fn to_python<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}
