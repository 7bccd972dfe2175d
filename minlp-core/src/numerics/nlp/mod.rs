//! Local solves with integrality ignored: a primal-dual interior-point method on elastic constraints.

mod barrier;
mod bounds;
mod errors;
mod factor;
mod filter;
mod interior;
mod iterate;
mod kkt;
mod lift;
mod line_search;
mod matrix;
mod options;
mod projection;
mod reduced;
mod restoration;
mod scaling;
mod start;
mod stiffness;
mod termination;
#[cfg(test)]
mod tests;

use interior::Interior;
use lift::Lifted;
use matrix::{largest, reset};
pub use options::{LocalOptions, LocalStatus};
use reduced::Reduced;
use termination::ACCEPTABLE;

use crate::base::budget::Budget;
use crate::model::problem::{Input, Order, Problem};

/// Solves one problem, of either sense, under any number of bounds and starts.
pub struct LocalSolver {
    interior: Interior,
    lifted: Option<Box<Lifted>>,
    sign: f64,
    /// Whether the last solve can go on.
    paused: bool,
    status: LocalStatus,
    point: Vec<f64>,
    objective: f64,
    violation: f64,
    /// The weight of each row in the Lagrangian of what is minimised, lifted rows included.
    weights: Vec<f64>,
    /// Those of the last solve that ended well, for a warm start.
    known_weights: Vec<f64>,
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
}

impl LocalSolver {
    pub fn new(problem: &Problem, budget: &mut Budget) -> Self {
        let lifted = lift::lift(problem).map(Box::new);
        let solved = lifted.as_ref().map_or(problem, |lifted| &lifted.problem);
        let model = Reduced::new(solved);
        budget.spend(3000 + 30 * problem.size() + 10 * model.evaluator.work(Order::Hessian));
        Self {
            interior: Interior::new(model),
            sign: problem.sense.sign(),
            paused: false,
            status: LocalStatus::Failed,
            point: vec![0.0; problem.variables.len()],
            objective: f64::NAN,
            violation: f64::INFINITY,
            weights: vec![0.0; solved.rows.len()],
            known_weights: vec![0.0; solved.rows.len()],
            multipliers: vec![0.0; problem.rows.len()],
            slopes: Vec::new(),
            lifted,
        }
    }

    /// From now on minimises `weight` times what the problem minimises, plus `costs` times the variables.
    pub fn set_objective(&mut self, weight: f64, costs: &[f64]) {
        self.interior.model.objective_weight = self.sign * weight;
        costs.clone_into(&mut self.interior.model.costs);
    }

    /// Solves within the given bounds, of which equal ones fix their variable.
    pub fn solve(
        &mut self,
        lower: &[f64],
        upper: &[f64],
        start: &[f64],
        options: &LocalOptions,
        budget: &mut Budget,
    ) -> LocalStatus {
        self.set_out(lower, upper, start, options, budget);
        self.resume(budget)
    }

    /// Seeks any feasible point within the given bounds, by a method that gets further where the rows are hard to meet.
    /// It cannot be resumed.
    pub fn restore(&mut self, lower: &[f64], upper: &[f64], start: &[f64], budget: &mut Budget) {
        self.set_out(lower, upper, start, &LocalOptions::default(), budget);
        if std::mem::take(&mut self.paused) {
            let Interior { model, iterate, kkt, options, .. } = &mut self.interior;
            restoration::restore(model, &mut iterate.x, &mut kkt.factors, options.tolerance, budget);
            self.finish(LocalStatus::Limit, budget);
        }
    }

    /// Leaves a solve paused at its first iterate, unless it is over at once.
    fn set_out(
        &mut self,
        lower: &[f64],
        upper: &[f64],
        start: &[f64],
        options: &LocalOptions,
        budget: &mut Budget,
    ) {
        let count = self.point.len();
        budget.statistics.local_solves += 1;
        self.interior.options = *options;
        let model = &mut self.interior.model;
        model.bounds.lower[..count].copy_from_slice(&lower[..count]);
        model.bounds.upper[..count].copy_from_slice(&upper[..count]);
        model.point[..count].copy_from_slice(&start[..count]);
        if let Some(lifted) = &self.lifted {
            for (place, variable) in lifted.problem.variables.iter().enumerate().skip(count) {
                (model.bounds.lower[place], model.bounds.upper[place]) = (variable.lower, variable.upper);
            }
        }
        let crossed = lower.iter().zip(upper).take(count).any(|(lower, upper)| lower > upper);
        model.bounds.tighten();
        for ((value, &lower), &upper) in
            model.point.iter_mut().zip(&model.bounds.lower).zip(&model.bounds.upper)
        {
            *value = if value.is_finite() { *value } else { 0.0 }.max(lower).min(upper);
        }
        if let Some(lifted) = &self.lifted {
            let (given, added) = model.point.split_at_mut(count);
            let values = lifted.original.values_at(given);
            for (place, (value, &sum)) in (count..).zip(added.iter_mut().zip(&lifted.sums)) {
                *value = values
                    .of_input(Input::Sum(sum))
                    .max(model.bounds.lower[place])
                    .min(model.bounds.upper[place]);
            }
        }
        model.select(budget);
        let has_begun = self.interior.begin(options.warm.then_some(&self.known_weights), budget);
        self.paused =
            has_begun && !crossed && !self.interior.model.breaks_fixed_row(ACCEPTABLE * options.tolerance);
        if self.paused {
            return;
        }
        let stopped = if budget.interrupted() { LocalStatus::Limit } else { LocalStatus::Failed };
        self.finish(stopped, budget);
        let model = &self.interior.model;
        if crossed {
            (self.status, self.violation) = (LocalStatus::Infeasible, f64::INFINITY);
        } else if model.breaks_fixed_row(ACCEPTABLE * options.tolerance) {
            self.status = LocalStatus::Infeasible;
        } else if model.free.is_empty() && self.violation.is_finite() {
            self.status = LocalStatus::Optimal;
        }
    }

