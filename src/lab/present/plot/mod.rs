//! Figures as SVG: a caption and a legend, over panels of lines or of bars.

mod pen;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) use pen::Pen;

use crate::lab::labels::distinct;
use crate::lab::measure::results::quartiles;
use crate::lab::table::xml_safe;
use crate::lab::units;
use crate::{Error, ProofSystem};

const INK: RGBColor = RGBColor(31, 35, 40);
const GRID: RGBColor = RGBColor(226, 230, 234);

// Lengths are in pixels.
const WIDTH: i32 = 980;
const MARGIN: i32 = 12;
const TITLE: i32 = 34;
const LINE: i32 = 20;
const CHART: i32 = 260;
const TEXT_SIZE: i32 = 15;
const LETTER: i32 = 7;
/// The room for the sample of a line or a marker in the legend.
const SAMPLE: i32 = 40;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// How a quantity is written.
pub(super) type Unit = fn(f64) -> String;

pub(super) fn bytes(count: f64) -> String {
    units::bytes(count.round() as u64)
}

pub(super) struct Figure {
    /// The name of its file, without the extension.
    pub(super) name: &'static str,
    /// What it shows, for those who cannot see it.
    pub(super) about: &'static str,
    /// The conditions that hold in all its panels.
    pub(super) caption: String,
    /// They stand two abreast. Of an odd number, the first has a row to itself.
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
    pub(super) pen: Pen,
    /// `None` for an operation that has no proof.
    pub(super) proof: Option<ProofSystem>,
    pub(super) points: Vec<(f64, f64)>,
}

pub(super) struct Bar {
    pub(super) label: String,
    pub(super) pen: Pen,
    pub(super) value: f64,
}

impl Figure {
    pub(super) fn to_svg(&self) -> Result<String, Error> {
        let (mut svg, mut strokes) = (String::new(), String::new());
        self.draw(&mut svg, &mut strokes)
            .map_err(|cause| Error::Lab(format!("cannot draw a plot: {cause}")))?;
        Ok(svg.replace("</svg>", &(strokes + "</svg>")))
    }

    /// Draws the lines into `strokes`, and all else into `svg`.
    fn draw(&self, svg: &mut String, strokes: &mut String) -> Drawn {
        let (wide, pairs) = self.panels.split_at(self.panels.len() % 2);
        let rows = || wide.chunks(1).chain(pairs.chunks(2));
        let height = |row: &[Panel]| row.iter().map(Panel::height).max().unwrap_or(0);
        let legend = Legend::of(&self.panels);
        let mut top = TITLE + legend.height();
        let size = (WIDTH as u32, (top + rows().map(height).sum::<i32>()) as u32);
        let canvas = SVGBackend::with_string(svg, size).into_drawing_area();
        canvas.fill(&WHITE)?;
        write(&canvas, &self.caption, HPos::Left, (MARGIN, TITLE / 2))?;
        legend.draw(&canvas, strokes)?;
        for row in rows() {
            let size = (WIDTH / row.len() as i32, height(row));
            for (panel, left) in row.iter().zip([0, WIDTH / 2]) {
                panel.draw(&canvas.clone().shrink((left, top), size), strokes)?;
            }
            top += size.1;
        }
        canvas.present()
    }
}

/// The sets of a figure under their whole labels, and then a row of the proofs that have lines.
struct Legend<'a> {
    pens: Vec<&'a Pen>,
    proofs: Vec<Option<ProofSystem>>,
    /// How many sets fit in a row.
    columns: usize,
    column_width: i32,
}

impl<'a> Legend<'a> {
    fn of(panels: &'a [Panel]) -> Self {
        let (mut pens, mut proofs) = (Vec::new(), Vec::new());
        for panel in panels {
            match &panel.marks {
                Marks::Lines(_, all) | Marks::LogLines(all) => {
                    let drawn = all.iter().filter(|series| !series.points.is_empty());
                    pens.extend(drawn.clone().map(|series| &series.pen));
                    proofs.extend(drawn.map(|series| series.proof));
                }
                Marks::Bars(all) => pens.extend(all.iter().map(|bar| &bar.pen)),
            }
        }
        pens.sort();
        pens.dedup();
        let longest =
            pens.iter().map(|pen| width(&pen.label)).fold(width("compact proof"), i32::max);
        let column_width = SAMPLE + longest + 2 * MARGIN;
        let columns = (WIDTH / column_width).max(1) as usize;
        Self { pens, proofs: distinct(&proofs), columns, column_width }
    }

    fn height(&self) -> i32 {
        LINE * (self.pens.len().div_ceil(self.columns) + usize::from(!self.proofs.is_empty()))
            as i32
    }

