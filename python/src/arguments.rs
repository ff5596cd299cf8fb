//! Arguments that Python may give in more than one form.

use std::fmt::Display;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::PathBuf;
use std::str::FromStr;

use fdgs::ProofSystem;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyMemoryView, PyString};

use crate::interpreter::{Held, call, iterate, standard};

/// A path, given as a `str` or an `os.PathLike`.
pub struct FsPath(pub PathBuf);

impl FromPyObject<'_, '_> for FsPath {
    type Error = PyErr;

    fn extract(path: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        call(&standard(path.py(), "os", "fspath")?, (path,))?.extract().map(Self)
    }
}

/// A member's index: any integer but a bool.
pub struct Index(pub u32);

impl FromPyObject<'_, '_> for Index {
    type Error = PyErr;

    fn extract(index: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        refuse_bool(&index)?;
        call(&standard(index.py(), "operator", "index")?, (index,))?.extract().map(Self)
    }
}

/// Any integer but a bool. It is `None` if 64 bits do not hold it.
pub struct Integer(Option<i64>);

impl FromPyObject<'_, '_> for Integer {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if is_bool(&given)? {
            return Err(PyTypeError::new_err("expected an integer, not a bool"));
        }
        Ok(Self(call(&standard(given.py(), "operator", "index")?, (given,))?.extract().ok()))
    }
}

impl From<i64> for Integer {
    fn from(value: i64) -> Self {
        Self(Some(value))
    }
}

impl Integer {
    /// The value, or an error that has its `name` and not the value, which may be secret.
    pub fn get<T: TryFrom<i64>>(self, name: &str) -> PyResult<T> {
        let value = self.0.and_then(|value| value.try_into().ok());
        value.ok_or_else(|| PyValueError::new_err(format!("{name} is out of range")))
    }
}

/// The bytes of anything that has the buffer protocol.
pub struct Bytes(pub PyBackedBytes);

impl FromPyObject<'_, '_> for Bytes {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let Some(view) = view_of(&given)? else {
            let class = given.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected bytes, not {class}")));
        };
        Ok(Self(view.call_method0("tobytes")?.extract()?))
    }
}

/// A `memoryview` of `object`, if that has the buffer protocol.
pub fn view_of<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = object.py();
    match call(&py.get_type::<PyMemoryView>(), (object,)) {
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Ok(None),
        view => view.map(Some),
    }
}

/// Whether `given` is one of Python's bools or numpy's, which would pass for 0 and 1.
pub fn is_bool(given: &Bound<'_, PyAny>) -> PyResult<bool> {
    let class = given.get_type();
    let is_numpy_bool = class.name()?.to_cow()?.starts_with("bool") && class.module()? == "numpy";
    Ok(given.is_instance_of::<PyBool>() || is_numpy_bool)
}

fn refuse_bool(given: &Bound<'_, PyAny>) -> PyResult<()> {
    if is_bool(given)? {
        return Err(PyTypeError::new_err("a bool is neither a member nor a list"));
    }
    Ok(())
}

/// Whether `given` is bytes, which would pass for a list of small numbers.
pub fn is_bytes(given: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(if given.is_instance_of::<PyMemoryView>() {
        given.getattr("itemsize")?.eq(1)?
    } else {
        given.is_instance_of::<PyBytes>()
            || given.is_instance_of::<PyByteArray>()
            || given.is_instance(&standard(given.py(), "mmap", "mmap")?)?
    })
}

fn refuse_bytes(given: &Bound<'_, PyAny>) -> PyResult<()> {
    if is_bytes(given)? {
        return Err(PyTypeError::new_err("bytes are neither a member nor a list: decode them"));
    }
    Ok(())
}

/// The items of a `list`, or of any other iterable but bytes.
pub fn items<'py>(
    list: &Bound<'py, PyAny>,
) -> PyResult<impl Iterator<Item = PyResult<Held>> + use<'py>> {
    refuse_bytes(list)?;
    iterate(list)
}

/// One of the library's choices, such as a proof system, by its name.
pub struct Named<T>(pub T);

impl<T: FromStr<Err: Display>> FromPyObject<'_, '_> for Named<T> {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let chosen = name.extract::<String>()?.parse::<T>();
        chosen.map(Self).map_err(|error| PyValueError::new_err(error.to_string()))
    }
}

/// One value, or any iterable of them.
pub enum Several<T> {
    One(T),
    Many(Vec<T>),
}

impl<'py, T: FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for Several<T> {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let py = given.py();
        let one = |item: &Bound<'py, PyAny>| {
            refuse_bool(item)?;
            item.extract::<T>().map_err(Into::<PyErr>::into)
        };
        refuse_bytes(&given)?;
        if given.is_instance_of::<PyString>() {
            return one(&given).map(Self::One);
        }
        match iterate(&given) {
            Ok(items) => {
                items.map(|item| one(item?.bind(py))).collect::<PyResult<_>>().map(Self::Many)
            }
            Err(error) if error.is_instance_of::<PyTypeError>(py) => one(&given).map(Self::One),
            Err(error) => Err(error),
        }
    }
}

impl<T> Several<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Vec<U> {
        self.into_vec().into_iter().map(convert).collect()
    }

    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::One(value) => vec![value],
            Self::Many(values) => values,
        }
    }
}

/// The proof systems that an argument `accept` names, which by default are all.
pub fn accepted(accept: Option<Several<Named<ProofSystem>>>) -> Vec<ProofSystem> {
    accept.map_or_else(|| ProofSystem::ALL.into(), |systems| systems.map(|it| it.0))
}

/// What `__hash__` returns for an object that is equal to those with the same `content`.
pub fn hash_of(content: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(content)
}

/// What `__reduce__` returns: a function, and the arguments with which it rebuilds the object.
pub type Recipe<'py, Arguments> = PyResult<(Bound<'py, PyAny>, Arguments)>;

/// The recipe that calls the class `T`. Unlike `__getnewargs__`, it suits every pickle protocol.
pub fn construction<'py, T: pyo3::PyTypeInfo, Arguments>(
    py: Python<'py>,
    arguments: Arguments,
) -> Recipe<'py, Arguments> {
    Ok((py.get_type::<T>().into_any(), arguments))
}

/// The recipe that calls the static method `maker` of the class `T`.
pub fn recipe<'py, T: pyo3::PyTypeInfo, Arguments>(
    py: Python<'py>,
    maker: &str,
    arguments: Arguments,
) -> Recipe<'py, Arguments> {
    Ok((py.get_type::<T>().getattr(maker)?, arguments))
}