    /// Goes on with a solve that the budget stopped.
    pub fn resume(&mut self, budget: &mut Budget) -> LocalStatus {
        if self.paused {
            let status = self.interior.run(budget);
            self.paused = status == LocalStatus::Limit;
            self.finish(status, budget);
        }
        self.status
    }

    /// The solution, or failing that the best feasible point met, or failing that the last. It is within bounds.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The problem's own objective at [`Self::point`].
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The most by which a row misses at [`Self::point`]; infinite where a function is undefined.
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// For each row, the slope of the objective in its right-hand side.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// The iterations of the last solve.
    pub fn iterations(&self) -> usize {
        self.interior.iterations()
    }

    fn finish(&mut self, status: LocalStatus, budget: &mut Budget) {
        let Interior { model, iterate, best, best_objective, .. } = &mut self.interior;
        let fall_back =
            best_objective.is_finite() && !matches!(status, LocalStatus::Optimal | LocalStatus::Unbounded);
        for (place, &value) in if fall_back { &*best } else { &iterate.x }.iter().enumerate() {
            let (lower, upper) = model.range(place);
            model.point[model.free[place]] = value.max(lower).min(upper);
        }
        model.evaluator.evaluate(&model.point, Order::Gradient);
        budget.spend(2 * model.evaluator.work(Order::Gradient) + 4 * model.point.len());
        let count = self.point.len();
        self.point.copy_from_slice(&model.point[..count]);
        self.objective = model.evaluator.objective();
        let violations = model.evaluator.rows().iter().zip(model.bounds.written_ranges());
        self.violation = largest(violations.map(|(&body, &(lower, upper))| {
            if body.is_finite() { (lower - body).max(body - upper) } else { f64::INFINITY }
        }));
        if let Some(lifted) = &self.lifted {
            let values = lifted.original.values_at(&self.point);
            self.objective = values.of(&lifted.original.objective);
            self.violation = largest(lifted.original.rows.iter().map(|row| values.violation(row)));
        }
        if !self.objective.is_finite() {
            self.violation = f64::INFINITY;
        }
        self.status = status;
        self.find_multipliers();
        if self.status == LocalStatus::Optimal {
            self.known_weights.copy_from_slice(&self.weights);
        }
        if self.paused {
            let Interior { model, iterate, .. } = &mut self.interior;
            model.evaluate(iterate.x.iter().copied(), Order::Hessian, budget);
        }
    }

    fn find_multipliers(&mut self) {
        let Interior { model, iterate, .. } = &self.interior;
        self.weights.fill(0.0);
        for (constraint, multiplier) in model.constraints.iter().zip(&iterate.multipliers) {
            self.weights[constraint.row] += multiplier * constraint.scale / model.objective_scale;
        }
        let evaluator = &model.evaluator;
        reset(&mut self.slopes, model.point.len(), 0.0);
        self.slopes[..model.costs.len()].copy_from_slice(&model.costs);
        for (&variable, slope) in evaluator.gradient_columns().iter().zip(evaluator.gradient()) {
            self.slopes[variable] += model.objective_weight * slope;
        }
        let pattern = evaluator.jacobian_pattern();
        for (row, &weight) in self.weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for (&variable, slope) in pattern.row(row).iter().zip(&evaluator.jacobian()[pattern.range(row)]) {
                self.slopes[variable] += weight * slope;
            }
        }
        model.bounds.restore_multipliers(&mut self.slopes, &mut self.weights);
        self.multipliers.iter_mut().zip(&self.weights).for_each(|(own, weight)| *own = -self.sign * weight);
    }
}
