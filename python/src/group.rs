//! The public keys: the tracer's, the group's and the members'.

use fdgs::MemberRef;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arguments::{Index, Recipe, construction, hash_of, recipe};
use crate::error::{raise, warn, work};
use crate::interpreter::attribute;
use crate::io::Source;
use crate::params::Params;

/// What the tracer hands to the manager: the parameters, the depth, and the encryption keys.
#[pyclass(module = "fdgs", frozen)]
pub struct TracerPublicKey(pub fdgs::TracerPublicKey);

/// All that is public about a group and never changes. It keeps its matrices, so read it once.
#[pyclass(module = "fdgs", frozen)]
pub struct GroupKey(pub fdgs::GroupKey);

/// A member's public key. `MemberPublicKey(text)` reads its line of text, and `str` writes it.
#[pyclass(module = "fdgs", frozen, eq, hash)]
#[derive(Clone, PartialEq, Hash)]
pub struct MemberPublicKey(pub fdgs::MemberPublicKey);

/// A member. The key is what names a person: the manager chooses the index.
#[pyclass(module = "fdgs", frozen, eq, hash, get_all)]
#[derive(Clone, PartialEq, Hash)]
pub struct Member {
    /// The position of the member's leaf.
    pub index: u32,
    /// The key in that leaf.
    pub key: MemberPublicKey,
}

/// A member, given by index or by key.
pub enum Who {
    Index(u32),
    Key(MemberPublicKey),
}

/// Its text will do as well.
impl FromPyObject<'_, '_> for MemberPublicKey {
    type Error = PyErr;

    fn extract(key: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match key.cast::<PyString>() {
            Ok(text) => Self::new(&text.to_cow()?),
            Err(_) => Ok(key.cast::<Self>()?.get().clone()),
        }
    }
}

impl FromPyObject<'_, '_> for Who {
    type Error = PyErr;

    fn extract(who: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if who.is_instance_of::<PyString>() || who.is_instance_of::<MemberPublicKey>() {
            who.extract().map(Self::Key)
        } else if attribute(&who, "__index__")?.is_some() {
            who.extract().map(|Index(index)| Self::Index(index))
        } else {
            let class = who.get_type().name()?;
            let problem = format!("a member is an index, a public key or its text, not {class}");
            Err(PyTypeError::new_err(problem))
        }
    }
}

impl<'a> From<&'a Who> for MemberRef<'a> {
    fn from(who: &'a Who) -> Self {
        match who {
            Who::Index(index) => Self::Index(*index),
            Who::Key(key) => Self::Key(&key.0),
        }
    }
}

impl From<fdgs::Member> for Member {
    fn from(member: fdgs::Member) -> Self {
        Self { index: member.index, key: MemberPublicKey(member.key) }
    }
}

#[pymethods]
impl TracerPublicKey {
    /// Reads the key, and warns if its parameter set is weak.
    #[staticmethod]
    fn read(py: Python<'_>, source: Source) -> PyResult<Self> {
        let key = work(py, || fdgs::TracerPublicKey::read(source))?;
        warn(py, key.params().warning(key.depth()))?;
        Ok(Self(key))
    }

    /// The key as a file.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The short name that both of the tracer's files carry.
    #[getter]
    fn id(&self) -> String {
        self.0.id().to_string()
    }

    /// The parameter set.
    #[getter]
    fn params(&self) -> Params {
        Params(self.0.params().clone())
    }

    /// A group has room for 2**depth members.
    #[getter]
    fn depth(&self) -> u32 {
        self.0.depth()
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.TracerPublicKey {}>", self.id())
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }

    fn __hash__(&self) -> u64 {
        hash_of(self.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (Vec<u8>,)> {
        recipe::<Self, _>(py, "read", (self.to_bytes(),))
    }
}

#[pymethods]
impl GroupKey {
    /// Reads the key, and warns if its parameter set is weak.
    #[staticmethod]
    fn read(py: Python<'_>, source: Source) -> PyResult<Self> {
        let key = work(py, || fdgs::GroupKey::read(source))?;
        warn(py, key.params().warning(key.depth()))?;
        Ok(Self(key))
    }

    /// The key as a file.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Expands the public matrices now, so that no later call has to, and forked workers share them.
    fn prepare(&self, py: Python<'_>) {
        py.detach(|| self.0.prepare());
    }

    /// The short name that every file of this group carries.
    #[getter]
    fn id(&self) -> String {
        self.0.id().to_string()
    }

    /// The tracer's public key.
    #[getter]
    fn tracer(&self) -> TracerPublicKey {
        TracerPublicKey(self.0.tracer().clone())
    }

    /// The parameter set.
    #[getter]
    fn params(&self) -> Params {
        Params(self.0.params().clone())
    }

    /// The group has room for 2**depth members, revoked ones included.
    #[getter]
    fn depth(&self) -> u32 {
        self.0.depth()
    }

    fn __repr__(&self) -> String {
        format!(
            "<fdgs.GroupKey {}: {:?}, depth {}>",
            self.id(),
            self.0.params().name(),
            self.depth()
        )
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }

    fn __hash__(&self) -> u64 {
        hash_of(self.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (Vec<u8>,)> {
        recipe::<Self, _>(py, "read", (self.to_bytes(),))
    }
}

#[pymethods]
impl MemberPublicKey {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        text.parse().map(Self).map_err(raise)
    }

    /// The `id` of the group that the key was made for.
    #[getter]
    fn group_id(&self) -> String {
        self.0.group_id().to_string()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("fdgs.MemberPublicKey('{}')", self.0)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (String,)> {
        construction::<Self, _>(py, (self.0.to_string(),))
    }
}

#[pymethods]
impl Member {
    #[new]
    fn new(index: Index, key: MemberPublicKey) -> Self {
        Self { index: index.0, key }
    }

    fn __repr__(&self) -> String {
        format!("fdgs.Member({}, '{}')", self.index, self.key.0)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (u32, MemberPublicKey)> {
        construction::<Self, _>(py, (self.index, self.key.clone()))
    }
}
