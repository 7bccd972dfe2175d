//! Incomplete LDL factors in limited memory (Lin and Moré, 1999; Orban, 2015), as a preconditioner.
//!
//! The variables go before the constraints, whose own diagonal is too small to pivot on. Each column keeps its
//! largest entries. Where that spoils a pivot, the diagonal of the block is raised and the work begins again.

use super::NONE;
use crate::base::budget::Budget;
use crate::numerics::nlp::matrix::{Regrouped, Symmetric, reset};

/// A column keeps this many entries more than it has in the matrix, and no more than `MOST_KEPT`, with whose
/// square the work grows.
const SPARE_ENTRIES: usize = 10;
const MOST_KEPT: usize = 100;
/// The shares of its size by which a diagonal is raised: always, and after a first spoilt pivot. Each further one
/// multiplies the shift, and each new matrix lowers it.
const LEAST_SHIFT: f64 = 1e-10;
const FIRST_SHIFT: f64 = 1e-3;
const SHIFT_GROWTH: f64 = 3.0;
const SHIFT_DECAY: f64 = 1.5;
/// No finite matrix needs more.
const LARGEST_SHIFT: f64 = 1e9;
/// An entry whose square is smaller, beside the sizes of its row and column, would change nothing.
const NEGLIGIBLE_SQUARE: f64 = 1e-10;

#[derive(Clone, Default)]
pub struct Incomplete {
    /// The columns of L, each by ascending rows.
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    pivots: Vec<f64>,
    /// About how large each pivot is before anything cancels.
    sizes: Vec<f64>,
    /// For the variables and for the constraints.
    shifts: [f64; 2],
    /// For each row, the first of the finished columns whose next entry is there; for each column, the next of those
    /// columns and the place of that entry.
    waiting: Vec<u32>,
    cursors: Vec<(u32, usize)>,
    /// The column at hand, which is zero between columns, and its rows.
    column: Vec<f64>,
    visits: Vec<u32>,
    rows: Vec<u32>,
}

impl Incomplete {
    /// For a matrix whose first `variables` rows are not constraints. False if a value is not
    /// finite, or the run is interrupted.
    pub fn factor(&mut self, matrix: &Symmetric, variables: usize, budget: &mut Budget) -> bool {
        let mut columns = Regrouped::default();
        columns.fill(matrix, |row, column| (column, row));
        self.find_sizes(matrix, variables);
        self.shifts = self.shifts.map(|shift| (shift / SHIFT_DECAY).max(LEAST_SHIFT));
        while let Some(spoilt) = self.eliminate(matrix, &columns, variables, budget) {
            let shift = &mut self.shifts[usize::from(spoilt >= variables)];
            if *shift > LARGEST_SHIFT || budget.interrupted() {
                self.shifts = [0.0; 2];
                return false;
            }
            *shift = (*shift * SHIFT_GROWTH).max(FIRST_SHIFT);
        }
        true
    }

    /// Returns the column at which a pivot was spoilt or the run interrupted, if there is one.
    fn eliminate(
        &mut self,
        matrix: &Symmetric,
        columns: &Regrouped,
        variables: usize,
        budget: &mut Budget,
    ) -> Option<usize> {
        let size = matrix.dimension();
        reset(&mut self.starts, 1, 0);
        reset(&mut self.waiting, size, NONE);
        reset(&mut self.visits, size, NONE);
        reset(&mut self.column, size, 0.0);
        self.cursors.resize(size, (NONE, 0));
        self.entries.clear();
        self.pivots.clear();
        (0..size).find(|&index| {
            let own = columns.list(index);
            self.rows.clear();
            own.iter().for_each(|&(row, place)| self.add(index, row, matrix.values[place as usize]));
            let work = self.gather(index);
            let is_sound = self.finish(index, index >= variables, (own.len() + SPARE_ENTRIES).min(MOST_KEPT));
            budget.spend(100 + 10 * own.len() + 6 * work);
            !is_sound || budget.interrupted()
        })
    }

