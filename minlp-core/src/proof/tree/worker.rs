//! The loop over nodes, and the work on the root that comes between them.

use super::branching::{OrbitalBranching, ReliabilityBranching};
use super::conflicts::ConflictPool;
use super::cut_loop::RootCutLoop;
use super::dives::Dives;
use super::lazy_rows::LazyRows;
use super::node_loop::ActiveNode;
use super::propagators::{self, Propagator, TreeState};
use super::replay::Replay;
use super::restarts::TreeRestarts;
use super::separators::{self, Separator};
use super::shared::Shared;
use super::solutions::NodeSolutions;
use super::workspace::{Effort, Workspace};
use crate::base::budget::Budget;
use crate::model::fbbt::Conflict;
use crate::solution_store::SolutionStore;

/// A divided tree has short turns, and the end of one would cut strong branching short. So the node at hand may go
/// on for one part in so many of the work so far, up to a limit.
const WORK_PER_OVERTIME: u64 = 16;
const LONGEST_OVERTIME: u64 = 40_000_000;

/// Why a run of the tree ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeStatus {
    /// The budget ran out. Another run goes on from there.
    Paused,
    /// It is proved that no point beats the cutoff.
    Closed,
    /// There is no proof, and nothing more to do unless the cutoff falls.
    Stuck,
}

pub struct Worker {
    pub workspace: Workspace,
    pub branching: ReliabilityBranching,
    pub orbital: Option<OrbitalBranching>,
    /// The work at which to look for symmetry, if that is still to come.
    pub symmetry_due: Option<u64>,
    pub conflicts: ConflictPool,
    pub propagators: Vec<Box<dyn Propagator>>,
    pub separators: Vec<Box<dyn Separator>>,
    /// Only the first thread has one.
    pub cut_loop: Option<RootCutLoop>,
    /// Only the first thread has them, and only in a proof.
    pub restarts: Option<TreeRestarts>,
    /// If a cut loop is known to pay: the work of which it may take a share, as soon as the root is split.
    pub first_cut_work: Option<u64>,
    pub replay: Option<Replay>,
    pub dives: Dives,
    pub solutions: NodeSolutions,
    pub lazy_rows: LazyRows,
    /// The node whose bounds the domain has.
    pub active: Option<ActiveNode>,
    /// Of all earlier runs.
    pub work: u64,
}

impl Worker {
    pub fn new(workspace: Workspace) -> Self {
        Self {
            branching: ReliabilityBranching::new(&workspace.graph),
            restarts: (workspace.effort == Effort::Proof).then(TreeRestarts::default),
            workspace,
            orbital: None,
            symmetry_due: None,
            conflicts: ConflictPool::default(),
            propagators: propagators::all(),
            separators: separators::all(),
            cut_loop: Some(RootCutLoop::default()),
            first_cut_work: None,
            replay: None,
            dives: Dives::default(),
            solutions: NodeSolutions::default(),
            lazy_rows: LazyRows::default(),
            active: None,
            work: 0,
        }
    }

    /// Of all nodes that are not closed.
    pub fn least_bound(&self, shared: &Shared) -> f64 {
        let own = self.active.as_ref().map_or(f64::INFINITY, |active| active.node.bound);
        shared.queue.least_bound().min(own).max(shared.root.bound)
    }

