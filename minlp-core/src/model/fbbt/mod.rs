//! Feasibility-based bound tightening (FBBT) through every row and operator, with a trail to take changes back.
//!
//! No point is lost that meets the rows, or that misses them by rounding error alone.

mod chains;
mod operators;
mod rows;
#[cfg(test)]
mod tests;
mod watches;

use std::collections::VecDeque;
use std::sync::Arc;

pub use chains::ends_in_conflict;
use watches::Watches;

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::tolerances::{FBBT_INTEGRALITY, RANGES_TOUCH};
use crate::model::graph::{Argument, Definition, Graph, Lifter};
use crate::model::problem::{Problem, Sum};

/// A continuous range must lose this share to be worth passing on; smaller steps can go on without end.
const WORTHWHILE_SHARE: f64 = 0.05;
/// A step this small beside the bound, or beside one, is noise.
const NOISE: f64 = 1e-11;
/// Larger bounds say nothing of use, and overflow when multiplied.
const LARGEST_BOUND: f64 = 1e30;
/// A bound that is pushed this far towards a missing one is part of a cycle that has no end.
const RUNAWAY: f64 = 1e20;
/// One call gives up after this many visits for each row and operator: a cycle can creep on for ever.
const VISITS_EACH: usize = 12;
/// The visits allowed however small the problem is.
const LEAST_VISITS: usize = 400;

/// No point is within the bounds, meets the rows and beats the cutoff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

/// A state to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    changes: usize,
    rooms: usize,
    applied_cutoff: f64,
    had_work_left: bool,
}

/// The bounds that a column had before a change.
#[derive(Clone, Copy, Debug)]
struct Change {
    column: usize,
    range: Interval,
    /// The length of the trail just after the column's change before this one, or zero.
    previous: usize,
}

/// The bounds of all columns of a problem's graph.
#[derive(Clone, Debug)]
pub struct Fbbt {
    graph: Arc<Graph>,
    watches: Arc<Watches>,
    elements: Vec<Option<Argument>>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    changes: Vec<Change>,
    last_change: Vec<usize>,
    /// For each side of each row: how much slack it can lose before it could tighten anything.
    rooms: Vec<f64>,
    old_rooms: Vec<(usize, f64)>,
    /// Rows by their index, then operators by the number of rows plus their column.
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    cutoff: f64,
    applied_cutoff: f64,
    is_crossed: bool,
    /// Whether bounds have chased one another towards infinity, and whether such steps are now left out.
    has_run_away: bool,
    is_cautious: bool,
    worthwhile_share: f64,
    work: usize,
}

pub(crate) fn sum_range(
    sum: &Sum,
    variable: impl Fn(usize) -> Interval,
    element: impl Fn(usize) -> Interval,
) -> Interval {
    let product =
        |a, b| if a == b { variable(a).abs() * variable(a).abs() } else { variable(a) * variable(b) };
    let linear = sum.linear.iter().map(|&(index, weight)| (variable(index), weight));
    let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| (product(a, b), weight));
    let elements = sum.elements.iter().map(|&(index, weight)| (element(index), weight));
    let terms =
        linear.chain(quadratic).chain(elements).map(|(range, weight)| range * Interval::point(weight));
    terms.fold(Interval::point(sum.constant), |total, term| total + term)
}

impl Fbbt {
    pub fn new(problem: &Problem) -> Self {
        let (graph, elements) = Lifter::lift(problem, |_| true);
        Self { elements, ..Self::on_graph(Arc::new(graph)) }
    }

    pub fn on_graph(graph: Arc<Graph>) -> Self {
        let (columns, rows) = (graph.column_count(), graph.rows.len());
        let (mut lower, mut upper) = (Vec::with_capacity(columns), Vec::with_capacity(columns));
        let mut is_crossed = false;
        for column in 0..columns {
            let mut range = graph.image(column, |operand| Interval::new(lower[operand], upper[operand]));
            if graph.integer[column] {
                range = Interval::new(range.lower.ceil() + 0.0, range.upper.floor() + 0.0);
            }
            if range.is_empty() {
                // An operator's own visit finds out whether it is really undefined.
                is_crossed |= column < graph.variable_count;
                range = graph.bounds[column];
            }
            if column >= graph.variable_count {
                range = moderated(range);
            }
            lower.push(range.lower);
            upper.push(range.upper);
        }
        let mut fbbt = Self {
            watches: Arc::new(Watches::new(&graph)),
            elements: Vec::new(),
            lower,
            upper,
            changes: Vec::new(),
            last_change: vec![0; columns],
            rooms: vec![0.0; 2 * rows],
            old_rooms: Vec::new(),
            queue: VecDeque::with_capacity(rows + columns - graph.variable_count),
            queued: vec![false; rows + columns],
            cutoff: f64::INFINITY,
            applied_cutoff: f64::INFINITY,
            is_crossed,
            has_run_away: false,
            is_cautious: false,
            worthwhile_share: WORTHWHILE_SHARE,
            work: 20 * graph.size(),
            graph,
        };
        fbbt.queue_all();
        fbbt
    }

