//! The factors, with their solves (FTRAN and BTRAN) and updates (Forrest and Tomlin, 1972).
//!
//! Everything is stored by *position* in the pivot order. An update retires the position of the column that
//! leaves and appends a new one, so nothing is overwritten and updates are undone by truncation. A solve
//! marks its nonzeros in a bit set and visits those alone, which is fast at any density.

use crate::numerics::lp::lists::{Entry, dot};

/// The most updates between two factorizations.
const MAX_UPDATES: usize = 128;
/// Smaller results of a solve are cancellation noise.
const NOISE: f64 = 1e-14;
/// Work for a nonzero of a result, mostly mispredicted branches, against 1 for a multiplication.
const VISIT_WORK: usize = 8;
/// A smaller pivot means that the matrix is singular.
pub const SINGULAR: f64 = 1e-11;
/// The position of a row or column that has no pivot yet.
pub const NONE: usize = usize::MAX;

/// A row, a column and the value there.
pub type Triple = (usize, usize, f64);

/// Sparse vectors stored end to end.
#[derive(Clone, Debug, Default)]
pub struct Packed {
    pub starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Packed {
    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.entries.clear();
    }

    /// Ends the vector whose entries were just pushed.
    fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.entries.truncate(self.starts[count] as usize);
    }

    /// Fills `count` vectors from (vector, index, value) triples.
    pub fn fill(&mut self, count: usize, triples: impl Iterator<Item = (usize, usize, f64)> + Clone) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        triples.clone().for_each(|(vector, _, _)| self.starts[vector] += 1);
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        self.entries.resize(end as usize, (0, 0.0));
        for (vector, index, value) in triples {
            self.starts[vector] -= 1;
            self.entries[self.starts[vector] as usize] = (index, value);
        }
    }
}

/// A dense vector, zero between solves, and a bit for each place that may not be.
#[derive(Clone, Debug, Default)]
struct Marked {
    values: Vec<f64>,
    bits: Vec<u64>,
}

impl Marked {
    #[inline]
    fn add(&mut self, place: usize, value: f64) {
        self.values[place] += value;
        self.bits[place / 64] |= 1 << (place % 64);
    }

    /// Subtracts a multiple of `entries`, and returns the work.
    #[inline]
    fn subtract(&mut self, entries: &[Entry], multiple: f64) -> usize {
        let (values, bits) = (&mut self.values[..], &mut self.bits[..]);
        for &(place, value) in entries {
            values[place] -= multiple * value;
            bits[place / 64] |= 1 << (place % 64);
        }
        VISIT_WORK + entries.len()
    }

    /// Visits the marked places below `end` upwards, those marked on the way included. Marks stay.
    #[inline]
    fn ascend(&mut self, end: usize, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..end.div_ceil(64) {
            let mut ahead = if end - word * 64 < 64 { (1 << (end % 64)) - 1 } else { u64::MAX };
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).trailing_zeros();
                ahead &= !1 << bit;
                visit(self, word * 64 + bit as usize);
            }
        }
    }

    /// Takes out the values downwards, those added on the way included.
    #[inline]
    fn drain(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in (0..self.bits.len()).rev() {
            while self.bits[word] != 0 {
                let bit = self.bits[word].ilog2();
                self.bits[word] ^= 1 << bit;
                let place = word * 64 + bit as usize;
                let value = std::mem::take(&mut self.values[place]);
                visit(self, place, value);
            }
        }
    }
}

/// The factors of a matrix `M`.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    pub(super) size: usize,
    pub(super) row_position: Vec<usize>,
    pub(super) row_at: Vec<usize>,
    pub(super) column_position: Vec<usize>,
    column_at: Vec<usize>,
    /// Zero at a retired position, which makes the solves ignore it.
    pub(super) inverse_pivot: Vec<f64>,
    pub(super) lower_columns: Packed,
    pub(super) lower_rows: Packed,
    /// The columns that updates bring in are appended here, and are not in `upper_rows`.
    pub(super) upper_columns: Packed,
    pub(super) upper_rows: Packed,
    /// For each update, the combination of rows that makes its new row.
    row_etas: Packed,
    /// For each update, the position that it retired and the inverse pivot there.
    retired: Vec<Entry>,
    scratch: Marked,
    spike: Vec<Entry>,
    eta: Vec<Entry>,
    pub(super) build_work: usize,
    /// Work that solves have spent on updates, which a fresh factorization would have saved.
    update_work: usize,
}

/// A state to which a factor can go back, until it is built afresh.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    updates: usize,
    update_work: usize,
}

impl Factor {
    pub(super) fn begin(&mut self, size: usize) {
        self.size = size;
        for positions in [&mut self.row_position, &mut self.column_position] {
            positions.clear();
            positions.resize(size, NONE);
        }
        self.row_at.clear();
        self.column_at.clear();
        self.inverse_pivot.clear();
        self.row_etas.clear();
        self.retired.clear();
        self.update_work = 0;
        self.scratch.values.resize(size + MAX_UPDATES, 0.0);
        self.scratch.bits.resize((size + MAX_UPDATES).div_ceil(64), 0);
    }

    #[inline]
    pub(super) fn push_pivot(&mut self, row: usize, column: usize, value: f64) {
        self.row_position[row] = self.row_at.len();
        self.column_position[column] = self.row_at.len();
        self.row_at.push(row);
        self.column_at.push(column);
        self.inverse_pivot.push(1.0 / value);
    }

    /// Updates since the factorization.
    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Whether a fresh factorization is due, given the other work that comes with one.
    pub fn is_worn(&self, other_work: usize) -> bool {
        self.updates() >= MAX_UPDATES || self.update_work > self.build_work + other_work
    }

