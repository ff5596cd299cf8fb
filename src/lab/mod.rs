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

mod estimate;
mod labels;
mod latex;
mod measure;
mod present;
mod table;
mod units;

pub use estimate::{Front, Overview, Search, Summary, overview, search};
pub use measure::{
    Baseline, Bench, Case, Change, Measurement, Operation, Profile, Progress, Results, Run,
    Workload, serve_memory_probe,
};
pub use present::{Report, demo};

use crate::Error;

/// Fails, saying what should have held, unless it `holds`.
fn ensure(holds: bool, expectation: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Lab(format!("a check failed: {expectation}"))) }
}
