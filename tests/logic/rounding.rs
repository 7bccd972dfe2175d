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

#[test]
fn a_best_value_that_is_not_attained_is_approached_to_within_the_gap() {
    minlp! {
        model Tariff {
            param band: f64;
            var a: f64 in 0.0..=9.0;
            var b: f64 in 0.0..=9.0;
            expr bands = ((a + b) / band).floor();
            maximize 1.3 * a + b - 20 * bands;
            subject to { mix: a == 0.7 * b + 0.1; least: a + b >= 1.2 * band; }
        }
    }
    for band in [0.3, 1.0, 2.7] {
        let plan = Tariff::new(band).solve().unwrap();
        assert_eq!(
            (plan.bands, ((plan.a + plan.b) / band).floor(), plan.status()),
            (1.0, 1.0, Status::Optimal)
        );
        let b = (2.0 * band - 0.1) / 1.7;
        let supremum = 1.3 * (0.7 * b + 0.1) + b - 20.0;
        assert!(plan.bound().unwrap() >= supremum - 1e-9 && plan.objective() > supremum - 1e-3, "{plan}");
    }
}

#[test]
fn a_step_that_only_the_rows_together_reach_gives_the_right_value_and_no_false_bound() {
    minlp! {
        model Joint {
            var x: f64 in 0.0..=9.0;
            var y: f64 in 0.0..=9.0;
            minimize (x + y).floor();
            subject to { x + 2 * y >= 4.5; 2 * x + y >= 4.5; }
        }
    }
    let plan = Joint.solve().unwrap();
    assert_eq!((plan.objective(), (plan.x + plan.y).floor()), (3.0, 3.0), "{plan}");
    assert!(plan.bound().unwrap() <= 3.0);
}

#[test]
fn seeded_models_have_true_steps_and_no_bound_past_a_point_of_a_grid() {
    minlp! {
        model Steps {
            param c: [f64; 12];
            var x: f64 in -2.0..=3.0;
            var y: f64 in 0.0..=2.0;
            var k: i32 in -2..=2;
            expr down = (c[0] * x + c[1] * y + 0.5 * k).floor();
            expr up = (x / 0.7 + c[2] * x * y).ceil();
            expr near = (c[3] * x - y).round();
            minimize c[4] * down + c[5] * up + c[6] * near + c[7] * x + c[8] * y + 0.3 * k^2;
            subject to { c[9] * down + c[10] * x + y <= c[11] + 1.5; if up == 1 { k != 0 } }
        }
    }
    let mut proved = 0;
    // Each of the later ones once ended where two steps meet, and on the wrong side of one.
    for seed in (0..50).chain([115, 357, 361, 596, 1209]) {
        let mut random = fastrand::Rng::with_seed(seed);
        let c: [f64; 12] = std::array::from_fn(|_| f64::from(random.i32(-15..=15)) / 10.0);
        let arguments =
            |x: f64, y: f64, k: f64| [c[0] * x + c[1] * y + 0.5 * k, x / 0.7 + c[2] * x * y, c[3] * x - y];
        let steps = |[a, b, c]: [f64; 3]| [a.floor(), b.ceil(), c.round()];
        let cost_if_allowed = |(x, y, k): (f64, f64, f64)| {
            let [down, up, near] = steps(arguments(x, y, k));
            let is_allowed = c[9] * down + c[10] * x + y <= c[11] + 1.5 && (up != 1.0 || k != 0.0);
            is_allowed.then(|| c[4] * down + c[5] * up + c[6] * near + c[7] * x + c[8] * y + 0.3 * k * k)
        };
        let grid = (0..5 * 97 * 41).map(|at: i32| {
            let (k, i, j) = (at % 5 - 2, at / 5 % 97, at / 485);
            (-1.9987 + 0.05173 * f64::from(i), 0.0013 + 0.04937 * f64::from(j), f64::from(k))
        });
        let best = grid.filter_map(cost_if_allowed).fold(f64::INFINITY, f64::min);
        let Ok(plan) = Steps::new(c).solve() else {
            assert_eq!(best, f64::INFINITY, "seed {seed}");
            continue;
        };
        let at = arguments(plan.x, plan.y, f64::from(plan.k));
        assert_eq!([plan.down, plan.up, plan.near], steps(at), "seed {seed}: {at:?}");
        assert!(
            plan.bound().unwrap() <= best && plan.objective() <= best + 1e-3,
            "seed {seed}: {best} {plan}"
        );
        proved += usize::from(plan.status() == Status::Optimal);
    }
    assert!(proved >= 45, "{proved}");
}

#[test]
fn an_argument_may_be_held_on_a_step_from_both_sides() {
    minlp! {
        model Held {
            var x: f64 in 0.1..=0.9;
            var a: f64 in 0.0..=0.1;
            var b: f64 in 0.0..=0.7;
            minimize x - ((a + b) / 0.8).floor();
            subject to { (3 * x).floor() == (3 * x).ceil(); }
        }
    }
    let plan = Held.solve().unwrap();
    assert!(plan.status() == Status::Optimal && (plan.objective() + 2.0 / 3.0).abs() < 1e-9, "{plan}");
}
