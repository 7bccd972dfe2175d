//! The splits of a tree, with a hint at each leaf. A tree follows the part that it inherited, and writes over it.
//!
//! A node finds its place by its bounds alone, so the plan needs nothing from the node queue.

use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::interval::Interval;

/// A plan that has taken this many bytes keeps only its root.
const MEMORY_CAP: usize = 16 << 20;
/// A plan is dropped once its leaves are this many times those of the last tree that was grown without one,
const MOST_GROWTH: usize = 3;
/// and this many more.
const SPARE_LEAVES: usize = 16;
/// The work of carrying one step over.
const STEP_WORK: usize = 60;

/// What helps to close a leaf again.
pub trait Hint {
    /// Of the forks with two leaves, one in this many is solved before it is followed, in case one node now does.
    const MERGE_PERIOD: usize;

    fn bytes(&self) -> usize;
}

#[derive(Clone, Copy, Debug)]
struct Fork {
    column: usize,
    /// Where the lower child ends, and where the upper one begins.
    ends: [f64; 2],
    /// The place of the lower child. The upper one comes next.
    children: usize,
    is_inherited: bool,
    /// Whether its node is solved before it is split.
    is_on_trial: bool,
}

#[derive(Debug)]
struct Step<H> {
    fork: Option<Fork>,
    hint: Option<Arc<H>>,
    is_hint_inherited: bool,
    /// Whether it had a fork until this run.
    is_merged: bool,
}

impl<H> Step<H> {
    fn leaf(hint: Option<Arc<H>>) -> Self {
        Self { fork: None, hint, is_hint_inherited: false, is_merged: false }
    }
}

impl<H> Clone for Step<H> {
    fn clone(&self) -> Self {
        Self { hint: self.hint.clone(), ..*self }
    }
}

/// What to do with a node that is yet to be solved.
pub enum Advice<H> {
    /// Split it at once, on this column into these ranges.
    Split(usize, [Interval; 2]),
    Solve(Option<Arc<H>>),
}

#[derive(Debug)]
pub struct Plan<H> {
    /// The root first.
    steps: Vec<Step<H>>,
    /// It serves in place of the root's own, which is from the end of the work there.
    pub root_hint: Option<Arc<H>>,
    /// Of all that was written, kept or not.
    bytes: usize,
    /// How often it has been carried over.
    age: usize,
    /// How many leaves it had before it was first carried over.
    first_leaves: usize,
}

impl<H> Clone for Plan<H> {
    fn clone(&self) -> Self {
        Self { steps: self.steps.clone(), root_hint: self.root_hint.clone(), ..*self }
    }
}

impl<H> Default for Plan<H> {
    fn default() -> Self {
        Self { steps: vec![Step::leaf(None)], root_hint: None, bytes: 0, age: 0, first_leaves: 1 }
    }
}

impl Fork {
    /// The child that holds all of `range`, if one does.
    fn child_with(&self, range: Interval) -> Option<usize> {
        let ways = [range.upper <= self.ends[0], range.lower >= self.ends[1]];
        ways.iter().position(|&holds| holds).map(|way| self.children + way)
    }

    /// Together they hold every value in `range` that the column can take.
    fn ranges(&self, range: Interval) -> [Interval; 2] {
        [Interval::new(range.lower, self.ends[0]), Interval::new(self.ends[1], range.upper)]
    }

    /// The same split of a new `column`, whatever kind that had before.
    fn on(self, (column, is_integer): (usize, bool)) -> Self {
        let at = self.ends[0];
        Self { column, ends: if is_integer { [at.floor(), at.floor() + 1.0] } else { [at; 2] }, ..self }
    }
}

impl<H: Hint> Plan<H> {
    /// The deepest step that holds all of the node with these `bounds`.
    fn place(&self, bounds: &impl Fn(usize) -> Interval) -> usize {
        let child =
            |place: usize| self.steps[place].fork.and_then(|fork| fork.child_with(bounds(fork.column)));
        std::iter::successors(Some(0), |&place| child(place)).last().unwrap_or(0)
    }

    /// Whether there is room for more.
    fn is_recording(&self) -> bool {
        self.bytes < MEMORY_CAP
    }

    /// Whether its first split came from an earlier tree.
    pub fn is_inherited(&self) -> bool {
        self.steps[0].fork.is_some_and(|fork| fork.is_inherited)
    }

    /// For a node that is yet to be solved. A hint is given once, and the root is always solved.
    pub fn advise(&mut self, bounds: impl Fn(usize) -> Interval, is_root: bool) -> Advice<H> {
        let place = if is_root { 0 } else { self.place(&bounds) };
        let step = &mut self.steps[place];
        match step.fork {
            Some(fork) if fork.is_inherited && !fork.is_on_trial => {
                Advice::Split(fork.column, fork.ranges(bounds(fork.column)))
            }
            _ => Advice::Solve(step.hint.clone().filter(|_| std::mem::take(&mut step.is_hint_inherited))),
        }
    }

    /// The earlier tree's split of a node that was solved and stays open.
    pub fn inherited_split(&self, bounds: impl Fn(usize) -> Interval) -> Option<(usize, [Interval; 2])> {
        let fork = self.steps[self.place(&bounds)].fork.filter(|fork| fork.is_inherited)?;
        Some((fork.column, fork.ranges(bounds(fork.column))))
    }

