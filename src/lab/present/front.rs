//! The front of size against hardness, as a plot.

use super::plot::{Axis, Figure, Marks, Panel, Pen, Series, bytes};
use crate::Error;
use crate::lab::Front;
use crate::lab::estimate::front::Point;

impl Front {
    /// The sizes of a signature and of an opening against the cheapest attack, as SVG.
    pub fn plot(&self) -> Result<String, Error> {
        let (proof, search) = (self.search.proof, self.search);
        let panel = |file: &str, size: fn(&Point) -> u64| {
            let points = self.points.iter().map(|point| (point.weakest_bits, size(point) as f64));
            let pen = Pen { number: 0, label: format!("sets of level {}", search.security) };
            let series = Series { pen, proof: Some(proof), points: points.collect() };
            let title = format!("Expected {file}, {proof} proof, depth {}", search.depth);
            Panel { title, unit: bytes, marks: Marks::Lines(Axis::Hardness, vec![series]) }
        };
        let panels = vec![
            panel("signature", |point| point.signature_bytes),
            panel("opening", |point| point.opening_bytes),
        ];
        let caption = format!(
            "The smallest sets found for their hardness, with {} encryption",
            search.scheme
        );
        Figure { name: "front", about: "Size against hardness", caption, panels }.to_svg()
    }
}
