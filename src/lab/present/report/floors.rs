//! Time over the floor.

use std::time::Duration;

use serde::Serialize;

use super::document::Document;
use crate::Error;
use crate::lab::measure::floor::Floor;
use crate::lab::table::Table;
use crate::lab::units::{count, ratio, seconds};
use crate::lab::{Bench, Progress, Workload};

/// How long a floor is measured for each turn that the sweep gives a case.
const TURN: Duration = Duration::from_millis(100);

#[derive(Serialize)]
pub(super) struct Row {
    params: String,
    proof: &'static str,
    operation: &'static str,
    floor: Floor,
}

/// The floor of each case of `bench`, for each of its operations that has a proof.
pub(super) fn measure(
    bench: &Bench,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Vec<Row>, Error> {
    let (cases, mut rows) = (bench.cases()?, Vec::new());
    for (done, case) in cases.iter().enumerate() {
        progress(Progress { done, total: cases.len(), label: &format!("finding floors: {case}") });
        let mut workload = Workload::new(case)?;
        for &operation in bench.operations.iter().filter(|each| each.has_proof()) {
            workload.run(operation)?;
            let floor =
                Floor::measure(&mut workload, operation, TURN * bench.turns.min(10) as u32)?;
            workload.check(operation)?;
            rows.push(Row {
                params: case.label().into(),
                proof: case.proof.name(),
                operation: operation.name(),
                floor,
            });
        }
    }
    Ok(rows)
}

pub(super) fn describe(page: &mut Document, rows: &[Row]) {
    let work = ["Keccak permutations", "multiply-adds", "butterflies"];
    let header =
        [&["set", "proof", "operation"][..], &work, &["floor", "median", "over the floor"]];
    let mut table = Table::new(3, &header.concat());
    for Row { params, proof, operation, floor } in rows {
        table.row([
            params.clone(),
            proof.to_string(),
            operation.to_string(),
            count(floor.keccak_permutations.count),
            count(floor.multiply_adds.count),
            count(floor.butterflies.count),
            seconds(floor.seconds),
            seconds(floor.measured_seconds),
            ratio(floor.time_over_floor),
        ]);
    }
    page.heading("Time over the floor");
    page.text(
        "The floor is the work that an operation cannot avoid, counted from the parameters and priced \
         at the rates that the kernels reach by themselves, on the same threads and in turns with it.",
    );
    page.table(table);
}
