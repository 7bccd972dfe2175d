//! Excursions from a solved node in the hope of a solution, and which to make when. They prove nothing.

mod descent;
mod pump;
mod rules;

use descent::Descent;
use pump::Pump;
use rules::Rule;

use super::{Effort, Search};
use crate::budget::Budget;
use crate::host::Host;
use crate::interval::Interval;
use crate::propagate::Mark;
use crate::search::knob; // TRACE

/// The share of the tree's work for dives while there is no solution.
const FIRST_SHARE: f64 = 0.4;
/// Their share afterwards, which each of the first few successes adds again.
const LATER_SHARE: f64 = 0.02;
const COUNTED_SUCCESSES: u32 = 3;
/// One dive may take this much work for each part of the graph, and is charged the second figure for the way back.
const MOST_WORK_PER_PART: u64 = 20_000;
const RETURN_WORK_PER_PART: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Rounds the integers by a rule.
    Rounding(Rule),
    /// The same, but first fixes an argument of each nonconvex term that is not met.
    Fixing(Rule),
    Pump,
}

/// In the order of their first turns.
const KINDS: [Kind; 9] = [
    Kind::Rounding(Rule::Upwards),
    Kind::Fixing(Rule::Upwards),
    Kind::Rounding(Rule::Safe),
    Kind::Pump,
    Kind::Rounding(Rule::Cheap),
    Kind::Rounding(Rule::Guided),
    Kind::Rounding(Rule::Risky),
    Kind::Rounding(Rule::Covering),
    Kind::Fixing(Rule::Cheap),
];

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    work: u64,
    successes: u32,
}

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
    records: [Record; KINDS.len()],
    /// For each column: how many rows a step down may violate, and a step up.
    locks: Vec<[f64; 2]>,
    under_way: Option<Dive>,
}

impl Search {
    /// Begins a dive from the solved node if one is due. The node must then wait until it is over.
    pub(super) fn begin_dive_if_due(&mut self, host: &dyn Host, budget: &mut Budget) -> bool {
        let (records, has_solution) = (&self.dives.records, self.objective.level.is_finite());
        let spent: u64 = records.iter().map(|record| record.work).sum();
        let successes: u32 = records.iter().map(|record| record.successes).sum();
        let share = if has_solution {
            knob("dive1", LATER_SHARE) * f64::from(1 + successes.min(COUNTED_SUCCESSES))
        } else {
            knob("dive0", FIRST_SHARE)
        };
        let share = if self.effort == Effort::Heuristic { knob("hdive", 0.0) } else { share }; // TRACE
        if spent as f64 >= share * self.work(budget) as f64 {
            return false;
        }
        let suits = |&kind: &usize| {
            (knob("rules", 1023.0) as usize >> kind) & 1 == 1
                && match KINDS[kind] {
                    Kind::Rounding(Rule::Guided) => host.incumbent().is_some(),
                    Kind::Rounding(_) => true,
                    Kind::Fixing(_) => self.effort == Effort::Proof && self.has_nonconvex_violation(budget),
                    Kind::Pump => !has_solution,
                }
        };
        let debt = |&kind: &usize| records[kind].work / u64::from(1 + records[kind].successes);
        let Some(kind) = (0..KINDS.len()).filter(suits).min_by_key(debt) else { return false };
        if self.dives.locks.is_empty() {
            self.count_locks(budget);
        }
        let method = match KINDS[kind] {
            Kind::Rounding(rule) => Method::Descent(Descent::new(rule, false)),
            Kind::Fixing(rule) => Method::Descent(Descent::new(rule, true)),
            Kind::Pump => Method::Pump(Box::new(self.prime_pump(budget))),
        };
        let size = self.graph.size() as u64;
        self.dives.records[kind].work += RETURN_WORK_PER_PART * size;
        let (start, work_left) = (self.propagator.mark(), MOST_WORK_PER_PART * size);
        self.dives.under_way = Some(Dive { kind, method, start, work_left });
        true
    }

    /// Goes on with the dive, if there is one, until it is over or the budget runs out.
    pub(super) fn continue_dive(&mut self, host: &mut dyn Host, budget: &mut Budget) {
        let Some(mut dive) = self.dives.under_way.take() else { return };
        let (start, level) = (budget.used(), self.objective.level);
        let is_over = budget.within(dive.work_left, |budget| match &mut dive.method {
            Method::Descent(descent) => self.descend(descent, host, budget),
            Method::Pump(pump) => self.pump(pump, host, budget),
        });
        let (record, work) = (&mut self.dives.records[dive.kind], budget.used() - start);
        record.work += work;
        record.successes += u32::from(self.objective.level < level);
        dive.work_left = dive.work_left.saturating_sub(work);
        if is_over || dive.work_left == 0 {
            if knob("TT", 0.0) > 2.0 {
                eprintln!(
                    "dive {:?} work {} level {}",
                    KINDS[dive.kind],
                    (MOST_WORK_PER_PART * self.graph.size() as u64 - dive.work_left) / 1000,
                    self.objective.level
                );
            } // TRACE
            self.propagator.undo(dive.start);
        } else {
            self.dives.under_way = Some(dive);
        }
    }

    #[rustfmt::skip]    pub(super) fn dive_trace(&self) -> String { self.dives.records.iter().map(|r| format!("{}:{} ", r.work / 1000000, r.successes)).collect() } // TRACE

    /// Narrows a column and propagates. On a conflict nothing changes, and false is returned.
    fn try_narrowing(&mut self, column: usize, range: Interval, budget: &mut Budget) -> bool {
        let mark = self.propagator.mark();
        let narrowed = self.propagator.tighten(column, range.lower, range.upper);
        let outcome = narrowed.and_then(|()| self.propagator.propagate(budget));
        outcome.inspect_err(|_| self.propagator.undo(mark)).is_ok()
    }
}