    /// FTRAN: solves `M result = right`, and keeps what `update` needs to bring `right` in. Returns the work.
    pub fn ftran(&mut self, right: &[Entry], result: &mut Vec<Entry>) -> usize {
        let scratch = &mut self.scratch;
        let mut work = self.size / 16;
        right.iter().for_each(|&(row, value)| scratch.add(self.row_position[row], value));
        scratch.ascend(self.size, |scratch, position| {
            let value = scratch.values[position];
            if value.abs() > NOISE {
                work += scratch.subtract(self.lower_columns.get(position), value);
            }
        });
        for (update, &(retired, _)) in self.retired.iter().enumerate() {
            let value = dot(self.row_etas.get(update), &scratch.values);
            scratch.values[retired] = 0.0;
            if value != 0.0 {
                scratch.add(self.size + update, value);
            }
        }
        let update_work = self.row_etas.entries.len() + 4 * self.retired.len();
        self.update_work += update_work;
        self.spike.clear();
        scratch.ascend(self.size + self.retired.len(), |scratch, position| {
            if scratch.values[position].abs() > NOISE {
                self.spike.push((position, scratch.values[position]));
            }
        });
        result.clear();
        scratch.drain(|scratch, position, value| {
            let value = value * self.inverse_pivot[position];
            if value.abs() > NOISE {
                result.push((self.column_at[position], value));
                work += scratch.subtract(self.upper_columns.get(position), value);
            }
        });
        work + update_work
    }

    /// BTRAN: solves `M' result = right`. Returns the work.
    pub fn btran(&mut self, right: &[Entry], result: &mut Vec<Entry>) -> usize {
        self.btran_upper(right) + self.btran_lower(result)
    }

    /// BTRAN of a unit vector, a row of the inverse. Keeps what `update` needs to replace `column`. Returns the work.
    pub fn btran_unit(&mut self, column: usize, result: &mut Vec<Entry>) -> usize {
        let work = self.btran_upper(&[(column, 1.0)]);
        let pivot = 1.0 / self.inverse_pivot[self.column_position[column]];
        self.eta.clear();
        self.scratch.ascend(self.size + self.retired.len(), |scratch, position| {
            if scratch.values[position] != 0.0 {
                self.eta.push((position, pivot * scratch.values[position]));
            }
        });
        work + 2 * self.eta.len() + self.btran_lower(result)
    }

    fn btran_upper(&mut self, right: &[Entry]) -> usize {
        let scratch = &mut self.scratch;
        let mut work = self.size / 32;
        right.iter().for_each(|&(column, value)| scratch.add(self.column_position[column], value));
        scratch.ascend(self.size, |scratch, position| {
            let value = scratch.values[position] * self.inverse_pivot[position];
            if value.abs() > NOISE {
                scratch.values[position] = value;
                work += scratch.subtract(self.upper_rows.get(position), value);
            } else {
                scratch.values[position] = 0.0;
            }
        });
        let mut update_work = 0;
        for position in self.size..self.inverse_pivot.len() {
            if self.inverse_pivot[position] != 0.0 {
                let column = self.upper_columns.get(position);
                let rest = std::mem::take(&mut scratch.values[position]) - dot(column, &scratch.values);
                let value = rest * self.inverse_pivot[position];
                if value.abs() > NOISE {
                    scratch.add(position, value);
                }
                update_work += 4 + column.len();
            }
        }
        self.update_work += update_work;
        work + update_work
    }

    fn btran_lower(&mut self, result: &mut Vec<Entry>) -> usize {
        let scratch = &mut self.scratch;
        let mut work = self.retired.len();
        for update in (0..self.retired.len()).rev() {
            let value = std::mem::take(&mut scratch.values[self.size + update]);
            if value.abs() > NOISE {
                work += scratch.subtract(self.row_etas.get(update), -value);
            }
        }
        self.update_work += work;
        result.clear();
        scratch.drain(|scratch, position, value| {
            if value.abs() > NOISE {
                result.push((self.row_at[position], value));
                work += scratch.subtract(self.lower_rows.get(position), value);
            }
        });
        work
    }

    /// Replaces `column`, that of the last `btran_unit`, by the right side of the last `ftran`, whose result
    /// held `pivot` there. There must be fewer than `MAX_UPDATES` updates so far.
    pub fn update(&mut self, column: usize, pivot: f64) {
        let old = self.column_position[column];
        let inverse = std::mem::take(&mut self.inverse_pivot[old]);
        self.retired.push((old, inverse));
        self.column_position[column] = self.column_at.len();
        self.column_at.push(column);
        self.inverse_pivot.push(inverse / pivot);
        self.upper_columns.entries.extend(self.spike.iter().filter(|entry| entry.0 != old));
        self.upper_columns.close();
        self.row_etas.entries.extend_from_slice(&self.eta);
        self.row_etas.close();
    }

    /// The present state.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { updates: self.updates(), update_work: self.update_work }
    }

    /// Undoes the updates since `checkpoint`.
    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        for (position, inverse) in self.retired.drain(checkpoint.updates..).rev() {
            self.inverse_pivot[position] = inverse;
            self.column_position[self.column_at[position]] = position;
        }
        let positions = self.size + checkpoint.updates;
        self.column_at.truncate(positions);
        self.inverse_pivot.truncate(positions);
        self.upper_columns.truncate(positions);
        self.row_etas.truncate(checkpoint.updates);
        self.update_work = checkpoint.update_work;
    }
}
