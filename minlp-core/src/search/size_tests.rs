//! Long models: their first point, their gap, their conflicts, and stopping on them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::test_plans::Plan;
use super::{Ending, Findings, Part, Settings, run};
use crate::base::budget::Budget;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

fn search(problem: &Problem, settings: &Settings, work: u64) -> (Findings, Budget) {
    let mut budget = Budget::unlimited().capped(work);
    (run(problem, settings, &mut budget), budget)
}

fn found_by(budget: &Budget, name: &str) -> u64 {
    budget.statistics.components.iter().filter(|own| own.name == name).map(|own| own.found).sum()
}

/// The first point has a setup in nearly every period, and costs over half as much again as the best.
#[test]
fn windows_take_a_long_plan_to_near_its_optimum() {
    let plan = Plan::new(3_000, 3);
    let (findings, budget) = search(&plan.with_budget(), &Settings::default(), 1_500_000_000);
    let (best, bound) = (findings.solutions[0].objective, findings.bound.unwrap());
    assert!(bound <= plan.optimum() && best < 1.08 * plan.optimum(), "{bound} {best} {}", plan.optimum());
    assert!(found_by(&budget, "fix_and_optimize") > 0, "{}", budget.statistics);
}

#[test]
fn a_long_plan_gets_a_point_without_the_tree() {
    let settings = Settings { disabled: vec![Part::Tree], target: Some(1e300), ..Settings::default() };
    let (findings, budget) = search(&Plan::new(3_000, 4).problem(), &settings, 3_000_000_000);
    assert_eq!(findings.ending, Ending::Target, "{}", budget.statistics);
}

/// Each task waits for the one before, and all must end by `deadline`. The rows are in random order.
fn chain(tasks: usize, deadline: f64, variable: Variable) -> Problem {
    let (mut builder, mut order) = (Builder::new(), Vec::from_iter(0..tasks));
    (0..=tasks).for_each(|_| _ = builder.add_variable(variable, Label::Numbered));
    Rng::with_seed(0).shuffle(&mut order);
    for task in order {
        builder.add_row(Sum::variable(task + 1) - Sum::variable(task), 0.1, f64::INFINITY, Label::Numbered);
    }
    builder.add_row(Sum::variable(tasks), f64::NEG_INFINITY, deadline, Label::Numbered);
    builder.set_objective(Sum::of_linear((0..=tasks).map(|task| (task, 1.0)).collect()), Sense::Minimize);
    builder.finish()
}

#[test]
fn propagation_refutes_a_long_chain_in_any_order() {
    let from = |first: f64| Variable::continuous(first, f64::INFINITY);
    for (deadline, variable) in
        [(2_999.9, from(0.0)), (1e6 + 2_999.9, from(1e6)), (29_999.0, Variable::integer(0.0, 1e5))]
    {
        let (findings, budget) = search(&chain(30_000, deadline, variable), &Settings::default(), 50_000_000);
        assert_eq!((findings.ending, budget.statistics.lp_iterations), (Ending::Infeasible, 0), "{deadline}");
    }
}

#[test]
fn a_long_chain_that_just_fits_in_decimals_is_not_refuted() {
    let problem = chain(30_000, 3_000.0, Variable::continuous(0.0, f64::INFINITY));
    assert_ne!(search(&problem, &Settings::default(), 100_000_000).0.ending, Ending::Infeasible);
}

#[test]
fn a_cancelled_run_on_a_long_model_begins_no_further_step() {
    let mut budget = Budget::unlimited().stopped_by(Arc::new(AtomicBool::new(true)));
    let findings = run(&Plan::new(5_000, 0).problem(), &Settings::default(), &mut budget);
    assert_eq!((findings.ending, budget.statistics.presolved_size), (Ending::Interrupted, None));
}
