//! Merges linear rows that are multiples of one another. Two opposed inequalities may so become the
//! equality that they are, which an interior-point method needs to know.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::Infeasible;
use crate::base::tolerances::{EQUAL_BOUNDS, PARALLEL_WEIGHTS};
use crate::model::problem::{Problem, Row};

/// Returns how many rows went. They must have no constants.
pub(super) fn merge_parallel_rows(problem: &mut Problem, tolerance: f64) -> Result<usize, Infeasible> {
    let before = problem.rows.len();
    let mut places: FxHashMap<u64, usize> =
        FxHashMap::with_capacity_and_hasher(problem.rows.len(), Default::default());
    let mut kept: Vec<Row> = Vec::with_capacity(problem.rows.len());
    for mut row in std::mem::take(&mut problem.rows) {
        let place = if row.body.is_linear() {
            *places.entry(direction_hash(&row)).or_insert(kept.len())
        } else {
            kept.len()
        };
        match kept.get_mut(place).filter(|other| are_parallel(other, &row)) {
            Some(other) => {
                // The row of larger scale stays: where it holds to the tolerance, so does the other.
                if row.body.linear[0].1.abs() > other.body.linear[0].1.abs() {
                    std::mem::swap(other, &mut row);
                }
                absorb(other, &row, tolerance)?;
            }
            None => kept.push(row),
        }
    }
    problem.row_labels.truncate(kept.len());
    problem.rows = kept;
    Ok(before - problem.rows.len())
}

fn direction_hash(row: &Row) -> u64 {
    let mut hasher = FxHasher::default();
    let first = row.body.linear[0].1;
    for &(variable, weight) in &row.body.linear {
        (variable, ((weight / first) as f32).to_bits()).hash(&mut hasher);
    }
    hasher.finish()
}

fn are_parallel(a: &Row, b: &Row) -> bool {
    let (a, b) = (&a.body.linear, &b.body.linear);
    let ratio = a[0].1 / b[0].1;
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && (a.1 - ratio * b.1).abs() <= PARALLEL_WEIGHTS.at(a.1))
}

fn absorb(row: &mut Row, other: &Row, tolerance: f64) -> Result<(), Infeasible> {
    let ratio = row.body.linear[0].1 / other.body.linear[0].1;
    let ends = [ratio * other.lower, ratio * other.upper];
    let (lower, upper) = (row.lower.max(ends[0].min(ends[1])), row.upper.min(ends[0].max(ends[1])));
    row.body.constant_error = row.body.constant_error.max(ratio.abs() * other.body.constant_error);
    row.body.allow_weight_error(2.0 * other.body.weight_error);
    let rounding = EQUAL_BOUNDS.at(lower.abs().min(upper.abs()));
    if lower - upper > tolerance * (1.0 + ratio.abs()) + rounding + 2.0 * row.body.constant_error {
        return Err(Infeasible);
    }
    (row.lower, row.upper) = if upper - lower <= rounding && (upper - lower).is_finite() {
        row.body.constant_error += (upper - lower).max(0.0);
        // Where the two cross, the row of smaller scale gives way.
        let value = lower.max(row.lower).min(row.upper).min(upper.max(row.lower));
        (value, value)
    } else {
        (lower, upper)
    };
    Ok(())
}
