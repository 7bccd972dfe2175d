//! Weighted sums of rows, with a bound on the rounding error of every coefficient.

use super::vertex::Vertex;
use crate::base::math::inexact::Inexact;
use crate::numerics::lp::Lp;

/// A linear function of the columns, and a right side.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    coefficients: Vec<Inexact>,
    listed: Vec<bool>,
    pub support: Vec<usize>,
    pub side: Inexact,
}

impl Combination {
    pub fn new(columns: usize) -> Self {
        Self {
            coefficients: vec![Inexact::default(); columns],
            listed: vec![false; columns],
            ..Self::default()
        }
    }

    pub fn clear(&mut self) {
        for column in self.support.drain(..) {
            (self.coefficients[column], self.listed[column]) = (Inexact::default(), false);
        }
        self.side = Inexact::default();
    }

    pub fn get(&self, column: usize) -> Inexact {
        self.coefficients[column]
    }

    #[inline]
    pub fn entry(&mut self, column: usize) -> &mut Inexact {
        if !std::mem::replace(&mut self.listed[column], true) {
            self.support.push(column);
        }
        &mut self.coefficients[column]
    }

    /// Adds `weight` times a function and its right side.
    pub fn add(&mut self, weight: Inexact, entries: &[(usize, f64)], side: f64) {
        entries.iter().for_each(|&(column, value)| self.entry(column).add_product(weight, value));
        self.side.add_product(weight, side);
    }
}

/// A sum of rows, each made an equation by its slack to the nearer side.
#[derive(Clone, Debug, Default)]
pub struct Equation {
    pub columns: Combination,
    /// The rows, each at most once, and their multipliers.
    pub rows: Vec<(usize, f64)>,
}

impl Equation {
    pub fn new(columns: usize) -> Self {
        Self { columns: Combination::new(columns), rows: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.columns.clear();
        self.rows.clear();
    }

    /// The number of its terms.
    pub fn len(&self) -> usize {
        self.columns.support.len() + self.rows.len()
    }

    pub fn add_row(&mut self, row: usize, multiplier: f64, lp: &Lp, vertex: &Vertex) {
        self.columns.add(Inexact::exact(multiplier), lp.row(row), vertex.rows[row].side);
        self.rows.push((row, multiplier));
    }
}
