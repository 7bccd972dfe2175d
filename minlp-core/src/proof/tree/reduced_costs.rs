//! Narrows columns by what a node's linear program has proved.

use super::Search;
use super::node::INTEGRALITY;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;
use crate::model::graph::Argument;

/// Reduced costs must take this share off a continuous range to be worth a record.
const WORTHWHILE_SHRINK: f64 = 0.2;

impl Search {
    /// Returns whether the program must be solved again.
    pub(super) fn tighten_by_reduced_costs(
        &mut self,
        bound: f64,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let room = self.objective.level - bound;
        if !room.is_finite() {
            return Ok(false);
        }
        let mark = self.propagator.mark();
        let costs = self.relaxation.lp.safe_reduced_costs();
        for (column, &cost) in costs.iter().enumerate().take(self.graph.column_count()) {
            let range = self.propagator.bounds(column);
            let kept = if self.graph.integer[column] { 1.0 } else { 1.0 - WORTHWHILE_SHRINK };
            let is_of_use = self.graph.integer[column] || !self.relaxation.terms.is_empty();
            if is_of_use && cost.abs() * range.width() * kept > room {
                let (lower, upper) = self.relaxation.lp.bounds(column);
                let range = within_reach(Interval::new(lower, upper), cost, room);
                self.paths.narrow(column, range, &mut self.propagator)?;
            }
        }
        budget.spend(3 * costs.len());
        self.pass_bound_to_objective(bound)?;
        self.propagator.propagate(budget)?;
        let is_left_out = |column: usize| {
            let value = self.point[column];
            (self.propagator.bounds(column).clamp(value) - value).abs() > INTEGRALITY * value.abs().max(1.0)
        };
        if self.propagator.columns_changed_since(mark).next().is_none() {
            return Ok(false);
        }
        let has_moved = self.propagator.columns_changed_since(mark).any(is_left_out);
        Ok(has_moved || self.relaxation.follow(&self.propagator, budget) > 0)
    }

    /// Where the objective is one column, as for a ratio, the planes of its terms gain from knowing the bound.
    fn pass_bound_to_objective(&mut self, bound: f64) -> Result<(), Conflict> {
        let &[(column, scale)] = self.graph.entries(self.graph.objective) else { return Ok(()) };
        let objective = Argument { column, scale, offset: self.relaxation.offset() };
        let old = self.propagator.bounds(column);
        let new = old.intersect(objective.preimage(Interval::new(bound, f64::INFINITY)));
        if self.relaxation.is_watched(column) && new.width() < (1.0 - WORTHWHILE_SHRINK) * old.width() {
            self.paths.narrow(column, new, &mut self.propagator)?;
        }
        Ok(())
    }
}

/// The values of a column at which its reduced `cost` adds no more than `room`.
pub fn within_reach(bounds: Interval, cost: f64, room: f64) -> Interval {
    let steps = Interval::new(0.0, room).widened(f64::EPSILON) / Interval::point(cost);
    let start = if cost > 0.0 { bounds.lower } else { bounds.upper };
    if start.is_finite() { Interval::point(start) + steps } else { Interval::ALL }
}
