//! Inputs.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use fdgs::Error;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;

use super::file::{self, Access, FileId, Stream, about};
use super::object::{FileObject, Slices};
use crate::arguments::{FsPath, view_of};
use crate::interpreter::{attribute, detach};

/// The longest buffer that is copied whole.
const SHORT_BUFFER: usize = 1 << 20;

/// The longest path that Linux takes.
const LONGEST_PATH: usize = 4096;

/// An input, opened and ready to be read on the thread that gave it.
pub enum Source {
    Memory(Cursor<PyBackedBytes>),
    Buffer(Slices),
    File(Stream<File>),
    Object(FileObject),
}

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(input: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(bytes) = input.extract() {
            Ok(Self::Memory(Cursor::new(bytes)))
        } else if let Ok(text) = input.cast::<PyString>() {
            Self::text_or_path(&text)
        } else if let Some(view) = view_of(&input)? {
            // An `mmap` has `read` as well, but that would start where the last call ended.
            Self::buffer(&view)
        } else if attribute(&input, "__fspath__")?.is_some() {
            Self::open(input.py(), &input.extract::<FsPath>()?.0)
        } else if let Some(object) = FileObject::with(&input, "read")? {
            Ok(Self::Object(object))
        } else {
            Err(PyTypeError::new_err("expected bytes, a path or a binary file object"))
        }
    }
}

impl Source {
    /// A message. A `str` could be its text or its path, and signing the wrong one would go unnoticed.
    pub fn of_message(input: &Bound<'_, PyAny>) -> PyResult<Self> {
        if input.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err(
                "a message cannot be a str: encode its text, or give a pathlib.Path for a file",
            ));
        }
        input.extract()
    }

    pub fn hash(self) -> Result<fdgs::Message, Error> {
        match self {
            Self::Memory(bytes) => Ok(bytes.get_ref().into()),
            stream => fdgs::Message::read(stream),
        }
    }

    pub fn open(py: Python<'_>, path: &Path) -> PyResult<Self> {
        let opened = detach(py, || {
            let file = file::open(path, Access::Read)?;
            let may_wait = !file.metadata()?.is_file();
            Ok(Stream::new(file, path, may_wait))
        });
        Ok(Self::File(opened.map_err(|error| about(path, error))?))
    }

    /// A `str` is a path, unless it has several lines, or names no file and is armor or too long.
    fn text_or_path(given: &Bound<'_, PyString>) -> PyResult<Self> {
        let text = given.to_string_lossy();
        let may_be_text = text.len() > LONGEST_PATH || {
            text.replace(|letter: char| !letter.is_ascii_alphanumeric(), "").contains("BEGINFDGS")
        };
        if text.contains('\n') || (may_be_text && !Path::new(&*text).exists()) {
            return Ok(Self::Memory(Cursor::new(given.encode_utf8()?.into())));
        }
        Self::open(given.py(), &given.extract::<FsPath>()?.0)
    }

    fn buffer(view: &Bound<'_, PyAny>) -> PyResult<Self> {
        if view.getattr("nbytes")?.extract::<usize>()? > SHORT_BUFFER
            && view.getattr("c_contiguous")?.is_truthy()?
        {
            return Ok(Self::Buffer(Slices::new(view.call_method1("cast", ("B",))?)));
        }
        Ok(Self::Memory(Cursor::new(view.call_method0("tobytes")?.extract()?)))
    }

    /// The regular file that it reads, where that can be known.
    pub fn file(&self, py: Python<'_>) -> PyResult<Option<FileId>> {
        match self {
            Self::Memory(_) | Self::Buffer(_) => Ok(None),
            Self::File(stream) => FileId::at(py, &stream.path),
            Self::Object(object) => object.file(py),
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Memory(bytes) => bytes.read(buffer),
            Self::Buffer(slices) => slices.read(buffer),
            Self::File(stream) => stream.read(buffer),
            Self::Object(object) => object.read(buffer),
        }
    }
}
