//! Sandgren's pressure vessel: the cheapest cylinder with round ends, in plate of whole sixteenths of an inch.

use std::f64::consts::PI;

use minlp::{SolveError, minlp};

minlp! {
    pub model PressureVessel {
        param volume: f64 = 1_296_000.0;

        var shell_gauge: u32 in 1..=99;
        var head_gauge: u32 in 1..=99;
        var radius: f64 in 10.0..=200.0;
        var length: f64 in 10.0..=200.0;

        expr shell = shell_gauge / 16;
        expr head = head_gauge / 16;

        minimize 0.6224 * shell * radius * length + 1.7781 * head * radius^2
            + 3.1661 * shell^2 * length + 19.84 * shell^2 * radius;

        subject to {
            shell_strength: shell >= 0.0193 * radius;
            head_strength: head >= 0.00954 * radius;
            capacity: PI * radius^2 * length + 4/3 * PI * radius^3 >= volume;
        }
    }
}

pub fn model() -> PressureVessel {
    PressureVessel::default()
}

fn main() -> Result<(), SolveError> {
    println!("{}", model().solve()?);
    Ok(())
}
