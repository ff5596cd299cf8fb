//! Figures as SVG: panels of lines or of bars, two abreast.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::lab::measure::results::quartiles;
use crate::lab::table::xml_safe;
use crate::lab::units;
use crate::{Error, ProofSystem};

/// Okabe and Ito's colours, which most colour-blind readers can tell apart: one for each proof
/// system, a lighter one for each, and two more.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(128, 207, 185),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
];
/// From a proof system's colour to its lighter one.
pub(super) const LIGHTER: usize = 3;
const INK: RGBColor = RGBColor(31, 35, 40);
const GRID: RGBColor = RGBColor(226, 230, 234);

// Lengths are in pixels.
const PANEL_WIDTH: i32 = 490;
const MARGIN: i32 = 12;
const TITLE: i32 = 34;
const LINE: i32 = 20;
const CHART: i32 = 260;
const TEXT_SIZE: i32 = 15;
/// About the width of a letter, as no font is at hand to measure.
const LETTER: i32 = 7;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// How a quantity is written.
pub(super) type Unit = fn(f64) -> String;

pub(super) fn bytes(count: f64) -> String {
    units::bytes(count.round() as u64)
}

/// The colour of a proof system in every plot.
pub(super) fn colour(proof: ProofSystem) -> usize {
    proof as usize - ProofSystem::Stern as usize
}

pub(super) struct Figure {
    /// The name of its file, without the extension.
    pub(super) name: &'static str,
    /// What it shows, for those who cannot see it.
    pub(super) about: &'static str,
    pub(super) panels: Vec<Panel>,
}

pub(super) struct Panel {
    pub(super) title: String,
    pub(super) unit: Unit,
    pub(super) marks: Marks,
}

pub(super) enum Marks {
    /// Positive values, on a scale from zero.
    Lines(Axis, Vec<Series>),
    /// Positive values against the depth, on a logarithmic scale.
    LogLines(Vec<Series>),
    Bars(Vec<Bar>),
}

/// What runs from left to right.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    Depth,
    Hardness,
}

pub(super) struct Series {
    pub(super) label: String,
    pub(super) colour: usize,
    pub(super) points: Vec<(f64, f64)>,
}

pub(super) struct Bar {
    pub(super) label: String,
    pub(super) colour: usize,
    pub(super) value: f64,
}

impl Figure {
    pub(super) fn to_svg(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|cause| Error::Lab(format!("cannot draw a plot: {cause}")))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Drawn {
        let height = |row: &[Panel]| row.iter().map(Panel::height).max().unwrap_or(0);
        let size = (2 * PANEL_WIDTH as u32, self.panels.chunks(2).map(height).sum::<i32>() as u32);
        let (canvas, mut top) = (SVGBackend::with_string(svg, size).into_drawing_area(), 0);
        canvas.fill(&WHITE)?;
        for row in self.panels.chunks(2) {
            for (panel, left) in row.iter().zip([0, PANEL_WIDTH]) {
                panel.draw(&canvas.clone().shrink((left, top), (PANEL_WIDTH, height(row))))?;
            }
            top += height(row);
        }
        canvas.present()
    }
}

impl Panel {
    pub(super) fn is_empty(&self) -> bool {
        match &self.marks {
            Marks::Lines(_, all) | Marks::LogLines(all) => {
                all.iter().all(|series| series.points.is_empty())
            }
            Marks::Bars(bars) => bars.is_empty(),
        }
    }

    fn height(&self) -> i32 {
        match &self.marks {
            Marks::Lines(_, all) | Marks::LogLines(all) => TITLE + legend_height(all) + CHART,
            Marks::Bars(bars) => TITLE + LINE * bars.len() as i32 + MARGIN,
        }
    }

    fn draw(&self, area: &Area) -> Drawn {
        let bold = ("sans-serif", TEXT_SIZE + 2, FontStyle::Bold).into_font();
        area.draw_text(&xml_safe(&self.title), &style(bold, HPos::Left), (MARGIN, TITLE / 2))?;
        let (_, area) = area.split_vertically(TITLE);
        match &self.marks {
            Marks::Lines(axis, all) => lines(&area, *axis, all, self.unit, false),
            Marks::LogLines(all) => lines(&area, Axis::Depth, all, self.unit, true),
            Marks::Bars(all) => bars(&area, all, self.unit),
        }
    }
}

