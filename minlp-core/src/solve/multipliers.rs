//! The slopes of the objective in the limits of the rows and the bounds of the variables.

use crate::base::budget::Budget;
use crate::base::math::op::times;
use crate::model::logic::with_decisions_fixed;
use crate::model::problem::{Order, Problem, Restriction};
use crate::numerics::eval::Evaluator;
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};

/// The solve that gives the multipliers may end this far, as a share, from the solution's own objective:
/// ten times the default gap. Any further and they would be those of another point.
const LARGEST_DRIFT: f64 = 1e-3;
/// An interior-point solve ends near the bounds that hold it: within this share of the bound, or of one.
const AT_BOUND: f64 = 1e-3;

/// By the index of each row and variable as written.
pub struct Multipliers {
    pub of_rows: Vec<f64>,
    pub of_bounds: Vec<f64>,
}

impl Multipliers {
    /// From a local solve with the discrete decisions fixed, if that confirms `point` as a local optimum.
    pub(super) fn find(
        problem: &Problem,
        point: &[f64],
        objective: f64,
        budget: &mut Budget,
    ) -> Option<Self> {
        let (fixed, unsubstituted) = with_decisions_fixed(problem, point)?;
        let (lower, upper) = fixed.bounds();
        let mut solver = LocalSolver::new(&fixed, budget);
        let status = solver.solve(&lower, &upper, point, &LocalOptions::default(), budget);
        let stayed = (solver.objective() - objective).abs() <= LARGEST_DRIFT * objective.abs().max(1.0);
        let own = &solver.multipliers()[..problem.as_written().rows.len()];
        (status == LocalStatus::Optimal && stayed).then(|| Self {
            of_rows: own.iter().map(|multiplier| multiplier + 0.0).collect(),
            of_bounds: reduced_costs(problem, &unsubstituted, solver.point(), solver.multipliers().to_vec()),
        })
    }
}

/// The gradient of the Lagrangian of `smooth`, for each continuous variable of `problem` that rests at a bound.
fn reduced_costs(problem: &Problem, smooth: &Problem, point: &[f64], mut of_rows: Vec<f64>) -> Vec<f64> {
    let mut bounds: Vec<[f64; 2]> =
        problem.as_written().variables.iter().map(|own| [own.lower, own.upper]).collect();
    for (restriction, rows) in problem.written.iter().flat_map(|written| &written.logic.restrictions) {
        // To its author, the rows of a semicontinuous range are bounds.
        if let Restriction::Semicontinuous { variable, lower, upper } = *restriction {
            bounds[variable] = [lower, upper];
            of_rows[rows.clone()].fill(0.0);
        }
    }
    let mut evaluator = Evaluator::with_objective(smooth, &smooth.objective, Order::Gradient);
    evaluator.evaluate(point, Order::Gradient);
    let mut slopes = vec![0.0; point.len()];
    for (&variable, slope) in evaluator.gradient_columns().iter().zip(evaluator.gradient()) {
        slopes[variable] += slope;
    }
    let pattern = evaluator.jacobian_pattern();
    for (row, &multiplier) in of_rows.iter().enumerate() {
        for (&variable, &slope) in pattern.row(row).iter().zip(&evaluator.jacobian()[pattern.range(row)]) {
            slopes[variable] -= times(multiplier, slope);
        }
    }
    let reduced_cost = |(variable, [lower, upper]): (usize, [f64; 2])| {
        let pressed = if problem.sense.sign() * slopes[variable] > 0.0 { lower } else { upper };
        let rests =
            pressed.is_finite() && (point[variable] - pressed).abs() <= AT_BOUND * pressed.abs().max(1.0);
        if rests && !problem.is_discrete_decision(variable) { slopes[variable] + 0.0 } else { 0.0 }
    };
    bounds.into_iter().enumerate().map(reduced_cost).collect()
}
