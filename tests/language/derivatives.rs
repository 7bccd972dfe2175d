//! Values against plain Rust, and derivatives against central differences of that same Rust.

use minlp::nalgebra::{DMatrix, DVector};
use minlp::{Problem, Real, minlp};

const VARIABLES: usize = 6;
type Reference = fn(&[f64]) -> f64;

/// The slope of `function` in variable `k`, with an error of the fourth order in the step.
fn slope(function: &dyn Fn(&[f64]) -> f64, point: &[f64], k: usize) -> f64 {
    const STEP: f64 = 1e-3;
    let at = |steps: f64| {
        let mut moved = point.to_vec();
        moved[k] += steps * STEP;
        function(&moved)
    };
    (8.0 * (at(1.0) - at(-1.0)) - at(2.0) + at(-2.0)) / (12.0 * STEP)
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, what: &str) {
    assert!(
        (actual - expected).abs() <= 1e-6 * expected.abs().max(1.0),
        "{what}: {actual} is not {expected}"
    );
}

/// Checks each constraint of `problem`, written `formula <= 0`, at seeded points.
fn check(problem: &Problem, references: &[Reference]) {
    assert_eq!(problem.constraint_count(), references.len());
    let (mut derivatives, names) = (problem.derivatives(), problem.constraint_names());
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5 {
        let point: Vec<f64> = (0..VARIABLES).map(|_| 0.2 + 0.6 * random.f64()).collect();
        let values = derivatives.constraints(&point).unwrap() - problem.constraint_bounds().1;
        let jacobian = DMatrix::from(derivatives.jacobian(&point).unwrap());
        for (row, (reference, name)) in references.iter().zip(&names).enumerate() {
            assert_close(values[row], reference(&point), name);
            let multipliers = DVector::from_fn(names.len(), |other, _| if other == row { -2.0 } else { 0.0 });
            let hessian = DMatrix::from(derivatives.hessian(&point, 1.0, multipliers.as_slice()).unwrap());
            for i in 0..VARIABLES {
                assert_close(jacobian[(row, i)], slope(reference, &point, i), name);
                for j in 0..VARIABLES {
                    let curvature = slope(&|point| slope(reference, point, i), &point, j);
                    assert_close(hessian[(i, j)], if j <= i { -2.0 * curvature } else { 0.0 }, name);
                }
            }
        }
    }
}

/// Checks formulas of `x[0]` to `x[5]`, each beside the same in Rust.
macro_rules! check {
    ($x:ident; $($formula:tt => $reference:expr;)*) => {{
        minlp! {
            model Formulas { var $x[i in 0..VARIABLES]: f64; subject to { $($formula <= 0;)* } }
        }
        check(&Formulas.compile().unwrap(), &[$(|$x| $reference),*]);
    }};
}

/// Each function on a product, which makes a kernel, and by its method on a variable.
macro_rules! check_functions {
    ($($name:ident)*) => {
        check! { x;
            $(
                ($name(x[0] * x[1])) => (x[0] * x[1]).$name();
                (x[2].$name()) => x[2].$name();
                (x[3] * $name(x[4])) => x[3] * x[4].$name();
            )*
        }
    };
}

#[test]
fn every_function_of_one_argument() {
    // This many kernels are compiled in their compact form, and the few of each other test are unrolled.
    check_functions!(exp ln log10 log2 sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh);
}

#[test]
fn every_operator() {
    const C: f64 = 1.7;
    check! { x;
        (3 * x[0] - x[1] / 4 + 2) => 3.0 * x[0] - x[1] / 4.0 + 2.0;
        ((x[0] + 1) * (x[1] - x[0])) => (x[0] + 1.0) * (x[1] - x[0]);
        (x[0] * x[1] * x[2] * x[3]) => x[0] * x[1] * x[2] * x[3];
        (x[0] * x[1] * x[2] * x[3] * x[4] / x[5]) => x[0] * x[1] * x[2] * x[3] * x[4] / x[5];
        (-x[0] / (x[1] + x[2])) => -x[0] / (x[1] + x[2]);
        (C / x[0] / x[1]) => C / x[0] / x[1];
        (x[0]^3 + x[1]^-2 + x[2]^0.6) => x[0].powi(3) + x[1].powi(-2) + x[2].powf(0.6);
        ((x[0] - 2)^5) => (x[0] - 2.0).powi(5);
        (x[0]^C + C^x[1] + 2^x[2]) => x[0].powf(C) + C.powf(x[1]) + x[2].exp2();
        (x[0]^x[1] + x[2]^x[2]) => x[0].powf(x[1]) + x[2].powf(x[2]);
        (atan2(x[0], x[1] - 1)) => x[0].atan2(x[1] - 1.0);
        (acosh(1 + x[0] + x[1]^2)) => (1.0 + x[0] + x[1] * x[1]).acosh();
        (x[0].hypot(x[1]) * x[2].log(x[3] + 1)) => x[0].hypot(x[1]) * x[2].log(x[3] + 1.0);
        (sin(x[0] - x[1]) * sin(x[0] + x[1])) => (x[0] - x[1]).sin() * (x[0] + x[1]).sin();
        (x[0] * exp(x[1 - 1] * x[0])) => x[0] * (x[0] * x[0]).exp();
    }
}

