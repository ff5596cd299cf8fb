//! What a file says about itself.

use std::time::{SystemTime, UNIX_EPOCH};

use fdgs::Summary;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::{warn, work};
use crate::interpreter::{call, standard};
use crate::io::Source;

/// What any file claims to be: the dict of `fdgs inspect --json`. It holds no secret.
///
/// Nothing is verified. A key that does not apply to the file is left out.
#[pyfunction]
pub fn inspect(py: Python<'_>, source: Source) -> PyResult<Bound<'_, PyDict>> {
    let (summary, facts) = (work(py, || Summary::read(source))?, PyDict::new(py));
    facts.set_item("kind", summary.kind.to_string().replace("'s", "").replace(' ', "-"))?;
    facts.set_item("version", summary.version)?;
    add(&facts, "group", summary.group.map(|id| id.to_string()))?;
    add(&facts, "tracer", summary.tracer.map(|id| id.to_string()))?;
    add(&facts, "statement", summary.statement.map(|id| id.to_string()))?;
    if let Some((params, depth)) = summary.setup {
        warn(py, params.warning(depth))?;
        facts.set_item("params", params.name())?;
        facts.set_item("security", params.security())?;
        facts.set_item("depth", depth)?;
    }
    add(&facts, "epoch", summary.epoch)?;
    if let Some(validity) = summary.validity {
        facts.set_item("issued", in_utc(py, validity.issued())?)?;
        facts.set_item("expires", in_utc(py, validity.expires())?)?;
    }
    let hex = |root: Vec<u8>| root.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    add(&facts, "root", summary.root.map(hex))?;
    add(&facts, "proof", summary.proof.map(|proof| proof.name()))?;
    add(&facts, "scoped", summary.scoped.then_some(true))?;
    add(&facts, "index", summary.member)?;
    add(&facts, "keys", summary.keys)?;
    add(&facts, "sealed", summary.sealed.then_some(true))?;
    Ok(facts)
}

fn add<'py>(
    facts: &Bound<'py, PyDict>,
    key: &str,
    value: Option<impl IntoPyObject<'py>>,
) -> PyResult<()> {
    value.map_or(Ok(()), |value| facts.set_item(key, value))
}

fn in_utc(py: Python<'_>, time: SystemTime) -> PyResult<Bound<'_, PyAny>> {
    let seconds = time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let fields = call(&standard(py, "time", "gmtime")?, (seconds,))?;
    call(&standard(py, "time", "strftime")?, ("%Y-%m-%dT%H:%M:%SZ", fields))
}
