//! The `minlp` program: solves a model file for a person, for a script, or for Pyomo, JuMP and AMPL.

mod arguments;
mod conclusion;
mod destinations;
mod json;
mod log;
mod model_file;
mod options;
mod plot;
mod progress;
mod run;
mod sol;
mod solution_file;

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use minlp_core::model::display::printable;
use minlp_core::model::problem::sense_of;

use arguments::Arguments;
use conclusion::{Conclusion, statistics};
use options::Request;
use run::Run;
use sol::Wantsol;

const NO_SOLUTION: u8 = 1;
/// As for a fault that clap finds.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let started = Instant::now();
    solve_and_report(&Arguments::parse(), started).unwrap_or_else(|error| {
        warn(&format!("error: {error}"));
        ExitCode::from(BAD_INPUT)
    })
}

fn solve_and_report(arguments: &Arguments, started: Instant) -> Result<ExitCode, Box<dyn Error>> {
    let environment = std::env::var_os("minlp_options").unwrap_or_default();
    let request = Request::parse(&environment.to_string_lossy(), &arguments.options)?;
    let wantsol = request.wantsol.or(arguments.wants_sol.then(Wantsol::default));
    let writes_sol = arguments.wants_sol || wantsol.is_some_and(|wantsol| wantsol.writes_file);
    let run = Run::new(request, started);
    let (mut problem, layout) = model_file::read(&arguments.model, writes_sol)?;
    let sol_path = writes_sol.then(|| arguments.model.with_extension("sol"));
    destinations::check(arguments, sol_path.as_deref())?;
    let start =
        arguments.start.as_ref().map(|path| solution_file::read_start(path, &mut problem)).transpose()?;
    let sense = sense_of(&problem);
    let problem = Arc::new(problem);
    // Freeing a large model piece by piece would only delay the exit.
    std::mem::forget(Arc::clone(&problem));
    let (solved, history) = run.solve(problem, start.as_ref(), arguments)?;

    let mut files = Vec::new();
    if let (Some(path), Some(layout)) = (&sol_path, &layout) {
        let multipliers = solved.as_ref().map_or(Ok(None), |outcome| run.multipliers(outcome))?;
        files.push((path.as_path(), sol::text(&solved, layout, sense, multipliers)));
    } else if let Err(error) = &solved
        && Conclusion::of(&solved) == Conclusion::Failure
    {
        return Err(error.to_string().into());
    }
    match (&arguments.solution, &solved) {
        (Some(path), Ok(outcome)) => files.push((path, solution_file::text(outcome))),
        (Some(path), Err(_)) => warn(&format!("note: with no solution, {} is not written", path.display())),
        (None, _) => {}
    }
    // JSON says so by its key `split`.
    if !arguments.prints_json && statistics(&solved).is_some_and(|counts| counts.split.is_some()) {
        warn("note: the status and the bound are those of this part, and not of the whole model");
    }
    let report = match (arguments.prints_json, wantsol, &solved) {
        (true, ..) => json::text(&solved, sense, started.elapsed())?,
        (_, Some(wantsol), _) => wantsol.report(&solved),
        (_, None, Ok(outcome)) => format!("{outcome:#}"),
        (_, None, Err(error)) => error.to_string(),
    };
    // A .sol file is the answer, and holds the message too.
    let needs_report = arguments.prints_json || !writes_sol;
    destinations::deliver(&files, || {
        print(&report).or_else(|fault| if needs_report { Err(fault) } else { Ok(()) })
    })?;
    if let Some(path) = &arguments.plot {
        let title = arguments.model.file_stem().unwrap_or_default().to_string_lossy();
        destinations::save(path, &plot::svg(&title, &history, &solved)?)?;
    }
    Ok(if solved.is_ok() || writes_sol { ExitCode::SUCCESS } else { ExitCode::from(NO_SOLUTION) })
}

/// A reader that has had enough, as `head` does, is no fault.
fn print(text: &str) -> Result<(), String> {
    if text.is_empty() {
        return Ok(());
    }
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print: {error}")),
        _ => Ok(()),
    }
}

fn warn(message: &str) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "{}", printable(message));
}