    fn draw(&self, canvas: &Area, strokes: &mut String) -> Drawn {
        let mut y = TITLE + LINE / 2;
        for row in self.pens.chunks(self.columns) {
            for (x, pen) in (MARGIN..).step_by(self.column_width as usize).zip(row) {
                canvas.draw(&Polygon::new(pen.marker((x + SAMPLE - 15, y)), pen.colour()))?;
                write(canvas, &pen.label, HPos::Left, (x + SAMPLE, y))?;
            }
            y += LINE;
        }
        let step = self.column_width.min(WIDTH / self.proofs.len().max(1) as i32);
        for (x, &proof) in (MARGIN..).step_by(step as usize).zip(&self.proofs) {
            *strokes += &pen::line(&[(x, y), (x + SAMPLE - 8, y)], INK, proof);
            let name = proof.map_or("no", ProofSystem::name);
            write(canvas, &format!("{name} proof"), HPos::Left, (x + SAMPLE, y))?;
        }
        Ok(())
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
            Marks::Lines(..) | Marks::LogLines(_) => TITLE + CHART,
            Marks::Bars(bars) => TITLE + LINE * bars.len() as i32 + MARGIN,
        }
    }

    fn draw(&self, area: &Area, strokes: &mut String) -> Drawn {
        let bold = ("sans-serif", TEXT_SIZE + 2, FontStyle::Bold).into_font();
        area.draw_text(&xml_safe(&self.title), &style(bold, HPos::Left), (MARGIN, TITLE / 2))?;
        let (_, area) = area.split_vertically(TITLE);
        match &self.marks {
            Marks::Lines(axis, all) => lines(&area, *axis, all, self.unit, false, strokes),
            Marks::LogLines(all) => lines(&area, Axis::Depth, all, self.unit, true, strokes),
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

/// About the width of `text`, as no font is at hand to measure.
fn width(text: &str) -> i32 {
    let letter = |letter| match letter {
        'M' | 'W' | 'm' | 'w' | '%' | '@' | '\u{2e80}'.. => 12,
        'A'..='Z' | '#' | '&' | '+' | '<'..='>' | '^' | '~' => 9,
        '0'..='9' | '\u{80}'.. => 8,
        _ => LETTER,
    };
    text.chars().map(letter).sum()
}

/// `text`, with an ellipsis in its middle if it is wider than `most`.
fn shortened(text: &str, most: i32) -> String {
    let letters: Vec<char> = text.chars().collect();
    let cut = |kept: usize| {
        letters[..kept].iter().chain(&['…']).chain(&letters[letters.len() - kept..]).collect()
    };
    let mut ever_shorter = [text.into()].into_iter().chain((0..letters.len() / 2).rev().map(cut));
    ever_shorter.find(|text: &String| width(text) <= most).unwrap_or_default()
}

fn lines(
    area: &Area,
    axis: Axis,
    all: &[Series],
    unit: Unit,
    logarithmic: bool,
    strokes: &mut String,
) -> Drawn {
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
    let mut chart = ChartBuilder::on(area)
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
    let (left, top) = area.get_base_pixel();
    for Series { pen, proof, points } in all.iter().filter(|series| !series.points.is_empty()) {
        let pixel = |&(x, y): &(f64, f64)| {
            chart.backend_coord(&(x, if logarithmic { y.log10() } else { y }))
        };
        let pixels: Vec<_> = points.iter().map(pixel).collect();
        *strokes += &pen::line(&pixels, pen.colour(), *proof);
        // A marker at each of many points would hide the dash.
        for (x, y) in pixels.iter().rev().step_by(if pixels.len() > 12 { 8 } else { 1 }) {
            area.draw(&Polygon::new(pen.marker((x - left, y - top)), pen.colour()))?;
        }
    }
    Ok(())
}

fn bars(area: &Area, all: &[Bar], unit: Unit) -> Drawn {
    let across = area.dim_in_pixel().0 as i32;
    let labels: Vec<_> = all.iter().map(|bar| shortened(&bar.label, across * 11 / 20)).collect();
    let start = 2 * MARGIN + labels.iter().map(|label| width(label)).max().unwrap_or(0);
    let most = all.iter().map(|bar| bar.value).fold(f64::MIN_POSITIVE, f64::max);
    let room = f64::from(across - start - 10 * LETTER);
    for (number, (bar, label)) in (0..).zip(all.iter().zip(&labels)) {
        let (end, y) = (start + (bar.value / most * room).ceil() as i32, number * LINE + LINE / 2);
        write(area, label, HPos::Right, (start - LETTER, y))?;
        area.draw(&Rectangle::new([(start, y - 7), (end, y + 7)], bar.pen.colour().filled()))?;
        write(area, &unit(bar.value), HPos::Left, (end + LETTER, y))?;
    }
    Ok(())
}
