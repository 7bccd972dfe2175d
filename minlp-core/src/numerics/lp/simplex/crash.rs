//! A crash basis: a triangular start that holds equalities from the outset (after Bixby, 1992).

use super::{NONE, Side, Simplex};

/// With fewer rows the iterations that it saves cost no more than the factorization that it needs.
const LEAST_ROWS: usize = 500;
/// A pivot is at least this share of the largest entry in its row, so that errors grow slowly along a chain.
const PIVOT_SHARE: f64 = 0.5;
/// A chain ends before they have grown by the root of this.
const GREATEST_WEIGHT: f64 = 1e6;
/// Wider ranges are all alike, so that the shorter column wins among the unbounded.
const WIDEST_RANGE: f64 = 1e30;

impl Simplex {
    /// From the bounds: gives each equality that can have one the slot of a column without cost. Such a step leaves
    /// every dual as it is, so the start is no less dual feasible.
    pub(super) fn crash(&mut self) {
        let rows = self.slots.len()..self.variables.len();
        if rows.len() < LEAST_ROWS {
            return;
        }
        // A column of a row that is already held would spoil the triangle.
        let mut is_spent = vec![false; rows.start];
        for row in rows.clone() {
            let Some((column, pivot)) = self.crash_pivot(row, &is_spent) else { continue };
            let weight = self.tree_weight(row) / (pivot * pivot);
            if weight <= GREATEST_WEIGHT {
                self.rows[row - rows.start].iter().for_each(|entry| is_spent[entry.0] = true);
                (self.variables[column].slot, self.variables[column].weight) = (NONE, weight);
                self.variables[row].slot = column as u32;
                (self.slots[column].variable, self.slots[column].side) = (row as u32, Side::Fixed);
            }
        }
        rows.for_each(|row| self.variables[row].weight = self.tree_weight(row));
        self.work += 10 * self.variables.len() + 5 * self.rows.footprint();
    }

    /// For an equality, the entry whose column is likeliest to stay basic: a wide and short one.
    fn crash_pivot(&self, row: usize, is_spent: &[bool]) -> Option<(usize, f64)> {
        let entries = self.variables[row].is_fixed().then(|| &self.rows[row - self.slots.len()])?;
        let largest = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        let merit = |&(column, value): &(usize, f64)| {
            let range = self.variables[column].upper - self.variables[column].lower;
            range.min(WIDEST_RANGE) * value.abs() / self.columns[column].len() as f64
        };
        let is_eligible = |entry: &(usize, f64)| {
            let is_large = entry.1.abs() >= PIVOT_SHARE * largest;
            !is_spent[entry.0] && self.cost[entry.0] == 0.0 && is_large && merit(entry) > 0.0
        };
        entries.iter().copied().filter(is_eligible).max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// The steepest-edge weight of a row, which is exact if no two of its basic columns hang on the same equality.
    fn tree_weight(&self, row: usize) -> f64 {
        let basic = self.rows[row - self.slots.len()].iter().filter(|entry| self.is_basic(entry.0));
        1.0 + basic.map(|&(column, value)| value * value * self.variables[column].weight).sum::<f64>()
    }
}
