//! The tracer's role.

use fdgs::params::DEFAULT_DEPTH;
use fdgs::{ProofSystem, SysRng};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{FsPath, Named, Recipe, construction};
use crate::error::{warn, work};
use crate::group::{Member, TracerPublicKey, Who};
use crate::io::{Sink, Source, produce};
use crate::params::Set;
use crate::roster::Roster;
use crate::scope::Message;
use crate::secret::{self, Passphrase};

/// The key that opens signatures. It does not pickle.
#[pyclass(module = "fdgs", frozen)]
pub struct TracerKey(pub fdgs::TracerKey);

/// What `TracerKey.trace` found.
#[pyclass(module = "fdgs", frozen, get_all)]
pub struct Traced {
    /// Who signed.
    member: Member,
    /// The proof of that.
    opening: Py<PyBytes>,
}

#[derive(IntoPyObject)]
enum Outcome {
    Kept(Traced),
    Streamed(Member),
}

#[pymethods]
impl TracerKey {
    /// Makes the keys for a group of up to 2**depth members.
    #[staticmethod]
    #[pyo3(signature = (params, depth = DEFAULT_DEPTH))]
    fn generate(py: Python<'_>, params: Set, depth: u32) -> PyResult<Self> {
        let key = work(py, || fdgs::TracerKey::generate(&params.0, depth, &mut SysRng))?;
        warn(py, params.0.warning(depth))?;
        Ok(Self(key))
    }

    /// Reads the secret key that goes with `public`, which is also `GroupKey.tracer`. A sealed one
    /// needs its passphrase.
    #[staticmethod]
    #[pyo3(signature = (public, source, *, passphrase = None))]
    fn read(
        py: Python<'_>,
        public: &TracerPublicKey,
        source: Source,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Self> {
        secret::read(py, source, passphrase, |key| fdgs::TracerKey::read(&public.0, key)).map(Self)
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

    /// The public half, which a manager founds a group with.
    #[getter]
    fn public(&self) -> TracerPublicKey {
        TracerPublicKey(self.0.public().clone())
    }

    /// Checks `signature`, finds who made it, and proves so with an opening.
    ///
    /// `roster` is that of the signature's epoch. Without `proof`, the opening uses the signature's
    /// own proof system. It returns a `Traced`, or streams the opening to `out` and returns only
    /// the `Member`.
    #[pyo3(signature = (roster, message, signature, *, proof = None, out = None))]
    fn trace(
        &self,
        py: Python<'_>,
        roster: &Roster,
        message: Message,
        signature: Source,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Outcome> {
        let system = proof.map(|it| it.0);
        let inputs = [roster.file, message.file(py)?, signature.file(py)?];
        let traced = produce(py, out, &inputs, |out| {
            self.0.trace(&roster.roster, message.hash()?, signature, system, out, &mut SysRng)
        })?;
        let member = traced.result.into();
        Ok(match traced.bytes {
            Some(opening) => Outcome::Kept(Traced { member, opening: opening.unbind() }),
            None => Outcome::Streamed(member),
        })
    }

    /// Checks `signature`, and proves that `suspect`, a public key or an index, did not make it.
    ///
    /// It returns the denial, or streams it to `out` and returns None. For the signer, it raises
    /// `IsSigner`.
    #[pyo3(signature = (roster, message, signature, suspect, *, proof = None, out = None))]
    #[expect(clippy::too_many_arguments, reason = "the last two are keywords in Python")]
    fn deny<'py>(
        &self,
        py: Python<'py>,
        roster: &Roster,
        message: Message,
        signature: Source,
        suspect: Who,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let system = proof.map(|it| it.0);
        let inputs = [roster.file, message.file(py)?, signature.file(py)?];
        let denied = produce(py, out, &inputs, |out| {
            self.0.deny(
                &roster.roster,
                message.hash()?,
                signature,
                &suspect,
                system,
                out,
                &mut SysRng,
            )
        });
        Ok(denied?.bytes)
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
        format!("<fdgs.TracerKey {}>", self.0.public().id())
    }
}

#[pymethods]
impl Traced {
    #[new]
    fn new(member: &Member, opening: Py<PyBytes>) -> Self {
        Self { member: member.clone(), opening }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (Member, Py<PyBytes>)> {
        construction::<Self, _>(py, (self.member.clone(), self.opening.clone_ref(py)))
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Traced to member {}>", self.member.index)
    }
}
