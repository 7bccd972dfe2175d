//! Keeps one thread's ledger, tells the observer of changes, and knows when the user wants no more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::ledger::Ledger;
use super::station::Judge;
use super::{Ending, Event, Observer};
use crate::base::budget::Budget;
use crate::presolve::Postsolve;

pub(super) struct Clerk<'a, 'o> {
    pub ledger: Ledger<'a>,
    /// Raised once the target is met or the observer asks to stop, so that the part at work returns at once.
    pub satisfied: Arc<AtomicBool>,
    observer: Option<Observer<'o>>,
    bound: Option<f64>,
    stopped: bool,
}

impl<'a, 'o> Clerk<'a, 'o> {
    pub fn new(ledger: Ledger<'a>, observer: Option<Observer<'o>>) -> Self {
        Self { ledger, satisfied: Arc::default(), observer, bound: None, stopped: false }
    }

    /// As [`Ledger::enter`].
    pub fn enter(&mut self, point: Vec<f64>) -> Option<f64> {
        let before = self.ledger.best_objective();
        let objective = self.ledger.enter(point);
        if self.ledger.best_objective() != before {
            self.report(true);
        } else if self.ledger.needs_other_units() {
            self.satisfied.store(true, Ordering::Relaxed);
        }
        objective
    }

    /// Takes in what another thread found.
    pub fn merge(&mut self, other: Ledger) {
        let (solutions, closest) = other.finish();
        for point in solutions.into_iter().map(|candidate| candidate.point).chain(closest) {
            self.enter(point);
        }
    }

    pub fn report_bound(&mut self, bound: Option<f64>) {
        self.bound = bound.map(|bound| bound * self.ledger.objective_unit());
        self.report(false);
    }

    fn report(&mut self, improved: bool) {
        if let Some(observer) = self.observer.as_mut().filter(|_| !self.stopped) {
            let bound = self.bound.map(|bound| self.ledger.sign() * self.ledger.sharpened(bound));
            self.stopped =
                observer(Event { best: self.ledger.solutions().first(), bound, improved }).is_break();
        }
        self.satisfied.store(self.ending().is_some(), Ordering::Relaxed);
    }

    pub fn ending(&self) -> Option<Ending> {
        if self.stopped {
            Some(Ending::Stopped)
        } else {
            let is_lost = self.ledger.needs_other_units().then_some(Ending::WorkDone);
            self.ledger.meets_target().then_some(Ending::Target).or(is_lost)
        }
    }
}

/// Judges the points of the presolved problem by the problem as written.
pub(super) struct Restoring<'r, 'a, 'o> {
    pub clerk: &'r mut Clerk<'a, 'o>,
    pub postsolve: &'r Postsolve,
    /// The work of one check.
    pub work: usize,
}

impl Judge for Restoring<'_, '_, '_> {
    fn judge(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        budget.spend(self.work);
        Some(self.clerk.enter(self.postsolve.restore(point))? / self.clerk.ledger.objective_unit())
    }

    fn cutoff(&self) -> f64 {
        self.clerk.ledger.cutoff() / self.clerk.ledger.objective_unit()
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        let unit = self.clerk.ledger.objective_unit();
        self.clerk.ledger.clearly_below(objective * unit) / unit
    }
}
