//! The point to be cut off, and how near it is to each bound and row.

use super::implications::ImpliedBound;
use super::knapsack::Source;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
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

/// A variable upper bound, read as a fixed charge: the column is at most `closed` until the switch leaves zero.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    /// An integer column's distance from a bound.
    pub source: Source,
    /// At the vertex.
    pub value: f64,
    pub closed: f64,
    /// What each unit of the switch adds to the bound.
    pub capacity: f64,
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
    /// What `above` says.
    pub switch: Option<Switch>,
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
    /// The program's rows, and then the implied bounds that serve as variable bounds.
    pub rows: Vec<Row>,
    program_rows: usize,
    implied: Vec<[(usize, f64); 2]>,
    /// The integer columns whose values are not whole.
    pub fractional: Vec<usize>,
}

impl Vertex {
    pub fn new(integer: Vec<bool>) -> Self {
        let columns = integer.into_iter().map(|integer| Column { integer, ..Column::default() }).collect();
        Self { columns, ..Self::default() }
    }

    pub fn read(&mut self, lp: &Lp, implied: &[ImpliedBound], budget: &mut Budget) {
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
            *column = Column { integer, value, lower, upper, ..Column::default() };
        }
        budget.spend(15 * self.columns.len() + 6 * implied.len());
        self.rows.clear();
        self.implied.clear();
        self.program_rows = lp.row_count();
        for index in 0..lp.row_count() {
            let mut row = self.read_row(lp, index);
            row.is_variable_bound = row.usable && self.note_variable_bound(lp.row(index), &row);
            self.rows.push(row);
            budget.spend(20 + 4 * lp.row(index).len());
        }
        implied.iter().for_each(|bound| self.note_implied_bound(bound, lp.primal()));
    }

    pub fn entries<'a>(&'a self, lp: &'a Lp, row: usize) -> &'a [(usize, f64)] {
        row.checked_sub(self.program_rows).map_or_else(|| lp.row(row), |place| &self.implied[place])
    }

    /// Makes it a row if it is nearer than every other bound of its column.
    fn note_implied_bound(&mut self, bound: &ImpliedBound, point: &[f64]) {
        let [(index, sign), (_, slope)] = bound.entries;
        let (column, slack) = (&self.columns[index], bound.slack(point).max(0.0));
        let (below, above) = column.distances();
        let nearest = if sign > 0.0 { above } else { below };
        if !column.integer && slack < nearest - NEAR {
            let (side, scale) = (bound.upper, slope.abs().max(1.0));
            let row =
                Row { usable: true, side, sign: 1.0, slack, integer: false, scale, is_variable_bound: true };
            self.note_variable_bound(&bound.entries, &row);
            self.rows.push(row);
            self.implied.push(bound.entries);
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

    /// Says whether the next row is a variable bound, and keeps it if it is the nearest of its column.
    fn note_variable_bound(&mut self, entries: &[(usize, f64)], row: &Row) -> bool {
        let &[first, second] = entries else { return false };
        let ((column, coefficient), integer) =
            match (self.columns[first.0].integer, self.columns[second.0].integer) {
                (false, true) => (first, second),
                (true, false) => (second, first),
                _ => return false,
            };
        let bound =
            VariableBound { row: self.rows.len(), coefficient, distance: row.slack / coefficient.abs() };
        let (below, above) = self.columns[column].distances();
        if row.sign * coefficient >= 0.0 && bound.distance <= above + NEAR {
            self.columns[column].above = Some(bound);
            self.columns[column].switch = self.switch(coefficient, integer, row.side);
        }
        if row.sign * coefficient <= 0.0 && bound.distance <= below + NEAR {
            self.columns[column].below = Some(bound);
        }
        true
    }

    /// Of a column that is at most `(side - weight * integer) / coefficient`.
    fn switch(&self, coefficient: f64, (integer, weight): (usize, f64), side: f64) -> Option<Switch> {
        let (Column { value, lower, upper, .. }, slope) = (self.columns[integer], -weight / coefficient);
        let (source, origin) = if slope > 0.0 {
            (Source::AboveLower(integer), lower)
        } else {
            (Source::BelowUpper(integer), upper)
        };
        let mut rest = Inexact::exact(side);
        rest.add_product(Inexact::exact(-weight), origin);
        let rest = rest.times(coefficient.signum()).most();
        let closed = if rest == 0.0 { 0.0 } else { (rest / coefficient.abs()).next_up() };
        closed.is_finite().then(|| Switch {
            source,
            value: (value - origin).abs(),
            closed,
            capacity: slope.abs(),
        })
    }
}

fn is_whole(number: f64) -> bool {
    f64::from(number as i32) == number
}
