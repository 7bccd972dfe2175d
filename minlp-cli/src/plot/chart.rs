//! Lines on a pair of axes.

use std::io;
use std::ops::Range;

use minlp_core::model::display::Number;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

pub const FONT: &str = "sans-serif";
/// The most labels on an axis.
pub const TICKS: usize = 8;
/// Blue and vermilion, which are told apart with any colour vision.
const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
const GRID: RGBColor = RGBColor(229, 229, 229);
/// The legend stands beside the axes, where it hides no line.
const LEGEND_WIDTH: u32 = 120;
/// More marks than this merge into a thick line.
const MOST_MARKS: usize = 60;
/// Past this, the arithmetic of an axis overflows.
const LARGEST: f64 = 1e100;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
type Point = (f64, f64);

pub struct Line {
    name: &'static str,
    marks: Vec<Point>,
    path: Vec<Point>,
}

impl Line {
    pub fn through(name: &'static str, marks: Vec<Point>) -> Self {
        Self { name, path: marks.clone(), marks }
    }

    /// Each value holds until the next one, and the last until `end`.
    pub fn of_steps(name: &'static str, marks: Vec<Point>, end: f64) -> Self {
        let ends = marks.iter().skip(1).map(|mark| mark.0).chain([end]);
        let path = marks.iter().zip(ends).flat_map(|(&mark, end)| [mark, (end, mark.1)]).collect();
        Self { name, marks, path }
    }
}

pub struct Chart {
    x_title: &'static str,
    y_title: &'static str,
    lines: Vec<Line>,
}

impl Chart {
    pub fn new(x_title: &'static str, y_title: &'static str, lines: impl Into<Vec<Line>>) -> Self {
        Self { x_title, y_title, lines: lines.into() }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.lines.iter().flat_map(|line| &line.path).copied()
    }

    pub fn draw<X, Y>(&self, area: &Area, x: X, y: Y) -> Drawn
    where
        X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
        Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        if self.points().next().is_none() {
            return area.margin(150, 0, 0, 0).titled("No point and no bound was found", (FONT, 16)).map(drop);
        }
        let (left, legend) = area.split_horizontally(area.dim_in_pixel().0 - LEGEND_WIDTH);
        let mut axes = ChartBuilder::on(&left)
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(90)
            .build_cartesian_2d(x, y)?;
        (axes.configure_mesh().x_desc(self.x_title).y_desc(self.y_title).label_style((FONT, 15)))
            .x_labels(TICKS)
            .y_labels(TICKS)
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .bold_line_style(GRID)
            .max_light_lines(0)
            .draw()?;
        for (index, (line, colour)) in (0..).zip(self.lines.iter().zip(COLOURS)) {
            let stroke = colour.stroke_width(2);
            axes.draw_series([PathElement::new(line.path.clone(), stroke)])?;
            if line.marks.len() <= MOST_MARKS {
                axes.draw_series(line.marks.iter().map(|&mark| Circle::new(mark, 3, colour.filled())))?;
            }
            if !line.path.is_empty() {
                let y = 20 + 20 * index;
                legend.draw(&PathElement::new([(5, y), (25, y)], stroke))?;
                legend.draw(&Text::new(line.name, (30, y - 4), (FONT, 15)))?;
            }
        }
        Ok(())
    }
}

/// Short enough for the room beside an axis.
fn label(value: &f64) -> String {
    let plain = Number(*value).to_string();
    if value.abs() < 1e6 { plain } else { format!("{:e}", plain.parse().unwrap_or(*value)) }
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values = values.map(|value| value.clamp(-LARGEST, LARGEST));
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0))
}

/// Has room around the values, and is wide enough for its labels to differ.
pub fn padded_range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (least, most) = extremes(values);
    let room = (0.05 * (most - least)).max(1e-3 * most.abs()).max(1e-9);
    least - room..most + room
}

/// From a power of ten below the values, which are positive, to past them. It holds two such powers.
pub fn logarithmic_range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (least, most) = extremes(values);
    let start = 10f64.powf((0.8 * least).log10().floor());
    start..1.25 * most.max(10.0 * start)
}
