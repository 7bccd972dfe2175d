//! The feasibility pump: rounds with propagation, and finds the nearest point of the relaxation, in turns
//! (Fischetti and Salvagnin, 2009). The objective has a fading say (Achterberg and Berthold, 2007).

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::tree::Search;
use crate::proof::tree::node::{INTEGRALITY, Progress};
use crate::solution_store::SolutionStore;

/// Later turns seldom do what a fresh start from another node would not.
const MOST_TURNS: usize = 60;
/// What the objective keeps of its weight from one turn to the next.
const FADING: f64 = 0.7;
/// When a rounding comes again, up to this many of the integers furthest from it go the other way.
const MOST_FLIPS: usize = 20;
/// What is added at random to those distances: enough to break ties, and in a long cycle to pick any integer.
const SHAKE_NOISE: [f64; 2] = [1e-3, 0.7];
/// The fraction from which a value is rounded up is drawn from a range of this width around a half.
const THRESHOLD_SPREAD: f64 = 0.4;

#[derive(Debug)]
pub struct Pump {
    /// A copy of the node's program, whose cost is the distance from the last rounding.
    lp: Lp,
    /// Of the objective.
    weight: f64,
    roundings: Vec<Vec<f64>>,
}

impl Search {
    pub(super) fn prime_pump(&self, budget: &mut Budget) -> Pump {
        let lp = self.relaxation.lp.clone();
        budget.spend(10 * self.graph.size());
        let norm = lp.cost().iter().map(|cost| cost * cost).sum::<f64>().sqrt();
        let weight = if norm > 0.0 { (self.integers.len() as f64).sqrt() / norm } else { 0.0 };
        Pump { lp, weight, roundings: Vec::new() }
    }

    /// Returns whether the pump is done.
    pub(super) fn pump(
        &mut self,
        pump: &mut Pump,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let Pump { lp, weight, roundings } = pump;
        while roundings.len() < MOST_TURNS && !self.objective.level.is_finite() {
            match lp.solve(f64::INFINITY, usize::MAX, budget) {
                LpStatus::Optimal if !budget.exhausted() => {}
                LpStatus::Optimal | LpStatus::Limit => return false,
                _ => break,
            }
            let mut wanted: Vec<f64> = self.integers.iter().map(|&column| lp.primal()[column]).collect();
            if wanted.iter().all(|value| (value - value.round()).abs() <= INTEGRALITY) {
                self.point.copy_from_slice(lp.primal());
                if !self.try_point(store, budget) {
                    self.polish_point(&mut Progress::starting_from(None), store, budget);
                }
                break;
            }
            let mut target = self.round_by_propagation(&wanted, budget);
            if let Some(age) = roundings.iter().rev().position(|earlier| *earlier == target) {
                self.shake(&mut wanted, &target, age > 0);
                target = self.round_by_propagation(&wanted, budget);
            }
            *weight *= FADING;
            self.aim(lp, &target, *weight);
            budget.spend((20 + roundings.len()) * target.len());
            roundings.push(target);
        }
        true
    }

    /// Fixes the integers one by one, the surest first, as near to `wanted` as those before allow.
    fn round_by_propagation(&mut self, wanted: &[f64], budget: &mut Budget) -> Vec<f64> {
        let start = self.propagator.mark();
        // Raising a variable settles more than leaving one at its lower bound.
        let sureness = |place: usize| {
            let is_raised = wanted[place] > self.propagator.lower()[self.integers[place]] + INTEGRALITY;
            if is_raised { 1.0 - (wanted[place].ceil() - wanted[place]) } else { 0.0 }
        };
        let mut order: Vec<(f64, usize)> = (0..wanted.len()).map(|place| (sureness(place), place)).collect();
        self.rng.shuffle(&mut order);
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        budget.spend(40 * order.len());
        let mut target = vec![0.0; wanted.len()];
        for (_, place) in order {
            if budget.interrupted() {
                break;
            }
            let range = self.propagator.bounds(self.integers[place]);
            let nearest =
                range.clamp((wanted[place] + 0.5 + THRESHOLD_SPREAD * (self.rng.f64() - 0.5)).floor());
            let other =
                if nearest > wanted[place] || nearest == range.upper { nearest - 1.0 } else { nearest + 1.0 };
            let fixed = [nearest, other].into_iter().find(|&value| {
                range.width() == 0.0
                    || self.try_narrowing(self.integers[place], Interval::point(value), budget)
            });
            target[place] = fixed.unwrap_or(nearest);
        }
        self.propagator.undo(start);
        target
    }

    /// Leads `wanted` out of a cycle through `target`. A long cycle needs changes at random.
    fn shake(&mut self, wanted: &mut [f64], target: &[f64], is_long: bool) {
        let noise = SHAKE_NOISE[usize::from(is_long)];
        let mut order: Vec<(f64, usize)> = (0..wanted.len())
            .map(|place| ((wanted[place] - target[place]).abs() + noise * self.rng.f64(), place))
            .collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let apart = wanted
            .iter()
            .zip(target)
            .filter(|(value, target)| (*value - *target).abs() > INTEGRALITY)
            .count();
        let flips = self.rng.usize(1..=MOST_FLIPS.min(apart + 2 * usize::from(is_long)).max(1));
        for &(_, place) in order.iter().take(flips) {
            let is_lowest = target[place] == self.propagator.lower()[self.integers[place]];
            wanted[place] =
                target[place] + if is_lowest || wanted[place] > target[place] { 1.0 } else { -1.0 };
        }
    }

    /// Makes the cost pull each integer towards its target, beside `weight` times the objective.
    fn aim(&self, lp: &mut Lp, target: &[f64], weight: f64) {
        let cost = self.relaxation.lp.cost();
        cost.iter().enumerate().for_each(|(column, cost)| lp.set_cost(column, weight * cost));
        for (&column, &target) in self.integers.iter().zip(target) {
            let (range, value) = (self.propagator.bounds(column), lp.primal()[column]);
            // The distance is linear on one side of the target: the side of the present value.
            let is_above = target == range.lower
                || (target < range.upper
                    && (value > target || (value == target && lp.reduced_costs()[column] < 0.0)));
            let (lower, upper, pull) =
                if is_above { (target, range.upper, 1.0) } else { (range.lower, target, -1.0) };
            lp.set_bounds(column, lower.min(value), upper.max(value));
            lp.set_cost(column, weight * cost[column] + pull);
        }
    }
}
