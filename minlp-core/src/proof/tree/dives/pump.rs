//! The feasibility pump: rounds with propagation, and finds the nearest point of the relaxation, in turns
//! (Fischetti and Salvagnin, 2009). The objective has a fading say (Achterberg and Berthold, 2007).

use super::dive::Dive;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::tolerances::INTEGRALITY;
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::tree::solutions::NodeSolutions;
use crate::proof::tree::workspace::Workspace;
use crate::solution_store::SolutionStore;

/// Later turns seldom do what a fresh start from another node would not.
const MOST_TURNS: usize = 60;
/// What the objective keeps of its weight from one turn to the next.
const FADING: f64 = 0.7;
/// When a rounding comes again, up to this many of the integers furthest from it go the other way.
const MOST_FLIPS: usize = 20;
/// What is added at random to those distances, to break ties.
const TIE_NOISE: f64 = 1e-3;
/// The same in a long cycle: enough to pick any integer.
const CYCLE_NOISE: f64 = 0.7;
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

impl Pump {
    pub fn new(workspace: &Workspace, budget: &mut Budget) -> Pump {
        let lp = workspace.relaxation.lp.clone();
        budget.spend(10 * workspace.graph.size());
        let norm = lp.cost().iter().map(|cost| cost * cost).sum::<f64>().sqrt();
        let weight = if norm > 0.0 { (workspace.integers.len() as f64).sqrt() / norm } else { 0.0 };
        Pump { lp, weight, roundings: Vec::new() }
    }
}

impl Dive for Pump {
    fn run(
        &mut self,
        workspace: &mut Workspace,
        solutions: &mut NodeSolutions,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let Pump { lp, weight, roundings } = self;
        while roundings.len() < MOST_TURNS && !workspace.cutoff.level.is_finite() {
            match lp.solve(f64::INFINITY, usize::MAX, budget) {
                LpStatus::Optimal if !budget.exhausted() => {}
                LpStatus::Optimal | LpStatus::Limit => return false,
                _ => break,
            }
            let mut wanted: Vec<f64> = workspace.integers.iter().map(|&column| lp.primal()[column]).collect();
            if wanted.iter().all(|value| (value - value.round()).abs() <= INTEGRALITY.absolute) {
                workspace.point.copy_from_slice(lp.primal());
                if !solutions.offer_lp_point(workspace, store, budget) {
                    solutions.solve_sub_nlp(workspace, &mut 0, store, budget);
                }
                break;
            }
            let mut target = round_by_propagation(workspace, &wanted, budget);
            if let Some(age) = roundings.iter().rev().position(|earlier| *earlier == target) {
                shake(workspace, &mut wanted, &target, age > 0);
                target = round_by_propagation(workspace, &wanted, budget);
            }
            *weight *= FADING;
            aim(workspace, lp, &target, *weight);
            budget.spend((20 + roundings.len()) * target.len());
            roundings.push(target);
        }
        true
    }
}

/// Fixes the integers one by one, the surest first, as near to `wanted` as those before allow.
fn round_by_propagation(workspace: &mut Workspace, wanted: &[f64], budget: &mut Budget) -> Vec<f64> {
    let start = workspace.domain.mark();
    // Raising a variable settles more than leaving one at its lower bound.
    let sureness = |place: usize| {
        let is_raised =
            wanted[place] > workspace.domain.lower()[workspace.integers[place]] + INTEGRALITY.absolute;
        if is_raised { 1.0 - (wanted[place].ceil() - wanted[place]) } else { 0.0 }
    };
    let mut order: Vec<(f64, usize)> = (0..wanted.len()).map(|place| (sureness(place), place)).collect();
    workspace.rng.shuffle(&mut order);
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    budget.spend(40 * order.len());
    let mut target = vec![0.0; wanted.len()];
    for (_, place) in order {
        if budget.interrupted() {
            break;
        }
        let range = workspace.domain.bounds(workspace.integers[place]);
        let nearest =
            range.clamp((wanted[place] + 0.5 + THRESHOLD_SPREAD * (workspace.rng.f64() - 0.5)).floor());
        let other =
            if nearest > wanted[place] || nearest == range.upper { nearest - 1.0 } else { nearest + 1.0 };
        let fixed = [nearest, other].into_iter().find(|&value| {
            range.width() == 0.0
                || workspace.domain.probe(workspace.integers[place], Interval::point(value), budget)
        });
        target[place] = fixed.unwrap_or(nearest);
    }
    workspace.domain.undo(start);
    target
}

/// Leads `wanted` out of a cycle through `target`. A long cycle needs changes at random.
fn shake(workspace: &mut Workspace, wanted: &mut [f64], target: &[f64], is_long: bool) {
    let noise = if is_long { CYCLE_NOISE } else { TIE_NOISE };
    let mut order: Vec<(f64, usize)> = (0..wanted.len())
        .map(|place| ((wanted[place] - target[place]).abs() + noise * workspace.rng.f64(), place))
        .collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let apart = wanted
        .iter()
        .zip(target)
        .filter(|(value, target)| (*value - *target).abs() > INTEGRALITY.absolute)
        .count();
    let flips = workspace.rng.usize(1..=MOST_FLIPS.min(apart + 2 * usize::from(is_long)).max(1));
    for &(_, place) in order.iter().take(flips) {
        let is_lowest = target[place] == workspace.domain.lower()[workspace.integers[place]];
        wanted[place] = target[place] + if is_lowest || wanted[place] > target[place] { 1.0 } else { -1.0 };
    }
}

/// Makes the cost pull each integer towards its target, beside `weight` times the objective.
fn aim(workspace: &Workspace, lp: &mut Lp, target: &[f64], weight: f64) {
    let cost = workspace.relaxation.lp.cost();
    cost.iter().enumerate().for_each(|(column, cost)| lp.set_cost(column, weight * cost));
    for (&column, &target) in workspace.integers.iter().zip(target) {
        let (range, value) = (workspace.domain.bounds(column), lp.primal()[column]);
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
