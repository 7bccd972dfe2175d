//! Assertions that several test programs share.

#![allow(dead_code, reason = "no one program uses them all")]

use minlp::{Outcome, Status};

/// The default relative gap, and as much again for what a point gains from the rows' tolerance.
const MARGIN: f64 = 2e-4;

/// The margin is relative alone, since an absolute one would pass any answer to a tiny objective.
#[track_caller]
pub fn assert_proved(outcome: &Outcome, optimum: f64) {
    assert_proved_within(MARGIN * optimum.abs(), outcome, optimum);
    let is_near = |bound: f64| (bound - optimum).abs() <= MARGIN * optimum.abs();
    assert!(outcome.bound().is_some_and(is_near), "bound {:?} for {optimum:e}", outcome.bound());
}

#[track_caller]
pub fn assert_proved_within(margin: f64, outcome: &Outcome, optimum: f64) {
    assert!((outcome.objective() - optimum).abs() <= margin, "the optimum is {optimum:e}: {outcome}");
    assert_eq!(outcome.status(), Status::Optimal, "{outcome}");
}

/// To 1e-5, relative or absolute.
#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert_off_by_at_most(1e-5 * expected.abs().max(1.0), found, expected);
}

#[track_caller]
pub fn assert_off_by_at_most(margin: f64, found: f64, expected: f64) {
    assert!((found - expected).abs() <= margin, "{found} is not {expected}");
}