    /// The lower bound of each column. The variables come first.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The upper bound of each column. The variables come first.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    #[inline]
    pub fn bounds(&self, column: usize) -> Interval {
        Interval::new(self.lower[column], self.upper[column])
    }

    /// The range of a function of the problem under the present bounds.
    pub fn range(&self, sum: &Sum) -> Interval {
        let of_element = |index: usize| match self.elements.get(index) {
            Some(Some(value)) => value.image(self.bounds(value.column)),
            _ => Interval::ALL,
        };
        sum_range(sum, |variable| self.bounds(variable), of_element)
    }

    /// Keeps only the part of a column's range from `lower` to `upper`. On a conflict nothing changes.
    pub fn tighten(&mut self, column: usize, lower: f64, upper: f64) -> Result<(), Conflict> {
        let range = self.narrowed(column, Interval::new(lower, upper))?;
        if range != self.bounds(column) {
            self.set(column, range);
        }
        Ok(())
    }

    /// Tightens a column and propagates, or on a conflict changes nothing. Returns the state before.
    pub fn try_within(
        &mut self,
        column: usize,
        lower: f64,
        upper: f64,
        budget: &mut Budget,
    ) -> Result<Mark, Conflict> {
        let before = self.mark();
        let outcome = self.tighten(column, lower, upper).and_then(|()| self.propagate(budget));
        outcome.map(|()| before).inspect_err(|_| self.undo(before))
    }

