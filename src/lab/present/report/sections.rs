//! The parts that reports are made of.
//!
//! A part that plots takes all `sets` of its report, so that a set has one [`Pen`] throughout.

use super::SIGN_AND_VERIFY;
use super::document::Document;
use crate::lab::estimate::overview;
use crate::lab::labels::{Labelled, distinct};
use crate::lab::present::plot::{Axis, Bar, Figure, Marks, Panel, Pen, Series, bytes};
use crate::lab::units::{self, percent, ratio, seconds};
use crate::lab::{Case, Measurement, Profile, Results};
use crate::params::MAX_DEPTH;
use crate::sizes::{Model, PROOFS};
use crate::{Error, Kind, Params, ProofSystem};

/// The expected size of a signature at each depth that has one, for each of `sets` that has rows.
fn size_series(
    sets: &[Labelled],
    results: &Results,
    case: &Case,
    proof: ProofSystem,
) -> Vec<Series> {
    let series = |Labelled { label, params }: &Labelled| {
        let pen = Pen::of(sets, label, params.piece());
        results.rows.iter().find(|row| pen_of(sets, row) == pen)?;
        let size = |depth| {
            Model::new(params, depth)?.with_quota(case.quota)?.expected(Kind::Signature, proof)
        };
        let point = |depth: u32| Some((depth.into(), size(depth).ok()? as f64));
        Some(Series {
            pen,
            proof: Some(proof),
            points: (1..=MAX_DEPTH).filter_map(point).collect(),
        })
    };
    sets.iter().filter_map(series).collect()
}

fn pen_of(sets: &[Labelled], row: &Measurement) -> Pen {
    Pen::of(sets, &row.params, row.piece)
}

/// The rows with the quota, the back end and the threads of `case`.
fn beside<'a>(
    results: &'a Results,
    case: &'a Case,
) -> impl Iterator<Item = &'a Measurement> + Clone {
    results.shown().filter(|row| {
        (row.quota, row.backend, row.threads) == (case.quota, case.backend, case.threads)
    })
}

/// The back end, the threads and any quota of `case`.
fn conditions(case: &Case) -> String {
    let (threads, quota) = (units::threads(case.threads), units::quota(case.quota));
    format!("On the {} back end, with {threads}{quota}", case.backend)
}

/// A line of median times for each set and proof system among the `rows`.
fn time_series<'a>(sets: &[Labelled], rows: impl Iterator<Item = &'a Measurement>) -> Vec<Series> {
    let line =
        |row: &Measurement| (pen_of(sets, row), row.operation.has_proof().then_some(row.proof));
    let mut rows: Vec<_> = rows.map(|row| (line(row), row)).collect();
    let lines = distinct(&rows.iter().map(|(line, _)| line.clone()).collect::<Vec<_>>());
    rows.sort_by_key(|(_, row)| row.depth);
    let series = |line| {
        let own = rows.iter().filter(|(other, _)| *other == line);
        let points = own.map(|(_, row)| (row.depth.into(), row.median_seconds)).collect();
        let (pen, proof) = line;
        Series { pen, proof, points }
    };
    lines.into_iter().map(series).collect()
}

/// The proof systems that have rows.
fn proofs(results: &Results) -> Vec<ProofSystem> {
    distinct(&results.rows.iter().map(|row| row.proof).collect::<Vec<_>>())
}

/// All proof systems on the same axes.
pub(super) fn headline(page: &mut Document, sets: &[Labelled], results: &Results, case: &Case) {
    let sizes =
        proofs(results).into_iter().flat_map(|proof| size_series(sets, results, case, proof));
    let marks = Marks::LogLines(sizes.collect());
    let mut panels = vec![Panel { title: "Expected signature".into(), unit: bytes, marks }];
    for operation in SIGN_AND_VERIFY {
        let rows = beside(results, case).filter(|row| row.operation == operation);
        let marks = Marks::LogLines(time_series(sets, rows));
        panels.push(Panel { title: format!("Median time of {operation}"), unit: seconds, marks });
    }
    page.figure(Figure {
        name: "headline",
        about: "Signature size and time against depth, for each proof system",
        caption: conditions(case),
        panels,
    });
}

