//! What fixing variables leaves of the linear rows: many hold anyway, and many are only bounds.
//!
//! A row that pins its variables leaves no interior, which costs an interior-point method many iterations.

use super::matrix::reset;
use crate::base::tolerances::LOCAL_LINEAR_ROW;
use crate::model::problem::Problem;

/// A chain of rows that fix one another is followed this far, so that the cost stays linear.
const MOST_PASSES: usize = 8;

#[derive(Clone)]
struct LinearRow {
    row: usize,
    terms: std::ops::Range<usize>,
    lower: f64,
    upper: f64,
}

/// A bound that stands for a row.
#[derive(Clone)]
struct Transfer {
    linear_row: usize,
    variable: usize,
    weight: f64,
    is_upper: bool,
}

/// The bounds of one solve, and the rows that they leave.
#[derive(Clone, Default)]
pub(super) struct Bounds {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// For each row, the range that still has to be enforced.
    pub ranges: Vec<(f64, f64)>,
    written_ranges: Vec<(f64, f64)>,
    linear_rows: Vec<LinearRow>,
    terms: Vec<(usize, f64)>,
    transfers: Vec<Transfer>,
    is_linear: Vec<bool>,
}

pub(super) const NO_RANGE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

impl Bounds {
    pub fn new(problem: &Problem) -> Self {
        let (lower, upper) = problem.bounds();
        let written_ranges = problem.rows.iter().map(|row| (row.lower, row.upper)).collect();
        let mut bounds = Self { lower, upper, written_ranges, ..Self::default() };
        reset(&mut bounds.is_linear, problem.rows.len(), false);
        for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.body.is_linear()) {
            let first = bounds.terms.len();
            bounds.terms.extend(&row.body.linear);
            bounds.is_linear[index] = true;
            bounds.linear_rows.push(LinearRow {
                row: index,
                terms: first..bounds.terms.len(),
                lower: row.lower - row.body.constant,
                upper: row.upper - row.body.constant,
            });
        }
        bounds
    }

    pub fn written_ranges(&self) -> &[(f64, f64)] {
        &self.written_ranges
    }

    pub fn is_linear(&self, row: usize) -> bool {
        self.is_linear[row]
    }

    pub fn work(&self) -> usize {
        8 * (self.terms.len() + self.ranges.len())
    }

    /// Moves what it can of the linear rows into the bounds. A row that cannot hold is left as it is.
    pub fn tighten(&mut self) {
        self.ranges.clone_from(&self.written_ranges);
        self.transfers.clear();
        for _ in 0..MOST_PASSES {
            let before = self.transfers.len();
            for index in 0..self.linear_rows.len() {
                if self.ranges[self.linear_rows[index].row] != NO_RANGE {
                    self.absorb(index);
                }
            }
            if self.transfers.len() == before {
                break;
            }
        }
    }

    fn absorb(&mut self, index: usize) {
        let LinearRow { row, terms, lower, upper } = self.linear_rows[index].clone();
        let (mut fixed, mut least, mut most, mut free) = (0.0, 0.0, 0.0, 0);
        for &(variable, weight) in &self.terms[terms.clone()] {
            let (a, b) = (weight * self.lower[variable], weight * self.upper[variable]);
            if self.lower[variable] == self.upper[variable] {
                fixed += a;
            } else {
                least += if weight > 0.0 { a } else { b };
                most += if weight > 0.0 { b } else { a };
                free += 1;
            }
        }
        let (lower, upper) = (lower - fixed, upper - fixed);
        if least > upper + LOCAL_LINEAR_ROW.absolute || most < lower - LOCAL_LINEAR_ROW.absolute {
            return;
        }
        let (at_least, at_most) =
            (least >= upper - LOCAL_LINEAR_ROW.absolute, most <= lower + LOCAL_LINEAR_ROW.absolute);
        if free > 1 && !at_least && !at_most {
            let range = &mut self.ranges[row];
            if range.0 < range.1 || least >= lower && most <= upper {
                range.0 = if least >= lower { f64::NEG_INFINITY } else { range.0 };
                range.1 = if most <= upper { f64::INFINITY } else { range.1 };
            }
            return;
        }
        self.ranges[row] = NO_RANGE;
        for &(variable, weight) in &self.terms[terms] {
            let (old_lower, old_upper) = (self.lower[variable], self.upper[variable]);
            let (low, high) = if at_least || at_most {
                let end = if at_least == (weight > 0.0) { old_lower } else { old_upper };
                (end, end)
            } else if weight > 0.0 {
                (lower / weight, upper / weight)
            } else {
                (upper / weight, lower / weight)
            };
            let transfer = |is_upper| Transfer { linear_row: index, variable, weight, is_upper };
            if old_lower < old_upper && low > old_lower {
                self.lower[variable] = low.min(old_upper);
                self.transfers.push(transfer(false));
            }
            if old_lower < old_upper && high < old_upper {
                self.upper[variable] = high.max(self.lower[variable]);
                self.transfers.push(transfer(true));
            }
        }
    }

    /// Hands the multipliers of bounds back to the rows that they stand for.
    ///
    /// `slopes` is the gradient of `objective + multipliers . rows`, and is kept so.
    pub fn restore_multipliers(&self, slopes: &mut [f64], multipliers: &mut [f64]) {
        for transfer in self.transfers.iter().rev() {
            let slope = slopes[transfer.variable];
            if slope.is_finite() && (slope < 0.0) == transfer.is_upper {
                let (row, change) = (&self.linear_rows[transfer.linear_row], -slope / transfer.weight);
                multipliers[row.row] += change;
                self.terms[row.terms.clone()].iter().for_each(|term| slopes[term.0] += change * term.1);
            }
        }
    }
}
