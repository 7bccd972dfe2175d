//! Logic on variables that have no bounds is solved exactly, and proved.

use fastrand::Rng;
use minlp::{Model, Solution, SolveError, minlp};

use crate::common::assert_proved_within;

#[track_caller]
fn assert_solved<M: Model>(solution: &Solution<M>, optimum: f64) {
    assert_proved_within(1e-4 * optimum.abs() + 1e-5, solution.outcome(), optimum);
}

#[test]
fn a_free_variable_is_switched_off_however_far_its_best_value_is() {
    minlp! {
        model Trim {
            param wanted: f64;
            param fee: f64;
            var on: bool;
            var trim: f64;
            minimize (trim - wanted)^2 + fee * on;
            subject to { idle: if !on { trim == 0 }; }
        }
    }
    for (wanted, fee) in [(0.3, 0.1), (-0.3, 0.05), (-73_456_789.1, 12.5), (2.5e4, 7e8)] {
        let plan = Trim { wanted, fee }.solve().unwrap();
        assert_solved(&plan, fee.min(wanted * wanted));
        assert!(plan.on || plan.trim == 0.0);
    }
}

#[test]
fn the_best_subset_of_a_regression_is_that_of_enumeration() {
    minlp! {
        model Subset {
            param data: Vec<([f64; 6], f64)>;
            var used[j in 0..6]: bool;
            var weight[j in 0..6]: f64;
            minimize sum((sum(data[i].0[j] * weight[j] for j in 0..6) - data[i].1)^2 for i in 0..data.len());
            subject to {
                sum(used) <= 2;
                off[j in 0..6]: if !used[j] { weight[j] == 0 };
            }
        }
    }
    for seed in 0..4 {
        let mut rng = Rng::with_seed(seed);
        let mut decimal = || f64::from(rng.i32(-300..300)) / 100.0;
        let data: Vec<([f64; 6], f64)> =
            (0..10).map(|_| ([(); 6].map(|()| decimal()), 7.0 * decimal())).collect();
        let residual = |(a, b): (usize, usize)| {
            let columns = minlp::nalgebra::DMatrix::from_fn(10, 2, |i, j| data[i].0[[a, b][j]]);
            let target = minlp::nalgebra::DVector::from_fn(10, |i, _| data[i].1);
            let weights =
                (columns.transpose() * &columns).try_inverse().unwrap() * columns.transpose() * &target;
            (columns * weights - target).norm_squared()
        };
        let best = (0..6).flat_map(|a| (0..a).map(move |b| (a, b))).map(residual).fold(f64::MAX, f64::min);
        assert_solved(&Subset { data }.solve().unwrap(), best);
    }
}

#[test]
fn rows_of_several_free_variables_agree_with_a_box_that_is_wide_enough() {
    minlp! {
        model Cuts {
            param reach: f64;
            param rows: Vec<[f64; 4]>;
            var on[k in 0..2]: bool;
            var x[j in 0..3]: f64 in -reach..=reach;
            expr side[k in 0..rows.len()] = sum(rows[k][j] * x[j] for j in 0..3) - rows[k][3];
            minimize sum((x[j] - 1.3 * j)^2 for j in 0..3) - 2.1 * on[0] - 0.7 * on[1];
            subject to {
                either { side[0] >= 1.5 } or { side[1] == 0 } or { side[2] <= -2.2 };
                if on[0] { side[3] == 0.4 } else { side[4] >= 0 };
                if on[0] && on[1] { -0.1 <= side[5] <= 0.3 };
            }
        }
    }
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let rows: Vec<_> =
            (0..6).map(|_| [(); 4].map(|()| f64::from(rng.i32(-40..40)) / 10.0 + 0.05)).collect();
        let boxed = Cuts { reach: 100.0, rows: rows.clone() }.solve().unwrap();
        assert_solved(&Cuts { reach: f64::INFINITY, rows }.solve().unwrap(), boxed.objective());
    }
}

#[test]
fn a_linear_model_whose_relaxation_is_unbounded_is_proved() {
    minlp! {
        model Gaps {
            param cap: f64;
            var x: f64;
            var y: f64;
            var first: bool;
            maximize x + y;
            subject to {
                split: if first { x + y <= 4.3 } else { 2 * x + 2 * y <= 9.1 };
                least: if first { x + y >= cap } else { x + y >= cap + 0.1 };
            }
        }
    }
    assert_solved(&Gaps { cap: 0.0 }.solve().unwrap(), 4.55);
    assert!(matches!(Gaps { cap: 4.7 }.solve(), Err(SolveError::Infeasible { .. })));
}

#[test]
fn a_branch_that_is_not_taken_may_be_undefined_or_overflow() {
    minlp! {
        model Curved {
            param wanted: f64;
            var on: bool;
            var x: f64;
            minimize (x - wanted)^2 - 1.5 * on;
            subject to {
                grows: if on { ln(x) >= 0.2 };
                fades: if on { exp(x) <= 20.5 };
            }
        }
    }
    for wanted in [-4.2, 0.6, 3.4, 900.5] {
        let nearest = f64::clamp(wanted, 0.2_f64.exp(), 20.5_f64.ln());
        assert_solved(&Curved { wanted }.solve().unwrap(), ((nearest - wanted).powi(2) - 1.5).min(0.0));
    }
}

#[test]
fn a_semicontinuous_range_needs_no_top() {
    minlp! {
        model Lot {
            param wanted: f64;
            var made: f64 in 20.5.. or 0;
            minimize (made - wanted)^2;
        }
    }
    for (wanted, miss) in [(9.1, 9.1), (11.3, 9.2), (4e6, 0.0)] {
        assert_solved(&Lot { wanted }.solve().unwrap(), miss * miss);
    }
}
