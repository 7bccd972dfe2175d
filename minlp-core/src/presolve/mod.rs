//! Makes a problem smaller and tighter before it is searched, and maps points back afterwards.
//!
//! It runs once on the whole model, and again on every neighbourhood and every problem with the integers fixed,
//! so a round is linear in the problem's size. Rows keep their scale: a tolerance means the same on both sides.

mod activity;
mod big_m;
mod columns;
mod domains;
mod errors;
mod options;
mod parallel;
mod postsolve;
mod round;
mod rules;
mod strengthen;
#[cfg(test)]
mod tests;
pub mod units;

use std::sync::Arc;

pub(crate) use options::{Depth, Infeasible, PresolveOptions};
use parallel::merge_parallel_rows;
pub(crate) use postsolve::Postsolve;
use postsolve::Stage;
use round::{Domains, Round};
use rules::{RULES, tallied};

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::model::problem::{Problem, Variable};

/// The work of a round, its rules included, for each part of the problem that it reads and that it writes.
const READING_WORK: usize = 14;
const WRITING_WORK: usize = 35;
/// Chains of equalities halve with each round, so few problems use all of these.
const MOST_ROUNDS: usize = 12;
/// Another round is worth its cost while the last one removed this share of the variables and rows.
const WORTHWHILE_SHRINKAGE: f64 = 0.02;

/// A problem to minimise, with the way back to the one it came from.
pub(crate) struct Reduced {
    pub problem: Arc<Problem>,
    pub postsolve: Postsolve,
}

/// Reduces `problem`, with `variables` in place of its own.
pub(crate) fn presolve(
    problem: &Problem,
    variables: Vec<Variable>,
    options: PresolveOptions,
    budget: &mut Budget,
) -> Result<Reduced, Infeasible> {
    let mut postsolve = Postsolve::default();
    let (mut reduced, is_settled) = simplify(problem, variables.into(), options, &mut postsolve, budget)?;
    if options.depth >= Depth::Strengthen && !budget.interrupted() {
        let weights_before: Vec<f64> = row_weights(&reduced).collect();
        let domains = strengthen::strengthen(&mut reduced, options, budget);
        if let Some(known) = reduced.known_solution.take() {
            let variables =
                &domains.as_ref().expect("probing cut off the known solution: it found no point").variables;
            reduced.known_solution = Some(known.after("probing", &reduced, variables, known.point.clone()));
        }
        let domains = domains?;
        let is_same = |(old, new): (&Variable, &Variable)| old.range() == new.range();
        let is_unchanged = reduced.variables.iter().zip(&domains.variables).all(is_same)
            && row_weights(&reduced).eq(weights_before);
        if !(is_settled && is_unchanged) {
            reduced = simplify(&reduced, domains, options, &mut postsolve, budget)?.0;
        }
    }
    Ok(Reduced { problem: Arc::new(reduced), postsolve })
}

/// `problem` reduced as far as presolve goes, for measuring presolve alone. `None` if it is infeasible.
pub fn fully_reduced(problem: &Problem) -> Option<Arc<Problem>> {
    let options = PresolveOptions { depth: Depth::Probe, tolerance: 1e-6 };
    let reduced = presolve(problem, problem.variables.clone(), options, &mut Budget::unlimited());
    reduced.ok().map(|reduced| reduced.problem)
}

fn row_weights(problem: &Problem) -> impl Iterator<Item = f64> {
    problem.rows.iter().flat_map(|row| row.body.weights())
}

/// Also returns whether its last round removed nothing.
fn simplify(
    problem: &Problem,
    domains: Domains,
    options: PresolveOptions,
    postsolve: &mut Postsolve,
    budget: &mut Budget,
) -> Result<(Problem, bool), Infeasible> {
    let extent = |problem: &Problem| (problem.variables.len() + problem.rows.len()) as f64;
    let mut before = extent(problem);
    let mut reduced = run_round(problem, domains, options, postsolve, budget)?;
    for round in 1..MOST_ROUNDS {
        let after = extent(&reduced);
        // The first round may uncover much while it removes little, such as the objective's own variable.
        let least = if round == 1 { 0.0 } else { WORTHWHILE_SHRINKAGE * before };
        if before - after <= least || after == 0.0 || options.depth == Depth::Copy || budget.interrupted() {
            break;
        }
        before = after;
        reduced = run_round(&reduced, reduced.variables.clone().into(), options, postsolve, budget)?;
    }
    let is_settled = extent(&reduced) == before;
    Ok((reduced, is_settled))
}

fn run_round(
    source: &Problem,
    domains: Domains,
    options: PresolveOptions,
    postsolve: &mut Postsolve,
    budget: &mut Budget,
) -> Result<Problem, Infeasible> {
    let known = source.known_solution.as_ref().filter(|known| known.is_within(&domains.variables));
    let result = reduce(source, domains, options, budget);
    assert!(result.is_ok() || known.is_none(), "presolve cut off the known solution: it found no point");
    let (mut reduced, stage) = result?;
    reduced.known_solution =
        known.map(|known| known.after("presolve", &reduced, &reduced.variables, stage.reduce(&known.point)));
    postsolve.push(stage);
    Ok(reduced)
}

fn reduce(
    source: &Problem,
    mut domains: Domains,
    options: PresolveOptions,
    budget: &mut Budget,
) -> Result<(Problem, Stage), Infeasible> {
    for variable in &mut domains.variables {
        if variable.integer {
            (variable.lower, variable.upper) = (variable.lower.ceil(), variable.upper.floor());
        }
        if variable.lower > variable.upper {
            return Err(Infeasible);
        }
    }
    let mut is_frozen = vec![false; domains.variables.len()];
    let mut attempts = 0;
    let (mut reduced, stage) = loop {
        let mut round = Round::new(source, domains.clone(), options, &is_frozen);
        if options.depth > Depth::Copy {
            for (name, rule) in RULES {
                tallied(budget, name, |_| rule(&mut round))?;
            }
        }
        let has_substituted = !round.aggregated.is_empty() || !round.solved.is_empty();
        let mut spoiled = Vec::new();
        let (reduced, stage) = budget.tally(ComponentKind::PresolveRule, "rebuild", |budget| {
            let copy = round.copy(&mut spoiled)?;
            budget.spend(READING_WORK * source.size() + WRITING_WORK * copy.0.size());
            Ok(copy)
        })?;
        if spoiled.is_empty() || !has_substituted {
            break (reduced, stage);
        }
        // The first retry leaves alone the variables of the spoiled functions, and the second all.
        attempts += 1;
        spoiled.iter().for_each(|&variable| is_frozen[variable] = true);
        if attempts > 1 {
            is_frozen.fill(true);
        }
    };
    if options.depth > Depth::Copy && !budget.interrupted() {
        tallied(budget, "parallel_rows", |_| merge_parallel_rows(&mut reduced, options.tolerance))?;
    }
    Ok((reduced, stage))
}
