//! The loop with local minimisers, and the weighted loop.

use std::sync::Arc;

use super::*;
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::problem::Sense;
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::penalty::{Round, WeightedLoop, local_loop};
use crate::solution_store::{SolutionStore, SubNlpResult};

/// Duran and Grossmann's process synthesis problem, whose optimum is 6.009759.
fn synthesis() -> Problem {
    let (a, b) = (|| (x(1) + 1.0).under(Unary::Ln), || (x(0) - x(1) + 1.0).under(Unary::Ln));
    let objective =
        x(3) * 5.0 + x(4) * 6.0 + x(5) * 8.0 + x(0) * 10.0 - x(2) * 7.0 - a() * 18.0 - b() * 19.2 + 10.0;
    let rows = [
        (a() * 0.8 + b() * 0.96 - x(2) * 0.8).at_least(0.0),
        (a() + b() * 1.2 - x(2) - x(5) * 2.0).at_least(-2.0),
        (x(1) - x(0)).at_most(0.0),
        (x(1) - x(3) * 2.0).at_most(0.0),
        (x(0) - x(1) - x(4) * 2.0).at_most(0.0),
        (x(3) + x(4)).at_most(1.0),
    ];
    let flows = [2.0, 2.0, 1.0].map(|upper| Variable::continuous(0.0, upper));
    minimise(objective, &[flows, [Variable::BINARY; 3]].concat(), rows)
}

fn run_locally(problem: &Problem) -> (Vec<f64>, Vec<Round>) {
    let mut run = local_loop(Arc::new(problem.clone()), Penalty::Q1, 1e-6, &mut Budget::unlimited());
    (run.points.pop().unwrap(), run.rounds)
}

#[test]
fn the_local_loop_raises_each_weight_only_while_it_has_cause() {
    let rows = [(x(1) - x(0) * 0.1).at_most(0.0)];
    let variables = [Variable::integer(-3.0, 9.0), Variable::continuous(0.0, 10.0)];
    let mut problem = minimise(x(1) * 5000.0 - (x(0) - 4.0).pow(2.0) * 200.0, &variables, rows);
    problem.sense = Sense::Maximize;
    let (point, rounds) = run_locally(&problem);
    assert!(problem.assess(&point, 1e-6).feasible, "{point:?}");
    assert!(rounds[0].violation > 1.0 && rounds[0].fractionality > 0.01);
    for pair in rounds.windows(2) {
        assert_eq!(pair[1].mu > pair[0].mu, pair[0].violation > 1e-6);
        assert_eq!(pair[1].r > pair[0].r, pair[0].fractionality > 1e-6);
    }
}

#[test]
fn the_local_loop_gives_up_on_an_infeasible_problem() {
    let problem = minimise(x(0), &[Variable::integer(0.0, 5.0)], [(x(0) * 2.0).equals(3.0)]);
    let (point, rounds) = run_locally(&problem);
    assert!(!problem.assess(&point, 1e-6).feasible && rounds.len() < 100);
}

/// Keeps the best point, and polishes with one local solve.
pub struct Keeper(pub Arc<Problem>, pub Option<SubNlpResult>);

impl SolutionStore for Keeper {
    fn cutoff(&self) -> f64 {
        self.1.as_ref().map_or(f64::INFINITY, |best| best.objective - 1e-6)
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.1.as_ref().map(|best| &best.point[..])
    }

