//! Arguments that Python may give in more than one form.

use std::fmt::Display;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::str::FromStr;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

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
        let one = |item: &Bound<'py, PyAny>| item.extract::<T>().map_err(Into::<PyErr>::into);
        match given.try_iter() {
            Ok(items) if !given.is_instance_of::<PyString>() => {
                items.map(|item| one(&item?)).collect::<PyResult<_>>().map(Self::Many)
            }
            _ => one(&given).map(Self::One),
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

/// What `__hash__` returns for an object that is equal to those with the same `content`.
pub fn hash_of(content: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(content)
}

/// What `__reduce__` returns: a function, and the arguments with which it rebuilds the object.
pub type Recipe<'py, Arguments> = PyResult<(Bound<'py, PyAny>, Arguments)>;

/// The recipe that calls the static method `maker` of the class `T`.
pub fn recipe<'py, T: pyo3::PyTypeInfo, Arguments>(
    py: Python<'py>,
    maker: &str,
    arguments: Arguments,
) -> Recipe<'py, Arguments> {
    Ok((py.get_type::<T>().getattr(maker)?, arguments))
}
