//! Files that are given by path, and which Ctrl-C interrupts.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;

use crate::error::carry;
use crate::interpreter::{call, heed_signals, standard};

/// How long a file on disk is read between looks at the signals, each of which waits for the
/// interpreter's lock.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

/// Opens what exists at `path`. A named pipe waits for its other end, and `File::open` would go on
/// waiting after a signal.
#[cfg(unix)]
pub fn open(path: &Path, access: Access) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = if access == Access::Read { OFlags::RDONLY } else { OFlags::WRONLY };
    loop {
        match rustix::fs::open(path, flags | OFlags::CLOEXEC, Mode::empty()) {
            Err(rustix::io::Errno::INTR) => heed_signals()?,
            opened => return Ok(opened?.into()),
        }
    }
}

#[cfg(not(unix))]
pub fn open(path: &Path, access: Access) -> io::Result<File> {
    File::options().read(access == Access::Read).write(access == Access::Write).open(path)
}

/// An open file that heeds signals, and names itself in errors.
pub struct Stream<F> {
    pub file: F,
    pub path: PathBuf,
    /// Whether it is a pipe or a device, where a signal that is passed over may never be seen.
    pub may_wait: bool,
    heeded: Instant,
}

impl<F> Stream<F> {
    pub fn new(file: F, path: &Path, may_wait: bool) -> Self {
        Self { file, path: path.to_owned(), may_wait, heeded: Instant::now() }
    }

    fn transfer(&mut self, mut step: impl FnMut(&mut F) -> io::Result<usize>) -> io::Result<usize> {
        loop {
            if self.may_wait {
                heed_signals()?;
            }
            match step(&mut self.file) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                moved => return moved.map_err(|error| about(&self.path, error)),
            }
        }
    }
}

impl<F: Read> Read for Stream<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.may_wait && self.heeded.elapsed() > SIGNAL_INTERVAL {
            heed_signals()?;
            self.heeded = Instant::now();
        }
        self.transfer(|file| file.read(buffer))
    }
}

impl<F: Write> Write for Stream<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(|file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What tells a regular file from any other, whatever its names.
#[derive(Clone, Copy)]
pub struct FileId {
    device: i128,
    inode: u128,
    pub is_empty: bool,
    modified: i128,
    /// Whether it dates from an earlier call, so that the inode may since have gone to another file.
    is_kept: bool,
}

impl FileId {
    /// The regular file at `path`, if there is one.
    pub fn at(py: Python<'_>, path: &Path) -> PyResult<Option<Self>> {
        Self::of(py, call(&standard(py, "os", "stat")?, (path.as_os_str(),)))
    }

    /// The regular file that `os.stat` found, if it found one.
    pub fn of(py: Python<'_>, found: PyResult<Bound<'_, PyAny>>) -> PyResult<Option<Self>> {
        let found = match found {
            Err(error) if error.is_instance_of::<PyException>(py) => return Ok(None),
            found => found?,
        };
        if !call(&standard(py, "stat", "S_ISREG")?, (found.getattr("st_mode")?,))?.is_truthy()? {
            return Ok(None);
        }
        Ok(Some(Self {
            device: found.getattr("st_dev")?.extract()?,
            inode: found.getattr("st_ino")?.extract()?,
            is_empty: !found.getattr("st_size")?.is_truthy()?,
            modified: found.getattr("st_mtime_ns")?.extract()?,
            is_kept: false,
        }))
    }

    /// This file, to be recognised in later calls for as long as it is unchanged.
    pub fn kept(self) -> Self {
        Self { is_kept: true, ..self }
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.device, self.inode) == (other.device, other.inode)
            && (!self.is_kept || self.modified == other.modified)
    }
}

/// The error that Python's own `open` would raise, with its `errno` and `filename`.
pub fn about(path: &Path, error: io::Error) -> io::Error {
    match error.raw_os_error().filter(|_| cfg!(unix)) {
        Some(code) => {
            carry(PyOSError::new_err((code, error.to_string(), path.as_os_str().to_owned())))
        }
        None if error.get_ref().is_some_and(|cause| cause.is::<PyErr>()) => error,
        None => io::Error::new(error.kind(), format!("{}: {error}", path.display())),
    }
}
