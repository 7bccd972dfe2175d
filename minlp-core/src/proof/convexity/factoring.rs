//! Rows whose products share a factor that has no bound.
//!
//! Multiplied out, `x * y - x * z == 1` says nothing of a free `x`. With `y - z` as a column of its own, a bound on that
//! gives one to `x`.

use super::quadratic::factors;
use crate::base::interval::Interval;
use crate::model::graph::{Argument, Graph};
use crate::model::problem::Sum;

/// A variable that has no sign and lacks a bound, and the form that it multiplies to give all the entries of `row`.
pub fn common_factor(graph: &Graph, ranges: &[Interval], row: usize) -> Option<(usize, Sum)> {
    let entries = graph.entries(row);
    let product = |column: usize| {
        factors(graph, column).filter(|(a, b)| a.is_plain() && b.is_plain() && a.column != b.column)
    };
    let (a, b) = product(entries.last()?.0)?;
    let cofactor = |factor: Argument| {
        let range = ranges[factor.column];
        (range.lower < 0.0 && range.upper > 0.0 && !range.is_bounded()).then_some(())?;
        let mut form = Sum { weight_error: graph.rows[row].weight_error, ..Sum::default() };
        for &(column, weight) in entries {
            match product(column) {
                _ if column == factor.column => form.add_offset(form.inexact(weight)),
                Some((a, b)) if a == factor => form.linear.push((b.column, weight)),
                Some((a, b)) if b == factor => form.linear.push((a.column, weight)),
                _ => return None,
            }
        }
        (entries.len() > 1).then_some((factor.column, form))
    };
    cofactor(a).or_else(|| cofactor(b))
}
