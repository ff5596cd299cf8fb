//! Verifying and disputes under a service's policy.

use std::time::SystemTime;

use fdgs::{ProofSystem, SysRng};
use pyo3::prelude::*;

use crate::arguments::{Named, Recipe, Several, accepted, recipe};
use crate::batch;
use crate::epoch::Epoch;
use crate::error::{raise, work};
use crate::group::{GroupKey, Who};
use crate::interpreter::detach;
use crate::io::{Sink, Source, produce};
use crate::roster::Roster;
use crate::scope::{Message, Scope};
use crate::tracer::TracerKey;
use crate::verdicts::{Finding, Verdict, Verified};

/// `Verifier(epochs, *, accept=None, dated=False)`: what a service accepts.
///
/// A member of any of the `epochs` can sign. `accept` names one or several proof systems, for
/// signatures, openings and denials, and by default all: a forger picks the system, so accept only
/// those that your members use. With `dated`, an epoch that never expires is refused.
#[pyclass(module = "fdgs", frozen)]
pub struct Verifier {
    verifier: fdgs::Verifier,
    /// The epochs, as they were given.
    #[pyo3(get)]
    epochs: Vec<Epoch>,
    /// The names of the accepted proof systems.
    #[pyo3(get)]
    accept: Vec<&'static str>,
    /// Whether epochs must be dated.
    #[pyo3(get)]
    dated: bool,
}

#[pymethods]
impl Verifier {
    #[new]
    #[pyo3(signature = (epochs, *, accept = None, dated = false))]
    fn new(
        epochs: Several<Epoch>,
        accept: Option<Several<Named<ProofSystem>>>,
        dated: bool,
    ) -> PyResult<Self> {
        let (epochs, systems) = (epochs.into_vec(), accepted(accept));
        let verifier = fdgs::Verifier::new(epochs.iter().map(|epoch| epoch.0.clone()));
        let verifier = verifier.and_then(|it| it.accept(&systems)).map_err(raise)?.dated(dated);
        Ok(Self { verifier, epochs, accept: systems.iter().map(|it| it.name()).collect(), dated })
    }

    /// The group.
    #[getter]
    fn group(&self) -> GroupKey {
        GroupKey(self.verifier.group().clone())
    }

    /// The most bytes in a signature, without armor, that it could accept in `scope`, or in none.
    #[pyo3(signature = (scope = None))]
    fn max_signature_len(&self, py: Python<'_>, scope: Option<&Scope>) -> u64 {
        detach(py, || self.verifier.max_signature_len(scope.map(|it| &it.scope)))
    }

    /// Raises `Invalid` unless `signature` is one on `message`, within the policy.
    ///
    /// A dated epoch must be valid now, or `at` another time.
    #[pyo3(signature = (message, signature, *, at = None))]
    fn verify(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        at: Option<SystemTime>,
    ) -> PyResult<Verified> {
        let verified = work(py, || match at {
            Some(time) => self.verifier.verify_at(message.hash()?, signature, time),
            None => self.verifier.verify(message.hash()?, signature),
        });
        verified.map(Verified::from)
    }

    /// A `Verified` or a `Refusal` for each pair of message and signature, checked on all threads.
    fn verify_many(&self, pairs: &Bound<'_, PyAny>) -> PyResult<Vec<Verdict>> {
        Ok(batch::verify_many(&self.verifier, pairs)?.into_iter().map(Verdict::from).collect())
    }

    /// `TracerKey.trace` with `key`, for the accepted proof systems. In a dispute, dates count for
    /// nothing.
    #[pyo3(signature = (key, roster, message, signature, *, proof = None, out = None))]
    #[expect(clippy::too_many_arguments, reason = "the last two are keywords in Python")]
    fn trace(
        &self,
        py: Python<'_>,
        key: &TracerKey,
        roster: &Roster,
        message: Message,
        signature: Source,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Finding> {
        let system = proof.map(|it| it.0);
        let inputs = [roster.file, message.file(py)?, signature.file(py)?];
        let traced = produce(py, out, &inputs, |out| {
            let dispute = self.verifier.dispute(message.hash()?, signature)?;
            let finding = dispute.trace(&key.0, &roster.roster, system, out, &mut SysRng)?;
            Ok(Finding::of(&dispute, finding))
        })?;
        Ok(Finding { opening: traced.bytes.map(Bound::unbind), ..traced.result })
    }

    /// `TracerKey.deny` with `key`, for the accepted proof systems.
    #[pyo3(signature = (key, roster, message, signature, suspect, *, proof = None, out = None))]
    #[expect(clippy::too_many_arguments, reason = "the last two are keywords in Python")]
    fn deny(
        &self,
        py: Python<'_>,
        key: &TracerKey,
        roster: &Roster,
        message: Message,
        signature: Source,
        suspect: Who,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Finding> {
        let system = proof.map(|it| it.0);
        let inputs = [roster.file, message.file(py)?, signature.file(py)?];
        let denied = produce(py, out, &inputs, |out| {
            let dispute = self.verifier.dispute(message.hash()?, signature)?;
            let finding =
                dispute.deny(&key.0, &roster.roster, &suspect, system, out, &mut SysRng)?;
            Ok(Finding::of(&dispute, finding))
        })?;
        Ok(Finding { denial: denied.bytes.map(Bound::unbind), ..denied.result })
    }

    /// `Epoch.judge`, for the accepted proof systems.
    fn judge(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        opening: Source,
    ) -> PyResult<Finding> {
        work(py, || {
            let dispute = self.verifier.dispute(message.hash()?, signature)?;
            Ok(Finding::of(&dispute, dispute.judge(opening)?))
        })
    }

    /// `Epoch.judge_denial`, for the accepted proof systems.
    ///
    /// A judge who does not trust the manager first calls `Roster.check` on the epoch's roster.
    fn judge_denial(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        denial: Source,
        suspect: Who,
    ) -> PyResult<Finding> {
        work(py, || {
            let dispute = self.verifier.dispute(message.hash()?, signature)?;
            Ok(Finding::of(&dispute, dispute.judge_denial(denial, &suspect)?))
        })
    }

    fn __repr__(&self) -> String {
        let numbers: Vec<_> = self.epochs.iter().map(|epoch| epoch.0.number()).collect();
        format!("<fdgs.Verifier of epochs {numbers:?}, accepting {}>", self.accept.join(", "))
    }

    /// The constructor, with the policy by position, as pickle gives it.
    #[staticmethod]
    fn _restore(
        epochs: Several<Epoch>,
        accept: Several<Named<ProofSystem>>,
        dated: bool,
    ) -> PyResult<Self> {
        Self::new(epochs, Some(accept), dated)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (Vec<Epoch>, Vec<&str>, bool)> {
        recipe::<Self, _>(py, "_restore", (self.epochs.clone(), self.accept.clone(), self.dated))
    }
}