fn style(font: FontDesc<'static>, side: HPos) -> TextStyle<'static> {
    font.color(&INK).pos(Pos::new(side, VPos::Center))
}

fn write(area: &Area, text: &str, side: HPos, at: (i32, i32)) -> Drawn {
    area.draw_text(&xml_safe(text), &style(("sans-serif", TEXT_SIZE).into_font(), side), at)
}

/// `text`, with an ellipsis in its middle if it has more than `most` letters.
fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<char> = text.chars().collect();
    if letters.len() <= most {
        return text.into();
    }
    let (start, end) = (&letters[..most / 2 - 1], &letters[letters.len() - most / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

fn paint(number: usize) -> RGBColor {
    COLOURS[number % COLOURS.len()]
}

fn legend_height(all: &[Series]) -> i32 {
    LINE * all.len().div_ceil(2) as i32
}

fn lines(area: &Area, axis: Axis, all: &[Series], unit: Unit, logarithmic: bool) -> Drawn {
    let (legend, area) = area.split_vertically(legend_height(all));
    for (number, series) in (0..).zip(all) {
        let (x, y) = (MARGIN + 5 + number % 2 * PANEL_WIDTH / 2, number / 2 * LINE + LINE / 2);
        legend.draw(&Circle::new((x, y), 5, paint(series.colour).filled()))?;
        write(&legend, &shortened(&series.label, 32), HPos::Left, (x + MARGIN, y))?;
    }

    let points = || all.iter().flat_map(|series| &series.points);
    let [left, .., right] = quartiles(points().map(|point| point.0).collect());
    let [least, .., most] = quartiles(points().map(|point| point.1).collect());
    let (across, caption) = match axis {
        Axis::Depth => (0.0..right + 1.0, "depth ℓ (room for 2^ℓ members)"),
        Axis::Hardness => (left - 4.0..right + 4.0, "cheapest attack, in core-SVP bits"),
    };
    let (range, ticks) = if logarithmic {
        let (low, high) = (least.log10().floor(), most.log10().floor() + 1.0);
        (low..high, (high - low) as usize + 2)
    } else {
        (0.0..1.1 * most, 6)
    };
    let mut chart = ChartBuilder::on(&area)
        .margin(MARGIN)
        .x_label_area_size(2 * LINE)
        .y_label_area_size(9 * LETTER)
        .build_cartesian_2d(across, range)?;
    let label = |&y: &f64| match (logarithmic, y.fract() == 0.0) {
        (false, _) => unit(y),
        (true, true) => unit(10f64.powf(y)),
        (true, false) => String::new(),
    };
    chart
        .configure_mesh()
        // Asked for no light lines at all, plotters never returns.
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style(("sans-serif", TEXT_SIZE).into_font().color(&INK))
        .x_desc(caption)
        .x_label_formatter(&|x| if x.fract() == 0.0 { x.to_string() } else { String::new() })
        .x_labels(8)
        .y_labels(ticks)
        .y_label_formatter(&label)
        .draw()?;
    for series in all {
        let points =
            series.points.iter().map(|&(x, y)| (x, if logarithmic { y.log10() } else { y }));
        let dot = if series.points.len() > 12 { 0 } else { 3 };
        let pen = paint(series.colour).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points, pen).point_size(dot))?;
    }
    Ok(())
}

fn bars(area: &Area, all: &[Bar], unit: Unit) -> Drawn {
    let labels: Vec<String> = all.iter().map(|bar| shortened(&bar.label, 38)).collect();
    let longest = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    let start = 2 * MARGIN + LETTER * longest as i32;
    let most = all.iter().map(|bar| bar.value).fold(f64::MIN_POSITIVE, f64::max);
    let room = f64::from(PANEL_WIDTH - start - 10 * LETTER);
    for (number, (bar, label)) in (0..).zip(all.iter().zip(&labels)) {
        let (end, y) = (start + (bar.value / most * room).ceil() as i32, number * LINE + LINE / 2);
        write(area, label, HPos::Right, (start - LETTER, y))?;
        area.draw(&Rectangle::new([(start, y - 7), (end, y + 7)], paint(bar.colour).filled()))?;
        write(area, &unit(bar.value), HPos::Left, (end + LETTER, y))?;
    }
    Ok(())
}
