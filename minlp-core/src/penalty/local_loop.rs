//! The paper's loop with one local minimisation of `H` in each round. The theorems do not cover that, so it proves nothing.

use std::sync::Arc;

use super::Penalty;
use super::penalized::{Penalized, Round, Weights};
use crate::base::budget::Budget;
use crate::base::tolerances::WHOLE_BIT;
use crate::model::problem::Problem;

/// Past this weight, `f` is lost in the rounding error of `H`.
const LARGEST_WEIGHT: f64 = 1e15;

/// The end of the loop.
#[derive(Clone, Debug)]
pub struct LocalRun {
    /// The rounded point of each round, the last one last. They are not checked, and need not be feasible.
    pub points: Vec<Vec<f64>>,
    pub rounds: Vec<Round>,
}

/// Runs the loop until the bits are whole and the rows hold to `tolerance`, or the weights run out.
pub fn local_loop(problem: Arc<Problem>, penalty: Penalty, tolerance: f64, budget: &mut Budget) -> LocalRun {
    let function = Penalized::new(problem, penalty);
    let mut point = function.binarized.encode(&function.problem.start());
    let (mut run, mut weights) = (LocalRun { points: Vec::new(), rounds: Vec::new() }, Weights::FIRST);
    while weights.largest() <= LARGEST_WEIGHT && !budget.exhausted() {
        let Some(minimiser) = function.minimise_locally(&point, weights, !run.rounds.is_empty(), budget)
        else {
            weights = weights.raised(false, true);
            continue;
        };
        run.rounds.push(minimiser.round(weights, None));
        run.points.push(function.rounded(&minimiser.point));
        let next =
            weights.raised(minimiser.fractionality > WHOLE_BIT.absolute, minimiser.violation > tolerance);
        if next == weights {
            break;
        }
        (point, weights) = (minimiser.point, next);
    }
    run
}
