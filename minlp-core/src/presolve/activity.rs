//! The range of a sum's linear and quadratic terms over the variables' bounds.

use crate::base::math::inexact::DATA_ERROR;
use crate::base::math::op::times;
use crate::model::problem::{Sum, Variable};

/// One end of a range, with its infinite terms counted apart so that a term can be taken out again.
#[derive(Clone, Copy, Default)]
pub(super) struct End {
    finite: f64,
    infinite: u32,
    /// The total size of the finite terms.
    size: f64,
    /// What the errors of the sum's own numbers and of derived bounds add to that of any data.
    carried_error: f64,
}

impl End {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
            self.size += term.abs();
        } else {
            self.infinite += 1;
        }
    }

    pub fn value(self) -> Option<f64> {
        (self.infinite == 0).then_some(self.finite)
    }

    /// The end without one of its terms.
    pub fn without(self, term: f64) -> Option<f64> {
        if term.is_finite() {
            self.value().map(|value| value - term)
        } else {
            (self.infinite == 1).then_some(self.finite)
        }
    }

    /// The error of the value, and of a limit that is near it.
    pub fn error(self) -> f64 {
        2.0 * DATA_ERROR * self.size + self.carried_error
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub least: End,
    pub most: End,
}

impl Activity {
    /// Elements are left out. `bound_errors` holds the error of each variable's bounds.
    pub fn of(sum: &Sum, variables: &[Variable], bound_errors: &[f64]) -> Self {
        let mut error = sum.constant_error;
        let mut activity = Self::default();
        activity.add((sum.constant, sum.constant));
        for &(variable, weight) in &sum.linear {
            activity.add(term_range(&variables[variable], weight));
            error += weight.abs() * bound_errors[variable];
        }
        for &(a, b, weight) in &sum.quadratic {
            let (low, high) = product_range(&variables[a], &variables[b], a == b);
            activity.add(if weight > 0.0 {
                (weight * low, weight * high)
            } else {
                (weight * high, weight * low)
            });
        }
        for end in [&mut activity.least, &mut activity.most] {
            end.carried_error = error + sum.weight_error * end.size;
        }
        activity
    }

    fn add(&mut self, (least, most): (f64, f64)) {
        self.least.add(least);
        self.most.add(most);
    }
}

/// The least and the most of `weight * variable`.
pub(super) fn term_range(variable: &Variable, weight: f64) -> (f64, f64) {
    if weight > 0.0 {
        (weight * variable.lower, weight * variable.upper)
    } else {
        (weight * variable.upper, weight * variable.lower)
    }
}

fn product_range(a: &Variable, b: &Variable, is_square: bool) -> (f64, f64) {
    if is_square {
        return (a.clamp(0.0).powi(2), a.lower.powi(2).max(a.upper.powi(2)));
    }
    let corners =
        [times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower), times(a.upper, b.upper)];
    (corners.into_iter().fold(f64::INFINITY, f64::min), corners.into_iter().fold(f64::NEG_INFINITY, f64::max))
}
