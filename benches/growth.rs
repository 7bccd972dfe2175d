//! How the time and the memory of each stage grow with a sparse model, from `minlp!` and from a .nl file.
//!
//! Run with `cargo bench --bench growth`.

use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use minlp::{Problem, minlp};
use minlp_core::base::budget::Budget;
use minlp_core::numerics::nlp::{LocalOptions, LocalSolver};
use minlp_core::presolve::fully_reduced;
use minlp_core::proof::tree::{Effort, Tree};

const PERIODS: [usize; 3] = [300, 3_000, 30_000];
/// A time is the least of this many.
const REPEATS: usize = 3;

minlp! {
    /// Has what sparse models usually have: a chain, logic, a long sum inside a function, a row with every
    /// period, and a variable in every period.
    model Plant {
        param periods: usize;
        let demand = |t: usize| 4.0 + 3.0 * (t as f64).sin();

        var on[t in 0..periods]: bool;
        var output[t in 0..periods]: f64 in 0.0..=10.0, start 5.0;
        var stock[t in 0..=periods]: f64 in 0.0..=20.0, start 5.0;
        var peak: f64 in 0.0..=10.0;

        minimize sum(3 * on[t] + exp(0.2 * output[t]) + 0.1 * stock[t]^2 for t in 0..periods)
            + sqrt(1 + sum(output[t] * stock[t] for t in 0..periods))
            + periods * peak;

        subject to {
            balance[t in 0..periods]: stock[t + 1] == stock[t] - 0.01 * stock[t]^2 + output[t] - demand(t);
            runs[t in 0..periods]: if on[t] { output[t] >= 2 } else { output[t] == 0 };
            ramp[t in 1..periods]: abs(output[t] - output[t - 1]) <= 6;
            below[t in 0..periods]: output[t] <= peak;
            crew: sum(on[t] for t in 0..periods) <= 0.9 * periods;
        }
    }
}

struct Cost {
    stage: String,
    milliseconds: f64,
    /// The most that the stage holds at once.
    megabytes: f64,
}

fn measure<T>(stage: String, mut task: impl FnMut() -> T) -> Cost {
    let megabytes = allocation_counter::measure(|| drop(task())).bytes_max as f64 / 1e6;
    let mut milliseconds = f64::INFINITY;
    for _ in 0..REPEATS {
        let start = Instant::now();
        let _kept = task();
        milliseconds = milliseconds.min(1e3 * start.elapsed().as_secs_f64());
    }
    Cost { stage, milliseconds, megabytes }
}

fn solving_costs(source: &str, problem: &Problem) -> [Cost; 4] {
    let reduced = fully_reduced(problem).expect("the plant is feasible");
    let ((lower, upper), start) = (reduced.variable_bounds(), reduced.start_point());
    let new_solver = || LocalSolver::new(&reduced, &mut Budget::unlimited());
    let iterate = |solver: &mut LocalSolver, max_iterations| {
        let options = LocalOptions { max_iterations, ..LocalOptions::default() };
        solver.solve(
            lower.as_slice(),
            upper.as_slice(),
            start.as_slice(),
            &options,
            &mut Budget::unlimited(),
        );
        assert_eq!(solver.iterations(), max_iterations);
    };
    let mut solver = new_solver();
    iterate(&mut solver, 1);
    [
        measure(format!("{source}: presolve"), || fully_reduced(problem)),
        measure(format!("{source}: analysis and first iteration"), || iterate(&mut new_solver(), 1)),
        measure(format!("{source}: five iterations"), || iterate(&mut solver, 5)),
        measure(format!("{source}: setting up the tree"), || {
            Tree::new(Arc::clone(&reduced), Effort::Proof, 0, &mut Budget::unlimited())
        }),
    ]
}

fn costs(periods: usize) -> Result<Vec<Cost>, Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("plant.nl");
    let problem = Plant { periods }.compile()?;
    problem.write_nl(&path)?;
    let mut costs = vec![measure("Macro: building".into(), || Plant { periods }.compile())];
    costs.extend(solving_costs("Macro", &problem));
    costs.push(measure(".nl: writing".into(), || problem.write_nl(&path)));
    costs.push(measure(".nl: reading".into(), || Problem::read_nl(&path)));
    costs.extend(solving_costs(".nl", &Problem::read_nl(&path)?));
    Ok(costs)
}

/// The figure at each size, with its ratio to the one before.
fn series([small, medium, large]: [f64; 3]) -> String {
    if large == 0.0 {
        return "none".into();
    }
    format!("{small:.1}, {medium:.0} (x{:.1}), {large:.0} (x{:.1})", medium / small, large / medium)
}

fn main() -> Result<(), Box<dyn Error>> {
    let [small, medium, large] = PERIODS.map(costs);
    let sizes = [small?, medium?, large?];
    println!("At {PERIODS:?} periods:\n\n| Stage | Time (ms) | Peak memory (MB) |\n|---|---|---|");
    for (index, cost) in sizes[0].iter().enumerate() {
        let time = series(sizes.each_ref().map(|costs| costs[index].milliseconds));
        let memory = series(sizes.each_ref().map(|costs| costs[index].megabytes));
        println!("| {} | {time} | {memory} |", cost.stage);
    }
    Ok(())
}
