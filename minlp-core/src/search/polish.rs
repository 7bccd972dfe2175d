//! Fixes the integers of a point and solves for the continuous variables.

use crate::budget::Budget;
use crate::lp::{Lp, LpStatus};
use crate::nlp::{LocalOptions, LocalSolver};
use crate::presolve::{Depth, Reduced, Rules, presolve};
use crate::problem::{Problem, Variable};

/// The problem that is left once the integers are fixed, ready to be solved from any start.
pub(super) struct Fixed {
    reduced: Reduced,
    /// `None` for a linear problem.
    solver: Option<LocalSolver>,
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
        Some(Self { reduced, solver })
    }

    /// Whether every start leads to the same objective.
    pub fn is_linear(&self) -> bool {
        self.solver.is_none()
    }

    /// Where a solve from `start` ends, feasible or not.
    pub fn solve(&mut self, start: &[f64], budget: &mut Budget) -> Vec<f64> {
        let Reduced { problem, postsolve } = &self.reduced;
        let Some(solver) = &mut self.solver else { return postsolve.restore(&solve_linear(problem, budget)) };
        let (lower, upper) = problem.bounds();
        solver.solve(&lower, &upper, &postsolve.reduce(start), &LocalOptions::default(), budget);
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
