//! An island's grid: each hour, plan two diesel generators and a battery against the forecast of load and sun.
//!
//! Variables are indexed by their position in the horizon, so `on[g, 0]` is another hour in each plan.

use std::f64::consts::TAU;

use minlp::{Solution, minlp};

const HORIZON: usize = 12;
/// In kWh and kW.
const CAPACITY: f64 = 300.0;
const MOST_FLOW: f64 = 80.0;
const EFFICIENCY: f64 = 0.93;

struct Generator {
    least: f64,
    most: f64,
    start_cost: f64,
    /// The cost of an hour's fuel, as a polynomial in the output.
    fuel: [f64; 3],
}

const GENERATORS: [Generator; 2] = [
    Generator { least: 45.0, most: 150.0, start_cost: 9.0, fuel: [11.0, 0.21, 0.0004] },
    Generator { least: 20.0, most: 70.0, start_cost: 4.0, fuel: [5.5, 0.24, 0.0009] },
];

minlp! {
    pub model Microgrid {
        param hour: usize = 0;
        param charge: f64 = 150.0;
        param running: [bool; 2] = [false; 2];

        var on[g in 0..2, k in 0..HORIZON]: bool;
        var output[g in 0..2, k in 0..HORIZON]: f64 in 0.0..=GENERATORS[g].most;
        var charging[k in 0..HORIZON]: f64 in 0.0..=MOST_FLOW;
        var draining[k in 0..HORIZON]: f64 in 0.0..=MOST_FLOW;
        var stored[k in 0..=HORIZON]: f64 in 0.1 * CAPACITY..=CAPACITY;

        expr was_on[g in 0..2, k in 0..HORIZON] = if k == 0 { running[g] } else { on[g, k - 1] };
        expr cost[g in 0..2, k in 0..HORIZON] = GENERATORS[g].fuel[0] * on[g, k]
            + GENERATORS[g].fuel[1] * output[g, k]
            + GENERATORS[g].fuel[2] * output[g, k]^2
            + GENERATORS[g].start_cost * max(on[g, k] - was_on[g, k], 0);

        minimize sum(cost[g, k] for g in 0..2, k in 0..HORIZON) + sum(0.02 * draining[k] for k in 0..HORIZON);

        subject to {
            meter: stored[0] == charge;
            reserve: stored[HORIZON] >= 0.4 * CAPACITY;
            for k in 0..HORIZON {
                supply: output[0, k] + output[1, k] + draining[k] - charging[k] >= net_load(hour + k);
                battery: stored[k + 1] == stored[k] + EFFICIENCY * charging[k] - draining[k] / EFFICIENCY;
                for g in 0..2 {
                    floor: output[g, k] >= GENERATORS[g].least * on[g, k];
                    ceiling: output[g, k] <= GENERATORS[g].most * on[g, k];
                }
            }
        }
    }
}

/// The forecast of the load less the sun, in kW. Some days are cloudier than others.
fn net_load(hour: usize) -> f64 {
    let phase = |peak: f64| (TAU * (hour as f64 - peak) / 24.0).cos();
    let clearness = 0.7 + 0.3 * (0.9 * (hour / 24) as f64).cos();
    105.0 + 45.0 * phase(18.0) - 130.0 * clearness * phase(12.0).max(0.0)
}

/// The real grid, an hour on. The battery takes up the error of the forecast.
pub fn advance(state: &Microgrid, plan: &Solution<Microgrid>) -> Microgrid {
    let error = 4.0 * (2.3 * state.hour as f64).sin();
    Microgrid {
        hour: state.hour + 1,
        charge: (plan.stored[1] - error).clamp(0.1 * CAPACITY, CAPACITY),
        running: [0, 1].map(|g| plan.on[(g, 0)]),
    }
}
