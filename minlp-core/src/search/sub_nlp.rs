//! The sub-NLP heuristic: fixes the integers of a point and solves for the continuous variables.

use rustc_hash::FxHashMap;

use super::pool::integer_key;
use crate::base::budget::Budget;
use crate::base::tolerances::PROMISING_START;
use crate::base::work_limits::{EARLY_SUB_NLP, SUB_NLP};
use crate::model::problem::{Problem, Variable};
use crate::numerics::lp::{Lp, LpStatus};
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::presolve::{Depth, PresolveOptions, Reduced, presolve};

/// The record of tried integers starts afresh at this size, which bounds its memory.
const MOST_TRIED: usize = 1 << 20;

/// Rounds and fixes the integers of `point`, and returns where a solve for the rest ends.
pub fn solve_sub_nlp(
    problem: &Problem,
    point: &[f64],
    tolerance: f64,
    budget: &mut Budget,
) -> Option<Vec<f64>> {
    let mut start = point.to_vec();
    problem.snap(&mut start);
    Some(Fixed::new(problem, &start, tolerance, budget)?.solve(&start, false, budget))
}

/// Fixes the integers of `point`, which is rounded, and returns where a search for any feasible rest ends.
pub(super) fn restore(
    problem: &Problem,
    point: &[f64],
    tolerance: f64,
    budget: &mut Budget,
) -> Option<Vec<f64>> {
    let Fixed { reduced: Reduced { problem, postsolve }, solver, .. } =
        Fixed::new(problem, point, tolerance, budget)?;
    let Some(mut solver) = solver else { return Some(postsolve.restore(&solve_linear(&problem, budget))) };
    let (lower, upper) = problem.bounds();
    solver.restore(&lower, &upper, &postsolve.reduce(point), budget);
    Some(postsolve.restore(solver.point()))
}

/// The sub-NLPs of one problem. Its starts are rounded.
#[derive(Default)]
pub(super) struct SubNlp {
    /// The running mean of the work of one solve.
    pub mean_work: f64,
    /// How often each choice of integers was asked for; `None` where one solve settled it.
    tried: FxHashMap<u64, Option<u32>>,
    last: Option<(u64, Fixed)>,
}

impl SubNlp {
    /// Counts a request for the integers of `start`, and returns whether to grant it.
    pub fn is_due(&mut self, problem: &Problem, start: &[f64]) -> bool {
        if self.tried.len() >= MOST_TRIED {
            self.tried.clear();
        }
        let Some(requests) = self.tried.entry(integer_key(problem, start)).or_insert(Some(0)) else {
            return false;
        };
        *requests += 1;
        // Another start may find another local optimum, so ever rarer repeats are let through.
        requests.isqrt().pow(2) == *requests
    }

    /// Where a solve from `start` ends, or `None` if presolve rules its integers out.
    pub fn solve(
        &mut self,
        problem: &Problem,
        start: &[f64],
        tolerance: f64,
        budget: &mut Budget,
    ) -> Option<Vec<f64>> {
        let (key, before) = (integer_key(problem, start), budget.used());
        let is_new = self.last.as_ref().is_none_or(|last| last.0 != key);
        if is_new {
            self.last = Fixed::new(problem, start, tolerance, budget).map(|fixed| (key, fixed));
        }
        let Some((_, fixed)) = &mut self.last else {
            self.tried.insert(key, None);
            return None;
        };
        let (size, has_integers) = (problem.size(), problem.has_integers());
        let affordable = if has_integers { EARLY_SUB_NLP.for_size(size).max(before / 4) } else { u64::MAX };
        // New integers come with values that suit them. A repeat is meant to end elsewhere.
        let warm = is_new && has_integers && self.tried.get(&key).is_none_or(|&requests| requests <= Some(1));
        let end = budget
            .granting(SUB_NLP.for_size(size).min(affordable), |budget| fixed.solve(start, warm, budget));
        if fixed.solver.is_none() {
            self.settle_last();
        }
        let weight = if self.mean_work == 0.0 { 1.0 } else { 0.1 };
        self.mean_work += weight * ((budget.used() - before) as f64 - self.mean_work);
        Some(end)
    }

    /// For when the problem has gained rows: the same integers may now lead elsewhere.
    pub fn forget(&mut self) {
        (self.tried, self.last) = Default::default();
    }

    /// Notes that no other start would do better with the integers of the last solve.
    pub fn settle_last(&mut self) {
        self.tried.extend(self.last.as_ref().map(|last| (last.0, None)));
    }
}

/// The problem that is left once the integers are fixed, ready to be solved from any start.
struct Fixed {
    reduced: Reduced,
    /// `None` for a linear problem.
    solver: Option<LocalSolver>,
    tolerance: f64,
}

impl Fixed {
    /// `None` if the integers of `point`, which is rounded, plainly allow no solution.
    fn new(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> Option<Self> {
        let fixed = |(variable, &value): (&Variable, &f64)| {
            if variable.integer { Variable::integer(value, value) } else { *variable }
        };
        let variables = problem.variables.iter().zip(point).map(fixed).collect();
        let options = PresolveOptions { depth: Depth::Simplify, tolerance };
        let reduced = presolve(problem, variables, options, budget).ok()?;
        let is_linear = reduced.problem.functions().all(|sum| sum.is_linear());
        let solver = (!is_linear).then(|| LocalSolver::new(&reduced.problem, budget));
        Some(Self { reduced, solver, tolerance })
    }

    /// Where a solve from `start` ends, feasible or not. A `warm` one stays nearer to it.
    fn solve(&mut self, start: &[f64], warm: bool, budget: &mut Budget) -> Vec<f64> {
        let Reduced { problem, postsolve } = &self.reduced;
        let Some(solver) = &mut self.solver else { return postsolve.restore(&solve_linear(problem, budget)) };
        let (lower, upper) = problem.bounds();
        let start = postsolve.reduce(start);
        let options = LocalOptions { warm, ..LocalOptions::default() };
        let half = budget.remaining() / 2;
        let is_near = problem.assess(&start, self.tolerance).violation <= PROMISING_START.absolute;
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
