//! The node queue, and which node comes next: plunges from the node of least bound, and depth first once memory is short.

mod transfer;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

pub use transfer::DetachedNode;
use transfer::Tops;

use super::branching::{Origin, Split};
use super::domain::Path;
use super::workspace::Effort;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::Basis;
use crate::proof::divisible::Standing;

/// Once the open nodes take this many bytes, the search goes depth first and so adds no more.
const MEMORY_CAP: usize = 256 << 20;
/// Of bases larger than this many bytes the open nodes keep only so many, so that their memory follows the model's size.
/// A node without one starts from the last node's.
const LARGE_BASIS: usize = 16 << 10;
const MOST_LARGE_BASES: usize = 100;
/// A plunge goes on while its nodes are within this share of the way from the least bound to the cutoff.
const PLUNGE_REACH: f64 = 0.3;
/// Several threads widen the top of the tree faster than one, and gain more by a solution, so their plunges go further.
const SHARED_PLUNGE_REACH: f64 = 0.6;
/// A plunge ends after this many dead ends, so that a poor choice near its top does not hold it for long.
const MOST_BACKTRACKS: usize = 20;
/// A plunge that has gone this deep with no bound is running off along an unbounded variable.
const LONGEST_PLUNGE_WITHOUT_BOUND: u32 = 8;
/// Past this many, a node that cannot be decided leaves only its bound.
const MOST_PARKED: usize = 1_000;
/// A tree of which this share is closed is not worth starting again.
const NEARLY_DONE: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Node {
    pub path: Arc<Path>,
    pub bound: f64,

    /// The parent's, for a node that is not solved straight after it.
    pub basis: Option<Basis>,
    pub origin: Option<Origin>,
    /// How many of its nearest ancestors in a row were split with no bound from their linear program.
    pub splits_without_bound: u32,
}

impl Node {
    pub fn is_root(&self) -> bool {
        self.path.depth() == 0
    }

    /// A bound that reaches `level` closes the node.
    pub fn raise_bound(&mut self, bound: f64, level: f64) -> Result<(), Conflict> {
        self.bound = self.bound.max(bound);
        if self.bound >= level { Err(Conflict) } else { Ok(()) }
    }

    /// Of the root, if every branch is taken to halve it.
    fn share(&self) -> f64 {
        0.5f64.powi(self.path.depth() as i32)
    }

    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.basis.as_ref().map_or(0, Basis::bytes)
    }
}

/// The greatest is the one to solve first.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.path.depth().cmp(&self.path.depth()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

#[derive(Debug)]
pub struct NodeQueue {
    /// The open nodes of the present plunge, the deepest last.
    plunge: Vec<Node>,
    heap: BinaryHeap<Node>,
    heap_bytes: usize,
    pub memory_cap: usize,
    /// Nodes that could be neither closed nor split, and the level at which that was last tried.
    parked: Vec<Node>,
    parked_level: f64,
    /// The least bound of such nodes that were not kept.
    abandoned: f64,
    has_fresh_children: bool,
    is_plunging: bool,
    backtracks: usize,
    /// Of the whole tree, by this queue's own nodes.
    pub closed_share: f64,
    root: Arc<Path>,
    /// The nodes that other threads hold, if the tree is divided.
    pub elsewhere: Option<Standing>,
    tops: Option<Tops>,
    /// The share of the root that the tops have.
    whole_share: f64,
}

impl Default for NodeQueue {
    /// With the root alone.
    fn default() -> Self {
        let root = Node {
            path: Arc::default(),
            bound: f64::NEG_INFINITY,
            basis: None,
            origin: None,
            splits_without_bound: 0,
        };
        Self {
            root: Arc::clone(&root.path),
            plunge: vec![root],
            elsewhere: None,
            tops: None,
            whole_share: 1.0,
            heap: BinaryHeap::new(),
            heap_bytes: 0,
            memory_cap: MEMORY_CAP,
            parked: Vec::new(),
            parked_level: f64::INFINITY,
            abandoned: f64::INFINITY,
            has_fresh_children: true,
            is_plunging: true,
            backtracks: 0,
            closed_share: 0.0,
        }
    }
}

impl NodeQueue {
    /// The least bound of all nodes that are not closed.
    pub fn least_bound(&self) -> f64 {
        self.least_own_bound().min(self.of_others().bound)
    }

    pub fn of_others(&self) -> Standing {
        self.elsewhere.unwrap_or(Standing::NO_NODES)
    }

    pub fn least_own_bound(&self) -> f64 {
        let nodes = self.plunge.iter().chain(self.heap.peek()).chain(&self.parked);
        nodes.fold(self.abandoned, |least, node| least.min(node.bound))
    }

    /// The share of the tree that is closed.
    pub fn progress(&self) -> f64 {
        self.closed_share + self.of_others().closed_share
    }

