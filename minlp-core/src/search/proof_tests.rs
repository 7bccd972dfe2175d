use super::{Ending, Settings, run};
use crate::base::budget::Budget;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::proof::tree::samples::{Sample, sample};

/// The objective that the whole search, presolve included, proves optimal; infinity if it proves that there is none.
fn proved_by_search(problem: &Problem) -> Option<f64> {
    let findings =
        Budget::unlimited().within(50_000_000, |budget| run(problem, &Settings::default(), budget));
    let objective = findings.solutions.first().map_or(f64::INFINITY, |best| best.objective);
    matches!(findings.ending, Ending::Optimal | Ending::Infeasible).then_some(objective)
}

#[test]
fn proofs_agree_with_enumeration() {
    let fault = |seed: u64| {
        let Sample { problem, feasible } = sample(seed, 0);
        let least = feasible.first().map_or(f64::INFINITY, |best| best.0);
        let problem = feasible.iter().take(1).fold(problem, |problem, best| problem.knowing(best.1.clone()));
        let found = proved_by_search(&problem);
        let is_right = found.is_some_and(|found| found <= least + 1e-4 * least.abs().max(1.0));
        (!is_right).then(|| format!("seed {seed}: {found:?}, not {least}, for {problem}"))
    };
    let faults: Vec<String> = (0..1_500).filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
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

#[test]
fn a_function_that_presolve_multiplies_by_zero_keeps_its_domain() {
    let mut builder = Builder::new();
    let [x, y] = [3.0, 1.0]
        .map(|top| Sum::variable(builder.add_variable(Variable::integer(0.0, top), Label::Numbered)));
    let logarithm = builder.unary(Unary::Ln, x.clone());
    let objective = builder.binary(Binary::Mul, y.clone(), logarithm) + x;
    builder.add_row(y * 2.0, f64::NEG_INFINITY, 1.0, Label::Numbered);
    builder.set_objective(objective, Sense::Minimize);
    assert_eq!(proved_by_search(&builder.finish()), Some(1.0));
}
