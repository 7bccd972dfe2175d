//! A problem lifted to linear rows and single operators, with a column for every intermediate value.

mod lift;
mod objective_step;
mod prune;

use std::ops::Range;

use smallvec::SmallVec;

pub use lift::Lifter;
pub use objective_step::ObjectiveStep;

use crate::base::interval::Interval;
use crate::base::math::inexact::DATA_ERROR;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::Sum;

/// A column and its weight.
pub type Entry = (usize, f64);

/// `scale * column + offset`, with a scale other than zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Argument {
    pub column: usize,
    pub scale: f64,
    pub offset: f64,
}

impl Argument {
    pub fn plain(column: usize) -> Self {
        Self { column, scale: 1.0, offset: 0.0 }
    }

    pub fn is_plain(self) -> bool {
        self.scale == 1.0 && self.offset == 0.0
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { column: self.column, scale: self.scale * factor, offset: self.offset * factor }
    }

    /// Its value where the column has the value `at`.
    pub fn value(self, at: f64) -> f64 {
        self.scale * at + self.offset
    }

    /// Its range where the column is in `range`.
    #[inline]
    pub fn image(self, range: Interval) -> Interval {
        if self.is_plain() {
            range
        } else {
            range * Interval::point(self.scale) + Interval::point(self.offset)
        }
    }

    /// The values of the column that put it in `range`, rounded or not.
    #[inline]
    pub fn preimage(self, range: Interval) -> Interval {
        if self.is_plain() {
            return range;
        }
        let shifted = range.widened(f64::EPSILON) - Interval::point(self.offset);
        shifted.widened(f64::EPSILON) / Interval::point(self.scale)
    }
}

/// What a column stands for. It uses only earlier columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Definition {
    Variable,
    /// The sum of this row, whose last entry takes the column away again.
    Sum(usize),
    Unary(Unary, Argument),
    Binary(Binary, Argument, Argument),
    /// A user's function, of which nothing is known.
    Opaque,
}

/// `lower <= constant + entries <= upper`.
#[derive(Clone, Debug)]
pub struct LinearRow {
    entries: Range<usize>,
    pub constant: f64,
    /// The errors of its numbers, as in a `Sum`.
    pub constant_error: f64,
    pub weight_error: f64,
    pub lower: f64,
    pub upper: f64,
    /// The column that it defines, unless it is the objective or a constraint.
    pub defines: Option<usize>,
}

/// The lifted problem. Its first columns are the variables.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub variable_count: usize,
    pub definitions: Vec<Definition>,
    /// As declared: only variables have any.
    pub bounds: Vec<Interval>,
    /// Whether the column is whole at every solution.
    pub integer: Vec<bool>,
    /// Whether the column may be undefined at a solution, as in a branch that is not taken.
    pub optional: Vec<bool>,
    pub rows: Vec<LinearRow>,
    /// The row that is the objective, signed to be minimised. It has no limits.
    pub objective: usize,
    entries: Vec<Entry>,
}

impl Graph {
    pub fn column_count(&self) -> usize {
        self.definitions.len()
    }

    /// A count of its parts, to which the cost of one pass over it is proportional.
    pub fn size(&self) -> usize {
        self.entries.len() + self.rows.len() + 2 * self.definitions.len()
    }

    /// Sorted by column.
    #[inline]
    pub fn entries(&self, row: usize) -> &[Entry] {
        &self.entries[self.rows[row].entries.clone()]
    }

    /// The entries of a row without the column that it defines.
    #[inline]
    pub fn summands(&self, row: usize) -> &[Entry] {
        let entries = self.entries(row);
        &entries[..entries.len() - usize::from(self.rows[row].defines.is_some())]
    }

    /// The constant and the summands of a row, with their errors.
    pub fn form(&self, row: usize) -> Sum {
        let LinearRow { constant, constant_error, weight_error, .. } = self.rows[row];
        Sum { constant, constant_error, weight_error, ..Sum::of_linear(self.summands(row).to_vec()) }
    }

    /// The columns that the definition of `column` reads.
    pub fn operands(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        let (summands, arguments): (&[Entry], SmallVec<[usize; 2]>) = match self.definitions[column] {
            Definition::Sum(row) => (self.summands(row), SmallVec::new()),
            Definition::Unary(_, x) => (&[], SmallVec::from_slice(&[x.column])),
            Definition::Binary(_, a, b) => (&[], SmallVec::from_buf([a.column, b.column])),
            Definition::Variable | Definition::Opaque => (&[], SmallVec::new()),
        };
        summands.iter().map(|entry| entry.0).chain(arguments)
    }

    /// The range that the definition of `column` gives it, from the ranges of earlier columns.
    pub fn image(&self, column: usize, range: impl Fn(usize) -> Interval) -> Interval {
        let of = |argument: Argument| argument.image(range(argument.column));
        match self.definitions[column] {
            Definition::Variable | Definition::Opaque => self.bounds[column],
            Definition::Sum(row) => self.row_range(row, range),
            Definition::Unary(op, x) => op.image(of(x)),
            Definition::Binary(op, a, b) => op.image(of(a), of(b)),
        }
    }

    /// The range of a row's constant and summands.
    pub fn row_range(&self, row: usize, range: impl Fn(usize) -> Interval) -> Interval {
        let terms =
            self.summands(row).iter().map(|&(column, weight)| range(column) * Interval::point(weight));
        terms.fold(Interval::point(self.rows[row].constant), |total, term| total + term)
    }

    /// The value of the definition of `column`, from the values of earlier columns. NaN if it is unknown.
    pub fn value(&self, column: usize, values: &[f64]) -> f64 {
        let of = |argument: Argument| argument.value(values[argument.column]);
        match self.definitions[column] {
            Definition::Variable => values[column],
            Definition::Sum(row) => self.row_value(row, values),
            Definition::Unary(op, x) => op.value(of(x)),
            Definition::Binary(op, a, b) => op.value(of(a), of(b)),
            Definition::Opaque => f64::NAN,
        }
    }

    /// The value of a row's constant and summands.
    pub fn row_value(&self, row: usize, values: &[f64]) -> f64 {
        self.summands(row)
            .iter()
            .fold(self.rows[row].constant, |total, entry| total + entry.1 * values[entry.0])
    }

    /// Extends the values of the variables with those of all other columns.
    pub fn complete(&self, values: &mut Vec<f64>) {
        values.truncate(self.variable_count);
        (self.variable_count..self.column_count()).for_each(|column| values.push(self.value(column, values)));
    }

    /// The range of every column under the variables' bounds alone.
    pub fn ranges(&self) -> Vec<Interval> {
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.column_count());
        for column in 0..self.column_count() {
            ranges.push(self.image(column, |operand| ranges[operand]));
        }
        ranges
    }
}

impl LinearRow {
    /// Its limits, moved apart by their error.
    pub fn limits(&self) -> Interval {
        let error = Interval::new(-self.constant_error, self.constant_error);
        Interval::new(self.lower, self.upper).widened(DATA_ERROR + self.weight_error) + error
    }
}
