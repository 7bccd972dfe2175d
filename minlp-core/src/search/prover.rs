//! The tree's place in the search: its turns, its share of the work and its bound.

use std::sync::Arc;

use super::heuristics::Workspace;
use super::restart::RestartingTree;
use super::settings::{Part, Settings};
use super::specialist::Specialist;
use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_BINARY_EXPANSION;
use crate::model::problem::{Problem, Sum};
use crate::penalty::{ExactLoop, LoopSettings, Round};
use crate::proof::binary_expansion::ExpandedTree;
use crate::proof::tree::{Effort, Tree, TreeStatus, better_bound};
use crate::solution_store::SolutionStore;

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";
/// A proof is in sight at this relative gap.
const NARROW_GAP: f64 = 0.02;
/// It is also in sight once this share of the tree is closed.
const CLOSED_SHARE: f64 = 0.05;
/// Past this relative gap, the relaxation of a nonconvex model says little.
const WIDE_GAP: f64 = 0.6;
/// On a linear model the tree finds better points about as well as the heuristics, so it gets this many times the share.
const LINEAR_EMPHASIS: f64 = 3.0;

pub(super) struct Prover {
    pub status: TreeStatus,
    /// No point is better than this; or why there is no such bound.
    pub bound: Result<f64, String>,
    /// Made at its first turn.
    engine: Option<Engine>,
    is_linear: bool,
    work: u64,
    bits: TrialOfBits,
    specialist: Specialist,
}

/// A tree that proves hard is set aside for a while, to try one with the integer factors of products in bits.
enum TrialOfBits {
    Awaited,
    UnderWay { set_aside: Engine, bound_to_beat: f64, last_work: u64 },
    Over,
}

enum Engine {
    Tree(Box<RestartingTree>),
    ExpandedTree(Box<ExpandedTree>),
    ExactPenalty(Box<ExactLoop>),
}

impl Engine {
    fn new(
        problem: &Arc<Problem>,
        settings: &Settings,
        has_all_rows: bool,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        if settings.is_exact_penalty {
            let Settings { penalty, tolerance, .. } = *settings;
            let settings = LoopSettings { penalty, tolerance, grows_tree: settings.uses(Part::Tree), seed };
            Self::ExactPenalty(Box::new(ExactLoop::new(problem, settings, budget)))
        } else {
            let tree = Tree::new(Arc::clone(problem), Effort::Proof, seed, budget);
            Self::Tree(Box::new(RestartingTree::new(if has_all_rows { tree.using_symmetry() } else { tree })))
        }
    }

    fn run(
        &mut self,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> (TreeStatus, Result<f64, String>) {
        match self {
            Self::Tree(own) => (own.run(store, budget), own.tree.bound()),
            Self::ExpandedTree(expanded) => (expanded.run(store, budget), expanded.tree.bound()),
            Self::ExactPenalty(exact) => (exact.run(store, budget), exact.bound()),
        }
    }

    fn relaxed_point(&self) -> Option<Vec<f64>> {
        match self {
            Self::Tree(own) => own.relaxed_point(),
            _ => self.tree()?.relaxed_point().map(<[f64]>::to_vec),
        }
    }

    fn tree(&self) -> Option<&Tree> {
        match self {
            Self::Tree(own) => Some(&own.tree),
            Self::ExpandedTree(expanded) => Some(&expanded.tree),
            Self::ExactPenalty(exact) => exact.tree(),
        }
    }
}

impl Prover {
    pub fn new(problem: &Problem, grows_tree: bool) -> Self {
        let (status, why) = if grows_tree {
            (TreeStatus::Paused, NO_BOUND_YET)
        } else {
            (TreeStatus::Stuck, "the tree is switched off")
        };
        Self {
            status,
            bound: problem.objective.as_constant().ok_or_else(|| why.to_owned()),
            engine: None,
            is_linear: problem.functions().all(Sum::is_linear),
            work: 0,
            bits: TrialOfBits::Awaited,
            specialist: Specialist::default(),
        }
    }

    pub fn is_growing(&self) -> bool {
        self.status == TreeStatus::Paused || self.specialist.is_growing()
    }

    /// Whether the tree has had its chance to give a bound, and gave none.
    pub fn lacks_bound(&self) -> bool {
        self.bound.is_err() && (self.engine.is_some() || !self.is_growing())
    }