    /// From now on the objective may be at most `cutoff`. Going back to a mark keeps it.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        self.cutoff = cutoff;
    }

    /// Passes on all changes since the last call. After a conflict the bounds mean nothing until `undo`.
    pub fn propagate(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        let start = self.mark();
        let outcome = self.visit_all(budget);
        if !std::mem::take(&mut self.has_run_away) || outcome.is_err() {
            return outcome;
        }
        // `exp(x) <= y <= x` has no point, but only ever larger bounds follow, on which no relaxation can be solved.
        self.undo(start);
        self.is_cautious = true;
        self.visit_all(budget)
    }

    fn visit_all(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        if self.cutoff != self.applied_cutoff {
            self.applied_cutoff = self.cutoff;
            self.enqueue(self.graph.objective);
        }
        let graph = Arc::clone(&self.graph);
        let mut outcome = if self.is_crossed { Err(Conflict) } else { Ok(()) };
        let mut visits_left = LEAST_VISITS + VISITS_EACH * self.queued.len();
        while let Some(task) = self.queue.pop_front() {
            if outcome.is_ok() && visits_left > 0 {
                visits_left -= 1;
                outcome = self.visit(&graph, task);
                if visits_left.is_multiple_of(64) {
                    budget.spend(std::mem::take(&mut self.work));
                    visits_left = if budget.interrupted() { 0 } else { visits_left };
                }
            }
            // Only now, so that a visit does not ask for itself again.
            self.queued[task] = false;
        }
        budget.spend(std::mem::take(&mut self.work) + 20);
        outcome
    }

    #[inline]
    fn visit(&mut self, graph: &Graph, task: usize) -> Result<(), Conflict> {
        match task.checked_sub(graph.rows.len()) {
            None => self.visit_row(graph, task),
            Some(column) => self.visit_operator(graph, column),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            changes: self.changes.len(),
            rooms: self.old_rooms.len(),
            applied_cutoff: self.applied_cutoff,
            had_work_left: !self.queue.is_empty(),
        }
    }

    /// Takes back every change since `mark`, which can be used again. Later marks cannot.
    pub fn undo(&mut self, mark: Mark) {
        for change in self.changes.drain(mark.changes.min(self.changes.len())..).rev() {
            (self.lower[change.column], self.upper[change.column]) = (change.range.lower, change.range.upper);
            self.last_change[change.column] = change.previous;
        }
        for (side, room) in self.old_rooms.drain(mark.rooms.min(self.old_rooms.len())..).rev() {
            self.rooms[side] = room;
        }
        self.queue.drain(..).for_each(|task| self.queued[task] = false);
        self.applied_cutoff = mark.applied_cutoff;
        if mark.had_work_left {
            self.queue_all();
        }
    }

    /// The variables whose bounds changed since `mark`, each once.
    pub fn changed_since(&self, mark: Mark) -> impl Iterator<Item = usize> + '_ {
        self.columns_changed_since(mark).filter(|&column| column < self.graph.variable_count)
    }

    /// The columns whose bounds changed since `mark`, each once.
    pub fn columns_changed_since(&self, mark: Mark) -> impl Iterator<Item = usize> + '_ {
        let later = self.changes.get(mark.changes..).unwrap_or_default();
        later.iter().filter(move |change| change.previous <= mark.changes).map(|change| change.column)
    }

    fn queue_all(&mut self) {
        let rows = self.graph.rows.len();
        (0..rows).for_each(|row| self.enqueue(row));
        for column in (self.graph.variable_count..self.graph.column_count()).rev() {
            if matches!(self.graph.definitions[column], Definition::Unary(..) | Definition::Binary(..)) {
                self.enqueue(rows + column);
            }
        }
    }

    #[inline]
    fn enqueue(&mut self, task: usize) {
        if !std::mem::replace(&mut self.queued[task], true) {
            self.queue.push_back(task);
        }
    }

    /// The part of a column's range that is in `wanted`, or its nearest end if the two only touch.
    #[inline]
    fn narrowed(&self, column: usize, wanted: Interval) -> Result<Interval, Conflict> {
        let old = self.bounds(column);
        let wanted = if self.graph.integer[column] { whole_part(wanted) } else { wanted };
        let range = Interval::new(old.lower.max(wanted.lower), old.upper.min(wanted.upper));
        if range.lower <= range.upper && range.lower < f64::INFINITY && range.upper > f64::NEG_INFINITY {
            return Ok(range);
        }
        let nearest = old.clamp(range.lower);
        let touches = -range.width() <= RANGES_TOUCH.at(nearest) && nearest.is_finite();
        if touches && !self.graph.integer[column] { Ok(Interval::point(nearest)) } else { Err(Conflict) }
    }

    /// Like `tighten`, but drops a change too small to be worth passing on.
    #[inline]
    fn infer(&mut self, column: usize, wanted: Interval) -> Result<(), Conflict> {
        let old = self.bounds(column);
        if wanted.lower <= old.lower && wanted.upper >= old.upper {
            return Ok(());
        }
        let range = old.intersect(moderated(self.narrowed(column, wanted)?));
        if old.lower.is_finite() != old.upper.is_finite() && !range.is_bounded() && range.clamp(0.0) != 0.0 {
            if self.is_cautious {
                return Ok(());
            }
            self.has_run_away |= range.clamp(0.0).abs() >= RUNAWAY;
        }
        let is_worthwhile = |old_end: f64, end: f64| {
            let scale = end.abs().max(1.0);
            let least = self.worthwhile_share * old.width().min(scale);
            // Reaching zero settles a sign, on which products and powers turn.
            (end - old_end).abs() > least.max(NOISE * scale) || (end == 0.0 && old_end != 0.0)
        };
        let is_worthwhile = if self.graph.integer[column] && old.is_bounded() {
            range != old
        } else {
            is_worthwhile(old.lower, range.lower) || is_worthwhile(old.upper, range.upper)
        };
        if is_worthwhile && !range.is_empty() {
            self.set(column, range);
        }
        Ok(())
    }
}

fn whole_part(range: Interval) -> Interval {
    // Adding zero turns -0 into 0.
    Interval::new(
        (range.lower - FBBT_INTEGRALITY.absolute).ceil() + 0.0,
        (range.upper + FBBT_INTEGRALITY.absolute).floor() + 0.0,
    )
}

/// `range`, widened until each end is infinite or of a size that is safe to compute with.
fn moderated(range: Interval) -> Interval {
    let lower_end =
        |end: f64| if end < -LARGEST_BOUND { f64::NEG_INFINITY } else { end.min(LARGEST_BOUND) + 0.0 };
    Interval::new(lower_end(range.lower), 0.0 - lower_end(-range.upper))
}
