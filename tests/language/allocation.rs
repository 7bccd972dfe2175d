//! Evaluating a model, and an iteration of the local solver, allocate nothing.

use allocation_counter::measure;
use minlp::{Real, minlp};
use minlp_core::base::budget::Budget;
use minlp_core::numerics::nlp::{LocalOptions, LocalSolver};

const SIZE: usize = 30;

fn valley<D: Real>(a: D, b: D) -> D {
    100.0 * (a * a - b).powi(2)
}

minlp! {
    model Chain {
        var x[i in 0..SIZE]: f64 in -5.0..=5.0, start if i % 2 == 0 { -1.2 } else { 1 };
        minimize sum(valley(x[i], x[i + 1]) + (x[i] - 1)^2 for i in 0..SIZE - 1);
        subject to {
            sqrt(sum(x[i]^2 for i in 0..SIZE)) <= 5;
            link[i in 0..5]: x[i] * exp(x[i + 1]) + x[i + 2] == 2;
        }
    }
}

#[test]
fn derivatives_allocate_nothing() {
    let problem = Chain.compile().unwrap();
    let (mut derivatives, point, multipliers) = (problem.derivatives(), [0.5; SIZE], [1.0; 6]);
    assert!(measure(|| assert!(derivatives.hessian(&point, 1.0, &multipliers).is_ok())).count_total > 0);
    let later = measure(|| {
        assert!(derivatives.objective(&point).is_ok() && derivatives.gradient(&point).is_ok());
        assert!(derivatives.constraints(&point).is_ok() && derivatives.jacobian(&point).is_ok());
        assert!(derivatives.hessian(&point, 1.0, &multipliers).is_ok());
    });
    assert_eq!(later.count_total, 0);
}

#[test]
fn a_solver_iteration_allocates_nothing() {
    let problem = Chain.compile().unwrap();
    let ((lower, upper), start) = (problem.variable_bounds(), problem.start_point());
    let allocations_in = |max_iterations| {
        let (options, mut budget) =
            (LocalOptions { max_iterations, ..Default::default() }, Budget::unlimited());
        let mut solver = LocalSolver::new(&problem, &mut budget);
        let allocations = measure(|| {
            solver.solve(lower.as_slice(), upper.as_slice(), start.as_slice(), &options, &mut budget);
        });
        assert_eq!(solver.iterations(), max_iterations);
        allocations.count_total
    };
    assert_eq!(allocations_in(6), allocations_in(1));
}
