//! The LDL factors of a symmetric matrix, in a pivot order that is chosen once for its pattern.
//!
//! Each column is computed from those left of it, by a list of updates that is known beforehand. Neighbouring
//! columns of one pattern update together, which is what makes the dense end of the factor fast.

use super::matrix::{Symmetric, reset};
use crate::base::budget::Budget;

/// Up to this dimension, finding an order costs more than all the fill that it could save.
const LARGEST_UNORDERED: usize = 12;
/// Larger factors take over a gigabyte.
const MOST_ENTRIES: usize = 50_000_000;
/// Work between two looks at the budget.
const WORK_BETWEEN_CHECKS: usize = 200_000;
const NONE: u32 = u32::MAX;

/// The last `length` entries of `width` columns from `first` on, which stand in the same rows.
#[derive(Clone, Copy)]
struct Update {
    first: u32,
    width: u32,
    length: u32,
}

/// How the number of negative eigenvalues compares with what was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inertia {
    Expected,
    MoreNegative,
    /// Fewer, or a pivot was zero or not finite, or the run was interrupted.
    Unsound,
}

#[derive(Clone, Default)]
pub(super) struct Factors {
    /// The place of each row in the pivot order.
    rank: Vec<u32>,
    /// The columns of L. The values go on past them with the diagonal D.
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// Where each entry of the matrix stands in `values`.
    places: Vec<u32>,
    update_starts: Vec<u32>,
    updates: Vec<Update>,
    /// A column being gathered, which is zero between columns, and a vector to work in.
    column: Vec<f64>,
    scratch: Vec<f64>,
}

impl Factors {
    /// Prepares for matrices of this pattern. False if the factors are too large, or the run is interrupted.
    pub fn analyse(&mut self, matrix: &Symmetric, budget: &mut Budget) -> bool {
        let size = matrix.dimension();
        let ordered = (size > LARGEST_UNORDERED)
            .then(|| amd::order(size as u32, &matrix.starts, &matrix.columns, &amd::Control::default()));
        self.rank = ordered.and_then(Result::ok).map_or_else(|| (0..size as u32).collect(), |order| order.1);
        budget.spend(100 * size + 30 * matrix.columns.len());
        reset(&mut self.column, size, 0.0);
        reset(&mut self.scratch, size, 0.0);
        let permuted = Permuted::new(matrix, &self.rank);
        self.count_columns(&permuted, budget).is_some_and(|parents| self.plan(&permuted, &parents, budget))
    }

    /// Sets `starts`, and returns the elimination tree: the first row of each column.
    fn count_columns(&mut self, permuted: &Permuted, budget: &mut Budget) -> Option<Vec<u32>> {
        let size = self.rank.len();
        let (mut parents, mut visits, mut total) = (vec![NONE; size], vec![NONE; size], 0);
        reset(&mut self.starts, size + 1, 0);
        for row in 0..size as u32 {
            let before = total;
            visits[row as usize] = row;
            for &(mut column, _) in permuted.row(row) {
                while std::mem::replace(&mut visits[column as usize], row) != row {
                    let parent = &mut parents[column as usize];
                    *parent = row.min(*parent);
                    self.starts[column as usize + 1] += 1;
                    total += 1;
                    column = *parent;
                }
            }
            budget.spend(3 * (total - before));
            if total > MOST_ENTRIES || budget.interrupted() {
                return None;
            }
        }
        (0..size).for_each(|column| self.starts[column + 1] += self.starts[column]);
        Some(parents)
    }

    /// Fills in the rows of each column, the updates of each, and the places.
    fn plan(&mut self, permuted: &Permuted, parents: &[u32], budget: &mut Budget) -> bool {
        let Self { starts, rows, updates, .. } = self;
        let (size, fill) = (parents.len(), starts[parents.len()]);
        reset(rows, fill as usize, 0);
        reset(&mut self.values, fill as usize + size, 0.0);
        reset(&mut self.places, permuted.entries.len(), 0);
        reset(&mut self.update_starts, 1, 0);
        self.update_starts.reserve(size);
        updates.clear();
        updates.reserve(permuted.entries.len());
        let (mut next, mut visits) = (starts.clone(), vec![NONE; size]);
        for row in 0..size as u32 {
            let (first_update, mut work) = (updates.len(), 0);
            visits[row as usize] = row;
            for &(own, source) in permuted.row(row) {
                let mut column = own;
                while std::mem::replace(&mut visits[column as usize], row) != row {
                    let place = &mut next[column as usize];
                    let length = starts[column as usize + 1] - *place;
                    rows[*place as usize] = row;
                    *place += 1;
                    // A column's rows are among its parent's, so as many of them are the same ones.
                    match updates[first_update..].last_mut() {
                        Some(last)
                            if column != own
                                && last.first + last.width == column
                                && last.length == length =>
                        {
                            last.width += 1;
                        }
                        _ => updates.push(Update { first: column, width: 1, length }),
                    }
                    column = parents[column as usize];
                    work += 6;
                }
                self.places[source as usize] = if own == row { fill + row } else { next[own as usize] - 1 };
            }
            self.update_starts.push(updates.len() as u32);
            budget.spend(work);
            if budget.interrupted() {
                return false;
            }
        }
        true
    }

