//! A picture of a run, as SVG: the best objective and the bound against time, or the penalty loop's rounds.

mod chart;

use minlp_core::model::display::printable;
use minlp_core::penalty::Round;
use minlp_core::solve::{Progress, SolveError};
use plotters::prelude::{IntoDrawingArea, IntoLogRange, SVGBackend, WHITE};

use crate::conclusion::Solved;
use chart::{Area, Chart, Drawn, Line, logarithmic_range, padded_range};

const WIDTH: u32 = 720;
const CHART_HEIGHT: u32 = 400;
const PANEL_HEIGHT: u32 = 240;
/// A first point or bound can be far off. Values this many times the last ones' size away from them are left
/// out, as they would flatten the rest.
const FARTHEST: f64 = 5.0;
/// A logarithmic axis has no zero, so a smaller value is drawn here.
const SMALLEST: f64 = 1e-12;

/// Each change of the best objective and of the bound, with its time in seconds.
#[derive(Default)]
pub struct History {
    objectives: Vec<(f64, f64)>,
    bounds: Vec<(f64, f64)>,
    end: f64,
}

impl History {
    pub fn record(&mut self, progress: &Progress) {
        self.extend_to(progress.elapsed().as_secs_f64(), progress.objective(), progress.bound());
    }

    /// The result may be newer than the last report of progress.
    pub fn close(&mut self, solved: &Solved) {
        if let Ok(outcome) = solved {
            self.extend_to(outcome.elapsed().as_secs_f64(), Some(outcome.objective()), outcome.bound());
        }
    }

    fn extend_to(&mut self, seconds: f64, objective: Option<f64>, bound: Option<f64>) {
        self.end = seconds.max(self.end).max(SMALLEST);
        for (changes, value) in [(&mut self.objectives, objective), (&mut self.bounds, bound)] {
            let is_news =
                |value: &f64| value.is_finite() && changes.last().is_none_or(|last| last.1 != *value);
            changes.extend(value.filter(is_news).map(|value| (self.end, value)));
        }
    }
}

pub fn svg(title: &str, history: &History, solved: &Solved) -> Result<String, String> {
    let rounds = match solved {
        Ok(outcome) => outcome.rounds(),
        Err(SolveError::NoSolution { rounds, .. }) => rounds,
        Err(_) => &[],
    };
    let mut svg = String::new();
    let height = if rounds.is_empty() { CHART_HEIGHT } else { 3 * PANEL_HEIGHT };
    let draw = |page: Area| {
        page.fill(&WHITE)?;
        let area = page.margin(10, 0, 0, 0).titled(&printable(title), (chart::FONT, 20))?;
        if rounds.is_empty() { draw_history(&area, history) } else { draw_rounds(&area, rounds) }?;
        page.present()
    };
    draw(SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area())
        .map_err(|error| format!("cannot draw the plot: {error}"))?;
    Ok(svg)
}

fn draw_history(area: &Area, history: &History) -> Drawn {
    let History { objectives, bounds, end } = history;
    let last = || objectives.last().into_iter().chain(bounds.last()).map(|change| change.1);
    let size = last().map(f64::abs).fold(1.0, f64::max);
    let line = |name, changes: &[(f64, f64)]| {
        let is_near = |change: &(f64, f64)| last().any(|value| (change.1 - value).abs() <= FARTHEST * size);
        Line::of_steps(name, changes.iter().copied().filter(is_near).collect(), *end)
    };
    let chart = Chart::new("Seconds", "Objective", [line("best found", objectives), line("bound", bounds)]);
    let seconds = logarithmic_range(chart.points().map(|point| point.0));
    chart.draw(area, seconds.log_scale(), padded_range(chart.points().map(|point| point.1)))
}

fn draw_rounds(area: &Area, rounds: &[Round]) -> Drawn {
    let line = |name, value: &dyn Fn(&Round) -> f64| {
        let points = rounds.iter().zip(1..).map(|(round, number)| (f64::from(number), value(round)));
        Line::through(name, points.filter(|point| point.1.is_finite()).collect())
    };
    // Whole ticks need an axis of several rounds.
    let numbers = 0.0..rounds.len().max(chart::TICKS) as f64 + 1.0;
    let panels = area.split_evenly((3, 1));
    let merit = Chart::new(
        "",
        "Penalised objective",
        [line("H", &|round| round.h), line("bound", &|round| round.bound.unwrap_or(f64::NAN))],
    );
    merit.draw(&panels[0], numbers.clone(), padded_range(merit.points().map(|point| point.1)))?;

    let weights = [line("r", &|round| round.r.max(SMALLEST)), line("mu", &|round| round.mu.max(SMALLEST))];
    let distances = [
        line("fractionality", &|round| round.fractionality.max(SMALLEST)),
        line("violation", &|round| round.violation.max(SMALLEST)),
    ];
    let charts =
        [Chart::new("", "Weight", weights), Chart::new("Round", "Distance from a solution", distances)];
    charts.iter().zip(&panels[1..]).try_for_each(|(chart, panel)| {
        chart.draw(panel, numbers.clone(), logarithmic_range(chart.points().map(|point| point.1)).log_scale())
    })
}
