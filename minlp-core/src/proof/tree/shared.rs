//! What belongs to the whole tree, and not to the worker that solves a node.

use super::branching::PseudoCosts;
use super::node_queue::NodeQueue;
use super::propagators::RootSolution;

pub struct Shared {
    pub queue: NodeQueue,
    pub pseudo_costs: PseudoCosts,
    pub root: RootSolution,
    pub nodes: u64,
    /// What other threads have spent on the tree.
    pub work_elsewhere: u64,
}

impl Shared {
    pub fn new(columns: usize) -> Self {
        Self {
            queue: NodeQueue::default(),
            pseudo_costs: PseudoCosts::new(columns),
            root: RootSolution::default(),
            nodes: 0,
            work_elsewhere: 0,
        }
    }
}
