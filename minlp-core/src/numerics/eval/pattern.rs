//! Where the entries of a sparse matrix stand.

use std::ops::Range;

/// Compressed rows, with the columns of each in rising order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    /// Where each row begins in `columns`, and where the last one ends.
    pub starts: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Pattern {
    /// The pattern that holds all `entries`, given as `(row, column)`, and the place of each in it.
    pub fn of_entries(row_count: usize, entries: &[(u32, u32)]) -> (Self, Vec<u32>) {
        let mut ends = vec![0; row_count + 1];
        entries.iter().for_each(|entry| ends[entry.0 as usize + 1] += 1);
        (0..row_count).for_each(|row| ends[row + 1] += ends[row]);
        let mut by_row = vec![(0, 0); entries.len()];
        for (index, &(row, column)) in entries.iter().enumerate() {
            by_row[ends[row as usize]] = (column as usize, index);
            ends[row as usize] += 1;
        }
        let mut pattern = Self { starts: vec![0], columns: Vec::new() };
        let mut places = vec![0; entries.len()];
        let mut start = 0;
        for &end in &ends[..row_count] {
            by_row[start..end].sort_unstable_by_key(|entry| entry.0);
            for alike in by_row[start..end].chunk_by(|a, b| a.0 == b.0) {
                alike.iter().for_each(|entry| places[entry.1] = pattern.columns.len() as u32);
                pattern.columns.push(alike[0].0);
            }
            pattern.starts.push(pattern.columns.len());
            start = end;
        }
        (pattern, places)
    }

    /// The places of one row's entries.
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The columns of one row.
    #[inline]
    pub fn row(&self, row: usize) -> &[usize] {
        &self.columns[self.range(row)]
    }
}
