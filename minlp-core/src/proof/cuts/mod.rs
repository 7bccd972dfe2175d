//! Cutting planes that follow from integrality, derived so that rounding error cannot cut off a point.
//!
//! Every cut takes the same road: rows are summed into an equation, that is relaxed to a knapsack over
//! nonnegative variables, the knapsack is rounded, and the result is written in columns again. Each step
//! carries a bound on its rounding error, which the last one charges to the cut.

mod combination;
mod cover;
mod knapsack;
mod rounding;
mod select;
mod sources;
#[cfg(test)]
mod tests;
mod vertex;

use crate::base::budget::Budget;
use crate::numerics::lp::Lp;
use combination::{Combination, Equation};
use knapsack::{Knapsack, Rounded};
use vertex::Vertex;

/// Values this near to a bound or a whole number count as there.
const NEAR: f64 = 1e-6;
/// A cut that is nearer than this to the vertex moves no bound enough to pay for its row.
const LEAST_EFFICACY: f64 = 1e-4;

/// The inequality `entries * x <= upper`.
#[derive(Clone, Debug)]
pub struct Cut {
    pub entries: Vec<(usize, f64)>,
    pub upper: f64,
}

impl Cut {
    fn norm(&self) -> f64 {
        self.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt()
    }

    /// How far `point` is on the wrong side.
    pub fn efficacy(&self, point: &[f64]) -> f64 {
        let activity: f64 = self.entries.iter().map(|&(column, value)| value * point[column]).sum();
        (activity - self.upper) / self.norm()
    }
}

/// Finds Gomory, mixed-integer rounding and cover cuts.
#[derive(Clone, Debug, Default)]
pub struct Separator {
    vertex: Vertex,
    equation: Equation,
    scratch: Combination,
    knapsack: Knapsack,
    rounded: Rounded,
    found: Vec<Cut>,
    /// The row at which the next round starts, so that rounds which are cut short take turns.
    next_row: usize,
}

impl Separator {
    /// A separator for programs with these integer columns.
    pub fn new(integer: Vec<bool>) -> Self {
        let columns = integer.len();
        Self {
            vertex: Vertex::new(integer),
            equation: Equation::new(columns),
            scratch: Combination::new(columns),
            ..Self::default()
        }
    }

    /// After an optimal solve: the best cuts that the vertex violates, no two of them nearly parallel. They
    /// hold on all integral points of the program as it stands.
    pub fn separate(&mut self, lp: &mut Lp, budget: &mut Budget) -> Vec<Cut> {
        self.vertex.read(lp, budget);
        if !self.vertex.fractional.is_empty() {
            budget.within(budget.remaining() / 2, |budget| self.round_tableau_rows(lp, budget));
            self.round_paths(lp, budget);
        }
        select::best(std::mem::take(&mut self.found), lp.primal(), budget)
    }

    /// Rounds both inequalities of the equation. Says whether that gave a cut.
    fn round_equation(&mut self, lp: &Lp, budget: &mut Budget) -> bool {
        let before = self.found.len();
        for sign in [1.0, -1.0] {
            budget.spend(60 + 25 * self.equation.len());
            if !self.knapsack.relax(&self.equation, sign, lp, &self.vertex, &mut self.scratch) {
                continue;
            }
            self.rounded.efficacy = LEAST_EFFICACY;
            cover::improve(&self.knapsack, &mut self.rounded, budget);
            rounding::improve(&mut self.knapsack, &mut self.rounded, budget);
            if self.rounded.efficacy > LEAST_EFFICACY {
                let cut = self.rounded.in_columns(lp, &self.vertex, &mut self.scratch, budget);
                self.found.extend(cut.filter(|cut| cut.efficacy(lp.primal()) > LEAST_EFFICACY));
            }
        }
        self.found.len() > before
    }
}
