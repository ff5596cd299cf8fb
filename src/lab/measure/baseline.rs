//! An earlier sweep, to hold a new one against.

use std::fmt;
use std::io::{BufReader, Read};

use serde::{Deserialize, Serialize};

use super::{Measurement, Results, machine};
use crate::Error;
use crate::lab::labels::distinct;

/// No sweep that anyone would wait for prints more.
const MOST_BYTES: u64 = 64 << 20;

/// The rows that `fdgs bench --json` printed, in any version.
#[derive(Clone, Debug)]
pub struct Baseline {
    rows: Vec<Row>,
}

#[derive(Clone, Debug, Deserialize)]
struct Row {
    params: String,
    /// A stored file may lack this and the machine.
    params_id: Option<String>,
    machine: Option<String>,
    piece: usize,
    depth: u32,
    proof: String,
    quota: Option<u32>,
    backend: String,
    threads: usize,
    operation: String,
    median_seconds: f64,
    spread: f64,
}

/// How a time stands to that of a [`Baseline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Change {
    /// The greater median exceeds the lesser by no more than the two spreads together.
    WithinSpread,
    /// It takes less time, by more than that.
    Faster,
    /// It takes more.
    Slower,
}

impl Baseline {
    /// Reads the JSON of a sweep.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        let foreign = |cause: &dyn fmt::Display| {
            Error::Lab(format!("it is not what `fdgs bench --json` prints: {cause}"))
        };
        let rows: Vec<Row> = serde_json::from_reader(BufReader::new(input.take(MOST_BYTES)))
            .map_err(
                |cause| if cause.is_io() { Error::Io(cause.into()) } else { foreign(&cause) },
            )?;
        match rows.iter().position(|row| row.median_seconds < 1e-12 || row.spread < 0.0) {
            Some(at) => Err(foreign(&format!("row {} has an impossible time or spread", at + 1))),
            None => Ok(Self { rows }),
        }
    }

    /// Gives each row of `results` that has a match here its `baseline_ratio` and `baseline_change`.
    /// Returns what the user should be warned of.
    pub fn compare(&self, results: &mut Results) -> Vec<String> {
        let (mut warnings, mut unmatched) = (Vec::new(), 0);
        for row in &mut results.rows {
            let matches: Vec<&Row> = self.rows.iter().filter(|old| old.matches(row)).collect();
            // Without fingerprints, two sets of one name cannot be told apart.
            let twins = |old: &Row| matches.iter().filter(|other| other.proof == old.proof).count();
            let is_one_set = |old: &&&Row| old.params_id.is_some() || twins(old) == 1;
            let old = matches.first().filter(is_one_set);
            row.baseline_ratio = old.map(|old| row.median_seconds / old.median_seconds);
            row.baseline_change = old.map(|old| old.change(row));
            unmatched += usize::from(old.is_none());
        }
        // On another machine, often no row matches at all.
        let here =
            results.rows.first().map_or_else(machine::description, |row| row.machine.clone());
        for old in &self.rows {
            match &old.machine {
                None => warnings.push("the baseline does not say which machine it is from".into()),
                Some(machine) if *machine != here => warnings.push(format!(
                    "the baseline is from another machine, {machine:?}; this one is {here:?}"
                )),
                Some(_) => {}
            }
        }
        if unmatched > 0 {
            warnings.push(format!(
                "{unmatched} of {} rows have no match in the baseline: one needs the same set, \
                 depth, quota, proof, back end, threads and operation",
                results.rows.len()
            ));
        }
        distinct(&warnings)
    }
}

impl Row {
    fn matches(&self, new: &Measurement) -> bool {
        let same_set = match &self.params_id {
            Some(id) => *id == new.params_id,
            None => self.params == new.params && self.piece == new.piece,
        };
        same_set
            && (self.depth, self.threads) == (new.depth, new.threads)
            && ((&self.proof[..], self.quota) == (new.proof.name(), new.quota)
                || !new.operation.has_proof())
            && self.backend == new.backend.name()
            && self.operation == new.operation.name()
    }

    fn change(&self, new: &Measurement) -> Change {
        let noise = 1.0 + self.spread + new.spread;
        match new.median_seconds / self.median_seconds {
            ratio if ratio > noise => Change::Slower,
            ratio if ratio < 1.0 / noise => Change::Faster,
            _ => Change::WithinSpread,
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::WithinSpread => "within-spread",
            Self::Faster => "faster",
            Self::Slower => "slower",
        })
    }
}
