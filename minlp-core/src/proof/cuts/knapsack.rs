//! From an equation in columns to an inequality in nonnegative variables, and back.

use super::combination::{Combination, Equation};
use super::vertex::{Column, NEAR, VariableBound, Vertex};
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::base::tolerances::NEGLIGIBLE_ROW_ERROR;
use crate::numerics::lp::Lp;
use crate::proof::cut_pool::{Cut, Scope};

/// A smaller coefficient of an equation is what cancellation left behind.
pub const RESIDUE: f64 = 1e-10;
/// A coefficient this much smaller than the largest of its cut is moved to the right side if it can be.
const LEAST_SHARE: f64 = 1e-6;
/// Rounding error times a bound up to this size is too small to weaken a cut.
const MODEST_BOUND: f64 = 1e7;

/// The errors that the program leaves out of its rows stay negligible in a cut of at least this share of their size.
const LEAST_SURVIVING_SHARE: f64 = 1e-3;

/// What a nonnegative variable stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// A column less its lower bound.
    AboveLower(usize),
    /// The upper bound of a column less the column.
    BelowUpper(usize),
    Slack(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub source: Source,
    pub weight: f64,
    /// At the vertex.
    pub value: f64,
    /// The variable's upper bound.
    pub range: f64,
    /// The size of the variable's unit: for a slack, its row's largest coefficient.
    pub scale: f64,
}

/// The inequality `integers + continuous <= side`. All continuous weights are negative.
#[derive(Clone, Debug, Default)]
pub struct Knapsack {
    pub integers: Vec<Term>,
    pub continuous: Vec<Term>,
    pub side: f64,
    /// The sum of the continuous terms at the vertex, and the squared norm of their weights.
    pub continuous_activity: f64,
    pub continuous_square: f64,
}

impl Term {
    /// The same term for the variable's distance from its upper bound, and the right side that goes with it.
    pub fn complement(&self, side: f64) -> (Self, f64) {
        let source = match self.source {
            Source::AboveLower(column) => Source::BelowUpper(column),
            Source::BelowUpper(column) => Source::AboveLower(column),
            slack => slack,
        };
        let mut side = Inexact::exact(side);
        side.add_product(Inexact::exact(-self.weight), self.range);
        (Self { source, weight: -self.weight, value: self.range - self.value, ..*self }, side.most())
    }
}

impl Knapsack {
    /// Becomes a relaxation of `sign` times the equation. False if there is none that could give a cut.
    /// `substitution` gives the variable bound, if any, from which to measure a column that has some weight.
    pub fn relax(
        &mut self,
        equation: &Equation,
        sign: f64,
        substitution: impl Fn(usize, f64) -> Option<VariableBound>,
        lp: &Lp,
        vertex: &Vertex,
        sum: &mut Combination,
    ) -> bool {
        self.integers.clear();
        self.continuous.clear();
        (self.continuous_activity, self.continuous_square) = (0.0, 0.0);
        sum.clear();
        sum.side = equation.columns.side.times(sign);
        for &column in &equation.columns.support {
            *sum.entry(column) = equation.columns.get(column).times(sign);
        }
        equation.rows.iter().for_each(|&(row, multiplier)| self.push_slack(row, sign * multiplier, vertex));
        for &column in &equation.columns.support {
            let weight = sum.get(column).value;
            if let Some(bound) = substitution(column, weight).filter(|_| weight.abs() >= RESIDUE) {
                let multiplier = -weight / bound.coefficient;
                sum.add(
                    Inexact::exact(multiplier),
                    vertex.entries(lp, bound.row),
                    vertex.rows[bound.row].side,
                );
                self.push_slack(bound.row, multiplier, vertex);
            }
        }
        let mut side = sum.side;
        let bounded =
            sum.support.iter().all(|&column| self.push_column(column, sum.get(column), &mut side, vertex));
        self.side = side.most();
        bounded && self.side.is_finite() && self.integers.iter().any(|term| term.value > NEAR)
    }

    fn push_slack(&mut self, index: usize, multiplier: f64, vertex: &Vertex) {
        let row = &vertex.rows[index];
        let (source, weight) = (Source::Slack(index), multiplier * row.sign);
        self.push(
            Term { source, weight, value: row.slack, range: f64::INFINITY, scale: row.scale },
            row.integer,
        );
    }

    /// Measures a column from its nearer bound. False if it has none.
    fn push_column(&mut self, index: usize, weight: Inexact, side: &mut Inexact, vertex: &Vertex) -> bool {
        if weight.value == 0.0 && weight.error == 0.0 {
            return true;
        }
        let Column { integer, value, lower, upper, .. } = vertex.columns[index];
        let (below, above) = (value - lower, upper - value);
        let is_residue = weight.value.abs() < RESIDUE && upper - lower < MODEST_BOUND;
        let from_lower =
            if is_residue || (below - above).abs() < NEAR { weight.value > 0.0 } else { below < above };
        let (source, bound, shifted, value) = if from_lower {
            (Source::AboveLower(index), lower, weight, below)
        } else {
            (Source::BelowUpper(index), upper, weight.times(-1.0), above)
        };
        side.add_product(weight, -bound);
        let range = upper - lower;
        if is_residue {
            side.add_product(Inexact::exact(shifted.least().min(0.0)), -range.next_up());
        } else if range > 0.0 {
            // The range of an integer column is exact only while its bounds are modest.
            let range = if range < MODEST_BOUND { range } else { f64::INFINITY };
            self.push(
                Term { source, weight: shifted.least(), value: value.max(0.0), range, scale: 1.0 },
                integer,
            );
        }
        bound.is_finite()
    }

