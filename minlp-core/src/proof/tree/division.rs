//! The tree as one of several copies, each with its own linear program and its own share of the open nodes.

use std::hash::Hasher;

use super::Tree;
use super::branching::Observation;
use super::known_solution::KnownColumns;
use super::node_queue::{DetachedNode, NodeQueue};
use super::propagators;
use super::shared::Shared;
use super::worker::Worker;
use crate::base::budget::Budget;
use crate::proof::divisible::{Divisible, Standing};

/// The work of copying a worker, for each nonzero of the graph.
const COPY_WORK: usize = 40;

pub struct Parcel {
    nodes: Vec<DetachedNode>,
    /// The solution that a test knows, if one of the nodes holds it.
    known: Option<KnownColumns>,
}

impl Worker {
    fn copy(&self, seed: u64) -> Self {
        let mut workspace = self.workspace.clone();
        workspace.domain.go_to_root();
        (workspace.rng, workspace.known) = (fastrand::Rng::with_seed(seed), None);
        Self {
            workspace,
            branching: self.branching.clone(),
            orbital: self.orbital.clone(),
            symmetry_due: None,
            conflicts: self.conflicts.clone(),
            propagators: propagators::without_passes(),
            separators: self.separators.clone(),
            cut_loop: None,
            restarts: None,
            first_cut_work: None,
            replay: self.replay.clone(),
            dives: self.dives.for_copy(),
            solutions: self.solutions.clone(),
            lazy_rows: Default::default(),
            active: None,
            work: self.work,
        }
    }

    fn open_nodes(&self, queue: &NodeQueue) -> usize {
        queue.open_nodes() + usize::from(self.active.is_some())
    }

    /// Stops the work on the node at hand, and hands it back to the queue.
    fn put_back(&mut self, shared: &mut Shared) {
        self.active.take().into_iter().for_each(|active| shared.queue.put_back(active.node));
    }
}

impl Divisible for Tree {
    type Nodes = Parcel;
    type Lesson = Observation;

    fn is_divided(&self) -> bool {
        self.shared.queue.elsewhere.is_some()
    }

    fn is_ready_to_divide(&self) -> bool {
        self.worker.as_ref().is_some_and(|worker| {
            (self.is_divided() || (worker.open_nodes(&self.shared.queue) > 1 && !worker.is_at_root()))
                && !worker.cut_loop.as_ref().is_some_and(|cut_loop| cut_loop.is_under_way())
                && !worker.propagators.iter().any(|propagator| propagator.is_in_pass())
        })
    }

    fn revision(&self) -> u64 {
        self.shared.root_work
    }

    fn mark_divided(&mut self) {
        self.shared.queue.elsewhere.get_or_insert(Standing::NO_NODES);
    }

    fn copy(&self, seed: u64, budget: &mut Budget) -> Self {
        let worker = self.worker.as_ref().map(|worker| Box::new(worker.copy(seed)));
        budget.spend(worker.as_ref().map_or(0, |worker| COPY_WORK * worker.workspace.graph.size()));
        let Shared { queue, pseudo_costs, root, nodes, .. } = &self.shared;
        let (pseudo_costs, root) = (pseudo_costs.clone(), root.clone());
        let mut shared =
            Shared { queue: queue.emptied(), pseudo_costs, root, nodes: *nodes, ..Shared::new(0) };
        shared.pseudo_costs.unshared = None;
        let inherited_work = worker.as_ref().map_or(0, |worker| worker.work);
        Self { shared, worker, opaque: self.opaque.clone(), pruned_at: f64::INFINITY, inherited_work }
    }

    fn succeed(&mut self, mut earlier: Self) {
        let (Some(worker), Some(mut old)) = (&mut self.worker, earlier.worker) else { return };
        old.put_back(&mut earlier.shared);
        self.inherited_work = worker.work.saturating_sub(old.work - earlier.inherited_work);
        (self.shared.queue, worker.workspace.known) = (earlier.shared.queue, old.workspace.known);
    }

    fn standing(&mut self, budget: &mut Budget) -> Standing {
        let (Some(worker), queue) = (&self.worker, &mut self.shared.queue) else { return Standing::NO_NODES };
        let cutoff = &worker.workspace.cutoff;
        if cutoff.level < self.pruned_at {
            self.pruned_at = cutoff.level;
            budget.spend(30 * queue.open_nodes());
            queue.prune(cutoff.level);
        }
        let active = worker.active.as_ref().map(|active| active.node.bound);
        Standing {
            bound: cutoff.reported(queue.least_own_bound().min(active.unwrap_or(f64::INFINITY))),
            open_nodes: worker.open_nodes(queue),
            closed_share: queue.closed_share,
            work: worker.work - self.inherited_work,
        }
    }

    fn set_elsewhere(&mut self, elsewhere: Standing) {
        if let Some(earlier) = &mut self.shared.queue.elsewhere {
            self.shared.work_elsewhere += elsewhere.work.saturating_sub(earlier.work);
            *earlier = elsewhere;
        }
    }

    fn give(&mut self, count: usize, below: f64, budget: &mut Budget) -> Option<(Parcel, Standing)> {
        let worker = self.worker.as_mut()?;
        let workspace = &mut worker.workspace;
        let below = below.min(workspace.cutoff.level);
        let nodes = self.shared.queue.give(count, below, worker.active.is_none(), budget);
        let bound = workspace.cutoff.reported(nodes.first()?.bound);
        let standing = Standing { bound, open_nodes: nodes.len(), ..Standing::NO_NODES };
        let known = workspace.known.take_if(|known| nodes.iter().any(|node| known.is_on(&node.path)));
        let nodes: Vec<_> = nodes.into_iter().map(DetachedNode::of).collect();
        budget.spend(nodes.iter().map(DetachedNode::work).sum());
        Some((Parcel { nodes, known }, standing))
    }

    fn receive(&mut self, parcel: &Parcel, budget: &mut Budget) {
        // A copy that is whole again has closed the root, and with it these nodes.
        let Some(worker) = self.worker.as_mut().filter(|_| self.shared.queue.elsewhere.is_some()) else {
            return;
        };
        for node in &parcel.nodes {
            budget.spend(node.work());
            self.shared.queue.attach(node);
        }
        if parcel.known.is_some() {
            worker.workspace.known.clone_from(&parcel.known);
        }
    }

    fn teach(&mut self) -> Vec<Observation> {
        self.shared.pseudo_costs.unshared.replace(Vec::new()).unwrap_or_default()
    }

    fn learn(&mut self, lessons: &[Observation]) {
        lessons.iter().for_each(|&observation| self.shared.pseudo_costs.record(observation));
    }

    fn keep_part(&mut self, part: usize, parts: usize, hasher: &mut impl Hasher) {
        let Some(worker) = &mut self.worker else { return };
        worker.dives.abandon(&mut worker.workspace);
        worker.put_back(&mut self.shared);
        self.shared.queue.keep_part(part, parts, hasher);
        worker.workspace.known = None;
    }
}
