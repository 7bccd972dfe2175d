//! Unit commitment: which power stations run in each period of a day, and how hard.
//!
//! The data is `unit_commitment.json`, or the file named on the command line.

use std::error::Error;
use std::process::ExitCode;

use minlp::minlp;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unit {
    name: String,
    least_output: f64,
    start_cost: f64,
    running_cost: f64,
    least_periods_on: usize,
    initially_on: bool,
    /// The cost of fuel against output in MW, from no output up to the most.
    fuel: Vec<(f64, f64)>,
}

impl Unit {
    fn capacity(&self) -> f64 {
        self.fuel.last().map_or(0.0, |point| point.0)
    }
}

minlp! {
    /// The cheapest schedule that meets the demand with capacity in reserve.
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    pub model UnitCommitment {
        param units: Vec<Unit>;
        param demand: Vec<f64>;
        param reserve: f64;
        let (n, periods) = (units.len(), demand.len());

        var on[u in 0..n, t in 0..periods]: bool;
        var output[u in 0..n, t in 0..periods]: f64 in 0.0..=units[u].capacity();

        expr was_on[u in 0..n, t in 0..periods] = if t == 0 { units[u].initially_on } else { on[u, t - 1] };
        expr cost[u in 0..n, t in 0..periods] = piecewise(output[u, t], &units[u].fuel)
            + units[u].running_cost * on[u, t]
            + units[u].start_cost * max(on[u, t] - was_on[u, t], 0);

        minimize sum(cost[u, t] for u in 0..n, t in 0..periods);

        subject to {
            supply[t in 0..periods]: sum(output[u, t] for u in 0..n) == demand[t];
            spare[t in 0..periods]: sum(units[u].capacity() * on[u, t] for u in 0..n) >= (1 + reserve) * demand[t];
            runs[u in 0..n, t in 0..periods]:
                if on[u, t] { output[u, t] >= units[u].least_output } else { output[u, t] == 0 };
            stays_on[u in 0..n, t in 0..periods, later in t + 1..periods if later - t < units[u].least_periods_on]:
                on[u, later] >= on[u, t] - was_on[u, t];
        }
    }
}

pub fn parse(json: &str) -> serde_json::Result<UnitCommitment> {
    // Some editors begin a file with a byte-order mark.
    serde_json::from_str(json.trim_start_matches('\u{feff}'))
}

pub fn model() -> UnitCommitment {
    parse(include_str!("unit_commitment.json")).expect("the bundled data is valid")
}

fn read(path: &std::path::Path) -> Result<UnitCommitment, Box<dyn Error>> {
    Ok(parse(&std::fs::read_to_string(path)?)?)
}

fn run() -> Result<(), Box<dyn Error>> {
    let grid = match std::env::args_os().nth(1) {
        Some(path) => read(path.as_ref()).map_err(|error| format!("{}: {error}", path.display()))?,
        None => model(),
    };
    let plan = grid.solve()?;

    let print_line = |title: &str, cell: &dyn Fn(usize) -> Option<f64>| {
        let cells =
            (0..grid.demand.len()).map(|t| cell(t).map_or("     -".into(), |number| format!("{number:6.0}")));
        println!("{:16}{}", title.escape_debug().to_string(), cells.collect::<String>());
    };
    println!("{} schedule, at a cost of {:.0}\n", plan.status(), plan.objective());
    print_line("demand", &|t| Some(grid.demand[t]));
    for (u, unit) in grid.units.iter().enumerate() {
        print_line(&unit.name, &|t| plan.on[(u, t)].then(|| plan.output[(u, t)]));
    }
    print_line("marginal price", &|t| plan.multiplier(&format!("supply[{t}]")));
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
