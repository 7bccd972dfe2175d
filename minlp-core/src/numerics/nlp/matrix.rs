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

    /// Adds the matrix times `vector` to `sum`.
    pub fn add_product(&self, vector: &[f64], sum: &mut [f64]) {
        for (row, &own) in vector.iter().enumerate() {
            let mut total = self.values[self.diagonal(row)] * own;
            for (column, value) in self.left(row) {
                total += value * vector[column];
                sum[column] += value * own;
            }
            sum[row] += total;
        }
    }
}

/// The places of a matrix's entries in other lists than its rows.
#[derive(Clone, Default)]
pub(super) struct Regrouped {
    starts: Vec<u32>,
    entries: Vec<(u32, u32)>,
}

impl Regrouped {
    /// `locate` turns the row and column of an entry into its list and its index there.
    pub fn fill(&mut self, matrix: &Symmetric, locate: impl Fn(u32, u32) -> (u32, u32)) {
        let Self { starts, entries } = self;
        let size = matrix.dimension();
        let all = || {
            let places =
                |row: usize| (matrix.starts[row]..matrix.starts[row + 1]).map(move |place| (row, place));
            (0..size)
                .flat_map(places)
                .map(|(row, place)| (locate(row as u32, matrix.columns[place as usize]), place))
        };
        reset(starts, size + 2, 0);
        reset(entries, matrix.columns.len(), (0, 0));
        all().for_each(|((list, _), _)| starts[list as usize + 2] += 1);
        (1..=size).for_each(|list| starts[list + 1] += starts[list]);
        all().for_each(|((list, index), place)| {
            entries[starts[list as usize + 1] as usize] = (index, place);
            starts[list as usize + 1] += 1;
        });
    }

    /// The index of each entry, and its place in the matrix.
    #[inline]
    pub fn list(&self, list: usize) -> &[(u32, u32)] {
        &self.entries[self.starts[list] as usize..self.starts[list + 1] as usize]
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
