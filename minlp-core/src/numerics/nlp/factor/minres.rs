//! Solves without factors: the preconditioned minimum residual method, MINRES (Paige and Saunders, 1975).

use super::Inertia;
use super::incomplete::Incomplete;
use crate::base::budget::Budget;
use crate::base::math::vectors::{add_scaled, dot};
use crate::numerics::nlp::matrix::{Symmetric, reset};

/// The share of the residual, in the norm of the preconditioner, that some number of iterations must get under.
struct Goal {
    accuracy: f64,
    iterations: usize,
}

/// The next Newton step takes up the rest.
const STEP: Goal = Goal { accuracy: 1e-6, iterations: 1000 };
/// A matrix that is slower than this is indefinite or nearly singular, and a shift will help with either.
const PROBE: Goal = Goal { accuracy: 1e-4, iterations: 150 };
/// Where the constraints make it slow no shift helps, so each refusal in a row allows the iterations once more.
const MOST_REFUSALS: usize = 4;

#[derive(Clone, Default)]
pub struct Minres {
    matrix: Symmetric,
    preconditioner: Incomplete,
    /// The last two Lanczos vectors, the latest of them preconditioned, and the last two directions.
    vectors: [Vec<f64>; 5],
    probe: Vec<f64>,
    /// How many matrices in a row the probe has refused.
    refusals: usize,
    /// The work of all solves that have missed their goal.
    pub wasted_work: usize,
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
        self.matrix.clone_from(matrix);
        if !self.preconditioner.factor(matrix, matrix.dimension() - negatives, budget) {
            return Inertia::Unsound;
        }
        if slopes.is_empty() {
            return Inertia::Expected;
        }
        let mut probe = std::mem::take(&mut self.probe);
        reset(&mut probe, matrix.dimension(), 0.0);
        probe[..slopes.len()].copy_from_slice(slopes);
        let goal = Goal { iterations: PROBE.iterations * (1 + self.refusals), ..PROBE };
        let is_sound = self.solve_to(goal, &mut probe, budget) && dot(slopes, &probe) >= 0.0;
        self.probe = probe;
        self.refusals = if is_sound { 0 } else { MOST_REFUSALS.min(self.refusals + 1) };
        if budget.interrupted() {
            Inertia::Unsound
        } else if is_sound {
            Inertia::Expected
        } else {
            Inertia::MoreNegative
        }
    }

    /// Replaces `vector` by the solution for it as the right-hand side, or by the best approximation so far.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        self.solve_to(STEP, vector, budget);
    }

    /// Returns whether it has reached the goal.
    fn solve_to(&mut self, goal: Goal, solution: &mut [f64], budget: &mut Budget) -> bool {
        self.vectors.iter_mut().for_each(|vector| reset(vector, solution.len(), 0.0));
        let [older, latest, preconditioned, older_direction, direction] = &mut self.vectors;
        latest.copy_from_slice(solution);
        preconditioned.copy_from_slice(solution);
        solution.fill(0.0);
        let work =
            self.preconditioner.solve(preconditioned) + 3 * self.matrix.values.len() + 12 * solution.len();
        let mut length = dot(latest, preconditioned).sqrt();
        let (mut residual, enough) = (length, goal.accuracy * length);
        // The last two Givens rotations, each as its cosine and sine, and the entry above the diagonal.
        let (mut older_rotation, mut rotation, mut above) = ((1.0, 0.0), (1.0, 0.0), 0.0);
        for _ in 0..goal.iterations {
            budget.spend(work);
            if !(residual.abs() > enough && length > 0.0) || budget.interrupted() {
                break;
            }
            latest.iter_mut().chain(preconditioned.iter_mut()).for_each(|value| *value /= length);
            older.iter_mut().for_each(|value| *value *= -above);
            self.matrix.add_product(preconditioned, older);
            let diagonal = dot(older, preconditioned);
            add_scaled(older, -diagonal, latest);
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
                break;
            }
            (older_rotation, rotation, above) = (rotation, (pivot / norm, length / norm), length);
            direction.iter_mut().for_each(|value| *value /= norm);
            add_scaled(solution, rotation.0 * residual, direction);
            residual *= -rotation.1;
        }
        let is_reached = residual.abs() <= enough;
        self.wasted_work += if is_reached { 0 } else { goal.iterations * work };
        is_reached
    }
}
