//! Weighted sums of rows, with a bound on the rounding error of every coefficient.

use super::vertex::Vertex;
use crate::lp::Lp;

/// A number that is known to within `error`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inexact {
    pub value: f64,
    pub error: f64,
}

impl Inexact {
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// Adds `weight * factor`. Where nothing is rounded, the error does not grow.
    #[inline]
    pub fn add_product(&mut self, weight: Self, factor: f64) {
        let product = weight.value * factor;
        let sum = self.value + product;
        let taken = sum - self.value;
        let lost = (self.value - (sum - taken)) + (product - taken);
        let rounded = if factor.abs() == 1.0 || weight.value.abs() == 1.0 { 0.0 } else { product.abs() };
        // Twice the true bounds, which covers the rounding of the errors themselves.
        self.error += 2.0 * (lost.abs() + weight.error * factor.abs()) + f64::EPSILON * rounded;
        self.value = sum;
    }

    pub fn times(self, sign: f64) -> Self {
        Self { value: sign * self.value, error: self.error }
    }

    /// A number that is not less.
    pub fn most(self) -> f64 {
        if self.error == 0.0 { self.value } else { (self.value + self.error).next_up() }
    }

    /// A number that is not greater.
    pub fn least(self) -> f64 {
        -self.times(-1.0).most()
    }
}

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
