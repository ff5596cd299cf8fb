//! How a plot tells its lines apart: a colour and a marker for each set, and a dash for each proof.

use std::f64::consts::TAU;

use plotters::style::{Color, HSLColor, RGBColor};

use crate::ProofSystem;
use crate::lab::labels::Labelled;
use crate::lab::units;

/// Okabe and Ito's colours, which most colour-blind readers can tell apart, with a darker yellow.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 51),
];

/// The share of the colour wheel between further colours, by which no hue comes round again.
const GOLDEN_TURN: f64 = 0.381_966;

/// Markers as regular polygons: the number of corners, and the share of a turn from the top to the first.
const MARKERS: [(u32, f64); 5] = [(12, 0.0), (4, 0.125), (3, 0.0), (4, 0.0), (3, 0.5)];

/// A point in pixels.
pub(super) type Pixel = (i32, i32);

/// A set as every plot of a report shows it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::lab::present) struct Pen {
    /// The set's place among all those of the report.
    pub(in crate::lab::present) number: usize,
    pub(in crate::lab::present) label: String,
}

impl Pen {
    /// The pen of the set with this `label` and `piece` length among all `sets` of a report.
    pub(in crate::lab::present) fn of(sets: &[Labelled], label: &str, piece: usize) -> Self {
        let is_other = |set: &&Labelled| (&set.label[..], set.params.piece()) != (label, piece);
        let swept = sets.iter().filter(is_other).any(|set| set.label == label);
        let number = sets.iter().take_while(is_other).count();
        Self { number, label: units::set(label, swept.then_some(piece)) }
    }

    pub(super) fn colour(&self) -> RGBColor {
        COLOURS.get(self.number).copied().unwrap_or_else(|| {
            let further = self.number - COLOURS.len();
            let hue = (0.75 + GOLDEN_TURN * further as f64).fract();
            let (red, green, blue) = HSLColor(hue, 0.6, [0.42, 0.28, 0.62][further % 3]).rgb();
            RGBColor(red, green, blue)
        })
    }

    /// The corners of the set's marker around a point.
    pub(super) fn marker(&self, (x, y): Pixel) -> Vec<Pixel> {
        // Each round starts one further on, or the three blues would all have circles.
        let round = self.number / MARKERS.len();
        let (corners, first) = MARKERS[(self.number + round) % MARKERS.len()];
        let radius = if corners > 4 { 4.0 } else { 5.5 };
        let corner = |number| {
            let (sine, cosine) = (TAU * (first + f64::from(number) / f64::from(corners))).sin_cos();
            (x + (radius * sine).round() as i32, y - (radius * cosine).round() as i32)
        };
        (0..corners).map(corner).collect()
    }
}

/// An SVG line with the dash of a `proof`. Plotters would cut it into one element for each dash.
pub(super) fn line(points: &[Pixel], colour: RGBColor, proof: Option<ProofSystem>) -> String {
    let dash = match proof {
        Some(ProofSystem::Stern) => "none",
        Some(ProofSystem::Compact) => "8 4",
        Some(ProofSystem::Slim) => "2 3",
        None => "10 3 2 3",
    };
    let RGBColor(red, green, blue) = colour;
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x},{y}")).collect();
    format!(
        "<polyline fill=\"none\" stroke=\"#{red:02X}{green:02X}{blue:02X}\" stroke-width=\"2\" \
         stroke-dasharray=\"{dash}\" points=\"{}\"/>\n",
        points.join(" ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::labels::distinct;

    #[test]
    fn no_two_of_many_sets_share_a_colour() {
        let colour = |number| Pen { number, label: String::new() }.colour();
        assert_eq!(distinct(&(0..100).map(colour).collect::<Vec<_>>()).len(), 100);
    }
}
