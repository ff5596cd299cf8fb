//! Secret keys as files, plain or sealed under a passphrase.

use std::io::Read;
use std::path::Path;

use fdgs::output::{Draft, sync_folder_of};
use fdgs::zeroize::Zeroizing;
use fdgs::{Error, SysRng};
use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyBytes;

use crate::error::{raise, warn_as, work};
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

/// Writes a new file that only its owner can read, and that has no name until it is whole.
pub fn save(py: Python<'_>, path: &Path, key: &[u8]) -> PyResult<()> {
    let saved = py.detach(|| {
        let mut draft = Draft::start(path, 0o600)?;
        draft.fill(key)?;
        draft.add().map(|()| sync_folder_of(path))
    });
    let synced = saved.map_err(|error| about(path, error))?;
    synced.or_else(|error| {
        let warning = format!("{} is saved, but its folder is not synced: {error}", path.display());
        warn_as::<PyRuntimeWarning>(py, &warning)
    })
}
