use std::sync::Arc;

use super::Decomposition;
use crate::base::budget::Budget;
use crate::model::problem::{Builder, Label, Problem, Sum, Variable};
use crate::model::test_formulas::{minimise, total, x};
use crate::search::store::Store;
use crate::search::test_plans::Plan;
use crate::solution_store::SolutionStore;

/// The bound of the relaxation, and that of the blocks after some work, from the point with every integer at one.
fn bounds(problem: Problem) -> (f64, f64) {
    let (problem, budget) = (Arc::new(problem), &mut Budget::unlimited());
    let mut store = Store::of_part(Arc::clone(&problem), 1e-6, true, 0.0);
    store.solve_sub_nlp(&vec![1.0; problem.variables.len()], budget);
    let mut decomposition = Decomposition::new(&problem, store.incumbent().unwrap(), 0, budget).unwrap();
    let bound = budget.within(250_000_000, |budget| decomposition.run(&store, budget));
    (decomposition.relaxation.lp.objective() + decomposition.relaxation.offset(), bound)
}

#[test]
fn blocks_close_most_of_the_gap_of_a_long_plan_and_never_pass_its_optimum() {
    for seed in 0..4 {
        let plan = Plan::new(800, seed);
        let (relaxed, bound) = bounds(if seed % 2 == 0 { plan.problem() } else { plan.with_budget() });
        let closed = (bound - relaxed) / (plan.optimum() - relaxed);
        assert!((0.8..=1.0).contains(&closed), "seed {seed}: {relaxed} {bound} {}", plan.optimum());
    }
}

/// Pairs of which one must be taken whole, and a slack for all of them that a row across the model holds up.
#[test]
fn the_price_of_a_row_across_all_blocks_stays_in_the_bound() {
    const PAIRS: usize = 500;
    let pairs = (0..PAIRS).map(|pair| (x(2 * pair) * 0.7 + x(2 * pair + 1) * 0.9).at_least(0.3));
    let cost = total((0..2 * PAIRS).map(|own| x(own) * 1.1)) + x(2 * PAIRS) * 0.3 + 5.5;
    let mut variables = vec![Variable::BINARY; 2 * PAIRS];
    variables.push(Variable::continuous(0.0, f64::INFINITY));
    let mut builder = Builder::resume(minimise(cost, &variables, pairs));
    let across = Sum::of_linear((0..=2 * PAIRS).map(|own| (own, 1.0)).collect());
    builder.add_row(across, 2_000.0, f64::INFINITY, Label::Numbered);
    let (relaxed, bound) = bounds(builder.finish());
    let optimum = 500.0 * 1.1 + 1_500.0 * 0.3 + 5.5;
    assert!(relaxed < 800.0 && bound > 980.0 && bound <= optimum, "{relaxed} {bound}");
}
