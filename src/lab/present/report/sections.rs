//! The parts that reports are made of.

use super::SIGN_AND_VERIFY;
use super::document::Document;
use crate::lab::estimate::overview;
use crate::lab::labels::{Labelled, distinct, labelled};
use crate::lab::present::plot::{Axis, Bar, Figure, LIGHTER, Marks, Panel, Series, bytes, colour};
use crate::lab::units::{self, percent, ratio, seconds};
use crate::lab::{Case, Measurement, Profile, Results};
use crate::params::MAX_DEPTH;
use crate::sizes::{Model, PROOFS};
use crate::{Error, Kind, Params, ProofSystem};

/// The expected size of a signature at each depth that has one.
fn signature_sizes(params: &Params, quota: Option<u32>, proof: ProofSystem) -> Vec<(f64, f64)> {
    let size =
        |depth| Model::new(params, depth)?.with_quota(quota)?.expected(Kind::Signature, proof);
    (1..=MAX_DEPTH).filter_map(|depth| Some((depth.into(), size(depth).ok()? as f64))).collect()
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

fn machine_of(case: &Case) -> String {
    format!("{}, {}{}", case.backend, units::threads(case.threads), units::quota(case.quota))
}

/// A line of median times for each distinct `label` of the `rows`.
fn time_series<'a>(
    rows: impl Iterator<Item = &'a Measurement>,
    label: impl Fn(&Measurement) -> String,
) -> Vec<Series> {
    let labelled: Vec<_> =
        rows.map(|row| (label(row), (f64::from(row.depth), row.median_seconds))).collect();
    let labels: Vec<_> = labelled.iter().map(|(label, _)| label).collect();
    let series = |(colour, label): (usize, &String)| {
        let mut points: Vec<_> =
            labelled.iter().filter(|each| each.0 == *label).map(|each| each.1).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series { label: label.clone(), colour, points }
    };
    distinct(&labels).into_iter().enumerate().map(series).collect()
}

/// The proof systems that have rows.
fn proofs(results: &Results) -> Vec<ProofSystem> {
    distinct(&results.rows.iter().map(|row| row.proof).collect::<Vec<_>>())
}

/// All proof systems on the same axes.
pub(super) fn headline(page: &mut Document, results: &Results, case: &Case) {
    let name = case.label();
    let size = |&proof| Series {
        label: format!("{proof} proof"),
        colour: colour(proof),
        points: signature_sizes(&case.params, case.quota, proof),
    };
    let mut times = Vec::new();
    for proof in proofs(results) {
        let rows = beside(results, case).filter(|row| row.proof == proof);
        // Verifying takes a lighter shade of the colour of signing.
        let series = time_series(rows, |row| format!("{proof} {}", row.operation));
        let shades = [colour(proof), colour(proof) + LIGHTER];
        times.extend(
            series.into_iter().zip(shades).map(|(series, colour)| Series { colour, ..series }),
        );
    }
    let panels = vec![
        Panel {
            title: format!("Expected signature, {name}"),
            unit: bytes,
            marks: Marks::LogLines(proofs(results).iter().map(size).collect()),
        },
        Panel {
            title: format!("Median time, {}", machine_of(case)),
            unit: seconds,
            marks: Marks::LogLines(times),
        },
    ];
    page.figure(Figure {
        name: "headline",
        about: "Signature size and time against depth, for each proof system",
        panels,
    });
}

