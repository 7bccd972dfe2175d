//! Flow path inequalities (Van Roy and Wolsey, 1987), of which the (l, S) inequalities of lot sizing are a case.
//!
//! Each sum of the first rows of a path says that some inflows must meet a demand. Take the first inflow whose switch is
//! on: those before it meet the demand up to there. So each inflow may be replaced by its switch, times the demand that
//! comes after its place in the path.

use super::combination::Equation;
use super::knapsack::{RESIDUE, Rounded, Source, Term};
use super::vertex::{Column, NEAR, Switch, Vertex};
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::numerics::lp::Lp;

#[derive(Clone, Copy, Debug)]
struct Inflow {
    /// With its greatest weight in any of the sums.
    term: Term,
    /// The greatest demand of the sums before the first in which it is an inflow.
    demand_before: f64,
    /// `closed` is measured from the same bound as the term.
    switch: Option<Switch>,
}

#[derive(Clone, Debug, Default)]
pub struct FlowPath {
    inflows: Vec<Inflow>,
    /// The right side of the present sum, in nonnegative variables.
    side: Inexact,
    /// The greatest so far.
    demand: f64,
    terms: Vec<Term>,
}

/// The bound from which a column is measured, after one if that is the lower and minus one if the upper.
fn origin(column: &Column) -> (f64, f64) {
    let is_full = column.switch.is_none() && column.value > column.upper - NEAR;
    if is_full || column.lower.is_infinite() { (-1.0, column.upper) } else { (1.0, column.lower) }
}

/// What a column with this weight takes out of the path at the vertex.
pub fn outflow(column: &Column, weight: f64) -> f64 {
    -weight * (column.value - origin(column).1)
}

impl FlowPath {
    pub fn clear(&mut self) {
        self.inflows.clear();
        (self.side, self.demand) = (Inexact::default(), 0.0);
    }

    /// Takes in the row that the equation got last. False if the path cannot go through it.
    pub fn extend(&mut self, equation: &Equation, lp: &Lp, vertex: &Vertex, budget: &mut Budget) -> bool {
        let Some(&(index, multiplier)) = equation.rows.last() else { return false };
        let row = &vertex.rows[index];
        budget.spend(30 + lp.row(index).len() * (15 + self.inflows.len() / 2));
        // A demand may be all that is left of numbers which cancel, so they count as data with its error.
        let mut side = Inexact::datum(row.side);
        let term = |source, weight, value, scale| Term { source, weight, value, range: f64::INFINITY, scale };
        self.note(term(Source::Slack(index), multiplier * row.sign, row.slack, row.scale), None);
        for &(index, entry) in lp.row(index) {
            let column = &vertex.columns[index];
            let (direction, bound) = origin(column);
            let source = if direction > 0.0 { Source::AboveLower(index) } else { Source::BelowUpper(index) };
            side = side - Inexact::datum(entry) * Inexact::datum(bound);
            let value = (column.value - bound).abs();
            let switch = if column.integer {
                Some(Switch { source, value, closed: 0.0, capacity: 1.0 })
            } else {
                let shifted = |own: Switch| Switch { closed: difference(own.closed, bound).max(0.0), ..own };
                column.switch.filter(|_| direction > 0.0).map(shifted)
            };
            self.note(term(source, equation.columns.get(index).times(direction).most(), value, 1.0), switch);
        }
        self.side.add_product(side, multiplier);
        self.demand = self.demand.max(self.side.least());
        self.side.least().is_finite()
    }

    fn note(&mut self, term: Term, switch: Option<Switch>) {
        if term.weight > 0.0 {
            match self.inflows.iter_mut().find(|inflow| inflow.term.source == term.source) {
                Some(inflow) => inflow.term.weight = inflow.term.weight.max(term.weight),
                None => self.inflows.push(Inflow { term, demand_before: self.demand, switch }),
            }
        }
    }

    /// Replaces `best` if the path so far gives a better cut.
    pub fn improve(&mut self, best: &mut Rounded, budget: &mut Budget) {
        budget.spend(20 + 15 * self.inflows.len());
        let mut side = Inexact::exact(-self.demand);
        self.terms.clear();
        for &Inflow { term, demand_before, switch } in &self.inflows {
            let later = difference(self.demand, demand_before);
            let is_better = |switch: &Switch| {
                let gain = term.weight * (term.value - switch.closed) - later * switch.value;
                gain > RESIDUE || (gain > -RESIDUE && later < term.weight * switch.capacity)
            };
            self.terms.push(match switch.filter(is_better) {
                Some(Switch { source, value, closed, .. }) => {
                    if closed > 0.0 {
                        side.add_product(Inexact::exact(term.weight), closed);
                    }
                    Term { source, weight: -later, value, ..term }
                }
                None => Term { weight: -term.weight, ..term },
            });
        }
        best.improve(self.terms.iter().copied(), side.most());
    }
}

/// Rounded up.
fn difference(from: f64, less: f64) -> f64 {
    (Inexact::exact(from) - Inexact::exact(less)).most()
}
