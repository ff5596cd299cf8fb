//! The parts that reports are made of.

use super::document::Document;
use super::plot::{Bar, Figure, Marks, Panel, Series, Unit};
use super::{SIGN_AND_VERIFY, colour};
use crate::lab::estimate::summary::overview_table;
use crate::lab::measure::bench::distinct;
use crate::lab::units::{self, percent, ratio, seconds};
use crate::lab::{Case, Measurement, Operation, Profile, Results};
use crate::params::MAX_DEPTH;
use crate::sizes::Model;
use crate::{Error, Kind, Params, ProofSystem};

fn bytes(count: f64) -> String {
    units::bytes(count.round() as u64)
}

/// The expected size of a signature at each depth that has one.
fn signature_sizes(params: &Params, proof: ProofSystem) -> Vec<(u32, f64)> {
    let size = |depth| Model::new(params, depth)?.expected(Kind::Signature, proof);
    (1..=MAX_DEPTH).filter_map(|depth| Some((depth, size(depth).ok()? as f64))).collect()
}

/// The rows with the back end and the threads of `case`.
fn beside<'a>(
    results: &'a Results,
    case: &'a Case,
) -> impl Iterator<Item = &'a Measurement> + Clone {
    results.rows.iter().filter(|row| (row.backend, row.threads) == (case.backend, case.threads))
}

fn machine_of(case: &Case) -> String {
    format!("{}, {}", case.backend, units::threads(case.threads))
}

/// A line of median times for each distinct `label` of the `rows`.
fn time_series<'a>(
    rows: impl Iterator<Item = &'a Measurement>,
    label: impl Fn(&Measurement) -> String,
) -> Vec<Series> {
    let labelled: Vec<_> = rows.map(|row| (label(row), (row.depth, row.median_seconds))).collect();
    let labels: Vec<_> = labelled.iter().map(|(label, _)| label).collect();
    let series = |(colour, label): (usize, &String)| {
        let mut points: Vec<_> =
            labelled.iter().filter(|each| each.0 == *label).map(|each| each.1).collect();
        points.sort_by_key(|point| point.0);
        Series { label: label.clone(), colour, points }
    };
    distinct(&labels).into_iter().enumerate().map(series).collect()
}

/// Both proof systems on the same axes.
pub(super) fn headline(page: &mut Document, results: &Results, case: &Case) {
    let name = case.params.name();
    let size = |&proof| Series {
        label: format!("{proof} proof"),
        colour: colour(proof),
        points: signature_sizes(&case.params, proof),
    };
    let mut times =
        time_series(beside(results, case), |row| format!("{} {}", row.proof, row.operation));
    // Verifying takes a lighter shade of the colour of signing.
    times.iter_mut().zip([0, 4, 1, 5]).for_each(|(series, colour)| series.colour = colour);
    let panels = vec![
        Panel {
            title: format!("Expected signature, {name}"),
            unit: bytes,
            marks: Marks::LogLines(ProofSystem::ALL.iter().map(size).collect()),
        },
        Panel {
            title: format!("Median time, {}", machine_of(case)),
            unit: seconds,
            marks: Marks::LogLines(times),
        },
    ];
    page.figure(Figure {
        name: "headline",
        about: "Signature size and time against depth, for both proof systems",
        panels,
    });
}

pub(super) fn sets(page: &mut Document, sets: &[Params], depth: u32) -> Result<(), Error> {
    page.heading("Parameter sets");
    page.text(format!(
        "Hardness is estimated, in classical core-SVP bits. Sizes are expected, at depth {depth}."
    ));
    page.table(overview_table(sets, depth)?);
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
        page.text("Stern against the compact proof, by median time and expected size:");
        page.table(ratios);
    }
}

