//! The roles that need no secret: verifier and judge.

use std::io::Read;
use std::time::SystemTime;

use fdgs::{Error, ProofSystem};
use pyo3::prelude::*;

use crate::arguments::{Recipe, Several, construction, hash_of, recipe};
use crate::batch;
use crate::error::{raise, work};
use crate::group::{GroupKey, Member, Who};
use crate::io::Source;
use crate::scope::Message;

/// What a verifier needs: an epoch's number and its tree's root, signed by the manager.
///
/// Which epoch to trust is the verifier's choice: an old one accepts members revoked since.
#[pyclass(module = "fdgs", frozen, from_py_object)]
#[derive(Clone)]
pub struct Epoch(pub fdgs::Epoch);

/// `Window(epochs)`: several epochs of one group, any of which a service accepts.
#[pyclass(module = "fdgs", frozen)]
pub struct Window {
    window: fdgs::Window,
    epochs: Vec<Epoch>,
}

fn verify(
    epoch: &fdgs::Epoch,
    message: Message,
    signature: impl Read,
    at: Option<SystemTime>,
) -> Result<ProofSystem, Error> {
    match at {
        Some(time) => epoch.verify_at(message.hash()?, signature, time),
        None => epoch.verify(message.hash()?, signature),
    }
}

#[pymethods]
impl Epoch {
    /// Reads an epoch of `group`, and checks the manager's signature on it.
    #[staticmethod]
    fn read(py: Python<'_>, group: &GroupKey, source: Source) -> PyResult<Self> {
        work(py, || fdgs::Epoch::read(&group.0, source)).map(Self)
    }

    /// The epoch as a file.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The group.
    #[getter]
    pub fn group(&self) -> GroupKey {
        GroupKey(self.0.group().clone())
    }

    /// The number, counted from 1.
    #[getter]
    fn number(&self) -> u64 {
        self.0.number()
    }

    /// The root of the members' tree.
    #[getter]
    fn root(&self) -> &[u8] {
        self.0.root()
    }

    /// When a dated epoch was issued, or else None.
    #[getter]
    fn issued(&self) -> Option<SystemTime> {
        self.0.validity().map(|span| span.issued())
    }

    /// When a dated epoch expires, or else None.
    #[getter]
    fn expires(&self) -> Option<SystemTime> {
        self.0.validity().map(|span| span.expires())
    }

    /// Raises `Invalid` unless `signature` is one on `message` by a member of this epoch.
    ///
    /// A dated epoch must be valid now, or `at` another time. It returns the proof system's name.
    #[pyo3(signature = (message, signature, *, at = None))]
    fn verify(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        at: Option<SystemTime>,
    ) -> PyResult<&'static str> {
        work(py, || verify(&self.0, message, signature, at)).map(ProofSystem::name)
    }

    /// Whether each pair of message and signature is valid, checked on all threads at once.
    fn verify_many(&self, pairs: &Bound<'_, PyAny>) -> PyResult<Vec<bool>> {
        Ok(batch::verify_many(&self.0, pairs)?.iter().map(Result::is_ok).collect())
    }

    /// Returns who signed. It raises `Invalid` unless `signature` and its `opening` are valid.
    fn judge(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        opening: Source,
    ) -> PyResult<Member> {
        work(py, || self.0.judge(message.hash()?, signature, opening)).map(Member::from)
    }

    /// Returns `suspect` if `denial` proves that they did not sign, and otherwise raises `Invalid`.
    ///
    /// A judge who does not trust the manager uses `Roster.judge_denial`.
    fn judge_denial(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        denial: Source,
        suspect: Who,
    ) -> PyResult<Member> {
        work(py, || self.0.judge_denial(message.hash()?, signature, denial, &suspect))
            .map(Member::from)
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Epoch {} of group {}>", self.number(), self.0.group().id())
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }

    fn __hash__(&self) -> u64 {
        hash_of(self.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (GroupKey, Vec<u8>)> {
        recipe::<Self, _>(py, "read", (self.group(), self.to_bytes()))
    }
}

#[pymethods]
impl Window {
    #[new]
    fn new(epochs: Several<Epoch>) -> PyResult<Self> {
        let epochs = epochs.into_vec();
        let window = fdgs::Window::new(epochs.iter().map(|epoch| epoch.0.clone()));
        Ok(Self { window: window.map_err(raise)?, epochs })
    }

    /// Like `Epoch.verify`, against the epoch that `signature` names, which it returns.
    #[pyo3(signature = (message, signature, *, at = None))]
    fn verify(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        at: Option<SystemTime>,
    ) -> PyResult<Epoch> {
        work(py, || {
            let signature = self.window.select(signature)?;
            let epoch = signature.epoch().clone();
            verify(&epoch, message, signature, at).map(|_| Epoch(epoch))
        })
    }

    fn __repr__(&self) -> String {
        let numbers: Vec<_> = self.epochs.iter().map(Epoch::number).collect();
        format!("<fdgs.Window of epochs {numbers:?}>")
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (Vec<Epoch>,)> {
        construction::<Self, _>(py, (self.epochs.clone(),))
    }
}
