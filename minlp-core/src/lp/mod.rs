//! Linear programs that are solved again and again under small changes, with bounds that are safe to prune on.

mod data;
mod factor;
mod lists;
mod safe;
mod scaling;
mod simplex;
#[cfg(test)]
mod tests;

pub use simplex::Basis;

use crate::budget::Budget;
use data::{Bounds, Data, FREE, is_crossed, tidy_row};
use lists::{Entry, dot, keep};
use safe::{Certificate, Context};
use simplex::{Limits, Simplex};

/// Serial numbers of rows start again here, so that they fit a basis. Older bases then merely start worse.
const LAST_SERIAL: u32 = 1 << 30;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpStatus {
    Optimal,
    /// No point seems to meet the rows; `proves_infeasible` says whether that is certain.
    Infeasible,
    /// The optimum is above the cutoff; `safe_bound` says whether that is certain.
    Cutoff,
    Unbounded,
    /// The iterations or the budget ran out. Another solve goes on from there.
    Limit,
    /// Rounding error defeated the method.
    Failed,
}

/// What the last solve left, in the caller's units.
#[derive(Clone, Debug, Default)]
struct Solution {
    point: Vec<f64>,
    objective: f64,
    /// The rows with a nonzero dual.
    multipliers: Vec<Entry>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
}

/// Minimises `cost * x` with bounds on the columns and the rows, any of which may be infinite.
#[derive(Clone, Debug)]
pub struct Lp {
    data: Data,
    /// Made by the first solve, which chooses the scaling from the rows so far.
    simplex: Option<Simplex>,
    cost_changed: bool,
    /// Ascending numbers that name the rows in a `Basis`.
    serials: Vec<u32>,
    next_serial: u32,
    solution: Solution,
    /// The multipliers that show infeasibility, and whether they stood the check.
    ray: Vec<Entry>,
    proved_infeasible: bool,
    certificate: Certificate,
    /// While there is a snapshot: the bounds that have been replaced since, oldest first.
    replaced_bounds: Option<Vec<(usize, Bounds)>>,
    saved_solution: Solution,
    tidy: Vec<Entry>,
}

impl Lp {
    /// A program with these columns and no rows.
    pub fn new(cost: Vec<f64>, lower: Vec<f64>, upper: Vec<f64>) -> Self {
        let columns = cost.len();
        let mut data = Data { cost, bounds: vec![FREE; columns], ..Data::default() };
        for (column, bounds) in lower.into_iter().zip(upper).enumerate() {
            data.set_bounds(column, bounds);
        }
        Self {
            data,
            simplex: None,
            cost_changed: false,
            serials: Vec::new(),
            next_serial: 0,
            solution: Solution {
                point: vec![0.0; columns],
                reduced_costs: vec![0.0; columns],
                ..Solution::default()
            },
            ray: Vec::new(),
            proved_infeasible: false,
            certificate: Certificate::default(),
            replaced_bounds: None,
            saved_solution: Solution::default(),
            tidy: Vec::new(),
        }
    }

    pub fn column_count(&self) -> usize {
        self.data.cost.len()
    }

    pub fn row_count(&self) -> usize {
        self.data.rows.count()
    }

    pub fn cost(&self) -> &[f64] {
        &self.data.cost
    }

    /// The lower and upper bound of a column.
    pub fn bounds(&self, column: usize) -> (f64, f64) {
        self.data.bounds[column]
    }

