//! Variables whose best value is known, or follows from the others.

use super::activity::term_range;
use super::errors::{cancellation_error, excess_error, is_negligible, settled};
use super::postsolve::Solved;
use super::round::Round;
use crate::base::math::inexact::Inexact;
use crate::model::problem::{Substitute, Sum};

/// Substituting through a larger ratio of coefficients would magnify errors in the variable that stays.
const LARGEST_RATIO: f64 = 1e3;
/// A larger offset would cancel digits when a product of the variable is multiplied out.
const LARGEST_NONLINEAR_OFFSET: f64 = 1e2;

/// An offset between two integers that has more error than this may stand for either of two whole numbers.
const LARGEST_WHOLE_ERROR: f64 = 0.25;

/// How the rows that stay use one variable's linear terms.
#[derive(Clone, Copy, Default)]
struct Column {
    cost: f64,
    blocks_rise: bool,
    blocks_fall: bool,
    rows: u32,
    last_row: usize,
    last_weight: f64,
    nonlinear: bool,
}

/// A variable's part in this round's substitutions, which do not chain.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Free,
    Kept,
    Gone,
}

impl Round<'_> {
    pub fn reduce_columns(&mut self) {
        let columns = self.columns();
        self.fix_unopposed(&columns);
        let mut row_is_taken = vec![false; self.ranges.len()];
        for (variable, column) in columns.iter().enumerate() {
            let is_singleton = column.rows == 1 && !column.nonlinear && !self.variables[variable].integer;
            if is_singleton
                && !self.is_fixed(variable)
                && !self.is_frozen[variable]
                && !row_is_taken[column.last_row]
            {
                row_is_taken[column.last_row] = self.solve_for(variable, column);
            }
        }
        let mut roles = vec![Role::Free; columns.len()];
        for row in (0..self.ranges.len()).filter(|&row| !row_is_taken[row]) {
            self.aggregate(row, &columns, &mut roles);
        }
    }

    fn columns(&self) -> Vec<Column> {
        let nonlinear = self.source.nonlinear_variables();
        let mut columns: Vec<Column> =
            nonlinear.into_iter().map(|nonlinear| Column { nonlinear, ..Column::default() }).collect();
        self.objective.linear.iter().for_each(|&(variable, weight)| columns[variable].cost = weight);
        for (row, range) in self.ranges.iter().enumerate() {
            let Some((lower, upper)) = *range else { continue };
            for &(variable, weight) in &self.source.rows[row].body.linear {
                let column = &mut columns[variable];
                let (below, above) = if weight > 0.0 { (lower, upper) } else { (upper, lower) };
                column.blocks_fall |= below.is_finite();
                column.blocks_rise |= above.is_finite();
                (column.rows, column.last_row, column.last_weight) = (column.rows + 1, row, weight);
            }
        }
        columns
    }

    /// Fixes at a bound each variable that neither a row nor the objective keeps from it.
    fn fix_unopposed(&mut self, columns: &[Column]) {
        for (index, column) in columns.iter().enumerate() {
            let variable = self.variables[index];
            if column.nonlinear {
                continue;
            }
            if column.rows == 0 && column.cost == 0.0 {
                self.fix(index, variable.nearest(variable.start.unwrap_or(0.0)));
            } else if !column.blocks_fall && column.cost >= 0.0 && variable.lower.is_finite() {
                self.fix(index, variable.lower);
            } else if !column.blocks_rise && column.cost <= 0.0 && variable.upper.is_finite() {
                self.fix(index, variable.upper);
            }
        }
    }

    /// Removes a continuous variable that stands in one row alone: a slack, or a name for part of the objective.
    fn solve_for(&mut self, index: usize, column: &Column) -> bool {
        let Column { cost, last_row: row, last_weight: weight, .. } = *column;
        let Some(mut range) = self.ranges[row] else { return false };
        let (variable, body) = (self.variables[index], &self.source.rows[row].body);
        let (least, most) = term_range(&variable, weight);
        if cost != 0.0 && range.0 != range.1 {
            // The objective pushes the variable against one side of the row, unless its own bound comes first.
            let (side, own_bound) = if cost / weight > 0.0 { (range.0, least) } else { (range.1, most) };
            if side.is_infinite() || own_bound.is_finite() {
                return false;
            }
            range = (side, side);
        }
        let rest = (range.0 - most, range.1 - least);
        let row_stays = rest.0.is_finite() || rest.1.is_finite();
        // Dropping the row would lose its elements' domains; keeping it would state a formula twice.
        let unwanted = if cost == 0.0 {
            !row_stays && !body.elements.is_empty()
        } else {
            row_stays && !body.is_linear()
        };
        let is_small = body.weights().any(|other| other.abs() > LARGEST_RATIO * weight.abs());
        if unwanted || (row_stays && is_small) {
            return false;
        }
        if cost != 0.0 {
            let price = self.source.objective.inexact(cost) / body.inexact(weight);
            self.objective.add_multiple(body, -price);
            self.objective.add_offset(price * Inexact::datum(range.0));
        }
        self.ranges[row] = row_stays.then_some(rest);
        let moved = [(range.0, most), (range.1, least)]
            .map(|(limit, term)| cancellation_error(limit, body.inexact(term)));
        self.range_errors[row] =
            moved[0].max(moved[1]) + weight.abs() * std::mem::take(&mut self.bound_errors[index]);
        self.solved.push(Solved { index, variable, weight, body: body.clone(), range });
        self.fix(index, 0.0);
        true
    }

    /// Substitutes one variable of an equality between two.
    fn aggregate(&mut self, row: usize, columns: &[Column], roles: &mut [Role]) {
        let body: &Sum = &self.source.rows[row].body;
        let Some((target, _)) = self.ranges[row].filter(|range| range.0 == range.1 && body.is_linear())
        else {
            return;
        };
        let mut free = body.linear.iter().filter(|term| !self.is_fixed(term.0));
        let (Some(&a), Some(&b), None) = (free.next(), free.next(), free.next()) else { return };
        if self.is_frozen[a.0] || self.is_frozen[b.0] {
            return;
        }
        let target = (Inexact::datum(target) - self.fixed_part(body)).denoised();
        let pairs = if columns[a.0].nonlinear { [(b, a), (a, b)] } else { [(a, b), (b, a)] };
        for ((gone, own), (kept, other)) in pairs {
            let (own, other) = (body.inexact(own), body.inexact(other));
            let (mut weight, mut offset) = (-other / own, target / own);
            let is_whole = self.variables[gone].integer;
            if is_whole {
                (weight, offset) = (settled(weight), settled(offset));
            }
            let stays_whole =
                self.variables[kept].integer && weight.value.fract() == 0.0 && offset.value.fract() == 0.0;
            let is_sound = (!is_whole || (stays_whole && offset.error < LARGEST_WHOLE_ERROR))
                && (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&weight.value.abs())
                && (!columns[gone].nonlinear
                    || (offset.value.abs() <= LARGEST_NONLINEAR_OFFSET && is_negligible(offset)));
            if !is_sound || roles[gone] != Role::Free || roles[kept] == Role::Gone {
                continue;
            }
            if is_whole {
                (weight.error, offset.error) = (0.0, 0.0);
            }
            if !self.narrow(kept, gone, weight, offset) {
                return;
            }
            self.aggregated.push((gone, Substitute { term: Some((kept, weight)), offset }));
            (roles[gone], roles[kept]) = (Role::Gone, Role::Kept);
            self.ranges[row] = None;
            return;
        }
    }

    /// Narrows `kept` to where `offset + weight * kept` is within the bounds of `gone`. False, with no change, if
    /// there is no such value or the bounds of `gone` would lose digits.
    fn narrow(&mut self, kept: usize, gone: usize, weight: Inexact, offset: Inexact) -> bool {
        /// An integer keeps a value that is this near to a bound.
        const INTEGER_SLACK: f64 = 1e-9;
        let image = |bound: f64| {
            (Inexact::datum(bound).widened(self.bound_errors[gone]) - offset).denoised() / weight
        };
        let [mut lower, mut upper] = [self.variables[gone].lower, self.variables[gone].upper].map(image);
        if weight.value < 0.0 {
            std::mem::swap(&mut lower, &mut upper);
        }
        let mut variable = self.variables[kept];
        if variable.integer {
            lower = Inexact::exact((lower.least() - INTEGER_SLACK).ceil());
            upper = Inexact::exact((upper.most() + INTEGER_SLACK).floor());
        }
        let binding = [(lower, lower.value > variable.lower), (upper, upper.value < variable.upper)];
        let binding = binding.into_iter().filter_map(|(bound, binds)| binds.then_some(bound));
        (variable.lower, variable.upper) = (variable.lower.max(lower.value), variable.upper.min(upper.value));
        if variable.lower > variable.upper || !binding.clone().all(is_negligible) {
            return false;
        }
        self.variables[kept] = variable;
        binding.for_each(|bound| self.allow_bound_error(kept, excess_error(bound)));
        true
    }
}