    /// Factors `matrix`, and stops as soon as it has more than `negatives` negative pivots.
    pub fn factor(&mut self, matrix: &Symmetric, mut negatives: usize, budget: &mut Budget) -> Inertia {
        self.values.fill(0.0);
        self.places
            .iter()
            .zip(&matrix.values)
            .for_each(|(&place, &value)| self.values[place as usize] = value);
        let mut work = self.values.len() + self.places.len();
        for index in 0..self.rank.len() {
            work += self.gather_column(index);
            let own = self.starts[index] as usize..self.starts[index + 1] as usize;
            let pivot = self.values[self.rows.len() + index] + std::mem::take(&mut self.column[index]);
            self.values[self.rows.len() + index] = pivot;
            let inverse = 1.0 / pivot;
            for (value, &row) in self.values[own.clone()].iter_mut().zip(&self.rows[own]) {
                *value = (*value + std::mem::take(&mut self.column[row as usize])) * inverse;
            }
            let (surplus, must_check) = (pivot < 0.0 && negatives == 0, work > WORK_BETWEEN_CHECKS);
            if surplus || must_check || !pivot.is_normal() {
                budget.spend(std::mem::take(&mut work));
                if surplus || !pivot.is_normal() || budget.interrupted() {
                    return if surplus { Inertia::MoreNegative } else { Inertia::Unsound };
                }
            }
            negatives -= usize::from(pivot < 0.0);
        }
        budget.spend(work);
        if negatives == 0 { Inertia::Expected } else { Inertia::Unsound }
    }

    /// Adds to `column` what the columns before `index` take from it. Returns the work.
    #[inline]
    fn gather_column(&mut self, index: usize) -> usize {
        let (values, pivots) = self.values.split_at(self.rows.len());
        let mut work = 8;
        for update in
            &self.updates[self.update_starts[index] as usize..self.update_starts[index + 1] as usize]
        {
            let (first, width, length) =
                (update.first as usize, update.width as usize, update.length as usize);
            let tail = |column: usize| {
                let tail = &values[self.starts[column + 1] as usize - length..][..length];
                (tail, tail[0] * pivots[column])
            };
            let rows = &self.rows[self.starts[first + 1] as usize - length..][..length];
            let (blocks, rest) = (first..first + width / 4 * 4, first + width / 4 * 4..first + width);
            work += 3 * width + length * (rest.len() + width / 4 + usize::from(width >= 4));
            for (tail, weight) in rest.map(tail) {
                rows.iter().zip(tail).for_each(|(&row, value)| self.column[row as usize] -= weight * value);
            }
            if !blocks.is_empty() {
                let totals = &mut self.scratch[..length];
                totals.fill(0.0);
                for column in blocks.step_by(4) {
                    let [(a, p), (b, q), (c, r), (d, s)] =
                        [tail(column), tail(column + 1), tail(column + 2), tail(column + 3)];
                    for at in 0..length {
                        totals[at] += (p * a[at] + q * b[at]) + (r * c[at] + s * d[at]);
                    }
                }
                rows.iter().zip(&*totals).for_each(|(&row, total)| self.column[row as usize] -= total);
            }
        }
        work
    }

    /// Replaces `vector` by the solution for it as the right-hand side.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        let (permuted, (values, pivots)) = (&mut self.scratch[..], self.values.split_at(self.rows.len()));
        let entries = |ends: &[u32]| {
            let own = ends[0] as usize..ends[1] as usize;
            self.rows[own.clone()].iter().zip(&values[own])
        };
        self.rank.iter().zip(&*vector).for_each(|(&rank, &value)| permuted[rank as usize] = value);
        for (index, (ends, pivot)) in self.starts.windows(2).zip(pivots).enumerate() {
            let known = permuted[index];
            permuted[index] = known / pivot;
            entries(ends).for_each(|(&row, value)| permuted[row as usize] -= value * known);
        }
        for (index, ends) in self.starts.windows(2).enumerate().rev() {
            permuted[index] -=
                entries(ends).rev().map(|(&row, value)| value * permuted[row as usize]).sum::<f64>();
        }
        self.rank.iter().zip(vector).for_each(|(&rank, value)| *value = permuted[rank as usize]);
        budget.spend(2 * values.len() + 8 * self.rank.len());
    }
}

/// The pattern of the lower triangle in pivot order, by rows.
struct Permuted {
    starts: Vec<u32>,
    /// The column of each entry, and its place in the matrix.
    entries: Vec<(u32, u32)>,
}

impl Permuted {
    fn new(matrix: &Symmetric, rank: &[u32]) -> Self {
        let all = || {
            (0..rank.len()).flat_map(|row| {
                (matrix.starts[row]..matrix.starts[row + 1]).map(move |place| {
                    let (a, b) = (rank[row], rank[matrix.columns[place as usize] as usize]);
                    (a.max(b) as usize, (a.min(b), place))
                })
            })
        };
        let (mut starts, mut entries) = (vec![0; rank.len() + 2], vec![(0, 0); matrix.columns.len()]);
        all().for_each(|(row, _)| starts[row + 2] += 1);
        (1..=rank.len()).for_each(|row| starts[row + 1] += starts[row]);
        all().for_each(|(row, entry)| {
            entries[starts[row + 1] as usize] = entry;
            starts[row + 1] += 1;
        });
        Self { starts, entries }
    }

    fn row(&self, row: u32) -> &[(u32, u32)] {
        &self.entries[self.starts[row as usize] as usize..self.starts[row as usize + 1] as usize]
    }
}
