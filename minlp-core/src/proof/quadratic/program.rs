//! A strictly convex quadratic program that lies below the model, and the safe bound that any multipliers give on it.

use std::ops::Range;

use super::dense::Matrix;
use crate::base::interval::Interval;
use crate::base::math::vectors::{add_scaled, dot};
use crate::model::graph::Entry;

/// A linear row, or the bounds of a variable.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub entries: Vec<Entry>,
    pub limits: Interval,
    /// The absolute error of the limits, and the relative error of the weights.
    pub limit_error: f64,
    pub weight_error: f64,
}

impl Constraint {
    #[inline]
    pub fn value(&self, point: &[f64]) -> f64 {
        self.entries.iter().map(|&(variable, weight)| weight * point[variable]).sum()
    }

    /// The lower limit for a positive `sign`, and else the upper.
    #[inline]
    pub fn limit(&self, sign: f64) -> f64 {
        if sign > 0.0 { self.limits.lower } else { self.limits.upper }
    }
}

/// A term `weight * (x - towards)^2 / 2` that gives a variable curvature. Its greatest value in a node is taken off again.
#[derive(Clone, Copy, Debug)]
pub struct Pull {
    pub variable: usize,
    pub weight: f64,
    pub towards: f64,
}

/// Minimises `constant + slopes * d + d * hessian * d / 2`, where `d` is the step from `centre`.
#[derive(Clone)]
pub struct Program {
    /// A good solution. Near it the terms are small, so that they do not cancel.
    pub centre: Vec<f64>,
    pub constant: f64,
    pub slopes: Vec<f64>,
    pub slope_errors: Vec<f64>,
    pub hessian: Matrix,
    /// The columns between which each four of its rows have all their nonzeros.
    pub spans: Vec<Range<usize>>,
    pub evaluation_work: usize,
    /// The root of each diagonal entry.
    pub scales: Vec<f64>,
    /// The Hessian stays semidefinite if this share of its diagonal is taken away.
    pub least_curvature: f64,
    pub pulls: Vec<Pull>,
    /// The bounds of the variables in the node, and then the rows.
    pub constraints: Vec<Constraint>,
}

/// The room in which a point is evaluated.
#[derive(Clone, Default)]
pub struct Evaluation {
    pub gradient: Vec<f64>,
    step: Vec<f64>,
    errors: Vec<f64>,
}

impl Program {
    pub fn size(&self) -> usize {
        self.centre.len()
    }

    /// That of one of the constraints at `point`.
    #[inline]
    pub fn value(&self, constraint: usize, point: &[f64]) -> f64 {
        if constraint < point.len() { point[constraint] } else { self.constraints[constraint].value(point) }
    }

    /// The most that the pulls add in the node.
    pub fn most_pull(&self) -> f64 {
        let most = |pull: &Pull| {
            let range = self.constraints[pull.variable].limits;
            pull.weight * (range.upper - pull.towards).max(pull.towards - range.lower).powi(2)
        };
        0.5 * self.pulls.iter().map(most).sum::<f64>()
    }

    /// The objective at `point`. Its gradient is left in `at`.
    pub fn evaluate(&self, point: &[f64], at: &mut Evaluation) -> f64 {
        at.step.clear();
        at.step.extend(point.iter().zip(&self.centre).map(|(value, centre)| value - centre));
        at.gradient.resize(self.size(), 0.0);
        self.hessian.multiply(&at.step, |block| self.spans[block].clone(), &mut at.gradient);
        add_scaled(&mut at.gradient, 1.0, &self.slopes);
        self.constant + 0.5 * (dot(&at.gradient, &at.step) + dot(&self.slopes, &at.step))
    }

    /// A number that the model's objective is not below in the node, from any point and any multipliers.
    ///
    /// The Lagrangian is convex, so it lies above its tangent at the point by its least curvature. What is left of its
    /// gradient can therefore take away only so much, even along a variable with no bounds. That part of the gradient is
    /// left in `at`.
    pub fn safe_bound(
        &self,
        point: &[f64],
        multipliers: impl Iterator<Item = (usize, f64)>,
        at: &mut Evaluation,
    ) -> f64 {
        let rounding = (2 * self.size() + 8) as f64 * f64::EPSILON;
        let (objective, pull) = (self.evaluate(point, at), self.most_pull());
        let Evaluation { gradient, step, errors } = at;
        // No entry of a semidefinite matrix exceeds the product of its two scales.
        let reach: f64 = step.iter().zip(&self.scales).map(|(step, scale)| step.abs() * scale).sum();
        let mut bound = objective - pull;
        let mut error = rounding * (self.constant.abs() + pull + reach * reach);
        let size = self.size();
        errors.resize(size, 0.0);
        let (gradient, errors, point) = (&mut gradient[..size], &mut errors[..size], &point[..size]);
        for own in 0..size {
            let slope_error = self.slope_errors[own] + rounding * self.slopes[own].abs();
            errors[own] = slope_error + rounding * self.scales[own] * reach;
            error += slope_error * step[own].abs();
        }
        for (index, multiplier) in multipliers.filter(|pair| pair.1 != 0.0) {
            let constraint = &self.constraints[index];
            let (limit, share) = (constraint.limit(multiplier), rounding + constraint.weight_error);
            let (mut value, mut own_error) =
                (0.0, multiplier.abs() * (constraint.limit_error + share * limit.abs()));
            for &(variable, weight) in &constraint.entries {
                value += weight * point[variable];
                gradient[variable] -= multiplier * weight;
                let slope_error = share * (multiplier * weight).abs();
                errors[variable] += slope_error;
                own_error += slope_error * point[variable].abs();
            }
            bound += multiplier * (limit - value);
            error += own_error;
        }
        let mut losses = 0.0;
        for own in 0..size {
            let (slope, range) = (gradient[own].abs() + errors[own], self.constraints[own].limits);
            let by_curvature = 0.5 * (slope / self.scales[own]).powi(2) / self.least_curvature;
            let by_range = if gradient[own].abs() > 2.0 * errors[own] {
                // The sign of the slope is certain, so the worst is at one end. That is a gain if the point is past it.
                let step = if gradient[own] > 0.0 { range.lower } else { range.upper } - point[own];
                (errors[own] + rounding * slope) * step.abs() - gradient[own] * step
            } else {
                slope * (range.upper - point[own]).max(point[own] - range.lower)
            };
            let loss = by_curvature.min(by_range);
            losses += loss;
            error += rounding * loss.abs();
        }
        let bound = bound - (losses + error * (1.0 + rounding));
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }
}
