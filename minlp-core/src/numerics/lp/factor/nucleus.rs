//! Gaussian elimination with Markowitz's pivot choice (1957) and a stability threshold.

use super::pivots::{NONE, Pivots, SINGULAR};
use super::triangle::Triple;
use crate::base::budget::Budget;
use crate::numerics::lp::lists::{Entry, Lists};

/// A pivot is at least this share of the largest entry in its column: the usual trade of fill for stability.
const THRESHOLD: f64 = 0.1;
/// Rows and columns searched once a pivot is known: looking further finds little less fill.
const SEARCH_LIMIT: usize = 4;
/// Room for fill in each row and column before it has to move.
const SPARE_ROOM: usize = 4;

/// Indices in doubly linked lists, one for each count of entries.
#[derive(Clone, Debug, Default)]
struct Buckets {
    first: Vec<usize>,
    next: Vec<usize>,
    previous: Vec<usize>,
}

impl Buckets {
    fn reset(&mut self, size: usize, largest_count: usize) {
        self.first.clear();
        self.first.resize(largest_count + 1, NONE);
        self.next.resize(size, NONE);
        self.previous.resize(size, NONE);
    }

    fn insert(&mut self, index: usize, count: usize) {
        let next = std::mem::replace(&mut self.first[count], index);
        (self.previous[index], self.next[index]) = (NONE, next);
        if next != NONE {
            self.previous[next] = index;
        }
    }

    fn remove(&mut self, index: usize, count: usize) {
        let (previous, next) = (self.previous[index], self.next[index]);
        *(if previous == NONE { &mut self.first[count] } else { &mut self.next[previous] }) = next;
        if next != NONE {
            self.previous[next] = previous;
        }
    }

    fn members(&self, count: usize) -> impl Iterator<Item = usize> {
        let present = |index: usize| (index != NONE).then_some(index);
        std::iter::successors(present(self.first[count]), move |&index| present(self.next[index]))
    }
}

/// The part of the matrix that is not yet eliminated: values by column, the pattern by row.
#[derive(Clone, Debug, Default)]
pub struct Nucleus {
    columns: Lists<Entry>,
    rows: Lists<usize>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// The least size of a pivot in each column.
    least_pivot: Vec<f64>,
    counts: Vec<(usize, usize)>,
    pivot_column: Vec<Entry>,
    pivot_row: Vec<usize>,
    /// The multiplier of each row of the pivot column, zero elsewhere.
    multipliers: Vec<f64>,
    /// For each row, the last column update that met it.
    met: Vec<usize>,
    column_updates: usize,
    work: usize,
}

impl Nucleus {
    /// Pivots for as long as it can and the run goes on, adding to the two factors.
    pub fn eliminate(
        &mut self,
        entries: &[Triple],
        pivots: &mut Pivots,
        lower: &mut Vec<Triple>,
        upper: &mut Vec<Triple>,
        budget: &mut Budget,
    ) {
        if entries.is_empty() {
            return;
        }
        self.load(entries, pivots);
        while pivots.order.len() < pivots.size && !budget.interrupted() {
            let Some((row, column, value)) = self.choose_pivot() else { break };
            pivots.push(row, column, value);
            self.pivot((row, column, value), lower, upper);
            budget.spend(std::mem::take(&mut self.work));
        }
    }

    fn load(&mut self, entries: &[Triple], pivots: &Pivots) {
        let size = pivots.size;
        self.counts.clear();
        self.counts.resize(size, (0, 0));
        for &(row, column, _) in entries {
            self.counts[row].0 += 1;
            self.counts[column].1 += 1;
        }
        let room = |count: usize| if count == 0 { 0 } else { count + SPARE_ROOM };
        self.rows.reset(self.counts.iter().map(|counts| room(counts.0)));
        self.columns.reset(self.counts.iter().map(|counts| room(counts.1)));
        for &(row, column, value) in entries {
            self.rows.push(row, column);
            self.columns.push(column, (row, value));
        }
        let remaining = size - pivots.order.len();
        self.row_buckets.reset(size, remaining);
        self.column_buckets.reset(size, remaining);
        self.least_pivot.resize(size, 0.0);
        self.multipliers.resize(size, 0.0);
        self.met.resize(size, 0);
        for index in 0..size {
            if self.counts[index].0 > 0 {
                self.row_buckets.insert(index, self.counts[index].0);
            }
            if self.counts[index].1 > 0 {
                self.file_column(index);
            }
        }
        self.work = 8 * size + 10 * entries.len();
    }

