//! Folds the model's products into one matrix, and adds terms that make it positive definite without raising the
//! objective at any solution.

use super::dense::Matrix;
use super::model::QuadraticModel;
use super::program::{Constraint, Program, Pull};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::inexact::{DATA_ERROR, Inexact};
use crate::base::math::vectors::dot;
use crate::model::problem::Sum;

/// The share of the objective's size that the pulls on continuous variables may cost a bound: far below the usual gap.
const CONTINUOUS_PULL: f64 = 1e-7;
/// Those on integers cost nothing once these are fixed, and stronger ones keep the factors accurate.
const INTEGER_PULL: f64 = 1e-5;
/// The square of an equality weighs this many times the rest of the matrix, which is nearly as good as infinity.
const EQUALITY_WEIGHT: f64 = 10.0;
/// The barrier method stops at this share of the gap that it is to narrow: the rest gains little, and costs curvature.
const BARRIER_GAP: f64 = 0.01;
const MOST_NEWTON_STEPS: usize = 100;

/// `constant + slopes * d + d * hessian * d / 2` in the step `d` from `centre`, with the error of each number.
struct Expansion<'a> {
    centre: &'a [f64],
    constant: Inexact,
    slopes: Vec<Inexact>,
    /// The weight of each ordered pair of steps.
    pairs: Vec<Inexact>,
}

impl Expansion<'_> {
    fn at_centre(&self, form: &Sum) -> Inexact {
        let mut value = form.offset();
        form.linear.iter().for_each(|term| value.add_product(form.inexact(term.1), self.centre[term.0]));
        value
    }

    fn add_slopes(&mut self, weight: Inexact, form: &Sum) {
        for &(variable, own) in &form.linear {
            self.slopes[variable] = self.slopes[variable] + weight * form.inexact(own);
        }
    }

    fn add_product(&mut self, weight: Inexact, first: &Sum, second: &Sum, budget: &mut Budget) {
        let (first_value, second_value) = (self.at_centre(first), self.at_centre(second));
        let product = (first_value * second_value).widened(first_value.error * second_value.error);
        self.constant = self.constant + weight * product;
        self.add_slopes(weight * second_value, first);
        self.add_slopes(weight * first_value, second);
        for &(row, outer) in &first.linear {
            let outer = weight * first.inexact(outer);
            let outer = outer.widened((DATA_ERROR + second.weight_error) * outer.value.abs());
            let pairs = &mut self.pairs[row * self.centre.len()..];
            second.linear.iter().for_each(|&(column, inner)| pairs[column].add_product(outer, inner));
        }
        budget.spend((3 * first.linear.len() + 40) * (second.linear.len() + 2));
    }

    /// Adds `weight * (x - first) * (x - second) / 2`.
    fn add_parabola(&mut self, variable: usize, weight: f64, [first, second]: [f64; 2], budget: &mut Budget) {
        let from = |zero: f64| Sum { constant: -zero, ..Sum::variable(variable) };
        self.add_product(Inexact::exact(0.5 * weight), &from(first), &from(second), budget);
    }

    fn entry(&self, row: usize, column: usize) -> Inexact {
        self.pairs[row * self.centre.len() + column] + self.pairs[column * self.centre.len() + row]
    }

    /// A Hessian that lies below the true one: the error of each entry is taken from the diagonal.
    fn hessian(&self) -> Matrix {
        let size = self.centre.len();
        let mut hessian = Matrix::from_fn(size, |row, column| self.entry(row, column).value);
        for row in 0..size {
            let error: f64 = (0..size).map(|column| self.entry(row, column).error).sum();
            hessian[row][row] = self.entry(row, row).widened(2.0 * error).least();
        }
        hessian
    }
}

