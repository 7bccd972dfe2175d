//! How long each application example takes to return after another thread cancels it.
//!
//! The cancels are spread over the time of a whole solve. Run with `cargo bench --bench cancel`.

use std::time::{Duration, Instant};

use minlp::{CancelToken, Options, Problem, SolveError, StopReason};

#[expect(dead_code)]
#[path = "../examples/floor_plan.rs"]
mod floor_plan;
#[expect(dead_code)]
#[path = "../examples/heat_pump.rs"]
mod heat_pump;
#[expect(dead_code)]
#[path = "../examples/suspension.rs"]
mod suspension;
#[expect(dead_code)]
#[path = "../examples/unit_commitment.rs"]
mod unit_commitment;

const CANCELS: u32 = 40;

/// The time from the cancel to the return; `None` if the solve ended first.
fn delay(problem: &Problem, after: Duration) -> Option<Duration> {
    let token = CancelToken::new();
    let options = Options::default().cancel_token(&token);
    std::thread::scope(|scope| {
        let canceller = scope.spawn(|| {
            std::thread::sleep(after);
            let cancelled = Instant::now();
            token.cancel();
            cancelled
        });
        let reason = match problem.solve_with(&options) {
            Ok(outcome) => outcome.stop_reason(),
            Err(SolveError::NoSolution { stop_reason, .. }) => stop_reason,
            Err(error) => panic!("{error}"),
        };
        let returned = Instant::now();
        let cancelled = canceller.join().ok()?;
        (reason == StopReason::Cancelled).then(|| returned - cancelled)
    })
}

fn main() -> Result<(), SolveError> {
    println!("| Example | Whole solve (ms) | Runs cancelled | Longest delay (ms) |\n|---|---|---|---|");
    for (name, problem) in [
        ("heat_pump", heat_pump::model().compile()?),
        ("unit_commitment", unit_commitment::model().compile()?),
        ("floor_plan", floor_plan::model().compile()?),
        ("suspension", suspension::model().compile()?),
    ] {
        let whole = problem.solve()?.elapsed();
        let delays: Vec<Duration> =
            (0..CANCELS).filter_map(|step| delay(&problem, whole * step / CANCELS)).collect();
        let longest = delays.iter().max().map_or(f64::NAN, Duration::as_secs_f64);
        println!("| {name} | {:.1} | {} | {:.3} |", 1e3 * whole.as_secs_f64(), delays.len(), 1e3 * longest);
    }
    Ok(())
}
