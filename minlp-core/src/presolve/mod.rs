//! Makes a problem smaller and tighter before it is searched, and maps points back afterwards.
//!
//! It runs once on the whole model, and again on every neighbourhood and every problem with the integers fixed,
//! so a round is linear in the problem's size. Rows keep their scale: a tolerance means the same on both sides.

mod activity;
mod big_m;
mod columns;
mod domains;
mod errors;
mod parallel;
mod postsolve;
mod round;
mod rows;
mod strengthen;
#[cfg(test)]
mod tests;
pub mod units;

use std::sync::Arc;

pub(crate) use postsolve::Postsolve;
use round::{Domains, Round};

use crate::base::budget::Budget;
use crate::model::problem::{Problem, Variable};

/// Chains of equalities halve with each round, so few problems use all of these.
const MOST_ROUNDS: usize = 12;
/// Another round is worth its cost while the last one removed this share of the variables and rows.
const WORTHWHILE_SHRINKAGE: f64 = 0.02;

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// Only drop fixed variables and turn the objective into one to minimise.
    Copy,
    /// Remove variables and rows. No bound of a continuous variable is tightened by a row that stays,
    /// which would make a local solve degenerate.
    Simplify,
    /// Also tighten bounds and big-M coefficients.
    Strengthen,
    /// Also try each binary variable at both its values.
    Probe,
}

/// What presolve may do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub depth: Depth,
    /// By how much a row may miss.
    pub tolerance: f64,
}

/// No point satisfies the rows, even within the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Infeasible;

/// A problem to minimise, with the way back to the one it came from.
pub(crate) struct Reduced {
    pub problem: Arc<Problem>,
    pub postsolve: Postsolve,
}

/// Reduces `problem`, with `variables` in place of its own.
pub(crate) fn presolve(
    problem: &Problem,
    variables: Vec<Variable>,
    rules: Rules,
    budget: &mut Budget,
) -> Result<Reduced, Infeasible> {
    let mut postsolve = Postsolve::default();
    let mut reduced = simplify(problem, variables.into(), rules, &mut postsolve, budget)?;
    if rules.depth >= Depth::Strengthen && !budget.interrupted() {
        let domains = strengthen::strengthen(&mut reduced, rules, budget);
        if let Some(known) = reduced.known_solution.take() {
            let variables =
                &domains.as_ref().expect("probing cut off the known solution: it found no point").variables;
            reduced.known_solution = Some(known.after("probing", &reduced, variables, known.point.clone()));
        }
        let domains = domains?;
        reduced = simplify(&reduced, domains, rules, &mut postsolve, budget)?;
    }
    Ok(Reduced { problem: Arc::new(reduced), postsolve })
}

/// `problem` reduced as far as presolve goes, for measuring presolve alone. `None` if it is infeasible.
pub fn fully_reduced(problem: &Problem) -> Option<Arc<Problem>> {
    let rules = Rules { depth: Depth::Probe, tolerance: 1e-6 };
    let reduced = presolve(problem, problem.variables.clone(), rules, &mut Budget::unlimited());
    reduced.ok().map(|reduced| reduced.problem)
}

fn simplify(
    problem: &Problem,
    domains: Domains,
    rules: Rules,
    postsolve: &mut Postsolve,
    budget: &mut Budget,
) -> Result<Problem, Infeasible> {
    let extent = |problem: &Problem| (problem.variables.len() + problem.rows.len()) as f64;
    let mut before = extent(problem);
    let mut reduced = Round::run(problem, domains, rules, postsolve, budget)?;
    for round in 1..MOST_ROUNDS {
        let after = extent(&reduced);
        // The first round may uncover much while it removes little, such as the objective's own variable.
        let least = if round == 1 { 0.0 } else { WORTHWHILE_SHRINKAGE * before };
        if before - after <= least || after == 0.0 || rules.depth == Depth::Copy || budget.interrupted() {
            break;
        }
        before = after;
        reduced = Round::run(&reduced, reduced.variables.clone().into(), rules, postsolve, budget)?;
    }
    Ok(reduced)
}
