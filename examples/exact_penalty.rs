//! The exact penalty method on one small model with each penalty, and a picture of its rounds.
//!
//! `cargo run --example exact_penalty -- rounds.svg`

use std::error::Error;

use minlp::{Method, Options, Part, Penalty, Round, Solution, minlp};
use plotters::coord::Shift;
use plotters::prelude::*;

minlp! {
    /// Whole shifts of eight hours, and overtime that gets dearer, to cover a day's work.
    pub model Shifts {
        var count: u32 in 0..=7;
        var overtime: f64 in 0.0..=8.0;

        minimize 60 * count + 9.5 * overtime^2;

        subject to { work: 8 * count + overtime >= 29.2; }
    }
}

type Drawn = Result<(), Box<dyn Error>>;
type Run = (Penalty, Solution<Shifts>);

/// The rounds with each of q1 to q11. Presolve is off, so that `H` is that of the model as written.
pub fn runs() -> Result<Vec<Run>, Box<dyn Error>> {
    let run = |number: u32| {
        let penalty: Penalty = format!("q{number}").parse()?;
        let options =
            Options::default().method(Method::ExactPenalty).penalty(penalty).disable(Part::Presolve);
        Ok((penalty, Shifts.solve_with(&options)?))
    };
    (1..=11).map(run).collect()
}

fn main() -> Drawn {
    let runs = runs()?;
    for (penalty, plan) in &runs {
        let Round { mu, r, .. } = *plan.rounds().last().ok_or("a run has a round")?;
        let (name, rounds) = (penalty.to_string(), plan.rounds().len());
        println!(
            "{name:<14} {:?} at {:.3}: {rounds} rounds, to mu = {mu} and r = {r:.1}",
            plan.status(),
            plan.objective()
        );
    }
    let Some(path) = std::env::args().nth(1) else { return Ok(()) };
    let page = SVGBackend::new(&path, (920, 400)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, right) = page.split_horizontally(460);
    draw(&left, "H at its minimiser (dots), and the bound (lines)", &runs, |round| (round.h, round.bound))?;
    draw(&right, "How far the minimiser's bits are from whole", &runs, |round| {
        (round.fractionality, Some(round.fractionality))
    })?;
    Ok(page.present()?)
}

/// Draws the dot and the line's height of each round against `r`.
fn draw(
    area: &DrawingArea<SVGBackend, Shift>,
    title: &str,
    runs: &[Run],
    heights: impl Fn(&Round) -> (f64, Option<f64>),
) -> Drawn {
    let span = |of: &dyn Fn(&Round) -> f64| {
        let values = runs.iter().flat_map(|run| run.1.rounds()).map(of);
        values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
    };
    let ((first, last), (low, high)) = (span(&|round| round.r), span(&|round| heights(round).0));
    let margin = 0.05 * (high - low);
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(36)
        .y_label_area_size(48)
        .build_cartesian_2d((first / 1.5..8.0 * last).log_scale(), low - margin..high + margin)?;
    chart.configure_mesh().x_desc("r").x_labels(6).y_labels(6).light_line_style(WHITE).draw()?;
    for (index, (_, plan)) in runs.iter().enumerate() {
        let (colour, rounds) =
            (HSLColor(index as f64 / 11.0, 0.75, 0.3 + 0.2 * (index % 2) as f64), plan.rounds().iter());
        let line = rounds.clone().filter_map(|round| Some((round.r, heights(round).1?)));
        chart
            .draw_series([PathElement::new(line.collect::<Vec<_>>(), colour)])?
            .label(format!("q{}", index + 1))
            .legend(move |place| Circle::new(place, 3, colour.filled()));
        chart
            .draw_series(rounds.map(|round| Circle::new((round.r, heights(round).0), 3, colour.filled())))?;
    }
    Ok(chart.configure_series_labels().position(SeriesLabelPosition::MiddleRight).draw()?)
}
