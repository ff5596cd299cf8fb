//! Parameter sets, and what follows from them on paper.

use std::io::Read;

use fdgs::lab::Summary;
use fdgs::params::DEFAULT_DEPTH;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{FsPath, Recipe, hash_of, recipe};
use crate::error::{raise, work};
use crate::interpreter::{call, standard};
use crate::io::Source;
use crate::scope::Quota;

/// More than a parameter file may hold, so that the library is the one to refuse a longer one.
const LONGEST_READ: u64 = 1 << 20;

/// A validated parameter set. Wherever one is expected, a built-in name or a path will do too.
#[pyclass(module = "fdgs", frozen, eq)]
#[derive(PartialEq)]
pub struct Params(pub fdgs::Params);

/// A set, given as `Params`, a built-in name or a path.
pub struct Set(pub fdgs::Params);

impl FromPyObject<'_, '_> for Set {
    type Error = PyErr;

    fn extract(set: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(params) = set.cast::<Params>() {
            return Ok(Self(params.get().0.clone()));
        }
        let (py, FsPath(path)) = (set.py(), set.extract()?);
        let is_builtin = path.to_str().is_some_and(|name| fdgs::Params::builtin(name).is_ok());
        if is_builtin || !path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return fdgs::Params::load(path).map(Self).map_err(raise);
        }
        // A pipe may wait, for another thread or for Ctrl-C.
        let (pipe, mut text) = (Source::open(py, &path)?, Vec::new());
        work(py, || {
            pipe.take(LONGEST_READ).read_to_end(&mut text)?;
            fdgs::Params::from_toml(&text).map(Self)
        })
    }
}

/// `value` as the command's JSON has it, in dicts and lists.
pub fn as_json<'py>(py: Python<'py>, value: &impl serde::Serialize) -> PyResult<Bound<'py, PyAny>> {
    let text = serde_json::to_string(value);
    let text = text.map_err(|error| PyValueError::new_err(error.to_string()))?;
    call(&standard(py, "json", "loads")?, (text,))
}

#[pymethods]
impl Params {
    /// The built-in set of this name or, if there is none, the set in the file at this path.
    #[staticmethod]
    fn load(name_or_path: Set) -> Self {
        Self(name_or_path.0)
    }

    /// Every built-in set, with the default first.
    #[staticmethod]
    fn builtins() -> Vec<Self> {
        fdgs::Params::builtins().into_iter().map(Self).collect()
    }

    /// Reads and validates the text of a parameter file.
    #[staticmethod]
    fn from_toml(text: &str) -> PyResult<Self> {
        fdgs::Params::from_toml(text.as_bytes()).map(Self).map_err(raise)
    }

    /// The text of a parameter file for this set.
    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// This set with another length for the pieces of a Stern proof.
    fn with_piece(&self, piece: usize) -> PyResult<Self> {
        self.0.with_piece(piece).map(Self).map_err(raise)
    }

    /// The set's name, which is free text.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// The security level that it claims, in bits.
    #[getter]
    fn security(&self) -> u32 {
        self.0.security()
    }

    /// What to tell the user if the set is insecure or weaker than it claims, or else None.
    #[pyo3(signature = (depth = DEFAULT_DEPTH))]
    fn warning(&self, py: Python<'_>, depth: u32) -> Option<String> {
        py.detach(|| self.0.warning(depth))
    }

    /// Raises `ValueError` unless the set claims at least so many `bits`, and keeps its claim.
    #[pyo3(signature = (bits, *, depth = DEFAULT_DEPTH))]
    fn require_security(&self, py: Python<'_>, bits: u32, depth: u32) -> PyResult<()> {
        work(py, || self.0.require_security(depth, bits))
    }

    /// Dimensions, soundness, sizes, memory and hardness: the dict of `fdgs params show --json`.
    ///
    /// With a `quota`, signatures have a scope.
    #[pyo3(signature = (depth = DEFAULT_DEPTH, *, quota = None))]
    fn summary<'py>(
        &self,
        py: Python<'py>,
        depth: u32,
        quota: Option<Quota>,
    ) -> PyResult<Bound<'py, PyAny>> {
        as_json(py, &work(py, || Summary::with_quota(&self.0, depth, quota.map(|it| it.0)))?)
    }

    /// The size of every file in bytes, as a dict. With a `quota`, signatures have a scope.
    #[pyo3(signature = (depth = DEFAULT_DEPTH, *, quota = None))]
    fn sizes<'py>(
        &self,
        py: Python<'py>,
        depth: u32,
        quota: Option<Quota>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let sizes = work(py, || match quota {
            Some(Quota(quota)) => self.0.scoped_sizes(depth, quota),
            None => self.0.sizes(depth),
        });
        as_json(py, &sizes?)
    }

    /// The estimated cost of the known attacks, as a dict.
    #[pyo3(signature = (depth = DEFAULT_DEPTH))]
    fn hardness<'py>(&self, py: Python<'py>, depth: u32) -> PyResult<Bound<'py, PyAny>> {
        as_json(py, &work(py, || self.0.hardness(depth))?)
    }

    fn __hash__(&self) -> u64 {
        hash_of((self.0.name(), self.0.modulus()))
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Params {:?}>", self.0.name())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (String,)> {
        recipe::<Self, _>(py, "from_toml", (self.to_toml(),))
    }
}
