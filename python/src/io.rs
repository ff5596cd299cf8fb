//! Inputs and outputs: bytes, paths and file objects.

use std::fs::{self, File};
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use fdgs::Error;
use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView, PyString};

use crate::error::{carry, work};

/// An input, opened and ready to be read on any thread.
pub enum Source {
    Memory(Cursor<PyBackedBytes>),
    File(File),
    Object(FileObject),
}

/// A message. A `str` could be its text or its path, and signing the wrong one would go unnoticed.
pub struct Message(Source);

/// Where an output is streamed to.
pub enum Sink {
    Path(PathBuf),
    Object(FileObject),
}

pub struct FileObject(Py<PyAny>);

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(input: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let memory = |bytes: PyBackedBytes| Self::Memory(Cursor::new(bytes));
        if let Ok(bytes) = input.extract() {
            Ok(memory(bytes))
        } else if input.is_instance_of::<PyString>() && input.contains("\n")? {
            Ok(memory(input.call_method0("encode")?.extract()?))
        } else if let Ok(path) = input.extract::<PathBuf>() {
            // Opening a named pipe waits for its writer, which may be another thread.
            let file = input.py().detach(|| File::open(&path));
            Ok(Self::File(file.map_err(|error| about(&path, error))?))
        } else if input.hasattr("read")? {
            Ok(Self::Object(FileObject(input.to_owned().unbind())))
        } else if let Ok(view) = PyMemoryView::from(&input) {
            Ok(memory(view.call_method0("tobytes")?.extract()?))
        } else {
            Err(PyTypeError::new_err("expected bytes, a path or a binary file object"))
        }
    }
}

impl FromPyObject<'_, '_> for Message {
    type Error = PyErr;

    fn extract(input: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if input.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err(
                "a message cannot be a str: encode its text, or give a pathlib.Path for a file",
            ));
        }
        input.extract().map(Self)
    }
}

impl FromPyObject<'_, '_> for Sink {
    type Error = PyErr;

    fn extract(output: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if output.hasattr("write")? {
            return Ok(Self::Object(FileObject(output.to_owned().unbind())));
        }
        output.extract().map(Self::Path)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Memory(bytes) => bytes.read(buffer),
            Self::File(file) => file.read(buffer),
            Self::Object(object) => object.read(buffer),
        }
    }
}

impl Message {
    pub fn hash(self) -> Result<fdgs::Message, Error> {
        match self.0 {
            Source::Memory(bytes) => Ok(bytes.get_ref().into()),
            stream => fdgs::Message::read(stream),
        }
    }
}

impl Read for FileObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = Python::attach(|py| {
            let chunk = self.0.bind(py).call_method1(intern!(py, "read"), (buffer.len(),))?;
            let complaint = |_| PyTypeError::new_err("read() must give bytes; open it with 'rb'");
            chunk.extract::<PyBackedBytes>().map_err(complaint)
        });
        let chunk = read.map_err(carry)?;
        let room = buffer.get_mut(..chunk.len());
        room.ok_or_else(|| io::Error::other("read() gave too much"))?.copy_from_slice(&chunk);
        Ok(chunk.len())
    }
}

impl Write for FileObject {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written: PyResult<Option<usize>> = Python::attach(|py| {
            self.0.bind(py).call_method1(intern!(py, "write"), (to_python(py, bytes)?,))?.extract()
        });
        // A raw file may take only a part, and many home-made ones return nothing.
        Ok(written.map_err(carry)?.map_or(bytes.len(), |count| count.min(bytes.len())))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What a writing call returned, and its output unless that went to a sink.
pub struct Produced<'py, T> {
    pub result: T,
    pub bytes: Option<Bound<'py, PyBytes>>,
}

/// Lets `write` stream to `out`, or to memory if there is none.
pub fn produce<'py, T: Send>(
    py: Python<'py>,
    out: Option<Sink>,
    write: impl FnOnce(&mut dyn Write) -> Result<T, Error> + Send,
) -> PyResult<Produced<'py, T>> {
    let (mut memory, keep) = (Memory::default(), out.is_none());
    let result = work(py, || match out {
        None => write(&mut memory),
        Some(Sink::Object(mut object)) => write(&mut object),
        Some(Sink::Path(path)) => replace(&path, write),
    })?;
    Ok(Produced { result, bytes: keep.then(|| to_python(py, &memory.0)).transpose()? })
}

/// Writes beside `path` and then renames, so that a failure leaves whatever was there. A key or a
/// store is never replaced.
fn replace<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
) -> Result<T, Error> {
    let (fault, old) = (|error| about(path, error), fs::metadata(path).ok());
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&mut File::create(path).map_err(fault)?);
    }
    old.as_ref().map(|_| fdgs::refuse_irreplaceable(path)).transpose().map_err(fault)?;
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path)).map_err(fault)?;
    let folder = target.parent().unwrap_or(&target);
    let draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name));
    let mut draft = draft.map_err(fault)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions()).map_err(fault)?;
    }
    let result = write(&mut draft)?;
    draft.persist(&target).map_err(|refusal| fault(refusal.error))?;
    Ok(result)
}

/// A vector whose failure to grow is an error.
#[derive(Default)]
pub struct Memory(pub Vec<u8>);

impl Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Unlike `PyBytes::new`, this raises `MemoryError` where that panics.
fn to_python<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// The error that Python's own `open` would raise, with its `errno` and `filename`.
pub fn about(path: &Path, error: io::Error) -> io::Error {
    match error.raw_os_error().filter(|_| cfg!(unix)) {
        Some(code) => {
            carry(PyOSError::new_err((code, error.to_string(), path.as_os_str().to_owned())))
        }
        None => io::Error::new(error.kind(), format!("{}: {error}", path.display())),
    }
}

/// A public file or a proof as text that survives mail and chat. Every reader takes it.
///
/// It returns a str, or streams to `out` and returns None.
#[pyfunction]
#[pyo3(signature = (source, *, out = None))]
pub fn armor(py: Python<'_>, source: Source, out: Option<Sink>) -> PyResult<Option<String>> {
    let produced = produce(py, out, |out| {
        let mut text = fdgs::Armor::new(out);
        fdgs::Dearmor::new(source).copy_to(&mut text)?;
        text.finish().map(drop)
    })?;
    Ok(produced.bytes.map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned()))
}