    /// Notes that the node with these `bounds` is split. Its `hint` serves the children until they have their own.
    pub fn note_split(
        &mut self,
        bounds: impl Fn(usize) -> Interval,
        (column, ranges): (usize, [Interval; 2]),
        hint: impl FnOnce() -> Option<H>,
    ) {
        if !self.is_recording() {
            return;
        }
        let (place, ends) = (self.place(&bounds), [ranges[0].upper, ranges[1].lower]);
        let fork = self.steps[place].fork;
        if fork.is_some_and(|fork| fork.is_inherited && (fork.column, fork.ends) == (column, ends)) {
            return;
        }
        let hint = self.stored(hint());
        let fork = Fork { column, ends, children: self.steps.len(), is_inherited: false, is_on_trial: false };
        self.steps.extend([Step::leaf(hint.clone()), Step::leaf(hint)]);
        self.steps[place].fork = Some(fork);
        if place > 0 {
            self.steps[place].hint = None;
        }
        self.count_bytes(2 * size_of::<Step<H>>());
    }

    /// Notes that the node with these `bounds` is closed. With no new `hint`, it keeps what it had.
    pub fn note_closed(&mut self, bounds: impl Fn(usize) -> Interval, hint: impl FnOnce() -> Option<H>) {
        if self.is_recording() {
            let (place, hint) = (self.place(&bounds), self.stored(hint()));
            let step = &mut self.steps[place];
            step.is_merged = step.fork.take().is_some();
            step.hint = hint.or(step.hint.take());
            self.count_bytes(0);
        }
    }

    fn stored(&mut self, hint: Option<H>) -> Option<Arc<H>> {
        self.bytes += hint.as_ref().map_or(0, H::bytes);
        hint.map(Arc::new)
    }

    fn count_bytes(&mut self, bytes: usize) {
        self.bytes += bytes;
        if !self.is_recording() {
            *self = Self { bytes: self.bytes, ..self.root_alone() };
        }
    }

    /// With no split.
    pub fn root_alone(&self) -> Self {
        Self {
            steps: vec![Step::leaf(self.root_hint.clone().or_else(|| self.steps[0].hint.clone()))],
            ..Self::default()
        }
    }

    /// How many leaves are under each step.
    fn leaf_counts(&self) -> Vec<usize> {
        let mut counts = vec![1; self.steps.len()];
        for (place, step) in self.steps.iter().enumerate().rev() {
            if let Some(Fork { children, .. }) = step.fork {
                counts[place] = counts[children] + counts[children + 1];
            }
        }
        counts
    }

    /// The plan for a new problem. `columns` gives the place of an earlier column there, and says whether it is an
    /// integer. `carry` makes a hint over.
    ///
    /// A fork whose column has gone, as that of a decision now in the past has, leaves its larger side: the proof was
    /// hardest around the solution.
    pub fn carried_over(
        &self,
        columns: impl Fn(usize) -> Option<(usize, bool)>,
        mut carry: impl FnMut(&Arc<H>) -> Arc<H>,
        budget: &mut Budget,
    ) -> Self {
        let counts = self.leaf_counts();
        let first_leaves = if self.age == 0 { counts[0] } else { self.first_leaves };
        let is_overgrown = counts[0] > MOST_GROWTH * first_leaves + SPARE_LEAVES;
        let age = if is_overgrown || counts[0] == 1 { 0 } else { self.age + 1 };
        let mut new = Self { age, first_leaves, ..Self::default() };
        let mut waiting = vec![(0, 0)];
        while let Some((mut old, place)) = waiting.pop() {
            let fork = loop {
                let Some(fork) = self.steps[old].fork.filter(|_| !is_overgrown) else { break None };
                match columns(fork.column).map(|column| fork.on(column)) {
                    None => {
                        old = fork.children + usize::from(counts[fork.children + 1] > counts[fork.children])
                    }
                    moved => break moved,
                }
            };
            let mut source = if place == 0 { 0 } else { old };
            new.steps[place].fork = fork.map(|fork| {
                let (lower, children) = (fork.children, new.steps.len());
                new.steps.extend([Step::leaf(None), Step::leaf(None)]);
                waiting.extend([(lower, children), (lower + 1, children + 1)]);
                let is_due = (children / 2 + age).is_multiple_of(H::MERGE_PERIOD)
                    || self.steps[lower..lower + 2].iter().any(|child| child.is_merged);
                let is_on_trial = place == 0 || (counts[old] == 2 && is_due);
                source = if place == 0 { 0 } else { lower };
                Fork { children, is_inherited: true, is_on_trial, ..fork }
            });
            if new.steps[place].fork.is_none_or(|fork| fork.is_on_trial) {
                let hint =
                    self.root_hint.as_ref().filter(|_| place == 0).or(self.steps[source].hint.as_ref());
                let hint = hint.map(&mut carry);
                new.bytes += hint.as_deref().map_or(0, H::bytes);
                (new.steps[place].hint, new.steps[place].is_hint_inherited) = (hint, true);
            }
        }
        budget.spend(STEP_WORK * new.steps.len() + new.bytes / 4);
        // The rest of the room is for what this run writes.
        new.bytes = (new.bytes + size_of_val(&new.steps[..])).min(MEMORY_CAP / 2);
        new
    }
}
