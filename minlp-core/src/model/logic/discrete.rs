//! Conditions on formulas that move in steps, and tables that are read at a variable.
//!
//! Both split the values of a formula into cases, with a guard for each.

use super::lattice::{LARGEST_DENOMINATOR, whole_if_near};
use super::lowering::add_choice;
use super::{DataError, ModelBuilder, Proposition};
use crate::base::interval::Interval;
use crate::model::fbbt::sum_range;
use crate::model::problem::{Guard, Label, Split, Sum};

/// Each value of a subscript takes a binary, so a longer range is a mistake.
const MOST_SUBSCRIPT_VALUES: f64 = 100_000.0;
/// Up to this many values, `k == 2` uses one binary for each, which all such conditions on `k` share.
const MOST_SHARED_VALUES: f64 = 64.0;
/// A wider range may be only that of a type, so its big-M values are left to propagation.
const WIDEST_HULL: f64 = 10_000.0;

/// How the left side of a condition stands to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The sides of a condition can be as near as they like without being equal, so no row can say that they differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a condition, `<`, `>` and `!=` must compare formulas of integers that move in steps of at least 1/{LARGEST_DENOMINATOR}; \
     for others write `<=`, `>=` or `either`"
)]
pub struct NotDiscrete;

impl ModelBuilder {
    pub fn compare(&mut self, left: Sum, relation: Relation, right: Sum) -> Result<Proposition, NotDiscrete> {
        let (terms, limit) = self.in_whole_numbers(left, right)?;
        let (lower, upper) = match relation {
            Relation::Equal | Relation::Unequal => (limit.ceil(), limit.floor()),
            Relation::AtLeast | Relation::Less => (limit.ceil(), f64::INFINITY),
            Relation::AtMost | Relation::Greater => (f64::NEG_INFINITY, limit.floor()),
        };
        let within = self.is_within(terms, lower, upper);
        let is_opposite = matches!(relation, Relation::Unequal | Relation::Less | Relation::Greater);
        Ok(if is_opposite { within.negated() } else { within })
    }

    /// The body and the upper limit of the row that keeps `smaller` below `larger`.
    pub fn row_for_less(&mut self, smaller: Sum, larger: Sum) -> Result<(Sum, f64), NotDiscrete> {
        self.in_whole_numbers(smaller, larger).map(|(terms, limit)| (terms, limit.ceil() - 1.0))
    }

    /// A formula with whole values and a number, which compare as `left` and `right` do.
    fn in_whole_numbers(&mut self, left: Sum, right: Sum) -> Result<(Sum, f64), NotDiscrete> {
        let mut terms = (left - right).normalized();
        let offset = terms.offset();
        terms.set_offset(Default::default());
        let denominator =
            self.denominator(&terms).filter(|_| offset.value.is_finite()).ok_or(NotDiscrete)? as f64;
        terms.scale(denominator);
        terms.linear.iter_mut().chain(&mut terms.elements).for_each(|term| term.1 = whole_if_near(term.1));
        terms.quadratic.iter_mut().for_each(|term| term.2 = whole_if_near(term.2));
        let limit = -offset.value * denominator;
        let is_whole = (limit - limit.round()).abs() <= offset.error * denominator;
        let limit = if is_whole { limit.round() } else { whole_if_near(limit) };
        Ok((terms, limit))
    }

    /// The values that an integer or catalogue variable can take, in rising order.
    pub fn values_of(&mut self, variable: usize) -> Result<Vec<f64>, DataError> {
        Ok(self.selectors_of(variable)?.iter().map(|entry| entry.0).collect())
    }

    /// The one of `entries` that goes with the value of `variable`. There is one for each of [`Self::values_of`].
    pub fn select(&mut self, variable: usize, entries: Vec<Sum>) -> Result<Sum, DataError> {
        let indicators: Vec<Sum> =
            self.selectors_of(variable)?.iter().map(|entry| entry.1.indicator()).collect();
        if indicators.len() != entries.len() {
            let reason =
                format!("it has {} values, and its table {} entries", indicators.len(), entries.len());
            return Err(DataError::new(self.problem().variable_name(variable), reason));
        }
        Ok(self.dot(indicators.into_iter().zip(entries)))
    }

    /// The range of a formula by the bounds that are declared.
    pub(super) fn declared_range(&self, sum: &Sum) -> Interval {
        let variables = &self.problem().variables;
        sum_range(sum, |index| variables[index].range(), |_| Interval::ALL)
    }

