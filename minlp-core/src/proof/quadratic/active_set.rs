//! The dual active-set method of Goldfarb and Idnani (1983), started from the active set of the last solve.
//!
//! With `N` the normals of the active constraints, it keeps `J` and a triangular `R` such that `J J'` is the inverse
//! of the Hessian and `J' N = [R; 0]`. All updates are orthogonal, so the factors last from node to node.

use super::dense::Matrix;
use super::program::{Evaluation, Program};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::vectors::{add_scaled, dot};

/// A constraint that misses by less than this, beside its limit or one, is met.
const MET: f64 = 1e-10;
/// A normal depends on the active ones if less than this share of its squared length is outside their span.
const DEPENDENT: f64 = 1e-24;
/// A solve gives up after this many steps for each variable, since degenerate ones can cycle.
const STEPS_EACH: usize = 20;

/// One side of a constraint, as `sign * value >= sign * limit`.
#[derive(Clone, Copy, Debug)]
struct Side {
    constraint: usize,
    sign: f64,
    multiplier: f64,
}

#[derive(Clone)]
pub struct ActiveSet {
    /// The columns of `J`.
    basis: Matrix,
    /// The columns of `R`.
    triangle: Matrix,
    active: Vec<Side>,
    is_active: Vec<bool>,
    /// The constraint that was on its way in when the last solve stopped.
    entering: Option<Side>,
    pub point: Vec<f64>,
    /// The value of the Lagrangian, which no step lowers.
    pub objective: f64,
    /// For one normal: `J'` times it, and the changes of the point and of the multipliers as its own multiplier rises.
    projection: Vec<f64>,
    primal_step: Vec<f64>,
    dual_step: Vec<f64>,
    evaluation: Evaluation,
    /// The multiplications since work was last charged.
    operations: usize,
}

impl ActiveSet {
    /// With no constraint active.
    pub fn new(program: &Program, budget: &mut Budget) -> Option<Self> {
        let size = program.size();
        Some(Self {
            basis: program.hessian.cholesky(|_| 0.0, budget)?.triangular_inverse(budget),
            triangle: Matrix::from_fn(size, |_, _| 0.0),
            active: Vec::new(),
            is_active: vec![false; program.constraints.len()],
            entering: None,
            point: program.centre.clone(),
            objective: f64::NEG_INFINITY,
            projection: vec![0.0; size],
            primal_step: vec![0.0; size],
            dual_step: Vec::new(),
            evaluation: Evaluation::default(),
            operations: 0,
        })
    }

    /// Returns whether it found the optimum. It stops early once the objective is past `target`, as it comes to be
    /// where there is no point.
    pub fn solve(&mut self, program: &Program, target: f64, budget: &mut Budget) -> bool {
        self.restart(program);
        let mut is_optimal = false;
        for _ in 0..STEPS_EACH * program.size() + 10 {
            if self.objective >= target || self.objective.is_nan() || budget.interrupted() {
                break;
            }
            let Some(entering) = self.entering.or_else(|| self.most_violated(program)) else {
                is_optimal = true;
                break;
            };
            self.step(program, entering, target);
            self.charge(budget);
        }
        self.charge(budget);
        is_optimal
    }

    fn charge(&mut self, budget: &mut Budget) {
        budget.spend(std::mem::take(&mut self.operations) / 2 + 15 * self.point.len());
    }

