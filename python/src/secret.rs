//! Secret keys as files, plain or sealed under a passphrase.

use std::fs::OpenOptions;
use std::io::{Read, Write};
use std::path::Path;

use fdgs::zeroize::Zeroizing;
use fdgs::{Error, SysRng};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyBytes;

use crate::error::{raise, work};
use crate::io::{Source, about};

/// A passphrase, given as `str` or `bytes`.
pub struct Passphrase(pub fdgs::Passphrase);

impl FromPyObject<'_, '_> for Passphrase {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let passphrase = match given.cast::<PyBytes>() {
            Ok(bytes) => fdgs::Passphrase::new(bytes.as_bytes()),
            Err(_) => fdgs::Passphrase::new(given.extract::<PyBackedStr>()?.as_bytes()),
        };
        passphrase.map(Self).map_err(raise)
    }
}

/// Has `parse` read the key in `source`, unsealed if there is a passphrase.
pub fn read<T: Send>(
    py: Python<'_>,
    mut source: Source,
    passphrase: Option<Passphrase>,
    parse: impl FnOnce(&mut dyn Read) -> Result<T, Error> + Send,
) -> PyResult<T> {
    work(py, || match passphrase {
        Some(passphrase) => parse(&mut &passphrase.0.unseal(source)?[..]),
        None => parse(&mut source),
    })
}

/// The file of `key`, sealed if there is a passphrase.
pub fn seal(
    py: Python<'_>,
    key: Zeroizing<Vec<u8>>,
    passphrase: Option<Passphrase>,
) -> PyResult<Zeroizing<Vec<u8>>> {
    match passphrase {
        Some(passphrase) => work(py, || passphrase.0.seal(&key, &mut SysRng)).map(Zeroizing::new),
        None => Ok(key),
    }
}

/// Writes a new file that only its owner can read.
pub fn save(py: Python<'_>, path: &Path, key: &[u8]) -> PyResult<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let saved = py.detach(|| {
        let mut file = options.write(true).create_new(true).open(path)?;
        let written = file.write_all(key).and_then(|()| file.sync_all());
        written.inspect_err(|_| _ = std::fs::remove_file(path))
    });
    Ok(saved.map_err(|error| about(path, error))?)
}
