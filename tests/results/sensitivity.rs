//! Slacks and multipliers.

use minlp::{Options, minlp};

minlp! {
    model Plant {
        param shift: [f64; 5];
        var on: bool;
        var x: f64 in 0.0..;
        var y: f64 in 0.0..=20.0;
        var z: f64 in 1.0..=9.0 or 0;
        var w: f64;
        minimize (x - 9)^2 + (y - 1)^2 + exp(0.3 * z) - 3 * z + 2 * w - 50 * on;
        subject to {
            // The bound of `x`, and so a big-M, is derived from this row.
            cap: x <= 5 + shift[0];
            idle: if !on { x <= 1 };
            mode: if on { y >= 3 + shift[1] } else { y == 0 };
            balance: z + 0.5 * y == 6 + shift[2];
            near: abs(w - x) <= 2 + shift[3];
            loose: x + y <= 30 + shift[4];
            whole: on <= 1;
        }
    }
}

#[test]
fn multipliers_agree_with_solving_again_at_a_shifted_right_hand_side() {
    let options = Options::default().gap(0.0);
    let plan = Plant::new([0.0; 5]).solve_with(&options).unwrap();
    for (position, name) in ["cap", "mode", "balance", "near", "loose"].into_iter().enumerate() {
        let objective_at = |step: f64| {
            let shift = std::array::from_fn(|own| if own == position { step } else { 0.0 });
            Plant::new(shift).solve_with(&options).unwrap().objective()
        };
        let (slope, multiplier) =
            ((objective_at(0.01) - objective_at(-0.01)) / 0.02, plan.multiplier(name).unwrap());
        assert!((slope - multiplier).abs() < 1e-3, "{name}: {multiplier}, where the slope is {slope}");
        assert_eq!(slope.abs() > 0.1, name != "loose");
    }
    assert_eq!(["idle", "whole", "other"].map(|name| plan.multiplier(name)), [Some(0.0), Some(0.0), None]);
}

#[test]
fn a_multiplier_is_the_slope_of_a_maximum_too() {
    minlp! {
        model Field {
            var side[i in 0..2]: f64 in 0.0..=100.0;
            maximize side[0] * side[1];
            subject to { fence: 2 * side[0] + 2 * side[1] <= 40; }
        }
    }
    // The area is (fence / 4)^2.
    assert!((Field.solve().unwrap().multiplier("fence").unwrap() - 5.0).abs() < 1e-5);
}

#[test]
fn slacks_are_those_of_the_constraints_as_written() {
    let plan = Plant::new([0.0; 5]).solve().unwrap();
    let rounded: Vec<(&str, f64)> =
        plan.slacks().map(|(name, slack)| (name, (1e4 * slack).round() / 1e4)).collect();
    let names = ["cap", "idle", "mode", "balance", "near", "loose", "whole"];
    assert_eq!(
        rounded,
        names.into_iter().zip([0.0, f64::INFINITY, 0.0, 0.0, 0.0, 22.0, 0.0]).collect::<Vec<_>>()
    );
    assert_eq!(plan.slack("other"), None);
}
