//! The line search: cuts a step back until the filter accepts it, and moves the iterate there.

use super::filter::{Filter, Merit};
use super::iterate::{ELASTIC_COST, Iterate};
use super::kkt::{Direction, KktSystem};
use super::matrix::{largest, reset};
use super::reduced::Reduced;
use crate::base::budget::Budget;
use crate::model::problem::Order;

/// On a first try, the slack of an inequality may shrink to this share to match its room. Later it may only grow.
const SLACK_RESET: f64 = 0.5;
/// The step length of the duals is at most this many times that of the variables.
const DUAL_AHEAD: f64 = 10.0;
/// A dual keeps at least this share of its value in a step, unless the step is nearly a full one.
const DUAL_CLIP: f64 = 0.01;
/// A dual stays within this factor below its centred value, so that its constraint is not lost from sight.
const DUAL_SPREAD: f64 = 1e4;
/// A step that is cut to less than this share was stopped by something that the Hessian does not show.
const LEARN_BELOW: f64 = 0.3;
/// No variable moves by more than this many times its size, which is also how fast a ray is followed.
const LONGEST_MOVE: f64 = 1e3;
/// Tries along one direction. An undefined point costs less, since it says nothing against the direction.
const MOST_TRIALS: f64 = 14.0;
const UNDEFINED_TRIAL: f64 = 0.3;
const MOST_CORRECTIONS: usize = 2;
#[derive(Clone, Default)]
pub(super) struct LineSearch {
    pub filter: Filter,
    x: Vec<f64>,
    gaps: Vec<f64>,
    corrected: Direction,
}

/// What one line search works on.
pub(super) struct Line<'a> {
    pub model: &'a mut Reduced,
    pub iterate: &'a mut Iterate,
    pub kkt: &'a mut KktSystem,
    pub direction: &'a mut Direction,
    pub barrier: f64,
    /// The share of each gap and dual that the step may use.
    pub boundary: f64,
}

impl Line<'_> {
    /// Finds the direction for the present targets.
    pub fn solve(&mut self, budget: &mut Budget) {
        self.kkt.solve(self.iterate, self.direction, budget);
    }
}

impl LineSearch {
    pub fn begin(&mut self, model: &Reduced, iterate: &Iterate) {
        reset(&mut self.x, iterate.x.len(), 0.0);
        reset(&mut self.gaps, iterate.gaps.len(), 0.0);
        self.corrected.resize(iterate);
        self.filter.begin(model, iterate);
    }

    /// Moves the iterate and leaves the model evaluated there, or leaves both as they were. Returns the length.
    pub fn step(&mut self, mut line: Line, budget: &mut Budget) -> Option<f64> {
        let (longest, dual_length) = line.direction.step_lengths(line.boundary);
        let moves = line.iterate.x.iter().zip(&line.direction.solution);
        let longest = longest.min(
            LONGEST_MOVE
                / largest(
                    moves.enumerate().map(|(place, (&x, change))| change.abs() / line.model.size(place, x)),
                ),
        );
        let slope = barrier_slope(line.model, line.iterate, line.direction, line.barrier);
        let (mut length, mut trials, mut refused) = (longest, 0.0, 0.0);
        while trials < MOST_TRIALS && slope.is_finite() && !budget.interrupted() {
            let order = if trials == 0.0 { Order::Hessian } else { Order::Value };
            let merit = self.try_step(line.model, line.iterate, Some(line.direction), length, order, budget);
            match merit {
                Some(merit) if self.filter.accepts(&merit, length * slope, line.barrier) => {
                    if trials == 0.0 {
                        line.kkt.stiffness.fade();
                    } else {
                        if refused > 0.0 && length < LEARN_BELOW * longest {
                            self.learn(&mut line, refused, budget);
                            self.try_step(
                                line.model,
                                line.iterate,
                                Some(line.direction),
                                length,
                                order,
                                budget,
                            );
                        }
                        line.model.evaluate(self.x.iter().copied(), Order::Hessian, budget);
                    }
                    if line.model.gather_slopes() {
                        self.commit(&mut line, false, length, dual_length, merit);
                        return Some(length);
                    }
                }
                Some(merit)
                    if trials == 0.0 && self.correct(&mut line, length, slope, merit.residual, budget) =>
                {
                    return Some(length);
                }
                _ => {}
            }
            refused = if merit.is_some() { length } else { 0.0 };
            trials += if merit.is_some() { 1.0 } else { UNDEFINED_TRIAL };
            length *= if trials < 4.0 { 0.5 } else { 0.25 };
        }
        if refused > 0.0 {
            self.learn(&mut line, refused, budget);
        }
        line.model.evaluate(line.iterate.x.iter().copied(), Order::Hessian, budget);
        line.model.gather_slopes();
        None
    }

    /// Finds out which variables spoiled the step of length `refused`.
    fn learn(&mut self, line: &mut Line, refused: f64, budget: &mut Budget) {
        self.try_step(line.model, line.iterate, Some(line.direction), refused, Order::Gradient, budget);
        if line.model.gather_slopes() {
            line.kkt.stiffness.learn(line.model, line.iterate, &line.kkt.slopes, &self.x);
        }
        budget.spend(3 * line.model.matrix.values.len());
    }

