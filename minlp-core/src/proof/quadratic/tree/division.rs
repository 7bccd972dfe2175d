//! The tree as one of several copies, each with its own factors and its own share of the open nodes.

use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{OpenNode, QuadraticTree};
use crate::base::budget::Budget;
use crate::proof::divisible::{Divisible, Standing, deal};

/// The work of passing on one node.
const NODE_WORK: usize = 200;

impl QuadraticTree {
    pub fn is_open_elsewhere(&self) -> bool {
        self.elsewhere.is_some_and(|elsewhere| elsewhere.open_nodes > 0)
    }

    pub(super) fn open_nodes(&self) -> usize {
        self.stack.len() + self.heap.len()
    }
}

impl Divisible for QuadraticTree {
    type Nodes = Vec<OpenNode>;
    type Lesson = ();

    fn is_divided(&self) -> bool {
        self.elsewhere.is_some()
    }

    fn is_ready_to_divide(&self) -> bool {
        self.open_nodes() > 1
    }

    fn revision(&self) -> u64 {
        0
    }

    fn mark_divided(&mut self) {
        self.elsewhere.get_or_insert(Standing::NO_NODES);
    }

    fn copy(&self, _: u64, budget: &mut Budget) -> Self {
        budget.spend(4 * self.program.size().pow(2));
        Self {
            model: Arc::clone(&self.model),
            program: self.program.clone(),
            solver: self.solver.clone(),
            integers: self.integers.clone(),
            priorities: self.priorities.clone(),
            domain: self.domain.clone(),
            path: Vec::new(),
            stack: Vec::new(),
            heap: BinaryHeap::new(),
            parked: f64::INFINITY,
            cutoff: self.cutoff.clone(),
            known: self.known.clone(),
            replay: self.replay.clone(),
            elsewhere: Some(Standing::UNHEARD),
            ..*self
        }
    }

    /// Nothing changes its root, so the earlier copy is as good.
    fn succeed(&mut self, earlier: Self) {
        *self = earlier;
    }

    fn standing(&mut self, _: &mut Budget) -> Standing {
        Standing { bound: self.own_bound(), open_nodes: self.open_nodes(), ..Standing::NO_NODES }
    }

    fn set_elsewhere(&mut self, elsewhere: Standing) {
        self.elsewhere = Some(elsewhere);
    }

    fn give(&mut self, count: usize, below: f64, budget: &mut Budget) -> Option<(Vec<OpenNode>, Standing)> {
        if self.open_nodes() <= 1 {
            return None;
        }
        self.move_to_heap(self.stack.len().saturating_sub(1));
        let nodes: Vec<OpenNode> = std::iter::from_fn(|| self.heap.pop()).take(2 * count).collect();
        budget.spend(NODE_WORK * nodes.len());
        let below = below.min(self.heard_cutoff);
        let [given, kept] = deal(nodes, count, |node| self.on_objective(node.bound) < below);
        self.heap.extend(kept);
        let (bound, open_nodes) = (self.on_objective(given.first()?.bound), given.len());
        Some((given, Standing { bound, open_nodes, ..Standing::NO_NODES }))
    }

    fn receive(&mut self, nodes: &Vec<OpenNode>, budget: &mut Budget) {
        budget.spend(NODE_WORK * nodes.len());
        self.heap.extend(nodes.iter().cloned());
    }

    fn teach(&mut self) -> Vec<()> {
        Vec::new()
    }

    fn learn(&mut self, _: &[()]) {}

    fn keep_part(&mut self, part: usize, parts: usize, hasher: &mut impl Hasher) {
        self.move_to_heap(self.stack.len());
        let nodes = std::mem::take(&mut self.heap).into_sorted_vec();
        for (variable, range) in nodes.iter().flat_map(|node| &node.branches) {
            (variable, range.lower.to_bits(), range.upper.to_bits()).hash(hasher);
        }
        self.heap = nodes.into_iter().rev().skip(part).step_by(parts).collect();
    }
}
