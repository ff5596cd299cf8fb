//! What a sweep found, as tables, JSON and CSV.

use std::fmt;
use std::time::Duration;

use serde::Serialize;

use super::{Case, Operation, Run, as_text};
use crate::lab::table::{Table, csv};
use crate::lab::units::{self, bytes, percent, ratio, seconds};
use crate::sizes::Model;
use crate::{Backend, Error, ProofSystem};

/// What the turns of one operation in one case gave.
#[derive(Default)]
pub(crate) struct Samples {
    pub(crate) warm_up: Duration,
    pub(crate) runs: Vec<Run>,
    pub(crate) peak: Option<u64>,
}

/// One operation in one case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The set's name.
    pub params: String,
    /// The level that it claims.
    pub security: u32,
    /// Its Stern piece length.
    pub piece: usize,
    /// ℓ.
    pub depth: u32,
    /// The proof system, which `setup`, `enrol` and `update` do not depend on.
    #[serde(serialize_with = "as_text")]
    pub proof: ProofSystem,
    /// The back end.
    #[serde(serialize_with = "as_text")]
    pub backend: Backend,
    /// The number of threads.
    pub threads: usize,
    /// What was timed.
    #[serde(serialize_with = "as_text")]
    pub operation: Operation,
    /// How often.
    pub runs: usize,
    /// The first run, which the other figures leave out.
    pub warm_up_seconds: f64,
    /// The median wall-clock time.
    pub median_seconds: f64,
    /// The fastest run.
    pub min_seconds: f64,
    /// The slowest run.
    pub max_seconds: f64,
    /// The interquartile range, as a fraction of the median.
    pub spread: f64,
    /// The mean size of the files that were written or checked.
    pub bytes: u64,
    /// Their expected size.
    pub expected_bytes: u64,
    /// The most resident memory of a process that loads the keys and runs the operation once.
    pub peak_memory_bytes: Option<u64>,
}

impl Measurement {
    /// Sums up one or more runs.
    pub(crate) fn new(case: &Case, operation: Operation, samples: &Samples) -> Result<Self, Error> {
        let Samples { warm_up, runs, peak } = samples;
        let times = runs.iter().map(|run| run.elapsed.as_secs_f64()).collect();
        let [least, lower, median, upper, most] = quartiles(times);
        Ok(Self {
            params: case.params.name().into(),
            security: case.params.security(),
            piece: case.params.piece(),
            depth: case.depth,
            proof: case.proof,
            backend: case.backend,
            threads: case.threads,
            operation,
            runs: runs.len(),
            warm_up_seconds: warm_up.as_secs_f64(),
            median_seconds: median,
            min_seconds: least,
            max_seconds: most,
            spread: (upper - lower) / median,
            bytes: runs.iter().map(|run| run.bytes).sum::<u64>() / runs.len() as u64,
            expected_bytes: Model::new(&case.params, case.depth)?
                .expected(operation.file(), case.proof)?,
            peak_memory_bytes: *peak,
        })
    }
}

/// The least of some `values`, their three quartiles, interpolated, and the greatest.
pub(crate) fn quartiles(mut values: Vec<f64>) -> [f64; 5] {
    values.sort_by(f64::total_cmp);
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
        let rank: f64 = share * (values.len() - 1) as f64;
        let (below, above) = (values[rank.floor() as usize], values[rank.ceil() as usize]);
        below + rank.fract() * (above - below)
    })
}

/// The rows of a sweep. They display as tables, and serialise to an array.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Results {
    /// By set, depth, back end, threads, proof system and operation.
    pub rows: Vec<Measurement>,
}

impl Results {
    /// A header with the JSON keys, and a line for each row.
    pub fn to_csv(&self) -> String {
        let mut text = String::from(
            "params,security,piece,depth,proof,backend,threads,operation,runs,warm_up_seconds,\
             median_seconds,min_seconds,max_seconds,spread,bytes,expected_bytes,peak_memory_bytes\n",
        );
        for row in &self.rows {
            let Measurement {
                security,
                piece,
                depth,
                proof,
                backend,
                threads,
                operation,
                runs,
                ..
            } = row;
            let Measurement {
                warm_up_seconds,
                median_seconds,
                min_seconds,
                max_seconds,
                spread,
                bytes,
                ..
            } = row;
            text += &format!(
                "{},{security},{piece},{depth},{proof},{backend},{threads},{operation},{runs},{warm_up_seconds:.9},\
                 {median_seconds:.9},{min_seconds:.9},{max_seconds:.9},{spread:.4},{bytes},{},{}\n",
                csv(&row.params),
                row.expected_bytes,
                row.peak_memory_bytes.map(|peak| peak.to_string()).unwrap_or_default(),
            );
        }
        text
    }

