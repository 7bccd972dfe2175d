//! Solves whose KKT matrix is left to iterations.

use super::*;
use crate::numerics::nlp::factor::Factors;

/// Takes every step but the first without factors.
fn solve_by_iterations(problem: &Problem, start: &[f64]) -> (LocalStatus, f64) {
    let (mut budget, (lower, upper)) = (Budget::unlimited(), problem.bounds());
    let mut solver = LocalSolver::new(problem, &mut budget);
    budget.within(1, |budget| solver.solve(&lower, &upper, start, &LocalOptions::default(), budget));
    solver.interior.kkt.factors.forgo_factors();
    let status = solver.resume(&mut budget);
    assert!(problem.assess(solver.point(), 1e-6).feasible);
    (status, solver.objective())
}

#[test]
fn iterations_reach_the_optima_that_factors_do() {
    let dome = (x(0).pow(2.0) + x(1).pow(2.0)) * -1.0;
    let dome = minimise(dome, &[POSITIVE; 2], [(x(0) + x(1)).at_most(3.0)]);
    let nonconvex = [(hs71(), HS71_START.to_vec(), HS71_OPTIMUM), (dome, vec![1.0, 0.5], -9.0)];
    let convex = planted_problems().map(|problem| {
        let start = vec![0.0; problem.variables.len()];
        (problem, start, 100.0)
    });
    for (problem, start, optimum) in nonconvex.into_iter().chain(convex) {
        let (status, objective) = solve_by_iterations(&problem, &start);
        assert_eq!(status, LocalStatus::Optimal);
        assert_near(objective, optimum, 1e-6);
    }
}

/// Random rows tie the variables together, so that no order keeps the factor sparse.
#[test]
fn a_model_whose_factor_would_be_vast_reaches_its_planted_optimum() {
    const COUNT: usize = 48_000;
    let mut random = fastrand::Rng::with_seed(5);
    let optimum: Vec<f64> = (0..COUNT).map(|_| 0.1 * f64::from(random.u32(0..30))).collect();
    let offset = |j: usize| x(j) - optimum[j];
    let mut terms: Vec<_> = (0..COUNT).map(|j| offset(j).pow(2.0) * (0.2 + random.f64())).collect();
    let mut rows = Vec::new();
    for row in 0..COUNT / 4 {
        let linear = total((0..16).map(|_| offset(random.usize(..COUNT)) * (random.f64() - 0.5)));
        terms.push(linear.clone() * -random.f64());
        rows.push(match row % 2 {
            0 => linear.equals(0.0),
            _ => (linear + offset(random.usize(..COUNT)).pow(2.0)).at_most(0.0),
        });
    }
    let problem = minimise(total(terms) + 100.0, &vec![Variable::continuous(-0.5, 4.0); COUNT], rows);
    let (mut budget, (lower, upper)) = (Budget::unlimited().capped(20_000_000_000), problem.bounds());
    let mut solver = LocalSolver::new(&problem, &mut budget);
    let status = solver.solve(&lower, &upper, &vec![1.0; COUNT], &LocalOptions::default(), &mut budget);
    assert_eq!(status, LocalStatus::Optimal);
    assert!(problem.assess(solver.point(), 1e-6).feasible);
    assert_near(solver.objective(), 100.0, 1e-6);
    assert!(Factors::would_pass(5e7, &solver.interior.model.matrix));
}
