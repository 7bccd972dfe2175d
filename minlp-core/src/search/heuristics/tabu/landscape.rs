//! The weighted penalty `objective + sum of weight * violation` at one point, kept up to date move by move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::polynomial::{Atom, Expansion, expand};
use crate::model::problem::Problem;

/// One variable's effect on one function: a step `d` adds `d * (slope + d * curvature)`.
#[derive(Clone, Copy)]
struct Entry {
    function: u32,
    slope: f64,
    curvature: f64,
}

/// A monomial of degree three or more, as seen from one of its variables: the others, each with its entry.
struct Partners {
    weight: f64,
    others: SmallVec<[(u32, u32); 3]>,
}

#[derive(Default)]
struct Column {
    entries: std::ops::Range<usize>,
    /// `(entry, weight)`: a step adds `weight * step` to that entry's slope.
    pairs: Vec<(u32, f64)>,
    monomials: Vec<Partners>,
    feeds_atoms: bool,
}

#[derive(Clone, Copy)]
pub(super) struct RowState {
    lower: f64,
    upper: f64,
    pub weight: f64,
    pub violation: f64,
}

impl RowState {
    #[inline(always)]
    fn violation_at(&self, value: f64) -> f64 {
        let miss = if value < self.lower { self.lower - value } else { value - self.upper };
        if miss > 0.0 { miss } else { 0.0 }
    }
}

pub(super) struct Landscape {
    /// The variables, then the atoms.
    point: Vec<f64>,
    variable_count: usize,
    /// The objective, the rows, then the inputs of the atoms.
    values: Vec<f64>,
    pub rows: Vec<RowState>,
    pub violated_count: usize,
    /// Work done since it was last taken.
    pub work: usize,
    penalty: f64,
    columns: Vec<Column>,
    entries: Vec<Entry>,
    /// The values and entries at the origin, from which a point is reached afresh.
    origin: (Vec<f64>, Vec<Entry>),
    atoms: Vec<Atom>,
    atom_of_input: Vec<u32>,
    stale_atoms: BinaryHeap<Reverse<u32>>,
    is_undefined: Vec<bool>,
    undefined_count: usize,
}

impl Landscape {
    pub fn new(problem: &Problem, tolerance: f64) -> Self {
        let Expansion { functions, atoms } = expand(&problem.expanded());
        let mut columns: Vec<Column> =
            (0..problem.variables.len() + atoms.len()).map(|_| Column::default()).collect();
        let mut keys: Vec<(u32, u32)> = Vec::new();
        for (function, terms) in (0..).zip(&functions) {
            keys.extend(terms.iter().flat_map(|term| &term.0).map(|&variable| (variable, function)));
        }
        keys.sort_unstable();
        keys.dedup();
        let places: FxHashMap<(u32, u32), u32> = keys.iter().copied().zip(0..).collect();
        for own in keys.chunk_by(|a, b| a.0 == b.0) {
            let (column, start) = (&mut columns[own[0].0 as usize], places[&own[0]] as usize);
            column.entries = start..start + own.len();
            column.feeds_atoms = own[own.len() - 1].1 as usize > problem.rows.len();
        }
        let mut entries: Vec<Entry> =
            keys.iter().map(|key| Entry { function: key.1, slope: 0.0, curvature: 0.0 }).collect();
        let mut values = vec![0.0; functions.len()];
        for (function, terms) in (0..).zip(&functions) {
            let entry = |variable: u32| places[&(variable, function)];
            for &(ref factors, weight) in terms {
                match factors[..] {
                    [] => values[function as usize] = weight,
                    [only] => entries[entry(only) as usize].slope = weight,
                    [a, b] => {
                        if a == b {
                            entries[entry(a) as usize].curvature = weight;
                        }
                        columns[a as usize].pairs.push((entry(b), weight));
                        columns[b as usize].pairs.push((entry(a), weight));
                    }
                    _ => {
                        for &own in factors {
                            let others = factors
                                .iter()
                                .filter(|&&other| other != own)
                                .map(|&other| (other, entry(other)));
                            columns[own as usize]
                                .monomials
                                .push(Partners { weight, others: others.collect() });
                        }
                    }
                }
            }
        }
        let state = |row: &crate::model::problem::Row| RowState {
            lower: row.lower - tolerance,
            upper: row.upper + tolerance,
            weight: 1.0,
            violation: 0.0,
        };
        Self {
            point: vec![0.0; columns.len()],
            variable_count: problem.variables.len(),
            rows: problem.rows.iter().map(state).collect(),
            violated_count: 0,
            work: 150 * keys.len() + 500 * functions.iter().map(Vec::len).sum::<usize>(),
            penalty: 0.0,
            origin: (values.clone(), entries.clone()),
            atom_of_input: (0..)
                .zip(&atoms)
                .flat_map(|(index, atom)| atom.element.inputs.iter().map(move |_| index))
                .collect(),
            stale_atoms: BinaryHeap::new(),
            is_undefined: vec![false; atoms.len()],
            undefined_count: 0,
            values,
            columns,
            entries,
            atoms,
        }
    }

