//! Reading the vertex and its multipliers out, in original units.

use super::{NONE, Simplex};
use crate::numerics::lp::lists::Entry;

impl Simplex {
    /// Brings up to date the columns' values and the duals of all variables, which the last call wrote.
    pub fn write_solution(&mut self, point: &mut Vec<f64>, duals: &mut [f64]) {
        if let Some(changed) = self.journal.since(self.written) {
            for index in changed.iter().map(|&index| index as usize) {
                let (variable, unit) = (&self.variables[index], self.units[index]);
                let slot = self.slots.get(variable.slot as usize);
                duals[index] = slot.map_or(0.0, |slot| slot.dual * self.objective_unit / unit);
                if let Some(value) = point.get_mut(index) {
                    *value = unit * slot.map_or(variable.value, |slot| slot.target);
                }
            }
            self.work += 8 * changed.len();
        } else {
            self.write_whole_solution(point, duals);
            self.work += 6 * self.slots.len();
        }
        self.written = self.journal.now(self.variables.len());
    }

    fn write_whole_solution(&self, point: &mut Vec<f64>, duals: &mut [f64]) {
        let columns = self.slots.len();
        point.clear();
        point.extend(
            self.variables[..columns].iter().zip(&self.units).map(|(variable, unit)| unit * variable.value),
        );
        // Columns and rows take turns at random, so the point gets a spare place for what is not its own.
        point.push(0.0);
        duals.fill(0.0);
        for slot in self.slots.iter().filter(|slot| slot.variable != NONE) {
            let variable = slot.variable as usize;
            point[variable.min(columns)] = self.units[variable] * slot.target;
            duals[variable] = slot.dual * self.objective_unit / self.units[variable];
        }
        point.pop();
    }

    /// After an infeasible solve: the multipliers of the rows that show it, in original units.
    pub fn write_ray(&self, multipliers: &mut Vec<Entry>) {
        let index = self.blocked.0;
        let sign = if self.variables[index].value < self.variables[index].lower { 1.0 } else { -1.0 };
        self.write_combination(index, sign, multipliers);
    }

    /// The multipliers of the rows whose sum has a one in this column, and no other basic column.
    pub fn write_tableau_multipliers(&mut self, column: usize, multipliers: &mut Vec<Entry>) {
        multipliers.clear();
        if !self.stale.factor && self.rewritten.is_empty() {
            self.compute_tableau_row(column);
            self.write_combination(column, -self.units[column], multipliers);
        }
    }

    /// The rows in `scale` times the normal of `variable` less its tableau row.
    fn write_combination(&self, variable: usize, scale: f64, multipliers: &mut Vec<Entry>) {
        let columns = self.slots.len();
        let held = self
            .scratch
            .tableau_row
            .iter()
            .map(|&(slot, value)| (self.slots[slot].variable as usize, -value));
        let rows = held.chain([(variable, 1.0)]).filter(|entry| entry.0 >= columns);
        multipliers.clear();
        multipliers.extend(rows.map(|(index, value)| (index - columns, scale * value / self.units[index])));
    }
}
