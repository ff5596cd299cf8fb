//! The member's role.

use fdgs::{ProofSystem, SysRng};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{FsPath, Named};
use crate::error::work;
use crate::group::{GroupKey, MemberPublicKey};
use crate::io::{Sink, Source, produce};
use crate::roster::Witness;
use crate::scope::Message;
use crate::secret::{self, Passphrase};

/// A member's secret key, for one group. It does not pickle.
#[pyclass(module = "fdgs", frozen)]
pub struct MemberKey(fdgs::MemberKey);

#[pymethods]
impl MemberKey {
    /// Makes a key for `group`. Hand its `public` to the manager to join.
    #[staticmethod]
    fn generate(py: Python<'_>, group: &GroupKey) -> PyResult<Self> {
        work(py, || fdgs::MemberKey::generate(&group.0, &mut SysRng)).map(Self)
    }

    /// Reads a key of `group`. A sealed one needs its passphrase.
    #[staticmethod]
    #[pyo3(signature = (group, source, *, passphrase = None))]
    fn read(
        py: Python<'_>,
        group: &GroupKey,
        source: Source,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Self> {
        secret::read(py, source, passphrase, |key| fdgs::MemberKey::read(&group.0, key)).map(Self)
    }

    /// The key as a file, sealed if there is a passphrase. Python cannot wipe these bytes.
    #[pyo3(signature = (*, passphrase = None))]
    fn to_bytes<'py>(
        &self,
        py: Python<'py>,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &secret::seal(py, self.0.to_bytes(), passphrase)?))
    }

    /// Writes the key to a new file that only its owner can read, sealed if there is a passphrase.
    #[pyo3(signature = (path, *, passphrase = None))]
    fn save(&self, py: Python<'_>, path: FsPath, passphrase: Option<Passphrase>) -> PyResult<()> {
        secret::save(py, &path.0, &secret::seal(py, self.0.to_bytes(), passphrase)?)
    }

    /// The public half.
    #[getter]
    fn public(&self) -> MemberPublicKey {
        MemberPublicKey(self.0.public().clone())
    }

    /// Signs `message` for the epoch of `witness`, with the proof "stern", "compact" or "slim".
    ///
    /// It returns the signature, or streams it to `out` and returns None. The default is slim for
    /// a `Scope.message`, and otherwise the paper's Stern proof, which takes tens of megabytes.
    #[pyo3(signature = (witness, message, *, proof = None, out = None))]
    fn sign<'py>(
        &self,
        py: Python<'py>,
        witness: &Witness,
        message: Message,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let default = matches!(message, Message::Scoped(_)).then_some(ProofSystem::Slim);
        let system = proof.map(|it| it.0).or(default).unwrap_or_default();
        let signed = produce(py, out, &[message.file(py)?], |out| {
            self.0.sign(&witness.0, message.hash()?, system, out, &mut SysRng)
        });
        Ok(signed?.bytes)
    }

    // A key never changes, so it is its own copy, and no second one is left to wipe.
    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.MemberKey in group {}>", self.0.public().group_id())
    }
}
