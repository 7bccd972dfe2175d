//! A trailer's suspension, designed around a simulation that is an ordinary Rust function.

use std::f64::consts::PI;

use minlp::{Real, SolveError, minlp};

/// The seconds of one step of the simulation, and how many it takes.
const STEP: f64 = 0.01;
const STEPS: usize = 150;
/// The bump's height in metres, and the seconds that it takes to cross.
const BUMP: f64 = 0.08;
const CROSSING: f64 = 0.3;

minlp! {
    /// The smoothest ride for the money.
    pub model Suspension {
        param mass: f64 = 320.0;
        param leaf_rates: Vec<f64> = vec![2200.0, 2900.0, 3800.0, 5000.0];

        var leaves: u32 in 2..=8;
        var leaf_rate: f64 in one_of(&leaf_rates);
        var damping: f64 in 200.0..=4000.0;

        expr stiffness = leaves * leaf_rate;
        expr shaking = shake(stiffness, damping, mass);
        expr price = 9 * leaves + 0.002 * stiffness + 0.01 * damping;

        minimize 60 * shaking + price;

        subject to {
            sags_little: 0.22 * stiffness >= 9.81 * mass;
            settles: damping >= 0.4 * sqrt(stiffness * mass);
        }
    }
}

/// The root mean square of the load's acceleration, over a bump and after it.
pub fn shake<D: Real>(stiffness: D, damping: D, mass: f64) -> D {
    let (mut height, mut speed, mut total) = (D::zero(), D::zero(), D::zero());
    for step in 0..STEPS {
        let phase = (2.0 * PI * step as f64 * STEP / CROSSING).min(2.0 * PI);
        let (road, road_speed) = (BUMP * (1.0 - phase.cos()) / 2.0, BUMP * PI / CROSSING * phase.sin());
        let closing = road_speed - speed;
        // A damper is softer when it closes than when it opens.
        let damper = if closing > 0.0 { 0.6 * damping } else { damping };
        let acceleration = (stiffness * (road - height) + damper * closing) / mass;
        speed += acceleration * STEP;
        height += speed * STEP;
        total += acceleration.powi(2);
    }
    (total / STEPS as f64).sqrt()
}

pub fn model() -> Suspension {
    Suspension::default()
}

fn main() -> Result<(), SolveError> {
    let design = model().solve()?;
    println!("{design}\n\nIt shakes by {:.2} m/s² and costs {:.0}.", design.shaking, design.price);
    Ok(())
}
