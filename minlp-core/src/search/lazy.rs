//! Constraints that are not known until a candidate breaks them.

use crate::base::budget::Budget;
use crate::model::problem::{FeasibilityTolerance, Problem, Row, Sum};

/// The rest of a model, of which the searched problem is a relaxation. Points and rows are in that problem's variables.
pub trait LazyConstraints {
    /// The violation, if `point` is no solution of the whole model. Unless it `is_wanted`, the constraints that are
    /// known so far will do.
    fn refusal(
        &self,
        point: &[f64],
        is_wanted: bool,
        tolerance: FeasibilityTolerance,
        budget: &mut Budget,
    ) -> Option<f64>;

    /// The linear rows that have been added, without the first `heard`.
    fn rows_after(&self, heard: usize) -> Vec<Row>;

    /// Whether the search must end, since no such row can tell it what it has to know.
    fn ends_search(&self) -> bool;
}

/// Keeps the relaxation from taking an equality for the mere definition of a cost, of which one side would do:
/// a row to come may press on the other. A row with no limits counts as a use of each such variable.
pub(super) fn lock_costs(problem: &mut Problem) {
    let mut costs = problem.objective.linear.clone();
    costs.retain(|cost| !problem.variables[cost.0].integer);
    if !costs.is_empty() && problem.rows.iter().any(|row| row.lower == row.upper && !row.body.is_linear()) {
        problem.rows.push(Row {
            body: Sum::of_linear(costs),
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
        });
        problem.row_labels.push(Default::default());
    }
}
