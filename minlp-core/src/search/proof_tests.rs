use std::ops::ControlFlow;

use super::{Ending, Event, Settings, run};
use crate::budget::Budget;
use crate::math::op::Unary;
use crate::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::tree::samples::{Sample, sample};

/// The objective that the whole search, presolve included, proves optimal; infinity if it proves that there is none.
fn proved_by_search(problem: &Problem) -> Option<f64> {
    let observer = &mut |_: Event| ControlFlow::Continue(());
    let findings =
        Budget::unlimited().within(50_000_000, |budget| run(problem, &Settings::default(), observer, budget));
    let objective = findings.solutions.first().map_or(f64::INFINITY, |best| best.objective);
    matches!(findings.ending, Ending::Optimal | Ending::Infeasible).then_some(objective)
}

#[test]
fn proofs_agree_with_enumeration() {
    let mut unproved = Vec::new();
    for seed in 0..1_500 {
        let Sample { problem, feasible } = sample(seed, 0);
        let least = feasible.first().map_or(f64::INFINITY, |best| best.0);
        match proved_by_search(&problem) {
            Some(found) => {
                assert!(found <= least + 1e-4 * least.abs().max(1.0), "{found}, not {least}: {problem}")
            }
            None => unproved.push(problem.to_string()),
        }
    }
    assert!(unproved.is_empty(), "no proof for {}", unproved.join("\n"));
}

#[test]
fn a_start_between_two_steps_of_the_presolved_objective_hides_no_optimum() {
    let mut builder = Builder::new();
    let [x, y] = [1.0, 3.0]
        .map(|top| Sum::variable(builder.add_variable(Variable::integer(-1.0, top), Label::Numbered)));
    let objective = builder.unary(Unary::Power(2.0), y) * 3.0 - x * 2.5;
    builder.set_objective(objective, Sense::Minimize);
    assert_eq!(proved_by_search(&builder.finish()), Some(-2.5));
}
