//! The LDL factors of a symmetric matrix, in a pivot order that is chosen once for its pattern.

use super::ordering::MinimumDegree;
use super::pattern::{Column, Pattern, THIN};
use super::supernode::{Receiver, gather_within};
use super::{Allowance, Inertia, Refusal};
use crate::base::budget::Budget;
use crate::numerics::nlp::matrix::{Symmetric, reset};

/// Up to this dimension, finding an order costs more than all the fill that it could save.
const LARGEST_UNORDERED: usize = 12;
/// Past this dimension the memory of the ordering is given back, rather than kept for the next pattern.
const LARGEST_KEPT_ORDERING: usize = 10_000;
/// Work between two looks at the budget.
const WORK_BETWEEN_CHECKS: usize = 200_000;

#[derive(Clone, Default)]
pub struct Ldl {
    ordering: MinimumDegree,
    pattern: Pattern,
    /// Column by column: the entry of D, then those of L.
    values: Vec<f64>,
    receiver: Receiver,
    /// A right-hand side in pivot order.
    permuted: Vec<f64>,
}

impl Ldl {
    /// Prepares for matrices of this pattern.
    pub fn analyse(
        &mut self,
        matrix: &Symmetric,
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Result<(), Refusal> {
        let size = matrix.dimension();
        if size > LARGEST_UNORDERED {
            self.ordering.run(matrix, allowance, budget)?;
        } else {
            self.ordering.order.clear();
            self.ordering.order.extend(0..size as u32);
        }
        self.pattern.analyse(matrix, &self.ordering.order, allowance, budget)?;
        if size > LARGEST_KEPT_ORDERING {
            self.ordering = MinimumDegree::default();
        }
        reset(&mut self.permuted, size, 0.0);
        self.receiver.resize(size);
        // The first factorization touches it, a piece at a time.
        self.values.clear();
        self.values.try_reserve_exact(self.pattern.value_count()).map_err(|_| Refusal::TooLarge)
    }

    /// Puts the matrix in place of the factors. False if the run is interrupted.
    fn load(&mut self, matrix: &Symmetric, budget: &mut Budget) -> bool {
        self.values.clear();
        while let missing @ 1.. = self.pattern.value_count() - self.values.len() {
            let piece = missing.min(WORK_BETWEEN_CHECKS);
            self.values.resize(self.values.len() + piece, 0.0);
            budget.spend(piece / 4);
            if piece < missing && budget.interrupted() {
                return false;
            }
        }
        let entries = self.pattern.places.iter().zip(&matrix.values);
        entries.for_each(|(&place, &value)| self.values[place as usize] = value);
        budget.spend(matrix.values.len());
        true
    }

    /// Factors `matrix`, and stops as soon as it has more than `negatives` negative pivots.
    pub fn factor(&mut self, matrix: &Symmetric, mut negatives: usize, budget: &mut Budget) -> Inertia {
        if !self.load(matrix, budget) {
            return Inertia::Unsound;
        }
        let (pattern, values) = (&self.pattern, &mut self.values[..]);
        let (mut products, mut work, mut next_update) = (&pattern.products[..], 0, 0);
        let mut supernode = 0..0;
        for (index, column) in pattern.columns.iter().enumerate() {
            if index == supernode.end {
                supernode = index..index + column.width.max(1) as usize;
                let updates = next_update..pattern.columns[supernode.end - 1].updates_end as usize;
                next_update = updates.end;
                if !updates.is_empty() {
                    self.receiver.begin(pattern, index);
                    for &update in &pattern.updates[updates] {
                        work += self.receiver.receive(update, pattern, values);
                        if must_stop(&mut work, budget) {
                            return Inertia::Unsound;
                        }
                    }
                }
            } else {
                work += gather_within(&pattern.columns[supernode.start..=index], values);
            }
            let pivot = values[column.start as usize];
            let is_surplus = (pivot < 0.0) & (negatives == 0);
            if is_surplus | !pivot.is_normal() || must_stop(&mut work, budget) {
                budget.spend(work);
                return if is_surplus { Inertia::MoreNegative } else { Inertia::Unsound };
            }
            negatives -= usize::from(pivot < 0.0);
            let (inverse, before) = (1.0 / pivot, products.len());
            match (column.width, column.height) {
                (0, 0) => {}
                (0, 1) => eliminate_thin::<1>(column, 1, inverse, &mut products, values),
                (0, 2) => eliminate_thin::<2>(column, 2, inverse, &mut products, values),
                (0, 3) => eliminate_thin::<3>(column, 3, inverse, &mut products, values),
                (0, 4) => eliminate_thin::<4>(column, 4, inverse, &mut products, values),
                (0, height) => {
                    eliminate_thin::<THIN>(column, height as usize, inverse, &mut products, values)
                }
                _ => values[column.entries()].iter_mut().for_each(|value| *value *= inverse),
            }
            work += 6 + column.height as usize / 2 + before - products.len();
        }
        budget.spend(work);
        if negatives == 0 { Inertia::Expected } else { Inertia::Unsound }
    }

    /// Replaces `vector` by the solution for it as the right-hand side.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        let (Pattern { rank, columns, rows, .. }, values) = (&self.pattern, &self.values[..]);
        let permuted = &mut self.permuted[..];
        let entries = |column: &Column| rows[column.rows()].iter().zip(&values[column.entries()]);
        rank.iter().zip(&*vector).for_each(|(&rank, &value)| permuted[rank as usize] = value);
        for (index, column) in columns.iter().enumerate() {
            let known = permuted[index];
            permuted[index] = known / values[column.start as usize];
            entries(column).for_each(|(&row, value)| permuted[row as usize] -= value * known);
        }
        for (index, column) in columns.iter().enumerate().rev() {
            // From the bottom up, so that the value found last is needed last.
            let terms = entries(column).rev().map(|(&row, value)| value * permuted[row as usize]);
            permuted[index] = terms.fold(permuted[index], |rest, term| rest - term);
        }
        rank.iter().zip(vector).for_each(|(&rank, value)| *value = permuted[rank as usize]);
        budget.spend(2 * values.len() + 6 * rank.len());
    }
}

/// Now and then charges the work so far, and says whether the run is interrupted.
#[inline]
fn must_stop(work: &mut usize, budget: &mut Budget) -> bool {
    *work > WORK_BETWEEN_CHECKS && {
        budget.spend(std::mem::take(work));
        budget.interrupted()
    }
}

/// Divides a thin column by its pivot, and subtracts its products. Where `height` is a constant, no loop is left.
#[inline(always)]
fn eliminate_thin<const MOST: usize>(
    column: &Column,
    height: usize,
    inverse: f64,
    products: &mut &[u32],
    values: &mut [f64],
) {
    let mut scaled = [0.0; MOST];
    let first = column.start as usize + 1;
    for row in 0..height {
        let value = values[first + row];
        scaled[row] = value * inverse;
        values[first + row] = scaled[row];
        let places;
        (places, *products) = products.split_at(row + 1);
        places.iter().zip(&scaled).for_each(|(&place, factor)| values[place as usize] -= value * factor);
    }
}
