//! What a set costs on this machine: throwaway groups, timed, checked and sampled.

mod baseline;
mod bench;
mod case;
mod combinations;
pub(super) mod floor;
pub(super) mod machine;
mod memory;
pub(super) mod parties;
mod phases;
mod profile;
pub(super) mod results;
pub(super) mod sampler;
pub(super) mod spool;
mod tables;
pub(super) mod workload;

pub use baseline::{Baseline, Change};
pub use bench::{Bench, Progress};
pub use case::{Case, Operation};
pub use memory::serve_memory_probe;
pub use profile::Profile;
pub use results::{Measurement, Results};
pub use workload::{Run, Workload};

/// Serialises a value as the text that it displays.
fn as_text<S: serde::Serializer>(value: &impl std::fmt::Display, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(value)
}
