//! Integers that the loop has fixed, with what follows from them and a way back.

use crate::base::budget::Budget;
use crate::model::fbbt::{Conflict, Fbbt, Mark};
use crate::model::problem::Problem;

struct Decision {
    before: Mark,
    variable: usize,
    /// The range to try if this one leads nowhere.
    alternative: Option<(f64, f64)>,
}

pub(super) struct Fixings {
    pub propagator: Fbbt,
    root: Mark,
    decisions: Vec<Decision>,
    /// How many of the decisions a solve has shown to leave a feasible relaxation.
    confirmed: usize,
}

impl Fixings {
    pub fn new(problem: &Problem) -> Self {
        let propagator = Fbbt::new(problem);
        Self { root: propagator.mark(), propagator, decisions: Vec::new(), confirmed: 0 }
    }

    /// Takes back all decisions. Fails if no point can beat `cutoff`.
    pub fn reset(&mut self, cutoff: f64, budget: &mut Budget) -> Result<(), Conflict> {
        self.propagator.undo(self.root);
        self.decisions.clear();
        self.confirmed = 0;
        self.propagator.set_cutoff(cutoff);
        self.propagator.propagate(budget)?;
        self.root = self.propagator.mark();
        Ok(())
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.propagator.lower()[variable] == self.propagator.upper()[variable]
    }

    pub fn nearest(&self, variable: usize, value: f64) -> f64 {
        value.max(self.propagator.lower()[variable]).min(self.propagator.upper()[variable])
    }

    pub fn confirm(&mut self) {
        self.confirmed = self.decisions.len();
    }

    /// Narrows a variable and propagates, or on a conflict changes nothing.
    fn narrow(
        &mut self,
        variable: usize,
        (lower, upper): (f64, f64),
        budget: &mut Budget,
    ) -> Result<Mark, Conflict> {
        self.propagator.try_within(variable, lower, upper, budget)
    }

    /// Fixes a variable at `target`, or failing that keeps it on the side of it where its relaxed `value` is.
    pub fn decide(
        &mut self,
        variable: usize,
        target: f64,
        value: f64,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let target = self.nearest(variable, target);
        let (lower, upper) = (self.propagator.lower()[variable], self.propagator.upper()[variable]);
        let goes_up = target == lower || target < upper && value > target;
        let other = if goes_up { (target + 1.0, upper) } else { (lower, target - 1.0) };
        let (before, alternative) = match self.narrow(variable, (target, target), budget) {
            Ok(before) => (before, Some(other)),
            Err(Conflict) => (self.narrow(variable, other, budget)?, None),
        };
        self.decisions.push(Decision { before, variable, alternative });
        Ok(())
    }

    /// Retreats from a relaxation with no solution: by half of several new decisions, or else by one alternative.
    pub fn retreat(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        let unconfirmed = self.decisions.len().saturating_sub(self.confirmed);
        if unconfirmed <= 1 {
            return self.backtrack(budget);
        }
        let kept = self.confirmed + unconfirmed / 2;
        self.propagator.undo(self.decisions[kept].before);
        self.decisions.truncate(kept);
        Ok(())
    }

    /// Takes the latest alternative that propagation allows. Fails when none is left.
    pub fn backtrack(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        while let Some(Decision { before, variable, alternative }) = self.decisions.pop() {
            self.propagator.undo(before);
            self.confirmed = self.confirmed.min(self.decisions.len());
            if alternative.is_some_and(|range| self.narrow(variable, range, budget).is_ok()) {
                self.decisions.push(Decision { before, variable, alternative: None });
                return Ok(());
            }
        }
        Err(Conflict)
    }

    /// Moves each `(variable, target)` in turn to the nearest value that those before it leave, given the relaxed
    /// `point`. Says whether all found one. Nothing stays fixed.
    pub fn reconcile<'a>(
        &mut self,
        targets: impl Iterator<Item = (usize, &'a mut f64)>,
        point: &[f64],
        budget: &mut Budget,
    ) -> bool {
        let (start, depth) = (self.propagator.mark(), self.decisions.len());
        let mut consistent = true;
        for (variable, target) in targets {
            // An alternative of a general integer is a range, which takes a second decision to fix.
            for _ in 0..2 {
                if !self.is_fixed(variable)
                    && self.decide(variable, *target, point[variable], budget).is_err()
                {
                    break;
                }
            }
            consistent &= self.is_fixed(variable);
            *target = self.nearest(variable, *target);
            if budget.interrupted() {
                break;
            }
        }
        self.propagator.undo(start);
        self.decisions.truncate(depth);
        consistent
    }
}
