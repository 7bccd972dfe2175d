//! A dense square matrix that grows and shrinks, with loops that the compiler can vectorize.

use super::lists::Entry;
use crate::base::math::vectors::{add_four, add_scaled, dot};

/// Vectors are padded with zeros to a multiple of this, so that no loop has a remainder.
const LANES: usize = 4;
/// Dense multiplications for one unit of work.
const PER_WORK: usize = 5;

/// Stored by rows. What lies past the last column is zero.
#[derive(Clone, Debug, Default)]
pub struct Square {
    size: usize,
    /// An odd multiple of `LANES`, so that a column is spread over all sets of the cache.
    stride: usize,
    values: Vec<f64>,
    spread: Vec<f64>,
}

impl Square {
    pub fn clear(&mut self) {
        self.size = 0;
        self.values.clear();
    }

    /// Like `clone`, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        (self.size, self.stride) = (other.size, other.stride);
        self.values.clone_from(&other.values);
    }

    #[inline]
    fn width(&self) -> usize {
        self.size.next_multiple_of(LANES)
    }

    #[inline]
    fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.stride..][..self.width()]
    }

    /// Adds a row and a column of zeros.
    pub fn grow(&mut self) {
        if self.size == self.stride {
            let (old, stride) = (self.stride, LANES * ((self.stride * 5 / 4 / LANES + 2) | 1));
            self.values.resize(self.size * stride, 0.0);
            for row in (0..self.size).rev() {
                self.values.copy_within(row * old..(row + 1) * old, row * stride);
                self.values[row * stride..][old..stride].fill(0.0);
            }
            self.stride = stride;
        }
        self.size += 1;
        self.values.resize(self.size * self.stride, 0.0);
    }

    /// Takes out a row and a column, and puts the last of each in its place.
    pub fn swap_remove(&mut self, row: usize, column: usize) {
        self.size -= 1;
        self.values.copy_within(self.size * self.stride.., row * self.stride);
        self.values.truncate(self.size * self.stride);
        for row in self.values.chunks_exact_mut(self.stride) {
            row[column] = row[self.size];
            row[self.size] = 0.0;
        }
    }

    pub fn set(&mut self, row: usize, values: &[f64]) {
        self.values[row * self.stride..][..self.size].copy_from_slice(&values[..self.size]);
    }

    /// The matrix times a sparse vector. Returns the work.
    pub fn multiply(&mut self, entries: &[Entry], product: &mut Vec<f64>) -> usize {
        let rows = self.values.chunks_exact(self.stride.max(1));
        product.clear();
        if PER_WORK * entries.len() > self.size {
            self.spread.clear();
            self.spread.resize(self.size.next_multiple_of(LANES), 0.0);
            entries.iter().for_each(|&(column, value)| self.spread[column] = value);
            product.extend(rows.map(|row| dot(row, &self.spread)));
            return self.size * (4 + self.size / PER_WORK);
        }
        product.resize(self.size, 0.0);
        for pair in entries.chunks(2) {
            let ((a, p), (b, q)) = (pair[0], pair.get(1).copied().unwrap_or((pair[0].0, 0.0)));
            product.iter_mut().zip(rows.clone()).for_each(|(sum, row)| *sum += p * row[a] + q * row[b]);
        }
        self.size * entries.len()
    }

    /// The sum of these multiples of rows, padded with zeros. Returns the work.
    pub fn combine(&self, multiples: &[Entry], sum: &mut Vec<f64>) -> usize {
        sum.clear();
        sum.resize(self.width(), 0.0);
        let (fours, rest) = multiples.as_chunks::<4>();
        for four in fours {
            add_four(sum, four.map(|entry| entry.1), four.map(|entry| self.row(entry.0)));
        }
        for &(row, multiple) in rest {
            add_scaled(sum, multiple, self.row(row));
        }
        (1 + multiples.len()) * (2 + self.size / PER_WORK)
    }

    /// Subtracts from some rows their multiple of `vector`, which it pads. Returns the work.
    pub fn subtract_outer(&mut self, multiples: &[Entry], vector: &mut Vec<f64>) -> usize {
        vector.resize(self.width(), 0.0);
        for &(row, multiple) in multiples {
            add_scaled(&mut self.values[row * self.stride..], -multiple, vector);
        }
        multiples.len() * (4 + self.size / PER_WORK)
    }
}

/// Lists the entries that are larger than `noise`, without a branch on each.
#[inline]
pub fn collect_nonzeros(entries: impl ExactSizeIterator<Item = Entry>, noise: f64, list: &mut Vec<Entry>) {
    list.resize(entries.len(), (0, 0.0));
    let (places, mut count) = (&mut list[..], 0);
    for entry in entries {
        places[count] = entry;
        count += usize::from(entry.1.abs() > noise);
    }
    list.truncate(count);
}
