//! Scaling the data in, and changing it under a vertex.

use super::{NONE, Simplex, Variable};
use crate::base::tolerances::PRIMAL_FEASIBILITY;
use crate::numerics::lp::data::{Bounds, Data};
use crate::numerics::lp::lists::{Entry, keep};
use crate::numerics::lp::scaling::{centring_scale, column_scales};

/// A bound this far out is left to the safe bound alone: a vertex there would have no digits left.
const HUGE: f64 = 1e20;
/// The tightest scaled tolerance that rounding lets a solve meet.
const LEAST_TOLERANCE: f64 = 1e-9;

impl Simplex {
    pub fn new(data: &Data) -> Self {
        let columns = data.cost.len();
        let mut simplex = Self { units: column_scales(data), cost: vec![0.0; columns], ..Self::default() };
        // Room for a few cuts in each column.
        let mut counts = vec![2; columns];
        (0..data.rows.count()).flat_map(|row| &data.rows[row]).for_each(|entry| counts[entry.0] += 1);
        simplex.columns.reset(counts);
        simplex.variables.reserve(data.bounds.len());
        (0..columns).for_each(|column| simplex.push_variable(0.0, data.bounds[column]));
        (0..data.rows.count()).for_each(|row| simplex.add_row(&data.rows[row], data.row_bounds(row)));
        simplex.set_cost(&data.cost);
        simplex.start_from_bounds();
        simplex.crash();
        simplex.work += 1000 + 30 * data.bounds.len() + 15 * data.rows.footprint();
        simplex
    }

    fn push_variable(&mut self, value: f64, bounds: Bounds) {
        self.variables.push(Variable {
            value,
            lower: 0.0,
            upper: 0.0,
            weight: 1.0,
            tolerance: 0.0,
            slot: NONE,
        });
        self.size_buffers();
        self.set_bounds(self.variables.len() - 1, bounds);
    }

    fn size_buffers(&mut self) {
        self.infeasibilities.resize(self.variables.len());
        self.scratch.rates.resize(self.variables.len());
        self.scratch.dense.resize(self.variables.len(), 0.0);
    }

    pub fn set_cost(&mut self, cost: &[f64]) {
        let scale = centring_scale(cost.iter().zip(&self.units).map(|(cost, unit)| cost * unit));
        self.objective_unit = 1.0 / scale;
        self.objective = 0.0;
        for (column, scaled) in self.cost.iter_mut().enumerate() {
            *scaled = cost[column] * self.units[column] * scale;
            self.objective += *scaled * self.variables[column].value;
        }
        self.shifted_cost.clone_from(&self.cost);
        self.is_shifted = false;
        (self.stale.cost, self.stale.duals) = (true, true);
        self.work += 5 * cost.len();
    }

    pub fn set_bounds(&mut self, index: usize, (lower, upper): Bounds) {
        let (variable, scale) = (&mut self.variables[index], 1.0 / self.units[index]);
        variable.lower = if lower * scale > -HUGE { lower * scale } else { f64::NEG_INFINITY };
        variable.upper = if upper * scale < HUGE { upper * scale } else { f64::INFINITY };
        if variable.slot != NONE {
            self.unsettled.push(variable.slot as usize);
            self.stale.factor |= !variable.is_fixed() && self.factors.skip(index);
        }
        self.reset_tolerance(index);
        self.work += 15;
    }

    pub(super) fn reset_tolerance(&mut self, index: usize) {
        let variable = &mut self.variables[index];
        variable.tolerance = (PRIMAL_FEASIBILITY.absolute / self.units[index])
            .clamp(LEAST_TOLERANCE, PRIMAL_FEASIBILITY.absolute) as f32;
        self.infeasibilities.check(index, variable);
        self.journal.record_one(index);
    }

    fn row_scale(&self, entries: &[Entry]) -> f64 {
        centring_scale(entries.iter().map(|&(column, value)| value * self.units[column]))
    }

    fn activity(&self, row: usize) -> f64 {
        self.rows[row].iter().map(|&(column, value)| value * self.variables[column].value).sum()
    }

    pub fn add_row(&mut self, entries: &[Entry], bounds: Bounds) {
        let (row, scale) = (self.rows.count(), self.row_scale(entries));
        self.rows.add(entries.iter().map(|&(column, value)| (column, value * self.units[column] * scale)));
        self.units.push(1.0 / scale);
        self.link_row(row);
        if self.factors.uses_inverse {
            self.factors.inverse.add_row();
        }
        self.push_variable(self.activity(row), bounds);
        self.work += 30 + 10 * entries.len();
    }

    /// Appends a row's entries to their columns.
    fn link_row(&mut self, row: usize) {
        let variable = self.cost.len() + row;
        self.rows[row].iter().for_each(|&(column, value)| self.columns.push(column, (variable, value)));
    }

    pub fn replace_row(&mut self, row: usize, entries: &[Entry], bounds: Bounds) {
        let (index, scale) = (self.cost.len() + row, self.row_scale(entries));
        let place_in = |column: &[Entry]| column.partition_point(|entry| entry.0 < index);
        if !self.rows[row].iter().map(|entry| entry.0).eq(entries.iter().map(|entry| entry.0)) {
            for &(column, _) in &self.rows[row] {
                let place = place_in(&self.columns[column]);
                self.columns[column][place..].rotate_left(1);
                self.columns.pop(column);
            }
            for &(column, _) in entries {
                let place = place_in(&self.columns[column]);
                self.columns.push(column, (index, 0.0));
                self.columns[column][place..].rotate_right(1);
            }
        }
        self.rows
            .set(row, entries.iter().map(|&(column, value)| (column, value * self.units[column] * scale)));
        for &(column, value) in &self.rows[row] {
            let place = place_in(&self.columns[column]);
            self.columns[column][place].1 = value;
        }
        self.units[index] = 1.0 / scale;
        if self.factors.uses_inverse {
            self.factors.inverse.forget_row(index);
        }
        self.variables[index].value = self.activity(row);
        let Variable { slot, value, .. } = self.variables[index];
        if slot != NONE {
            self.slots[slot as usize].target = value;
            self.rewritten.push(slot as usize);
        }
        self.set_bounds(index, bounds);
        self.work += 30 + 25 * entries.len();
    }

    /// Keeps the rows before `first`, then those in `kept`, which is ascending.
    pub fn keep_rows(&mut self, first: usize, kept: &[usize]) {
        let columns = self.cost.len();
        self.begin_solve();
        self.journal.record_all();
        for row in first..self.rows.count() {
            self.rows[row].iter().for_each(|entry| self.columns.pop(entry.0));
            self.work += 20 + 6 * self.rows[row].len();
            if let Some(slot) = self.slots.get_mut(self.variables[columns + row].slot as usize) {
                slot.variable = NONE;
                self.stale.factor |= kept.binary_search(&row).is_err();
            }
        }
        self.infeasibilities.resize(columns + first);
        self.rows.keep(first, kept);
        keep(&mut self.variables, columns, first, kept);
        keep(&mut self.units, columns, first, kept);
        self.size_buffers();
        if self.factors.uses_inverse {
            let moved = columns + first;
            self.factors.inverse.renumber(self.variables.len(), |index| {
                if index < moved {
                    Some(index)
                } else {
                    Some(moved + kept.binary_search(&(index - columns)).ok()?)
                }
            });
        }
        for index in columns + first..self.variables.len() {
            self.link_row(index - columns);
            self.infeasibilities.check(index, &self.variables[index]);
            if let Some(slot) = self.slots.get_mut(self.variables[index].slot as usize) {
                slot.variable = index as u32;
            }
        }
        self.work += 2 * first;
    }
}
