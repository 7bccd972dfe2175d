//! Excursions from a solved node in the hope of a first solution, and which to make when. They prove nothing.
//! Once there is a solution, the search of its neighbourhoods does better.

mod descent;
mod pump;
#[cfg(test)]
mod tests;

use descent::{Descent, Rule};
use pump::Pump;

use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Mark;
use crate::solution_store::SolutionStore;

/// The share of the tree's work for dives.
const WORK_SHARE: f64 = 0.5;
/// One dive may take this much work for each part of the graph, and is charged the second figure for the way back.
const MOST_WORK_PER_PART: u64 = 20_000;
const RETURN_WORK_PER_PART: u64 = 20;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Descent(Rule),
    Pump,
}

/// In the order of their first turns.
const KINDS: [Kind; 3] = [Kind::Descent(Rule::Upwards), Kind::Pump, Kind::Descent(Rule::Safe)];

#[derive(Debug)]
enum Method {
    Descent(Descent),
    Pump(Box<Pump>),
}

#[derive(Debug)]
struct Dive {
    /// Its place in `KINDS`.
    kind: usize,
    method: Method,
    /// The bounds of its node.
    start: Mark,
    work_left: u64,
}

#[derive(Debug, Default)]
pub struct Dives {
    /// Of each kind so far.
    work: [u64; KINDS.len()],
    under_way: Option<Dive>,
}

impl Search {
    /// Begins a dive from the solved node if one is due. The node must then wait until it is over.
    pub(super) fn begin_dive_if_due(&mut self, budget: &mut Budget) -> bool {
        let work = self.dives.work;
        let is_affordable = (work.iter().sum::<u64>() as f64) < WORK_SHARE * self.work(budget) as f64;
        if self.effort == Effort::Heuristic || self.objective.level.is_finite() || !is_affordable {
            return false;
        }
        let kind = (0..KINDS.len()).min_by_key(|&kind| work[kind]).unwrap_or(0);
        let method = match KINDS[kind] {
            Kind::Descent(rule) => Method::Descent(Descent::new(rule, &self.relaxation, budget)),
            Kind::Pump => Method::Pump(Box::new(self.prime_pump(budget))),
        };
        let size = self.graph.size() as u64;
        self.dives.work[kind] += RETURN_WORK_PER_PART * size;
        let (start, work_left) = (self.propagator.mark(), MOST_WORK_PER_PART * size);
        self.dives.under_way = Some(Dive { kind, method, start, work_left });
        true
    }

    /// Goes on with the dive, if there is one, until it is over or the budget runs out.
    pub(super) fn continue_dive(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) {
        let Some(mut dive) = self.dives.under_way.take() else { return };
        let start = budget.used();
        let is_over = budget.within(dive.work_left, |budget| match &mut dive.method {
            Method::Descent(descent) => self.descend(descent, store, budget),
            Method::Pump(pump) => self.pump(pump, store, budget),
        });
        self.dives.work[dive.kind] += budget.used() - start;
        dive.work_left = dive.work_left.saturating_sub(budget.used() - start);
        if is_over || dive.work_left == 0 {
            self.propagator.undo(dive.start);
        } else {
            self.dives.under_way = Some(dive);
        }
    }

    /// Narrows a column and propagates. On a conflict nothing changes, and false is returned.
    fn try_narrowing(&mut self, column: usize, range: Interval, budget: &mut Budget) -> bool {
        let mark = self.propagator.mark();
        let narrowed = self.propagator.tighten(column, range.lower, range.upper);
        let outcome = narrowed.and_then(|()| self.propagator.propagate(budget));
        outcome.inspect_err(|_| self.propagator.undo(mark)).is_ok()
    }
}
