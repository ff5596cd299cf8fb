//! What a sweep found, as JSON and CSV.

use std::time::Duration;

use serde::Serialize;

use super::{Case, Change, Operation, Run, as_text, machine};
use crate::lab::labels::fingerprint;
use crate::lab::table::csv;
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
    /// The set's name. If different sets of the sweep share one, all but one have a number after it.
    pub params: String,
    /// The level that it claims.
    pub security: u32,
    /// log₂ of the cost of the cheapest classical attack estimated on it, at this depth.
    pub weakest_bits: f64,
    /// Its Stern piece length.
    pub piece: usize,
    /// ℓ.
    pub depth: u32,
    /// The proof system, which `setup`, `enrol` and `update` do not depend on.
    #[serde(serialize_with = "as_text")]
    pub proof: ProofSystem,
    /// The quota of the signatures' scope, if they have one. Those three do not depend on it either.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quota: Option<u32>,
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
    /// A fingerprint of all the set's values.
    pub params_id: String,
    /// The processor, its cores and the system.
    pub machine: String,
    /// The median over that of the matching row of a [`Baseline`](super::Baseline).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline_ratio: Option<f64>,
    /// Whether that change exceeds the spread of the runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline_change: Option<Change>,
}

impl Measurement {
    /// Sums up one or more runs.
    pub(crate) fn new(case: &Case, operation: Operation, samples: &Samples) -> Result<Self, Error> {
        let Samples { warm_up, runs, peak } = samples;
        let times = runs.iter().map(|run| run.elapsed.as_secs_f64()).collect();
        let [least, lower, median, upper, most] = quartiles(times);
        Ok(Self {
            params: case.label().into(),
            security: case.params.security(),
            weakest_bits: case.params.hardness(case.depth)?.weakest_bits,
            piece: case.params.piece(),
            depth: case.depth,
            proof: case.proof,
            quota: case.quota,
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
            expected_bytes: case.model()?.expected(operation.file(), case.proof)?,
            peak_memory_bytes: *peak,
            params_id: fingerprint(&case.params),
            machine: machine::description(),
            baseline_ratio: None,
            baseline_change: None,
        })
    }

    /// Each JSON key with its value in CSV. Those of a baseline are there only if one was `compared`,
    /// and the quota only if some row is `scoped`. Scripts may count columns, so a new one goes after
    /// those of the baseline.
    fn fields(&self, compared: bool, scoped: bool) -> Vec<(&'static str, String)> {
        let time = |seconds: f64| format!("{seconds:.9}");
        let share = |share: f64| format!("{share:.4}");
        let mut fields = vec![
            ("params", csv(&self.params)),
            ("security", self.security.to_string()),
            ("piece", self.piece.to_string()),
            ("depth", self.depth.to_string()),
            ("proof", self.proof.to_string()),
            ("backend", self.backend.to_string()),
            ("threads", self.threads.to_string()),
            ("operation", self.operation.to_string()),
            ("runs", self.runs.to_string()),
            ("warm_up_seconds", time(self.warm_up_seconds)),
            ("median_seconds", time(self.median_seconds)),
            ("min_seconds", time(self.min_seconds)),
            ("max_seconds", time(self.max_seconds)),
            ("spread", share(self.spread)),
            ("bytes", self.bytes.to_string()),
            ("expected_bytes", self.expected_bytes.to_string()),
            (
                "peak_memory_bytes",
                self.peak_memory_bytes.map(|peak| peak.to_string()).unwrap_or_default(),
            ),
            ("params_id", self.params_id.clone()),
            ("machine", csv(&self.machine)),
        ];
        if compared {
            let change = self.baseline_change.map(|change| change.to_string());
            fields.push(("baseline_ratio", self.baseline_ratio.map(share).unwrap_or_default()));
            fields.push(("baseline_change", change.unwrap_or_default()));
        }
        fields.push(("weakest_bits", self.weakest_bits.to_string()));
        if scoped {
            fields.push(("quota", self.quota.map(|quota| quota.to_string()).unwrap_or_default()));
        }
        fields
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

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quartiles(values.into_iter().collect())[2]
}

/// The rows of a sweep. They display as tables, and serialise to an array.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Results {
    /// By set, depth, back end, threads, quota, proof system and operation.
    pub rows: Vec<Measurement>,
}

impl Results {
    pub(crate) fn has_quotas(&self) -> bool {
        self.rows.iter().any(|row| row.quota.is_some())
    }

    /// A header with the JSON keys, and a line for each row.
    pub fn to_csv(&self) -> String {
        let compared = self.rows.iter().any(|row| row.baseline_ratio.is_some());
        let mut text = String::new();
        for row in &self.rows {
            let (keys, values): (Vec<_>, Vec<_>) =
                row.fields(compared, self.has_quotas()).into_iter().unzip();
            if text.is_empty() {
                text = keys.join(",") + "\n";
            }
            text += &(values.join(",") + "\n");
        }
        text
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
