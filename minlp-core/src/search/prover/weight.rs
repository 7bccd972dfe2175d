//! How much of a thread's work the trees get.

use super::{Prover, TrialOfBits};
use crate::proof::divisible::Divisible;
use crate::proof::tree::Tree;
use crate::search::headway::Headway;
use crate::search::heuristics::Workspace;

/// A proof is in sight at this relative gap.
const NARROW_GAP: f64 = 0.02;
/// It is also in sight once this share of the tree is closed.
const CLOSED_SHARE: f64 = 0.05;
/// Past this relative gap, the relaxation of a nonconvex model says little.
const WIDE_GAP: f64 = 0.6;
/// The factor on its weight while the heuristics still find better points of a nonconvex model.
const WHILE_IMPROVING: f64 = 0.7;
/// On a linear model that is not large the tree finds better points about as well as the heuristics, so it gets this many times the share.
const LINEAR_EMPHASIS: f64 = 3.0;
/// Heuristics on several threads partly repeat one another, and nodes do not, so a shared tree gets this many times the share.
const SHARED_EMPHASIS: f64 = 2.0;

impl Prover {
    /// On the scale of the heuristics' weights, where `threads` search.
    pub fn weight(&self, workspace: &Workspace, threads: usize) -> f64 {
        let best = workspace.store.pool.best_objective();
        let is_closing = best.is_some_and(|best| self.is_closing(best));
        let alone = match best {
            _ if !self.has_work() => 0.0,
            Some(best) => self.proving_weight(best, workspace.is_stalled, workspace.store.is_convex),
            None if workspace.store.is_convex => 3.0,
            None => 1.5,
        };
        let emphasis = if self.is_linear && workspace.has_solution() && !workspace.is_large() {
            LINEAR_EMPHASIS
        } else {
            1.0
        };
        let is_shared =
            !self.is_first || self.tree().is_some_and(|tree| tree.is_divided() && tree.is_ready_to_divide());
        let threads = threads as f64;
        let raise = match (is_shared, is_closing) {
            // Others wait for the root.
            (false, _) => threads * threads,
            (true, false) => threads.min(SHARED_EMPHASIS),
            // With a proof in sight, more threads bring no more work for the heuristics.
            (true, true) => (threads * threads).min(SHARED_EMPHASIS * threads),
        };
        emphasis * alone * raise
    }

    pub fn headway(&self) -> Headway {
        let bound = self.bound.as_ref().map_or(f64::NEG_INFINITY, |&bound| bound);
        Headway { bound, closed: self.tree().map_or(0.0, Tree::progress) }
    }

    /// The general tree whose turn it is.
    fn tree(&self) -> Option<&Tree> {
        match &self.bits {
            TrialOfBits::UnderWay { trial, .. } => trial.tree(),
            _ => self.engine.as_ref()?.tree(),
        }
    }

    fn gap(&self, best: f64) -> f64 {
        self.bound.as_ref().map_or(1.0, |bound| (best - bound) / best.abs().max(bound.abs()))
    }

    fn is_closing(&self, best: f64) -> bool {
        self.gap(best) < NARROW_GAP
            || self.specialist.leads()
            || self.tree().is_some_and(|tree| tree.progress() > CLOSED_SHARE)
    }

    /// The tree finds first points well and better ones badly, so with a solution it gets most where a proof is in
    /// sight and the heuristics have stalled.
    fn proving_weight(&self, best: f64, is_stalled: bool, is_convex: bool) -> f64 {
        let weight = match (self.is_closing(best), is_stalled) {
            (true, true) => 5.0,
            (true, false) => 3.0,
            _ if self.gap(best) < WIDE_GAP || is_convex => 1.5,
            _ => 0.7,
        };
        if is_stalled || is_convex { weight } else { WHILE_IMPROVING * weight }
    }
}
