//! Statements of the user's own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fdgs::statement::Term;
use fdgs::zeroize::Zeroizing;
use fdgs::{Error, ErrorClass, ProofSystem, SysRng};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict};

use crate::arguments::{Bytes, Integer, Named, Several, accepted, items};
use crate::entries::{Entries, Excess, length, not_a};
use crate::error::{carry, raise, work};
use crate::interpreter::{Held, attribute, call, detach};
use crate::io::{Sink, Source, produce};

/// `Statement(modulus, security=128)`: "I know these secrets, within their bounds, such that these
/// equations hold mod q".
///
/// The modulus is a prime from 7 to 2**30. Prover and verifier each build the statement, with the
/// same secrets and equations in the same order. Errors number both from 0. It does not pickle.
///
/// Vectors and matrices are lists, tuples, or arrays of any integer type, byte order and stride.
/// Floats, bools, strings and bytes are a `TypeError`, and a wrong shape is a `ValueError`. No error
/// shows a witness's values. Any number of threads can prove and verify at once, but adding a secret
/// or an equation meanwhile is a `RuntimeError`.
#[pyclass(module = "fdgs", frozen)]
pub struct Statement {
    /// The prime q.
    #[pyo3(get)]
    modulus: u32,
    /// The proofs' security level, in bits.
    #[pyo3(get)]
    security: u32,
    /// No Python code runs under this lock, and no thread waits for it with the interpreter's.
    state: Mutex<State>,
}

struct State {
    /// Each `prove` and `verify` holds a share for as long as it runs.
    statement: Arc<fdgs::Statement>,
    secrets: usize,
}

/// The name of a secret vector in one `Statement`. It holds no value, and `len` gives its length.
#[pyclass(module = "fdgs", frozen, eq, hash)]
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Secret {
    secret: fdgs::statement::Secret,
    number: usize,
    len: usize,
    /// The least value of an entry.
    #[pyo3(get)]
    low: i64,
    /// The greatest value of an entry.
    #[pyo3(get)]
    high: i64,
}

impl State {
    /// Waiting for a proof to end could wait for ever, since its stream may be the caller.
    fn changing(&mut self) -> Result<&mut fdgs::Statement, Error> {
        let problem = "a statement cannot change while it is being proved or verified";
        Arc::get_mut(&mut self.statement)
            .ok_or_else(|| carry(PyRuntimeError::new_err(problem)).into())
    }
}

impl Statement {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn shared(&self) -> Arc<fdgs::Statement> {
        self.state().statement.clone()
    }
}

#[pymethods]
impl Statement {
    #[new]
    #[pyo3(signature = (modulus, security = Integer::from(128)))]
    fn new(modulus: Integer, security: Integer) -> PyResult<Self> {
        let modulus = modulus.get("the modulus, which must be a prime below 2^30,")?;
        let security = security.get("the security level")?;
        let statement = fdgs::Statement::new(modulus, security).map_err(raise)?.into();
        Ok(Self { modulus, security, state: State { statement, secrets: 0 }.into() })
    }

    /// Adds a secret of `length` entries, each from `low` to `high`, both included.
    fn secret(
        &self,
        py: Python<'_>,
        length: Integer,
        low: Integer,
        high: Integer,
    ) -> PyResult<Secret> {
        let (len, low, high) = (length.get("the length")?, low.get("low")?, high.get("high")?);
        work(py, || {
            let mut state = self.state();
            let (secret, number) = (state.changing()?.secret(len, low..=high)?, state.secrets);
            state.secrets += 1;
            Ok(Secret { secret, number, len, low, high })
        })
    }

    /// Adds the equation "the sum of `terms` is `target`, mod q". An error changes nothing.
    ///
    /// A term is a pair of a scalar or a matrix, and a secret. A matrix has a row for each entry of
    /// the target. All entries are copied, and taken mod q.
    fn equation(&self, terms: &Bound<'_, PyAny>, target: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, excess) = (terms.py(), Excess::Reduce(self.modulus));
        let rows = length(target)?.unwrap_or(0);
        let (target, mut read) =
            (Entries::read(target, "the target", &[rows], excess)?, Vec::new());
        for (position, term) in items(terms)?.enumerate() {
            let name = format!("term {position}");
            let (factor, secret) = pair(term?.bind(py), &name)?;
            let secret = Secret::given(secret.bind(py), &format!("the second part of {name}"))?;
            let is_matrix = length(factor.bind(py))?.is_some();
            let shape: &[usize] = if is_matrix { &[rows, secret.len] } else { &[] };
            let name = format!("the {} of {name}", if is_matrix { "matrix" } else { "factor" });
            read.push((Entries::read(factor.bind(py), &name, shape, excess)?, is_matrix, secret));
        }
        work(py, move || {
            let terms = read.iter().map(|(entries, is_matrix, Secret { secret, .. })| {
                if *is_matrix {
                    Term::matrix(entries, *secret)
                } else {
                    Term::scalar(entries[0], *secret)
                }
            });
            self.state().changing()?.equation(&terms.collect::<Vec<_>>(), &target)
        })
    }

