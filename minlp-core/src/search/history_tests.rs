//! Chains of searches, each of which gets the record of the one before, under the check of a known solution.
//!
//! They have no start and no heuristics, so that the known solution beats the cutoff until the tree itself finds it.

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::decimal_tests::planted;
use super::{Ending, Event, Findings, History, Part, Record, Settings, Task, run_observed};
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{Formula, assert_near, minimise, total, x};
use crate::presolve::units::Units;
use crate::proof::tree::reduction_tests::{choices, decimal, knowing_best};

/// A search with `record`. Unless it `keeps_places`, the variables are matched at random.
fn search(
    problem: &Problem,
    record: &mut Arc<Record>,
    keeps_places: bool,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Findings {
    let count = problem.variables.len();
    let mut place =
        |own: usize| if keeps_places { Some(own) } else { (rng.u8(..30) > 0).then(|| rng.usize(..count)) };
    let history = History { record: Arc::clone(record), earlier: (0..count).map(&mut place).collect() };
    let mut disabled = vec![Part::Penalty, Part::Neighbourhoods, Part::Restarts, Part::Tabu];
    disabled.extend(rng.bool().then_some(Part::Presolve));
    let head_start = if rng.u8(..5) == 0 { rng.u64(..600_000) } else { 100_000_000 };
    let settings =
        Settings { disabled, head_start, threads: 1 + usize::from(rng.u8(..6) == 0), ..Settings::default() };
    let units = Units::of(problem);
    let task = Task { history: Some(&history), ..Task::new(problem, &settings, &units) };
    let findings =
        budget.anew(|budget| run_observed(task, &mut |_: Event| ControlFlow::Continue(()), budget));
    *record = findings.record.clone().unwrap_or(history.record);
    findings
}

/// Solves a chain of `models` over integers from 0 to 2, whose data mostly drifts and now and then jumps, as do their
/// size and their bounds. Returns what `part` found.
fn finds(part: &str, model: impl Fn(&[Variable], &mut dyn FnMut() -> f64) -> Problem) -> u64 {
    let (mut rng, mut record, mut budget) = (Rng::with_seed(1), Arc::default(), Budget::unlimited());
    let (mut seed, mut variables) = (0, Vec::new());
    for step in 0..150 {
        if step == 0 || rng.u8(..4) == 0 {
            let range = |rng: &mut Rng| [(0.0, 1.0), (1.0, 2.0), (1.0, 1.0)].get(rng.usize(..15)).copied();
            variables = (0..rng.usize(6..=8)).map(|_| range(&mut rng).unwrap_or((0.0, 2.0))).collect();
            seed += rng.u64(..2);
        }
        let variables: Vec<Variable> =
            variables.iter().map(|&(lower, upper)| Variable::integer(lower, upper)).collect();
        let (mut data, drift) = (Rng::with_seed(seed), &mut rng);
        let problem = model(&variables, &mut || decimal(&mut data) + 0.01 * f64::from(drift.u8(..20)));
        let points =
            choices(variables.len(), 3).map(|own| own.iter().map(|&value| value as f64).collect::<Vec<_>>());
        let points = points
            .filter(|point| point.iter().zip(&variables).all(|(&value, own)| own.clamp(value) == value));
        let (problem, least) = knowing_best(problem, points);
        let findings = search(&problem, &mut record, rng.u8(..5) > 0, &mut rng, &mut budget);
        assert_eq!(findings.ending, Ending::Optimal, "at step {step}");
        assert_near(findings.solutions[0].objective, least, 1e-4);
    }
    budget.statistics.components.iter().filter(|own| own.name == part).map(|own| own.found).sum()
}

fn form(count: usize, number: &mut dyn FnMut() -> f64) -> Formula {
    total((0..count).map(|own| x(own) * number()))
}

#[test]
fn knapsacks_with_curved_costs_keep_their_best_points() {
    let model = |variables: &[Variable], number: &mut dyn FnMut() -> f64| {
        let count = variables.len();
        let rows = [form(count, number).at_most(37.3), form(count, number).at_most(35.1)];
        let curved = (form(count, number) * 0.05).under(Unary::Exp) + x(0) * x(1) * (number() - 5.0);
        minimise(curved - form(count, number), variables, rows)
    };
    assert!(finds("earlier_splits", model) > 100);
}

#[test]
fn least_squares_keep_their_best_points() {
    let model = |variables: &[Variable], number: &mut dyn FnMut() -> f64| {
        let count = variables.len();
        let squares =
            total((0..count).map(|_| (form(count, number) - 5.5 * count as f64 + number()).pow(2.0)));
        minimise(squares, variables, [form(count, number).at_most(6.0 * count as f64)])
    };
    assert!(finds("earlier_duals", model) > 100);
}

#[test]
fn the_record_of_an_unrelated_model_cuts_off_no_planted_solution() {
    let (mut rng, mut record, mut proved) = (Rng::with_seed(2), Arc::default(), 0);
    for step in 0..1_500 {
        let problem = planted(step / 2);
        let known = problem.known_solution.as_ref().unwrap().objective;
        let findings = Budget::unlimited()
            .within(20_000_000, |budget| search(&problem, &mut record, true, &mut rng, budget));
        assert!(!matches!(findings.ending, Ending::Infeasible | Ending::Unbounded), "at step {step}");
        assert!(!findings.bound.is_ok_and(|bound| bound > known + 1e-5 * known.abs()), "at step {step}");
        proved += usize::from(findings.ending == Ending::Optimal);
    }
    assert!(proved > 1_350, "{proved}");
}