    /// Bends a step that the curvature of the constraints spoiled back towards them.
    fn correct(
        &mut self,
        line: &mut Line,
        first: f64,
        slope: f64,
        mut residual: f64,
        budget: &mut Budget,
    ) -> bool {
        if residual < self.filter.current.residual {
            return false;
        }
        let count = line.model.values.len();
        let mut length = first;
        for _ in 0..MOST_CORRECTIONS.min(count) {
            for (index, value) in line.kkt.values.iter_mut().enumerate() {
                let slack = line.iterate.gaps[index] - line.iterate.gaps[count + index];
                let at_trial = line.model.values[index] + self.gaps[index] - self.gaps[count + index];
                *value = length * (*value + slack) + at_trial - slack;
            }
            line.kkt.solve(line.iterate, &mut self.corrected, budget);
            let dual_length;
            (length, dual_length) = self.corrected.step_lengths(line.boundary);
            let Some(merit) = self.try_step(line.model, line.iterate, None, length, Order::Hessian, budget)
            else {
                return false;
            };
            if self.filter.accepts(&merit, first * slope, line.barrier) {
                let finite = line.model.gather_slopes();
                if finite {
                    self.commit(line, true, length, dual_length, merit);
                }
                return finite;
            }
            if merit.residual > 0.9 * residual {
                break;
            }
            residual = merit.residual;
        }
        false
    }

    /// Evaluates a step along `direction`, or along the corrected one. `None` where a function is undefined.
    fn try_step(
        &mut self,
        model: &mut Reduced,
        iterate: &Iterate,
        direction: Option<&Direction>,
        length: f64,
        order: Order,
        budget: &mut Budget,
    ) -> Option<Merit> {
        let direction = direction.unwrap_or(&self.corrected);
        for (to, from, changes) in
            [(&mut self.x, &iterate.x, &direction.solution), (&mut self.gaps, &iterate.gaps, &direction.gaps)]
        {
            to.iter_mut()
                .zip(from)
                .zip(changes)
                .for_each(|((to, from), change)| *to = from + length * change);
        }
        // Gaps are kept apart from the variables, since they can be finer than those resolve.
        for (bound, &gap) in iterate.bounds.iter().zip(&self.gaps[iterate.slack_count()..]) {
            if gap < 1e-6 {
                self.x[bound.place] = bound.value + bound.sign * gap;
            }
        }
        budget.spend(6 * self.gaps.len());
        if !model.evaluate(self.x.iter().copied(), order, budget) {
            return None;
        }
        // An inequality with room to spare leaves no residual, however it curves.
        let kept = if order == Order::Hessian { SLACK_RESET } else { 1.0 };
        let (below, above) = self.gaps.split_at_mut(model.values.len());
        for (((side, value), below), above) in
            model.constraints.iter().zip(&model.values).zip(below).zip(above)
        {
            if !side.is_equality && *above - value > kept * *below {
                *below = *above - value;
            }
        }
        Some(Merit::of(model, &self.gaps))
    }

    fn commit(&mut self, line: &mut Line, corrected: bool, length: f64, dual_length: f64, merit: Merit) {
        let direction = if corrected { &self.corrected } else { &*line.direction };
        let iterate = &mut *line.iterate;
        let dual_length = dual_length.min(DUAL_AHEAD * length);
        std::mem::swap(&mut iterate.x, &mut self.x);
        std::mem::swap(&mut iterate.gaps, &mut self.gaps);
        let (count, kept) =
            (iterate.multipliers.len(), if dual_length > 0.9 { 1.0 - line.boundary } else { DUAL_CLIP });
        let (slacks, bounds) = iterate.duals.split_at_mut(2 * count);
        let (below, above) = slacks.split_at_mut(count);
        for (index, ((multiplier, below), above)) in
            iterate.multipliers.iter_mut().zip(below).zip(above).enumerate()
        {
            let least = (kept * *below).max(line.barrier / (DUAL_SPREAD * iterate.gaps[index]));
            let change =
                (dual_length * direction.duals[index]).max(least - *below).min((1.0 - kept) * *above);
            (*multiplier, *below, *above) = (*multiplier + change, *below + change, *above - change);
        }
        for ((dual, change), gap) in
            bounds.iter_mut().zip(&direction.duals[2 * count..]).zip(&iterate.gaps[2 * count..])
        {
            *dual = (*dual + dual_length * change).max(kept * *dual).max(line.barrier / (DUAL_SPREAD * gap));
        }
        self.filter.current = merit;
    }
}

/// The slope of the barrier objective along `direction`.
pub(super) fn barrier_slope(model: &Reduced, iterate: &Iterate, direction: &Direction, barrier: f64) -> f64 {
    let (below, above) = direction.gaps.split_at(model.values.len());
    let slacks = model.constraints.iter().zip(below).zip(above);
    let elastic: f64 =
        slacks.map(|((side, below), above)| if side.is_equality { above + below } else { *above }).sum();
    let objective: f64 =
        model.gradient.iter().zip(&direction.solution).map(|(slope, change)| slope * change).sum();
    let logs: f64 = direction.gaps.iter().zip(&iterate.gaps).map(|(change, gap)| change / gap).sum();
    objective + ELASTIC_COST * elastic - barrier * logs
}
