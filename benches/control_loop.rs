//! The heat pump's closed loop: each step solved from the last plan, beside the same step solved from nothing.
//!
//! Times include building the problem. Run with `cargo bench --bench control_loop`.

use std::time::Instant;

use minlp::{Options, SolveError, Status};

#[expect(dead_code)]
#[path = "../examples/heat_pump.rs"]
mod heat_pump;

const STEPS: usize = 200;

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

fn main() -> Result<(), SolveError> {
    let (mut cold_times, mut warm_times, mut largest_difference) = (Vec::new(), Vec::new(), 0f64);
    let mut state = heat_pump::model();
    let mut plan = state.solve()?;
    for _ in 0..STEPS {
        state = heat_pump::advance(&state, &plan);
        let cold = timed(&mut cold_times, || state.solve())?;
        plan = timed(&mut warm_times, || state.solve_from(&plan, &Options::default()))?;
        assert_eq!([cold.status(), plan.status()], [Status::Optimal; 2], "at step {}", state.now);
        largest_difference = largest_difference.max((plan.objective() / cold.objective() - 1.0).abs());
    }
    println!(
        "{STEPS} steps, all proved optimal; the objectives differ by at most {largest_difference:.1e} relative"
    );
    println!("| | Cold (ms) | Warm (ms) | Ratio |\n|---|---|---|---|");
    for (name, percent) in [("Median", 50), ("99th percentile", 99)] {
        let (cold, warm) = (percentile(&mut cold_times, percent), percentile(&mut warm_times, percent));
        println!("| {name} | {cold:.3} | {warm:.3} | {:.1} |", cold / warm);
    }
    Ok(())
}