/// The program for `model` within `ranges`, where the objective is of the size `scale`. `None` if it is not convex in
/// the variables other than binaries, or if one that it is flat in has no bounds.
pub fn convexified(
    model: &QuadraticModel,
    ranges: &[Interval],
    centre: &[f64],
    scale: f64,
    budget: &mut Budget,
) -> Option<Program> {
    let size = centre.len();
    let zeros = |count: usize| vec![Inexact::default(); count];
    let mut expansion =
        Expansion { centre, constant: Inexact::default(), slopes: zeros(size), pairs: zeros(size * size) };
    expansion.constant = expansion.at_centre(&model.linear);
    expansion.add_slopes(Inexact::exact(1.0), &model.linear);
    for product in &model.products {
        expansion.add_product(product.weight, &product.first, &product.second, budget);
        (!budget.interrupted()).then_some(())?;
    }
    let plain = expansion.hessian();
    budget.spend(60 * size * size);
    let is_integer = |own: usize| model.graph.integer[model.kept[own]];
    let is_flat = |own: usize| plain[own].iter().all(|&entry| entry == 0.0);
    let is_bit: Vec<bool> =
        (0..size).map(|own| is_integer(own) && ranges[own].width() == 1.0 && !is_flat(own)).collect();
    let smooth: Vec<usize> = (0..size).filter(|&own| !is_bit[own] && !is_flat(own)).collect();
    if smooth.iter().any(|&own| plain[own][own] <= 0.0 && ranges[own].width() > 0.0) {
        return None;
    }
    let block = Matrix::from_fn(smooth.len(), |row, column| plain[smooth[row]][smooth[column]]);
    let block_curvature = least_curvature(&block, budget);
    let is_singular = block_curvature.is_none();
    let mut pulls = Vec::new();
    for (variable, towards) in tight_ends(model, ranges).into_iter().enumerate() {
        let width = ranges[variable].width();
        if !is_bit[variable] && (is_flat(variable) || is_singular) && width.is_finite() {
            let share = if is_integer(variable) { INTEGER_PULL } else { CONTINUOUS_PULL };
            let weight = if width > 0.0 {
                (share * scale / (size as f64 * width * width))
                    .max(16.0 * cholesky_error(size) * plain[variable][variable])
            } else {
                // A fixed variable can have any curvature for nothing.
                2.0 * plain[variable].iter().map(|entry| entry.abs()).sum::<f64>() + scale
            };
            expansion.add_parabola(variable, weight, [towards; 2], budget);
            pulls.push(Pull { variable, weight, towards });
        }
    }
    if is_bit.contains(&true) {
        let largest = (0..size).map(|row| dot(&plain[row], &plain[row]).sqrt()).fold(0.0, f64::max);
        for (form, limits) in model.rows.iter().filter(|row| row.1.width() == 0.0) {
            if !form.linear.is_empty() && form.linear.iter().all(|term| !is_flat(term.0)) {
                let excess = form.clone() - Sum::constant(limits.lower);
                let weight = EQUALITY_WEIGHT * largest / form.weights().map(|own| own * own).sum::<f64>();
                expansion.add_product(Inexact::exact(weight), &excess, &excess, budget);
            }
        }
        let curved: Vec<usize> = (0..size).filter(|&own| !is_flat(own)).collect();
        for (variable, shift) in best_shifts(&expansion, &curved, &is_bit, ranges, budget)? {
            expansion.add_parabola(variable, shift, [ranges[variable].lower, ranges[variable].upper], budget);
        }
    }
    let is_plain = pulls.is_empty() && !is_bit.contains(&true);
    let is_block = is_plain && smooth.len() == size;
    let hessian = if is_plain { plain } else { expansion.hessian() };
    let bounds = ranges.iter().enumerate().map(|(variable, &limits)| Constraint {
        entries: vec![(variable, 1.0)],
        limits,
        limit_error: 0.0,
        weight_error: 0.0,
    });
    Some(Program {
        least_curvature: block_curvature
            .filter(|_| is_block)
            .or_else(|| least_curvature(&hessian, budget))?,
        centre: centre.to_vec(),
        constant: expansion.constant.least(),
        slopes: expansion.slopes.iter().map(|slope| slope.value).collect(),
        slope_errors: expansion.slopes.iter().map(|slope| slope.error).collect(),
        spans: hessian.block_spans(),
        evaluation_work: (0..size).map(|own| 6 + hessian.span(own).len() / 2).sum(),
        scales: (0..size).map(|own| hessian[own][own].sqrt()).collect(),
        constraints: bounds.chain(model.rows.iter().filter_map(|row| scaled_row(&row.0, row.1))).collect(),
        hessian,
        pulls,
    })
}

