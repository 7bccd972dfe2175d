//! The time to build and solve each published model, over 20 seeds. Run with `cargo bench --bench published`.

use std::time::Instant;

use minlp::{Options, Problem, SolveError, Status};

#[expect(dead_code)]
#[path = "../examples/batch_plant.rs"]
mod batch_plant;
#[expect(dead_code)]
#[path = "../examples/gear_train.rs"]
mod gear_train;
#[expect(dead_code)]
#[path = "../examples/nonconvex_equalities.rs"]
mod nonconvex_equalities;
#[expect(dead_code)]
#[path = "../examples/pressure_vessel.rs"]
mod pressure_vessel;
#[expect(dead_code)]
#[path = "../examples/process_synthesis.rs"]
mod process_synthesis;

const SEEDS: u64 = 20;

fn report(
    name: &str,
    options: &Options,
    compile: fn() -> Result<Problem, SolveError>,
) -> Result<(), SolveError> {
    let (mut times, mut proofs) = (Vec::new(), 0);
    for seed in 0..SEEDS {
        let start = Instant::now();
        let outcome = compile()?.solve_with(&options.clone().seed(seed))?;
        times.push(1e3 * start.elapsed().as_secs_f64());
        proofs += usize::from(outcome.status() == Status::Optimal);
    }
    times.sort_by(f64::total_cmp);
    let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
    println!("| {name} | {median:.2} | {slowest:.2} | {proofs} of {SEEDS} |");
    Ok(())
}

fn main() -> Result<(), SolveError> {
    let (default, exact) = (Options::default(), Options::default().absolute_gap(0.0));
    println!("| Model | Median, ms | Slowest, ms | Proved optimal |\n|---|---|---|---|");
    report("Pressure vessel", &default, || pressure_vessel::model().compile())?;
    report("Gear train", &default, || gear_train::model().compile())?;
    report("Gear train, absolute gap 0", &exact, || gear_train::model().compile())?;
    report("Process synthesis", &default, || process_synthesis::model().compile())?;
    report("Nonconvex equalities", &default, || nonconvex_equalities::model().compile())?;
    report("Batch plant", &default, || batch_plant::model().compile())
}
