//! The factors, with their solves (FTRAN and BTRAN) and updates (Forrest and Tomlin, 1972).
//!
//! Most columns of the matrix are unit columns. They and their rows are the *border*, and only the *kernel* that
//! is left is factorized, so that a wide program costs no more than its basic columns do. A unit column joins the
//! kernel when it is replaced.
//!
//! The kernel is stored by *position* in the pivot order. An update retires the position of the column that leaves
//! and appends a new one, with the row eta as its row of `L` and the spike as its column of `U`. Nothing is
//! overwritten, so updates are undone by truncation, and a solve visits only those that its nonzeros reach.

use super::pivots::NONE;
use super::triangle::{Marked, Triangle};
use crate::numerics::lp::accumulator::Accumulator;
use crate::numerics::lp::lists::Entry;

/// The most updates between two factorizations, since rounding error grows with them. Those of a large matrix
/// seldom touch one another, so it gets one for every so many columns.
const MOST_UPDATES: usize = 128;
const COLUMNS_PER_UPDATE: usize = 16;
/// Updates cost about this many times what is counted: the backward half of each solve.
const WEAR: usize = 2;
/// Smaller results of a solve are cancellation noise.
const NOISE: f64 = 1e-14;
/// Work for a nonzero of a result, mostly mispredicted branches, against 1 for a multiplication.
const VISIT_WORK: usize = 12;

/// Where a row of the matrix is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    /// At this position.
    Kernel(u32),
    /// With this unit column.
    Border(u32),
    /// With a unit column whose part of an FTRAN is not wanted.
    Skipped,
}

/// What a position of the kernel holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    /// Zero once it is retired, which makes the solves ignore its part of `U`.
    pub inverse_pivot: f64,
    /// The row of the matrix, or `NONE` if an update made it from other rows.
    pub row: usize,
    pub column: usize,
    /// The column's part of `Factor::border`.
    pub border: (u32, u32),
}

/// The factors of a matrix `M`.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    /// Of the kernel, before any update.
    pub(super) size: usize,
    pub(super) row_places: Vec<Place>,
    /// `NONE` in the border.
    pub(super) column_position: Vec<usize>,
    /// For each column of the border, the row of its one.
    pub(super) unit_row: Vec<u32>,
    pub(super) positions: Vec<Position>,
    pub(super) lower: Triangle,
    pub(super) upper: Triangle,
    /// The entries that the kernel's columns have in the border, by unit column.
    pub(super) border: Vec<Entry>,
    /// For each update, the position that it retired, if any, and the inverse pivot there.
    retired: Vec<Entry>,
    scratch: Marked,
    /// The parts of `border` that an FTRAN has reached, with their multiples, and their sum.
    border_terms: Vec<((u32, u32), f64)>,
    border_sums: Accumulator,
    /// What the last solves keep for an update.
    spike: Vec<Entry>,
    spike_border: Vec<Entry>,
    eta: Vec<Entry>,
    /// What the factorization cost.
    pub build_work: usize,
    /// Work that solves have spent on updates, which a fresh factorization would have saved.
    update_work: usize,
}

/// A state to which a factor can go back, until it is built afresh.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    updates: usize,
    border: usize,
    update_work: usize,
}

impl Factor {
    /// Forgets all updates, once the other fields describe a fresh factorization.
    pub(super) fn begin(&mut self) {
        self.size = self.positions.len();
        self.retired.clear();
        self.update_work = 0;
        self.scratch.resize(self.size);
        self.border_sums.resize(self.row_places.len());
    }

    /// Updates since the factorization.
    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Whether a fresh factorization is due, given the other work that comes with one.
    pub fn is_worn(&self, other_work: usize) -> bool {
        self.updates() >= MOST_UPDATES.max(self.row_places.len() / COLUMNS_PER_UPDATE)
            || WEAR * self.update_work > self.build_work + other_work
    }

    /// Whether FTRAN leaves out the unit column of this row.
    pub fn skips(&self, row: usize) -> bool {
        matches!(self.row_places.get(row), Some(Place::Skipped))
    }

    /// FTRAN: solves `M result = right`, and keeps what `update` needs to bring `right` in. Returns the work.
    pub fn ftran(&mut self, right: &[Entry], result: &mut Vec<Entry>) -> usize {
        self.spike_border.clear();
        for &(row, value) in right {
            match self.row_places[row] {
                Place::Kernel(position) => self.scratch.add(position as usize, value),
                Place::Border(column) => self.spike_border.push((column as usize, value)),
                Place::Skipped => {}
            }
        }
        self.border_sums.add(&self.spike_border, 1.0);
        result.clear();
        let (mut work, entries) = self.ftran_kernel(result);
        let terms = self
            .border_terms
            .iter()
            .map(|&((start, end), value)| (&self.border[start as usize..end as usize], -value));
        work += self.border_sums.add_all(terms, entries, NOISE);
        work += 20 + 2 * (right.len() + self.border_sums.count()) + self.positions.len() / 256;
        self.border_sums.drain(|column, value| {
            // A column that has since joined the kernel has had its turn there.
            if value.abs() > NOISE && self.column_position[column] == NONE {
                result.push((column, value));
            }
        });
        work
    }