pub(super) fn sets(page: &mut Document, sets: &[Params], depth: u32) -> Result<(), Error> {
    page.heading("Parameter sets");
    page.text(format!(
        "Hardness is that of the cheapest attack estimated, in classical core-SVP bits. \
         Sizes are expected, at depth {depth}."
    ));
    let mut table = overview::table(sets, &[depth])?;
    table.remove("depth");
    page.table(table);
    distinct(&sets.iter().filter_map(|set| set.warning(depth)).collect::<Vec<_>>())
        .into_iter()
        .for_each(|warning| page.text(format!("Warning: {warning}.")));
    Ok(())
}

pub(super) fn measurements(page: &mut Document, results: &Results) {
    page.heading("Measurements");
    page.text(
        "The group key is loaded, and every proof that was timed was also checked. The spread is the \
         interquartile range over the median. Peak memory is that of a whole process that loads the \
         keys and runs the operation once.",
    );
    page.table(results.table());
    let ratios = results.ratios();
    if !ratios.is_empty() {
        page.text("Stern against the other proofs, by median time and expected size:");
        page.table(ratios);
    }
    let changes = results.baseline_table();
    if !changes.is_empty() {
        page.text("This run's time over the baseline's:");
        page.table(changes);
    }
}

/// Signing and verifying if either was run, or else every operation, each in a panel of its own.
pub(super) fn depths(page: &mut Document, sets: &[Labelled], results: &Results, case: &Case) {
    let mut panels = Vec::new();
    for proof in proofs(results) {
        let marks = Marks::Lines(Axis::Depth, size_series(sets, results, case, proof));
        let title = format!("Expected signature, {proof} proof");
        panels.push(Panel { title, unit: bytes, marks });
    }
    let signs = results.rows.iter().any(|row| SIGN_AND_VERIFY.contains(&row.operation));
    let rows =
        beside(results, case).filter(|row| !signs || SIGN_AND_VERIFY.contains(&row.operation));
    let title = |row: &Measurement| match row.operation.has_proof() {
        true => format!("Median time of {}, {} proof", row.operation, row.proof),
        false => format!("Median time of {}", row.operation),
    };
    for each in distinct(&rows.clone().map(title).collect::<Vec<_>>()) {
        let times = time_series(sets, rows.clone().filter(|row| title(row) == each));
        panels.push(Panel { title: each, unit: seconds, marks: Marks::Lines(Axis::Depth, times) });
    }
    page.heading("Against depth");
    page.text(
        "Sizes are computed for every depth, and times are plotted at the depths that were run.",
    );
    page.figure(Figure {
        name: "depth",
        about: "Signature size and time against depth",
        caption: conditions(case),
        panels,
    });
}

pub(super) fn levels(page: &mut Document, sets: &[Labelled], results: &Results, case: &Case) {
    let depth = case.depth;
    let mut rows: Vec<_> = beside(results, case).filter(|row| row.depth == depth).collect();
    rows.sort_by_key(|row| (row.operation, row.security));
    let times = |proof: &str, rows: Vec<&Measurement>| {
        let bar = |row: &Measurement| {
            let pen = pen_of(sets, row);
            Bar {
                label: format!("{}, {}", row.operation, pen.label),
                pen,
                value: row.median_seconds,
            }
        };
        let marks = Marks::Bars(rows.into_iter().map(bar).collect());
        Panel { title: format!("Median time, {proof} proof, depth {depth}"), unit: seconds, marks }
    };
    let plain = rows.iter().copied().filter(|row| !row.operation.has_proof());
    let mut panels = vec![times("no", plain.collect())];
    for (kind, proof) in
        PROOFS.iter().flat_map(|&kind| proofs(results).into_iter().map(move |proof| (kind, proof)))
    {
        let mut rows = rows.clone();
        rows.retain(|row| (row.operation.file(), row.proof) == (kind, proof));
        let sizes = rows.iter().filter(|row| row.operation == rows[0].operation).map(|row| {
            let (pen, value) = (pen_of(sets, row), row.expected_bytes as f64);
            Bar { label: format!("{}, {} bits", pen.label, row.security), pen, value }
        });
        let title = format!("Expected {kind}, {proof} proof, depth {depth}");
        panels.push(Panel { title, unit: bytes, marks: Marks::Bars(sizes.collect()) });
        panels.push(times(proof.name(), rows));
    }
    page.heading("Against level");
    page.figure(Figure {
        name: "level",
        about: "Size and time against the level of security",
        caption: conditions(case),
        panels,
    });
}

