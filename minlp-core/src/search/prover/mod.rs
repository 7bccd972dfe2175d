//! The trees' place in the search: their turns, their share of the work and their bound.

mod sharing;
mod weight;

use std::sync::Arc;

pub(super) use sharing::Reports;

use super::decomposition::Blocks;
use super::division::{Division, Holder};
use super::engine::Engine;
use super::heuristics::Workspace;
use super::history::{Heritage, ProvedBy, Record};
use super::settings::{Part, Share, Task};
use super::specialist::Specialist;
use super::store::Store;
use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_BINARY_EXPANSION;
use crate::model::problem::{Problem, Sum};
use crate::penalty::Round;
use crate::presolve::Reduced;
use crate::proof::binary_expansion::ExpandedTree;
use crate::proof::tree::{Tree, TreeStatus, better_bound};
use crate::solution_store::SolutionStore;

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";

pub(super) struct Prover {
    /// Of this thread's nodes. Only the first thread's says anything of the problem.
    status: TreeStatus,
    /// No point is better than this; or why there is no such bound.
    pub bound: Result<f64, String>,
    is_first: bool,
    /// The first thread makes it at its first turn, and the others get copies.
    engine: Option<Engine>,
    is_linear: bool,
    work: u64,
    bits: TrialOfBits,
    specialist: Specialist,
    blocks: Blocks,
    general_division: Division,
    quadratic_division: Division,
    /// The share of the model that is wanted, until the tree is large enough to split.
    awaited_share: Option<Share>,
    may_restart: bool,
    heritage: Option<Heritage>,
}

/// A tree that proves hard is set aside for a while, to try one with the integer factors of products in bits.
enum TrialOfBits {
    Awaited,
    UnderWay { trial: Engine, bound_to_beat: f64, last_work: u64 },
    Over,
}

impl Prover {
    /// For the thread `index`.
    pub fn new(Reduced { problem, postsolve }: &Reduced, task: Task, index: usize, seed: u64) -> Self {
        let Task { settings, lazy, share, .. } = task;
        let heritage = Heritage::of(task, postsolve).filter(|_| !settings.is_exact_penalty);
        let grows_tree = index == 0 && (settings.uses(Part::Tree) || settings.is_exact_penalty);
        let (status, why) = if grows_tree {
            (TreeStatus::Paused, NO_BOUND_YET)
        } else {
            (TreeStatus::Stuck, "the tree is switched off")
        };
        let tries_bits = grows_tree && settings.uses(Part::BinaryExpansion) && !settings.is_exact_penalty;
        Self {
            status,
            bound: problem.objective.as_constant().ok_or_else(|| why.to_owned()),
            is_first: index == 0,
            engine: None,
            is_linear: problem.functions().all(Sum::is_linear),
            work: 0,
            bits: if tries_bits { TrialOfBits::Awaited } else { TrialOfBits::Over },
            specialist: Specialist::new(index == 0 && !settings.is_exact_penalty, heritage.clone()),
            heritage,
            blocks: Blocks::new(grows_tree && !settings.is_exact_penalty && share.is_none()),
            general_division: Division::new(index, settings.threads, seed),
            quadratic_division: Division::new(index, settings.threads, seed),
            awaited_share: share.filter(|_| grows_tree),
            // A restart drops feasible points, which a lazy row could make the only ones.
            may_restart: grows_tree && lazy.is_none() && settings.uses(Part::Presolve),
        }
    }

    pub fn is_closed(&self) -> bool {
        self.is_first && self.status == TreeStatus::Closed
    }

    /// Whether the run must go as it would on one thread and with no cutoff, so that every part splits the same tree.
    pub fn awaits_split(&self) -> bool {
        self.awaited_share.is_some()
    }

    /// Whether this thread has nodes to solve.
    pub fn has_work(&self) -> bool {
        self.general_has_work() || self.specialist.has_work()
    }

    fn general_has_work(&self) -> bool {
        let is_on_trial = matches!(self.bits, TrialOfBits::UnderWay { .. });
        (self.status == TreeStatus::Paused || is_on_trial) && !self.specialist.holds_share()
    }

    /// Whether any thread has.
    pub fn is_growing(&self) -> bool {
        let divisions = [&self.general_division, &self.quadratic_division];
        self.has_work() || divisions.iter().any(|division| division.elsewhere().open_nodes > 0)
    }

    /// Whether the tree has had its chance to give a bound, and gave none.
    pub fn lacks_bound(&self) -> bool {
        self.bound.is_err() && (self.engine.is_some() || !self.is_growing())
    }

