//! Multistart: local solves from fresh starts, for the continuous variables of a nonconvex model.

use fastrand::Rng;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::model::problem::Variable;
use crate::search::store::Store;

/// A range wider than this many times a variable's value stands for no bound at all.
const WIDEST_RANGE: f64 = 1e3;

pub struct Multistart {
    /// Whether the continuous variables alone may have several local optima.
    has_valleys: bool,
}

impl Multistart {
    pub(super) fn new(store: &Store) -> Self {
        let mut curved = store.problem.variables.iter().zip(store.problem.nonlinear_variables());
        Self { has_valleys: !store.is_convex && curved.any(|(variable, curved)| curved && !variable.integer) }
    }
}

impl Heuristic for Multistart {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let weight = match workspace.has_solution() {
            _ if self.has_valleys && !workspace.has_integers => 2.0,
            true if self.has_valleys => 0.1,
            false if !workspace.store.is_convex && workspace.guides.are_ready() => 0.15,
            _ => 0.0,
        };
        workspace.whole_problem_share() * weight
    }

    /// One local solve: with the integers of a good point, and some or all of the other variables moved.
    fn run(&mut self, Workspace { store, rng, .. }: &mut Workspace, budget: &mut Budget) {
        let member = if rng.u8(..3) > 0 { store.pool.best() } else { store.pool.random(rng) };
        let mut start = member.map_or_else(|| store.problem.start(), |member| member.point.clone());
        let (share, reach) = match rng.u8(..3) {
            0 => (1.0, 1.0),
            1 => (1.0, 0.03_f64.powf(rng.f64())),
            _ => (0.05_f64.powf(rng.f64()), 1.0),
        };
        for (value, variable) in start.iter_mut().zip(&store.problem.variables) {
            if (!variable.integer || member.is_none()) && rng.f64() < share {
                *value += reach * (random_value(variable, *value, rng) - *value);
            }
        }
        budget.spend(20 * start.len());
        store.force_sub_nlp(&start, budget);
    }
}

/// Anywhere in a narrow range; in a wide one, at a distance from `near` that is spread over several scales.
fn random_value(variable: &Variable, near: f64, rng: &mut Rng) -> f64 {
    let (width, scale) = (variable.upper - variable.lower, 1.0 + near.abs());
    if width <= WIDEST_RANGE * scale {
        return variable.lower + width * rng.f64();
    }
    let step = scale * 10_f64.powf(2.0 * rng.f64() - 1.0) * (2.0 * rng.f64() - 1.0);
    let is_inside = variable.clamp(near + step) == near + step;
    variable.clamp(if is_inside { near + step } else { near - step })
}