    /// The entries of a row, sorted by column.
    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.data.rows[row]
    }

    pub fn row_bounds(&self, row: usize) -> (f64, f64) {
        self.data.row_bounds(row)
    }

    /// Adds a row and returns its index. One with a coefficient that is not finite constrains nothing.
    pub fn add_row(&mut self, entries: &[(usize, f64)], lower: f64, upper: f64) -> usize {
        let row = self.row_count();
        let bounds = if tidy_row(entries, &mut self.tidy) { (lower, upper) } else { FREE };
        self.data.rows.add(self.tidy.iter().copied());
        self.data.bounds.push(FREE);
        self.data.set_bounds(self.column_count() + row, bounds);
        if let Some(simplex) = &mut self.simplex {
            simplex.add_row(&self.tidy, self.data.row_bounds(row));
        }
        if self.next_serial == LAST_SERIAL {
            self.serials = (0..row as u32).collect();
            self.next_serial = row as u32;
        }
        self.serials.push(self.next_serial);
        self.next_serial += 1;
        self.solution.duals.push(0.0);
        self.replaced_bounds = None;
        row
    }

    /// Gives a row new entries and bounds. It keeps its index and its place in the basis.
    pub fn replace_row(&mut self, row: usize, entries: &[(usize, f64)], lower: f64, upper: f64) {
        let bounds = if tidy_row(entries, &mut self.tidy) { (lower, upper) } else { FREE };
        if self.tidy == self.data.rows[row] {
            return self.set_row_bounds(row, bounds.0, bounds.1);
        }
        self.data.rows.set(row, self.tidy.iter().copied());
        self.data.set_bounds(self.column_count() + row, bounds);
        if let Some(simplex) = &mut self.simplex {
            simplex.replace_row(row, &self.tidy, self.data.row_bounds(row));
        }
        self.replaced_bounds = None;
    }

    /// Keeps only some rows, in their order. Removing one that is not basic costs a factorization.
    pub fn remove_rows(&mut self, keep_row: impl Fn(usize) -> bool) {
        let Some(first) = (0..self.row_count()).find(|&row| !keep_row(row)) else { return };
        let kept: Vec<usize> = (first + 1..self.row_count()).filter(|&row| keep_row(row)).collect();
        let columns = self.column_count();
        self.data.rows.keep(first, &kept);
        let tail = self.data.bounds.split_off(columns + first);
        self.data.crossed -= tail.iter().filter(|&&bounds| is_crossed(bounds)).count();
        for &row in &kept {
            self.data.bounds.push(FREE);
            self.data.set_bounds(self.data.bounds.len() - 1, tail[row - first]);
        }
        keep(&mut self.serials, first, &kept);
        keep(&mut self.solution.duals, first, &kept);
        for multipliers in [&mut self.solution.multipliers, &mut self.ray] {
            multipliers.retain_mut(|(row, _)| {
                *row < first || kept.binary_search(row).map(|place| *row = first + place).is_ok()
            });
        }
        if let Some(simplex) = &mut self.simplex {
            simplex.keep_rows(first, &kept);
        }
        self.replaced_bounds = None;
    }

    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let old = self.data.bounds[column];
        if self.data.set_bounds(column, (lower, upper)) {
            if let Some(replaced) = &mut self.replaced_bounds {
                replaced.push((column, old));
            }
            if let Some(simplex) = &mut self.simplex {
                simplex.set_bounds(column, self.data.bounds[column]);
            }
        }
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.set_bounds(self.column_count() + row, lower, upper);
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        if std::mem::replace(&mut self.data.cost[column], cost) != cost {
            self.cost_changed = true;
            self.replaced_bounds = None;
        }
    }

    /// The simplex method, brought up to date.
    fn simplex(&mut self) -> &mut Simplex {
        if std::mem::take(&mut self.cost_changed)
            && let Some(simplex) = &mut self.simplex
        {
            simplex.set_cost(&self.data.cost);
        }
        self.simplex.get_or_insert_with(|| Simplex::new(&self.data))
    }

    /// Solves from the last vertex. It may end early once the optimum is known to be above `cutoff`.
    pub fn solve(&mut self, cutoff: f64, iteration_limit: usize, budget: &mut Budget) -> LpStatus {
        self.ray.clear();
        self.proved_infeasible = self.data.crossed > 0;
        if self.proved_infeasible {
            return LpStatus::Infeasible;
        }
        let mut limits =
            Limits { cutoff, last_iteration: self.iterations().saturating_add(iteration_limit), budget };
        self.simplex().begin_solve();
        let status = loop {
            let status = self.simplex().solve(&mut limits);
            self.read_solution();
            if status != LpStatus::Infeasible || self.check_ray() || !self.simplex().doubt_infeasibility() {
                break status;
            }
        };
        budget.spend(std::mem::take(&mut self.simplex().work));
        status
    }

    fn read_solution(&mut self) {
        let (Some(simplex), solution) = (&mut self.simplex, &mut self.solution) else { return };
        let columns = solution.point.len();
        simplex.write_point(&mut solution.point);
        solution.objective =
            solution.point.iter().zip(&self.data.cost).map(|(value, cost)| value * cost).sum();
        solution.multipliers.drain(..).for_each(|(row, _)| solution.duals[row] = 0.0);
        solution.reduced_costs.fill(0.0);
        for (variable, dual) in simplex.duals() {
            match variable.checked_sub(columns) {
                None => solution.reduced_costs[variable] = dual,
                Some(row) => {
                    solution.duals[row] = dual;
                    solution.multipliers.push((row, dual));
                }
            }
        }
        simplex.work += 100 + 6 * columns;
    }

    fn check_ray(&mut self) -> bool {
        let Some(simplex) = &mut self.simplex else { return false };
        simplex.write_ray(&mut self.ray);
        let mut work = 0;
        let context = Context { point: &self.solution.point, units: simplex.units(), objective_unit: 1.0 };
        self.proved_infeasible =
            self.certificate.bound(&self.data, None, &self.ray, &context, &mut work) > 0.0;
        simplex.work += work;
        self.proved_infeasible
    }

    /// Iterations of all solves so far.
    pub fn iterations(&self) -> usize {
        self.simplex.as_ref().map_or(0, Simplex::iterations)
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
        &self.solution.duals
    }

    /// The multiplier of each column: positive at its lower bound.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.solution.reduced_costs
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

    /// After a proof of infeasibility: the rows that make it, with multipliers that are positive for a lower
    /// bound. Empty if two bounds cross.
    pub fn infeasibility_multipliers(&self) -> &[(usize, f64)] {
        &self.ray
    }

    /// After a solve: the multipliers of the rows whose sum has a one in this basic column and no other.
    pub fn tableau_multipliers(
        &mut self,
        column: usize,
        multipliers: &mut Vec<(usize, f64)>,
        budget: &mut Budget,
    ) {
        self.simplex().write_tableau_multipliers(column, multipliers);
        budget.spend(std::mem::take(&mut self.simplex().work));
    }

    /// The present basis.
    pub fn basis(&self) -> Basis {
        self.simplex.as_ref().map(|simplex| simplex.basis(&self.serials)).unwrap_or_default()
    }

    /// Makes the next solve start from `basis`, at the cost of a factorization.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.simplex.get_or_insert_with(|| Simplex::new(&self.data)).set_basis(basis, &self.serials);
    }

    /// Remembers the bounds, the vertex and the solution, until the next snapshot or a change of rows or cost.
    pub fn snapshot(&mut self, budget: &mut Budget) {
        self.simplex().snapshot(budget);
        self.saved_solution.copy_from(&self.solution);
        self.replaced_bounds.get_or_insert_default().clear();
    }

    /// Goes back to the snapshot, which stays. Does nothing if there is none.
    pub fn restore(&mut self) {
        let (Some(replaced), Some(simplex)) = (&mut self.replaced_bounds, &mut self.simplex) else { return };
        for (variable, bounds) in replaced.drain(..).rev() {
            self.data.set_bounds(variable, bounds);
        }
        simplex.restore();
        self.solution.copy_from(&self.saved_solution);
        self.proved_infeasible = false;
    }
}

impl Solution {
    /// Like `clone`, without allocating.
    fn copy_from(&mut self, other: &Self) {
        self.point.clone_from(&other.point);
        self.objective = other.objective;
        self.multipliers.clone_from(&other.multipliers);
        self.duals.clone_from(&other.duals);
        self.reduced_costs.clone_from(&other.reduced_costs);
    }
}
