//! Hybrid model-predictive control: a heat pump that is off or runs above a least power keeps a house warm.
//!
//! Every half hour the controller plans six hours ahead, applies the first step, and measures again. Variables are
//! indexed by the time itself, so each plan starts from what the last one said about the same half hours.

use std::f64::consts::TAU;

use minlp::{Options, Solution, SolveError, minlp};

const STEPS_A_DAY: usize = 48;
const HORIZON: usize = 12;
/// Degrees gained in a step for each kW, and the share of the difference to the outside that is lost.
const GAIN: f64 = 0.25;
const LOSS: f64 = 0.03;

minlp! {
    /// The cheapest way to stay comfortable over the horizon.
    pub model HeatPump {
        param now: usize = 0;
        param measured: f64 = 19.0;
        param running: bool = false;
        let end = now + HORIZON;

        var on[t in now..=end]: bool;
        var temperature[t in now..=end]: f64 in 10.0..=30.0;
        var power[t in now + 1..=end]: f64 in 0.0..=6.0;

        expr energy = sum(price(t) * power[t] for t in now + 1..=end);
        expr discomfort = sum((temperature[t] - 21)^2 for t in now + 1..=end);
        expr starts = sum(max(on[t] - on[t - 1], 0) for t in now + 1..=end);

        minimize energy + 0.5 * discomfort + 0.3 * starts;

        subject to {
            sensor: temperature[now] == measured;
            switch: on[now] == running;
            house[t in now + 1..=end]:
                temperature[t] == (1 - LOSS) * temperature[t - 1] + LOSS * outside(t) + GAIN * power[t];
            pump[t in now + 1..=end]: if on[t] { power[t] >= 3 } else { power[t] == 0 };
        }
    }
}

/// The forecast, in degrees: coldest at three in the morning.
fn outside(step: usize) -> f64 {
    6.0 - 4.0 * (TAU * (step as f64 - 6.0) / STEPS_A_DAY as f64).cos()
}

/// What one kW costs for a step.
fn price(step: usize) -> f64 {
    match step % STEPS_A_DAY / 2 {
        0..6 => 0.06,
        17..21 => 0.22,
        _ => 0.12,
    }
}

pub fn model() -> HeatPump {
    HeatPump::default()
}

/// The real house, one step on. It has draughts that the controller does not know of.
pub fn advance(state: &HeatPump, plan: &Solution<HeatPump>) -> HeatPump {
    let now = state.now + 1;
    let draught = 0.05 * (1.7 * now as f64).sin();
    let measured = (1.0 - LOSS) * state.measured + LOSS * outside(now) + GAIN * plan.power[now] + draught;
    HeatPump { now, measured, running: plan.on[now] }
}

fn main() -> Result<(), SolveError> {
    let mut state = model();
    let mut plan = state.solve()?;
    println!(" time  outside  inside  power");
    for _ in 0..STEPS_A_DAY {
        let (now, power) = (state.now, plan.power[state.now + 1]);
        let bar = "#".repeat((4.0 * power).round() as usize);
        println!(
            "{:02}:{:02}  {:7.1}  {:6.1}  {power:5.2}  {bar}",
            now / 2,
            now % 2 * 30,
            outside(now),
            state.measured
        );
        state = advance(&state, &plan);
        plan = state.solve_from(&plan, &Options::default())?;
    }
    Ok(())
}