    pub fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, has_integers, .. } = workspace;
        if self.specialist.is_due() || self.status == TreeStatus::Stuck {
            if let Some(bound) = self.specialist.run(store, budget) {
                self.bound = better_bound(&self.bound, Ok(bound));
            }
            return;
        }
        let before = budget.used();
        // Symmetry and restarts drop feasible points, which a lazy row could make the only ones.
        let has_all_rows = store.solutions().task.lazy.is_none();
        let engine = self
            .engine
            .get_or_insert_with(|| Engine::new(&store.problem, settings, has_all_rows, rng.u64(..), budget));
        if let Engine::Tree(own) = engine
            && has_all_rows
            && settings.uses(Part::Presolve)
        {
            own.restart_if_due(settings.tolerance, settings.seed, budget);
        }
        let (status, bound) = engine.run(store, budget);
        self.work += budget.used() - before;
        if !settings.is_exact_penalty {
            let turn = (status, bound.as_ref().ok().copied(), self.work);
            self.specialist.follow(&store.problem, store, turn, settings.seed, budget);
        }
        (self.status, self.bound) = (status, better_bound(&self.bound, bound));
        if let Some((tree, point)) = engine.tree().zip(engine.relaxed_point()) {
            let point = guides.of_tree.insert(point[..store.problem.variables.len()].to_vec());
            if tree.nodes() <= 1 && *has_integers {
                store.solve_sub_nlp(point, budget);
            }
        }
        if settings.uses(Part::BinaryExpansion) && !settings.is_exact_penalty && status != TreeStatus::Closed
        {
            self.try_bits(&store.problem, settings.seed, budget);
        }
    }

    /// The tree with the bits stays if it beats the other's bound in half the work.
    fn try_bits(&mut self, problem: &Problem, seed: u64, budget: &mut Budget) {
        let bound = self.bound.clone().unwrap_or(f64::NEG_INFINITY);
        self.bits = match std::mem::replace(&mut self.bits, TrialOfBits::Over) {
            TrialOfBits::Awaited
                if self.status == TreeStatus::Paused
                    && self.work > BEFORE_BINARY_EXPANSION.for_size(problem.size()) =>
            {
                let expanded =
                    ExpandedTree::new(problem, seed, budget).map(Box::new).map(Engine::ExpandedTree);
                let Some(set_aside) = expanded.and_then(|expanded| self.engine.replace(expanded)) else {
                    return;
                };
                TrialOfBits::UnderWay {
                    set_aside,
                    bound_to_beat: bound,
                    last_work: self.work + self.work / 2,
                }
            }
            TrialOfBits::UnderWay { set_aside, bound_to_beat, last_work }
                if self.work >= last_work || self.status != TreeStatus::Paused =>
            {
                if bound <= bound_to_beat || self.status != TreeStatus::Paused {
                    (self.engine, self.status) = (Some(set_aside), TreeStatus::Paused);
                }
                TrialOfBits::Over
            }
            unchanged => unchanged,
        };
    }

    /// Those of the exact penalty loop, where `best` is the objective of the best solution.
    pub fn rounds(&self, best: Option<f64>) -> Vec<Round> {
        if let Some(Engine::ExactPenalty(exact)) = &self.engine { exact.rounds(best) } else { Vec::new() }
    }

    /// On the scale of the heuristics' weights. The tree gets nearly all of its thread where others search beside it.
    pub fn weight(&self, workspace: &Workspace) -> f64 {
        let alone = match workspace.store.pool.best_objective() {
            _ if !self.is_growing() => 0.0,
            Some(best) => self.proving_weight(best, workspace.is_stalled, workspace.store.is_convex),
            None if workspace.store.is_convex => 3.0,
            None => 1.5,
        };
        let emphasis = if self.is_linear && workspace.has_solution() { LINEAR_EMPHASIS } else { 1.0 };
        emphasis * alone * (workspace.settings.threads as f64).powi(2)
    }

    /// The tree finds first points well and better ones badly, so with a solution it gets most where a proof is in
    /// sight and the heuristics have stalled.
    fn proving_weight(&self, best: f64, is_stalled: bool, is_convex: bool) -> f64 {
        let gap = self.bound.as_ref().map_or(1.0, |bound| (best - bound) / best.abs().max(bound.abs()));
        let is_closing = gap < NARROW_GAP
            || self.specialist.leads()
            || self.engine.as_ref().and_then(Engine::tree).is_some_and(|tree| tree.progress() > CLOSED_SHARE);
        let weight = match (is_closing, is_stalled) {
            (true, true) => 5.0,
            (true, false) => 3.0,
            _ if gap < WIDE_GAP || is_convex => 1.5,
            _ => 0.7,
        };
        if is_stalled || is_convex { weight } else { 0.4 * weight }
    }
}
