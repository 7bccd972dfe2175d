//! A sparse symmetric matrix.

use std::ops::Range;

/// The lower triangle by rows. Each row rises and ends with its diagonal entry.
#[derive(Clone, Debug, Default)]
pub(super) struct Symmetric {
    pub starts: Vec<u32>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Symmetric {
    pub fn dimension(&self) -> usize {
        self.starts.len() - 1
    }

    /// The place of a row's diagonal entry.
    #[inline]
    pub fn diagonal(&self, row: usize) -> usize {
        self.starts[row + 1] as usize - 1
    }

    /// The places of a row's entries left of the diagonal.
    #[inline]
    pub fn left_places(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.diagonal(row)
    }

    /// The columns and values of a row's entries left of the diagonal.
    #[inline]
    pub fn left(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let places = self.left_places(row);
        self.columns[places.clone()]
            .iter()
            .zip(&self.values[places])
            .map(|(&at, &value)| (at as usize, value))
    }
}

/// Makes `vector` hold `len` copies of `value`, in the memory that it has.
pub(super) fn reset<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}

/// The greatest of `values`, or 0.
#[inline]
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value > most { value } else { most })
}
