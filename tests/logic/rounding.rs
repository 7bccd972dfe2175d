//! `floor`, `ceil` and `round`: a point has the values that Rust computes from it, and no claim is false at a step.

use minlp::{SolveError, Status, minlp};

#[test]
fn a_point_on_a_step_has_the_value_that_rust_computes() {
    minlp! {
        model Packs {
            param size: f64;
            param count: f64;
            var bought: f64 in 0.0..=1000.0;
            var shipped: f64 in 0.0..=1000.0;
            expr full = (bought / size).floor();
            expr trucks = (shipped / size).ceil();
            minimize bought - shipped;
            subject to { full >= count; trucks <= count; }
        }
    }
    for size in [0.1, 0.3, 0.7, 1.1, 2.0, 4.9, 12.5, 49.0] {
        for count in [1.0, 3.0, 7.0, 10.0] {
            let plan = Packs::new(size, count).solve().unwrap();
            assert_eq!((plan.full, plan.trucks, plan.status()), (count, count, Status::Optimal), "{size}");
            assert_eq!(
                ((plan.bought / size).floor(), (plan.shipped / size).ceil()),
                (count, count),
                "{size}"
            );
            assert!(plan.objective().abs() < 1e-5, "{plan}");
        }
    }
}

#[test]
fn a_limit_on_a_step_is_not_slipped_under() {
    minlp! {
        model Fees {
            param size: f64;
            param least: f64;
            var load: f64 in 0.0..=100.0;
            minimize (load / size).floor();
            subject to { load >= least; }
        }
    }
    for (size, least, fees) in
        [(1.0, 3.0, 3.0), (12.5, 25.0, 2.0), (0.1, 0.3, 3.0), (49.0, 49.0, 1.0), (1.0, 2.9999, 2.0)]
    {
        let plan = Fees::new(size, least).solve().unwrap();
        assert_eq!((plan.objective(), plan.status()), (fees, Status::Optimal), "{size}: {plan}");
        assert_eq!((plan.load / size).floor(), fees);
    }
}

#[test]
fn a_sliver_below_a_step_is_not_called_infeasible() {
    minlp! {
        model Sliver {
            param low: f64;
            param high: f64;
            var x: f64 in low..=high;
            maximize x;
            subject to { x.floor() == 2; }
        }
    }
    let plan = Sliver::new(2.999_999_8, 2.999_999_9).solve().unwrap();
    assert_eq!((plan.x.floor(), plan.status()), (2.0, Status::Optimal));
    assert!(matches!(Sliver::new(3.2, 3.9).solve(), Err(SolveError::Infeasible { .. })));
    assert!(Sliver::new(3.0, 3.9).solve().is_err());
}

#[test]
fn a_formula_of_integers_is_rounded_as_in_decimals() {
    minlp! {
        model Crews {
            param people: i32;
            param sign: f64;
            var k: i32 in -200..=200;
            var spare: i32 in 0..=200;
            expr code = (k / 49).floor() + 100 * (1.1 * k).ceil() + 100_000 * (k / 20).round();
            minimize sign * code;
            subject to { k + spare >= people; k - spare <= people; 3 * spare <= 2; }
        }
    }
    for k in [-50, -49, -10, 0, 10, 30, 49, 50, 98] {
        let code = i32::div_euclid(k, 49) - 100 * i32::div_euclid(-11 * k, 10)
            + 100_000 * (f64::from(k) / 20.0).round() as i32;
        for sign in [1.0, -1.0] {
            let plan = Crews::new(k, sign).solve().unwrap();
            assert_eq!((plan.code, plan.status()), (f64::from(code), Status::Optimal), "{k}");
        }
    }
}

#[test]
fn a_half_rounds_away_from_zero() {
    minlp! {
        model Nearest {
            param wanted: f64;
            var x: f64 in -9.0..=9.0;
            minimize x^2;
            subject to { x.round() == wanted; }
        }
    }
    for (wanted, x) in [(3.0, 2.5), (-3.0, -2.5), (1.0, 0.5), (-1.0, -0.5), (0.0, 0.0)] {
        let plan = Nearest::new(wanted).solve().unwrap();
        assert_eq!((plan.x.round(), plan.status()), (wanted, Status::Optimal));
        assert!((plan.x - x).abs() < 1e-3, "{plan}");
    }
}

#[test]
fn a_floor_and_a_ceil_of_one_argument_agree_on_a_step() {
    minlp! {
        model Whole {
            var x: f64 in 4.0..=20.0;
            minimize x + 10 * ((x / 3).ceil() - (x / 3).floor());
        }
    }
    let plan = Whole.solve().unwrap();
    assert_eq!((plan.x, plan.objective()), (6.0, 6.0));
}

#[test]
fn a_nonlinear_argument_may_be_undefined_in_a_branch_that_is_not_taken() {
    minlp! {
        model Plot {
            param reward: f64;
            var build: bool;
            var area: f64 in -1.0..=50.0;
            minimize area - reward * build;
            subject to { if build { sqrt(area / 1.3).floor() >= 3 } }
        }
    }
    let plan = Plot::new(5.0).solve().unwrap();
    assert!(!plan.build && (plan.area + 1.0).abs() < 1e-6 && plan.status() == Status::Optimal, "{plan}");
    let plan = Plot::new(20.0).solve().unwrap();
    assert_eq!(((plan.area / 1.3).sqrt().floor(), plan.status()), (3.0, Status::Optimal));
    assert!((plan.area - 11.7).abs() < 1e-4, "{plan}");
}
