//! Linear programs that are solved again and again under small changes, with bounds that are safe to prune on.

mod accumulator;
mod data;
mod dense;
mod factor;
mod lists;
mod safe;
mod scaling;
mod simplex;
mod solution;
mod status;
#[cfg(test)]
mod tests;

pub use simplex::Basis;
pub use status::LpStatus;

use crate::base::budget::Budget;
use data::{Bounds, Data, FREE, is_crossed, tidy_row};
use lists::{Entry, keep};
use safe::Certificate;
use simplex::{Limits, Simplex};
use solution::Solution;

/// Serial numbers of rows start again here, so that they fit a basis. Older bases then merely start worse.
const LAST_SERIAL: u32 = 1 << 30;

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
            solution: Solution::new(columns),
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
        self.solution.add_row();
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
        keep(&mut self.serials, 0, first, &kept);
        self.solution.keep_rows(first, &kept);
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
        self.proved_infeasible = self.data.crossed > 0;
        if self.proved_infeasible {
            return LpStatus::Infeasible;
        }
        let first = self.iterations();
        let mut limits = Limits { cutoff, last_iteration: first.saturating_add(iteration_limit), budget };
        self.simplex().begin_solve();
        let status = loop {
            let status = self.simplex().solve(&mut limits);
            self.read_solution();
            if status != LpStatus::Infeasible || self.check_ray() || !self.simplex().doubt_infeasibility() {
                break status;
            }
        };
        budget.spend(self.simplex().take_work());
        budget.statistics.lp_iterations += (self.iterations() - first) as u64;
        status
    }

    /// Iterations of all solves so far.
    pub fn iterations(&self) -> usize {
        self.simplex.as_ref().map_or(0, Simplex::iterations)
    }

    /// The present basis.
    pub fn basis(&self) -> Basis {
        self.simplex.as_ref().map(|simplex| simplex.basis(&self.serials)).unwrap_or_default()
    }

    /// Makes the next solve start from `basis`, at the cost of a factorization, or from a vertex a few iterations away.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.simplex.get_or_insert_with(|| Simplex::new(&self.data)).set_basis(basis, &self.serials);
    }

    /// The columns and, counted on from them, the rows that the vertex rests on, each with whether at its upper bound.
    pub fn held(&self) -> impl Iterator<Item = (usize, bool)> + '_ {
        self.simplex.iter().flat_map(Simplex::held)
    }

    /// Like `set_basis`, for any list such as `held` gives. One that is no basis is repaired.
    pub fn hold(&mut self, held: Vec<(usize, bool)>) {
        self.set_basis(&Basis::holding(held, self.column_count(), &self.serials));
    }

    /// Remembers the bounds, the vertex and the solution, until the next snapshot or a change of rows or cost.
    pub fn snapshot(&mut self, budget: &mut Budget) {
        self.simplex().snapshot(budget);
        self.saved_solution.copy_from(&self.solution, None);
        self.replaced_bounds.get_or_insert_default().clear();
    }

    /// Goes back to the snapshot, which stays. Does nothing if there is none.
    pub fn restore(&mut self) {
        let (Some(replaced), Some(simplex)) = (&mut self.replaced_bounds, &mut self.simplex) else { return };
        for (variable, bounds) in replaced.drain(..).rev() {
            self.data.set_bounds(variable, bounds);
        }
        self.solution.copy_from(&self.saved_solution, simplex.changes_since_snapshot());
        simplex.restore();
        self.proved_infeasible = false;
    }
}
