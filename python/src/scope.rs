//! Scopes, and messages with or without one.

use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arguments::{Bytes, Integer, Recipe, construction, hash_of};
use crate::error::{raise, work};
use crate::group::GroupKey;
use crate::interpreter::detach;
use crate::io::{FileId, Source};

/// `Scope(group, name, quota=1)`: a poll or a day, say, in which each member can make exactly
/// `quota` tags, which do not show whose they are.
///
/// The name has 1 to 4096 bytes, and a str stands for its UTF-8. The quota is at most 256, and
/// another quota is another scope. A scope keeps its matrices, so make it once.
#[pyclass(module = "fdgs", frozen)]
pub struct Scope {
    pub scope: fdgs::Scope,
    group: fdgs::GroupKey,
}

/// What `Scope.message` returns. Every call that takes a message takes one. It does not pickle.
#[pyclass(module = "fdgs", frozen)]
#[derive(Clone)]
pub struct ScopedMessage {
    message: fdgs::ScopedMessage,
    /// The file that it was read from, which no proof may replace.
    file: Option<FileId>,
}

/// How many tags a scope gives each member.
pub struct Quota(pub u32);

impl FromPyObject<'_, '_> for Quota {
    type Error = PyErr;

    fn extract(quota: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        quota.extract::<Integer>()?.get("the quota").map(Self)
    }
}

/// A message as the caller gave it.
pub enum Message {
    Bare(Source),
    Scoped(ScopedMessage),
}

#[pymethods]
impl Scope {
    #[new]
    #[pyo3(signature = (group, name, quota = Quota(1)))]
    fn new(group: &GroupKey, name: &Bound<'_, PyAny>, quota: Quota) -> PyResult<Self> {
        let name = match name.cast::<PyString>() {
            Ok(text) => text.encode_utf8()?.into(),
            Err(_) => name.extract::<Bytes>()?.0,
        };
        let scope = fdgs::Scope::new(&group.0, name, quota.0).map_err(raise)?;
        Ok(Self { scope, group: group.0.clone() })
    }

    /// The group.
    #[getter]
    fn group(&self) -> GroupKey {
        GroupKey(self.group.clone())
    }

    /// The name's bytes.
    #[getter]
    fn name(&self) -> &[u8] {
        self.scope.name()
    }

    /// How many tags each member can make.
    #[getter]
    fn quota(&self) -> u32 {
        self.scope.quota()
    }

    /// Expands the scope's matrices now, so that no later call has to.
    fn prepare(&self, py: Python<'_>) {
        detach(py, || self.scope.prepare());
    }

    /// `message`, which is read at once, in this scope: to sign, verify, trace, deny or judge.
    ///
    /// Only signing reads the `use`, from 1 to the quota, and needs it if the quota is above 1. The
    /// same use gives the same tag again. Keep it secret.
    #[pyo3(signature = (message, r#use = None))]
    fn message(
        &self,
        message: &Bound<'_, PyAny>,
        r#use: Option<Integer>,
    ) -> PyResult<ScopedMessage> {
        let (py, source) = (message.py(), Source::of_message(message)?);
        let file = source.file(py)?.map(FileId::kept);
        let mut message = self.scope.message(work(py, || source.hash())?);
        if let Some(number) = r#use {
            message = message.with_use(number.get("the use")?);
        }
        Ok(ScopedMessage { message, file })
    }

    fn __repr__(&self) -> String {
        let name = String::from_utf8_lossy(self.name());
        format!("<fdgs.Scope {name:?} with quota {}>", self.quota())
    }

    fn __eq__(&self, other: &Self) -> bool {
        (self.name(), self.quota()) == (other.name(), other.quota())
            && self.group.to_bytes() == other.group.to_bytes()
    }

    fn __hash__(&self) -> u64 {
        hash_of((self.name(), self.quota()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (GroupKey, Vec<u8>, u32)> {
        construction::<Self, _>(py, (self.group(), self.name().into(), self.quota()))
    }
}

#[pymethods]
impl ScopedMessage {
    // It never changes, so it is its own copy, and no second use is left to wipe.
    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}

impl FromPyObject<'_, '_> for Message {
    type Error = PyErr;

    fn extract(input: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match input.cast::<ScopedMessage>() {
            Ok(scoped) => Ok(Self::Scoped(scoped.get().clone())),
            Err(_) => Source::of_message(&input).map(Self::Bare),
        }
    }
}

impl Message {
    pub fn hash(self) -> Result<fdgs::ScopedMessage, fdgs::Error> {
        match self {
            Self::Bare(source) => source.hash().map(Into::into),
            Self::Scoped(scoped) => Ok(scoped.message),
        }
    }

    /// The regular file that it comes from, where that can be known.
    pub fn file(&self, py: Python<'_>) -> PyResult<Option<FileId>> {
        match self {
            Self::Bare(source) => source.file(py),
            Self::Scoped(scoped) => Ok(scoped.file),
        }
    }
}
