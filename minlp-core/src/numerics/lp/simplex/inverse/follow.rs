//! Taking the inverse from its own basis to another, which is also how it is built from nothing.

use super::{Inverse, Layout, Member, NONE, Program};
use crate::base::budget::Budget;
use crate::numerics::lp::lists::Entry;

/// A change of basis that needs a smaller pivot is left to the LU factors, which choose among all rows and columns.
const LEAST_PIVOT: f64 = 1e-5;
/// With no larger pivot a normal depends on the others, and its variable stays out.
const DEPENDENT: f64 = 1e-10;

impl Inverse {
    /// The variables that have a slot, but not yet in the inverse.
    pub fn missing<'a>(&'a self, program: Program<'a>) -> impl Iterator<Item = usize> + 'a {
        let variables = program.slots.iter().map(|slot| slot.variable as usize);
        variables.filter(move |&variable| {
            let place = self.layout.places.get(variable);
            place.is_some_and(|&place| (place == NONE) != (variable < program.slots.len()))
        })
    }

    /// Updates until the basis is that of `program`, by Gauss-Jordan steps with partial pivoting. Lists in `repairs`
    /// each slot that is vacant or dependent, with a column to fill it. False if a pivot is too small to trust,
    /// or the run is interrupted.
    pub fn follow(
        &mut self,
        program: Program,
        repairs: &mut Vec<(usize, usize)>,
        budget: &mut Budget,
    ) -> bool {
        let columns = program.slots.len();
        let is_basic =
            |variable: u32| program.variables.get(variable as usize).is_none_or(|own| own.slot == NONE);
        let entering: Vec<usize> = self.missing(program).collect();
        // The columns that are to become basic. Any that are left over stay as they are, and fill a slot.
        let mut fillers: Vec<usize> = (0..columns)
            .filter(|&column| is_basic(column as u32) & (self.layout.places[column] == NONE))
            .collect();
        let mut dependent = Vec::new();
        for variable in entering {
            budget.spend(std::mem::take(&mut self.work));
            if budget.interrupted() {
                return false;
            }
            let unit = [(variable, 1.0)];
            self.eliminate(
                variable.checked_sub(columns).map_or(&unit[..], |row| &program.rows[row]),
                program,
            );
            let edges = self.multipliers.iter().filter(|entry| is_basic(self.layout.held[entry.0]));
            let edge = largest(edges.copied());
            let filler = largest(fillers.iter().map(|&column| self.sums[column]).enumerate());
            self.work += 2 * (fillers.len() + self.multipliers.len());
            let size = edge.1.abs().max(filler.1.abs());
            if size < DEPENDENT && variable >= columns {
                dependent.push(program.variables[variable].slot as usize);
                continue;
            } else if size < LEAST_PIVOT {
                return false;
            }
            let (leaving, pivot) = if edge.1.abs() > filler.1.abs() {
                (Member::Edge(edge.0), edge.1)
            } else {
                (Member::Column(fillers.swap_remove(filler.0)), filler.1)
            };
            self.find_edge(leaving, program);
            self.exchange(leaving, variable, pivot);
        }
        while let Some(edge) = self.layout.held.iter().position(|&variable| is_basic(variable)) {
            self.find_edge(Member::Edge(edge), program);
            let (coordinate, pivot) = largest(self.edge.iter().copied().enumerate());
            if pivot.abs() < LEAST_PIVOT {
                return false;
            }
            let column = self.layout.basic[coordinate] as usize;
            self.eliminate(&[(column, 1.0)], program);
            self.exchange(Member::Edge(edge), column, pivot);
            fillers.push(column);
        }
        let vacant = (0..columns).filter(|&slot| program.slots[slot].variable == NONE);
        repairs.clear();
        repairs.extend(
            fillers.into_iter().zip(dependent.into_iter().chain(vacant)).map(|(column, slot)| (slot, column)),
        );
        self.layout.list_border(program);
        self.work += 100 + 8 * columns;
        true
    }
}

impl Layout {
    fn list_border(&mut self, program: Program) {
        let columns = program.variables[..program.slots.len()].iter();
        self.is_skipped.clear();
        self.is_skipped.extend(columns.map(|column| column.is_fixed() & (column.slot != NONE)));
        self.border.resize(program.slots.len(), 0);
        let mut count = 0;
        for (column, (&place, &is_skipped)) in self.places.iter().zip(&self.is_skipped).enumerate() {
            self.border[count] = column as u32;
            count += usize::from((place == NONE) & !is_skipped);
        }
        self.border.truncate(count);
    }
}

/// The entry of greatest size, or a zero.
fn largest(entries: impl Iterator<Item = Entry>) -> Entry {
    entries.fold((0, 0.0), |best: Entry, entry| if entry.1.abs() > best.1.abs() { entry } else { best })
}
