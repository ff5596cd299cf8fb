//! How the demo ends: the proof systems side by side, then the paper's scheme beside what to ship.

use std::io::Write;

use super::STORY;
use crate::lab::measure::parties::Parties;
use crate::lab::measure::workload::State;
use crate::lab::table::Table;
use crate::lab::units::{bytes, ratio, seconds};
use crate::lab::{Case, Operation, Run};
use crate::sizes::PROOFS;
use crate::{Error, Params, ProofSystem};

/// For each level, the set with the paper's encryption and the one with short randomness.
const LEVELS: [(u32, [&str; 2]); 4] = [
    (16, ["toy", "lp-toy"]),
    (128, ["lattice-128", "lp-128"]),
    (192, ["lattice-192", "lp-192"]),
    (256, ["lattice-256", "lp-256"]),
];

const ADVICE: &str = "\
Set:   lp-* to ship; lattice-* for the paper's own encryption.
Level: 128, 192 or 256, at least as hard as ML-KEM-512, -768 or -1024.
Proof: slim to ship; compact for the more cautious analysis; stern for the paper's own.";

/// One run of each operation of the story, in one case.
pub(super) struct Column {
    case: Case,
    group_key: u64,
    runs: Vec<Run>,
}

impl Column {
    pub(super) fn new(state: &State, runs: Vec<Run>) -> Self {
        Self {
            case: state.case.clone(),
            group_key: state.parties.group().to_bytes().len() as u64,
            runs,
        }
    }

    fn measure(state: &mut State) -> Result<Self, Error> {
        let runs =
            STORY.iter().map(|&(operation, _)| state.run(operation)).collect::<Result<_, _>>()?;
        Ok(Self::new(state, runs))
    }
}

/// Fails, saying why, unless the set has all three kinds of proof in the case's system.
pub(super) fn allows(case: &Case) -> Result<(), Error> {
    let model = case.model()?;
    PROOFS.iter().try_for_each(|&kind| model.expected(kind, case.proof).map(drop))
}

/// Writes both comparisons, given the `state` of the group whose story was `told`.
pub(super) fn compare(mut state: State, told: Column, output: &mut dyn Write) -> Result<(), Error> {
    let (case, mut columns) = (told.case.clone(), vec![told]);
    for &proof in ProofSystem::ALL.iter().filter(|&&proof| proof != case.proof) {
        state = State::new(&Case { proof, ..case.clone() }, state.parties);
        match allows(&state.case) {
            Ok(()) => columns.push(Column::measure(&mut state)?),
            Err(why) => writeln!(output, "\nThis set has no {proof} proof: {why}")?,
        }
    }
    drop(state);
    columns.sort_by_key(|column| column.case.proof as u8);
    if columns.len() > 1 {
        let table = table(&columns.iter().collect::<Vec<_>>(), |case| case.proof.to_string());
        write!(output, "\nThe proof systems on the same keys, one run each:\n\n{table}")?;
    }

    let level = LEVELS.iter().find(|level| case.params.security() <= level.0);
    let [paper, short] = level.unwrap_or(&LEVELS[LEVELS.len() - 1]).1;
    let mut pair = Vec::new();
    for (set, proof) in [(paper, ProofSystem::Stern), (short, ProofSystem::Slim)] {
        let case = Case { params: Params::builtin(set)?, proof, ..case.clone() };
        pair.push(match columns.iter().position(|column| column.case == case) {
            Some(known) => columns.swap_remove(known),
            None => Column::measure(&mut State::new(&case, Parties::new(&case)?))?,
        });
    }
    let table = table(&[&pair[0], &pair[1]], |case| format!("{}, {}", case.label(), case.proof));
    let ours = if paper == "toy" { "ours, both at a toy's size" } else { "what to ship" };
    Ok(write!(output, "\nThe paper's scheme, and {ours}:\n\n{table}\n{ADVICE}\n")?)
}

/// Sizes and times, with the first column's over the last's.
fn table(columns: &[&Column], title: fn(&Case) -> String) -> Table {
    let titles: Vec<String> = columns.iter().map(|column| title(&column.case)).collect();
    let header = [""].into_iter().chain(titles.iter().map(String::as_str)).chain(["ratio"]);
    let mut table = Table::new(1, &header.collect::<Vec<_>>());
    let mut row = |name: String, unit: fn(f64) -> String, value: &dyn Fn(&Column) -> f64| {
        let values: Vec<f64> = columns.iter().map(|column| value(column)).collect();
        let times = ratio(values[0] / values[values.len() - 1]);
        table.row([name].into_iter().chain(values.into_iter().map(unit)).chain([times]));
    };
    let size = |count: f64| bytes(count as u64);
    if columns.iter().any(|column| column.group_key != columns[0].group_key) {
        row(Operation::Setup.file().to_string(), size, &|column| column.group_key as f64);
    }
    let steps = || STORY.iter().map(|&(operation, _)| operation).enumerate();
    for (step, operation) in steps().filter(|(_, operation)| operation.checker().is_some()) {
        row(operation.file().to_string(), size, &|column| column.runs[step].bytes as f64);
    }
    for (step, operation) in steps() {
        row(operation.to_string(), seconds, &|column| column.runs[step].elapsed.as_secs_f64());
    }
    table
}
