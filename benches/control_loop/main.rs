//! Three controllers in closed loops and two sweeps: each step solved from the last, beside the same step solved from
//! nothing, both to a proof.
//!
//! Times include building the problem. The count of work does not, but is the same on any machine. Run with
//! `cargo bench --bench control_loop`, and name models after `--` to run only those.

use std::time::Instant;

use minlp::{Model, Options, Solution, SolveError, Status};

mod depots;
mod frontier;
#[expect(dead_code)]
#[path = "../../examples/heat_pump.rs"]
mod heat_pump;
mod inverter;
mod microgrid;

const STEPS: usize = 200;
/// The default gap, within which two objectives are equal.
const GAP: f64 = 1e-4;

type Solved<M> = Result<Solution<M>, SolveError>;

/// What each step cost.
#[derive(Default)]
struct Costs {
    milliseconds: Vec<f64>,
    work: Vec<f64>,
}

impl Costs {
    fn of<M: Model>(&mut self, solve: impl FnOnce() -> Solved<M>) -> Solved<M> {
        let began = Instant::now();
        let solution = solve()?;
        self.milliseconds.push(1e3 * began.elapsed().as_secs_f64());
        self.work.push(solution.statistics().work as f64);
        assert_eq!(solution.status(), Status::Optimal, "at step {}", self.work.len());
        Ok(solution)
    }
}

fn percentile(numbers: &mut [f64], percent: usize) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[(numbers.len() * percent).div_ceil(100) - 1]
}

fn measure<M: Model>(
    name: &str,
    mut state: M,
    advance: fn(&M, &Solution<M>) -> M,
    solve: fn(&M) -> Solved<M>,
    solve_from: fn(&M, &Solution<M>, &Options) -> Solved<M>,
) -> Result<(), SolveError> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if !wanted.is_empty() && !wanted.iter().any(|own| own == name) {
        return Ok(());
    }
    let (mut cold, mut warm, mut last) = (Costs::default(), Costs::default(), solve(&state)?);
    for step in 1..=STEPS {
        state = advance(&state, &last);
        let fresh = cold.of(|| solve(&state))?.objective();
        last = warm.of(|| solve_from(&state, &last, &Options::default()))?;
        let again = last.objective();
        assert!(
            (again - fresh).abs() <= GAP * again.abs().max(fresh.abs()),
            "{again} is not {fresh} at step {step}"
        );
    }
    let [[cold_median, cold_slow], [warm_median, warm_slow]] = [&mut cold, &mut warm]
        .map(|costs| [50, 99].map(|percent| percentile(&mut costs.milliseconds, percent)));
    let (ratio, in_work) =
        (cold_median / warm_median, percentile(&mut cold.work, 50) / percentile(&mut warm.work, 50));
    println!(
        "| `{name}` | {cold_median:.1} | {warm_median:.1} | {ratio:.1} | {in_work:.1} | {cold_slow:.1} | {warm_slow:.1} |"
    );
    Ok(())
}

fn main() -> Result<(), SolveError> {
    use depots::Depots;
    use frontier::Frontier;
    use heat_pump::HeatPump;
    use inverter::Inverter;
    use microgrid::Microgrid;

    println!(
        "| Model | Cold median, ms | Warm median, ms | Ratio | Ratio in work | Cold 99%, ms | Warm 99%, ms |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    measure("heat_pump", heat_pump::model(), heat_pump::advance, HeatPump::solve, HeatPump::solve_from)?;
    measure("inverter", Inverter::default(), inverter::advance, Inverter::solve, Inverter::solve_from)?;
    measure("microgrid", Microgrid::default(), microgrid::advance, Microgrid::solve, Microgrid::solve_from)?;
    measure("frontier", frontier::model(), frontier::advance, Frontier::solve, Frontier::solve_from)?;
    measure("depots", depots::model(), depots::advance, Depots::solve, Depots::solve_from)
}