    /// Each constraint with a multiplier, which is positive at a lower limit and negative at an upper one.
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.active.iter().chain(&self.entering).map(|side| (side.constraint, side.sign * side.multiplier))
    }

    pub fn safe_bound(&mut self, program: &Program, budget: &mut Budget) -> f64 {
        budget.spend(program.evaluation_work + 16 * program.size());
        let mut evaluation = std::mem::take(&mut self.evaluation);
        let bound = program.safe_bound(&self.point, self.multipliers(), &mut evaluation);
        self.evaluation = evaluation;
        bound
    }

    /// For each variable, the number over which half the square of a move is its cost, while the active set stays.
    pub fn compliances(&mut self, budget: &mut Budget) -> &[f64] {
        self.primal_step.fill(0.0);
        for column in self.active.len()..self.basis.size {
            self.primal_step.iter_mut().zip(&self.basis[column]).for_each(|(total, own)| *total += own * own);
        }
        budget.spend(self.basis.size * (self.basis.size - self.active.len()) / 2);
        &self.primal_step
    }

    /// Moves to the optimum on the active constraints at their new limits, and drops those that do not hold it back.
    fn restart(&mut self, program: &Program) {
        let (size, constraints) = (program.size(), &program.constraints);
        self.entering = None;
        for place in (0..self.active.len()).rev() {
            if constraints[self.active[place].constraint].limit(self.active[place].sign).is_infinite() {
                self.remove(place);
            }
        }
        self.point.iter_mut().zip(constraints).for_each(|(value, own)| *value = own.limits.clamp(*value));
        self.objective = program.evaluate(&self.point, &mut self.evaluation);
        self.dual_step.clear();
        self.dual_step.extend(self.active.iter().map(|side| {
            side.sign
                * (constraints[side.constraint].limit(side.sign)
                    - program.value(side.constraint, &self.point))
        }));
        self.triangle.solve_lower(&mut self.dual_step);
        // The slope along each column of `J`, and then the length of the step along it.
        self.basis.multiply(&self.evaluation.gradient, |_| 0..size, &mut self.projection);
        for (column, own) in self.projection.iter_mut().enumerate() {
            let slope = *own;
            *own =
                self.dual_step.get_mut(column).map_or(-slope, |held| std::mem::replace(held, *held + slope));
            self.objective += *own * (slope + 0.5 * *own);
        }
        self.basis.add_rows(0, &self.projection, &mut self.point);
        self.triangle.solve_transposed(&mut self.dual_step);
        self.active.iter_mut().zip(&self.dual_step).for_each(|(side, &own)| side.multiplier = own);
        self.operations += 2 * (size * size + program.evaluation_work) + 2 * self.active.len().pow(2);
        let is_wrong = |side: &Side| side.multiplier < 0.0 && !is_equality(program, side);
        while let Some(place) = self.active.iter().rposition(is_wrong) {
            let side = self.remove(place);
            let curvature = self.find_direction(program, side);
            self.advance(-side.multiplier);
            self.objective -= 0.5 * side.multiplier.powi(2) * curvature;
        }
    }

    fn most_violated(&mut self, program: &Program) -> Option<Side> {
        let (mut most, mut found, mut operations) = (0.0, None, 0);
        let (point, is_active) = (&self.point[..], &self.is_active[..program.constraints.len()]);
        for (index, constraint) in program.constraints.iter().enumerate() {
            if !is_active[index] {
                let value = program.value(index, point);
                let Interval { lower, upper } = constraint.limits;
                operations += 4 + 2 * constraint.entries.len();
                if lower - value <= most && value - upper <= most {
                    continue;
                }
                let miss = constraint.limits.clamp(value) - value;
                if miss.abs() > most && miss.abs() > MET * (value.abs() + 1.0) + constraint.limit_error {
                    most = miss.abs();
                    found = Some(Side { constraint: index, sign: miss.signum(), multiplier: 0.0 });
                }
            }
        }
        self.operations += operations;
        found
    }

    /// Raises the multiplier of `entering` until it is met, another falls to zero, or the objective passes `target`.
    fn step(&mut self, program: &Program, mut entering: Side, target: f64) {
        let curvature = self.find_direction(program, entering);
        let constraint = &program.constraints[entering.constraint];
        let miss =
            (entering.sign * (constraint.limit(entering.sign) - constraint.value(&self.point))).max(0.0);
        let is_dependent = curvature <= DEPENDENT * dot(&self.projection, &self.projection);
        let full = if is_dependent { f64::INFINITY } else { miss / curvature };
        let (mut length, mut leaving) = (full.min(2.0 * (target - self.objective) / miss), None);
        for (place, (side, &rate)) in self.active.iter().zip(&self.dual_step).enumerate() {
            if rate > 0.0 && side.multiplier < length * rate && !is_equality(program, side) {
                (length, leaving) = (side.multiplier.max(0.0) / rate, Some(place));
            }
        }
        self.advance(length);
        self.objective += length * (miss - 0.5 * length * curvature);
        entering.multiplier += length;
        self.entering = Some(entering);
        if let Some(place) = leaving {
            self.remove(place);
        } else if length == full && !is_dependent {
            self.insert(entering, curvature);
        }
    }

    /// Fills the projection and the steps for `side`. Returns how fast its value rises with its multiplier.
    fn find_direction(&mut self, program: &Program, side: Side) -> f64 {
        let (size, count, constraint) =
            (program.size(), self.active.len(), &program.constraints[side.constraint]);
        self.projection.fill(0.0);
        for &(variable, weight) in &constraint.entries {
            self.basis.add_column(variable, side.sign * weight, &mut self.projection);
        }
        self.primal_step.fill(0.0);
        self.basis.add_rows(count, &self.projection[count..], &mut self.primal_step);
        self.projection[..count].clone_into(&mut self.dual_step);
        self.triangle.solve_transposed(&mut self.dual_step);
        self.operations += size * (2 * constraint.entries.len() + size - count + 10) + count * count;
        dot(&self.projection[count..], &self.projection[count..])
    }

    fn advance(&mut self, length: f64) {
        add_scaled(&mut self.point, length, &self.primal_step);
        self.active.iter_mut().zip(&self.dual_step).for_each(|(side, rate)| side.multiplier -= length * rate);
    }

    /// Makes active the side whose direction was found last, by a Householder reflection of the free columns.
    fn insert(&mut self, side: Side, curvature: f64) {
        let (size, count) = (self.basis.size, self.active.len());
        let norm = curvature.sqrt().copysign(self.projection[count]);
        add_scaled(&mut self.primal_step, norm, &self.basis[count]);
        self.projection[count] += norm;
        let factor = -1.0 / (norm * self.projection[count]);
        for column in count..size {
            add_scaled(&mut self.basis[column], factor * self.projection[column], &self.primal_step);
        }
        self.triangle[count][..count].copy_from_slice(&self.projection[..count]);
        self.triangle[count][count] = -norm;
        self.active.push(side);
        (self.is_active[side.constraint], self.entering) = (true, None);
        self.operations += size * (size - count + 2);
    }

    /// Takes a column out of `R`, and makes that triangular again by Givens rotations.
    fn remove(&mut self, place: usize) -> Side {
        let side = self.active.remove(place);
        self.is_active[side.constraint] = false;
        let count = self.active.len();
        for column in place..count {
            let (own, next) = self.triangle.neighbours(column);
            own[..column + 2].copy_from_slice(&next[..column + 2]);
            let norm = (own[column].powi(2) + own[column + 1].powi(2)).sqrt();
            let (cosine, sine) = (own[column] / norm, own[column + 1] / norm);
            let rotate =
                |a: &mut f64, b: &mut f64| (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
            own[column] = norm;
            for later in column + 2..=count {
                let (before, after) = self.triangle[later].split_at_mut(column + 1);
                rotate(&mut before[column], &mut after[0]);
            }
            let (own, next) = self.basis.neighbours(column);
            own.iter_mut().zip(next).for_each(|(a, b)| rotate(a, b));
        }
        self.operations += (count - place) * (2 * self.basis.size + 2 * (count - place) + 40);
        side
    }
}

/// Whether its multiplier may have either sign.
fn is_equality(program: &Program, side: &Side) -> bool {
    program.constraints[side.constraint].limits.width() == 0.0
}
