//! The bounds of each node, stored as changes to its parent's, and the way from one node to another.

use smallvec::{SmallVec, smallvec};

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::{Conflict, Mark, Propagator};

type Change = (usize, Interval);

/// A node's place in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path(usize);

#[derive(Debug)]
struct Link {
    parent: Path,
    depth: usize,
    /// The nodes, children and entries of the route that need it.
    holders: usize,
    changes: SmallVec<[Change; 1]>,
}

#[derive(Debug, Default)]
pub struct Paths {
    links: Vec<Link>,
    vacant: Vec<Path>,
    change_count: usize,
    /// The links below the root that the propagator has, each with its state before them if that was settled.
    route: Vec<(Path, Option<Mark>)>,
    missing: Vec<Path>,
}

impl Paths {
    /// Makes the root, which must come first and is never released.
    pub fn root(&mut self) -> Path {
        self.links.push(Link {
            parent: Path(0),
            depth: 0,
            holders: usize::MAX / 2,
            changes: SmallVec::new(),
        });
        Path(0)
    }

    pub fn bytes(&self) -> usize {
        (self.links.len() - self.vacant.len()) * size_of::<Link>()
            + 2 * self.change_count * size_of::<Change>()
    }

    /// A child of `parent`, to be released when it is done with.
    pub fn extend(&mut self, parent: Path, column: usize, range: Interval) -> Path {
        self.links[parent.0].holders += 1;
        self.change_count += 1;
        let link = Link {
            parent,
            depth: self.links[parent.0].depth + 1,
            holders: 1,
            changes: smallvec![(column, range)],
        };
        let Some(path) = self.vacant.pop() else {
            self.links.push(link);
            return Path(self.links.len() - 1);
        };
        self.links[path.0] = link;
        path
    }

    /// Narrows a column in the node that the propagator is at, and in all that come from it.
    pub fn narrow(
        &mut self,
        column: usize,
        range: Interval,
        propagator: &mut Propagator,
    ) -> Result<(), Conflict> {
        if let Some(&(path, _)) = self.route.last() {
            self.links[path.0].changes.push((column, range));
            self.change_count += 1;
        }
        propagator.tighten(column, range.lower, range.upper)
    }

    pub fn release(&mut self, mut path: Path) {
        loop {
            let link = &mut self.links[path.0];
            link.holders -= 1;
            if link.holders > 0 {
                return;
            }
            self.change_count -= std::mem::take(&mut link.changes).len();
            self.vacant.push(path);
            path = link.parent;
        }
    }

    /// Takes the propagator back to the root.
    pub fn leave_all(&mut self, propagator: &mut Propagator) {
        self.go_up_to(0, propagator);
    }

    /// Goes up to `depth`, or further if the state there was not kept.
    fn go_up_to(&mut self, depth: usize, propagator: &mut Propagator) {
        let mut is_settled = true;
        while self.route.len() > depth || !is_settled {
            let Some((path, mark)) = self.route.pop() else { return };
            is_settled = mark.inspect(|&mark| propagator.undo(mark)).is_some();
            self.release(path);
        }
    }

    /// Gives the propagator the bounds of `path`. Its own last change is left to be propagated.
    pub fn enter(
        &mut self,
        path: Path,
        propagator: &mut Propagator,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let mut shared = self.links[path.0].parent;
        while let Some(place) = self.links[shared.0].depth.checked_sub(1)
            && self.route.get(place).is_none_or(|entry| entry.0 != shared)
        {
            shared = self.links[shared.0].parent;
        }
        self.go_up_to(self.links[shared.0].depth, propagator);
        let mut next = path;
        self.missing.clear();
        while self.links[next.0].depth > self.route.len() {
            self.missing.push(next);
            next = self.links[next.0].parent;
        }
        let depth = self.route.len();
        budget.spend(20 * self.missing.len());
        self.go_down(propagator, budget).inspect_err(|_| self.go_up_to(depth, propagator))
    }

    /// The ancestors are propagated all at once, which is much cheaper than one by one.
    fn go_down(&mut self, propagator: &mut Propagator, budget: &mut Budget) -> Result<(), Conflict> {
        let mut is_settled = true;
        while let Some(path) = self.missing.pop() {
            if self.missing.is_empty() && !is_settled {
                propagator.propagate(budget)?;
                is_settled = true;
            }
            self.route.push((path, std::mem::take(&mut is_settled).then(|| propagator.mark())));
            let link = &mut self.links[path.0];
            link.holders += 1;
            link.changes
                .iter()
                .try_for_each(|&(column, range)| propagator.tighten(column, range.lower, range.upper))?;
        }
        Ok(())
    }
}
