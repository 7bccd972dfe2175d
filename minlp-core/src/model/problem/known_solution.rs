//! A solution that a test knows, which no step of the solver may cut off.
//!
//! Presolve and the tree check it after each of their steps, and panic at the first that loses it. Only test builds
//! can give a problem one.

use super::{Problem, Variable};
use crate::base::interval::Interval;
use crate::base::tolerances::KNOWN_SOLUTION_FITS;

/// The values of the variables, and their objective to be minimised.
#[derive(Clone, Debug)]
pub(crate) struct KnownSolution {
    pub point: Vec<f64>,
    pub objective: f64,
}

impl KnownSolution {
    /// Whether `value` is in `range`, but for the slack. One that is NaN belongs to a branch that is not taken.
    pub fn fits(value: f64, range: Interval, size: f64) -> bool {
        let slack = KNOWN_SOLUTION_FITS.at(size);
        !value.is_finite() || (range.lower - slack <= value && value <= range.upper + slack)
    }

    /// Whether it is within the bounds of `variables`, as it need not be in a neighbourhood.
    pub fn is_within(&self, variables: &[Variable]) -> bool {
        self.point.iter().zip(variables).all(|(&value, variable)| variable.clamp(value) == value)
    }

    /// The solution of `problem` that has the values `point`, after `step` made that problem.
    ///
    /// A step may move the solution, as by fixing a variable that nothing keeps from its bound, but not worsen it.
    pub fn after(&self, step: &str, problem: &Problem, variables: &[Variable], mut point: Vec<f64>) -> Self {
        for (index, (value, variable)) in point.iter_mut().zip(variables).enumerate() {
            let fits = Self::fits(*value, variable.range(), *value);
            assert!(
                fits,
                "{step} cut off the known solution: variable {index} is {value}, outside {variable:?}"
            );
            *value = variable.clamp(*value);
        }
        let values = problem.values_at(&point);
        for (index, row) in problem.rows.iter().enumerate() {
            let ((value, size), miss) = (values.with_size(&row.body), values.violation(row));
            let fits = miss.is_finite() && Self::fits(miss, Interval::ZERO, size);
            assert!(fits, "{step} cut off the known solution: row {index} is {value} in {row:?}");
        }
        let (objective, size) = values.with_size(&problem.objective);
        let objective = problem.sense.sign() * objective;
        let fits = Self::fits(objective, Interval::new(f64::NEG_INFINITY, self.objective), size);
        assert!(
            fits,
            "{step} cut off the known solution: its objective rose from {} to {objective}",
            self.objective
        );
        Self { point, objective }
    }
}

#[cfg(test)]
impl Problem {
    /// Has every later solve stop at the first step that cuts off `point`.
    pub(crate) fn knowing(self, point: Vec<f64>) -> Self {
        let objective = self.sense.sign() * self.values_at(&point).of(&self.objective);
        Self { known_solution: Some(KnownSolution { point, objective }), ..self }
    }
}
