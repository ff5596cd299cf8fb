//! The parameter lab: what a set costs on paper, and what it costs on this machine.
//!
//! [`Summary`] and [`search`] only calculate. [`Bench`], [`Profile`], [`Report`] and [`demo`] run a
//! throwaway group, and check whatever they time. `docs/lab.md` describes the methods.
//!
//! ```
//! use fdgs::Params;
//! use fdgs::lab::{Bench, Operation, Summary};
//!
//! let toy = Params::builtin("toy")?;
//! let expected = Summary::new(&toy, 4)?.sizes.stern.signature;
//!
//! let mut bench = Bench::new(vec![toy], vec![4]);
//! (bench.operations, bench.turns) = (vec![Operation::Sign], 1);
//! assert_eq!(bench.run(&mut |_| {})?.rows[0].expected_bytes, expected);
//! # Ok::<(), fdgs::Error>(())
//! ```

mod bench;
mod case;
mod demo;
mod footprint;
mod memory;
mod parties;
mod phases;
mod profile;
mod report;
mod results;
mod search;
mod spool;
mod summary;
mod table;
mod units;
mod workload;

pub use bench::{Bench, Progress};
pub use case::{Case, Operation};
pub use demo::demo;
pub use memory::serve_memory_probe;
pub use profile::Profile;
pub use report::Report;
pub use results::{Measurement, Results};
pub use search::search;
pub use summary::{Summary, overview};
pub use workload::{Run, Workload};

use crate::Error;

/// Fails, saying what should have held, unless it `holds`.
fn ensure(holds: bool, expectation: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Lab(format!("a check failed: {expectation}"))) }
}

/// Serialises a value as the text that it displays.
fn as_text<S: serde::Serializer>(value: &impl std::fmt::Display, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(value)
}