/// The row with its largest weight near one, by a power of two.
fn scaled_row(form: &Sum, limits: Interval) -> Option<Constraint> {
    let factor = (-form.weights().map(f64::abs).reduce(f64::max)?.log2().round()).exp2();
    let weight_error = form.weight_error + 2.0 * DATA_ERROR;
    Some(Constraint {
        entries: form.linear.iter().map(|&(variable, weight)| (variable, factor * weight)).collect(),
        limits: Interval::new(
            factor * (limits.lower - form.constant),
            factor * (limits.upper - form.constant),
        ),
        limit_error: factor * (form.constant_error + weight_error * form.constant.abs()),
        weight_error,
    })
}

/// For each variable, the value to pull it to. That of an integer is the end at which short rows bind: a switch then
/// follows what it switches, and the factors show what a branch on it costs.
fn tight_ends(model: &QuadraticModel, ranges: &[Interval]) -> Vec<f64> {
    let mut upwards = vec![0.0; ranges.len()];
    for (form, limits) in &model.rows {
        let side = f64::from(limits.upper.is_finite()) - f64::from(limits.lower.is_finite());
        form.linear
            .iter()
            .for_each(|term| upwards[term.0] += side * term.1.signum() / form.linear.len() as f64);
    }
    let end = |(own, range): (usize, &Interval)| match model.graph.integer[model.kept[own]] {
        true if upwards[own] > 0.0 => range.upper,
        true => range.lower,
        false => range.centre(),
    };
    ranges.iter().enumerate().map(end).collect()
}

/// The share of its diagonal by which a matrix may be off where its Cholesky factorization runs to the end (Higham,
/// Accuracy and Stability of Numerical Algorithms, chapter 10).
fn cholesky_error(size: usize) -> f64 {
    ((size + 2) * (size + 2)) as f64 * f64::EPSILON
}

/// A share of its diagonal that the matrix can lose and surely stay semidefinite.
fn least_curvature(matrix: &Matrix, budget: &mut Budget) -> Option<f64> {
    let error = cholesky_error(matrix.size);
    [1e-4, 1e-8, error]
        .into_iter()
        .find(|share| matrix.cholesky(|own| -(share + error) * matrix[own][own], budget).is_some())
}

/// The weight of `(x - lower) * (x - upper) / 2` for each binary that makes the expansion convex with the highest
/// minimum: quadratic convex reformulation (Billionnet and Elloumi, 2007).
fn best_shifts(
    expansion: &Expansion,
    curved: &[usize],
    is_bit: &[bool],
    ranges: &[Interval],
    budget: &mut Budget,
) -> Option<Vec<(usize, f64)>> {
    // In twice the step from the middle of the cube, each binary has the square one, as has a last variable that
    // carries the slopes. The form is eight times the objective.
    let (hessian, last) = (expansion.hessian(), curved.len());
    let middle = |own: usize| if is_bit[own] { ranges[own].lower + 0.5 - expansion.centre[own] } else { 0.0 };
    let middle: Vec<f64> = (0..hessian.size).map(middle).collect();
    let slope = |own: usize| expansion.slopes[own].value + dot(&hessian[own], &middle);
    let form = Matrix::from_fn(last + 1, |row, column| match (curved.get(row), curved.get(column)) {
        (Some(&row), Some(&column)) => hessian[row][column],
        (Some(&own), None) | (None, Some(&own)) => 2.0 * slope(own),
        (None, None) => 0.0,
    });
    let at_centre = -4.0
        * (0..hessian.size).map(|own| middle[own] * (slope(own) + expansion.slopes[own].value)).sum::<f64>();
    let free: Vec<usize> = (0..=last).filter(|&place| place == last || is_bit[curved[place]]).collect();
    let largest = free.iter().map(|&row| dot(&form[row], &form[row]).sqrt()).fold(0.0, f64::max);
    let shifts = least_diagonal(&schur_complement(&form, &free, budget)?, largest, at_centre, budget)?;
    Some(free[..free.len() - 1].iter().zip(shifts).map(|(&place, shift)| (curved[place], shift)).collect())
}

