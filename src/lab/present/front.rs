//! The front of size against hardness, as a plot.

use super::plot::{Axis, Figure, Marks, Panel, Series, bytes, colour};
use crate::Error;
use crate::lab::Front;
use crate::lab::estimate::front::Point;

impl Front {
    /// The sizes of a signature and of an opening against the cheapest attack, as SVG.
    pub fn plot(&self) -> Result<String, Error> {
        let (proof, search) = (self.search.proof, self.search);
        let panel = |file: &str, size: fn(&Point) -> u64| {
            let points = self.points.iter().map(|point| (point.weakest_bits, size(point) as f64));
            let label = format!("level {}, depth {}", search.security, search.depth);
            let series = Series { label, colour: colour(proof), points: points.collect() };
            let title = format!("Expected {file}, {proof} proof");
            Panel { title, unit: bytes, marks: Marks::Lines(Axis::Hardness, vec![series]) }
        };
        let panels = vec![
            panel("signature", |point| point.signature_bytes),
            panel("opening", |point| point.opening_bytes),
        ];
        Figure { name: "front", about: "Size against hardness", panels }.to_svg()
    }
}
