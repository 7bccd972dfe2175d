//! The penalty on each integer: a window of one bit around its relaxed value, with a weight for each direction.
//!
//! The penalty is concave, so each round charges a straight line that leads to the cheaper end of the window.
//! That keeps a convex subproblem convex.

use super::Penalty;
use crate::model::problem::{Builder, Label, Problem, Sum, Variable};

/// A value this near to a whole number is whole: rough solves come no closer.
pub(super) const WHOLE: f64 = 1e-4;
/// The slope of a penalty is taken over at least this distance, since that of q8 has no limit.
const SHORTEST_CHORD: f64 = 0.05;

/// The variables that let a general integer leave its target either way: `x = target + above - below`.
#[derive(Clone, Copy)]
struct Offsets {
    target: usize,
    above: usize,
    below: usize,
}

pub(super) struct Window {
    pub variable: usize,
    /// The whole number that the variable is drawn to.
    pub target: f64,
    /// What it costs to be above the target and below it.
    weights: [f64; 2],
    offsets: Option<Offsets>,
}

impl Window {
    pub fn distance(&self, point: &[f64]) -> f64 {
        (point[self.variable] - self.target).abs()
    }

    /// The distance of the variable from the nearest whole number.
    pub fn fraction(&self, point: &[f64]) -> f64 {
        (point[self.variable] - point[self.variable].round()).abs()
    }

    pub fn set_weights(&mut self, mut weight: impl FnMut() -> f64) {
        self.weights = [weight(), weight()];
    }

    /// Makes it dearer by `factor` to be drawn up if `down` is favoured, and the reverse.
    pub fn favour(&mut self, down: bool, factor: f64) {
        self.weights[usize::from(down)] *= factor;
    }

    /// Aims at the end of the window that costs less to be drawn to.
    pub fn aim(&mut self, point: &[f64], penalty: Penalty) {
        let (value, floor) = (point[self.variable], point[self.variable].floor());
        let down = self.weights[0] * charge(penalty, value - floor);
        let up = self.weights[1] * charge(penalty, floor + 1.0 - value);
        self.target = if self.fraction(point) > WHOLE { floor + f64::from(up < down) } else { value.round() };
    }

    /// Raises the weight of the side on which the variable has stalled, if it has.
    pub fn raise(&mut self, point: &[f64], factor: f64) {
        if self.distance(point) > WHOLE {
            self.weights[usize::from(point[self.variable] < self.target)] *= factor;
        }
    }

    /// Writes the costs that draw the variable to its target, which is `at_lower` bound or not.
    pub fn charge_to(&self, point: &[f64], at_lower: bool, penalty: Penalty, costs: &mut [f64]) {
        let distance = self.distance(point).clamp(SHORTEST_CHORD, 1.0);
        let [above, below] = self.weights.map(|weight| weight * charge(penalty, distance) / distance);
        match self.offsets {
            Some(offsets) => (costs[offsets.above], costs[offsets.below]) = (above, below),
            None => costs[self.variable] = if at_lower { above } else { -below },
        }
    }

    /// Sets the bounds and start of the added variables, which are fixed unless the variable is `drawn`.
    pub fn place(&self, drawn: bool, lower: &mut [f64], upper: &mut [f64], point: &mut [f64]) {
        let Some(Offsets { target, above, below }) = self.offsets else { return };
        let value = point[self.variable].max(lower[self.variable]).min(upper[self.variable]);
        if drawn && lower[self.variable] < upper[self.variable] {
            (lower[target], upper[target]) = (self.target, self.target);
            (upper[above], upper[below]) = (f64::INFINITY, f64::INFINITY);
            (point[above], point[below]) = ((value - self.target).max(0.0), (self.target - value).max(0.0));
        } else {
            (lower[target], upper[target], point[target]) = (f64::NEG_INFINITY, f64::INFINITY, value);
            (upper[above], upper[below]) = (0.0, 0.0);
        }
    }
}

/// The rising half of `q`, stretched to go from 0 to 1 over a distance of 1.
fn charge(penalty: Penalty, distance: f64) -> f64 {
    penalty.value(distance / 2.0) / penalty.value(0.5)
}

/// A window for each integer, and the problem with their offsets added if any needs them.
pub(super) fn windows(problem: &Problem) -> (Vec<Window>, Option<Problem>) {
    let mut builder = None;
    let mut windows = Vec::new();
    for (variable, own) in problem.variables.iter().enumerate().filter(|(_, own)| own.integer) {
        let offsets = (own.upper - own.lower > 1.0).then(|| {
            let builder = builder.get_or_insert_with(|| Builder::resume(problem.clone()));
            let distance = Variable::continuous(0.0, f64::INFINITY);
            let [target, above, below] =
                [Variable::FREE, distance, distance].map(|added| builder.add_variable(added, Label::Helper));
            let body = vec![(variable, 1.0), (target, -1.0), (above, -1.0), (below, 1.0)];
            builder.add_row(Sum::of_linear(body), 0.0, 0.0, Label::Helper);
            Offsets { target, above, below }
        });
        windows.push(Window { variable, target: 0.0, weights: [1.0; 2], offsets });
    }
    (windows, builder.map(Builder::finish))
}