    fn offer(&mut self, point: &[f64], _: &mut Budget) -> Option<f64> {
        let assessment = self.0.assess(point, 1e-6);
        if assessment.feasible && assessment.objective < self.cutoff() {
            self.1 =
                Some(SubNlpResult { point: point.to_vec(), objective: assessment.objective, feasible: true });
        }
        assessment.feasible.then_some(assessment.objective)
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let range = |(variable, &value): (&Variable, &f64)| match variable.integer {
            true => (variable.nearest(value), variable.nearest(value)),
            false => (variable.lower, variable.upper),
        };
        let (lower, upper): (Vec<f64>, Vec<f64>) = self.0.variables.iter().zip(point).map(range).unzip();
        let mut solver = LocalSolver::new(&self.0, budget);
        solver.solve(&lower, &upper, point, &LocalOptions::default(), &mut Budget::unlimited());
        let feasible = self.offer(solver.point(), budget).is_some();
        Some(SubNlpResult { point: solver.point().to_vec(), objective: solver.objective(), feasible })
    }
}

/// The best point of some runs, each paused whenever it has done `slice` work.
fn run_weighted(problem: &Problem, penalty: Penalty, runs: usize, slice: u64) -> Option<SubNlpResult> {
    let (problem, mut budget) = (Arc::new(problem.clone()), Budget::unlimited());
    let mut keeper = Keeper(Arc::clone(&problem), None);
    let mut weighted = WeightedLoop::new(problem, penalty, 7, &mut budget);
    for _ in 0..runs {
        while !budget.within(slice, |budget| weighted.run(None, &mut keeper, budget)) {}
    }
    keeper.1
}

#[test]
fn the_weighted_loop_finds_the_optimum_with_each_penalty_paused_or_not() {
    for (penalty, slice) in Penalty::ALL.into_iter().flat_map(|penalty| [(penalty, 1), (penalty, u64::MAX)]) {
        assert_near(run_weighted(&synthesis(), penalty, 6, slice).unwrap().objective, 6.009759, 1e-6);
    }
}

#[test]
fn windows_move_to_integers_that_are_huge_or_unbounded() {
    let variables = [Variable::integer(0.0, 1e9), Variable::integer(f64::NEG_INFINITY, f64::INFINITY)];
    let objective = (x(0) - 536_870_911.7).pow(2.0) + (x(1) + 12_345.4).pow(2.0);
    let problem = minimise(objective, &variables, [(x(0) + x(1)).at_least(0.5)]);
    assert_eq!(
        run_weighted(&problem, Penalty::default(), 1, u64::MAX).unwrap().point,
        [536_870_912.0, -12_345.0]
    );
}

#[test]
fn a_fraction_that_a_big_coefficient_hides_is_not_taken_for_whole() {
    let rows = [(x(1) - x(0) * 1e7).at_most(0.0), (x(1) * 2.0 + x(2)).at_least(4.0)];
    let variables = [Variable::BINARY, Variable::continuous(0.0, 5.0), Variable::continuous(0.0, 5.0)];
    let problem = minimise(x(0) * 3.0 + x(1) * 0.1 + x(2), &variables, rows);
    assert_near(run_weighted(&problem, Penalty::default(), 6, u64::MAX).unwrap().objective, 3.2, 1e-6);
}

#[test]
fn the_weighted_loop_mostly_agrees_with_enumeration() {
    let mut random = fastrand::Rng::with_seed(5);
    let (mut solvable, mut found, mut optimal) = (0, 0, 0);
    for _ in 0..100 {
        let mut linear = || total((0..5).map(|j| x(j) * f64::from(random.i32(-3..=3))));
        let rows = [linear().equals(1.0), (linear() + x(0) * x(1)).at_most(2.0)];
        let objective = (linear() - 0.3).pow(2.0) + linear() + x(2) * x(3);
        let problem = minimise(objective, &[Variable::integer(-1.0, 2.0); 5], rows);
        let Some((_, optimum)) = enumerate(&problem) else { continue };
        let best = run_weighted(&problem, Penalty::default(), 12, u64::MAX);
        solvable += 1;
        found += usize::from(best.is_some());
        optimal += usize::from(best.is_some_and(|best| best.objective < optimum + 1e-6));
    }
    assert!(
        solvable > 80 && found == solvable && 10 * optimal >= 9 * solvable,
        "{optimal}, {found} of {solvable}"
    );
}