pub(super) fn backends(page: &mut Document, sets: &[Labelled], results: &Results) {
    page.heading("Speed-up by back end");
    let Some((first, _)) = results.speed_ups().next() else {
        return page.text("This processor has only the scalar back end.");
    };
    let case = |row: &Measurement| (pen_of(sets, row), row.depth, row.quota, row.threads);
    let (pen, depth, quota, threads) = case(first);
    page.text(
        "A speed-up is the median time on the scalar back end over that on another. The scalar back \
         end's Keccak is that of the keccak crate, which uses a processor's BMI, AVX-512 or SHA-3 \
         instructions where it finds them.",
    );
    let panel = |&proof| {
        let mut rows: Vec<_> = results
            .speed_ups()
            .filter(|(row, _)| row.proof == proof && case(row) == case(first))
            .collect();
        rows.sort_by_key(|(row, _)| row.operation);
        let bar = |(row, value): (&Measurement, f64)| Bar {
            label: format!("{}, {}", row.operation, row.backend),
            pen: pen.clone(),
            value,
        };
        Panel {
            title: format!("Speed-up, {proof} proof, depth {depth}"),
            unit: ratio,
            marks: Marks::Bars(rows.into_iter().map(bar).collect()),
        }
    };
    let (threads, quota) = (units::threads(threads), units::quota(quota));
    page.figure(Figure {
        name: "backends",
        about: "Speed-up of each back end over the scalar one",
        caption: format!("Over the scalar back end, with {threads}{quota}"),
        panels: proofs(results).iter().map(panel).collect(),
    });
    page.table(results.speed_up_table());
}

pub(super) fn components(
    page: &mut Document,
    sets: &[Labelled],
    cases: &[Case],
    profiles: &[Profile],
) -> Result<(), Error> {
    let Some(case @ Case { depth, .. }) = cases.first() else { return Ok(()) };
    let (model, mut panels) = (case.model()?, Vec::new());
    let pen = Pen::of(sets, case.label(), case.params.piece());
    let bar = |label: &str, value| Bar { label: label.into(), pen: pen.clone(), value };
    for &Case { proof, .. } in cases {
        let parts = model.proof(Kind::Signature, proof)?.parts.into_iter();
        let marks = Marks::Bars(parts.map(|part| bar(part.name, part.bytes)).collect());
        let title = format!("Bytes of a signature, {proof} proof, depth {depth}");
        panels.push(Panel { title, unit: bytes, marks });
    }
    for Profile { operation, proof, phases, samples, .. } in profiles {
        let marks = Marks::Bars(phases.iter().map(|phase| bar(phase.name, phase.share)).collect());
        let title =
            format!("Time of {operation}, {proof} proof, depth {depth} ({samples} samples)");
        panels.push(Panel { title, unit: percent, marks });
    }
    page.heading("Bytes and time by component");
    page.text("Bytes are expected, and time is the sampled processor time of all threads.");
    page.figure(Figure {
        name: "components",
        about: "Bytes of a signature by part, and time by phase",
        caption: conditions(case),
        panels,
    });
    Ok(())
}
