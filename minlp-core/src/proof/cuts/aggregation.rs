//! Paths of tight rows, each of which takes a continuous column out of the sum of those before it.

use super::combination::Equation;
use super::knapsack::RESIDUE;
use super::vertex::{Column, NEAR, Vertex};
use crate::base::budget::Budget;
use crate::numerics::lp::Lp;

/// A row is tight if its slack is below this share of its largest coefficient.
const TIGHT: f64 = 1e-5;
/// A row joins a path with a multiplier of at most this size, and at least its inverse, in units of their scales.
const MAX_MULTIPLIER: f64 = 1e5;

/// An entry of a tight row, in a continuous column that is off its bounds.
#[derive(Clone, Debug)]
struct Link {
    column: usize,
    row: usize,
    value: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Aggregation {
    /// The rows from which a path may start.
    pub starts: Vec<usize>,
    /// By column, and then the model's rows before cuts, and short rows before long ones.
    links: Vec<Link>,
}

impl Aggregation {
    /// The program's first `model_rows` rows are not cuts.
    pub fn read(&mut self, lp: &Lp, model_rows: usize, vertex: &Vertex, budget: &mut Budget) {
        self.starts.clear();
        self.links.clear();
        for (index, row) in
            vertex.rows.iter().enumerate().filter(|(_, row)| row.usable && !row.is_variable_bound)
        {
            if row.slack < TIGHT * row.scale {
                self.starts.push(index);
                let is_loose = |entry: &&(usize, f64)| {
                    let column = &vertex.columns[entry.0];
                    !column.integer
                        && column.lower + NEAR < column.value
                        && column.value < column.upper - NEAR
                };
                let link = |&(column, value): &(usize, f64)| Link { column, row: index, value };
                self.links.extend(lp.row(index).iter().filter(is_loose).map(link));
                budget.spend(4 * lp.row(index).len());
            }
        }
        self.links.sort_unstable_by_key(|link| {
            (link.column, link.row >= model_rows, lp.row(link.row).len(), link.row)
        });
        budget.spend(60 * self.links.len());
    }

    /// The row below `rows`, and its multiplier, that takes out the continuous column whose weight does most `harm`.
    pub fn next(
        &self,
        equation: &Equation,
        rows: usize,
        vertex: &Vertex,
        harm: impl Fn(&Column, f64) -> f64,
    ) -> Option<(usize, f64)> {
        let (mut best, mut greatest_harm) = (None, NEAR);
        for &index in &equation.columns.support {
            let (column, weight) = (&vertex.columns[index], equation.columns.get(index).value);
            if column.integer || weight.abs() < RESIDUE || harm(column, weight) <= greatest_harm {
                continue;
            }
            let is_usable = |link: &&Link| {
                let size = (weight / link.value).abs() * vertex.rows[link.row].scale;
                link.row < rows
                    && (1.0 / MAX_MULTIPLIER..MAX_MULTIPLIER).contains(&size)
                    && equation.rows.iter().all(|used| used.0 != link.row)
            };
            let from_column = &self.links[self.links.partition_point(|link| link.column < index)..];
            if let Some(link) = from_column.iter().take_while(|link| link.column == index).find(is_usable) {
                (best, greatest_harm) = (Some((link.row, -weight / link.value)), harm(column, weight));
            }
        }
        best
    }
}
