//! What a solve leaves: the point, the duals, and the safe bound that follows from them.

use std::sync::OnceLock;

use super::Lp;
use super::dense::collect_nonzeros;
use super::lists::{Entry, dot, keep};
use super::safe::Context;
use crate::base::budget::Budget;
use crate::base::math::vectors;

/// What the last solve left, in the caller's units.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    point: Vec<f64>,
    objective: f64,
    /// The rows with a nonzero dual, once they are asked for.
    multipliers: OnceLock<Vec<Entry>>,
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
        self.multipliers.take();
    }

    /// Like `clone`, without allocating. The two differ in no other variables than those `changed`, if given.
    pub fn copy_from(&mut self, other: &Self, changed: Option<&[u32]>) {
        self.objective = other.objective;
        self.multipliers.take();
        let Some(changed) = changed else {
            self.point.clone_from(&other.point);
            return self.duals.clone_from(&other.duals);
        };
        for index in changed.iter().map(|&index| index as usize) {
            self.duals[index] = other.duals[index];
            self.point.get_mut(index).into_iter().for_each(|value| *value = other.point[index]);
        }
    }

    /// In the order of the rows, in which the safe bound reads them fastest.
    fn multipliers(&self) -> &[Entry] {
        self.multipliers.get_or_init(|| {
            let mut list = Vec::new();
            collect_nonzeros(self.duals[self.point.len()..].iter().copied().enumerate(), 0.0, &mut list);
            list
        })
    }
}

impl Lp {
    pub(super) fn read_solution(&mut self) {
        let (Some(simplex), solution) = (&mut self.simplex, &mut self.solution) else { return };
        simplex.write_solution(&mut solution.point, &mut solution.duals);
        solution.multipliers.take();
        solution.objective = vectors::dot(&solution.point, &self.data.cost);
        simplex.work += 100 + solution.point.len() / 3;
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
        let (point, multipliers) = (&self.solution.point, self.solution.multipliers());
        let mut work = self.data.rows.count();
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
            false => self.solution.multipliers(),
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
