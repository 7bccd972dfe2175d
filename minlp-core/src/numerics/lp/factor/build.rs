//! Factorizing afresh: the border, then singletons, then the nucleus that is left.

use super::lu::{Factor, Place, Position};
use super::nucleus::Nucleus;
use super::pivots::{NONE, Pivots, SINGULAR};
use super::triangle::{Packed, Triple};
use crate::base::budget::Budget;
use crate::numerics::lp::lists::Entry;

/// A column of the matrix to factorize.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// A one in this row. No two unit columns share a row.
    Unit(usize),
    /// The same, for a column that is never replaced and whose part of an FTRAN is not wanted.
    Skipped(usize),
    Sparse(&'a [Entry]),
}

/// The workspace of a factorization.
#[derive(Clone, Debug, Default)]
pub struct Factorizer {
    /// The matrix's row for each of the kernel's.
    rows: Vec<usize>,
    /// The matrix's column for each of the kernel's, and its part of the border.
    columns: Vec<(usize, (u32, u32))>,
    pivots: Pivots,
    /// The kernel's entries: as a list, by column and by row.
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
        let entries = self.split_border(size, source, factor);
        self.pivots.begin(self.rows.len());
        self.lower.clear();
        self.upper.clear();
        self.pivot_singletons();
        self.split_kernel();
        self.nucleus.eliminate(&self.kernel, &mut self.pivots, &mut self.lower, &mut self.upper, budget);
        self.repair(repairs);
        self.store(factor);
        let stored = self.lower.len() + self.upper.len();
        budget.spend(300 + 5 * (size + entries) + 100 * self.rows.len() + 30 * stored);
        factor.build_work = (budget.used() - start) as usize;
    }

    /// Gives the factor its border, and lists the kernel. Returns the number of entries read.
    fn split_border<'a>(
        &mut self,
        size: usize,
        source: impl Fn(usize) -> Source<'a>,
        factor: &mut Factor,
    ) -> usize {
        factor.row_places.clear();
        factor.row_places.resize(size, Place::Kernel(0));
        factor.unit_row.resize(size, 0);
        self.columns.clear();
        for column in 0..size {
            let (row, place) = match source(column) {
                Source::Unit(row) => (row, Place::Border(column as u32)),
                Source::Skipped(row) => (row, Place::Skipped),
                Source::Sparse(_) => {
                    self.columns.push((column, (0, 0)));
                    continue;
                }
            };
            (factor.row_places[row], factor.unit_row[column]) = (place, row as u32);
        }
        self.rows.clear();
        for (row, place) in factor.row_places.iter_mut().enumerate() {
            if let Place::Kernel(index) = place {
                *index = self.rows.len() as u32;
                self.rows.push(row);
            }
        }
        self.kernel.clear();
        factor.border.clear();
        let mut read = 0;
        for (index, (column, border)) in self.columns.iter_mut().enumerate() {
            let Source::Sparse(entries) = source(*column) else { continue };
            let start = factor.border.len() as u32;
            for &(row, value) in entries {
                match factor.row_places[row] {
                    Place::Kernel(row) => self.kernel.push((row as usize, index, value)),
                    Place::Border(unit) => factor.border.push((unit as usize, value)),
                    Place::Skipped => {}
                }
            }
            *border = (start, factor.border.len() as u32);
            read += entries.len();
        }
        read
    }

    fn pivot_singletons(&mut self) {
        let (size, pivots) = (self.pivots.size, &mut self.pivots);
        self.kernel_rows.fill(size, self.kernel.iter().copied());
        self.kernel_columns.fill(size, self.kernel.iter().map(|&(row, column, value)| (column, row, value)));
        for (counts, singles, vectors) in [
            (&mut self.row_counts, &mut self.single_rows, &self.kernel_rows),
            (&mut self.column_counts, &mut self.single_columns, &self.kernel_columns),
        ] {
            counts.clear();
            counts.extend(vectors.lengths());
            singles.extend((0..size).filter(|&index| counts[index] == 1));
        }
        // Taking a singleton of one kind never makes one of the other kind.
        while let Some(column) = self.single_columns.pop() {
            let open =
                self.kernel_columns.get(column).iter().find(|entry| pivots.row_position[entry.0] == NONE);
            let Some(&(row, value)) = open.filter(|entry| entry.1.abs() > SINGULAR) else { continue };
            pivots.push(row, column, value);
            for &(other, _) in self.kernel_rows.get(row) {
                self.column_counts[other] -= 1;
                if self.column_counts[other] == 1 {
                    self.single_columns.push(other);
                }
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let open = self.kernel_rows.get(row).iter().find(|entry| pivots.column_position[entry.0] == NONE);
            let usable = |entry: &&Entry| pivots.row_position[row] == NONE && entry.1.abs() > SINGULAR;
            let Some(&(column, value)) = open.filter(usable) else { continue };
            pivots.push(row, column, value);
            for &(other, _) in self.kernel_columns.get(column) {
                self.row_counts[other] -= 1;
                if self.row_counts[other] == 1 {
                    self.single_rows.push(other);
                }
            }
        }
    }

    /// Singleton pivots change no value, so their entries go straight to the factors. The nucleus stays.
    fn split_kernel(&mut self) {
        let pivots = &self.pivots;
        self.kernel.retain(|&(row, column, value)| {
            let (row_position, column_position) = (pivots.row_position[row], pivots.column_position[column]);
            if row_position < column_position {
                self.upper.push((row, column, value));
            } else if row_position > column_position {
                self.lower.push((row, column, value * pivots.order[column_position].2));
            }
            row_position == NONE && column_position == NONE
        });
    }

    fn repair(&mut self, repairs: &mut Vec<(usize, usize)>) {
        let pivots = &mut self.pivots;
        repairs.clear();
        if pivots.order.len() == pivots.size {
            return;
        }
        self.upper.retain(|&(_, column, _)| pivots.column_position[column] != NONE);
        let columns = (0..pivots.size).filter(|&column| pivots.column_position[column] == NONE);
        repairs.extend(columns.zip((0..pivots.size).filter(|&row| pivots.row_position[row] == NONE)));
        for (column, row) in repairs {
            pivots.push(*row, *column, 1.0);
            self.columns[*column].1 = (0, 0);
            (*column, *row) = (self.columns[*column].0, self.rows[*row]);
        }
    }

    fn store(&mut self, factor: &mut Factor) {
        let Pivots { size, row_position, column_position, order } = &self.pivots;
        for (row, column, _) in &mut self.lower {
            (*row, *column) = (column_position[*column], row_position[*row]);
        }
        for (row, column, _) in &mut self.upper {
            (*row, *column) = (row_position[*row], column_position[*column]);
        }
        factor.lower.fill(*size, &self.lower);
        factor.upper.fill(*size, &self.upper);
        factor.column_position.clear();
        factor.column_position.resize(factor.row_places.len(), NONE);
        factor.positions.clear();
        for (position, &(row, column, inverse_pivot)) in order.iter().enumerate() {
            let (row, (column, border)) = (self.rows[row], self.columns[column]);
            factor.row_places[row] = Place::Kernel(position as u32);
            factor.column_position[column] = position;
            factor.positions.push(Position { inverse_pivot, row, column, border });
        }
        factor.begin();
    }
}