    /// Each value of the variable, with the guard under which it takes it.
    fn selectors_of(&mut self, index: usize) -> Result<&[(f64, Guard)], DataError> {
        if !self.selectors.contains_key(&index) {
            let variable = self.problem().variables[index];
            let (first, count) =
                (variable.lower.ceil(), variable.upper.floor() - variable.lower.ceil() + 1.0);
            if !variable.integer || !(1.0..=MOST_SUBSCRIPT_VALUES).contains(&count) {
                let reason = format!(
                    "as a subscript it must be an integer with a range of at most {MOST_SUBSCRIPT_VALUES} values"
                );
                return Err(DataError::new(self.problem().variable_name(index), reason));
            }
            let values = (0..count as usize).map(|step| first + step as f64 + 0.0);
            let guards = match variable.is_binary() {
                true => [false, true].map(|value| Guard { variable: index, value }).to_vec(),
                false => self.split(Sum::variable(index), values.clone().map(Interval::point).collect()),
            };
            self.selectors.insert(index, values.zip(guards).collect());
        }
        Ok(&self.selectors[&index])
    }

    /// That `whole`, whose values are whole numbers, is from `lower` to `upper`.
    fn is_within(&mut self, whole: Sum, lower: f64, upper: f64) -> Proposition {
        let range = self.declared_range(&whole);
        let (least, most) = (range.lower.ceil(), range.upper.floor());
        if lower.max(least) > upper.min(most) {
            return Proposition::known(false);
        }
        if lower <= least && most <= upper {
            return Proposition::known(true);
        }
        if let Some(shared) = self.by_selector(&whole, lower, upper) {
            return shared;
        }
        let (bottom, top) =
            if most - least <= WIDEST_HULL { (least, most) } else { (f64::NEG_INFINITY, f64::INFINITY) };
        let mut cases = vec![Interval::new(lower.max(bottom), upper.min(top))];
        cases.extend((least < lower).then(|| Interval::new(bottom, lower - 1.0)));
        cases.extend((upper < most).then(|| Interval::new(upper + 1.0, top)));
        Proposition::of(self.split(whole, cases)[0])
    }

    /// The same, if `whole` is one variable with few values, of which one alone is within the limits.
    fn by_selector(&mut self, whole: &Sum, lower: f64, upper: f64) -> Option<Proposition> {
        let [(index, weight)] = whole.linear[..] else { return None };
        let variable = self.problem().variables[index];
        let is_worthwhile = variable.is_binary()
            || self.selectors.contains_key(&index)
            || (lower == upper && variable.upper - variable.lower < MOST_SHARED_VALUES);
        if !whole.is_linear() || !is_worthwhile {
            return None;
        }
        let is_within = |entry: &&(f64, Guard)| (lower..=upper).contains(&(weight * entry.0).round());
        match self.selectors_of(index).ok()?.iter().filter(is_within).collect::<Vec<_>>()[..] {
            [] => Some(Proposition::known(false)),
            [&(_, guard)] => Some(Proposition::of(guard)),
            _ => None,
        }
    }

    /// A guard for each of `cases`, which holds just where `formula` is in it.
    fn split(&mut self, formula: Sum, cases: Vec<Interval>) -> Vec<Guard> {
        let first_row = self.problem().rows.len();
        let guards = add_choice(self, cases.len());
        let cases: Vec<(Interval, Guard)> = cases.into_iter().zip(guards.iter().copied()).collect();
        if cases.iter().all(|case| case.0.is_bounded()) {
            // The convex hull of the cases.
            let beyond = |end: fn(Interval) -> f64| {
                cases
                    .iter()
                    .fold(formula.clone(), |rest, &(case, guard)| rest - guard.indicator() * end(case))
            };
            if cases.iter().all(|case| case.0.width() == 0.0) {
                self.add_row(beyond(|case| case.lower), 0.0, 0.0, Label::Helper);
            } else {
                self.add_row(beyond(|case| case.lower), 0.0, f64::INFINITY, Label::Helper);
                self.add_row(beyond(|case| case.upper), f64::NEG_INFINITY, 0.0, Label::Helper);
            }
        } else {
            for &(case, guard) in &cases {
                self.add_conditional(&[guard], formula.clone(), case.lower, case.upper, Label::Helper);
            }
        }
        let rows = first_row..self.problem().rows.len();
        self.logic.splits.push(Split { formula, cases, rows });
        guards
    }
}
