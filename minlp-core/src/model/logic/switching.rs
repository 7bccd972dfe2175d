//! Writes a conditional row as plain ones: with a big-M term where its body has a bound, and else as a product.
//!
//! The product of the guards and the row's excess is exact and needs no number. It says nothing to the relaxation
//! until the tree has branched on the guards, or has found bounds of its own.

use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::problem::{Builder, Condition, Label, Problem, Row, Sum};

/// An M that is mere rounding error would let such errors decide a branch. A larger one is always valid.
const SMALLEST_M: f64 = 1e-3;

/// Each condition comes with a range that its row's body can keep to where the row is not in force.
pub(super) fn without_conditions(problem: Problem, conditions: &[(Condition, Interval)]) -> Problem {
    let mut builder = Builder::resume(problem);
    let mut replaced = Vec::with_capacity(conditions.len());
    for (condition, idle) in conditions {
        let row = builder.problem().rows[condition.row].clone();
        let mut sides = switched(&mut builder, condition, &row, *idle).into_iter().flatten();
        replaced.push((condition.row, sides.next()));
        sides.for_each(|second| _ = builder.add_row(second.body, second.lower, second.upper, Label::Helper));
    }
    let mut problem = builder.finish();
    for (index, first) in replaced {
        match first {
            Some(first) => problem.rows[index] = first,
            None => problem.rows[index].release(),
        }
    }
    problem
}

/// A row for each side that `row` has.
fn switched(builder: &mut Builder, condition: &Condition, row: &Row, idle: Interval) -> [Option<Row>; 2] {
    let mut product = |limit: f64, lower: f64, upper: f64| {
        let in_force = builder.product(condition.guards.iter().map(|guard| guard.indicator()).collect());
        let body = builder.binary(Binary::Mul, in_force, row.body.clone() - Sum::constant(limit));
        Row { body: body.normalized(), lower, upper }
    };
    if row.lower == row.upper && idle == Interval::ALL {
        return [Some(product(row.lower, 0.0, 0.0)), None];
    }
    let widened = |big_m: f64| {
        let weight = if big_m == 0.0 { 0.0 } else { big_m.abs().max(SMALLEST_M).copysign(big_m) };
        let (mut body, mut failing) = (row.body.clone(), Sum::default());
        condition.guards.iter().for_each(|&guard| failing.add_scaled(&(!guard).indicator(), 1.0));
        body.add_scaled(&failing, weight);
        body.normalized()
    };
    let from_above = row.upper.is_finite().then(|| match idle.upper {
        f64::INFINITY => product(row.upper, f64::NEG_INFINITY, 0.0),
        most => {
            Row { body: widened((row.upper - most).min(0.0)), lower: f64::NEG_INFINITY, upper: row.upper }
        }
    });
    let from_below = row.lower.is_finite().then(|| match idle.lower {
        f64::NEG_INFINITY => product(row.lower, 0.0, f64::INFINITY),
        least => Row { body: widened((row.lower - least).max(0.0)), lower: row.lower, upper: f64::INFINITY },
    });
    [from_above, from_below]
}