    pub fn is_far_from_done(&self) -> bool {
        self.progress() < NEARLY_DONE
    }

    pub fn has_parked(&self) -> bool {
        !self.parked.is_empty() || self.abandoned < f64::INFINITY
    }

    /// Whether the last node handed out is a child of the one before it.
    pub fn is_plunging(&self) -> bool {
        self.is_plunging
    }

    /// Whether the last node handed out is the first of a plunge.
    pub fn starts_plunge(&self) -> bool {
        !self.is_plunging && self.backtracks == 0
    }

    /// Whether a node that is not parked has a bound below `level`.
    pub fn has_open_below(&self, level: f64) -> bool {
        self.plunge.iter().chain(self.heap.peek()).any(|node| node.bound < level)
    }

    /// Adds the children of `node`. The one that has to wait keeps the node's `basis`. In the lower one, the `twins` of
    /// the column get its range too.
    pub fn split(&mut self, node: &Node, split: &Split, twins: &[usize], basis: Basis) {
        let mut basis = Some(basis);
        let last_first = if split.is_up_first { [0, 1] } else { [1, 0] };
        let columns =
            |way: usize| [split.candidate.column].into_iter().chain([twins, &[]][way].iter().copied());
        self.plunge.extend(last_first.map(|way| Node {
            path: node.path.child(columns(way), split.candidate.ranges[way]),
            bound: node.bound.max(split.bounds[way]),
            basis: basis.take(),
            origin: split.origin(way),
            splits_without_bound: if split.parent_objective.is_finite() {
                0
            } else {
                node.splits_without_bound + 1
            },
        }));
        self.has_fresh_children = true;
    }

    pub fn close(&mut self, node: &Node) {
        self.closed_share += node.share() / self.whole_share;
    }

    /// Sets a node aside until the level falls.
    pub fn park(&mut self, node: Node, level: f64) {
        self.parked_level = level;
        if self.parked.len() < MOST_PARKED {
            self.parked.push(node);
        } else {
            self.abandoned = self.abandoned.min(node.bound);
        }
    }

    /// Starts again from the root alone.
    pub fn reset(&mut self) {
        let tops = self.tops.take();
        *self = Self { memory_cap: self.memory_cap, ..Self::default() };
        tops.into_iter().for_each(|tops| self.start_from(tops));
    }

    /// Closes every node.
    pub fn clear(&mut self) {
        self.plunge.clear();
        self.heap.clear();
        self.parked.clear();
        (self.abandoned, self.closed_share, self.elsewhere) = (f64::INFINITY, 1.0, None);
    }

    /// The next node whose bound is below `level`.
    pub fn next(&mut self, level: f64, effort: Effort) -> Option<Node> {
        if level < self.parked_level {
            self.parked_level = level;
            self.abandoned = if self.abandoned >= level { f64::INFINITY } else { self.abandoned };
            std::mem::take(&mut self.parked)
                .into_iter()
                .for_each(|node| self.push(Node { splits_without_bound: 0, ..node }));
        }
        self.is_plunging = std::mem::take(&mut self.has_fresh_children);
        self.backtracks += usize::from(!self.is_plunging);
        loop {
            let path_bytes = self.plunge.last().map_or(0, |node| node.path.bytes_of_tree());
            if !self.should_plunge_on(level, effort) && self.heap_bytes + path_bytes < self.memory_cap {
                std::mem::take(&mut self.plunge).into_iter().for_each(|node| self.push(node));
            }
            let node = self.plunge.pop().or_else(|| {
                (self.backtracks, self.is_plunging) = (0, false);
                self.pop()
            })?;
            if node.bound < level {
                return Some(node);
            }
            self.close(&node);
        }
    }

    fn should_plunge_on(&self, level: f64, effort: Effort) -> bool {
        let Some(node) = self.plunge.last() else { return true };
        let others = self.plunge.iter().take(1).chain(self.heap.peek());
        let least = others.fold(node.bound, |least, other| least.min(other.bound));
        let reach = if self.elsewhere.is_some() { SHARED_PLUNGE_REACH } else { PLUNGE_REACH };
        let is_near = node.bound == least || node.bound - least <= reach * (level - least);
        let is_promising = is_near || node.bound >= level || effort == Effort::Heuristic;
        is_promising
            && self.backtracks <= MOST_BACKTRACKS
            && node.splits_without_bound <= LONGEST_PLUNGE_WITHOUT_BOUND
    }

    fn pop(&mut self) -> Option<Node> {
        self.heap.pop().inspect(|node| self.heap_bytes -= node.bytes())
    }

    fn push(&mut self, mut node: Node) {
        node.basis.take_if(|basis| {
            basis.bytes() > LARGE_BASIS && self.heap_bytes > MOST_LARGE_BASES * basis.bytes()
        });
        self.heap_bytes += node.bytes();
        self.heap.push(node);
    }
}