    fn file_column(&mut self, column: usize) {
        let entries = &self.columns[column];
        let largest =
            entries.iter().fold(0.0, |most, entry| if entry.1.abs() > most { entry.1.abs() } else { most });
        self.least_pivot[column] = (THRESHOLD * largest).max(SINGULAR);
        self.column_buckets.insert(column, entries.len());
    }

    fn choose_pivot(&self) -> Option<Triple> {
        let mut best: Option<Triple> = None;
        let (mut least_fill, mut searched) = (usize::MAX, 0);
        for count in 1..self.column_buckets.first.len() {
            let enough =
                |fill: usize, searched: usize| fill <= (count - 1).pow(2) || searched >= SEARCH_LIMIT;
            for column in self.column_buckets.members(count) {
                for &(row, value) in &self.columns[column] {
                    let fill = (count - 1) * (self.rows[row].len() - 1);
                    if fill < least_fill && value.abs() >= self.least_pivot[column] {
                        (best, least_fill) = (Some((row, column, value)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && enough(least_fill, searched) {
                    return best;
                }
            }
            for row in self.row_buckets.members(count) {
                for &column in &self.rows[row] {
                    let entries = &self.columns[column];
                    let fill = (count - 1) * (entries.len() - 1);
                    if fill < least_fill
                        && let Some(&(_, value)) = entries.iter().find(|entry| entry.0 == row)
                        && value.abs() >= self.least_pivot[column]
                    {
                        (best, least_fill) = (Some((row, column, value)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && enough(least_fill, searched) {
                    return best;
                }
            }
        }
        best
    }

    fn pivot(&mut self, (row, column, pivot): Triple, lower: &mut Vec<Triple>, upper: &mut Vec<Triple>) {
        self.column_buckets.remove(column, self.columns[column].len());
        self.row_buckets.remove(row, self.rows[row].len());
        self.pivot_row.clear();
        self.pivot_row.extend(self.rows[row].iter().filter(|&&other| other != column));
        self.pivot_column.clear();
        let others = self.columns[column].iter().filter(|entry| entry.0 != row);
        self.pivot_column.extend(others.map(|&(other, value)| (other, value / pivot)));
        for &(other, multiplier) in &self.pivot_column {
            self.row_buckets.remove(other, self.rows[other].len());
            if let Some(place) = self.rows[other].iter().position(|&member| member == column) {
                self.rows.swap_remove(other, place);
            }
            self.multipliers[other] = multiplier;
            if multiplier != 0.0 {
                lower.push((other, column, multiplier));
            }
        }
        for index in 0..self.pivot_row.len() {
            let other = self.pivot_row[index];
            self.column_buckets.remove(other, self.columns[other].len());
            if let Some(place) = self.columns[other].iter().position(|entry| entry.0 == row) {
                let value = self.columns.swap_remove(other, place).1;
                if value != 0.0 {
                    upper.push((row, other, value));
                    self.update_column(other, value);
                }
            }
            self.file_column(other);
        }
        for &(other, _) in &self.pivot_column {
            self.multipliers[other] = 0.0;
            self.row_buckets.insert(other, self.rows[other].len());
        }
        self.work += 100 + 20 * (self.pivot_row.len() + self.pivot_column.len());
    }

    /// Subtracts `value` times the multipliers from a column.
    fn update_column(&mut self, column: usize, value: f64) {
        self.column_updates += 1;
        for (row, entry) in &mut self.columns[column] {
            *entry -= value * self.multipliers[*row];
            self.met[*row] = self.column_updates;
        }
        for &(row, multiplier) in &self.pivot_column {
            if self.met[row] != self.column_updates && multiplier != 0.0 {
                self.columns.push(column, (row, -value * multiplier));
                self.rows.push(row, column);
            }
        }
        self.work += 3 * self.columns[column].len();
    }
}
