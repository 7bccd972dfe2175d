//! Quotients: those of one row that share a divisor, and those that are weighted means.

use crate::base::interval::Interval;
use crate::base::math::inexact::DATA_ERROR;
use crate::base::math::op::Binary;
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::model::problem::Sum;

/// The share by which a constant of a mean may be off, with room for the rounding of a ratio.
const MOST_ERROR: f64 = 16.0 * DATA_ERROR;

pub struct Group {
    /// The places in the row of its terms.
    pub places: Vec<usize>,
    pub dividend: Sum,
    pub divisor: Argument,
}

/// As one quotient they need two planes, and its range is narrower.
///
/// Only variables count as dividends, since a nonlinear one may make its quotient convex.
pub fn common_divisors(graph: &Graph, entries: &[Entry]) -> Vec<Group> {
    let quotient = |(place, &(column, weight)): (usize, &Entry)| match graph.definitions[column] {
        Definition::Binary(Binary::Div, a, b)
            if a.column < graph.variable_count && !graph.optional[column] =>
        {
            Some((place, a.scaled(weight), b))
        }
        _ => None,
    };
    let mut quotients: Vec<_> = entries.iter().enumerate().filter_map(quotient).collect();
    quotients.sort_by_key(|quotient| quotient.2.column);
    let group = |members: &[(usize, Argument, Argument)]| Group {
        places: members.iter().map(|member| member.0).collect(),
        dividend: members.iter().fold(Sum::default(), |total, member| total + member.1.into()),
        divisor: members[0].2,
    };
    quotients.chunk_by(|a, b| a.2 == b.2).filter(|members| members.len() > 1).map(group).collect()
}

/// The range of a column that is a weighted mean, `sum(a * x) / sum(b * x)` with no `x` or `b` negative. By the mediant
/// inequality it lies between the least and the greatest `a / b`, however near to zero the divisor comes.
pub fn mean_range(graph: &Graph, ranges: &[Interval], column: usize) -> Option<Interval> {
    let Definition::Binary(Binary::Div, dividend, divisor) = graph.definitions[column] else { return None };
    // The constant counts as the weight of a column after all others.
    let terms = |x: Argument| -> Option<(Vec<Entry>, f64)> {
        let (mut terms, constant, error) = match graph.definitions[x.column] {
            Definition::Sum(row) => {
                let own = &graph.rows[row];
                let is_plain = x.offset == 0.0 && own.constant_error <= MOST_ERROR * own.constant.abs();
                is_plain.then(|| (graph.summands(row).to_vec(), own.constant * x.scale, own.weight_error))?
            }
            _ => (vec![(x.column, 1.0)], x.offset, 0.0),
        };
        terms.iter_mut().for_each(|term| term.1 *= x.scale);
        let is_mixture = terms.iter().all(|term| ranges[term.0].lower >= 0.0);
        terms.extend((constant != 0.0).then_some((usize::MAX, constant)));
        is_mixture.then_some((terms, error + MOST_ERROR))
    };
    let ((above, first_error), (below, second_error)) = (terms(dividend)?, terms(divisor)?);
    let weight_in = |terms: &[Entry], column: usize| {
        terms.binary_search_by_key(&column, |term| term.0).map_or(0.0, |place| terms[place].1)
    };
    let is_mean =
        below.iter().all(|term| term.1 > 0.0) && above.iter().all(|term| weight_in(&below, term.0) > 0.0);
    let ratios = below.iter().map(|&(column, weight)| Interval::point(weight_in(&above, column) / weight));
    Some(ratios.reduce(Interval::hull).filter(|_| is_mean)?.widened(first_error + second_error))
}
