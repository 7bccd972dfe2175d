//! Coefficient tightening: shrinks the weight of a binary in an inequality that cannot bind at one of its two values.
//!
//! The new row is the old one at the other value, and at this one asks only what holds anyway.

use super::errors::excess_error;
use crate::base::math::inexact::Inexact;
use crate::base::tolerances::EQUAL_BOUNDS;
use crate::model::fbbt::Fbbt;
use crate::model::problem::{Problem, Row};

/// Each change reads the whole row, so in a longer one changes would cost its square.
const LONGEST_ROW: usize = 100;
/// A smaller change, as a share of the weight, gains nothing and spoils round numbers.
const LEAST_CHANGE: f64 = 1e-2;

/// Where a binary variable stands in an inequality.
#[derive(Clone, Copy)]
pub(super) struct BigM {
    row: usize,
    place: usize,
}

impl BigM {
    pub fn by_variable(problem: &Problem) -> Vec<Vec<Self>> {
        let mut terms = vec![Vec::new(); problem.variables.len()];
        for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| is_candidate(row)) {
            for (place, &(variable, _)) in row.body.linear.iter().enumerate() {
                if problem.variables[variable].is_binary() {
                    terms[variable].push(Self { row: index, place });
                }
            }
        }
        terms
    }

    /// `fbbt` must hold bounds that are valid where the variable is `value`. Returns the work done.
    pub fn tighten(self, problem: &mut Problem, value: f64, fbbt: &Fbbt) -> usize {
        let row = &mut problem.rows[self.row];
        // All is worked out for `sign * body <= limit`.
        let (sign, limit) = if row.upper.is_finite() { (1.0, row.upper) } else { (-1.0, -row.lower) };
        let weight = sign * row.body.linear[self.place].1;
        if (weight < 0.0) != (value == 1.0) || weight == 0.0 {
            return 5;
        }
        row.body.linear[self.place].1 = 0.0;
        let range = fbbt.range(&row.body);
        let known = Inexact::datum(limit) - row.body.inexact(weight * (1.0 - value));
        let binding = known.value;
        let most = tidy(if sign > 0.0 { range.upper } else { -range.lower }).max(binding);
        // A weight that is only the residue of rounding is left to the row's error.
        let residue = EQUAL_BOUNDS.at(most);
        let needed = if most - binding > residue || !most.is_finite() { most - binding } else { 0.0 };
        if needed < (1.0 - LEAST_CHANGE) * weight.abs() {
            row.body.constant_error += excess_error(known) + (most - binding - needed);
        }
        let (weight, limit) = match (needed < (1.0 - LEAST_CHANGE) * weight.abs(), value == 1.0) {
            (false, _) => (weight, limit),
            (true, true) => (-needed, binding),
            (true, false) => (needed, most),
        };
        row.body.linear[self.place].1 = sign * weight;
        *if sign > 0.0 { &mut row.upper } else { &mut row.lower } = sign * limit;
        20 + 5 * row.body.term_count()
    }
}

/// Tightens every weight as far as the bounds in `fbbt` allow, and returns how many changed.
pub(super) fn tighten_all(problem: &mut Problem, fbbt: &Fbbt) -> usize {
    let mut changed = 0;
    for term in BigM::by_variable(problem).into_iter().flatten() {
        let weight = |problem: &Problem| problem.rows[term.row].body.linear[term.place].1;
        let before = weight(problem);
        term.tighten(problem, 0.0, fbbt);
        term.tighten(problem, 1.0, fbbt);
        changed += usize::from(weight(problem) != before);
    }
    problem.rows.iter_mut().for_each(|row| row.body.normalize());
    changed
}

fn is_candidate(row: &Row) -> bool {
    row.lower.is_finite() != row.upper.is_finite() && row.body.term_count() <= LONGEST_ROW
}

/// The whole number that `value` is but for outward rounding, or else `value`.
fn tidy(value: f64) -> f64 {
    if (value - value.round()).abs() <= EQUAL_BOUNDS.at(value) + f64::MIN_POSITIVE {
        value.round()
    } else {
        value
    }
}
