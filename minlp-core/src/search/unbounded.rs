//! Evidence that the objective of a feasible problem has no lower limit.

use crate::base::budget::Budget;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Element, Kernel, Problem, Sum, Variable};
use crate::numerics::lp::{Lp, LpStatus};
use crate::presolve::{Depth, PresolveOptions, presolve};

/// A ray is followed to this power of ten: far past any bound that a model could mean.
const FARTHEST_DECADE: i32 = 30;
/// Each tenfold step along it must gain this share of what the last one gained; a logarithm gains all of it.
const LEAST_GAIN_RATIO: f64 = 0.999;
/// A slope within this share of the size of its terms is rounding error.
const ROUNDING: f64 = 1e-14;
/// The most single variables that are tried as a ray.
const MOST_AXES: usize = 32;

/// Whether the variables that appear only linearly can move for ever in a direction that improves the objective.
/// With one feasible point, that is a proof.
pub(super) fn has_linear_ray(problem: &Problem, budget: &mut Budget) -> bool {
    let open = |bound: f64| if bound.is_finite() { 0.0 } else { bound };
    let reach = |(variable, nonlinear): (&Variable, bool)| {
        if nonlinear { (0.0, 0.0) } else { (open(variable.lower).max(-1.0), open(variable.upper).min(1.0)) }
    };
    let (lower, upper): (Vec<f64>, Vec<f64>) =
        problem.variables.iter().zip(problem.nonlinear_variables()).map(reach).unzip();
    let mut cost = vec![0.0; lower.len()];
    problem.objective.linear.iter().for_each(|&(variable, weight)| cost[variable] = weight);
    if (0..cost.len())
        .all(|column| cost[column] * lower[column] >= 0.0 && cost[column] * upper[column] >= 0.0)
    {
        return false;
    }
    let mut lp = Lp::new(cost, lower.clone(), upper.clone());
    for row in &problem.rows {
        lp.add_row(&row.body.linear, open(row.lower), open(row.upper));
    }
    if lp.solve(f64::INFINITY, usize::MAX, budget) != LpStatus::Optimal {
        return false;
    }
    let ray: Vec<f64> =
        (0..lower.len()).map(|column| lp.primal()[column].clamp(lower[column], upper[column])).collect();
    let slope = |sum: &Sum| {
        let terms = sum.linear.iter().map(|&(variable, weight)| weight * ray[variable]);
        let (slope, size) = terms.fold((0.0, 0.0), |(slope, size), term| (slope + term, size + term.abs()));
        if slope.abs() <= ROUNDING * size { 0.0 } else { slope }
    };
    slope(&problem.objective) < 0.0
        && problem.rows.iter().all(|row| (open(row.lower)..=open(row.upper)).contains(&slope(&row.body)))
}

/// Whether one of the rays that depend on the solution `point` leads from it.
pub(super) fn has_ray_from(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> bool {
    has_sampled_ray(problem, point, tolerance, budget) || has_ray_in_branch(problem, point, tolerance, budget)
}

/// Whether there is a linear ray once the integer factors of products are fixed as at `point`. That makes a
/// conditional row with no big-M linear.
fn has_ray_in_branch(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> bool {
    // A factor of zero would drop any other function, and with it the limits of its domain.
    let is_polynomial = |element: &Element| {
        matches!(element.kernel, Kernel::Binary(Binary::Mul) | Kernel::Unary(Unary::Power(2.0)))
    };
    if problem.variables.iter().all(|own| own.range().is_bounded())
        || !problem.elements.iter().all(is_polynomial)
    {
        return false;
    }
    budget.spend(2 * problem.size());
    let mut variables = problem.variables.clone();
    for ((variable, is_nonlinear), &value) in
        variables.iter_mut().zip(problem.nonlinear_variables()).zip(point)
    {
        if variable.integer && is_nonlinear {
            (variable.lower, variable.upper) = (value, value);
        }
    }
    let options = PresolveOptions { depth: Depth::Copy, tolerance };
    variables != problem.variables
        && presolve(problem, variables, options, budget)
            .is_ok_and(|fixed| has_linear_ray(&fixed.problem, budget))
}

/// Whether a ray from `point` stays feasible while the objective falls without slowing. The rays tried lead
/// away from the origin: along all the variables that have no bound that way, or along the largest of them.
fn has_sampled_ray(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> bool {
    let is_open = |index: usize, sign: f64| {
        let variable = &problem.variables[index];
        if sign > 0.0 { variable.upper.is_infinite() } else { variable.lower.is_infinite() }
    };
    let mut outward: Vec<(usize, f64)> = point.iter().copied().enumerate().collect();
    outward.retain(|&(index, value)| is_open(index, value.signum()));
    outward.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let signs: Vec<(usize, f64)> = outward.iter().map(|&(index, value)| (index, value.signum())).collect();
    let far = outward.partition_point(|entry| entry.1.abs() >= 1e-3 * outward[0].1.abs());
    let mut falls =
        |ray: &[(usize, f64)]| !ray.is_empty() && falls_along(problem, point, ray, tolerance, budget);
    falls(&outward[..far]) || falls(&signs[..far]) || signs.chunks(1).take(MOST_AXES).any(falls)
}

fn falls_along(
    problem: &Problem,
    origin: &[f64],
    ray: &[(usize, f64)],
    tolerance: f64,
    budget: &mut Budget,
) -> bool {
    let mut point = origin.to_vec();
    let (mut last, mut last_gain) = (f64::INFINITY, 0.0);
    // The first step is long, so that the origin no longer matters to the ratio of gains.
    let first_step = 1e4 * (1.0 + origin[ray[0].0].abs()) / ray[0].1.abs();
    for decade in 0..=FARTHEST_DECADE {
        for &(index, slope) in ray {
            point[index] =
                problem.variables[index].nearest(origin[index] + slope * first_step * 10_f64.powi(decade));
        }
        budget.spend(10 * problem.size());
        let assessment = problem.assess(&point, tolerance);
        let gain = last - assessment.objective;
        if !(assessment.feasible && gain > 0.0 && gain >= LEAST_GAIN_RATIO * last_gain) {
            return false;
        }
        (last, last_gain) = (assessment.objective, if decade == 0 { 0.0 } else { gain });
    }
    true
}
