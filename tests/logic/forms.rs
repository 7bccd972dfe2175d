//! Each form over continuous variables, on random data, against the best of its cases.

use fastrand::Rng;
use minlp::{Model, Options, Solution, SolveError, Status, minlp};

const SEEDS: u64 = 25;

fn numbers<const N: usize>(seed: u64, lower: f64, upper: f64) -> [f64; N] {
    let mut rng = Rng::with_seed(seed);
    std::array::from_fn(|_| lower + (upper - lower) * rng.f64())
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The least of `(x - target)^2` between `lower` and `upper`.
fn miss(target: f64, lower: f64, upper: f64) -> f64 {
    (target.clamp(lower, upper) - target).powi(2)
}

#[track_caller]
fn assert_optimal<M: Model>(solution: &Solution<M>, expected: f64) {
    assert!(
        (solution.objective() - expected).abs() <= 1e-4 * expected.abs() + 1e-5,
        "not {expected}:\n{solution}"
    );
    assert_eq!(solution.status(), Status::Optimal, "{solution}");
}

#[test]
fn a_switch_chooses_its_branch() {
    minlp! {
        model Heater {
            param want: [f64; 3];
            var on: bool;
            var temp: f64 in 0.0..=100.0;
            var power: f64 in 0.0..=100.0;
            minimize (temp - want[0])^2 + (power - want[1])^2 + 10 * want[2] * on;
            subject to { heats: if on { temp >= 60 } else { power == 0 }; }
        }
    }
    for seed in 0..SEEDS {
        let want = numbers(seed, 0.0, 70.0);
        let plan = Heater { want }.solve().unwrap();
        assert_optimal(&plan, least([miss(want[0], 60.0, 100.0) + 10.0 * want[2], want[1].powi(2)]));
        assert!(if plan.on { plan.temp >= 60.0 } else { plan.power == 0.0 }, "{plan}");
    }
}

#[test]
fn either_takes_the_best_branch_at_any_depth() {
    minlp! {
        model Corners {
            param want: [f64; 2];
            var x: f64 in -9.0..=9.0;
            var y: f64 in -9.0..=9.0;
            minimize (x - want[0])^2 + (y - want[1])^2;
            subject to {
                either { x <= -4 } or { x >= 2; either { y >= 3 } or { y <= -5 } } or { x == 0; y == 0 };
            }
        }
    }
    for seed in 0..SEEDS {
        let want @ [x, y] = numbers(seed, -6.0, 6.0);
        let right = miss(x, 2.0, 9.0) + least([miss(y, 3.0, 9.0), miss(y, -9.0, -5.0)]);
        let plan = Corners { want }.solve().unwrap();
        assert_optimal(&plan, least([miss(x, -9.0, -4.0), right, x * x + y * y]));
        assert_eq!(plan.outcome().values().map(|(name, _)| name).collect::<Vec<_>>(), ["x", "y"]);
    }
}

#[test]
fn ranges_with_gaps_are_met_exactly() {
    minlp! {
        model Gaps {
            param want: [f64; 3];
            var up: f64 in 2.0..=5.0 or 0;
            var down: f64 in -5.0..=-3.0 or 0;
            var size: f64 in [-0.7, 0.1, 2.3];
            minimize (up - want[0])^2 + (down - want[1])^2 + (size - want[2])^2;
        }
    }
    for seed in 0..SEEDS {
        let want @ [up, down, size] = numbers(seed, -4.0, 4.0);
        let plan = Gaps { want }.solve().unwrap();
        let sizes = [-0.7, 0.1, 2.3];
        let semicontinuous = miss(up, 2.0, 5.0).min(up * up) + miss(down, -5.0, -3.0).min(down * down);
        assert_optimal(&plan, semicontinuous + least(sizes.map(|own| miss(size, own, own))));
        assert!((plan.up == 0.0 || plan.up >= 2.0) && (plan.down == 0.0 || plan.down <= -3.0), "{plan}");
        assert!(sizes.contains(&plan.size));
    }
}

#[test]
fn a_curve_of_any_shape_is_followed() {
    minlp! {
        model Valleys {
            param curve: Vec<(f64, f64)>;
            param want: f64;
            var x: f64;
            expr height = piecewise(x, &curve);
            minimize height + (x - want)^2;
        }
    }
    for seed in 0..SEEDS {
        let [want, heights @ ..] = numbers::<6>(seed, -5.0, 5.0);
        let curve: Vec<(f64, f64)> = [-4.0, -1.0, 0.0, 2.5, 3.0].into_iter().zip(heights).collect();
        let expected = least(curve.windows(2).map(|ends| {
            let slope = (ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0);
            let x = (want - slope / 2.0).clamp(ends[0].0, ends[1].0);
            ends[0].1 + slope * (x - ends[0].0) + (x - want).powi(2)
        }));
        let plan = Valleys { curve, want }.solve().unwrap();
        assert_optimal(&plan, expected);
        assert!((plan.height + (plan.x - want).powi(2) - plan.objective()).abs() < 1e-12);
    }
}

#[test]
fn an_optimum_on_a_kink_is_found() {
    minlp! {
        model Kinks {
            param at: [f64; 4];
            param sign: f64;
            var x: f64 in -5.0..=5.0;
            minimize sign * (abs(x - at[0]) + max(x - at[1], 0) - 1.5 * abs(x - at[2]) - min(2 * x, at[3]));
        }
    }
    for seed in 0..SEEDS {
        let (at, sign) = (numbers(seed, -5.0, 5.0), if seed % 2 == 0 { 1.0 } else { -1.0 });
        let value =
            |x: f64| (x - at[0]).abs() + (x - at[1]).max(0.0) - 1.5 * (x - at[2]).abs() - at[3].min(2.0 * x);
        let expected = least([-5.0, 5.0, at[0], at[1], at[2], at[3] / 2.0].map(|x| sign * value(x)));
        assert_optimal(&Kinks { at, sign }.solve().unwrap(), expected);
    }
}

#[test]
fn a_kink_that_is_pressed_the_easy_way_needs_no_binary_and_no_bound() {
    minlp! {
        model Easy {
            var x: f64;
            minimize max(x - 1, 0)^2 + exp(abs(x - 3)) + piecewise(x, &[(0.0, 1.0), (2.0, 0.0), (9.0, 0.0)]);
            subject to { min(x, 8 - x) >= 2.5; }
        }
    }
    // One helper for each of the four kinks, and no more.
    assert_eq!(Easy.compile().unwrap().variable_count(), 5);
    assert_optimal(&Easy.solve().unwrap(), 1.5f64.powi(2) + 0.5f64.exp());
}

#[test]
fn a_missing_bound_is_named_and_a_propagated_one_will_do() {
    minlp! {
        model Pipes {
            param capped: bool;
            var open: bool;
            var flow[i in 0..2]: f64 in 0.0..;
            maximize flow[1] - 3 * open;
            subject to {
                valve: if !open { flow[1] <= 1 };
                cap[_once in 0..usize::from(capped)]: flow[0] + flow[1] <= 7;
            }
        }
    }
    assert_optimal(&Pipes { capped: true }.solve().unwrap(), 4.0);
    let error = Pipes { capped: false }.solve().unwrap_err();
    assert!(matches!(&error, SolveError::Unbounded { .. }), "{error}");

    minlp! {
        model Away {
            var x: f64 in ..=5.0;
            minimize x^2;
            subject to { abs(x) >= 1; }
        }
    }
    let error = Away.solve().unwrap_err().to_string();
    assert!(error.starts_with("`x`: it needs a lower bound to solve `abs` exactly"), "{error}");
}

#[test]
fn a_bound_that_every_branch_gives_will_do() {
    minlp! {
        model Boiler {
            param want: [f64; 3];
            var on: bool;
            var power: f64;
            var x: f64;
            var y: f64;
            minimize (power - want[0])^2 + (x - want[1])^2 + (y - want[2])^2;
            subject to {
                either { (x - 5)^2 <= 1; y == power } or { y == 0; either { x == -1 } or { -6 <= x <= -4 } };
                if on { 3 <= power <= 6 } else { power == 0 };
            }
        }
    }
    for seed in 0..SEEDS {
        let want @ [power, x, y] = numbers(seed, -7.0, 7.0);
        let tied = least(
            [0.0, ((power + y) / 2.0).clamp(3.0, 6.0)]
                .map(|both| (both - power).powi(2) + (both - y).powi(2)),
        );
        let apart =
            miss(power, 3.0, 6.0).min(power * power) + y * y + miss(x, -6.0, -4.0).min((x + 1.0).powi(2));
        assert_optimal(&Boiler { want }.solve().unwrap(), apart.min(tied + miss(x, 4.0, 6.0)));
    }
}

#[test]
fn a_switch_stays_free_where_both_branches_give_one_value() {
    minlp! {
        model Same {
            param reward: f64;
            var on: bool;
            var x: f64 in -1.5..=2.5;
            minimize -reward * on;
            subject to { if on { x == 1.75 } else { x == 1.75 }; }
        }
    }
    assert_optimal(&Same { reward: 1.0 }.solve().unwrap(), -1.0);
    assert_optimal(&Same { reward: -1.0 }.solve().unwrap(), 0.0);
}

#[test]
fn nothing_leaks_through_a_large_m() {
    minlp! {
        model Leak {
            param top: f64;
            var open: bool;
            var x: f64 in 0.0..=top;
            var y: f64 in 0.0..=top;
            minimize 100 * open + (x - 2)^2 + (y - 1)^2;
            subject to { if !open { x + y <= 1 }; }
        }
    }
    for top in [1e3, 1e6, 1e9, 1e12] {
        let plan = Leak { top }.solve().unwrap();
        assert!(!plan.open && plan.x + plan.y <= 1.0 + 1e-6, "{top}: {plan}");
        assert!((plan.objective() - 2.0).abs() < 1e-3, "{top}: {plan}");
    }
}

#[test]
fn a_branch_not_taken_may_be_undefined() {
    fn root<D: minlp::Real>(x: D) -> D {
        (x - 1.0).sqrt()
    }
    minlp! {
        model Idle {
            param reward: f64;
            var on: bool;
            var x: f64 in -2.0..=9.0;
            minimize (x + 1)^2 - reward * on;
            subject to {
                if on { ln(x) >= 0.5; 1 / x <= 5; piecewise(x, &[(1.0, 0.0), (5.0, 4.0)]) >= 0; root(x) >= 1 };
            }
        }
    }
    let (off, on) = (Idle { reward: 5.0 }.solve().unwrap(), Idle { reward: 20.0 }.solve().unwrap());
    assert!(!off.on && (off.x + 1.0).abs() < 1e-4, "{off}");
    assert!(on.on && (on.x - 2.0).abs() < 1e-4, "{on}");
}

#[test]
fn a_faulty_curve_is_named_with_its_point() {
    minlp! {
        model Curve {
            param fuel: Vec<(f64, f64)>;
            var x: f64;
            minimize piecewise(x, &fuel);
        }
    }
    let message = |fuel: &[(f64, f64)]| {
        Curve::new(fuel.to_vec()).solve_with(&Options::default()).unwrap_err().to_string()
    };
    assert!(message(&[(0.0, 1.0)]).contains("two points or more"));
    assert!(
        message(&[(0.0, 1.0), (2.0, 1.0), (2.0, 3.0)])
            .starts_with("`fuel[2]`: the points of a curve must go")
    );
    assert!(message(&[(0.0, 1.0), (2.0, f64::NAN)]).contains("fuel[1]"));
}
