//! Factorizing afresh: unit columns, then singletons, then the nucleus that is left.

use super::lu::{Factor, NONE, Packed, SINGULAR, Triple};
use super::nucleus::Nucleus;
use crate::base::budget::Budget;
use crate::numerics::lp::lists::Entry;

/// A column of the matrix to factorize.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// A one in this row. No two unit columns share a row.
    Unit(usize),
    Sparse(&'a [Entry]),
}

/// The workspace of a factorization.
#[derive(Clone, Debug, Default)]
pub struct Factorizer {
    /// The columns that are not units.
    sparse: Vec<usize>,
    /// The entries in rows that no unit column covers: as a list, by column and by row.
    kernel: Vec<Triple>,
    kernel_columns: Packed,
    kernel_rows: Packed,
    row_counts: Vec<usize>,
    column_counts: Vec<usize>,
    single_rows: Vec<usize>,
    single_columns: Vec<usize>,
    nucleus: Nucleus,
    lower: Vec<Triple>,
    upper: Vec<Triple>,
}

impl Factorizer {
    /// Factorizes the matrix with these columns. Each dependent column is replaced by a unit column, and listed
    /// in `repairs` with the row of its one. So is each that is left when the run is interrupted.
    pub fn factorize<'a>(
        &mut self,
        size: usize,
        source: impl Fn(usize) -> Source<'a>,
        factor: &mut Factor,
        repairs: &mut Vec<(usize, usize)>,
        budget: &mut Budget,
    ) {
        let start = budget.used();
        factor.begin(size);
        self.sparse.clear();
        for column in 0..size {
            match source(column) {
                Source::Unit(row) => factor.push_pivot(row, column, 1.0),
                Source::Sparse(_) => self.sparse.push(column),
            }
        }
        self.kernel.clear();
        self.lower.clear();
        self.upper.clear();
        for &column in &self.sparse {
            let Source::Sparse(entries) = source(column) else { continue };
            for &(row, value) in entries {
                let part = if factor.row_position[row] == NONE { &mut self.kernel } else { &mut self.upper };
                part.push((row, column, value));
            }
        }
        self.pivot_singletons(factor);
        self.split_kernel(factor);
        self.nucleus.eliminate(&self.kernel, factor, &mut self.lower, &mut self.upper, budget);
        self.repair(factor, repairs);
        self.store(factor);
        budget.spend(300 + 20 * size + 25 * (self.lower.len() + self.upper.len()));
        factor.build_work = (budget.used() - start) as usize;
    }

    fn pivot_singletons(&mut self, factor: &mut Factor) {
        let size = factor.size;
        self.kernel_rows.fill(size, self.kernel.iter().copied());
        self.kernel_columns.fill(size, self.kernel.iter().map(|&(row, column, value)| (column, row, value)));
        for (counts, singles, vectors) in [
            (&mut self.row_counts, &mut self.single_rows, &self.kernel_rows),
            (&mut self.column_counts, &mut self.single_columns, &self.kernel_columns),
        ] {
            counts.clear();
            counts.extend(vectors.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize));
            singles.extend((0..size).filter(|&index| counts[index] == 1));
        }
        // Taking a singleton of one kind never makes one of the other kind.
        while let Some(column) = self.single_columns.pop() {
            let open =
                self.kernel_columns.get(column).iter().find(|entry| factor.row_position[entry.0] == NONE);
            let Some(&(row, value)) = open.filter(|entry| entry.1.abs() > SINGULAR) else { continue };
            factor.push_pivot(row, column, value);
            for &(other, _) in self.kernel_rows.get(row) {
                self.column_counts[other] -= 1;
                if self.column_counts[other] == 1 {
                    self.single_columns.push(other);
                }
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let open = self.kernel_rows.get(row).iter().find(|entry| factor.column_position[entry.0] == NONE);
            let usable = |entry: &&Entry| factor.row_position[row] == NONE && entry.1.abs() > SINGULAR;
            let Some(&(column, value)) = open.filter(usable) else { continue };
            factor.push_pivot(row, column, value);
            for &(other, _) in self.kernel_columns.get(column) {
                self.row_counts[other] -= 1;
                if self.row_counts[other] == 1 {
                    self.single_rows.push(other);
                }
            }
        }
    }

    /// Singleton pivots change no value, so their entries go straight to the factors. The nucleus stays.
    fn split_kernel(&mut self, factor: &Factor) {
        self.kernel.retain(|&(row, column, value)| {
            let (row_position, column_position) = (factor.row_position[row], factor.column_position[column]);
            if row_position < column_position {
                self.upper.push((row, column, value));
            } else if row_position > column_position {
                self.lower.push((row, column, value * factor.inverse_pivot[column_position]));
            }
            row_position == NONE && column_position == NONE
        });
    }

    fn repair(&mut self, factor: &mut Factor, repairs: &mut Vec<(usize, usize)>) {
        repairs.clear();
        if factor.row_at.len() == factor.size {
            return;
        }
        self.upper.retain(|&(_, column, _)| factor.column_position[column] != NONE);
        let columns = (0..factor.size).filter(|&column| factor.column_position[column] == NONE);
        repairs.extend(columns.zip((0..factor.size).filter(|&row| factor.row_position[row] == NONE)));
        repairs.iter().for_each(|&(column, row)| factor.push_pivot(row, column, 1.0));
    }

    fn store(&mut self, factor: &mut Factor) {
        for (triples, rows, columns) in [
            (&mut self.lower, &mut factor.lower_rows, &mut factor.lower_columns),
            (&mut self.upper, &mut factor.upper_rows, &mut factor.upper_columns),
        ] {
            for (row, column, _) in triples.iter_mut() {
                (*row, *column) = (factor.row_position[*row], factor.column_position[*column]);
            }
            rows.fill(factor.size, triples.iter().copied());
            columns.fill(factor.size, triples.iter().map(|&(row, column, value)| (column, row, value)));
        }
    }
}