    /// Returns the work, and the number of entries in `border_terms`.
    fn ftran_kernel(&mut self, result: &mut Vec<Entry>) -> (usize, usize) {
        let (mut work, mut update_work, mut border_entries) = (0, 0, 0);
        self.border_terms.clear();
        self.spike.clear();
        self.scratch.ascend(|scratch, position| {
            let value = scratch.values[position];
            if value.abs() > NOISE {
                self.spike.push((position, value));
                let entries = &self.lower.later[position];
                scratch.subtract(entries, value);
                work += VISIT_WORK + entries.len();
            }
        });
        self.scratch.drain(|scratch, position, value| {
            let Position { inverse_pivot, column, border: (start, end), .. } = self.positions[position];
            let value = value * inverse_pivot;
            if value.abs() > NOISE {
                result.push((column, value));
                let entries = self.upper.earlier.get(position);
                scratch.subtract(entries, value);
                self.border_terms.push(((start, end), value));
                border_entries += (end - start) as usize;
                work += 2 * VISIT_WORK + entries.len();
                update_work += if position >= self.size { VISIT_WORK + entries.len() } else { 0 };
            }
        });
        self.update_work += update_work;
        (work, border_entries)
    }

    /// BTRAN: solves `M' result = right`. Returns the work.
    ///
    /// `border_row` gives the entries of a row of the border in the kernel's columns.
    pub fn btran<Row: Iterator<Item = Entry>>(
        &mut self,
        right: &[Entry],
        border_row: impl Fn(usize) -> Row,
        result: &mut Vec<Entry>,
    ) -> usize {
        self.load_btran(right, border_row, result) + self.btran_kernel::<false>(result)
    }

    /// BTRAN of a unit vector, a row of the inverse. Keeps what `update` needs to replace `column`. Returns the work.
    pub fn btran_unit<Row: Iterator<Item = Entry>>(
        &mut self,
        column: usize,
        border_row: impl Fn(usize) -> Row,
        result: &mut Vec<Entry>,
    ) -> usize {
        self.eta.clear();
        self.load_btran(&[(column, 1.0)], border_row, result) + self.btran_kernel::<true>(result)
    }

    /// Solves for the border, and leaves the kernel's right side in `scratch`.
    fn load_btran<Row: Iterator<Item = Entry>>(
        &mut self,
        right: &[Entry],
        border_row: impl Fn(usize) -> Row,
        result: &mut Vec<Entry>,
    ) -> usize {
        let mut work = 20 + 2 * right.len() + self.positions.len() / 256;
        result.clear();
        for &(column, value) in right {
            if self.column_position[column] != NONE {
                self.scratch.add(self.column_position[column], value);
                continue;
            }
            let row = self.unit_row[column] as usize;
            result.push((row, value));
            work += VISIT_WORK;
            for (other, entry) in border_row(row) {
                self.scratch.add(self.column_position[other], -value * entry);
                work += 4;
            }
        }
        work
    }

    fn btran_kernel<const KEEPS_ETA: bool>(&mut self, result: &mut Vec<Entry>) -> usize {
        let (mut work, mut update_work) = (0, 0);
        self.scratch.ascend(|scratch, position| {
            let value =
                std::mem::take(&mut scratch.values[position]) * self.positions[position].inverse_pivot;
            if value.abs() > NOISE {
                scratch.values[position] = value;
                if KEEPS_ETA {
                    self.eta.push((position, value));
                }
                let entries = &self.upper.later[position];
                scratch.subtract(entries, value);
                work += VISIT_WORK + entries.len();
            }
        });
        self.scratch.drain(|scratch, position, value| {
            if value.abs() > NOISE {
                let row = self.positions[position].row;
                if row != NONE {
                    result.push((row, value));
                }
                let entries = self.lower.earlier.get(position);
                scratch.subtract(entries, value);
                work += VISIT_WORK + entries.len();
                update_work += if position >= self.size { VISIT_WORK + entries.len() } else { 0 };
            }
        });
        self.update_work += update_work;
        work
    }

    /// Replaces `column`, that of the last `btran_unit`, by the right side of the last `ftran`, whose result
    /// held `pivot` there. Returns the work.
    pub fn update(&mut self, column: usize, pivot: f64) -> usize {
        let new = self.positions.len();
        let old = std::mem::replace(&mut self.column_position[column], new);
        let (row, inverse) = match self.positions.get_mut(old) {
            Some(position) => (NONE, std::mem::take(&mut position.inverse_pivot)),
            None => {
                let row = self.unit_row[column] as usize;
                self.row_places[row] = Place::Kernel(new as u32);
                (row, 1.0)
            }
        };
        self.retired.push((old, inverse));
        let scale = -1.0 / inverse;
        self.lower.push(self.eta.iter().map(|&(position, value)| (position, scale * value)));
        self.upper
            .push(self.spike.iter().copied().filter(|entry| self.positions[entry.0].inverse_pivot != 0.0));
        let start = self.border.len() as u32;
        self.border.extend_from_slice(&self.spike_border);
        let border = (start, self.border.len() as u32);
        self.positions.push(Position { inverse_pivot: inverse / pivot, row, column, border });
        self.scratch.resize(new + 1);
        160 + 4 * (self.eta.len() + self.spike.len())
    }

    /// The present state.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { updates: self.updates(), border: self.border.len(), update_work: self.update_work }
    }

    /// Undoes the updates since `checkpoint`.
    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        for (update, &(old, inverse)) in self.retired.iter().enumerate().skip(checkpoint.updates).rev() {
            let Position { row, column, .. } = self.positions[self.size + update];
            self.column_position[column] = old;
            match self.positions.get_mut(old) {
                Some(position) => position.inverse_pivot = inverse,
                None => self.row_places[row] = Place::Border(column as u32),
            }
        }
        let size = self.size + checkpoint.updates;
        self.retired.truncate(checkpoint.updates);
        self.positions.truncate(size);
        self.lower.truncate(size);
        self.upper.truncate(size);
        self.scratch.resize(size);
        self.border.truncate(checkpoint.border);
        self.update_work = checkpoint.update_work;
    }
}