    pub fn run(
        &mut self,
        shared: &mut Shared,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> TreeStatus {
        self.workspace.resume_work(self.work, budget);
        let status = loop {
            let status = self.step(shared, store, budget).unwrap_or_else(|Conflict| {
                self.active = None;
                shared.queue.clear();
                Some(TreeStatus::Closed)
            });
            self.workspace
                .wanted()
                .inspect(|known| known.check_bound("closing a node", self.least_bound(shared)));
            if let Some(status) = status {
                break status;
            }
        };
        self.work = self.workspace.work(budget);
        status
    }

    /// Finishes what the tree waits for, and then works on one node. A conflict closes the whole tree.
    fn step(
        &mut self,
        shared: &mut Shared,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Option<TreeStatus>, Conflict> {
        self.workspace.hear_cutoff(store);
        if shared.on_root(budget, |_, budget| self.continue_passes(budget))? {
            return Ok(Some(TreeStatus::Paused));
        }
        self.dives.resume(&mut self.workspace, &mut self.solutions, store, budget);
        if self.active.is_none() && shared.on_root(budget, |shared, budget| self.run_cut_loop(shared, budget))
        {
            return Ok(Some(TreeStatus::Paused));
        }
        if self.active.is_none() && !self.open_next(shared, budget)? {
            let is_open = shared.queue.has_parked() || self.least_bound(shared) < self.workspace.cutoff.level;
            return Ok(Some(if is_open { TreeStatus::Stuck } else { TreeStatus::Closed }));
        }
        if budget.exhausted() {
            return Ok(Some(TreeStatus::Paused));
        }
        if self.is_at_root() {
            shared.on_root(budget, |shared, budget| self.solve_active(shared, store, budget));
        } else if shared.queue.elsewhere.is_some() {
            let overtime = (self.workspace.work(budget) / WORK_PER_OVERTIME).min(LONGEST_OVERTIME);
            let work = budget.remaining().saturating_add(overtime);
            budget.granting(work, |budget| self.solve_active(shared, store, budget));
        } else {
            self.solve_active(shared, store, budget);
        }
        Ok(None)
    }

    pub fn is_at_root(&self) -> bool {
        self.active.as_ref().is_some_and(|active| active.node.is_root())
    }

    /// Returns whether the budget ran out first.
    fn continue_passes(&mut self, budget: &mut Budget) -> Result<bool, Conflict> {
        for propagator in &mut self.propagators {
            if propagator.continue_pass(&mut self.workspace, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the budget ran out first.
    fn run_cut_loop(&mut self, shared: &mut Shared, budget: &mut Budget) -> bool {
        let Some(cut_loop) = &mut self.cut_loop else { return false };
        let is_split = shared.nodes > 0 && shared.queue.has_open_below(self.workspace.cutoff.level);
        if let Some(work) = self.first_cut_work.take_if(|_| is_split) {
            cut_loop.begin(self.workspace.work(budget), work);
        }
        while cut_loop.round(&mut self.workspace, &mut self.separators, shared, budget) {
            if budget.exhausted() {
                return true;
            }
        }
        false
    }

    /// Moves to the next node, unless a propagator begins a pass or FBBT closes it. Returns false if there is none.
    pub fn open_next(&mut self, shared: &mut Shared, budget: &mut Budget) -> Result<bool, Conflict> {
        shared.on_root(budget, |shared, budget| self.look_for_symmetry(shared, budget));
        let workspace = &mut self.workspace;
        let level = workspace.cutoff.level;
        // Only the first thread, which has the cut loop, may start the tree again.
        let is_misled = self.cut_loop.is_some()
            && shared.queue.is_far_from_done()
            && self.replay.as_mut().is_some_and(|replay| replay.gives_up(workspace.work(budget)));
        if (is_misled || self.restarts.as_mut().is_some_and(|restarts| restarts.is_due(shared, level)))
            && shared.queue.has_open_below(level)
        {
            shared.queue.reset();
        }
        let tree = TreeState {
            root: &shared.root,
            nodes: shared.nodes,
            least_bound: &|| shared.queue.least_bound(),
        };
        for propagator in &mut self.propagators {
            if propagator.between_nodes(workspace, tree, budget)? {
                return Ok(true);
            }
        }
        workspace.note_root_ranges();
        let Some(mut node) = shared.queue.next(workspace.cutoff.level, workspace.effort) else {
            return Ok(false);
        };
        self.restarts.iter_mut().filter(|_| node.is_root()).for_each(|restarts| restarts.note_root(shared));
        shared.nodes += 1;
        budget.statistics.nodes += u64::from(workspace.effort == Effort::Proof);
        budget.spend(300);
        if workspace.domain.enter(&node.path, budget).is_err() {
            shared.queue.close(&node);
        } else {
            node.basis.take_if(|_| shared.queue.is_plunging());
            self.active = Some(ActiveNode::new(node));
        }
        Ok(true)
    }

    /// Symmetry spares most at the top of the tree, so with some the tree starts again, unless it is nearly done.
    fn look_for_symmetry(&mut self, shared: &mut Shared, budget: &mut Budget) {
        if self
            .symmetry_due
            .take_if(|due| self.workspace.work(budget) + shared.work_elsewhere >= *due)
            .is_some()
        {
            self.orbital = OrbitalBranching::new(&self.workspace, budget);
            if self.orbital.is_some()
                && shared.queue.is_far_from_done()
                && shared.queue.has_open_below(self.workspace.cutoff.level)
            {
                shared.queue.reset();
            }
        }
    }
}
