//! Dense square matrices, and the Cholesky factorization.

use std::ops::{Index, IndexMut, Range};

use crate::base::budget::Budget;
use crate::base::math::vectors::{add_four, add_scaled, dot, dot_four};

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

    /// The same for each four rows together.
    pub fn block_spans(&self) -> Vec<Range<usize>> {
        let block = |first: usize| {
            let spans = (first..self.size.min(first + 4)).map(|row| self.span(row));
            spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
        };
        (0..self.size).step_by(4).map(block).collect()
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
    pub fn solve_lower(&self, right: &mut [f64]) {
        let head = right.len() % 4;
        for row in 0..head {
            right[row] = (right[row] - dot(&right[..row], &self[row])) / self[row][row];
        }
        for first in (head..right.len()).step_by(4) {
            let (known, own) = right.split_at_mut(first);
            let [p, q, r, s] = dot_four(known, self.four_rows(first, 0..first));
            let [a, b, c, d] = self.four_rows(first, first..first + 4);
            // Each step waits for the last, but not these divisions.
            own[0] = (own[0] - p) * a[0].recip();
            own[1] = (own[1] - q - b[0] * own[0]) * b[1].recip();
            own[2] = (own[2] - r - c[0] * own[0] - c[1] * own[1]) * c[2].recip();
            own[3] = (own[3] - s - d[0] * own[0] - d[1] * own[1] - d[2] * own[2]) * d[3].recip();
        }
    }

    /// Solves with the transpose of that triangle.
    pub fn solve_transposed(&self, right: &mut [f64]) {
        let mut end = right.len();
        while let Some(first) = end.checked_sub(4) {
            let (rest, own) = right.split_at_mut(first);
            let [a, b, c, d] = self.four_rows(first, first..end);
            own[3] *= d[3].recip();
            own[2] = (own[2] - d[2] * own[3]) * c[2].recip();
            own[1] = (own[1] - d[1] * own[3] - c[1] * own[2]) * b[1].recip();
            own[0] = (own[0] - d[0] * own[3] - c[0] * own[2] - b[0] * own[1]) * a[0].recip();
            add_four(rest, [-own[0], -own[1], -own[2], -own[3]], self.four_rows(first, 0..first));
            end = first;
        }
        for row in (0..end).rev() {
            right[row] /= self[row][row];
            for other in 0..row {
                right[other] -= right[row] * self[row][other];
            }
        }
    }

    /// These `columns` of the rows from `first` on. Rows are short, so one at a time is mostly the cost of its loop.
    #[inline]
    fn four_rows(&self, first: usize, columns: Range<usize>) -> [&[f64]; 4] {
        let row = |offset: usize| &self.entries[(first + offset) * self.size..][columns.clone()];
        [row(0), row(1), row(2), row(3)]
    }

    /// Sets each of the `products` to that of its row and `vector`. `span` gives the columns in which the rows from a
    /// multiple of four to the next have their nonzeros.
    #[inline]
    pub fn multiply(&self, vector: &[f64], span: impl Fn(usize) -> Range<usize>, products: &mut [f64]) {
        let (blocks, rest) = products.as_chunks_mut::<4>();
        for (block, products) in blocks.iter_mut().enumerate() {
            *products = dot_four(&vector[span(block)], self.four_rows(4 * block, span(block)));
        }
        let span = || span(blocks.len());
        for (row, product) in (4 * blocks.len()..).zip(rest) {
            *product = dot(&vector[span()], &self[row][span()]);
        }
    }

    /// Adds to `sum` the rows from `first` on, each times one of the `weights`.
    pub fn add_rows(&self, first: usize, weights: &[f64], sum: &mut [f64]) {
        let (blocks, rest) = weights.as_chunks::<4>();
        for (block, &weights) in blocks.iter().enumerate() {
            add_four(sum, weights, self.four_rows(first + 4 * block, 0..self.size));
        }
        for (row, &weight) in (first + 4 * blocks.len()..).zip(rest) {
            add_scaled(sum, weight, &self[row]);
        }
    }

    /// Adds to `sum` one column times `weight`.
    #[inline]
    pub fn add_column(&self, column: usize, weight: f64, sum: &mut [f64]) {
        for (row, sum) in sum.iter_mut().enumerate() {
            *sum += weight * self.entries[row * self.size + column];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In small whole numbers, so that every order of summing gives the same.
    fn banded(size: usize, band: usize) -> Matrix {
        Matrix::from_fn(size, |row, column| match row.abs_diff(column) {
            0 => [1.0, -2.0, 4.0][row % 3],
            apart if apart <= band => ((3 * row + 5 * column) % 7) as f64 - 3.0,
            _ => 0.0,
        })
    }

    fn product(size: usize, entry: impl Fn(usize, usize) -> f64, vector: &[f64]) -> Vec<f64> {
        (0..size)
            .map(|row| vector.iter().enumerate().map(|(own, value)| entry(row, own) * value).sum())
            .collect()
    }

    #[test]
    fn rows_taken_by_fours_give_what_plain_sums_do() {
        for (size, band) in (1..=14).flat_map(|size| [(size, 1), (size, size)]) {
            let (matrix, mut found) = (banded(size, band), vec![f64::NAN; size]);
            let vector: Vec<f64> = (0..size).map(|own| (own * own % 5) as f64 - 1.0).collect();
            let spans = matrix.block_spans();
            matrix.multiply(&vector, |block| spans[block].clone(), &mut found);
            assert_eq!(found, product(size, |row, column| matrix[row][column], &vector));
            for count in 0..=size {
                let (part, first) = (&vector[..count], size - count);
                found.fill(0.0);
                matrix.add_rows(first, part, &mut found);
                assert_eq!(found, product(size, |column, row| matrix[first + row][column], part));

                let lower = |row: usize, column: usize| if column <= row { matrix[row][column] } else { 0.0 };
                let mut right = product(count, lower, part);
                matrix.solve_lower(&mut right);
                assert_eq!(right, part);
                right = product(count, |row, column| lower(column, row), part);
                matrix.solve_transposed(&mut right);
                assert_eq!(right, part);
            }
        }
    }
}
