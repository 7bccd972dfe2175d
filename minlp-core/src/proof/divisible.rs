//! What a branch and bound must offer so that its open nodes can be divided among threads, or among separate runs.

use std::hash::Hasher;
use std::ops::Add;

use crate::base::budget::Budget;

/// How far the work on some of a tree's nodes has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// None of these nodes has a point below this.
    pub bound: f64,
    /// Those that still need work.
    pub open_nodes: usize,
    /// The share of the whole tree that is closed among them.
    pub closed_share: f64,
    /// Since the tree was divided.
    pub work: u64,
}

impl Standing {
    pub const NO_NODES: Self = Self { bound: f64::INFINITY, open_nodes: 0, closed_share: 0.0, work: 0 };
    /// What a new copy assumes of the others.
    pub const UNHEARD: Self = Self { bound: f64::NEG_INFINITY, ..Self::NO_NODES };
}

impl Add for Standing {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bound: self.bound.min(other.bound),
            open_nodes: self.open_nodes + other.open_nodes,
            closed_share: self.closed_share + other.closed_share,
            work: self.work + other.work,
        }
    }
}

/// A tree is *whole* while its nodes cover every point, and *divided* once a copy may hold some of them. It is whole
/// again if it starts afresh from the root, or closes there.
pub trait Divisible: Sized + Send + Sync {
    /// Open nodes on their way to a copy.
    type Nodes: Send + Sync;
    /// What a copy learns that is of use in the others.
    type Lesson: Send + Sync;

    fn is_divided(&self) -> bool;

    /// Whether the root is done with for now, so that a copy would have all that it gave.
    fn is_ready_to_divide(&self) -> bool;

    /// A number that rises whenever work on the root has made earlier copies out of date.
    fn revision(&self) -> u64;

    fn mark_divided(&mut self);

    /// A divided tree with no nodes, which leaves work on the root to this one.
    fn copy(&self, seed: u64, budget: &mut Budget) -> Self;

    /// Moves all nodes of an `earlier` copy of the same tree to this one.
    fn succeed(&mut self, earlier: Self);

    /// Of its own nodes.
    fn standing(&mut self, budget: &mut Budget) -> Standing;

    /// From now on its bound allows for these nodes, which other copies hold.
    fn set_elsewhere(&mut self, elsewhere: Standing);

    /// Gives up at most `count` nodes with bounds under `below`: every second one, from the best. The standing is theirs.
    fn give(&mut self, count: usize, below: f64, budget: &mut Budget) -> Option<(Self::Nodes, Standing)>;

    fn receive(&mut self, nodes: &Self::Nodes, budget: &mut Budget);

    /// What it has learnt since the last call.
    fn teach(&mut self) -> Vec<Self::Lesson>;

    fn learn(&mut self, lessons: &[Self::Lesson]);

    /// Deals the open nodes out to `parts` in turn, from the best, and keeps for good only those of `part`, which counts
    /// from 0. The hasher sees all of them.
    fn keep_part(&mut self, part: usize, parts: usize, hasher: &mut impl Hasher);
}

/// Splits `nodes`, of which the greatest is the best, into those to give and those to keep. See [`Divisible::give`].
pub fn deal<N: Ord>(mut nodes: Vec<N>, count: usize, is_wanted: impl Fn(&N) -> bool) -> [Vec<N>; 2] {
    nodes.sort_by(|a, b| b.cmp(a));
    let (mut given, mut kept) = (Vec::new(), Vec::new());
    for (place, node) in nodes.into_iter().enumerate() {
        let is_given = place % 2 == 0 && given.len() < count && is_wanted(&node);
        if is_given { &mut given } else { &mut kept }.push(node);
    }
    [given, kept]
}
