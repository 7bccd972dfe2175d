//! Fixes the integers of a point and solves for the continuous variables.

use crate::base::budget::Budget;
use crate::model::problem::{Problem, Variable};
use crate::numerics::lp::{Lp, LpStatus};
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::presolve::{Depth, Reduced, Rules, presolve};

/// A start that misses no row by more than this is likely to have a solution beside it.
const NEARLY_FEASIBLE: f64 = 1e-2;

/// The problem that is left once the integers are fixed, ready to be solved from any start.
pub(super) struct Fixed {
    reduced: Reduced,
    /// `None` for a linear problem.
    solver: Option<LocalSolver>,
    tolerance: f64,
}

impl Fixed {
    /// `None` if the integers of `point`, which is rounded, plainly allow no solution.
    pub fn new(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> Option<Self> {
        let fixed = |(variable, &value): (&Variable, &f64)| {
            if variable.integer { Variable::integer(value, value) } else { *variable }
        };
        let variables = problem.variables.iter().zip(point).map(fixed).collect();
        let rules = Rules { depth: Depth::Simplify, tolerance };
        let reduced = presolve(problem, variables, rules, budget).ok()?;
        let is_linear = reduced.problem.functions().all(|sum| sum.is_linear());
        let solver = (!is_linear).then(|| LocalSolver::new(&reduced.problem, budget));
        Some(Self { reduced, solver, tolerance })
    }

    /// Whether every start leads to the same objective.
    pub fn is_linear(&self) -> bool {
        self.solver.is_none()
    }

    /// Where a solve from `start` ends, feasible or not. A `warm` one stays nearer to it.
    pub fn solve(&mut self, start: &[f64], warm: bool, budget: &mut Budget) -> Vec<f64> {
        let Reduced { problem, postsolve } = &self.reduced;
        let Some(solver) = &mut self.solver else { return postsolve.restore(&solve_linear(problem, budget)) };
        let (lower, upper) = problem.bounds();
        let start = postsolve.reduce(start);
        let options = LocalOptions { warm, ..LocalOptions::default() };
        let half = budget.remaining() / 2;
        let is_near = problem.assess(&start, self.tolerance).violation <= NEARLY_FEASIBLE;
        budget.within(if is_near { half } else { u64::MAX }, |budget| {
            solver.solve(&lower, &upper, &start, &options, budget)
        });
        if is_near && solver.violation() > self.tolerance {
            // The objective drew the solve away, so the rows alone are mended.
            let no_costs = vec![0.0; start.len()];
            solver.set_objective(0.0, &no_costs);
            solver.solve(&lower, &upper, &start, &LocalOptions { warm: true, ..options }, budget);
            solver.set_objective(1.0, &no_costs);
        }
        postsolve.restore(solver.point())
    }
}

fn solve_linear(problem: &Problem, budget: &mut Budget) -> Vec<f64> {
    if problem.variables.is_empty() {
        return Vec::new();
    }
    let (lower, upper) = problem.bounds();
    let mut cost = vec![0.0; lower.len()];
    problem.objective.linear.iter().for_each(|&(variable, weight)| cost[variable] = weight);
    let mut lp = Lp::new(cost, lower, upper);
    for row in &problem.rows {
        lp.add_row(&row.body.linear, row.lower - row.body.constant, row.upper - row.body.constant);
    }
    if lp.solve(f64::INFINITY, usize::MAX, budget) == LpStatus::Unbounded {
        // Any feasible point is wanted then, as evidence.
        (0..problem.variables.len()).for_each(|column| lp.set_cost(column, 0.0));
        lp.solve(f64::INFINITY, usize::MAX, budget);
    }
    lp.primal().to_vec()
}
