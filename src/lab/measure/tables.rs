//! A sweep's rows as tables: by themselves, and against each other.

use std::fmt;

use super::{Change, Measurement, Results};
use crate::lab::latex;
use crate::lab::table::Table;
use crate::lab::units::{self, bytes, percent, ratio, seconds};
use crate::{Backend, ProofSystem};

/// The columns that say which case a row is of.
const CASE: [&str; 6] = ["set", "depth", "back end", "threads", "proof", "operation"];

impl Measurement {
    /// Whether `other` is the same operation on the same group and scope, by any proof system and back end.
    fn is_like(&self, other: &Self) -> bool {
        (&self.params, self.piece, self.depth, self.threads, self.operation)
            == (&other.params, other.piece, other.depth, other.threads, other.operation)
            && (self.quota == other.quota || !self.operation.has_proof())
    }
}

impl Results {
    /// The rows, but each operation that has no proof only once.
    pub(crate) fn shown(&self) -> impl Iterator<Item = &Measurement> + Clone {
        let is_repeat = |at: usize, row: &Measurement| {
            let is_twin = |other: &Measurement| other.is_like(row) && other.backend == row.backend;
            !row.operation.has_proof() && self.rows[..at].iter().any(is_twin)
        };
        let rows = self.rows.iter().enumerate();
        rows.filter(move |&(at, row)| !is_repeat(at, row)).map(|(_, row)| row)
    }

    /// The set of a row, with its piece length if that is being swept.
    pub(crate) fn set_of(&self, row: &Measurement) -> String {
        let swept =
            self.rows.iter().any(|other| other.params == row.params && other.piece != row.piece);
        units::set(&row.params, swept.then_some(row.piece))
    }

    /// A table of some rows' cases, each followed by its figures under these `titles`.
    fn tabulate<'a, const N: usize>(
        &self,
        titles: [&str; N],
        rows: impl Iterator<Item = (&'a Measurement, [String; N])>,
    ) -> Table {
        let labels = [&CASE[..], if self.has_quotas() { &["quota"] } else { &[] }].concat();
        let mut table = Table::new(labels.len(), &[&labels[..], &titles].concat());
        for (row, figures) in rows {
            let case = [
                self.set_of(row),
                row.depth.to_string(),
                row.backend.to_string(),
                row.threads.to_string(),
                if row.operation.has_proof() { row.proof.name() } else { "-" }.into(),
                row.operation.to_string(),
                row.quota
                    .filter(|_| row.operation.has_proof())
                    .map_or("-".into(), |it| it.to_string()),
            ];
            table.row(case.into_iter().take(labels.len()).chain(figures));
        }
        table
    }

    pub(crate) fn table(&self) -> Table {
        let mut table = self.full_table();
        table.remove("over baseline");
        table
    }

    fn full_table(&self) -> Table {
        let figures = |row: &Measurement| {
            [
                seconds(row.warm_up_seconds),
                seconds(row.median_seconds),
                percent(row.spread),
                row.runs.to_string(),
                bytes(row.bytes),
                bytes(row.expected_bytes),
                row.peak_memory_bytes.map_or("-".into(), bytes),
                format!("{:.1}", row.weakest_bits),
                row.baseline_ratio.map_or("-".into(), ratio),
            ]
        };
        let titles = [
            "warm-up",
            "median",
            "spread",
            "runs",
            "size",
            "expected size",
            "peak memory",
            "weakest bits",
            "over baseline",
        ];
        self.tabulate(titles, self.shown().map(|row| (row, figures(row))))
    }

    /// A LaTeX `tabular` with the rules of the package booktabs.
    ///
    /// To be narrow, it leaves out the warm-up, the number of runs, the mean size and whatever was
    /// not measured. Comments give the machine, and the back end and threads if no row has others.
    pub fn to_latex(&self) -> String {
        let (mut table, mut comments) = (self.full_table(), String::new());
        ["warm-up", "runs", "size"].into_iter().for_each(|title| table.remove(title));
        if self.rows.iter().all(|row| row.peak_memory_bytes.is_none()) {
            table.remove("peak memory");
        }
        if self.rows.iter().all(|row| row.baseline_ratio.is_none()) {
            table.remove("over baseline");
        }
        for (title, value) in [
            ("machine", self.rows.first().map(|row| row.machine.clone())),
            ("back end", table.remove_if_constant("back end")),
            ("threads", table.remove_if_constant("threads")),
        ] {
            comments.extend(value.map(|value| format!("% {title}: {}\n", latex::escape(&value))));
        }
        comments + &table.to_latex()
    }

    /// Each other proof system against Stern, wherever both ran.
    pub(crate) fn ratios(&self) -> Table {
        let proofs = self.rows.iter().filter(|row| row.operation.has_proof());
        let rows = proofs.filter(|row| row.proof != ProofSystem::Stern).filter_map(|row| {
            let stern = self.find(row, ProofSystem::Stern, row.backend)?;
            let figures = [
                seconds(stern.median_seconds),
                seconds(row.median_seconds),
                ratio(stern.median_seconds / row.median_seconds),
                ratio(stern.expected_bytes as f64 / row.expected_bytes as f64),
            ];
            Some((row, figures))
        });
        self.tabulate(["Stern", "median", "time ratio", "size ratio"], rows)
    }

    /// Each row of a vector back end whose case also ran on the scalar one, and how many times as
    /// fast it is.
    pub(crate) fn speed_ups(&self) -> impl Iterator<Item = (&Measurement, f64)> {
        self.shown().filter(|row| row.backend != Backend::SCALAR).filter_map(|row| {
            let scalar = self.find(row, row.proof, Backend::SCALAR)?;
            Some((row, scalar.median_seconds / row.median_seconds))
        })
    }

    pub(crate) fn speed_up_table(&self) -> Table {
        let rows =
            self.speed_ups().map(|(row, by)| (row, [seconds(row.median_seconds), ratio(by)]));
        self.tabulate(["median", "speed-up"], rows)
    }

    pub(crate) fn baseline_table(&self) -> Table {
        let rows = self.shown().filter_map(|row| {
            let (times, change) = row.baseline_ratio.zip(row.baseline_change)?;
            let (new, old) = (row.median_seconds, row.median_seconds / times);
            let change = match change {
                Change::WithinSpread => "within the spread".into(),
                _ => format!("{change}, beyond the spread"),
            };
            Some((row, [seconds(old), seconds(new), ratio(times), change]))
        });
        self.tabulate(["baseline", "median", "ratio", "change"], rows)
    }

    /// The row that is like `row`, with this `proof` system and `backend`.
    fn find(
        &self,
        row: &Measurement,
        proof: ProofSystem,
        backend: Backend,
    ) -> Option<&Measurement> {
        let mut alike = self.rows.iter().filter(|other| other.is_like(row));
        alike.find(|other| (other.proof, other.backend) == (proof, backend))
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.table())?;
        let comparisons = [
            ("Stern against the other proofs (medians and expected sizes)", self.ratios()),
            (
                "Vector back ends against the scalar one, whose Keccak may use BMI, AVX-512 or SHA-3 instructions",
                self.speed_up_table(),
            ),
            ("This run's time over the baseline's", self.baseline_table()),
        ];
        let mut filled = comparisons.iter().filter(|(_, table)| !table.is_empty());
        filled.try_for_each(|(title, table)| write!(f, "\n{title}\n{table}"))
    }
}