    /// Goes to `point` from the origin, which clears the rounding error of earlier moves.
    pub fn reset(&mut self, point: &[f64]) {
        self.point.fill(0.0);
        self.values.copy_from_slice(&self.origin.0);
        self.entries.copy_from_slice(&self.origin.1);
        self.stale_atoms.extend((0..self.atoms.len() as u32).map(Reverse));
        point
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0)
            .for_each(|(variable, &value)| self.shift(variable, value));
        self.refresh_atoms();
        self.rows
            .iter_mut()
            .zip(&self.values[1..])
            .for_each(|(row, &value)| row.violation = row.violation_at(value));
        self.violated_count = self.rows.iter().filter(|row| row.violation > 0.0).count();
        self.reweigh(|row| row.weight);
        self.work += self.entries.len();
    }

    pub fn point(&self) -> &[f64] {
        &self.point[..self.variable_count]
    }

    pub fn objective(&self) -> f64 {
        self.values[0]
    }

    pub fn is_feasible(&self) -> bool {
        self.violated_count == 0 && self.undefined_count == 0
    }

    /// The weighted penalty; infinite where a function is undefined.
    pub fn height(&self) -> f64 {
        if self.undefined_count == 0 { self.values[0] + self.penalty } else { f64::INFINITY }
    }

    pub fn reweigh(&mut self, mut weight: impl FnMut(&RowState) -> f64) {
        self.penalty = 0.0;
        for row in &mut self.rows {
            row.weight = weight(row);
            self.penalty += row.weight * row.violation;
        }
        self.work += 2 * self.rows.len();
    }

    /// The height after adding `step` to `variable`.
    #[inline(always)]
    pub fn height_after(&mut self, variable: usize, step: f64) -> f64 {
        let column = &self.columns[variable];
        if column.feeds_atoms {
            return self.height_by_trial(variable, step);
        }
        let mut height = self.height();
        self.work += 3 + 2 * column.entries.len();
        for entry in &self.entries[column.entries.clone()] {
            let change = step * (entry.slope + step * entry.curvature);
            height += match entry.function as usize {
                0 => change,
                function => {
                    let row = &self.rows[function - 1];
                    row.weight * (row.violation_at(self.values[function] + change) - row.violation)
                }
            };
        }
        height
    }

    fn height_by_trial(&mut self, variable: usize, step: f64) -> f64 {
        let value = self.point[variable];
        self.set(variable, value + step);
        let height = self.height();
        self.set(variable, value);
        height
    }

    pub fn set(&mut self, variable: usize, value: f64) {
        self.shift(variable, value);
        self.refresh_atoms();
    }

    fn shift(&mut self, variable: usize, value: f64) {
        let step = value - std::mem::replace(&mut self.point[variable], value);
        let column = &self.columns[variable];
        self.work += 8 + 4 * column.entries.len() + column.pairs.len() + 2 * column.monomials.len();
        for entry in &self.entries[column.entries.clone()] {
            let function = entry.function as usize;
            self.values[function] += step * (entry.slope + step * entry.curvature);
            if function > self.rows.len() {
                self.stale_atoms.push(Reverse(self.atom_of_input[function - 1 - self.rows.len()]));
            } else if function > 0 {
                let row = &mut self.rows[function - 1];
                let violation = row.violation_at(self.values[function]);
                self.penalty += row.weight * (violation - row.violation);
                self.violated_count =
                    self.violated_count + usize::from(violation > 0.0) - usize::from(row.violation > 0.0);
                row.violation = violation;
            }
        }
        for &(entry, weight) in &column.pairs {
            self.entries[entry as usize].slope += weight * step;
        }
        for Partners { weight, others } in &column.monomials {
            // Each slope gains the product of all the others: of those before it, times those after it.
            let mut before = weight * step;
            if let &[a, b, c] = &others[..] {
                let [x, y, z] = [a, b, c].map(|other| self.point[other.0 as usize]);
                self.entries[a.1 as usize].slope += before * y * z;
                self.entries[b.1 as usize].slope += before * x * z;
                self.entries[c.1 as usize].slope += before * x * y;
                continue;
            }
            for (place, &(other, entry)) in others.iter().enumerate() {
                let after: f64 =
                    others[place + 1..].iter().map(|later| self.point[later.0 as usize]).product();
                self.entries[entry as usize].slope += before * after;
                before *= self.point[other as usize];
            }
        }
    }

    fn refresh_atoms(&mut self) {
        /// A value past this would wipe out the other terms of a running sum.
        const LARGEST_ATOM: f64 = 1e15;
        while let Some(Reverse(index)) = self.stale_atoms.pop() {
            let Atom { element, first_input } = &self.atoms[index as usize];
            let value =
                element.kernel.value(&self.values[*first_input..][..element.inputs.len()], &element.params);
            self.work += 30;
            let is_undefined = value.is_nan() || value.abs() > LARGEST_ATOM;
            let was_undefined = std::mem::replace(&mut self.is_undefined[index as usize], is_undefined);
            self.undefined_count =
                self.undefined_count + usize::from(is_undefined) - usize::from(was_undefined);
            let variable = self.variable_count + index as usize;
            if !is_undefined && value != self.point[variable] {
                self.shift(variable, value);
            }
        }
    }
}
