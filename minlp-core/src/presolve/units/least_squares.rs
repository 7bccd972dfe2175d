//! A sparse weighted least-squares problem, solved roughly by preconditioned conjugate gradients.

use std::ops::Range;

use crate::base::budget::Budget;
use crate::base::math::vectors::{add_scaled, dot};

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
        let (normal, mut residual) = self.normal_equations();
        let inverse: Vec<f64> =
            normal.diagonal.iter().map(|&size| if size > 0.0 { size.recip() } else { 0.0 }).collect();
        let size_of = |residual: &[f64]| -> f64 {
            residual.iter().zip(&inverse).map(|(own, inverse)| own * own * inverse).sum()
        };
        let (mut size, mut image, mut direction) = (size_of(&residual), solution.clone(), solution.clone());
        let enough = CONVERGED * size;
        if let Some(guess) = guess.filter(|guess| guess.len() == self.unknowns) {
            normal.multiply(guess, &mut image);
            let left: Vec<f64> = residual.iter().zip(&image).map(|(own, met)| own - met).collect();
            if size_of(&left) < NEAR * size {
                solution = guess
                    .iter()
                    .zip(&inverse)
                    .map(|(&own, &inverse)| if inverse > 0.0 { own } else { 0.0 })
                    .collect();
                (size, residual) = (size_of(&left), left);
            }
        }
        let mut old_size = size;
        for _ in 0..MOST_ITERATIONS {
            budget.spend(4 * self.terms.len());
            // A small problem keeps its units, by which even its start is judged.
            if size <= enough || self.terms.len() > MANY_TERMS && budget.interrupted() {
                break;
            }
            let kept = size / old_size;
            for (own, (left, inverse)) in direction.iter_mut().zip(residual.iter().zip(&inverse)) {
                *own = left * inverse + kept * *own;
            }
            normal.multiply(&direction, &mut image);
            let step = size / dot(&direction, &image);
            if !step.is_finite() {
                break;
            }
            add_scaled(&mut solution, step, &direction);
            add_scaled(&mut residual, -step, &image);
            (old_size, size) = (size, size_of(&residual));
        }
        solution
    }

    /// With their right-hand side.
    fn normal_equations(&self) -> (NormalMatrix, Vec<f64>) {
        let mut right = vec![0.0; self.unknowns];
        let mut normal =
            NormalMatrix { diagonal: right.clone(), pairs: Vec::with_capacity(self.equations.len()) };
        for equation in &self.equations {
            let terms = &self.terms[equation.terms.clone()];
            for (place, &(unknown, coefficient)) in terms.iter().enumerate() {
                let weighted = equation.weight * equation.trust * coefficient;
                right[unknown] += weighted * equation.target;
                normal.diagonal[unknown] += weighted * coefficient;
                for &(other, factor) in &terms[..place] {
                    normal.pairs.push((unknown, other, weighted * factor));
                }
            }
        }
        (normal, right)
    }
}

/// A symmetric matrix. No equation has more than three terms, so it is no larger than they are.
struct NormalMatrix {
    diagonal: Vec<f64>,
    /// Each counts at both its places.
    pairs: Vec<(usize, usize, f64)>,
}

impl NormalMatrix {
    fn multiply(&self, vector: &[f64], image: &mut [f64]) {
        for (own, (entry, value)) in image.iter_mut().zip(self.diagonal.iter().zip(vector)) {
            *own = entry * value;
        }
        for &(row, column, entry) in &self.pairs {
            image[row] += entry * vector[column];
            image[column] += entry * vector[row];
        }
    }
}

fn value(terms: &[(usize, f64)], at: &[f64]) -> f64 {
    terms.iter().map(|term| term.1 * at[term.0]).sum()
}
