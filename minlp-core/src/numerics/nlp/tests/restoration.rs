//! Feasibility restoration.

use super::POSITIVE;
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::model::test_formulas::{minimise, x};
use crate::numerics::nlp::LocalSolver;

/// Stages whose product with the next is given, of which the first is within `limits`. The objective has no least.
fn cascade(limits: [f64; 2]) -> Problem {
    let links = (0..200).map(|stage| (x(stage) * x(stage + 1)).equals(3.3 + 0.7 * stage as f64));
    let ends = [x(0).pow(2.0).at_least(limits[0]), x(0).pow(2.0).at_most(limits[1])];
    minimise(x(201) * -1.0, &[POSITIVE; 202], links.chain(ends))
}

fn restored(problem: &Problem, budget: &mut Budget) -> LocalSolver {
    let ((lower, upper), mut solver) = (problem.bounds(), LocalSolver::new(problem, budget));
    solver.restore(&lower, &upper, &problem.start(), budget);
    solver
}

#[test]
fn it_meets_a_chain_of_curved_equations_whatever_the_objective() {
    let problem = cascade([4.4, 9.9]);
    let assessment = problem.assess(restored(&problem, &mut Budget::unlimited()).point(), 1e-7);
    assert!(assessment.feasible, "{assessment:?}");
}

#[test]
fn it_gives_up_soon_where_there_is_no_point() {
    let mut budget = Budget::unlimited().capped(1_000_000_000);
    assert!(restored(&cascade([9.9, 4.4]), &mut budget).violation() > 1.0);
    assert!(budget.used() < 50_000_000, "{}", budget.used());
}