    fn find_sizes(&mut self, matrix: &Symmetric, variables: usize) {
        let diagonal = |row: usize| matrix.values[matrix.diagonal(row)].abs();
        let sizes = &mut self.sizes;
        sizes.clear();
        sizes.extend((0..matrix.dimension()).map(|row| diagonal(row).max(f64::MIN_POSITIVE)));
        for row in 0..variables {
            // In a positive definite block this changes nothing.
            for (column, value) in matrix.left(row).filter(|entry| entry.1 != 0.0) {
                for (own, other) in [(row, column), (column, row)] {
                    sizes[own] = sizes[own].max(value * value / diagonal(other).max(value.abs()));
                }
            }
        }
        for row in variables..matrix.dimension() {
            sizes[row] += matrix.left(row).map(|(column, value)| value * value / sizes[column]).sum::<f64>();
        }
    }

    #[inline]
    fn add(&mut self, index: usize, row: u32, value: f64) {
        if std::mem::replace(&mut self.visits[row as usize], index as u32) != index as u32 {
            self.rows.push(row);
        }
        self.column[row as usize] += value;
    }

    /// Subtracts what the finished columns take from this one. Returns the number of products.
    fn gather(&mut self, index: usize) -> usize {
        let (mut source, mut work) = (self.waiting[index], 0);
        while let Some(&(next, first)) = self.cursors.get(source as usize) {
            let (weight, end) =
                (self.entries[first].1 * self.pivots[source as usize], self.starts[source as usize + 1]);
            for place in first..end {
                self.add(index, self.entries[place].0, -weight * self.entries[place].1);
            }
            self.wait_at(source as usize, first + 1);
            (source, work) = (next, work + 2 + end - first);
        }
        work
    }

    fn wait_at(&mut self, column: usize, place: usize) {
        if place < self.starts[column + 1] {
            let first = &mut self.waiting[self.entries[place].0 as usize];
            self.cursors[column] = (std::mem::replace(first, column as u32), place);
        }
    }

    /// Stores the pivot and the `most` largest entries. False if the pivot is spoilt.
    fn finish(&mut self, index: usize, is_constraint: bool, most: usize) -> bool {
        let Self { rows, column, sizes, .. } = self;
        let sign = if is_constraint { -1.0 } else { 1.0 };
        let shift = self.shifts[usize::from(is_constraint)] * sizes[index];
        let size = sign * std::mem::take(&mut column[index]) + shift;
        // With nothing dropped, the pivot of a definite block would be at least the shift.
        if !(size.is_normal() && size > 0.5 * shift) {
            return false;
        }
        let pivot = sign * size;
        let share = |row: u32| column[row as usize].powi(2) / sizes[row as usize];
        let count = rows.iter().filter(|&&row| share(row) > NEGLIGIBLE_SQUARE * size).count().min(most);
        if count < rows.len() {
            rows.select_nth_unstable_by(count, |&a, &b| share(b).total_cmp(&share(a)));
        }
        rows[..count].sort_unstable();
        let kept = rows[..count].iter().filter(|&&row| row as usize != index);
        self.entries.extend(kept.map(|&row| (row, column[row as usize] / pivot)));
        rows.iter().for_each(|&row| column[row as usize] = 0.0);
        self.pivots.push(pivot);
        self.starts.push(self.entries.len());
        self.wait_at(index, self.starts[index]);
        true
    }

    /// Solves with `L |D| L'`, which is positive definite. Returns the work.
    pub fn solve(&self, vector: &mut [f64]) -> usize {
        for (index, (ends, pivot)) in self.starts.windows(2).zip(&self.pivots).enumerate() {
            let known = vector[index];
            vector[index] = known / pivot.abs();
            self.entries[ends[0]..ends[1]]
                .iter()
                .for_each(|&(row, value)| vector[row as usize] -= value * known);
        }
        for (index, ends) in self.starts.windows(2).enumerate().rev() {
            let terms =
                self.entries[ends[0]..ends[1]].iter().map(|&(row, value)| value * vector[row as usize]);
            vector[index] -= terms.sum::<f64>();
        }
        3 * self.entries.len() + 12 * self.pivots.len()
    }
}
