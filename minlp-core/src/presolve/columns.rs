//! How each variable stands in the rows and the objective: its locks and its cost.

use crate::model::problem::{Problem, Sum};

/// Substituting through a larger ratio of coefficients would magnify errors in the variable that stays.
pub(super) const LARGEST_RATIO: f64 = 1e3;

/// How the rows that stay use one variable's linear terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    pub cost: f64,
    pub blocks_rise: bool,
    pub blocks_fall: bool,
    pub rows: u32,
    pub last_row: usize,
    pub last_weight: f64,
    pub nonlinear: bool,
}

/// `ranges` holds the range of each row that stays.
pub(super) fn columns(source: &Problem, objective: &Sum, ranges: &[Option<(f64, f64)>]) -> Vec<Column> {
    let nonlinear = source.nonlinear_variables();
    let mut columns: Vec<Column> =
        nonlinear.into_iter().map(|nonlinear| Column { nonlinear, ..Column::default() }).collect();
    objective.linear.iter().for_each(|&(variable, weight)| columns[variable].cost = weight);
    for (row, range) in ranges.iter().enumerate() {
        let Some((lower, upper)) = *range else { continue };
        for &(variable, weight) in &source.rows[row].body.linear {
            let column = &mut columns[variable];
            let (below, above) = if weight > 0.0 { (lower, upper) } else { (upper, lower) };
            column.blocks_fall |= below.is_finite();
            column.blocks_rise |= above.is_finite();
            (column.rows, column.last_row, column.last_weight) = (column.rows + 1, row, weight);
        }
    }
    columns
}
