//! The paper's four claims of efficiency, held against real files and timings.

use std::iter::repeat_n;
use std::time::Instant;

use serde::Serialize;

use super::document::Document;
use crate::accumulator::Accumulator;
use crate::lab::measure::parties::{self, Parties};
use crate::lab::measure::results::{median, quartiles};
use crate::lab::present::plot::{Unit, bytes};
use crate::lab::table::Table;
use crate::lab::units::seconds;
use crate::lab::{Case, Measurement, Operation, Progress, Results, ensure};
use crate::{Error, ProofSystem};

/// How often each tree is updated.
const UPDATES: u32 = 201;

/// A line must explain this much of the variance for growth to count as linear.
const GOOD_FIT: f64 = 0.95;

/// What a group of one depth downloads, and what changing a member costs its manager.
#[derive(Serialize)]
pub(super) struct Growth {
    depth: u32,
    epoch_bytes: u64,
    witness_bytes: u64,
    /// The leaves in the tree that was updated.
    members: u32,
    update_seconds: f64,
}

/// Measures groups like that of `case` at each of `depths`. Their trees are full, up to the size
/// of that group or to 2²⁰ members.
pub(super) fn measure(
    case: &Case,
    depths: &[u32],
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Vec<Growth>, Error> {
    let (pool, mut groups) = (case.pool()?, Vec::new());
    for (done, &depth) in depths.iter().enumerate() {
        progress(Progress {
            done,
            total: depths.len(),
            label: &format!("filling a tree of depth {depth}"),
        });
        groups.push(pool.install(|| {
            Group::new(&Case { depth, ..case.clone() }, 1 << depth.min(case.depth).min(20))
        })?);
    }
    pool.install(|| {
        (0..UPDATES).try_for_each(|turn| groups.iter_mut().try_for_each(|group| group.update(turn)))
    })?;
    Ok(groups.into_iter().map(Group::growth).collect())
}

struct Group {
    parties: Parties,
    members: u32,
    tree: Accumulator,
    times: Vec<f64>,
}

impl Group {
    fn new(case: &Case, members: u32) -> Result<Self, Error> {
        let parties = Parties::new(case)?;
        // What a leaf holds has no bearing on the time, so one key fills the tree.
        let leaves = repeat_n(parties.signer.public().leaf(), members as usize);
        let tree = Accumulator::from_leaves(parties.group().hasher().clone(), case.depth, leaves)?;
        Ok(Self { parties, members, tree, times: Vec::new() })
    }

    /// Times the replacing of one leaf, far from the last, and checks its path.
    fn update(&mut self, turn: u32) -> Result<(), Error> {
        let (group, index) = (self.parties.group(), turn.wrapping_mul(0x9e37_79b9) % self.members);
        let leaf = parties::leaves(group, 1)?;
        let start = Instant::now();
        self.tree.update(index, &leaf)?;
        self.times.push(start.elapsed().as_secs_f64());
        ensure(
            group.hasher().verify(self.tree.root(), &leaf, &self.tree.witness(index)?),
            "the tree holds the new leaf",
        )
    }

    fn growth(self) -> Growth {
        Growth {
            depth: self.tree.depth(),
            epoch_bytes: self.parties.roster.epoch().to_bytes().len() as u64,
            witness_bytes: self.parties.witness.to_bytes().len() as u64,
            members: self.members,
            update_seconds: median(self.times),
        }
    }
}

/// Writes the section, given the `signatures` that were made at the depths of `growth`.
pub(super) fn judge(page: &mut Document, case: &Case, growth: &[Growth], signatures: &Results) {
    let series = |value: fn(&Growth) -> f64| {
        growth.iter().map(|each| (each.depth, value(each))).collect::<Vec<_>>()
    };
    let is_stern = |row: &&Measurement| {
        (row.proof, row.operation) == (ProofSystem::Stern, Operation::Sign)
            && row.params == case.label()
    };
    let stern: Vec<_> =
        signatures.rows.iter().filter(is_stern).map(|row| (row.depth, row.bytes as f64)).collect();
    let (epochs, witnesses) =
        (series(|each| each.epoch_bytes as f64), series(|each| each.witness_bytes as f64));
    let (members, updates) =
        (series(|each| each.members.into()), series(|each| each.update_seconds));
    let size: Unit = bytes;

    let mut claims = Table::new(3, &["claim", "finding", "verdict"]);
    for (claim, (finding, holds)) in [
        ("A signature is linear in the depth", linear(&stern, size)),
        ("A verifier's download is constant", constant(&epochs, size)),
        ("A signer's download is linear in the depth", linear(&witnesses, size)),
        ("An update is logarithmic in the group's size", linear(&updates, seconds)),
    ] {
        claims.row([
            claim,
            &finding,
            if holds { "borne out" } else { "not borne out by this run" },
        ]);
    }

    let titles: Vec<String> = growth.iter().map(|each| format!("ℓ = {}", each.depth)).collect();
    let header: Vec<&str> =
        ["measured"].into_iter().chain(titles.iter().map(String::as_str)).collect();
    let mut figures = Table::new(1, &header);
    for (name, points, unit) in [
        ("Stern signature, mean", stern, size),
        ("verifier's download: an epoch", epochs, size),
        ("signer's download: a witness", witnesses, size),
        ("update of one leaf, median", updates, seconds),
        ("members in that tree", members, |count| count.to_string()),
    ] {
        let cell = |each: &Growth| {
            points
                .iter()
                .find(|point| point.0 == each.depth)
                .map_or("-".into(), |point| unit(point.1))
        };
        figures.row([name.into()].into_iter().chain(growth.iter().map(cell)));
    }

    page.heading("The paper's claims");
    page.text(format!(
        "For {}. The depth ℓ is the logarithm of the group's size. Growth counts as linear if a rising \
         least-squares line has R² of {GOOD_FIT} or more. An update here is the tree's alone, without \
         the manager's one signature on the epoch.",
        case.label()
    ));
    page.table(claims);
    page.table(figures);
}

/// What is found of `points`, and whether that is a constant.
fn constant(points: &[(u32, f64)], unit: Unit) -> (String, bool) {
    match quartiles(points.iter().map(|point| point.1).collect()) {
        [least, .., most] if least == most => (format!("{} at every depth", unit(most)), true),
        [least, .., most] => (format!("from {} to {}", unit(least), unit(most)), false),
    }
}

/// What is found of `points`, and whether that is a rising line.
fn linear(points: &[(u32, f64)], unit: Unit) -> (String, bool) {
    if points.len() < 3 {
        return ("too few depths to tell".into(), false);
    }
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| of(x.into(), y)).sum::<f64>() / points.len() as f64
    };
    let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
    let covariance = mean(&|x, y| (x - x0) * (y - y0));
    let slope = covariance / mean(&|x, _| (x - x0).powi(2));
    if slope <= 0.0 {
        return ("no growth".into(), false);
    }
    let fit = slope * covariance / mean(&|_, y| (y - y0).powi(2));
    (format!("{} a level, R² = {fit:.3}", unit(slope)), fit >= GOOD_FIT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_fails_on_figures_that_grow_otherwise() {
        let of =
            |growth: fn(f64) -> f64| [5, 10, 15, 20, 32].map(|depth| (depth, growth(depth.into())));
        let plain: fn(f64) -> String = |value| format!("{value:.0}");
        assert_eq!(linear(&of(|x| 7.0 + 3.0 * x), plain), ("3 a level, R² = 1.000".into(), true));
        for other in [of(f64::exp2), of(|_| 4.0), of(|x| 40.0 - x)] {
            assert!(!linear(&other, plain).1);
        }
        assert!(constant(&of(|_| 4.0), plain).1);
        assert_eq!(constant(&of(|x| x), plain), ("from 5 to 32".into(), false));
    }
}