/// What is left of `form` on the `kept` places once it is minimised over the others, in which it must be convex.
fn schur_complement(form: &Matrix, kept: &[usize], budget: &mut Budget) -> Option<Matrix> {
    let others: Vec<usize> = (0..form.size).filter(|place| kept.binary_search(place).is_err()).collect();
    let block = Matrix::from_fn(others.len(), |row, column| form[others[row]][others[column]]);
    let factor = block.cholesky(|_| 0.0, budget)?;
    let coupling = |&place: &usize| {
        let mut own: Vec<f64> = others.iter().map(|&other| form[place][other]).collect();
        factor.solve_lower(&mut own);
        own
    };
    let couplings: Vec<Vec<f64>> = kept.iter().map(coupling).collect();
    budget.spend(kept.len() * others.len() * form.size / 2);
    Some(Matrix::from_fn(kept.len(), |row, column| {
        form[kept[row]][kept[column]] - dot(&couplings[row], &couplings[column])
    }))
}

/// The diagonal of about the least sum that makes `form` positive definite, by a barrier method. Minus that sum bounds
/// the form, which is known to reach `reached`, and whose rows were up to the size `largest`.
fn least_diagonal(form: &Matrix, largest: f64, reached: f64, budget: &mut Budget) -> Option<Vec<f64>> {
    let moved = |shifts: &[f64], step: &[f64], length: f64| -> Vec<f64> {
        shifts.iter().zip(step).map(|(shift, step)| shift + length * step).collect()
    };
    let (mut shifts, mut factor) = (0..12).find_map(|power| {
        let shifts = vec![largest * 4_f64.powi(power); form.size];
        form.cholesky(|own| shifts[own], budget).map(|factor| (shifts, factor))
    })?;
    let mut barrier = 0.25 * shifts[0];
    for _ in 0..MOST_NEWTON_STEPS {
        let inverse = factor.inverse_of_product(budget);
        let curvature = Matrix::from_fn(form.size, |row, column| inverse[row][column].powi(2));
        let Some(newton) = curvature.cholesky(|_| 0.0, budget).filter(|_| !budget.interrupted()) else {
            break;
        };
        let descent: Vec<f64> = (0..form.size).map(|place| inverse[place][place] - 1.0 / barrier).collect();
        let mut step = descent.clone();
        newton.solve(&mut step);
        let merit = |shifts: &[f64], factor: &Matrix| {
            (0..form.size).map(|own| shifts[own] / barrier - 2.0 * factor[own][own].ln()).sum::<f64>()
        };
        let better = (0..12).find_map(|halvings| {
            // Well short of the boundary, from which Newton's method would take many steps to return.
            let further = moved(&shifts, &step, 1.5 * 0.5_f64.powi(halvings));
            form.cholesky(|own| further[own], budget)?;
            let trial = moved(&shifts, &step, 0.5_f64.powi(halvings));
            let own = form.cholesky(|own| trial[own], budget)?;
            (merit(&trial, &own) <= merit(&shifts, &factor)).then_some((trial, own))
        });
        let Some(better) = better else { break };
        (shifts, factor) = better;
        if dot(&step, &descent) < 1.0 {
            let gap = (reached + shifts.iter().sum::<f64>()).max(1e-4 * largest);
            if barrier * form.size as f64 <= BARRIER_GAP * gap {
                break;
            }
            barrier *= 0.25;
        }
    }
    Some(shifts)
}
