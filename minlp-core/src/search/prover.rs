//! The trees' place in the search: their turns, their share of the work and their bound.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use super::decomposition::Blocks;
use super::division::{Division, Holder, Report};
use super::engine::Engine;
use super::headway::Headway;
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
use crate::proof::divisible::Divisible;
use crate::proof::quadratic::QuadraticTree;
use crate::proof::tree::{Tree, TreeStatus, better_bound};
use crate::solution_store::SolutionStore;

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";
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
/// A model is split once the tree has this many open nodes for each part, so that the parts come out about even,
const NODES_PER_PART: usize = 24;
/// and has done this much work, so that its first cuts, restarts and symmetry serve all parts.
const WORK_BEFORE_SPLIT: u64 = 50_000_000;

/// What one thread's prover tells the others.
pub(super) struct Reports {
    general: Option<Report<Engine>>,
    quadratic: Option<Report<Box<QuadraticTree>>>,
}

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

    /// Keeps only its `share` of the leading tree, if that is large enough by now. Returns a fingerprint of the whole.
    fn split(&mut self, share: Share, budget: &mut Budget) -> Option<u64> {
        fn keep(tree: &mut impl Divisible, Share { part, parts }: Share, budget: &mut Budget) -> Option<u64> {
            let open_nodes = tree.standing(budget).open_nodes;
            (tree.is_ready_to_divide() && open_nodes >= NODES_PER_PART * parts).then(|| {
                let mut hasher = DefaultHasher::new();
                tree.keep_part(part - 1, parts, &mut hasher);
                hasher.finish()
            })
        }
        if budget.used() < WORK_BEFORE_SPLIT || matches!(self.bits, TrialOfBits::UnderWay { .. }) {
            return None;
        }
        match self.specialist.leading_quadratic() {
            Some(tree) => keep(tree, share, budget).inspect(|_| self.specialist.hold_share()),
            None => keep(self.engine.as_mut()?.divisible_mut()?, share, budget),
        }
    }

    /// `None` if there is nothing new to say.
    pub fn report(&mut self, cutoff: f64, budget: &mut Budget) -> Option<Reports> {
        let general = self.general_division.report(&mut self.engine, cutoff, budget);
        let quadratic =
            self.specialist.with_quadratic(|tree| self.quadratic_division.report(tree, cutoff, budget));
        (general.is_some() || quadratic.is_some()).then_some(Reports { general, quadratic })
    }

    pub fn read(&mut self, sender: usize, reports: Option<&Reports>, budget: &mut Budget) {
        self.general_division.greet(sender);
        self.quadratic_division.greet(sender);
        let Some(Reports { general, quadratic }) = reports else { return };
        if let Some(report) = general {
            self.general_division.read(sender, report, &mut self.engine, budget);
        }
        if let Some(report) = quadratic {
            self.specialist.with_quadratic(|tree| self.quadratic_division.read(sender, report, tree, budget));
        }
    }

    /// After reading: a tree that had nothing to do may have nodes again, or be closed on all threads.
    pub fn catch_up(&mut self, store: &mut Store, budget: &mut Budget) {
        match &mut self.engine {
            Some(engine)
                if self.status != TreeStatus::Paused && engine.divisible().is_some_and(Tree::is_divided) =>
            {
                let (status, bound) = budget.within(0, |budget| engine.run(store, budget));
                (self.status, self.bound) = (status, better_bound(&self.bound, bound));
            }
            None if !self.is_first => self.status = TreeStatus::Stuck,
            _ => {}
        }
        if self.specialist.is_waiting() {
            budget.within(0, |budget| self.run_specialist(store, budget));
        }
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
        // Others wait for the root. And with a proof in sight, the heuristics of all threads get about what one's would.
        let is_shared =
            !self.is_first || self.tree().is_some_and(|tree| tree.is_divided() && tree.is_ready_to_divide());
        let power = if is_shared { i32::from(is_closing) } else { 2 };
        emphasis * alone * (threads as f64).powi(power)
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
