//! The continuous problem of one round of the weighted loop: the objective plus a line for each window.

use super::Penalty;
use super::fixings::Fixings;
use super::windows::Window;
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};

/// A round only has to tell whole values from fractions.
const ROUND_TOLERANCE: f64 = 1e-5;
/// A warm solve that takes longer than this is lost; the first of a run gets more.
const WARM_ITERATIONS: usize = 60;
const COLD_ITERATIONS: usize = 200;

/// Its vectors cover the variables that the windows add.
pub(super) struct Subproblem {
    pub solver: LocalSolver,
    /// The last relaxed point, where the next solve starts.
    pub point: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    costs: Vec<f64>,
}

impl Subproblem {
    pub fn new(extended: &Problem, budget: &mut Budget) -> Self {
        let (lower, upper) = extended.bounds();
        let solver = LocalSolver::new(extended, budget);
        Self { solver, point: extended.start(), costs: vec![0.0; lower.len()], lower, upper }
    }

    pub fn take_bounds(&mut self, problem: &Problem, fixings: &Fixings) {
        for (index, variable) in problem.variables.iter().enumerate() {
            let (lower, upper) = (fixings.propagator.lower()[index], fixings.propagator.upper()[index]);
            // Bounds that only repeat rows would make the subproblem degenerate.
            (self.lower[index], self.upper[index]) = if variable.integer {
                (lower, upper)
            } else if upper - lower <= 1e-12 * lower.abs().clamp(1.0, 1e3) {
                (variable.clamp(lower.midpoint(upper)), variable.clamp(lower.midpoint(upper)))
            } else {
                (variable.lower, variable.upper)
            };
        }
    }

    /// Minimises `objective_weight` times the objective, plus the charge of each window if there is a `penalty`.
    pub fn take_costs(&mut self, objective_weight: f64, windows: &[Window], penalty: Option<Penalty>) {
        self.costs.fill(0.0);
        for window in windows {
            let (lower, upper) = (self.lower[window.variable], self.upper[window.variable]);
            if let Some(penalty) = penalty.filter(|_| lower < upper) {
                window.charge_to(&self.point, window.target <= lower, penalty, &mut self.costs);
            }
            window.place(penalty.is_some(), &mut self.lower, &mut self.upper, &mut self.point);
        }
        self.costs.iter_mut().for_each(|cost| *cost /= objective_weight.max(1.0));
        self.solver.set_objective(objective_weight.min(1.0), &self.costs);
    }

    pub fn solve(&mut self, warm: bool, budget: &mut Budget) -> LocalStatus {
        let max_iterations = if warm { WARM_ITERATIONS } else { COLD_ITERATIONS };
        let options = LocalOptions { tolerance: ROUND_TOLERANCE, max_iterations, warm };
        budget.spend(30 * self.point.len());
        self.solver.solve(&self.lower, &self.upper, &self.point, &options, budget)
    }
}
