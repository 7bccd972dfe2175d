//! The state of the interior-point method.
//!
//! Each constraint is made elastic, `c(x) + below - above = 0`, with both slacks positive. Each unit of `above`
//! costs [`ELASTIC_COST`], and so does `below` for an equality, which keeps the multiplier within that cost.

use super::matrix::reset;
use super::reduced::Reduced;

/// Far above the multipliers of a well-scaled problem. Where it is too low, the objective is scaled down.
pub(super) const ELASTIC_COST: f64 = 1e4;

/// A finite bound of a free variable, whose gap is `sign * (x - value)`.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub place: usize,
    pub sign: f64,
    pub value: f64,
}

#[derive(Clone, Default)]
pub(super) struct Iterate {
    pub x: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub bounds: Vec<Bound>,
    /// The slacks `below`, the slacks `above`, then the gap of each bound.
    pub gaps: Vec<f64>,
    /// The dual variable of each gap.
    pub duals: Vec<f64>,
}

impl Iterate {
    /// Makes room for the variables and constraints of `model`.
    pub fn resize(&mut self, model: &Reduced) {
        reset(&mut self.x, model.free.len(), 0.0);
        reset(&mut self.multipliers, model.constraints.len(), 0.0);
        self.bounds.clear();
        self.bounds.reserve(2 * model.free.len());
        for place in 0..model.free.len() {
            let (lower, upper) = model.range(place);
            let both = [Bound { place, sign: 1.0, value: lower }, Bound { place, sign: -1.0, value: upper }];
            self.bounds.extend(both.into_iter().filter(|bound| bound.value.is_finite()));
        }
        let pairs = self.slack_count() + self.bounds.len();
        reset(&mut self.gaps, pairs, 0.0);
        reset(&mut self.duals, pairs, 0.0);
    }

    #[inline]
    pub fn slack_count(&self) -> usize {
        2 * self.multipliers.len()
    }

    /// The total of gap times dual, which bounds how far the objective is from its least.
    pub fn complementarity(&self) -> f64 {
        self.gaps.iter().zip(&self.duals).map(|(gap, dual)| gap * dual).sum()
    }

    /// Whether a constraint that misses by `value` has a multiplier near the elastic cost.
    #[inline]
    pub fn is_saturated(&self, index: usize, value: f64) -> bool {
        self.multipliers[index].abs() > 0.9 * ELASTIC_COST && self.multipliers[index] * value > 0.0
    }

    /// Sets a multiplier with the duals of its slacks, and centres all slacks but the `room` of an inequality.
    pub fn set_multiplier(&mut self, index: usize, room: Option<f64>, multiplier: f64, barrier: f64) {
        self.multipliers[index] = multiplier;
        let below = if room.is_some() { multiplier } else { ELASTIC_COST + multiplier };
        (self.gaps[index], self.duals[index]) = (room.unwrap_or(barrier / below), below);
        let (pair, above) = (index + self.multipliers.len(), ELASTIC_COST - multiplier);
        (self.gaps[pair], self.duals[pair]) = (barrier / above, above);
    }

    /// Lets the slacks take up all that the constraints miss by, at the least cost for `barrier`.
    pub fn absorb_residuals(&mut self, model: &Reduced, barrier: f64) {
        let count = self.multipliers.len();
        for (index, (constraint, &value)) in model.constraints.iter().zip(&model.values).enumerate() {
            let unit = barrier / if constraint.is_equality { 2.0 * ELASTIC_COST } else { ELASTIC_COST };
            let half = value.abs() / 2.0;
            let smaller = unit + unit * unit / (half.hypot(unit) + half);
            let (below, above) = (smaller + (-value).max(0.0), smaller + value.max(0.0));
            for (pair, gap) in [(index, below), (count + index, above)] {
                (self.gaps[pair], self.duals[pair]) = (gap, barrier / gap);
            }
            self.multipliers[index] =
                barrier / below - if constraint.is_equality { ELASTIC_COST } else { 0.0 };
        }
    }
}

/// The size by which changes of a variable at `value` are judged.
#[inline]
pub(super) fn magnitude(value: f64) -> f64 {
    if value.abs() > 1.0 { value.abs() } else { 1.0 }
}
