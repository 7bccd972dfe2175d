//! Second-order cones: as rows, as norms, and as sums of squares over a positive divisor.

use super::Side;
use super::quadratic::factors;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, Entry, Graph};

/// `constant + sum of squares <= first * second`, where none of the three is negative.
#[derive(Clone, Debug)]
pub struct Cone {
    pub squares: Vec<Argument>,
    pub constant: f64,
    pub first: Argument,
    pub second: Argument,
}

impl Cone {
    pub fn inputs(&self) -> impl Iterator<Item = Argument> + '_ {
        self.squares.iter().copied().chain([self.first, self.second])
    }

    /// The cone that one side of a constraint is.
    pub(super) fn of_row(graph: &Graph, ranges: &[Interval], index: usize, side: Side) -> Option<Self> {
        let (row, entries, sign) = (&graph.rows[index], graph.entries(index), side.sign());
        if index == graph.objective || entries.first()?.0 < graph.variable_count {
            return None;
        }
        let is_square = |entry: &Entry| square_root(graph, entry.0, sign * entry.1).is_some();
        let &(product, weight) = entries.iter().find(|entry| !is_square(entry))?;
        let (a, b) = factors(graph, product)?;
        let orientation = |x: Argument| match x.image(ranges[x.column]) {
            range if range.lower >= 0.0 => Some(1.0),
            range => (range.upper <= 0.0).then_some(-1.0),
        };
        let (first_sign, second_sign) = (orientation(a)?, orientation(b)?);
        let weight = -sign * weight * first_sign * second_sign;
        let constant = sign * (row.constant - if side == Side::Under { row.upper } else { row.lower });
        let others = entries.iter().filter(|entry| entry.0 != product);
        let squares: Vec<Argument> =
            others.map(|entry| square_root(graph, entry.0, sign * entry.1)).collect::<Option<_>>()?;
        (weight > 0.0 && constant >= 0.0 && (constant > 0.0 || !squares.is_empty())).then(|| Self {
            squares,
            constant,
            first: a.scaled(first_sign * weight.sqrt()),
            second: b.scaled(second_sign * weight.sqrt()),
        })
    }

    /// The cone that holds a column from below.
    pub(super) fn of_column(graph: &Graph, ranges: &[Interval], column: usize) -> Option<Self> {
        let own = Argument::plain(column);
        let (sum, second) = match graph.definitions[column] {
            Definition::Unary(Unary::Power(0.5), sum) => (sum, own),
            Definition::Binary(Binary::Div, sum, divisor)
                if divisor.image(ranges[divisor.column]).lower >= 0.0 =>
            {
                (sum, divisor)
            }
            _ => return None,
        };
        let (entries, constant) = match graph.definitions[sum.column] {
            Definition::Sum(row) => (graph.summands(row), sum.value(graph.rows[row].constant)),
            _ => (&[(sum.column, 1.0)][..], sum.offset),
        };
        let squares = entries
            .iter()
            .map(|entry| square_root(graph, entry.0, sum.scale * entry.1))
            .collect::<Option<_>>()?;
        (constant >= 0.0).then_some(Self { squares, constant, first: own, second })
    }
}

/// What `weight * column` is the square of.
fn square_root(graph: &Graph, column: usize, weight: f64) -> Option<Argument> {
    match graph.definitions[column] {
        Definition::Unary(Unary::Power(2.0), x) if weight > 0.0 => Some(x.scaled(weight.sqrt())),
        _ => None,
    }
}
