//! The lab: many sets at once, on paper and on this machine.

use std::ffi::OsString;

use fdgs::lab::{self, Bench, Operation, Search, Summary};
use fdgs::params::{DEFAULT_DEPTH, Scheme};
use fdgs::{Backend, Error, ProofSystem};
use pyo3::prelude::*;

use crate::arguments::{Named, Several};
use crate::error::{warn, work};
use crate::interpreter::heed_signals;
use crate::params::{Params, Set, as_json};
use crate::scope::Quota;

/// A list with `Params.summary` of each set at each depth and quota. Without `sets`, those are the
/// built-in ones.
#[pyfunction]
#[pyo3(signature = (sets = None, *, depth = Several::One(DEFAULT_DEPTH), quota = None))]
pub fn summaries(
    py: Python<'_>,
    sets: Option<Several<Set>>,
    depth: Several<u32>,
    quota: Option<Several<Option<Quota>>>,
) -> PyResult<Bound<'_, PyAny>> {
    let sets = sets.map_or_else(fdgs::Params::builtins, |sets| sets.map(|set| set.0));
    let (depths, quotas) = (depth.into_vec(), quotas(quota));
    let each = sets.iter().flat_map(|set| depths.iter().map(move |&depth| (set, depth)));
    let each = each.flat_map(|(set, depth)| {
        quotas
            .iter()
            .map(move |&quota| proceed().and_then(|()| Summary::with_quota(set, depth, quota)))
    });
    as_json(py, &work(py, || each.collect::<Result<Vec<_>, _>>())?)
}

/// The quotas of a sweep, in which `None` stands for no scope.
fn quotas(given: Option<Several<Option<Quota>>>) -> Vec<Option<u32>> {
    given.unwrap_or(Several::One(None)).map(|quota| quota.map(|it| it.0))
}

/// Stops a long call at Ctrl-C.
fn proceed() -> Result<(), Error> {
    heed_signals().map_err(Error::Io)
}

/// The set with the smallest `proof` signature at `depth` that is hard enough for `security` bits.
///
/// `scheme` names its encryption, and every estimated attack must cost `margin` bits to spare.
#[pyfunction]
#[pyo3(signature = (security, *, depth = DEFAULT_DEPTH, proof = None, scheme = None, margin = 0.0))]
pub fn search(
    py: Python<'_>,
    security: u32,
    depth: u32,
    proof: Option<Named<ProofSystem>>,
    scheme: Option<Named<Scheme>>,
    margin: f64,
) -> PyResult<Params> {
    work(py, || demands(security, depth, proof, scheme, margin).try_best(&proceed)).map(Params)
}

/// The rows of `fdgs params search --front --json`: what `search` finds, and then ever harder sets.
#[pyfunction]
#[pyo3(signature = (security, *, depth = DEFAULT_DEPTH, proof = None, scheme = None, margin = 0.0))]
pub fn front(
    py: Python<'_>,
    security: u32,
    depth: u32,
    proof: Option<Named<ProofSystem>>,
    scheme: Option<Named<Scheme>>,
    margin: f64,
) -> PyResult<Bound<'_, PyAny>> {
    as_json(py, &work(py, || demands(security, depth, proof, scheme, margin).try_front(&proceed))?)
}

fn demands(
    security: u32,
    depth: u32,
    proof: Option<Named<ProofSystem>>,
    scheme: Option<Named<Scheme>>,
    margin: f64,
) -> Search {
    let mut search = Search::new(security, depth, proof.map(|it| it.0).unwrap_or_default());
    (search.scheme, search.margin) = (scheme.map_or(search.scheme, |it| it.0), margin);
    search
}

/// Times operations in every combination of the arguments, each of which is one value or several.
///
/// It returns the rows of `fdgs bench --json`, and has that command's defaults, except that peak
/// memory is measured only if `memory` is true, and then includes an interpreter's. Ctrl-C stops it.
#[pyfunction]
#[pyo3(signature = (
    sets, *, depth = Several::One(DEFAULT_DEPTH), operation = None, proof = None, backend = None,
    threads = None, piece = None, quota = None, turns = None, memory = false,
))]
#[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
pub fn bench(
    py: Python<'_>,
    sets: Several<Set>,
    depth: Several<u32>,
    operation: Option<Several<Named<Operation>>>,
    proof: Option<Several<Named<ProofSystem>>>,
    backend: Option<Several<Named<Backend>>>,
    threads: Option<Several<usize>>,
    piece: Option<Several<usize>>,
    quota: Option<Several<Option<Quota>>>,
    turns: Option<usize>,
    memory: bool,
) -> PyResult<Bound<'_, PyAny>> {
    let mut bench = Bench::new(sets.map(|set| set.0), depth.into_vec());
    choose(&mut bench.operations, operation);
    choose(&mut bench.proofs, proof);
    choose(&mut bench.backends, backend);
    bench.threads = threads.map_or(bench.threads, Several::into_vec);
    bench.pieces = piece.map_or(bench.pieces, Several::into_vec);
    bench.quotas = quotas(quota);
    bench.turns = turns.unwrap_or(bench.turns);
    if memory {
        let python: OsString = py.import("sys")?.getattr("executable")?.extract()?;
        let probe = "import fdgs; fdgs._serve_memory_probe()";
        bench.memory_probe = vec![python, "-c".into(), probe.into()];
    }
    warn(py, py.detach(|| bench.warnings()))?;
    let results = work(py, || bench.try_run(&mut |_| proceed()));
    // Ctrl-C also ends a probe, and that is not what went wrong.
    py.check_signals()?;
    as_json(py, &results?.rows)
}

fn choose<T>(default: &mut Vec<T>, chosen: Option<Several<Named<T>>>) {
    if let Some(chosen) = chosen {
        *default = chosen.map(|it| it.0);
    }
}

/// What `bench` runs in a fresh process to measure memory.
#[pyfunction(name = "_serve_memory_probe")]
pub fn serve_memory_probe(py: Python<'_>) -> PyResult<()> {
    work(py, lab::serve_memory_probe)
}