    pub fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        self.specialist.take_lead(&workspace.store, workspace.settings.seed, budget);
        let tree = (self.engine.as_ref().and_then(Engine::tree), self.work);
        if let Some(bound) = self.blocks.take_turn(workspace, tree, &self.bound, budget) {
            self.bound = Ok(bound);
        } else if self.specialist.is_due() || !self.general_has_work() {
            self.run_specialist(&mut workspace.store, budget);
        } else {
            self.run_general(workspace, budget);
        }
        if let Some(fingerprint) = self.awaited_share.and_then(|share| self.split(share, budget)) {
            (self.awaited_share, self.may_restart, self.bits) = (None, false, TrialOfBits::Over);
            budget.statistics.split = Some(fingerprint);
        }
        self.awaited_share = self.awaited_share.filter(|_| self.has_work());
        if !self.awaits_split() {
            workspace.store.solutions().end_sampling();
        }
    }

    fn run_specialist(&mut self, store: &mut Store, budget: &mut Budget) {
        if let Some(bound) = self.specialist.run(store, budget) {
            self.bound = better_bound(&self.bound, Ok(bound));
        }
    }

    fn run_general(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, has_integers, .. } = workspace;
        let before = budget.used();
        // Symmetry drops feasible points, which a lazy row could make the only ones.
        let has_all_rows = store.solutions().task.lazy.is_none();
        let new = || {
            let mut engine = Engine::new(&store.problem, settings, has_all_rows, rng.u64(..), budget);
            if let (Some(tree), Some(Heritage { lineage, record, head_start })) =
                (engine.divisible_mut(), &self.heritage)
            {
                tree.replay(lineage.clone(), record.tree.clone(), *head_start, budget);
            }
            engine
        };
        let (engine, is_on_trial) = match &mut self.bits {
            TrialOfBits::UnderWay { trial, .. } => (trial, true),
            _ => (self.engine.get_or_insert_with(new), false),
        };
        if let Engine::Tree(own) = engine
            && self.may_restart
        {
            own.restart_if_due(settings.tolerance, settings.seed, budget);
        }
        let root_work = |engine: &Engine| engine.divisible().map_or(0, Tree::root_work);
        let (set_up, root_before) = (budget.used(), root_work(engine));
        let (status, bound) = engine.run(store, budget);
        let is_shared = !is_on_trial && engine.divisible().is_some();
        let serial_end = if is_shared { set_up + root_work(engine) - root_before } else { budget.used() };
        budget.statistics.serial_work += serial_end - before;
        self.work += budget.used() - before;
        let own_bound = bound.as_ref().ok().copied();
        let is_stuck = status == TreeStatus::Stuck && self.general_division.elsewhere().open_nodes == 0;
        let for_specialist =
            if status == TreeStatus::Stuck && !is_stuck { TreeStatus::Paused } else { status };
        self.specialist.follow(store, (for_specialist, own_bound, self.work), settings.seed, budget);
        self.bound = better_bound(&self.bound, bound);
        if let Some((tree, point)) = engine.tree().zip(engine.relaxed_point()) {
            let point = guides.of_tree.insert(point[..store.problem.variables.len()].to_vec());
            // In solving again, the start is a better guess than the root's point.
            let is_started = store.incumbent().is_some()
                && self.heritage.as_ref().is_some_and(|own| own.lead_of_tree() > 0);
            if tree.nodes() <= 1 && *has_integers && !is_started {
                store.solve_sub_nlp(point, budget);
            }
        }
        if !is_on_trial || status == TreeStatus::Closed {
            self.status = status;
        }
        self.try_bits(&store.problem, (status, own_bound), settings.seed, budget);
    }

    /// After a turn with this status and bound. The tree with the bits stays if it beats the other's bound in half the work.
    fn try_bits(
        &mut self,
        problem: &Problem,
        (status, bound): (TreeStatus, Option<f64>),
        seed: u64,
        budget: &mut Budget,
    ) {
        let is_open = status == TreeStatus::Paused;
        self.bits = match std::mem::replace(&mut self.bits, TrialOfBits::Over) {
            TrialOfBits::Awaited
                if is_open && self.work > BEFORE_BINARY_EXPANSION.for_size(problem.size()) =>
            {
                let Some(expanded) = ExpandedTree::new(problem, seed, budget) else { return };
                TrialOfBits::UnderWay {
                    trial: Engine::ExpandedTree(Box::new(expanded)),
                    bound_to_beat: self.bound.clone().unwrap_or(f64::NEG_INFINITY),
                    last_work: self.work + self.work / 2,
                }
            }
            TrialOfBits::UnderWay { trial, bound_to_beat, last_work }
                if self.work >= last_work || !is_open =>
            {
                if status == TreeStatus::Closed
                    || (is_open && bound.is_some_and(|bound| bound > bound_to_beat))
                {
                    (self.engine, self.status) = (Some(trial), status);
                }
                TrialOfBits::Over
            }
            unchanged => unchanged,
        };
    }

    /// What the trees leave for the next search.
    pub fn into_record(self, is_proof: bool) -> Option<Record> {
        let heritage = self.heritage?;
        let by_specialist = is_proof && self.specialist.has_closed();
        let tree = self.engine.and_then(Engine::into_divisible);
        Some(Record {
            tree: tree.and_then(|tree| tree.into_record(is_proof && !by_specialist)).map(Arc::new),
            quadratic: self.specialist.into_record(),
            proved_by: is_proof.then(|| {
                if by_specialist { ProvedBy::Specialist } else { heritage.proved_by_tree(self.work) }
            }),
        })
    }

    /// Those of the exact penalty loop, where `best` is the objective of the best solution.
    pub fn rounds(&self, best: Option<f64>) -> Vec<Round> {
        if let Some(Engine::ExactPenalty(exact)) = &self.engine { exact.rounds(best) } else { Vec::new() }
    }
}
