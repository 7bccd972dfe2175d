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

minlp! {
    model Blend {
        param shift: [f64; 5];
        var on: bool;
        var low: f64 in 1.2 + shift[0]..=8.0;
        var high: f64 in 0.0..=2.3 + shift[1];
        var fixed: f64 in 0.7 + shift[2]..=0.7 + shift[2];
        var lot: f64 in 3.5 + shift[3]..=9.0 or 0;
        var inner: f64 in -50.0 + shift[4]..=50.0;
        maximize 4.1 * high - low^2 - 0.3 * inner^2 - fixed * low - (lot - 3.1)^2 + on;
        subject to { mix: if on { inner + 0.5 * low == high + 1.5 * fixed + 0.1 * lot } else { high == 0 }; }
    }
}

#[test]
fn a_reduced_cost_is_the_slope_of_the_optimum_in_the_bound() {
    let solve = |shift| Blend { shift }.solve_with(&Options::default().gap(1e-8)).unwrap();
    let plan = solve([0.0; 5]);
    for (place, name) in ["low", "high", "fixed", "lot", "inner"].into_iter().enumerate() {
        let moved =
            |step| solve(std::array::from_fn(|own| if own == place { step } else { 0.0 })).objective();
        let (slope, reduced_cost) = ((moved(0.01) - moved(-0.01)) / 0.02, plan.reduced_cost(name).unwrap());
        assert!((slope - reduced_cost).abs() < 1e-3, "{name}: {reduced_cost} is not {slope}");
        assert_eq!(reduced_cost == 0.0, name == "inner");
    }
    assert_eq!((plan.reduced_cost("on"), plan.reduced_cost("mix")), (Some(0.0), None));
    #[cfg(feature = "serde")]
    {
        let stored: minlp::Outcome =
            serde_json::from_str(&serde_json::to_string(plan.outcome()).unwrap()).unwrap();
        assert_eq!(stored.reduced_cost("high"), plan.reduced_cost("high"));
    }
}

#[test]
fn a_bound_has_the_multiplier_that_it_would_have_as_a_constraint() {
    minlp! {
        model Twins {
            var bounded: f64 in 1.3..;
            var constrained: f64;
            minimize bounded^2 + constrained^2;
            subject to { floor: constrained >= 1.3; }
        }
    }
    let plan = Twins.solve().unwrap();
    for slope in [plan.reduced_cost("bounded"), plan.multiplier("floor")] {
        assert!((slope.unwrap() - 2.6).abs() < 1e-5, "{slope:?}");
    }
}

#[test]
fn a_constraint_is_found_by_its_field_and_its_key() {
    #[derive(Debug)]
    enum Shift {
        Day,
        Night,
    }

    minlp! {
        model Depot {
            param demand: Vec<(&'static str, f64)> = vec![("a", 30.0), ("b (north)", 12.5)];
            var sent[(c, _) in &demand]: f64 in 0.0..;
            minimize 0.3 * sent["a"] + 0.7 * sent["b (north)"];
            subject to {
                serve[(c, d) in &demand]: sent[c] >= d;
                yield: sum(sent) <= 50;
                absent: if demand.is_empty() { sum(sent) == 0 };
                caps: sent <= 40;
                for shift in [Shift::Day, Shift::Night], crew in 0..2 {
                    staffed: sent["a"] <= 31 + crew + 2 * matches!(shift, Shift::Night);
                }
            }
        }
    }
    let plan = Depot::default().solve().unwrap();
    let constraints = plan.constraints();
    let is_near = |actual: f64, expected: f64| (actual - expected).abs() < 1e-5;
    assert_eq!(
        (constraints.serve["a"].name(), constraints.serve[("a", 30.0)].name()),
        ("serve[a, 30]", "serve[a, 30]")
    );
    assert_eq!(constraints.serve["a"].multiplier(), plan.multiplier("serve[a, 30]"));
    assert!(is_near(constraints.serve[&"b (north)".to_string()].multiplier().unwrap(), 0.7));
    assert!(is_near(constraints.r#yield.slack(), 7.5) && is_near(constraints.caps[1].slack(), 27.5));
    assert!(is_near(constraints.staffed[(Shift::Night, 1)].slack(), 4.0));
    assert_eq!((constraints.absent.slack(), constraints.absent.multiplier()), (f64::INFINITY, Some(0.0)));
    assert!(constraints.serve.get("c").is_none() && constraints.staffed.get(Shift::Day).is_none());
    assert_eq!(constraints.staffed.iter().len(), 4);
}