    /// Adds a term, unless it only tightens the inequality.
    fn push(&mut self, term: Term, integer: bool) {
        if integer && term.weight != 0.0 {
            self.integers.push(term);
        } else if term.weight < 0.0 {
            self.continuous_activity += term.weight * term.value;
            self.continuous_square += (term.weight * term.scale).powi(2);
            self.continuous.push(term);
        }
    }
}

/// The variable bound to measure a column from, if that is better than a plain one.
pub fn nearest_variable_bound(column: &Column, weight: f64) -> Option<VariableBound> {
    if column.below.is_none() && column.above.is_none() {
        return None;
    }
    let (below, above) = column.distances();
    let from_below = if (below - above).abs() < NEAR { weight > 0.0 } else { below < above };
    let (bound, plain_distance) = if from_below {
        (column.below?, column.value - column.lower)
    } else {
        (column.above?, column.upper - column.value)
    };
    // On a tie, only where the slack is then dropped.
    (from_below == (weight > 0.0) || bound.distance < plain_distance - NEAR).then_some(bound)
}

/// The best cut so far for a knapsack, in its variables.
#[derive(Clone, Debug, Default)]
pub struct Rounded {
    pub terms: Vec<(Source, Inexact)>,
    pub side: f64,
    pub efficacy: f64,
}

impl Rounded {
    /// Becomes `terms <= side`, whose weights are exact, if that is the better cut.
    pub fn improve(&mut self, terms: impl Iterator<Item = Term> + Clone, side: f64) {
        let (mut violation, mut square) = (-side, 0.0);
        for term in terms.clone() {
            violation += term.weight * term.value;
            square += (term.weight * term.scale).powi(2);
        }
        if square > 0.0 && violation > self.efficacy * square.sqrt() {
            self.terms.clear();
            self.terms.extend(
                terms
                    .filter(|term| term.weight != 0.0)
                    .map(|term| (term.source, Inexact::exact(term.weight))),
            );
            (self.side, self.efficacy) = (side, violation / square.sqrt());
        }
    }

    /// The cut in columns, weakened by its rounding error and by that of the `equation` that it is from. `None` if that
    /// cannot be bounded.
    pub fn in_columns(
        &self,
        equation: &Equation,
        lp: &Lp,
        vertex: &Vertex,
        sum: &mut Combination,
        budget: &mut Budget,
    ) -> Option<Cut> {
        sum.clear();
        sum.side = Inexact::exact(self.side);
        let size_of = |&(row, multiplier): &(usize, f64)| multiplier.abs() * vertex.rows[row].scale.min(1.0);
        let mut size_of_rows: f64 = equation.rows.iter().map(size_of).sum();
        for &(source, weight) in &self.terms {
            match source {
                Source::AboveLower(column) => sum.add(weight, &[(column, 1.0)], vertex.columns[column].lower),
                Source::BelowUpper(column) => {
                    sum.add(weight, &[(column, -1.0)], -vertex.columns[column].upper)
                }
                Source::Slack(row) => {
                    sum.add(
                        weight.times(-vertex.rows[row].sign),
                        vertex.entries(lp, row),
                        vertex.rows[row].side,
                    );
                    size_of_rows += size_of(&(row, weight.value));
                    budget.spend(6 * vertex.entries(lp, row).len());
                }
            }
        }
        budget.spend(100 + 10 * self.terms.len() + 20 * sum.support.len());
        let largest = sum.support.iter().fold(0.0, |most, &column| sum.get(column).value.abs().max(most));
        let (mut entries, mut side) = (Vec::with_capacity(sum.support.len()), sum.side);
        // The simplex method scales a small cut up, and with it what was negligible in its rows.
        if largest < LEAST_SURVIVING_SHARE * size_of_rows {
            side = side.widened(NEGLIGIBLE_ROW_ERROR.absolute * size_of_rows);
        }
        for &column in &sum.support {
            let weight = settle(sum.get(column), &vertex.columns[column], LEAST_SHARE * largest, &mut side);
            if weight != 0.0 {
                entries.push((column, weight));
            }
        }
        let upper = if vertex.is_integral(&entries) { (side.most() + NEAR).floor() } else { side.most() };
        (upper.is_finite() && !entries.is_empty()).then_some(Cut {
            entries: entries.into(),
            upper,
            scope: Scope::Integral,
        })
    }
}

/// Chooses an exact coefficient, zero if it is below `small`, and charges the difference to the right side.
fn settle(weight: Inexact, column: &Column, small: f64, side: &mut Inexact) -> f64 {
    let Column { lower, upper, value, .. } = *column;
    let (least, most) = (weight.least(), weight.most());
    let size = lower.abs().max(upper.abs());
    let dropped_at = if weight.value > 0.0 { lower } else { upper };
    let is_cheap_to_drop = weight.value == 0.0 || (weight.value * (value - dropped_at)).abs() < 1e2 * small;
    let chosen = if weight.value.abs() < small
        && is_cheap_to_drop
        && (size < MODEST_BOUND || least > 0.0 || most < 0.0)
    {
        0.0
    } else if size < MODEST_BOUND {
        weight.value
    } else if lower.abs() < upper.abs() {
        least
    } else {
        most
    };
    // What is left out is at least the least product of its range of weights and the column's range.
    let (mut low, mut high) = (Inexact::exact(least), Inexact::exact(most));
    [&mut low, &mut high].into_iter().for_each(|end| end.add_product(Inexact::exact(chosen), -1.0));
    let products = [low.least(), high.most()]
        .into_iter()
        .flat_map(|rest| [lower, upper].map(|bound| if rest == 0.0 { 0.0 } else { rest * bound }));
    let left_out = products.fold(f64::INFINITY, f64::min);
    side.add_product(Inexact { value: left_out, error: f64::EPSILON * left_out.abs() }, -1.0);
    chosen
}
