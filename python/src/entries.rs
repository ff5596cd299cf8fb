//! Vectors and matrices of integers, from sequences and from whatever has the buffer protocol.
//!
//! The entries may be a witness. So errors name types and shapes, and never values, and each copy is
//! wiped.

use fdgs::zeroize::Zeroizing;
use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyInt, PyList, PySlice, PyString, PyTuple};

use crate::arguments::{is_bool, is_bytes, view_of};
use crate::interpreter::{attribute, call, detach, iterate, standard};

/// More entries than any statement has room for, so that nothing is allocated for them.
const TOO_MANY: usize = 1 << 30;

/// What becomes of an integer that 64 signed bits do not hold.
#[derive(Clone, Copy)]
pub enum Excess {
    /// It is taken mod this modulus.
    Reduce(u32),
    /// It is refused, as outside these bounds.
    Refuse { low: i64, high: i64 },
}

/// Collects one argument's entries, row after row.
pub struct Entries<'a> {
    /// What errors call the argument.
    name: &'a str,
    excess: Excess,
    shape: &'a [usize],
    /// It has its full capacity from the start, so that growing leaves no copy behind.
    values: Zeroizing<Vec<i64>>,
}

/// How an array stores an integer.
#[derive(Clone, Copy)]
struct Format {
    len: usize,
    is_signed: bool,
    is_big_endian: bool,
}

/// The length of `given`, if it is a sequence or an array that could hold integers.
pub fn length(given: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
    if given.is_instance_of::<PyString>()
        || given.is_instance_of::<PyDict>()
        || is_bytes(given)?
        || attribute(given, "__getitem__")?.is_none()
    {
        return Ok(None);
    }
    match call(&standard(given.py(), "builtins", "len")?, (given,)) {
        // numpy's scalars have no length, and nor have its arrays of no dimension.
        Err(error) if error.is_instance_of::<PyTypeError>(given.py()) => Ok(None),
        len => len?.extract().map(Some),
    }
}

impl<'a> Entries<'a> {
    /// The entries of `given`, which must have this `shape`. That of a scalar is empty.
    pub fn read(
        given: &Bound<'_, PyAny>,
        name: &'a str,
        shape: &'a [usize],
        excess: Excess,
    ) -> PyResult<Zeroizing<Vec<i64>>> {
        let count = shape.iter().fold(1, |count: usize, &len| count.saturating_mul(len));
        if count >= TOO_MANY {
            return Err(PyValueError::new_err(format!("{name} has too many entries: {count}")));
        }
        let mut entries = Self { name, excess, shape, values: Zeroizing::default() };
        entries.values.try_reserve_exact(count).map_err(|_| PyMemoryError::new_err(()))?;
        entries.add(given, shape)?;
        Ok(entries.values)
    }

    fn add(&mut self, given: &Bound<'_, PyAny>, shape: &[usize]) -> PyResult<()> {
        let [len, inner @ ..] = shape else { return self.add_integer(given) };
        let py = given.py();
        py.check_signals()?;
        if let Ok(list) = given.cast_exact::<PyList>() {
            return self.add_items(list.len(), list.iter(), *len, inner);
        }
        if let Ok(tuple) = given.cast_exact::<PyTuple>() {
            return self.add_items(tuple.len(), tuple.iter(), *len, inner);
        }
        let Some(found) = length(given)? else {
            let is_row = shape.len() < self.shape.len();
            return Err(self.wrong_type(if is_row { "each row of " } else { "" }, given));
        };
        // An array of objects, such as big integers, is read as a sequence.
        if let Some(view) = view_of(given)?
            && view.getattr("format")?.ne("O")?
        {
            return self.add_array(&view, shape);
        }
        let held = iterate(given)?.take(found.min(*len)).collect::<PyResult<Vec<_>>>()?;
        self.add_items(found, held.iter().map(|item| item.bind(py).clone()), *len, inner)
    }