pub(super) fn sets(page: &mut Document, sets: &[Params], depth: u32) -> Result<(), Error> {
    page.heading("Parameter sets");
    page.text(format!(
        "Hardness is that of the cheapest attack estimated, in classical core-SVP bits. \
         Sizes are expected, at depth {depth}."
    ));
    page.table(overview::table(&labelled(sets), depth)?);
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

pub(super) fn depths(page: &mut Document, sets: &[Labelled], results: &Results, case: &Case) {
    let mut panels = Vec::new();
    let signs = results.rows.iter().any(|row| SIGN_AND_VERIFY.contains(&row.operation));
    for proof in proofs(results) {
        let size = |(colour, Labelled { label, params }): (usize, &Labelled)| {
            let swept = sets.iter().any(|other| other.label == *label && other.params != *params);
            let label = units::set(label, swept.then_some(params.piece()));
            Series { label, colour, points: signature_sizes(params, case.quota, proof) }
        };
        let marks = Marks::Lines(Axis::Depth, sets.iter().enumerate().map(size).collect());
        let title = format!("Expected signature, {proof} proof");
        panels.push(Panel { title, unit: bytes, marks });

        let is_plotted = |row: &&Measurement| {
            row.proof == proof && (!signs || SIGN_AND_VERIFY.contains(&row.operation))
        };
        let label = |row: &Measurement| format!("{}, {}", row.operation, results.set_of(row));
        let times = time_series(beside(results, case).filter(is_plotted), label);
        let title = format!("Median time, {proof} proof, {}", machine_of(case));
        panels.push(Panel { title, unit: seconds, marks: Marks::Lines(Axis::Depth, times) });
    }
    page.heading("Against depth");
    page.text(
        "Sizes are computed for every depth, and times are plotted at the depths that were run.",
    );
    page.figure(Figure { name: "depth", about: "Signature size and time against depth", panels });
}

pub(super) fn levels(page: &mut Document, results: &Results, case: &Case) {
    let mut rows: Vec<_> = beside(results, case).filter(|row| row.depth == case.depth).collect();
    rows.sort_by_key(|row| (row.operation, row.security));
    let bar = |row: &Measurement, label, value| Bar { label, colour: colour(row.proof), value };
    let times = |title, rows: &[&Measurement]| {
        let label = |row: &Measurement| format!("{}, {}", row.operation, results.set_of(row));
        let bars = rows.iter().map(|row| bar(row, label(row), row.median_seconds));
        Panel { title, unit: seconds, marks: Marks::Bars(bars.collect()) }
    };
    let mut panels = Vec::new();
    for (kind, proof) in
        PROOFS.iter().flat_map(|&kind| proofs(results).into_iter().map(move |proof| (kind, proof)))
    {
        let mut rows = rows.clone();
        rows.retain(|row| (row.operation.file(), row.proof) == (kind, proof));
        let sizes = rows.iter().filter(|row| row.operation == rows[0].operation).map(|row| {
            let label = format!("{}, {} bits", results.set_of(row), row.security);
            bar(row, label, row.expected_bytes as f64)
        });
        let title = format!("Expected {kind}, {proof} proof");
        panels.push(Panel { title, unit: bytes, marks: Marks::Bars(sizes.collect()) });
        panels.push(times(format!("Median time, {proof} proof"), &rows));
    }
    rows.retain(|row| !row.operation.has_proof());
    panels.push(times("Median time, with no proof".into(), &rows));
    page.heading("Against level");
    page.text(format!("At depth {}, on {}.", case.depth, machine_of(case)));
    page.figure(Figure {
        name: "level",
        about: "Size and time against the level of security",
        panels,
    });
}

pub(super) fn backends(page: &mut Document, results: &Results) {
    page.heading("Speed-up by back end");
    let Some((first, _)) = results.speed_ups().next() else {
        return page.text("This processor has only the scalar back end.");
    };
    let case = |row: &Measurement| (results.set_of(row), row.depth, row.quota, row.threads);
    let (set, depth, quota, threads) = case(first);
    let quota = units::quota(quota);
    page.text(format!(
        "Median times on the scalar back end over those on the others. The plot is of {set} at depth {depth}{quota} with {}. \
         The scalar back end's Keccak is that of the keccak crate, which uses a processor's BMI, AVX-512 or \
         SHA-3 instructions where it finds them.",
        units::threads(threads)
    ));
    let panel = |&proof| {
        let mut rows: Vec<_> = results
            .speed_ups()
            .filter(|(row, _)| row.proof == proof && case(row) == case(first))
            .collect();
        rows.sort_by_key(|(row, _)| row.operation);
        let bar = |(row, value): (&Measurement, f64)| Bar {
            label: format!("{}, {}", row.operation, row.backend),
            colour: colour(proof),
            value,
        };
        Panel {
            title: format!("Speed-up, {proof} proof"),
            unit: ratio,
            marks: Marks::Bars(rows.into_iter().map(bar).collect()),
        }
    };
    let panels = proofs(results).iter().map(panel).collect();
    page.figure(Figure {
        name: "backends",
        about: "Speed-up of each back end over the scalar one",
        panels,
    });
    page.table(results.speed_up_table());
}

pub(super) fn components(
    page: &mut Document,
    cases: &[Case],
    profiles: &[Profile],
) -> Result<(), Error> {
    let Some(case) = cases.first() else { return Ok(()) };
    let (model, mut panels) = (case.model()?, Vec::new());
    for Profile { operation, proof, phases, samples, .. } in profiles {
        let bars = phases.iter().map(|phase| Bar {
            label: phase.name.into(),
            colour: colour(*proof),
            value: phase.share,
        });
        let title = format!("Time of {operation}, {proof} proof ({samples} samples)");
        panels.push(Panel { title, unit: percent, marks: Marks::Bars(bars.collect()) });
    }
    for &Case { proof, .. } in cases {
        let parts = model.proof(Kind::Signature, proof)?.parts.into_iter();
        let bars = parts.map(|part| Bar {
            label: part.name.into(),
            colour: colour(proof),
            value: part.bytes,
        });
        let title = format!("Bytes of a signature, {proof} proof");
        panels.push(Panel { title, unit: bytes, marks: Marks::Bars(bars.collect()) });
    }
    page.heading("Bytes and time by component");
    page.text(format!(
        "For {} at depth {}, on {}. Bytes are expected, and time is the sampled processor time of all threads.",
        case.label(),
        case.depth,
        machine_of(case)
    ));
    page.figure(Figure {
        name: "components",
        about: "Bytes of a signature by part, and time by phase",
        panels,
    });
    Ok(())
}
