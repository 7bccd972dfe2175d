//! One solver under changing bounds, starts and budgets.

use std::time::Instant;

use super::*;

/// A chain of `count` variables that takes a dozen iterations or more.
fn chain(count: usize) -> Problem {
    let objective = total((0..count).map(|j| (x(j) - (j % 5) as f64).pow(4.0)));
    let rows = (1..count).map(|j| (x(j - 1).pow(2.0) + x(j).pow(2.0)).at_most(4.0));
    minimise(objective, &vec![Variable::continuous(-5.0, 5.0); count], rows)
}

/// The status and work of a solve of `problem` with its first variables fixed at `values`.
fn fixing(solver: &mut LocalSolver, problem: &Problem, values: &[f64]) -> (LocalStatus, u64) {
    let (mut budget, (mut lower, mut upper)) = (Budget::unlimited(), problem.bounds());
    lower[..values.len()].copy_from_slice(values);
    upper[..values.len()].copy_from_slice(values);
    (solver.solve(&lower, &upper, &problem.start(), &LocalOptions::default(), &mut budget), budget.used())
}

#[test]
fn fixed_variables_are_exact_and_cost_little() {
    let problem = chain(200);
    let mut solver = LocalSolver::new(&problem, &mut Budget::unlimited());
    let (_, whole) = fixing(&mut solver, &problem, &[]);
    let unfixed = solver.objective();
    let (status, part) = fixing(&mut solver, &problem, &[0.1; 190]);
    assert_eq!((status, &solver.point()[..190]), (LocalStatus::Optimal, &[0.1; 190][..]));
    assert!(3 * part < whole, "{part} of {whole}");
    assert_eq!(fixing(&mut solver, &problem, &[2.0; 2]).0, LocalStatus::Infeasible);
    assert_eq!(fixing(&mut solver, &problem, &[1.0; 200]).0, LocalStatus::Optimal);
    fixing(&mut solver, &problem, &[]);
    assert_eq!(solver.objective(), unfixed);
}

#[test]
fn a_switch_that_is_off_pins_what_it_controls() {
    let rows = [(x(1) + x(2) - x(0) * 1e6).at_most(0.0), (x(3) - x(1)).at_most(2.0)];
    let problem = minimise(x(1).pow(0.5) * -1.0 - x(2) + (x(3) - 5.0).pow(2.0), &[POSITIVE; 4], rows);
    let mut solver = LocalSolver::new(&problem, &mut Budget::unlimited());
    assert_eq!(fixing(&mut solver, &problem, &[0.0]).0, LocalStatus::Optimal);
    assert_eq!(solver.point()[..3], [0.0; 3]);
    assert_near(solver.objective(), 9.0, 1e-7);
}

#[test]
fn a_warm_start_saves_iterations() {
    let problem = chain(50);
    let (_, mut solver) = solve(&problem, &problem.start());
    let (cold, objective, start) = (solver.iterations(), solver.objective(), solver.point().to_vec());
    let ((lower, upper), warm) = (problem.bounds(), LocalOptions { warm: true, ..LocalOptions::default() });
    assert_eq!(solver.solve(&lower, &upper, &start, &warm, &mut Budget::unlimited()), LocalStatus::Optimal);
    assert_near(solver.objective(), objective, 1e-7);
    assert!(2 * solver.iterations() <= cold, "{} and {cold}", solver.iterations());
}

#[test]
fn pausing_changes_nothing() {
    let problem = hs71();
    let (_, mut solver) = solve(&problem, &HS71_START);
    let (expected, (lower, upper)) = (solver.point().to_vec(), problem.bounds());
    let mut budget = Budget::unlimited();
    let mut status = budget
        .within(1, |budget| solver.solve(&lower, &upper, &HS71_START, &LocalOptions::default(), budget));
    let mut pauses = 0;
    while status == LocalStatus::Limit && pauses < 100 {
        pauses += 1;
        status = budget.within(1, |budget| solver.resume(budget));
    }
    assert!(pauses > 3);
    assert_eq!((status, solver.point()), (LocalStatus::Optimal, &expected[..]));
}

#[test]
fn a_deadline_that_has_passed_stops_the_solve() {
    let problem = chain(100);
    let (mut budget, (lower, upper)) = (Budget::until(Some(Instant::now())), problem.bounds());
    let mut solver = LocalSolver::new(&problem, &mut budget);
    let status = solver.solve(&lower, &upper, &problem.start(), &LocalOptions::default(), &mut budget);
    assert_eq!((status, solver.iterations()), (LocalStatus::Limit, 0));
}

#[test]
fn a_repeated_solve_allocates_nothing() {
    let problem = chain(100);
    let (_, mut solver) = solve(&problem, &problem.start());
    let (mut budget, (lower, upper), start) = (Budget::unlimited(), problem.bounds(), vec![-4.0; 100]);
    let allocations = allocation_counter::measure(|| {
        assert_eq!(
            solver.solve(&lower, &upper, &start, &LocalOptions::default(), &mut budget),
            LocalStatus::Optimal
        );
    });
    assert!(solver.iterations() > 5);
    assert_eq!(allocations.count_total, 0);
}
