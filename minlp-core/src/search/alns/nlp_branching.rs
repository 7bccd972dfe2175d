//! Depth-first branching on local solves. It proves nothing, but follows curves that no linear relaxation sees.

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::base::tolerances::{GUIDING_INTEGRALITY, GUIDING_SOLVE};
use crate::model::fbbt::Fbbt;
use crate::model::problem::Problem;
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};
use crate::solution_store::SolutionStore;

/// A solve that only guides a choice needs no more iterations than this.
const MOST_ITERATIONS: usize = 60;

/// Returns whether the tree was searched out.
pub(super) fn branch_on_nlp(
    problem: &Problem,
    start: &[f64],
    store: &mut dyn SolutionStore,
    rng: &mut Rng,
    budget: &mut Budget,
) -> bool {
    let count = problem.variables.len();
    let (mut solver, mut propagator) = (LocalSolver::new(problem, budget), Fbbt::new(problem));
    let mut options = LocalOptions {
        tolerance: GUIDING_SOLVE.absolute,
        max_iterations: MOST_ITERATIONS,
        ..LocalOptions::default()
    };
    let mut point = start.to_vec();
    // Branches still to take: where to go back to, the variable, its new bounds and the parent's objective.
    let mut open = vec![(propagator.mark(), 0, (f64::NEG_INFINITY, f64::INFINITY), f64::NEG_INFINITY)];
    let (mut lower, mut upper) = problem.bounds();
    while let Some((mark, variable, range, parent)) = open.pop() {
        if budget.exhausted() {
            return false;
        }
        propagator.undo(mark);
        let narrowed =
            propagator.tighten(variable, range.0, range.1).and_then(|()| propagator.propagate(budget));
        if parent >= store.cutoff() || narrowed.is_err() {
            continue;
        }
        for index in 0..count {
            let implied = (propagator.lower()[index], propagator.upper()[index]);
            let own = &problem.variables[index];
            // Other implied bounds would only make the solve degenerate.
            (lower[index], upper[index]) =
                if own.integer || implied.0 == implied.1 { implied } else { (own.lower, own.upper) };
        }
        let status = solver.solve(&lower, &upper, &point, &options, budget);
        options.warm = status == LocalStatus::Optimal;
        if status == LocalStatus::Infeasible || (options.warm && solver.objective() >= store.cutoff()) {
            continue;
        }
        point.copy_from_slice(solver.point());
        let fraction = |index: usize| point[index] - point[index].floor();
        let is_fractional = |&index: &usize| {
            problem.variables[index].integer
                && (fraction(index) - 0.5).abs() < 0.5 - GUIDING_INTEGRALITY.absolute
        };
        // Rounding up settles more than rounding down, so the variable nearest its ceiling goes first.
        let scored = (0..count).filter(is_fractional).map(|index| (fraction(index) + 0.2 * rng.f64(), index));
        let Some((_, chosen)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            store.solve_sub_nlp(&point, budget);
            continue;
        };
        let mut branches =
            [(f64::NEG_INFINITY, point[chosen].floor()), (point[chosen].ceil(), f64::INFINITY)];
        if fraction(chosen) < 0.3 * rng.f64() {
            branches.reverse();
        }
        let objective = if options.warm { solver.objective() } else { parent };
        open.extend(branches.map(|range| (propagator.mark(), chosen, range, objective)));
    }
    true
}
