//! The LDL factors of a symmetric matrix, in a pivot order that is chosen once for its pattern.

use super::matrix::{Symmetric, reset};
use crate::budget::Budget;

/// Up to this dimension, finding an order costs more than all the fill that it could save.
const LARGEST_UNORDERED: usize = 12;

#[derive(Clone, Default)]
pub(super) struct Factors {
    /// The place of each row in the pivot order.
    rank: Vec<u32>,
    /// The permuted matrix, and where each entry of the given one stands in it.
    permuted: Symmetric,
    places: Vec<u32>,
    parents: Vec<Option<u32>>,
    counts: Vec<u32>,
    lower: Symmetric,
    pivots: Vec<f64>,
    inverse_pivots: Vec<f64>,
    marks: Vec<ldl::Marker>,
    indices: Vec<u32>,
    scratch: Vec<f64>,
    multiplications: usize,
}

impl Factors {
    /// Prepares for matrices of this pattern. False if the factors are too large to index.
    pub fn analyse(&mut self, matrix: &Symmetric, budget: &mut Budget) -> bool {
        let size = matrix.dimension();
        let ordered = (size > LARGEST_UNORDERED)
            .then(|| amd::order(size as u32, &matrix.starts, &matrix.columns, &amd::Control::default()));
        self.rank = ordered.and_then(Result::ok).map_or_else(|| (0..size as u32).collect(), |order| order.1);
        self.permute_pattern(matrix);
        reset(&mut self.parents, size, None);
        reset(&mut self.counts, size, 0);
        reset(&mut self.indices, 3 * size, 0);
        let Symmetric { starts, columns, .. } = &self.permuted;
        let Ok(fill) =
            ldl::etree(size as u32, starts, columns, &mut self.indices, &mut self.counts, &mut self.parents)
        else {
            return false;
        };
        reset(&mut self.lower.starts, size + 1, 0);
        reset(&mut self.lower.columns, fill as usize, 0);
        reset(&mut self.lower.values, fill as usize, 0.0);
        reset(&mut self.marks, size, ldl::Marker::Unused);
        for vector in [&mut self.pivots, &mut self.inverse_pivots, &mut self.scratch] {
            reset(vector, size, 0.0);
        }
        self.multiplications = self.counts.iter().map(|&count| (count as usize).pow(2) / 2).sum();
        budget.spend(100 * size + 30 * matrix.columns.len() + 5 * fill as usize);
        true
    }

    fn permute_pattern(&mut self, matrix: &Symmetric) {
        let Self { rank, permuted, places, indices: next, .. } = self;
        let rank = &rank[..];
        let entries = || {
            (0..rank.len()).flat_map(|row| {
                matrix.columns[matrix.starts[row] as usize..=matrix.diagonal(row)].iter().map(
                    move |&column| {
                        let (a, b) = (rank[row], rank[column as usize]);
                        (a.max(b) as usize, a.min(b))
                    },
                )
            })
        };
        reset(&mut permuted.starts, rank.len() + 1, 0);
        entries().for_each(|(row, _)| permuted.starts[row + 1] += 1);
        (0..rank.len()).for_each(|row| permuted.starts[row + 1] += permuted.starts[row]);
        next.clone_from(&permuted.starts);
        reset(&mut permuted.columns, matrix.columns.len(), 0);
        reset(&mut permuted.values, matrix.columns.len(), 0.0);
        places.clear();
        places.reserve(matrix.columns.len());
        entries().for_each(|(row, column)| {
            permuted.columns[next[row] as usize] = column;
            places.push(next[row]);
            next[row] += 1;
        });
    }

    /// Factors `matrix` and counts its positive eigenvalues; `None` if it is singular.
    pub fn factor(&mut self, matrix: &Symmetric, budget: &mut Budget) -> Option<usize> {
        let Self { permuted, lower, .. } = self;
        for (&place, &value) in self.places.iter().zip(&matrix.values) {
            permuted.values[place as usize] = value;
        }
        budget.spend(self.multiplications + 8 * lower.values.len() + 12 * self.rank.len());
        let positive = ldl::factor(
            self.rank.len() as u32,
            &permuted.starts,
            &permuted.columns,
            &permuted.values,
            &mut lower.starts,
            &mut lower.columns,
            &mut lower.values,
            &mut self.pivots,
            &mut self.inverse_pivots,
            &self.counts,
            &self.parents,
            &mut self.marks,
            &mut self.indices,
            &mut self.scratch,
        );
        positive
            .ok()
            .filter(|_| self.pivots.iter().all(|pivot| pivot.is_finite()))
            .map(|count| count as usize)
    }

    /// Replaces `vector` by the solution for it as the right-hand side.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        self.rank.iter().zip(&*vector).for_each(|(&rank, &value)| self.scratch[rank as usize] = value);
        let Symmetric { starts, columns, values } = &self.lower;
        ldl::solve(self.rank.len() as u32, starts, columns, values, &self.inverse_pivots, &mut self.scratch);
        self.rank.iter().zip(vector).for_each(|(&rank, value)| *value = self.scratch[rank as usize]);
        budget.spend(2 * values.len() + 8 * self.rank.len());
    }
}