pub(super) fn depths(page: &mut Document, sets: &[Params], results: &Results, case: &Case) {
    let mut panels = Vec::new();
    let signs = results.rows.iter().any(|row| SIGN_AND_VERIFY.contains(&row.operation));
    for &proof in ProofSystem::ALL {
        let size = |(colour, set): (usize, &Params)| {
            let (name, piece) = (set.name(), set.piece());
            let swept = sets.iter().any(|other| other.name() == name && other.piece() != piece);
            Series {
                label: units::set(name, swept.then_some(piece)),
                colour,
                points: signature_sizes(set, proof),
            }
        };
        let marks = Marks::Lines(sets.iter().enumerate().map(size).collect());
        panels.push(Panel {
            title: format!("Expected signature, {proof} proof"),
            unit: bytes,
            marks,
        });
    }
    for &proof in ProofSystem::ALL {
        let shown = |row: &&Measurement| {
            row.proof == proof && (!signs || SIGN_AND_VERIFY.contains(&row.operation))
        };
        let label = |row: &Measurement| format!("{}, {}", row.operation, results.set_of(row));
        let marks = Marks::Lines(time_series(beside(results, case).filter(shown), label));
        panels.push(Panel {
            title: format!("Median time, {proof} proof, {}", machine_of(case)),
            unit: seconds,
            marks,
        });
    }
    page.heading("Against depth");
    page.text(
        "Sizes are computed for every depth, and times are plotted at the depths that were run.",
    );
    page.figure(Figure { name: "depth", about: "Signature size and time against depth", panels });
}

pub(super) fn levels(page: &mut Document, results: &Results, case: &Case) {
    let mut rows: Vec<_> = beside(results, case).filter(|row| row.depth == case.depth).collect();
    rows.sort_by_key(|row| row.security);
    let mut panels = Vec::new();
    let mut add =
        |what: String, operation: Operation, unit: Unit, value: fn(&Measurement) -> f64| {
            for &proof in ProofSystem::ALL {
                let rows =
                    rows.iter().filter(|row| (row.proof, row.operation) == (proof, operation));
                let bar = |row: &&Measurement| Bar {
                    label: format!("{}, {} bits", results.set_of(row), row.security),
                    colour: colour(proof),
                    value: value(row),
                };
                panels.push(Panel {
                    title: format!("{what}, {proof} proof"),
                    unit,
                    marks: Marks::Bars(rows.map(bar).collect()),
                });
            }
        };
    for operation in distinct(&rows.iter().map(|row| row.operation).collect::<Vec<_>>()) {
        if operation.checker().is_some() {
            add(format!("Expected {}", operation.file()), operation, bytes, |row| {
                row.expected_bytes as f64
            });
        }
        add(format!("Time of {operation}"), operation, seconds, |row| row.median_seconds);
    }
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
    let case = |row: &Measurement| (results.set_of(row), row.depth, row.threads);
    let (set, depth, threads) = case(first);
    page.text(format!(
        "Median times on the scalar back end over those on the others. The plot is of {set} at depth {depth} with {}.",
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
    let panels = ProofSystem::ALL.iter().map(panel).collect();
    page.figure(Figure {
        name: "backends",
        about: "Speed-up of each back end over the scalar one",
        panels,
    });
    page.table(results.speed_up_table());
}

pub(super) fn components(
    page: &mut Document,
    case: &Case,
    profiles: &[Profile],
) -> Result<(), Error> {
    let (model, mut panels) = (Model::new(&case.params, case.depth)?, Vec::new());
    let proofs = distinct(&profiles.iter().map(|profile| profile.proof).collect::<Vec<_>>());
    for proof in proofs {
        let parts = model.proof(Kind::Signature, proof)?.parts.into_iter();
        let bars = parts.map(|part| Bar {
            label: part.name.into(),
            colour: colour(proof),
            value: part.bytes,
        });
        panels.push(Panel {
            title: format!("Bytes of a signature, {proof} proof"),
            unit: bytes,
            marks: Marks::Bars(bars.collect()),
        });
    }
    for operation in SIGN_AND_VERIFY {
        for Profile { proof, phases, samples, .. } in
            profiles.iter().filter(|profile| profile.operation == operation)
        {
            let bars = phases.iter().map(|phase| Bar {
                label: phase.name.into(),
                colour: colour(*proof),
                value: phase.share,
            });
            let title = format!("Time of {operation}, {proof} proof ({samples} samples)");
            panels.push(Panel { title, unit: percent, marks: Marks::Bars(bars.collect()) });
        }
    }
    page.heading("Bytes and time by component");
    page.text(format!(
        "For {} at depth {}, on {}. Bytes are expected, and time is the sampled processor time of all threads.",
        case.params.name(),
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
