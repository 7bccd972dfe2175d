//! Windows: connected parts of a large problem, solved with all other variables held. Each costs its own size.
//!
//! A `Shape` chooses the variables, and the `Anchor` cuts their problem out and takes its solution back.

mod anchor;
mod shapes;
#[cfg(test)]
mod tests;
mod uses;

use std::sync::Arc;

pub(super) use anchor::Anchor;
use fastrand::Rng;
pub(super) use shapes::{Focus, Shape};
use uses::Uses;

use super::alns::{Coverage, SubSolver, SubStore};
use super::settings::Settings;
use super::store::Store;
use super::structure::Graph;
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::penalty::Penalty;
use crate::solution_store::SolutionStore;

/// With fewer variables, a pass over the whole problem costs little beside the search of a neighbourhood.
const FEWEST_VARIABLES: usize = 1_000;

/// Whether windows can be of use on the problem of `store`. A lazy row could break what they have built.
pub(super) fn suit(store: &Store) -> bool {
    store.problem.variables.len() >= FEWEST_VARIABLES
        && store.problem.has_integers()
        && !store.has_lazy_rows()
}

/// What the heuristics of one thread cut and solve their windows with.
pub(super) struct Windows {
    pub graph: Graph,
    uses: Arc<Uses>,
    pub tolerance: f64,
    is_convex: bool,
    penalty: Penalty,
}

/// What a window is searched for.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    AnyPoint,
    /// The best point that beats the anchor by this much.
    Gain(f64),
}

/// What the search of a window gave.
pub(super) struct Searched {
    pub coverage: Coverage,
    /// Values of its variables, and by how much they beat the anchor's.
    pub found: Option<(Vec<f64>, f64)>,
}

impl Windows {
    pub fn new(store: &Store, settings: &Settings, budget: &mut Budget) -> Self {
        budget.spend(100 * store.problem.size());
        Self {
            graph: Graph::new(&store.problem),
            uses: Arc::new(Uses::new(Arc::clone(&store.problem))),
            tolerance: store.tolerance,
            is_convex: store.is_convex,
            penalty: settings.penalty,
        }
    }

    pub fn anchor(&self, point: Vec<f64>, budget: &mut Budget) -> Anchor {
        Anchor::new(Arc::clone(&self.uses), point, budget)
    }

    /// Searches the `problem` of a window from its start, until the budget is exhausted.
    pub fn search(
        &self,
        problem: Problem,
        solver: SubSolver,
        goal: Goal,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Searched {
        /// No second point can gain this much on the first.
        const OUT_OF_REACH: f64 = 1e30;
        let (centre, variables) = (problem.start(), problem.variables.clone());
        let before = problem.values_at(&centre).of(&problem.objective);
        let (least_gain, cutoff) = match goal {
            Goal::AnyPoint => (OUT_OF_REACH, f64::INFINITY),
            Goal::Gain(gain) => (gain, before - gain),
        };
        let mut store = Store::of_part(Arc::new(problem), self.tolerance, self.is_convex, least_gain);
        let mut sub_store = SubStore::new(&mut store, cutoff);
        let coverage = solver.solve(variables, &centre, self.penalty, &mut sub_store, rng, budget);
        if matches!(goal, Goal::Gain(_)) && store.pool.best_objective().is_some_and(|best| best < cutoff) {
            budget.granting(u64::MAX, |budget| store.refine_best(budget));
        }
        let gain = store.pool.best_objective().filter(|&best| best < cutoff).map(|best| before - best);
        Searched { coverage, found: store.incumbent().map(<[f64]>::to_vec).zip(gain) }
    }
}
