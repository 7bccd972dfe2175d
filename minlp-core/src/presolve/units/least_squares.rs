//! A sparse weighted least-squares problem, solved roughly by preconditioned conjugate gradients.

use std::ops::Range;

use crate::base::budget::Budget;
use crate::base::math::vectors::dot;

/// The answer is rounded to whole numbers, so a few iterations do.
const MOST_ITERATIONS: usize = 40;
/// The share of its first size at which the preconditioned residual counts as gone.
const CONVERGED: f64 = 1e-7;
/// A guess that leaves more than this share is for other data, and might leave its mark on the answer.
const NEAR: f64 = 1e-3;

/// With fewer terms, all iterations together take a few milliseconds.
const MANY_TERMS: usize = 20_000;

/// An equation that misses by more than this counts for less in the next solve.
const OUTLIER: f64 = 2.0;

struct Equation {
    terms: Range<usize>,
    target: f64,
    weight: f64,
    /// The share of its weight that it keeps, as an outlier.
    trust: f64,
}

#[derive(Default)]
pub(super) struct LeastSquares {
    /// `(unknown, coefficient)`, of all equations end to end.
    terms: Vec<(usize, f64)>,
    equations: Vec<Equation>,
    unknowns: usize,
}

impl LeastSquares {
    pub fn new(unknowns: usize) -> Self {
        Self { unknowns, ..Self::default() }
    }

    /// Asks that `terms` add up to `target`. One with a target that is not finite is left out.
    pub fn ask(&mut self, terms: &[(usize, f64)], target: f64, weight: f64) {
        if target.is_finite() {
            let start = self.terms.len();
            self.terms.extend_from_slice(terms);
            self.equations.push(Equation { terms: start..self.terms.len(), target, weight, trust: 1.0 });
        }
    }

    /// Gives less weight to the equations that `solution` misses by much. Repeated, this leads to Huber's estimate.
    pub fn discount_outliers(&mut self, solution: &[f64]) {
        for equation in &mut self.equations {
            let miss = (value(&self.terms[equation.terms.clone()], solution) - equation.target).abs();
            equation.trust = (OUTLIER / miss).min(1.0);
        }
    }

    /// An unknown that is in no equation is zero. It starts from the `guess`, if that is near the answer.
    pub fn solve(&self, guess: Option<&[f64]>, budget: &mut Budget) -> Vec<f64> {
        let mut solution = vec![0.0; self.unknowns];
        let (mut residual, mut diagonal) = (solution.clone(), solution.clone());
        for equation in &self.equations {
            for &(unknown, coefficient) in &self.terms[equation.terms.clone()] {
                residual[unknown] += equation.weight * equation.trust * coefficient * equation.target;
                diagonal[unknown] += equation.weight * equation.trust * coefficient * coefficient;
            }
        }
        let precondition = |residual: &[f64]| -> Vec<f64> {
            residual
                .iter()
                .zip(&diagonal)
                .map(|(own, &size)| if size > 0.0 { own / size } else { 0.0 })
                .collect()
        };
        let mut direction = precondition(&residual);
        let mut size = dot(&residual, &direction);
        let enough = CONVERGED * size;
        if let Some(guess) = guess.filter(|guess| guess.len() == self.unknowns) {
            let left: Vec<f64> =
                residual.iter().zip(self.normal_product(guess)).map(|(own, met)| own - met).collect();
            let steepest = precondition(&left);
            if dot(&left, &steepest) < NEAR * size {
                solution = guess
                    .iter()
                    .zip(&diagonal)
                    .map(|(&own, &size)| if size > 0.0 { own } else { 0.0 })
                    .collect();
                (size, residual, direction) = (dot(&left, &steepest), left, steepest);
            }
        }
        for _ in 0..MOST_ITERATIONS {
            budget.spend(4 * self.terms.len());
            // A small problem keeps its units, by which even its start is judged.
            if size <= enough || self.terms.len() > MANY_TERMS && budget.interrupted() {
                break;
            }
            let image = self.normal_product(&direction);
            let step = size / dot(&direction, &image);
            if !step.is_finite() {
                break;
            }
            solution.iter_mut().zip(&direction).for_each(|(own, change)| *own += step * change);
            residual.iter_mut().zip(&image).for_each(|(own, change)| *own -= step * change);
            let steepest = precondition(&residual);
            let old_size = std::mem::replace(&mut size, dot(&residual, &steepest));
            direction.iter_mut().zip(steepest).for_each(|(own, new)| *own = new + size / old_size * *own);
        }
        solution
    }

    fn normal_product(&self, vector: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; vector.len()];
        for equation in &self.equations {
            let terms = &self.terms[equation.terms.clone()];
            let total = equation.weight * equation.trust * value(terms, vector);
            terms.iter().for_each(|term| image[term.0] += total * term.1);
        }
        image
    }
}

fn value(terms: &[(usize, f64)], at: &[f64]) -> f64 {
    terms.iter().map(|term| term.1 * at[term.0]).sum()
}
