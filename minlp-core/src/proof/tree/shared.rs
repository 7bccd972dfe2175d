//! What a thread knows of the whole tree, apart from the node that it is solving.

use super::branching::PseudoCosts;
use super::node_queue::NodeQueue;
use super::propagators::RootSolution;
use crate::base::budget::Budget;

pub struct Shared {
    pub queue: NodeQueue,
    pub pseudo_costs: PseudoCosts,
    pub root: RootSolution,
    pub nodes: u64,
    /// What other threads have spent on the tree.
    pub work_elsewhere: u64,
    /// The work on the root, which threads cannot share.
    pub root_work: u64,
}

impl Shared {
    pub fn new(columns: usize) -> Self {
        Self {
            queue: NodeQueue::default(),
            pseudo_costs: PseudoCosts::new(columns),
            root: RootSolution::default(),
            nodes: 0,
            work_elsewhere: 0,
            root_work: 0,
        }
    }

    /// Counts `task` as work on the root.
    pub fn on_root<T>(&mut self, budget: &mut Budget, task: impl FnOnce(&mut Self, &mut Budget) -> T) -> T {
        let before = budget.used();
        let result = task(self, budget);
        self.root_work += budget.used() - before;
        result
    }
}