    /// The set of a row, with its piece length if that is being swept.
    pub(crate) fn set_of(&self, row: &Measurement) -> String {
        let swept =
            self.rows.iter().any(|other| other.params == row.params && other.piece != row.piece);
        units::set(&row.params, swept.then_some(row.piece))
    }

    fn labels(&self, row: &Measurement) -> [String; 4] {
        [self.set_of(row), row.depth.to_string(), row.backend.to_string(), row.threads.to_string()]
    }

    pub(crate) fn table(&self) -> Table {
        let labels = ["set", "depth", "back end", "threads", "proof", "operation"];
        let figures = ["warm-up", "median", "spread", "runs", "size", "expected", "peak memory"];
        let mut table = Table::new(labels.len(), &[&labels[..], &figures].concat());
        for row in &self.rows {
            table.row(self.labels(row).into_iter().chain([
                row.proof.to_string(),
                row.operation.to_string(),
                seconds(row.warm_up_seconds),
                seconds(row.median_seconds),
                percent(row.spread),
                row.runs.to_string(),
                bytes(row.bytes),
                bytes(row.expected_bytes),
                row.peak_memory_bytes.map_or("-".into(), bytes),
            ]));
        }
        table
    }

    /// Stern against the compact proof, wherever both ran.
    pub(crate) fn ratios(&self) -> Table {
        let labels = ["set", "depth", "back end", "threads", "operation"];
        let figures = ["Stern", "compact", "time ratio", "size ratio"];
        let mut table = Table::new(labels.len(), &[&labels[..], &figures].concat());
        let with = |proof| {
            self.rows.iter().filter(move |row| row.proof == proof && row.operation.has_proof())
        };
        for stern in with(ProofSystem::Stern) {
            let same = |row: &&Measurement| {
                row.operation == stern.operation && self.labels(row) == self.labels(stern)
            };
            if let Some(compact) = with(ProofSystem::Compact).find(same) {
                table.row(self.labels(stern).into_iter().chain([
                    stern.operation.to_string(),
                    seconds(stern.median_seconds),
                    seconds(compact.median_seconds),
                    ratio(stern.median_seconds / compact.median_seconds),
                    ratio(stern.expected_bytes as f64 / compact.expected_bytes as f64),
                ]));
            }
        }
        table
    }

    /// Each row of a vector back end whose case also ran on the scalar one, and how many times as
    /// fast it is.
    pub(crate) fn speed_ups(&self) -> impl Iterator<Item = (&Measurement, f64)> {
        let case = |row: &Measurement| {
            (self.set_of(row), row.depth, row.proof, row.threads, row.operation)
        };
        self.rows.iter().filter(|row| row.backend != Backend::SCALAR).filter_map(move |row| {
            let is_scalar_twin =
                |other: &&Measurement| other.backend == Backend::SCALAR && case(other) == case(row);
            Some((row, self.rows.iter().find(is_scalar_twin)?.median_seconds / row.median_seconds))
        })
    }

    pub(crate) fn speed_up_table(&self) -> Table {
        let header =
            ["set", "depth", "back end", "threads", "proof", "operation", "median", "speed-up"];
        let mut table = Table::new(6, &header);
        for (row, speed_up) in self.speed_ups() {
            let Measurement { proof, operation, median_seconds, .. } = row;
            let rest = [
                proof.to_string(),
                operation.to_string(),
                seconds(*median_seconds),
                ratio(speed_up),
            ];
            table.row(self.labels(row).into_iter().chain(rest));
        }
        table
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.table())?;
        let comparisons = [
            ("Stern against the compact proof (medians and expected sizes)", self.ratios()),
            ("Vector back ends against the scalar one", self.speed_up_table()),
        ];
        let mut filled = comparisons.iter().filter(|(_, table)| !table.is_empty());
        filled.try_for_each(|(title, table)| write!(f, "\n{title}\n{table}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quartiles_interpolate_between_sorted_values() {
        assert_eq!(quartiles(vec![9.0, 1.0, 5.0, 3.0]), [1.0, 2.5, 4.0, 6.0, 9.0]);
        assert_eq!(quartiles(vec![7.0]), [7.0; 5]);
    }
}
