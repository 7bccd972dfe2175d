use std::sync::Arc;

use fastrand::Rng;

use super::{Shape, Windows};
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{assert_near, minimise, total, x};
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::search::test_plans::Plan;

fn windows_of(problem: &Problem) -> Windows {
    let store = Store::of_part(Arc::new(problem.clone()), 1e-6, false, 0.0);
    Windows::new(&store, &Settings::default(), &mut Budget::unlimited())
}

/// Products, and elements within elements that share a long inner sum.
fn nested(count: usize) -> Problem {
    let mean = || total((0..count).map(|own| x(own) * 0.1));
    let link = |own: usize| (x(own) * x(own + 1) + (x(own) + mean().pow(0.5)).under(Unary::Ln)).at_most(9.0);
    let objective =
        mean().pow(1.5) + total((0..count).map(|own| x(own).pow(2.0) / (x((own + 3) % count) + 1.0)));
    minimise(objective, &vec![Variable::continuous(0.5, 2.0); count], (0..count - 1).map(link))
}

#[test]
fn the_problem_of_a_window_is_the_whole_with_the_rest_held() {
    let (problem, rng, budget) = (nested(12), &mut Rng::with_seed(1), &mut Budget::unlimited());
    let mut anchor = windows_of(&problem).anchor(vec![1.0; 12], budget);
    for _ in 0..200 {
        let count = rng.usize(1..=12);
        let window = anchor.window(rng.choose_multiple(0..12, count));
        let part = anchor.cut_out(&window, |_| false, budget);
        let values: Vec<f64> = (0..count).map(|_| 0.5 + 1.5 * rng.f64()).collect();
        let before = problem.assess(anchor.point(), 1e-6).objective;
        anchor.shift(&window, &values, budget);
        let (own, whole) = (part.values_at(&values), problem.values_at(anchor.point()));
        let change = own.of(&part.objective) - part.assess(&part.start(), 1e-6).objective;
        assert_near(change, whole.of(&problem.objective) - before, 1e-11);
        assert_eq!(part.rows.len(), problem.rows.len());
        for (row, source) in part.rows.iter().zip(&problem.rows) {
            assert_near(own.of(&row.body), whole.of(&source.body), 1e-11);
        }
    }
}

#[test]
fn a_row_that_is_undefined_outside_the_window_waits_until_it_is_defined() {
    let rows = [(x(0).under(Unary::Ln) + x(1)).at_least(0.0)];
    let (problem, budget) =
        (minimise(x(1), &[Variable::continuous(0.0, 5.0); 2], rows), &mut Budget::unlimited());
    let mut anchor = windows_of(&problem).anchor(vec![0.0, 1.0], budget);
    let [first, second] = [0, 1].map(|variable| anchor.window(vec![variable]));
    assert!(anchor.misses(0, 1e-6) && anchor.cut_out(&second, |_| false, budget).rows.is_empty());
    anchor.shift(&first, &[2.0], budget);
    assert!(!anchor.misses(0, 1e-6));
    assert_near(anchor.cut_out(&second, |_| false, budget).rows[0].body.constant, 2_f64.ln(), 1e-15);
}

#[test]
fn a_window_costs_the_same_in_a_longer_model_with_a_row_across_it() {
    let [short, long] = [300, 6_000].map(|periods| {
        let problem = Plan::new(periods, 1).with_budget();
        let (windows, budget) = (windows_of(&problem), &mut Budget::unlimited());
        let mut anchor = windows.anchor(problem.start(), &mut Budget::unlimited());
        for seed in 0..20 {
            let grown = Shape::Ball.grow(&windows.graph, (&[seed], 90), None, &mut Rng::with_seed(0), budget);
            let window = anchor.window(grown);
            let part = anchor.cut_out(&window, |_| false, budget);
            assert_eq!(part.variables.len(), 90);
            anchor.shift(&window, &part.start(), budget);
        }
        budget.used()
    });
    assert!(long < short + short / 10, "{short} {long}");
}

#[test]
fn the_axis_is_time_in_any_order_of_declaration() {
    let plan = Plan::new(500, 2);
    let axis = windows_of(&plan.with_budget()).graph.axis(77, &mut Budget::unlimited());
    let periods: Vec<usize> = axis.into_iter().map(|variable| plan.period_of(variable)).collect();
    let first = periods[0];
    assert!(first.min(499 - first) <= 1, "{first}");
    for (place, period) in periods.into_iter().enumerate() {
        assert!(period.abs_diff(first).abs_diff(place / 3) <= 3, "{period} at {place}");
    }
}