fn total(x: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    x.iter().enumerate().map(|(i, &value)| term(i as f64, value)).sum()
}

#[test]
fn nested_sums() {
    check! { x;
        (sqrt(sum(x[i]^2 for i in 0..6))) => total(x, |_, v| v * v).sqrt();
        ((sum(i * x[i] for i in 0..6) - 2)^2) => (total(x, |i, v| i * v) - 2.0).powi(2);
        (ln(sum(exp(i * x[i]) for i in 0..6))) => total(x, |i, v| (i * v).exp()).ln();
        (sum(x) * sum(sin(x[i]) for i in 0..6)) => total(x, |_, v| v) * total(x, |_, v| v.sin());
        (x[0]^3 + exp(sum(x[i]^3 for i in 0..6))) => x[0].powi(3) + total(x, |_, v| v.powi(3)).exp();
        (x[0] / sum(x)) => x[0] / total(x, |_, v| v);
        (prod(x[i] + i for i in 0..6)) => total(x, |i, v| (v + i).ln()).exp();
        (sum(x[i] * x[j] for i in 0..6, j in 0..6)) => total(x, |_, v| v).powi(2);
        (sum(x[i] * cos(sum(x[j]^3 for j in 0..i)) for i in 0..6))
            => total(x, |i, v| v * total(&x[..i as usize], |_, w| w.powi(3)).cos());
        (exp(-sum((x[i] - sum(x) / 6)^2 for i in 0..6)))
            => (-total(x, |_, v| (v - total(x, |_, w| w) / 6.0).powi(2))).exp();
    }
}

fn simulated<D: Real>(start: D, rate: D, drag: D) -> D {
    (0..4).fold(start, |level, _| level + 0.25 * (rate - drag * level.abs().powf(1.5)))
}

fn with_kinks<D: Real>(x: &[D]) -> D {
    (x[0] * x[1]).max(x[2] + 1.0).min(x[3].exp() + 2.0).powi(3) * (-x[4]).cbrt() / x[5].clamp(0.0, 1.0)
}

#[test]
fn users_functions() {
    check! { x;
        (simulated(x[0], x[1], x[2])) => simulated(x[0], x[1], x[2]);
        (simulated(x[0], x[0], 0.5)^2) => simulated(x[0], x[0], 0.5).powi(2);
        (simulated(sum(x), x[1] * x[2], sin(x[3]))) => simulated(x.iter().sum(), x[1] * x[2], x[3].sin());
        (with_kinks(&x)) => -(x[2] + 1.0).powi(3) * x[4].cbrt() / x[5];
    }
}

#[test]
fn the_objective_is_as_written_and_the_matrices_are_sparse() {
    minlp! {
        model Small {
            var x: f64;
            var y: f64;
            var z: f64;
            maximize x^3 * y;
            subject to { first: y + exp(z) <= 4; second: x >= 1; }
        }
    }
    let problem = Small.compile().unwrap();
    let (mut derivatives, point) = (problem.derivatives(), [2.0, 5.0, 0.0]);
    assert!(problem.is_maximized());
    assert_eq!(problem.variable_names(), ["x", "y", "z"]);
    assert_eq!(derivatives.objective(&point), Ok(40.0));
    assert_eq!(derivatives.gradient(&point).unwrap().as_slice(), [60.0, 8.0, 0.0]);
    let jacobian: Vec<_> = derivatives.jacobian(&point).unwrap().triplet_iter().collect();
    assert_eq!(jacobian, [(0, 1, &1.0), (0, 2, &1.0), (1, 0, &1.0)]);
    let hessian: Vec<_> = derivatives.hessian(&point, 0.5, &[3.0, 7.0]).unwrap().triplet_iter().collect();
    assert_eq!(hessian, [(0, 0, &30.0), (1, 0, &6.0), (2, 2, &3.0)]);
    assert_eq!(derivatives.gradient(&[1.0]).unwrap_err().to_string(), "the point must have 3 entries, not 1");
    assert!(derivatives.hessian(&point, 1.0, &[]).is_err());
}