    /// Adds `items`, which claim to be `found` in number and must be `len`, each of the `inner` shape.
    fn add_items<'py>(
        &mut self,
        found: usize,
        items: impl Iterator<Item = Bound<'py, PyAny>>,
        len: usize,
        inner: &[usize],
    ) -> PyResult<()> {
        let mut count = found;
        if found == len {
            // Reading an item may run code that changes the sequence.
            count = 0;
            for item in items.take(len) {
                self.add(&item, inner)?;
                count += 1;
            }
        }
        if count == len {
            return Ok(());
        }
        Err(self.wrong_shape(&match (self.shape.len(), inner.len()) {
            (2, 1) => format!("{count} rows"),
            (2, _) => format!("a row of {count} entries"),
            _ => format!("{count} entries"),
        }))
    }

    fn add_integer(&mut self, given: &Bound<'_, PyAny>) -> PyResult<()> {
        let py = given.py();
        if !given.is_exact_instance_of::<PyInt>() {
            return match call(&standard(py, "operator", "index")?, (given,)) {
                Ok(integer) if !is_bool(given)? => self.add_int(&integer),
                Err(error) if !error.is_instance_of::<PyTypeError>(py) => Err(error),
                _ if self.shape.is_empty() => Err(self.wrong_type("", given)),
                _ => Err(self.not_integers(&given.get_type().name()?.to_cow()?)),
            };
        }
        self.add_int(given)
    }

    fn add_int(&mut self, int: &Bound<'_, PyAny>) -> PyResult<()> {
        let value = match (int.extract(), self.excess) {
            (Ok(value), _) => value,
            (Err(_), Excess::Reduce(modulus)) => {
                call(&standard(int.py(), "operator", "mod")?, (int, modulus))?.extract()?
            }
            (Err(_), Excess::Refuse { low, high }) => return Err(self.out_of_bounds(low, high)),
        };
        self.values.push(value);
        Ok(())
    }

    fn add_array(&mut self, view: &Bound<'_, PyAny>, shape: &[usize]) -> PyResult<()> {
        let (py, code) = (view.py(), view.getattr("format")?.extract::<String>()?);
        let format = Format::parse(&code, view.getattr("itemsize")?.extract()?);
        let format = format.map_err(|what| self.not_integers(what))?;
        let found = view.getattr("shape")?;
        if found.extract::<Vec<usize>>()? != shape {
            let whose = if shape.len() < self.shape.len() { "a row of " } else { "" };
            return Err(self.wrong_shape(&format!("{whose}shape {found}")));
        }
        let (bytes, values, excess) = (flatten(view)?, &mut *self.values, self.excess);
        let mut decode = || format.decode(&bytes, excess, values);
        // For a single row, letting other threads run takes longer than this.
        let fits = if shape.len() == 2 { detach(py, decode) } else { decode() };
        match excess {
            Excess::Refuse { low, high } if !fits => Err(self.out_of_bounds(low, high)),
            _ => Ok(()),
        }
    }

    fn wrong_type(&self, part: &str, given: &Bound<'_, PyAny>) -> PyErr {
        let wanted = match self.shape {
            [] => "an integer or a matrix",
            _ => "a list, tuple or array of integers",
        };
        not_a(&format!("{part}{}", self.name), wanted, given)
    }

    fn not_integers(&self, found: &str) -> PyErr {
        PyTypeError::new_err(format!("the entries of {} must be integers, not {found}", self.name))
    }

    fn wrong_shape(&self, found: &str) -> PyErr {
        let wanted = match self.shape {
            [rows, columns] => format!(
                "{rows} rows, as the target has entries, and {columns} columns, as its secret has"
            ),
            other => format!("{} entries in one dimension", other.iter().product::<usize>()),
        };
        PyValueError::new_err(format!("{} has {found}, but needs {wanted}", self.name))
    }

    fn out_of_bounds(&self, low: i64, high: i64) -> PyErr {
        PyValueError::new_err(format!(
            "{} has an entry that is not from {low} to {high}",
            self.name
        ))
    }
}

/// The `TypeError` for an argument with this `name` that is not what was `wanted`.
pub fn not_a(name: &str, wanted: &str, given: &Bound<'_, PyAny>) -> PyErr {
    match given.get_type().name() {
        Ok(class) => PyTypeError::new_err(format!("{name} must be {wanted}, not {class}")),
        Err(error) => error,
    }
}

/// The bytes of a `memoryview`, row after row whatever its strides.
fn flatten(view: &Bound<'_, PyAny>) -> PyResult<Zeroizing<Vec<u8>>> {
    // Unlike the result of `tobytes`, a `bytearray` can be overwritten.
    let (py, copy) = (view.py(), PyByteArray::from(view)?);
    let zeros = PyBytes::new_with(py, copy.len(), |_| Ok(()))?;
    let bytes = Zeroizing::new(copy.to_vec());
    copy.as_any().set_item(PySlice::full(py), zeros)?;
    Ok(bytes)
}

impl Format {
    /// Reads a `code` of the module `struct` for items of `len` bytes, or says what else they are.
    fn parse(code: &str, len: usize) -> Result<Self, &'static str> {
        let is_big_endian =
            code.starts_with(['>', '!']) || (cfg!(target_endian = "big") && !code.starts_with('<'));
        let is_signed = match code.trim_start_matches(['@', '=', '<', '>', '!']) {
            "b" | "h" | "i" | "l" | "q" | "n" if (1..=8).contains(&len) => true,
            "B" | "H" | "I" | "L" | "Q" | "N" if (1..=8).contains(&len) => false,
            "?" => return Err("bool"),
            "e" | "f" | "d" | "g" => return Err("float"),
            _ => return Err("strings, complex numbers or records"),
        };
        Ok(Self { len, is_signed, is_big_endian })
    }

    /// Appends the integers in `bytes`, and tells whether all fit 64 signed bits. Only public ones,
    /// which are reduced, meet a division, and none decides a branch.
    fn decode(self, bytes: &[u8], excess: Excess, values: &mut Vec<i64>) -> bool {
        let (spare, mut too_large) = (64 - 8 * self.len, 0);
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        for item in bytes.chunks_exact(self.len) {
            let word = if self.is_big_endian {
                item.iter().fold(0, append)
            } else {
                item.iter().rfold(0, append)
            };
            values.push(match excess {
                _ if self.is_signed => (word << spare) as i64 >> spare,
                Excess::Reduce(modulus) => (word % u64::from(modulus)) as i64,
                Excess::Refuse { .. } => {
                    too_large |= word >> 63;
                    word as i64
                }
            });
        }
        too_large == 0
    }
}
