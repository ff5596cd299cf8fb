//! Outputs.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use fdgs::output::Output;
use fdgs::{Armor, Dearmor, Error, Kind};
use pyo3::exceptions::PyFileExistsError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::Source;
use super::file::{self, Access, FileId, Stream, about};
use super::object::{FileObject, to_python};
use crate::arguments::FsPath;
use crate::error::work;

/// Where an output is streamed to.
pub enum Sink {
    Path(PathBuf),
    /// The path of the input that the output is a new form of.
    InPlace(PathBuf),
    Object(FileObject),
}

impl FromPyObject<'_, '_> for Sink {
    type Error = PyErr;

    fn extract(output: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match FileObject::with(&output, "write")? {
            Some(object) => Ok(Self::Object(object)),
            None => Ok(Self::Path(output.extract::<FsPath>()?.0)),
        }
    }
}

impl Sink {
    /// Whether it would replace one of the `inputs`, or has emptied one by being opened.
    fn destroys(&self, py: Python<'_>, inputs: &[Option<FileId>]) -> PyResult<bool> {
        if inputs.iter().all(Option::is_none) {
            return Ok(false);
        }
        let target = match self {
            Self::Path(path) => FileId::at(py, path)?,
            Self::InPlace(_) => None,
            Self::Object(object) => object.file(py)?.filter(|file| file.is_empty),
        };
        Ok(target.is_some_and(|target| inputs.iter().flatten().any(|input| input.is(&target))))
    }

    /// This sink, allowed to replace the file `old`.
    fn renewing(self, py: Python<'_>, old: Option<FileId>) -> PyResult<Self> {
        let is_old = self.destroys(py, &[old])?;
        Ok(match self {
            Self::Path(path) if is_old => Self::InPlace(path),
            other => other,
        })
    }
}

/// What a writing call returned, and its output unless that went to a sink.
pub struct Produced<'py, T> {
    pub result: T,
    pub bytes: Option<Bound<'py, PyBytes>>,
}

/// Lets `write` stream to `out`, which must be none of its `inputs`, or else to memory.
pub fn produce<'py, T: Send>(
    py: Python<'py>,
    out: Option<Sink>,
    inputs: &[Option<FileId>],
    write: impl FnOnce(&mut dyn Write) -> Result<T, Error> + Send,
) -> PyResult<Produced<'py, T>> {
    if let Some(out) = &out
        && out.destroys(py, inputs)?
    {
        return Err(PyFileExistsError::new_err("out is both an input and the output"));
    }
    let (mut memory, keep) = (Memory::default(), out.is_none());
    let result = work(py, || match out {
        None => write(&mut memory),
        Some(Sink::Object(mut object)) => write(&mut object),
        Some(Sink::Path(path)) => commit(create(&path)?, &path, write),
        Some(Sink::InPlace(path)) => commit(create(&path)?.only_copy(), &path, write),
    })?;
    Ok(Produced { result, bytes: keep.then(|| to_python(py, &memory.0)).transpose()? })
}

/// Lets `write` stream the successor of the file `old` to `out`. In its place, armor stays armor.
pub fn renew(
    py: Python<'_>,
    out: Sink,
    old: Option<FileId>,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error> + Send,
) -> PyResult<()> {
    let (out, mut start) = (out.renewing(py, old)?, Vec::new());
    let is_armor = matches!(&out, Sink::InPlace(path) if {
        let read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
        read.map_err(|error| about(path, error))?;
        Kind::of(&start).is_none()
    });
    let write = |out: &mut dyn Write| if is_armor { in_armor(out, write) } else { write(out) };
    produce(py, Some(out), &[old], write).map(drop)
}

fn create(path: &Path) -> io::Result<Output> {
    let output = Output::create(path, |device| file::open(device, Access::Write));
    output.map_err(|error| about(path, error))
}

fn commit<T>(
    output: Output,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
) -> Result<T, Error> {
    let result = write(&mut Stream::new(output.file(), path, output.may_wait()))?;
    output.commit().map_err(|error| about(path, error))?;
    Ok(result)
}

fn in_armor(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut text = Armor::new(out);
    write(&mut text)?;
    text.finish().map(drop)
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

/// A public file or a proof as text that survives mail and chat. Every reader takes it.
///
/// It returns a str, or streams to `out` and returns None.
#[pyfunction]
#[pyo3(signature = (source, *, out = None))]
pub fn armor(py: Python<'_>, source: Source, out: Option<Sink>) -> PyResult<Option<String>> {
    let old = source.file(py)?;
    let out = out.map(|out| out.renewing(py, old)).transpose()?;
    let produced =
        produce(py, out, &[old], |out| in_armor(out, |text| Dearmor::new(source).copy_to(text)))?;
    Ok(produced.bytes.map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned()))
}
