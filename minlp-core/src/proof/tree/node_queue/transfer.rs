//! Open nodes that leave one queue for another: for another thread, or for another part of a split model.

use std::hash::{Hash, Hasher};

use super::{Node, NodeQueue};
use crate::base::budget::Budget;
use crate::proof::divisible::{Standing, deal};
use crate::proof::tree::domain::Level;

/// The work of copying one level of a path, on either side.
const LEVEL_WORK: usize = 60;

/// A node that belongs to no queue.
#[derive(Clone, Debug)]
pub struct DetachedNode {
    levels: Vec<Level>,
    /// Its path is a root of its own.
    node: Node,
}

/// The nodes that stand for the root, where the tree is one part of a split model.
#[derive(Debug)]
pub struct Tops {
    nodes: Vec<DetachedNode>,
    abandoned: f64,
}

impl DetachedNode {
    pub fn of(node: Node) -> Self {
        Self { levels: node.path.levels(), node: Node { path: Default::default(), ..node } }
    }

    pub fn work(&self) -> usize {
        LEVEL_WORK * self.levels.len() + self.node.bytes() / 8
    }
}

impl NodeQueue {
    /// The queue of a copy, before it has received any node.
    pub fn emptied(&self) -> Self {
        let elsewhere = Some(Standing::UNHEARD);
        let Self { memory_cap, whole_share, .. } = *self;
        Self {
            plunge: Vec::new(),
            has_fresh_children: false,
            elsewhere,
            memory_cap,
            whole_share,
            ..Self::default()
        }
    }

    pub fn open_nodes(&self) -> usize {
        self.plunge.len() + self.heap.len()
    }

    /// Closes the nodes in the heap whose bounds reach `level`, so that the count of the rest means something.
    pub fn prune(&mut self, level: f64) {
        for node in std::mem::take(&mut self.heap) {
            self.heap_bytes -= node.bytes();
            if node.bound < level { self.push(node) } else { self.close(&node) }
        }
    }

    /// Takes out every second of the best nodes under `below`. The plunge keeps the node that it goes on with.
    pub fn give(
        &mut self,
        count: usize,
        below: f64,
        is_between_nodes: bool,
        budget: &mut Budget,
    ) -> Vec<Node> {
        let kept_in_plunge = usize::from(is_between_nodes).min(self.plunge.len());
        let waiting = self.plunge.len() - kept_in_plunge;
        let is_last = is_between_nodes && self.open_nodes() <= 1;
        if is_last || !self.plunge[..waiting].iter().chain(self.heap.peek()).any(|node| node.bound < below) {
            return Vec::new();
        }
        // The deepest few are nearest to the present vertex, so they stay unless they are needed.
        let from_plunge = if self.heap.len() < 2 * count { waiting } else { waiting / 2 };
        let mut nodes: Vec<Node> = self.plunge.drain(..from_plunge).collect();
        nodes.extend(std::iter::from_fn(|| self.pop()).take(2 * count));
        budget.spend(100 * nodes.len());
        let [given, kept] = deal(nodes, count, |node| node.bound < below);
        kept.into_iter().for_each(|node| self.push(node));
        given
    }

    pub fn attach(&mut self, detached: &DetachedNode) {
        self.push(Node { path: self.root.through(&detached.levels), ..detached.node.clone() });
    }

    /// Puts back the node that was being solved, which then comes next.
    pub fn put_back(&mut self, node: Node) {
        self.plunge.push(node);
        self.has_fresh_children = false;
    }

    pub fn keep_part(&mut self, part: usize, parts: usize, hasher: &mut impl Hasher) {
        let mut nodes: Vec<Node> =
            self.plunge.drain(..).chain(self.heap.drain()).chain(self.parked.drain(..)).collect();
        nodes.sort_by(|a, b| b.cmp(a));
        for node in &nodes {
            node.path.for_each_decision(|column, range| {
                (column, range.lower.to_bits(), range.upper.to_bits()).hash(hasher);
            });
            node.bound.to_bits().hash(hasher);
        }
        self.heap_bytes = 0;
        let nodes = nodes.into_iter().skip(part).step_by(parts).map(DetachedNode::of).collect();
        self.start_from(Tops { nodes, abandoned: self.abandoned });
    }

    /// Holds just `tops`, now and after each reset.
    pub(super) fn start_from(&mut self, tops: Tops) {
        self.plunge.clear();
        tops.nodes.iter().for_each(|top| self.attach(top));
        self.whole_share = self.heap.iter().map(Node::share).sum::<f64>().max(f64::MIN_POSITIVE);
        (self.has_fresh_children, self.closed_share, self.abandoned) = (false, 0.0, tops.abandoned);
        self.tops = Some(tops);
    }
}
