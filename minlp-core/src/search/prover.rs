//! The tree's place in the search: its turns, its share of the work and its bound.

use std::sync::Arc;

use super::heuristics::Workspace;
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::solution_store::SolutionStore;

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";
/// A proof is in sight at this relative gap.
const NARROW_GAP: f64 = 0.02;
/// It is also in sight once this share of the tree is closed.
const CLOSED_SHARE: f64 = 0.05;
/// Past this relative gap, the relaxation of a nonconvex model says little.
const WIDE_GAP: f64 = 0.6;

pub(super) struct Prover {
    pub status: TreeStatus,
    /// No point is better than this; or why there is no such bound.
    pub bound: Result<f64, String>,
    tree: Option<Tree>,
}

impl Prover {
    pub fn new(problem: &Problem, grows_tree: bool) -> Self {
        let (status, why) = if grows_tree {
            (TreeStatus::Paused, NO_BOUND_YET)
        } else {
            (TreeStatus::Stuck, "the tree is switched off")
        };
        Self { status, bound: problem.objective.as_constant().ok_or_else(|| why.to_owned()), tree: None }
    }

    pub fn is_growing(&self) -> bool {
        self.status == TreeStatus::Paused
    }

    /// Whether the tree has had its chance to give a bound, and gave none.
    pub fn lacks_bound(&self) -> bool {
        self.bound.is_err() && (self.tree.is_some() || !self.is_growing())
    }

    pub fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, rng, guides, has_integers, .. } = workspace;
        let plant = || Tree::new(Arc::clone(&store.problem), Effort::Proof, rng.u64(..), budget);
        let tree = self.tree.get_or_insert_with(plant);
        self.status = tree.run(store, budget);
        guides.of_tree = tree.relaxed_point().map(<[f64]>::to_vec);
        if let Some(point) = tree.relaxed_point().filter(|_| tree.nodes() <= 1 && *has_integers) {
            store.solve_sub_nlp(point, budget);
        }
        self.bound = match (tree.bound(), &self.bound) {
            (Ok(new), Ok(old)) => Ok(new.max(*old)),
            (Err(_), Ok(old)) => Ok(*old),
            (new, Err(_)) => new,
        };
    }

    /// On the scale of the heuristics' weights. The tree gets nearly all of its thread where others search beside it.
    pub fn weight(&self, workspace: &Workspace) -> f64 {
        let alone = match workspace.store.pool.best_objective() {
            _ if !self.is_growing() => 0.0,
            Some(best) => self.proving_weight(best, workspace.is_stalled, workspace.store.is_convex),
            None if workspace.store.is_convex => 3.0,
            None => 1.5,
        };
        alone * (workspace.settings.threads as f64).powi(2)
    }

    /// The tree finds first points well and better ones badly, so with a solution it gets most where a proof is in
    /// sight and the heuristics have stalled.
    fn proving_weight(&self, best: f64, is_stalled: bool, is_convex: bool) -> f64 {
        let gap = self.bound.as_ref().map_or(1.0, |bound| (best - bound) / best.abs().max(bound.abs()));
        let is_closing =
            gap < NARROW_GAP || self.tree.as_ref().is_some_and(|tree| tree.progress() > CLOSED_SHARE);
        let weight = match (is_closing, is_stalled) {
            (true, true) => 5.0,
            (true, false) => 3.0,
            _ if gap < WIDE_GAP || is_convex => 1.5,
            _ => 0.7,
        };
        if is_stalled || is_convex { weight } else { 0.4 * weight }
    }
}
