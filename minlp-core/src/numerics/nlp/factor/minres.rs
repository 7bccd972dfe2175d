//! Solves without factors: the preconditioned minimum residual method, MINRES (Paige and Saunders, 1975).

use super::Inertia;
use super::incomplete::Incomplete;
use crate::base::budget::Budget;
use crate::numerics::dense_loops::{add_multiple, dot};
use crate::numerics::nlp::matrix::{Symmetric, reset};

/// A solve ends once it leaves this share of the residual, in the norm of the preconditioner. The next Newton step
/// takes up the rest.
const ACCURACY: f64 = 1e-6;
/// A matrix on which it leaves more is as good as singular, and a shift will help.
const USABLE: f64 = 1e-2;
const MOST_ITERATIONS: usize = 1000;

#[derive(Clone, Default)]
pub struct Minres {
    matrix: Symmetric,
    preconditioner: Incomplete,
    /// The last two Lanczos vectors, the latest of them preconditioned, and the last two directions.
    vectors: [Vec<f64>; 5],
    probe: Vec<f64>,
    /// The work since a matrix was last accepted.
    pub step_work: u64,
}

impl Minres {
    /// In place of the inertia, tests the curvature of the step against `slopes` that leaves the constraints as they
    /// are (Chiang and Zavala, 2016).
    pub fn prepare(
        &mut self,
        matrix: &Symmetric,
        negatives: usize,
        slopes: &[f64],
        budget: &mut Budget,
    ) -> Inertia {
        let start = budget.used();
        self.matrix.clone_from(matrix);
        if !self.preconditioner.factor(matrix, matrix.dimension() - negatives, budget) {
            return Inertia::Unsound;
        }
        self.step_work += budget.used() - start;
        if slopes.is_empty() {
            self.step_work = 0;
            return Inertia::Expected;
        }
        let mut probe = std::mem::take(&mut self.probe);
        reset(&mut probe, matrix.dimension(), 0.0);
        probe[..slopes.len()].copy_from_slice(slopes);
        let is_sound = self.solve_to(USABLE, &mut probe, budget) && dot(slopes, &probe) >= 0.0;
        self.probe = probe;
        if budget.interrupted() {
            Inertia::Unsound
        } else if is_sound {
            self.step_work = 0;
            Inertia::Expected
        } else {
            Inertia::MoreNegative
        }
    }

    /// Replaces `vector` by the solution for it as the right-hand side, or by the best approximation so far.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        self.solve_to(ACCURACY, vector, budget);
    }

    /// Returns whether no more than `accuracy` of the residual is left.
    fn solve_to(&mut self, accuracy: f64, solution: &mut [f64], budget: &mut Budget) -> bool {
        self.vectors.iter_mut().for_each(|vector| reset(vector, solution.len(), 0.0));
        let [older, latest, preconditioned, older_direction, direction] = &mut self.vectors;
        latest.copy_from_slice(solution);
        preconditioned.copy_from_slice(solution);
        solution.fill(0.0);
        let work =
            self.preconditioner.solve(preconditioned) + 3 * self.matrix.values.len() + 12 * solution.len();
        let mut length = dot(latest, preconditioned).sqrt();
        let (mut residual, goal) = (length, accuracy * length);
        // The last two Givens rotations, each as its cosine and sine, and the entry above the diagonal.
        let (mut older_rotation, mut rotation, mut above) = ((1.0, 0.0), (1.0, 0.0), 0.0);
        for _ in 0..MOST_ITERATIONS {
            budget.spend(work);
            self.step_work += work as u64;
            if !(residual.abs() > goal && length > 0.0) || budget.interrupted() {
                break;
            }
            latest.iter_mut().chain(preconditioned.iter_mut()).for_each(|value| *value /= length);
            older.iter_mut().for_each(|value| *value *= -above);
            self.matrix.add_product(preconditioned, older);
            let diagonal = dot(older, preconditioned);
            add_multiple(older, -diagonal, latest);
            std::mem::swap(older, latest);

            let (far, carried) = (older_rotation.1 * above, older_rotation.0 * above);
            let near = rotation.0 * carried + rotation.1 * diagonal;
            let pivot = rotation.0 * diagonal - rotation.1 * carried;
            for ((new, old), own) in older_direction.iter_mut().zip(&*direction).zip(&*preconditioned) {
                *new = own - near * old - far * *new;
            }
            std::mem::swap(older_direction, direction);

            preconditioned.copy_from_slice(latest);
            self.preconditioner.solve(preconditioned);
            length = dot(latest, preconditioned).max(0.0).sqrt();
            let norm = pivot.hypot(length);
            if !norm.is_normal() {
                return false;
            }
            (older_rotation, rotation, above) = (rotation, (pivot / norm, length / norm), length);
            direction.iter_mut().for_each(|value| *value /= norm);
            add_multiple(solution, rotation.0 * residual, direction);
            residual *= -rotation.1;
        }
        residual.abs() <= goal
    }
}
