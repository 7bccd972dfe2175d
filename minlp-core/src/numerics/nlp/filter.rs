//! The filter method (Wächter and Biegler, 2006): a step must lower the barrier objective, or the residual of the
//! elastic equations.

use super::iterate::{ELASTIC_COST, Iterate};
use super::reduced::Reduced;

/// The share of the predicted or the present measure by which a step must improve on it.
const MARGIN: f64 = 1e-5;
/// Under this share of the first residual, a step that predicts a fall of the objective must meet Armijo's condition.
const SMALL_RESIDUAL: f64 = 1e-4;
/// No step may raise the residual past this many times the first.
const LARGEST_RESIDUAL: f64 = 1e4;
/// The filter forgets older points, so that it needs no allocation.
const FILTER_LENGTH: usize = 16;

/// What the filter knows of a point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Merit {
    /// The total by which the elastic equations miss.
    pub residual: f64,
    /// The objective plus the cost of the slacks.
    cost: f64,
    log_gaps: f64,
}

impl Merit {
    pub fn of(model: &Reduced, gaps: &[f64]) -> Self {
        let (below, rest) = gaps.split_at(model.values.len());
        let (mut residual, mut elastic) = (0.0, 0.0);
        for (((value, constraint), below), above) in
            model.values.iter().zip(&model.constraints).zip(below).zip(rest)
        {
            residual += (value + below - above).abs();
            elastic += if constraint.is_equality { above + below } else { *above };
        }
        // One logarithm serves several gaps; their product stays in range.
        let log_gaps =
            gaps.chunks(8).map(|chunk| chunk.iter().product::<f64>().clamp(1e-300, 1e300).ln()).sum();
        Self { residual, cost: model.objective + ELASTIC_COST * elastic, log_gaps }
    }

    fn objective(&self, barrier: f64) -> f64 {
        self.cost - barrier * self.log_gaps
    }

    fn improves_on(&self, other: &Self, barrier: f64) -> bool {
        self.residual < (1.0 - MARGIN) * other.residual
            || self.objective(barrier) <= other.objective(barrier) - MARGIN * other.residual + other.noise()
    }

    fn noise(&self) -> f64 {
        1e2 * f64::EPSILON * self.cost.abs()
    }
}

#[derive(Clone, Default)]
pub(super) struct Filter {
    pub current: Merit,
    earlier: Vec<Merit>,
    first_residual: f64,
}

impl Filter {
    pub fn begin(&mut self, model: &Reduced, iterate: &Iterate) {
        self.restart(model, iterate);
        self.earlier.reserve(FILTER_LENGTH);
        self.first_residual = self.current.residual.max(1.0);
    }

    /// Starts afresh from an iterate that was changed by other means than a step.
    pub fn restart(&mut self, model: &Reduced, iterate: &Iterate) {
        self.forget();
        self.current = Merit::of(model, &iterate.gaps);
    }

    pub fn forget(&mut self) {
        self.earlier.clear();
    }

    /// Whether to step to `trial`, by which the barrier objective was `predicted` to change.
    pub fn accepts(&mut self, trial: &Merit, predicted: f64, barrier: f64) -> bool {
        let current = self.current;
        if trial.residual > (LARGEST_RESIDUAL * self.first_residual).max(current.residual)
            || !self.earlier.iter().all(|old| trial.improves_on(old, barrier))
        {
            return false;
        }
        let change = trial.objective(barrier) - current.objective(barrier);
        if current.residual <= SMALL_RESIDUAL * self.first_residual && -predicted > current.residual {
            return change <= MARGIN * predicted + current.noise();
        }
        let better = trial.improves_on(&current, barrier);
        if better {
            self.earlier.drain(..(self.earlier.len() + 1).saturating_sub(FILTER_LENGTH));
            self.earlier.push(current);
        }
        better
    }
}
