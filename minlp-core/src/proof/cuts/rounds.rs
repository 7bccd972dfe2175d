//! One round of cuts, from rows of the tableau (Gomory, 1960) and from short paths of tight rows.

use super::combination::{Combination, Equation};
use super::knapsack::{Knapsack, RESIDUE, Rounded};
use super::vertex::{NEAR, Vertex};
use super::{cover, mir, select};
use crate::base::budget::Budget;
use crate::numerics::lp::Lp;
use crate::proof::cut_pool::Cut;

/// A cut that is nearer than this to the vertex moves no bound enough to pay for its row.
const LEAST_EFFICACY: f64 = 1e-4;
/// Tableau rows rounded in one round, the most fractional first.
const MAX_TABLEAU_ROWS: usize = 100;
/// Rows in a path: longer ones seldom give a cut that a tableau row does not.
const MAX_PATH: usize = 6;
/// A row is tight if its slack is below this share of its largest coefficient.
const TIGHT: f64 = 1e-5;
/// A row joins a path with a multiplier of at most this size, and at least its inverse, in units of their scales.
const MAX_MULTIPLIER: f64 = 1e5;

/// Finds Gomory, MIR and cover cuts.
#[derive(Clone, Debug, Default)]
pub struct IntegerCuts {
    vertex: Vertex,
    equation: Equation,
    scratch: Combination,
    knapsack: Knapsack,
    rounded: Rounded,
    found: Vec<Cut>,
    /// The row at which the next round starts, so that rounds which are cut short take turns.
    next_row: usize,
}

impl IntegerCuts {
    /// For programs with these integer columns.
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
            mir::improve(&mut self.knapsack, &mut self.rounded, budget);
            if self.rounded.efficacy > LEAST_EFFICACY {
                let cut = self.rounded.in_columns(lp, &self.vertex, &mut self.scratch, budget);
                self.found.extend(cut.filter(|cut| cut.efficacy(lp.primal()) > LEAST_EFFICACY));
            }
        }
        self.found.len() > before
    }

    fn round_tableau_rows(&mut self, lp: &mut Lp, budget: &mut Budget) {
        let mut columns = self.vertex.fractional.clone();
        let fractionality = |column: usize| (lp.primal()[column] - lp.primal()[column].round()).abs();
        columns.retain(|&column| lp.is_basic(column));
        columns.sort_by(|&left, &right| fractionality(right).total_cmp(&fractionality(left)));
        let mut multipliers = Vec::new();
        for column in columns.into_iter().take(MAX_TABLEAU_ROWS) {
            if budget.exhausted() {
                return;
            }
            lp.tableau_multipliers(column, &mut multipliers, budget);
            multipliers.retain(|&(row, multiplier)| {
                !self.vertex.rows[row].usable || multiplier.abs() * self.vertex.rows[row].scale > RESIDUE
            });
            if multipliers.len() > 1 && multipliers.iter().all(|&(row, _)| self.vertex.rows[row].usable) {
                self.equation.clear();
                for &(row, multiplier) in &multipliers {
                    self.equation.add_row(row, multiplier, lp, &self.vertex);
                    budget.spend(10 + 5 * lp.row(row).len());
                }
                self.round_equation(lp, budget);
            }
        }
    }

    /// From each tight row, adds rows that take out continuous columns far from their bounds, until a cut is found.
    fn round_paths(&mut self, lp: &Lp, budget: &mut Budget) {
        let rows = &self.vertex.rows;
        let is_tight = |&row: &usize| {
            rows[row].usable && !rows[row].is_variable_bound && rows[row].slack < TIGHT * rows[row].scale
        };
        let mut tight: Vec<usize> = (0..rows.len()).filter(is_tight).collect();
        let links = self.links(&tight, lp, budget);
        let first = tight.partition_point(|&row| row < self.next_row);
        tight.rotate_left(first);
        for start in tight {
            if budget.exhausted() {
                self.next_row = start;
                return;
            }
            self.equation.clear();
            let mut next = Some((start, 1.0 / self.vertex.rows[start].scale));
            while let Some((row, multiplier)) = next {
                self.equation.add_row(row, multiplier, lp, &self.vertex);
                budget.spend(30 + 10 * self.equation.len());
                let is_done = self.round_equation(lp, budget) || self.equation.rows.len() == MAX_PATH;
                next = if is_done { None } else { self.next_link(&links) };
            }
        }
    }

    /// The entries of these rows in continuous columns that are off their bounds, by column and then by length.
    fn links(&self, rows: &[usize], lp: &Lp, budget: &mut Budget) -> Vec<Link> {
        let mut links = Vec::new();
        for &row in rows {
            let is_loose = |entry: &&(usize, f64)| {
                let column = &self.vertex.columns[entry.0];
                !column.integer && column.depth() > NEAR
            };
            let link =
                |&(column, value): &(usize, f64)| Link { column, length: lp.row(row).len(), row, value };
            links.extend(lp.row(row).iter().filter(is_loose).map(link));
        }
        links.sort_unstable_by_key(|link| (link.column, link.length, link.row));
        budget.spend(60 * links.len());
        links
    }

    /// The row, and its multiplier, that takes out the continuous column which weakens the equation most.
    fn next_link(&self, links: &[Link]) -> Option<(usize, f64)> {
        let (mut best, mut greatest_harm) = (None, NEAR);
        for &index in &self.equation.columns.support {
            let (column, weight) = (&self.vertex.columns[index], self.equation.columns.get(index).value);
            let harm = weight.abs() * column.depth();
            if column.integer || weight.abs() < RESIDUE || harm <= greatest_harm {
                continue;
            }
            let is_usable = |link: &&Link| {
                let size = (weight / link.value).abs() * self.vertex.rows[link.row].scale;
                (1.0 / MAX_MULTIPLIER..MAX_MULTIPLIER).contains(&size)
                    && self.equation.rows.iter().all(|used| used.0 != link.row)
            };
            let from_column = &links[links.partition_point(|link| link.column < index)..];
            if let Some(link) = from_column.iter().take_while(|link| link.column == index).find(is_usable) {
                (best, greatest_harm) = (Some((link.row, -weight / link.value)), harm);
            }
        }
        best
    }
}

/// An entry of a tight row.
struct Link {
    column: usize,
    length: usize,
    row: usize,
    value: f64,
}
