//! Kinds of model on which solvers are known to go wrong.

use minlp::{SolveError, Status, minlp};

/// Declares a model, and asserts that its optimum is found, to the default gap, and proved.
macro_rules! proves {
    ($name:ident, $optimum:expr, { $($body:tt)* }) => {
        #[test]
        fn $name() {
            minlp! { model Case { $($body)* } }
            let (plan, optimum): (_, f64) = (Case.solve().unwrap(), $optimum);
            assert!((plan.objective() - optimum).abs() <= 1e-4 * optimum.abs().max(0.01), "{plan}");
            assert_eq!(plan.status(), Status::Optimal, "{plan}");
        }
    };
}

/// The same, where no proof is promised.
macro_rules! reaches {
    ($name:ident, $optimum:expr, { $($body:tt)* }) => {
        #[test]
        fn $name() {
            minlp! { model Case { $($body)* } }
            let options = minlp::Options::default().objective_target($optimum + 1e-9);
            let (plan, optimum): (_, f64) = (Case.solve_with(&options).unwrap(), $optimum);
            assert!((plan.objective() - optimum).abs() <= 1e-4 * optimum.abs().max(0.01), "{plan}");
        }
    };
}

proves!(a_ridge_that_is_flat_at_the_start, 17.0, {
    var flow: f64 in 0.0..;
    var open: bool;
    maximize flow * open - 3 * open;
    subject to { flow * open <= 20; }
});

proves!(an_integer_with_no_upper_bound, 1001.0, {
    var n: u64;
    minimize n;
    subject to { n^2 >= 1_000_001; }
});

proves!(free_integers, -4.0, {
    var a: i64;
    var b: i64;
    minimize 4 * a + b;
    subject to { a^2 <= b; }
});

proves!(a_free_integer_far_from_zero, 0.09, {
    var n: i64;
    minimize (n + 7_654_321.3)^2;
});

proves!(a_range_of_a_billion, 0.04, {
    var n: u32 in 0..=1_000_000_000;
    minimize (n - 876_543_210.2)^2;
});

proves!(fractional_limits_on_integers, 25.0, {
    var a: i32;
    var b: i32;
    minimize a^2 + b^2;
    subject to { 2.1 <= a <= 6.5; -9.5 <= b <= -3.01; }
});

proves!(a_root_whose_optimum_is_at_zero, 0.0, {
    var size: f64 in 0.0..;
    var units: u32 in 0..=4;
    minimize sqrt(size) + 2 * units;
    subject to { size <= 2 + 5 * units; }
});

reaches!(a_ratio_that_is_undefined_at_the_start, -36.0, {
    var a: bool;
    var b: bool;
    var c: bool;
    minimize -(2 * a + 6 * b + 3 * c) / (a / 2 + b / 6 + c / 3);
});

reaches!(a_product_with_no_slope_at_the_origin, 0.0, {
    var a: i32;
    var b: i32;
    var c: f64;
    var d: f64;
    subject to { a * b * c * d >= 11; }
});

proves!(a_tiny_fraction_of_an_integer_would_do, 40.0, {
    var large: u32;
    var small: u32;
    minimize 900 * large + 40 * small;
    subject to { 5e7 * large + 2e6 * small >= 1; }
});

proves!(a_huge_big_m, -9.0, {
    var output: f64 in 0.0..=15.0;
    var on: bool;
    minimize 6 * on - output;
    subject to { output <= 1e9 * on; }
});

proves!(a_weight_that_is_rounding_noise, -1.0, {
    var on: bool;
    var spill: f64 in 0.0..=1.0;
    minimize spill - on;
    subject to { spill + (0.1 + 0.2 - 0.3) * on <= 0; }
});

proves!(a_large_constant_beside_a_small_gain, 2.0, {
    var level: f64 in 3e8..=300_000_007.0;
    var steps: u32 in 0..=2;
    maximize level - 3e8;
    subject to { level - steps <= 3e8; }
});

proves!(an_equality_repeated_many_times, 25.0, {
    var a: u32 in 0..=5;
    var b: u32 in 0..=5;
    var c: f64 in 0.0..=5.0;
    maximize a * b + c^2;
    subject to { again[k in 1..200]: k * (a + b + c) == 5 * k; }
});

proves!(a_relaxation_that_sits_on_a_saddle, 2.0, {
    var x[i in 0..2, j in 0..2]: bool;
    minimize 2 * x[0, 0] * x[1, 1] + 2 * x[0, 1] * x[1, 0];
    subject to {
        row[i in 0..2]: x[i, 0] + x[i, 1] == 1;
        column[j in 0..2]: x[0, j] + x[1, j] == 1;
    }
});

proves!(a_negative_power_with_a_pole_in_range, 1e7, {
    var n: u32 in 0..=25;
    minimize 5e7 * n^-0.5;
});

proves!(an_optimum_where_every_bit_flips, 0.04, {
    var n: u32 in 0..=3000;
    minimize (n - 2047.8)^2;
});

proves!(a_range_that_is_no_power_of_two, 36.0, {
    var n: i32 in -4..=6;
    maximize n^2;
});

proves!(a_far_limit_is_not_unboundedness, -1e12, {
    var x: f64;
    var on: bool;
    minimize x + on;
    subject to { x >= -1e12; }
});

#[test]
fn a_sum_out_of_reach_is_infeasible() {
    minlp! {
        model Case {
            var a: u32 in 0..=4;
            var b: u32 in 0..=4;
            maximize exp(a - b);
            subject to { a + b >= 9; }
        }
    }
    assert!(matches!(Case.solve(), Err(SolveError::Infeasible { .. })));
}

#[test]
fn a_ray_beyond_a_nonconvex_row_is_unbounded() {
    minlp! {
        model Case {
            var x: f64;
            var on: bool;
            maximize x - on;
            subject to { x^2 >= 9; }
        }
    }
    assert!(matches!(Case.solve(), Err(SolveError::Unbounded { .. })));
}

#[test]
fn an_objective_that_only_nears_its_limit_is_not_unbounded() {
    minlp! {
        model Case {
            var x: f64 in 1.0..;
            minimize 1 / x;
        }
    }
    assert!(Case.solve().unwrap().objective() < 1e-3);
}
