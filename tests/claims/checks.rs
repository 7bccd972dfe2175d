//! What every kind of case asserts.

pub use crate::common::assert_proved;

const ROW_TOLERANCE: f64 = 1e-6;
/// Relative to the size of a row's terms.
const ROUNDING: f64 = 1e-14;

/// Declares a model, and asserts that its optimum is found and proved. Checks of the point may follow.
macro_rules! proves {
    ($name:ident, $optimum:expr, { $($body:tt)* } $(, |$plan:ident| $checks:block)?) => {
        #[test]
        fn $name() {
            minlp::minlp! { model Case { $($body)* } }
            let plan = Case.solve().unwrap();
            $crate::checks::assert_proved(plan.outcome(), $optimum);
            $(
                let $plan = &plan;
                $checks
            )?
        }
    };
}

/// Declares a model, and asserts that it is proved to have no solution.
macro_rules! refutes {
    ($name:ident, { $($body:tt)* }) => {
        #[test]
        fn $name() {
            minlp::minlp! { model Case { $($body)* } }
            match Case.solve() {
                Err(minlp::SolveError::Infeasible { .. }) => {}
                Err(other) => panic!("{other}"),
                Ok(plan) => panic!("{plan}"),
            }
        }
    };
}

#[track_caller]
pub fn assert_at_most(left: f64, right: f64) {
    assert!(left - right <= ROW_TOLERANCE + ROUNDING * right.abs(), "{left:e} is above {right:e}");
}

#[track_caller]
pub fn assert_equal(left: f64, right: f64) {
    assert_at_most(left, right);
    assert_at_most(right, left);
}

#[track_caller]
pub fn assert_within(share: f64, found: f64, expected: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found:e} for {expected:e}");
}
