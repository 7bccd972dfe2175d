//! Direct model-predictive control of an inverter: which of three levels each phase takes, so that the current in a
//! load follows a sine with little switching.
//!
//! Variables are indexed by their position in the horizon.

use std::f64::consts::TAU;

use minlp::{Solution, minlp};

const HORIZON: usize = 8;
const SAMPLES_A_PERIOD: f64 = 100.0;
/// The share of the current that is left after a sample, and what one level adds to it.
const DECAY: f64 = 0.95;
const GAIN: f64 = 0.12;
/// Clarke's transform, from three phases to two axes.
const CLARKE: [[f64; 3]; 2] = [[0.6667, -0.3333, -0.3333], [0.0, 0.5774, -0.5774]];

minlp! {
    pub model Inverter {
        param sample: usize = 0;
        param measured: [f64; 2] = [1.0, 0.0];
        param applied: [i32; 3] = [0; 3];

        var level[k in 0..HORIZON, phase in 0..3]: i32 in -1..=1;
        var current[k in 0..=HORIZON, axis in 0..2]: f64 in -2.0..=2.0;

        expr change[k in 0..HORIZON, phase in 0..3] =
            level[k, phase] - if k == 0 { applied[phase] } else { level[k - 1, phase] };
        expr error = sum((current[k, axis] - reference(sample + k, axis))^2 for k in 1..=HORIZON, axis in 0..2);

        minimize error + 0.005 * sum(change[k, phase]^2 for k in 0..HORIZON, phase in 0..3);

        subject to {
            sensor[axis in 0..2]: current[0, axis] == measured[axis];
            load[k in 0..HORIZON, axis in 0..2]: current[k + 1, axis]
                == DECAY * current[k, axis] + GAIN * sum(CLARKE[axis][phase] * level[k, phase] for phase in 0..3);
            one_level_at_a_time[k in 0..HORIZON, phase in 0..3]: abs(change[k, phase]) <= 1;
        }
    }
}

fn reference(sample: usize, axis: usize) -> f64 {
    (TAU * (sample as f64 / SAMPLES_A_PERIOD - 0.25 * axis as f64)).cos()
}

/// The real load, a sample on, with some ripple that the controller does not know of.
pub fn advance(state: &Inverter, plan: &Solution<Inverter>) -> Inverter {
    let ripple = |axis: usize| 0.003 * (1.3 * state.sample as f64 + axis as f64).sin();
    Inverter {
        sample: state.sample + 1,
        measured: [0, 1].map(|axis| plan.current[(1, axis)] + ripple(axis)),
        applied: [0, 1, 2].map(|phase| plan.level[(0, phase)]),
    }
}
