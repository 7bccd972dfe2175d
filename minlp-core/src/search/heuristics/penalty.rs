//! The weighted penalty loop, on the whole problem.

use std::sync::Arc;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::penalty::WeightedLoop;

#[derive(Default)]
pub struct PenaltyLoop(Option<WeightedLoop>);

impl Heuristic for PenaltyLoop {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let weight = match workspace.has_solution() {
            // The tree has the same relaxation, and the loop's copy of a large one takes much memory.
            true if workspace.is_large() && workspace.store.is_convex && workspace.windows.is_some() => 0.0,
            true => 0.6,
            false => 2.0,
        };
        f64::from(workspace.has_integers) * workspace.whole_problem_share() * weight
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, .. } = workspace;
        let begin = || WeightedLoop::new(Arc::clone(&store.problem), settings.penalty, rng.u64(..), budget);
        let penalty = self.0.get_or_insert_with(begin);
        guides.awaits_penalty &= !penalty.run(None, store, budget);
        guides.of_penalty = penalty.relaxed_point().map(<[f64]>::to_vec);
    }
}
