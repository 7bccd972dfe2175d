//! The heat pump's closed loop: each step solved from the last plan, beside the same step solved from nothing.
//!
//! It times the run to a proof, and the run to the optimal value with no proof asked for.
//! Times include building the problem. Run with `cargo bench --bench control_loop`.

use std::time::Instant;

use minlp::{Options, SolveError, Status};

#[expect(dead_code)]
#[path = "../examples/heat_pump.rs"]
mod heat_pump;

const STEPS: usize = 200;
/// The default gap, within which two objectives are equal.
const GAP: f64 = 1e-4;

fn timed<T>(milliseconds: &mut Vec<f64>, task: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = task();
    milliseconds.push(1e3 * began.elapsed().as_secs_f64());
    result
}

fn percentile(numbers: &mut [f64], percent: usize) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[(numbers.len() * percent).div_ceil(100) - 1]
}

/// The milliseconds of each step.
#[derive(Default)]
struct Times {
    cold: Vec<f64>,
    warm: Vec<f64>,
}

impl Times {
    fn print(&mut self, goal: &str) {
        for (name, percent) in [("median", 50), ("99th percentile", 99)] {
            let (cold, warm) = (percentile(&mut self.cold, percent), percentile(&mut self.warm, percent));
            println!("| {goal}, {name} | {cold:.2} | {warm:.2} | {:.1} |", cold / warm);
        }
    }
}

fn main() -> Result<(), SolveError> {
    let (mut to_proof, mut to_value, mut largest_difference) = (Times::default(), Times::default(), 0f64);
    let mut state = heat_pump::model();
    let mut last = state.solve()?;
    for _ in 0..STEPS {
        state = heat_pump::advance(&state, &last);
        let cold = timed(&mut to_proof.cold, || state.solve())?;
        let warm = timed(&mut to_proof.warm, || state.solve_from(&last, &Options::default()))?;
        assert_eq!([cold.status(), warm.status()], [Status::Optimal; 2], "at step {}", state.now);
        largest_difference = largest_difference.max((warm.objective() / cold.objective() - 1.0).abs());

        let until_as_good = Options::default().objective_target((1.0 + GAP) * cold.objective());
        timed(&mut to_value.cold, || state.solve_with(&until_as_good))?;
        timed(&mut to_value.warm, || state.solve_from(&last, &until_as_good))?;
        last = warm;
    }
    println!("{STEPS} steps, whose proved objectives differ by at most {largest_difference:.1e} relative");
    println!("| | Cold (ms) | Warm (ms) | Ratio |\n|---|---|---|---|");
    to_proof.print("To a proof");
    to_value.print("To the optimal value");
    Ok(())
}
