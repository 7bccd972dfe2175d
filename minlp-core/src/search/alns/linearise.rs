//! The tangent model of a problem at a point, within a region where it may be trusted.

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::base::tolerances::ACTIVE_BOUND;
use crate::model::problem::{Order, Problem, Row, Sum, Variable};
use crate::numerics::eval::Evaluator;

/// The trusted region is between this share of each nonlinear variable's range and all of it.
const LEAST_REACH: f64 = 0.1;
/// A range wider than this many times a variable's value says nothing of its scale.
const WIDEST_RANGE: f64 = 100.0;
/// A steeper slope comes from the edge of a domain, and is cut to this.
const STEEPEST: f64 = 1e7;

/// Slopes may be taken between this share of the way to the middle of a range and the middle itself.
const LEAST_NUDGE: f64 = 0.05;

fn width(variable: &Variable, value: f64) -> f64 {
    (variable.upper - variable.lower).min(WIDEST_RANGE * (1.0 + value.abs()))
}

/// `None` where a function is undefined at `centre`.
pub(super) fn linearise(
    problem: &Problem,
    centre: &[f64],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Option<Problem> {
    let mut variables = problem.variables.clone();
    let centre: Vec<f64> =
        variables.iter().zip(centre).map(|(variable, &value)| variable.clamp(value)).collect();
    let mut evaluator = Evaluator::with_objective(problem, &problem.objective, Order::Gradient);
    evaluator.evaluate(&centre, Order::Gradient);
    let (objective, values) = (evaluator.objective(), evaluator.rows().to_vec());
    if rng.bool() {
        // At a bound a root is infinitely steep and a product flat, which hides what leaving the bound would do.
        let share = LEAST_NUDGE.powf(rng.f64()) / 2.0;
        let nudged = |(variable, &value): (&Variable, &f64)| {
            let at_lower = value - variable.lower <= ACTIVE_BOUND.at(value) && !variable.integer;
            value + if at_lower { share * width(variable, value) } else { 0.0 }
        };
        evaluator.evaluate(&variables.iter().zip(&centre).map(nudged).collect::<Vec<f64>>(), Order::Gradient);
    }
    budget.spend(80 * problem.size());
    let tangent = |value: f64, columns: &[usize], slopes: &[f64]| {
        let slopes = slopes.iter().map(|slope| slope.clamp(-STEEPEST, STEEPEST));
        let linear: Vec<(usize, f64)> = columns.iter().copied().zip(slopes).collect();
        let constant = linear.iter().fold(value, |rest, &(variable, slope)| rest - slope * centre[variable]);
        constant.is_finite().then(|| Sum { constant, linear, ..Sum::default() }.normalized())
    };
    let objective = tangent(objective, evaluator.gradient_columns(), evaluator.gradient())?;
    let pattern = evaluator.jacobian_pattern();
    let flatten = |(index, row): (usize, &Row)| {
        if row.body.is_linear() {
            return Some(row.clone());
        }
        let mut body =
            tangent(values[index], pattern.row(index), &evaluator.jacobian()[pattern.range(index)])?;
        let constant = std::mem::take(&mut body.constant);
        Some(Row { body, lower: row.lower - constant, upper: row.upper - constant })
    };
    let rows = problem.rows.iter().enumerate().map(flatten).collect::<Option<_>>()?;

    let share = LEAST_REACH.powf(rng.f64());
    for ((variable, nonlinear), &value) in
        variables.iter_mut().zip(problem.nonlinear_variables()).zip(&centre)
    {
        if nonlinear {
            let reach = share * width(variable, value);
            let reach = if variable.integer { reach.ceil() } else { reach };
            (variable.lower, variable.upper) =
                (variable.nearest(value - reach), variable.nearest(value + reach));
        }
    }
    let (variable_labels, row_labels) = (problem.variable_labels.clone(), problem.row_labels.clone());
    Some(Problem { variables, rows, objective, variable_labels, row_labels, ..Problem::default() })
}
