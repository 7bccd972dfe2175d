//! Quotients of one row that share a divisor. As one quotient they need two planes, and its range is narrower.

use crate::base::math::op::Binary;
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::model::problem::Sum;

pub struct Group {
    /// The places in the row of its terms.
    pub places: Vec<usize>,
    pub dividend: Sum,
    pub divisor: Argument,
}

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
