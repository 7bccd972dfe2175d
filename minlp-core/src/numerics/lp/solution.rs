//! What a solve leaves: the point, the duals, and the safe bound that follows from them.

use super::Lp;
use super::lists::{Entry, dot, keep};
use super::safe::Context;
use crate::base::budget::Budget;

/// What the last solve left, in the caller's units.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    point: Vec<f64>,
    objective: f64,
    /// The rows with a nonzero dual.
    multipliers: Vec<Entry>,
    /// Of the columns, then of the rows.
    duals: Vec<f64>,
}

impl Solution {
    pub fn new(columns: usize) -> Self {
        Self { point: vec![0.0; columns], duals: vec![0.0; columns], ..Self::default() }
    }

    pub fn add_row(&mut self) {
        self.duals.push(0.0);
    }

    /// Keeps the rows before `first`, then those in `kept`, which is ascending.
    pub fn keep_rows(&mut self, first: usize, kept: &[usize]) {
        keep(&mut self.duals, self.point.len(), first, kept);
        self.multipliers.retain_mut(|(row, _)| {
            *row < first || kept.binary_search(row).map(|place| *row = first + place).is_ok()
        });
    }

    /// Like `clone`, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.point.clone_from(&other.point);
        self.objective = other.objective;
        self.multipliers.clone_from(&other.multipliers);
        self.duals.clone_from(&other.duals);
    }
}

impl Lp {
    pub(super) fn read_solution(&mut self) {
        let (Some(simplex), solution) = (&mut self.simplex, &mut self.solution) else { return };
        let columns = solution.point.len();
        simplex.write_solution(&mut solution.point, &mut solution.duals, &mut solution.multipliers);
        solution.objective =
            solution.point.iter().zip(&self.data.cost).map(|(value, cost)| value * cost).sum();
        simplex.work += 100 + 8 * columns;
    }

    pub(super) fn check_ray(&mut self) -> bool {
        let Some(simplex) = &mut self.simplex else { return false };
        simplex.write_ray(&mut self.ray);
        let mut work = 0;
        let context = Context { point: &self.solution.point, units: simplex.units(), objective_unit: 1.0 };
        self.proved_infeasible =
            self.certificate.bound(&self.data, None, &self.ray, &context, &mut work) > 0.0;
        simplex.work += work;
        self.proved_infeasible
    }

    /// The columns' values at the end of the last solve.
    pub fn primal(&self) -> &[f64] {
        &self.solution.point
    }

    /// The cost of `primal`. After a solve that was cut short, an estimate of the optimum from below.
    pub fn objective(&self) -> f64 {
        self.solution.objective
    }

    /// The multiplier of each row: positive at its lower bound.
    pub fn duals(&self) -> &[f64] {
        &self.solution.duals[self.column_count()..]
    }

    /// The multiplier of each column: positive at its lower bound. That of a fixed column may be left at zero.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.solution.duals[..self.column_count()]
    }

    /// The value of a row at `primal`.
    pub fn row_activity(&self, row: usize) -> f64 {
        dot(self.row(row), self.primal())
    }

    /// Whether the vertex does not rest on this row.
    pub fn is_row_basic(&self, row: usize) -> bool {
        self.is_basic(self.column_count() + row)
    }

    /// Whether the vertex does not rest on a bound of this column.
    pub fn is_basic(&self, column: usize) -> bool {
        self.simplex.as_ref().is_none_or(|simplex| simplex.is_basic(column))
    }

    /// A lower bound on the optimum under the present data, from the last duals, however the solve ended.
    ///
    /// Rounding error is accounted for. The one assumption is that a column with a missing bound and a reduced
    /// cost at the level of rounding error does not go out to over 10,000 times its present size.
    pub fn safe_bound(&mut self) -> f64 {
        self.simplex();
        let Some(simplex) = &mut self.simplex else { return f64::NEG_INFINITY };
        let Solution { point, multipliers, .. } = &self.solution;
        let mut work = 0;
        let context = Context { point, units: simplex.units(), objective_unit: simplex.objective_unit() };
        let bound =
            self.certificate.bound(&self.data, Some(&self.data.cost), multipliers, &context, &mut work);
        simplex.work += work;
        bound
    }

    /// After `safe_bound`: the cost of a feasible point passes that bound by at least the size of each of these
    /// times the column's distance from its lower bound (if positive) or its upper bound (if negative).
    pub fn safe_reduced_costs(&self) -> &[f64] {
        &self.certificate.reduced_costs
    }

    /// Whether the last solve ended with a proof of infeasibility that stood the check of `safe_bound`.
    pub fn proves_infeasible(&self) -> bool {
        self.proved_infeasible
    }

    /// The rows with a multiplier in that proof if there is one, or else in the last duals.
    pub fn proving_multipliers(&self) -> &[(usize, f64)] {
        match self.proved_infeasible {
            true if self.data.crossed > 0 => &[],
            true => &self.ray,
            false => &self.solution.multipliers,
        }
    }

    /// After a solve: the multipliers of the rows whose sum has a one in this basic column and no other.
    pub fn tableau_multipliers(
        &mut self,
        column: usize,
        multipliers: &mut Vec<(usize, f64)>,
        budget: &mut Budget,
    ) {
        self.simplex().write_tableau_multipliers(column, multipliers);
        budget.spend(self.simplex().take_work());
    }
}
