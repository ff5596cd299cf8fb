//! What a `Verifier` returns.

use fdgs::Error;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::arguments::{Recipe, construction};
use crate::group::Member;

/// The facts about a valid signature.
#[pyclass(module = "fdgs", frozen, eq, hash, get_all, from_py_object)]
#[derive(Clone, PartialEq, Hash)]
pub struct Verified {
    /// The number of the epoch that it was made for.
    epoch: u64,
    /// The name of its proof system.
    proof: String,
    /// In a scope, 64 hex digits that all signatures with one key and use share, and no others.
    tag: Option<String>,
    /// 64 hex digits that name this very signature. A known tag with a known id is a replay.
    id: String,
}

/// Why `Verifier.verify_many` found a signature not valid. It is false, as a `Verified` is true.
#[pyclass(module = "fdgs", frozen, eq, hash, get_all)]
#[derive(PartialEq, Hash)]
pub struct Refusal {
    /// For programs: what `Invalid.code` would be.
    code: String,
    /// For people.
    reason: String,
}

/// What an opening or a denial shows.
#[pyclass(module = "fdgs", frozen, get_all)]
pub struct Finding {
    /// Who signed, or who did not.
    pub member: Member,
    /// The name of the opening's or denial's proof system.
    pub proof: String,
    /// The facts about the signature.
    pub signature: Verified,
    /// The opening that `trace` made, unless it went to `out`. Otherwise None.
    pub opening: Option<Py<PyBytes>>,
    /// The denial that `deny` made, unless it went to `out`. Otherwise None.
    pub denial: Option<Py<PyBytes>>,
}

#[derive(IntoPyObject)]
pub enum Verdict {
    Valid(Verified),
    Invalid(Refusal),
}

impl From<fdgs::Verified> for Verified {
    fn from(fdgs::Verified { epoch, proof, tag, id, .. }: fdgs::Verified) -> Self {
        Self::new(epoch, proof.name().into(), tag.map(|tag| tag.to_string()), id.to_string())
    }
}

impl From<Result<fdgs::Verified, Refusal>> for Verdict {
    fn from(verdict: Result<fdgs::Verified, Refusal>) -> Self {
        verdict.map_or_else(Self::Invalid, |verified| Self::Valid(verified.into()))
    }
}

/// An error that is no verdict is given back.
impl TryFrom<Error> for Refusal {
    type Error = Error;

    fn try_from(error: Error) -> Result<Self, Error> {
        let Some(refusal) = error.refusal() else { return Err(error) };
        Ok(Self::new(refusal.code().into(), error.to_string()))
    }
}

impl Finding {
    pub fn of(dispute: &fdgs::Dispute<'_>, finding: fdgs::Finding) -> Self {
        let (member, proof) = (finding.member.into(), finding.proof.name().into());
        Self { member, proof, signature: dispute.signature().into(), opening: None, denial: None }
    }
}

#[pymethods]
impl Verified {
    #[new]
    fn new(epoch: u64, proof: String, tag: Option<String>, id: String) -> Self {
        Self { epoch, proof, tag, id }
    }

    /// True.
    #[getter]
    fn valid(&self) -> bool {
        true
    }

    fn __repr__(&self) -> String {
        let Self { epoch, proof, tag, id } = self;
        let tag = tag.as_ref().map_or("None".into(), |tag| format!("'{tag}'"));
        format!("fdgs.Verified(epoch={epoch}, proof='{proof}', tag={tag}, id='{id}')")
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, Bound<'py, PyTuple>> {
        let Self { epoch, proof, tag, id } = self.clone();
        construction::<Self, _>(py, (epoch, proof, tag, id).into_pyobject(py)?)
    }
}

#[pymethods]
impl Refusal {
    #[new]
    fn new(code: String, reason: String) -> Self {
        Self { code, reason }
    }

    /// False.
    #[getter]
    fn valid(&self) -> bool {
        false
    }

    fn __bool__(&self) -> bool {
        false
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Refusal {}: {}>", self.code, self.reason)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (String, String)> {
        construction::<Self, _>(py, (self.code.clone(), self.reason.clone()))
    }
}

#[pymethods]
impl Finding {
    #[new]
    #[pyo3(signature = (member, proof, signature, opening = None, denial = None))]
    fn new(
        member: &Member,
        proof: String,
        signature: Verified,
        opening: Option<Py<PyBytes>>,
        denial: Option<Py<PyBytes>>,
    ) -> Self {
        Self { member: member.clone(), proof, signature, opening, denial }
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Finding on member {}, by a {} proof>", self.member.index, self.proof)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, Bound<'py, PyTuple>> {
        let [opening, denial] =
            [&self.opening, &self.denial].map(|file| file.as_ref().map(|it| it.clone_ref(py)));
        let fields = (self.member.clone(), &self.proof, self.signature.clone(), opening, denial);
        construction::<Self, _>(py, fields.into_pyobject(py)?)
    }
}
