//! The bounds of each node, stored as changes to its parent's, and a worker's way from one node to another.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::{Conflict, Fbbt, Mark};

type Change = (usize, Interval);

/// The changes of one node: first its decisions, and then what follows from them.
#[derive(Clone, Debug)]
pub struct Level {
    decisions: usize,
    changes: SmallVec<[Change; 1]>,
}

/// The changes of bounds from the root to one node.
#[derive(Debug, Default)]
pub struct Path {
    parent: Option<Arc<Path>>,
    depth: usize,
    /// How many of the changes are from the split. The others follow from those.
    decisions: usize,
    /// Only the worker that solves the node adds to them.
    changes: Mutex<SmallVec<[Change; 1]>>,
    /// The memory of all paths of the tree.
    bytes: Arc<AtomicUsize>,
}

impl Path {
    /// A list of changes may have as much again in reserve.
    const CHANGE_BYTES: usize = 2 * size_of::<Change>();

    pub fn child(self: &Arc<Self>, columns: impl Iterator<Item = usize>, range: Interval) -> Arc<Self> {
        let changes: SmallVec<_> = columns.map(|column| (column, range)).collect();
        self.extended(Level { decisions: changes.len(), changes })
    }

    fn extended(self: &Arc<Self>, Level { decisions, changes }: Level) -> Arc<Self> {
        self.bytes.fetch_add(size_of::<Self>() + Self::CHANGE_BYTES * changes.len(), Relaxed);
        let (parent, changes) = (Some(Arc::clone(self)), Mutex::new(changes));
        Arc::new(Self { parent, depth: self.depth + 1, decisions, changes, bytes: Arc::clone(&self.bytes) })
    }

    /// Its changes by value, the deepest first, so that another thread's tree shares no memory with this one.
    pub fn levels(self: &Arc<Self>) -> Vec<Level> {
        self.lineage()
            .map(|path| Level { decisions: path.decisions, changes: path.changes().clone() })
            .collect()
    }

    /// The path from this root through `levels`.
    pub fn through(self: &Arc<Self>, levels: &[Level]) -> Arc<Self> {
        levels.iter().rev().fold(Arc::clone(self), |path, level| path.extended(level.clone()))
    }

    /// Shows `visit` the column and the range of every split from the root on.
    pub fn for_each_decision(&self, mut visit: impl FnMut(usize, Interval)) {
        for path in std::iter::successors(Some(self), |path| path.parent.as_deref()) {
            path.changes()[..path.decisions].iter().for_each(|&(column, range)| visit(column, range));
        }
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn bytes_of_tree(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    fn changes(&self) -> MutexGuard<'_, SmallVec<[Change; 1]>> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Itself and its ancestors, without the root.
    fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |path| path.parent.as_ref()).take(self.depth)
    }
}

impl Drop for Path {
    fn drop(&mut self) {
        if self.depth > 0 {
            self.bytes.fetch_sub(size_of::<Self>() + Self::CHANGE_BYTES * self.changes().len(), Relaxed);
        }
        // One by one, since a deep path would overflow the stack.
        let mut ancestor = self.parent.take();
        while let Some(mut path) = ancestor.and_then(Arc::into_inner) {
            ancestor = path.parent.take();
        }
    }
}

/// The bounds of the node at hand, which FBBT keeps tight.
#[derive(Clone)]
pub struct Domain {
    fbbt: Fbbt,
    /// The nodes from below the root to this one, each with the state before it if that was propagated.
    route: Vec<(Arc<Path>, Option<Mark>)>,
}

impl Deref for Domain {
    type Target = Fbbt;

    fn deref(&self) -> &Fbbt {
        &self.fbbt
    }
}

impl DerefMut for Domain {
    fn deref_mut(&mut self) -> &mut Fbbt {
        &mut self.fbbt
    }
}

impl Domain {
    pub fn new(fbbt: Fbbt) -> Self {
        Self { fbbt, route: Vec::new() }
    }

    /// Narrows a column in this node, and in all that come from it.
    pub fn narrow(&mut self, column: usize, range: Interval) -> Result<(), Conflict> {
        if let Some((path, _)) = self.route.last() {
            path.changes().push((column, range));
            path.bytes.fetch_add(Path::CHANGE_BYTES, Relaxed);
        }
        self.tighten(column, range.lower, range.upper)
    }

    /// Narrows a column until the next `undo`, and propagates. On a conflict nothing changes, and false is returned.
    pub fn probe(&mut self, column: usize, range: Interval, budget: &mut Budget) -> bool {
        let mark = self.mark();
        let outcome = self.tighten(column, range.lower, range.upper).and_then(|()| self.propagate(budget));
        outcome.inspect_err(|_| self.undo(mark)).is_ok()
    }

    pub fn is_at_root(&self) -> bool {
        self.route.is_empty()
    }

    pub fn go_to_root(&mut self) {
        self.go_up_to(0);
    }

    /// Goes up to `depth`, or further if the state there was not kept.
    fn go_up_to(&mut self, depth: usize) {
        let mut is_settled = true;
        while self.route.len() > depth || !is_settled {
            let Some((_, mark)) = self.route.pop() else { return };
            is_settled = mark.inspect(|&mark| self.fbbt.undo(mark)).is_some();
        }
    }

    /// Takes the bounds of `path`. Its own last change is left to be propagated.
    pub fn enter(&mut self, path: &Arc<Path>, budget: &mut Budget) -> Result<(), Conflict> {
        let is_on_route =
            |path: &&Arc<Path>| self.route.get(path.depth - 1).is_some_and(|own| Arc::ptr_eq(&own.0, path));
        self.go_up_to(path.lineage().skip(1).find(is_on_route).map_or(0, |shared| shared.depth));
        let depth = self.route.len();
        let missing: SmallVec<[_; 8]> = path.lineage().take(path.depth - depth).collect();
        budget.spend(20 * missing.len());
        self.go_down(&missing, budget).inspect_err(|_| self.go_up_to(depth))
    }

    /// The ancestors, which come last in `missing`, are propagated all at once: that is much cheaper than one by one.
    fn go_down(&mut self, missing: &[&Arc<Path>], budget: &mut Budget) -> Result<(), Conflict> {
        for (left, &path) in missing.iter().enumerate().rev() {
            let is_first = left + 1 == missing.len();
            if left == 0 && !is_first {
                self.propagate(budget)?;
            }
            self.route.push((Arc::clone(path), (is_first || left == 0).then(|| self.fbbt.mark())));
            path.changes()
                .iter()
                .try_for_each(|&(column, range)| self.tighten(column, range.lower, range.upper))?;
        }
        Ok(())
    }
}
