//! Dense square matrices, and the Cholesky factorization.

use std::ops::{Index, IndexMut, Range};

use crate::base::budget::Budget;
use crate::base::math::vectors::{add_scaled, dot};

/// Indexing gives a row.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub size: usize,
    entries: Vec<f64>,
}

impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }
}

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, entries: (0..size * size).map(|place| entry(place / size, place % size)).collect() }
    }

    /// The columns from the first nonzero of a row to its last.
    pub fn span(&self, row: usize) -> Range<usize> {
        let mut nonzeros = (0..self.size).filter(|&column| self[row][column] != 0.0);
        nonzeros.next().map_or(0..0, |first| first..nonzeros.next_back().unwrap_or(first) + 1)
    }

    /// Row `first` and the next.
    #[inline]
    pub fn neighbours(&mut self, first: usize) -> (&mut [f64], &mut [f64]) {
        self.entries[first * self.size..][..2 * self.size].split_at_mut(self.size)
    }

    /// The lower triangular factor of the matrix with `shift` added to its diagonal, if that is positive definite.
    pub fn cholesky(&self, shift: impl Fn(usize) -> f64, budget: &mut Budget) -> Option<Self> {
        budget.spend(self.size * self.size * (self.size / 16 + 6));
        let mut factor = Self { size: self.size, entries: vec![0.0; self.entries.len()] };
        for row in 0..self.size {
            for column in 0..row {
                let known = dot(&factor[row][..column], &factor[column]);
                factor[row][column] = (self[row][column] - known) / factor[column][column];
            }
            let pivot = self[row][row] + shift(row) - dot(&factor[row][..row], &factor[row]);
            factor[row][row] = (pivot > 0.0 && pivot.is_finite()).then(|| pivot.sqrt())?;
        }
        Some(factor)
    }

    /// The inverse of a lower triangular matrix.
    pub fn triangular_inverse(&self, budget: &mut Budget) -> Self {
        budget.spend(self.size * self.size * (self.size / 16 + 4));
        let mut inverse = Self { size: self.size, entries: vec![0.0; self.entries.len()] };
        for row in 0..self.size {
            let (earlier, own) = inverse.entries.split_at_mut(row * self.size);
            own[row] = 1.0 / self[row][row];
            for other in 0..row {
                add_scaled(
                    &mut own[..=other],
                    -self[row][other] / self[row][row],
                    &earlier[other * self.size..],
                );
            }
        }
        inverse
    }

    /// The inverse of the matrix of which this is the Cholesky factor.
    pub fn inverse_of_product(&self, budget: &mut Budget) -> Self {
        let root = self.triangular_inverse(budget);
        budget.spend(self.size * self.size * (self.size / 8 + 4));
        let mut inverse = Self { size: self.size, entries: vec![0.0; self.entries.len()] };
        for row in 0..self.size {
            (0..=row).for_each(|own| add_scaled(&mut inverse[own], root[row][own], &root[row][..=row]));
        }
        inverse
    }

    /// Solves with the matrix of which this is the Cholesky factor.
    pub fn solve(&self, right: &mut [f64]) {
        self.solve_lower(right);
        self.solve_transposed(right);
    }

    /// Solves with the leading lower triangle, of the size of `right`.
    #[inline]
    pub fn solve_lower(&self, right: &mut [f64]) {
        for row in 0..right.len() {
            right[row] = (right[row] - dot(&right[..row], &self[row])) / self[row][row];
        }
    }

    /// Solves with the transpose of that triangle.
    #[inline]
    pub fn solve_transposed(&self, right: &mut [f64]) {
        for row in (0..right.len()).rev() {
            if right[row] != 0.0 {
                // Each step waits for the last, but not this division.
                right[row] *= self[row][row].recip();
                let value = right[row];
                add_scaled(&mut right[..row], -value, &self[row]);
            }
        }
    }
}