    /// The short name that the statement's proofs carry.
    #[getter]
    fn id(&self, py: Python<'_>) -> PyResult<String> {
        work(py, || self.state().statement.id()).map(|id| id.to_string())
    }

    /// For each proof system's name, a dict with the "expected" and the "worst" size in bytes, or
    /// else a str that says why it has no proof of this statement.
    fn sizes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let found = detach(py, || {
            let state = self.state();
            let size = |&system: &ProofSystem| (system.name(), state.statement.size(system));
            ProofSystem::ALL.iter().map(size).collect::<Vec<_>>()
        });
        let sizes = PyDict::new(py);
        for (name, size) in found {
            match size {
                Ok(size) => sizes.set_item(
                    name,
                    [("expected", size.expected), ("worst", size.worst)].into_py_dict(py)?,
                ),
                Err(why) if why.class() == ErrorClass::BadArgument => {
                    sizes.set_item(name, why.to_string())
                }
                Err(error) => Err(raise(error)),
            }?;
        }
        Ok(sizes)
    }

    /// Proves the statement with a `witness` that maps each secret to its entries: integers within
    /// its bounds, or their residues from 0 to q - 1. One that does not fit is a `ValueError`.
    ///
    /// The proof verifies only with the same `context`, which should say what it is for. `proof` is
    /// "slim" by default. It returns the proof, or streams it to `out` and returns None.
    #[pyo3(signature = (witness, context, *, proof = None, out = None))]
    fn prove<'py>(
        &self,
        witness: &Bound<'py, PyAny>,
        context: Bytes,
        proof: Option<Named<ProofSystem>>,
        out: Option<Sink>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let (py, system) = (witness.py(), proof.map_or(ProofSystem::Slim, |it| it.0));
        let known = read_witness(witness)?;
        let witness: Vec<_> = known.iter().map(|(secret, values)| (*secret, &values[..])).collect();
        let proved = produce(py, out, &[], |out| {
            self.shared().prove(&witness, &context.0, system, out, &mut SysRng)
        });
        Ok(proved?.bytes)
    }

    /// Raises `Invalid` unless `proof` is one of this statement and `context`. It returns the proof
    /// system's name.
    ///
    /// `accept` names one or several systems, and by default all. A forger picks the system, so
    /// accept only the one that your provers use.
    #[pyo3(signature = (context, proof, *, accept = None))]
    fn verify(
        &self,
        py: Python<'_>,
        context: Bytes,
        proof: Source,
        accept: Option<Several<Named<ProofSystem>>>,
    ) -> PyResult<&'static str> {
        let systems = accepted(accept);
        work(py, || self.shared().verify(&context.0, proof, &systems)).map(ProofSystem::name)
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Statement mod {}, at {} bits>", self.modulus, self.security)
    }
}

type Known = (fdgs::statement::Secret, Zeroizing<Vec<i64>>);

fn read_witness(witness: &Bound<'_, PyAny>) -> PyResult<Vec<Known>> {
    let (py, Some(pairs)) = (witness.py(), attribute(witness, "items")?) else {
        return Err(not_a("the witness", "a dict from secrets to their entries", witness));
    };
    let read = |item: PyResult<Held>| {
        let (secret, values) = pair(item?.bind(py), "an item of the witness")?;
        let Secret { secret, number, len, low, high } =
            Secret::given(secret.bind(py), "a key of the witness")?;
        let (name, excess) = (format!("secret {number}"), Excess::Refuse { low, high });
        Ok((secret, Entries::read(values.bind(py), &name, &[len], excess)?))
    };
    items(Held::new(call(&pairs, ())?).bind(py))?.map(read).collect()
}

/// The two parts of what errors call `name`.
fn pair(given: &Bound<'_, PyAny>, name: &str) -> PyResult<(Held, Held)> {
    if length(given)? == Some(2) {
        let mut parts = items(given)?;
        if let (Some(first), Some(second)) = (parts.next(), parts.next()) {
            return Ok((first?, second?));
        }
    }
    Err(not_a(name, "a pair, such as (matrix, secret)", given))
}

impl Secret {
    fn given(given: &Bound<'_, PyAny>, name: &str) -> PyResult<Self> {
        let secret = given.cast::<Self>().map_err(|_| not_a(name, "a Secret", given))?;
        Ok(*secret.get())
    }
}

#[pymethods]
impl Secret {
    fn __len__(&self) -> usize {
        self.len
    }

    fn __copy__(&self) -> Self {
        *self
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        *self
    }

    fn __repr__(&self) -> String {
        let Self { number, len, low, high, .. } = self;
        format!("<fdgs.Secret {number}: {len} entries from {low} to {high}>")
    }
}
