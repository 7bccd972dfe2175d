//! The point to be cut off, and how near it is to each bound and row.

use crate::base::budget::Budget;
use crate::base::tolerances::INTEGRALITY;
use crate::numerics::lp::Lp;

/// Values this near to a bound or a whole number count as there.
pub const NEAR: f64 = INTEGRALITY.absolute;

/// A row of two columns that bounds a continuous one by an integer one.
#[derive(Clone, Copy, Debug)]
pub struct VariableBound {
    pub row: usize,
    /// The row's coefficient of the continuous column.
    pub coefficient: f64,
    /// From the column's value to the bound.
    pub distance: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Column {
    pub integer: bool,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// The nearest variable bounds, if no further than the plain ones.
    pub below: Option<VariableBound>,
    pub above: Option<VariableBound>,
}

impl Column {
    /// The distances to the nearest bound of any kind below, and above.
    pub fn distances(&self) -> (f64, f64) {
        (
            self.below.map_or(self.value - self.lower, |bound| bound.distance),
            self.above.map_or(self.upper - self.value, |bound| bound.distance),
        )
    }

    /// How far it is from all its bounds.
    pub fn depth(&self) -> f64 {
        let (below, above) = self.distances();
        below.min(above)
    }
}

/// A row as the equation `entries * x + sign * slack = side`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    pub usable: bool,
    pub side: f64,
    /// One at the upper side, minus one at the lower, and zero if they are equal.
    pub sign: f64,
    pub slack: f64,
    /// Whether the slack is whole at every integral point.
    pub integer: bool,
    /// The size of the largest coefficient.
    pub scale: f64,
    pub is_variable_bound: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Vertex {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The integer columns whose values are not whole.
    pub fractional: Vec<usize>,
}

impl Vertex {
    pub fn new(integer: Vec<bool>) -> Self {
        let columns = integer.into_iter().map(|integer| Column { integer, ..Column::default() }).collect();
        Self { columns, ..Self::default() }
    }

    pub fn read(&mut self, lp: &Lp, budget: &mut Budget) {
        self.fractional.clear();
        for (index, column) in self.columns.iter_mut().enumerate() {
            let (integer, value) = (column.integer, lp.primal()[index]);
            let (mut lower, mut upper) = lp.bounds(index);
            if integer {
                (lower, upper) = (lower.floor(), upper.ceil());
                if (value - value.round()).abs() > NEAR {
                    self.fractional.push(index);
                }
            }
            *column = Column { integer, value, lower, upper, below: None, above: None };
        }
        budget.spend(10 * self.columns.len());
        self.rows.clear();
        for index in 0..lp.row_count() {
            let mut row = self.read_row(lp, index);
            row.is_variable_bound = row.usable && self.note_variable_bound(lp, index, &row);
            self.rows.push(row);
            budget.spend(20 + 4 * lp.row(index).len());
        }
    }

    fn read_row(&self, lp: &Lp, index: usize) -> Row {
        let (entries, (lower, upper), activity) =
            (lp.row(index), lp.row_bounds(index), lp.row_activity(index));
        let (side, sign) = if lower == upper {
            (upper, 0.0)
        } else if upper - activity <= activity - lower {
            (upper, 1.0)
        } else {
            (lower, -1.0)
        };
        Row {
            usable: side.is_finite(),
            side,
            sign,
            slack: (sign * (side - activity)).max(0.0),
            integer: is_whole(side) && self.is_integral(entries),
            scale: entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most)),
            is_variable_bound: false,
        }
    }

    /// Whether these entries sum to a whole number at every integral point.
    pub fn is_integral(&self, entries: &[(usize, f64)]) -> bool {
        entries.iter().all(|&(column, value)| self.columns[column].integer && is_whole(value))
    }

    /// Says whether the row is a variable bound, and keeps it if it is the nearest of its column.
    fn note_variable_bound(&mut self, lp: &Lp, index: usize, row: &Row) -> bool {
        let &[first, second] = lp.row(index) else { return false };
        let (column, coefficient) = match (self.columns[first.0].integer, self.columns[second.0].integer) {
            (false, true) => first,
            (true, false) => second,
            _ => return false,
        };
        let column = &mut self.columns[column];
        let bound = VariableBound { row: index, coefficient, distance: row.slack / coefficient.abs() };
        let (below, above) = column.distances();
        if row.sign * coefficient >= 0.0 && bound.distance <= above + NEAR {
            column.above = Some(bound);
        }
        if row.sign * coefficient <= 0.0 && bound.distance <= below + NEAR {
            column.below = Some(bound);
        }
        true
    }
}

fn is_whole(number: f64) -> bool {
    f64::from(number as i32) == number
}
