mod awkward;
mod fill;
mod restoration;
mod reuse;

use super::{LocalOptions, LocalSolver, LocalStatus};
use crate::base::budget::Budget;
use crate::model::problem::{Problem, Sense, Variable};
use crate::model::test_formulas::{Constraint, assert_near, minimise, total, x};

const FREE: Variable = Variable::FREE;
const POSITIVE: Variable = Variable::continuous(0.0, f64::INFINITY);
const HS71_START: [f64; 4] = [1.0, 5.0, 5.0, 1.0];
const HS71_OPTIMUM: f64 = 17.014_017_29;

fn hs71() -> Problem {
    let rows =
        [(x(0) * x(1) * x(2) * x(3)).at_least(25.0), total((0..4).map(|j| x(j).pow(2.0))).equals(40.0)];
    minimise(x(0) * x(3) * (x(0) + x(1) + x(2)) + x(2), &[Variable::continuous(1.0, 5.0); 4], rows)
}

fn solve(problem: &Problem, start: &[f64]) -> (LocalStatus, LocalSolver) {
    let (mut budget, (lower, upper)) = (Budget::unlimited(), problem.bounds());
    let mut solver = LocalSolver::new(problem, &mut budget);
    (solver.solve(&lower, &upper, start, &LocalOptions::default(), &mut budget), solver)
}

/// Solves, and checks the point on the problem itself.
#[track_caller]
fn assert_solves(problem: &Problem, start: &[f64], optimum: f64) -> LocalSolver {
    let (status, solver) = solve(problem, start);
    assert_eq!(status, LocalStatus::Optimal);
    let assessment = problem.assess(solver.point(), 1e-6);
    assert!(assessment.feasible, "{assessment:?}");
    assert_near(assessment.objective, optimum, 1e-6);
    assert_near(solver.objective(), optimum, 1e-6);
    solver
}

#[test]
fn hs71_takes_few_iterations() {
    let iterations = assert_solves(&hs71(), &HS71_START, HS71_OPTIMUM).iterations();
    assert!(iterations <= 10, "{iterations}");
}

#[test]
fn free_variables_follow_a_curved_valley() {
    let rosenbrock = (x(1) - x(0).pow(2.0)).pow(2.0) * 100.0 + (x(0) - 1.0).pow(2.0);
    assert_solves(&minimise(rosenbrock, &[FREE; 2], []), &[-1.2, 1.0], 0.0);
}

#[test]
fn a_concave_objective_ends_at_a_vertex() {
    let dome = (x(0).pow(2.0) + x(1).pow(2.0)) * -1.0;
    assert_solves(&minimise(dome, &[POSITIVE; 2], [(x(0) + x(1)).at_most(3.0)]), &[1.0, 0.5], -9.0);
}

#[test]
fn a_range_holds_at_whichever_end_is_pressed() {
    for (sign, optimum) in [(1.0, 1.0), (-1.0, -4.0)] {
        let squares = || x(0).pow(2.0) + x(1).pow(2.0);
        let problem = minimise(squares() * sign, &[FREE; 2], [Constraint(1.0, squares(), 4.0)]);
        assert_solves(&problem, &[1.0, 1.0], optimum);
    }
}

#[test]
fn multipliers_are_slopes_in_the_right_hand_side_for_either_sense() {
    // A curved row, an equality, a row that is only a bound, one that then is, and one that is slack.
    let rows = [
        (x(0).pow(2.0) + x(1).pow(2.0)).at_most(2.0),
        (x(1) + x(2)).equals(3.0),
        (x(3) * 2.0).equals(1.0),
        (x(3) - x(4) * 4.0).at_least(-1.0),
        (x(0) + x(2)).at_most(50.0),
    ];
    let mut problem = minimise(x(2).pow(2.0) + x(3) * 3.0 - x(0) - x(4), &[FREE; 5], rows);
    for sense in [Sense::Minimize, Sense::Maximize] {
        problem.sense = sense;
        problem.objective.scale(sense.sign());
        let solver = solve(&problem, &[0.0; 5]).1;
        for (row, &multiplier) in solver.multipliers().iter().enumerate() {
            let [below, above] = [-1e-3, 1e-3].map(|shift| {
                let mut shifted = problem.clone();
                shifted.rows[row].lower += shift;
                shifted.rows[row].upper += shift;
                solve(&shifted, &[0.0; 5]).1.objective()
            });
            assert_near(multiplier, (above - below) / 2e-3, 1e-3);
            assert_eq!(multiplier.abs() > 0.1, row < 4);
        }
    }
}

/// Convex problems whose optimum is 100.
fn planted_problems() -> impl Iterator<Item = Problem> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..200).map(move |_| {
        let count = random.usize(2..20);
        let optimum: Vec<f64> = (0..count).map(|_| 20.0 * random.f64() - 10.0).collect();
        let offset = |j: usize| x(j) - optimum[j];
        let mut objective = total((0..count).map(|j| offset(j).pow(2.0) * random.f64()));
        let mut rows = Vec::new();
        for _ in 0..random.usize(0..2 * count) {
            let linear = total((0..3).map(|_| offset(random.usize(..count)) * (random.f64() - 0.5)));
            let scale = 10.0_f64.powi(random.i32(-2..4));
            // Taking a multiple of the row's slope from the objective makes the optimum stationary.
            objective = objective - linear.clone() * (5.0 * random.f64());
            rows.push(match random.bool() {
                true => (linear * scale).equals(0.0),
                false => ((linear + offset(random.usize(..count)).pow(2.0)) * scale).at_most(0.0),
            });
        }
        minimise(objective + 100.0, &vec![Variable::continuous(-30.0, 30.0); count], rows)
    })
}

#[test]
fn random_convex_problems_reach_their_planted_optimum() {
    for problem in planted_problems() {
        assert_solves(&problem, &vec![0.0; problem.variables.len()], 100.0);
    }
}

#[test]
fn a_function_of_a_wide_sum_costs_linear_work() {
    let work = |count: usize| {
        let sum = total((0..count).map(x));
        let objective = total((0..count).map(|j| x(j).pow(2.0))) + (sum - 1.0 - count as f64).pow(2.0);
        let (problem, mut budget) = (minimise(objective, &vec![FREE; count], []), Budget::unlimited());
        let (mut solver, (lower, upper)) = (LocalSolver::new(&problem, &mut budget), problem.bounds());
        solver.solve(&lower, &upper, &problem.start(), &LocalOptions::default(), &mut budget);
        assert_near(solver.objective(), count as f64 + 1.0, 1e-7);
        budget.used()
    };
    assert!(work(2000) < 20 * work(200));
}

#[test]
fn a_solve_is_counted_once_however_often_it_is_resumed() {
    let (problem, mut budget) = (hs71(), Budget::unlimited());
    let (mut solver, (lower, upper)) = (LocalSolver::new(&problem, &mut budget), problem.bounds());
    for count in 1..=2 {
        let begin =
            |budget: &mut Budget| solver.solve(&lower, &upper, &HS71_START, &LocalOptions::default(), budget);
        assert_eq!(budget.within(1, begin), LocalStatus::Limit);
        assert_eq!(solver.resume(&mut budget), LocalStatus::Optimal);
        assert_eq!(budget.statistics.local_solves, count);
    }
}
