//! The sparse gradient of every sum, by the chain rule from the inside out.

use std::ops::Range;

use super::Pattern;
use super::tape::Layout;
use crate::base::math::op::times;
use crate::model::problem::{Input, Sum};

/// `entries[target] += weight * slots[slot]`.
#[derive(Clone)]
struct Direct {
    target: u32,
    slot: u32,
    weight: f64,
}

/// `entries[target] += weight * slots[slot] * entries[source]`.
#[derive(Clone)]
struct Chained {
    direct: Direct,
    source: u32,
}

#[derive(Clone, Default)]
pub(super) struct FirstDerivatives {
    /// A 1, the slope of a variable in itself, then the gradient of each sum of the layout.
    pub entries: Vec<f64>,
    /// The variable of each entry, a row for each sum.
    pub supports: Pattern,
    pub jacobian_pattern: Pattern,
    objective_row: usize,
    /// What the linear terms contribute to `entries`.
    constant_part: Vec<f64>,
    direct: Vec<Direct>,
    chained: Vec<Chained>,
    /// How many of the direct and of the chained steps belong to inner sums.
    inner_steps: (usize, usize),
}

impl FirstDerivatives {
    pub fn new(layout: &Layout) -> Self {
        let mut first = Self {
            supports: Pattern { starts: vec![1], columns: vec![0] },
            objective_row: layout.inner_count,
            constant_part: vec![1.0],
            ..Self::default()
        };
        let mut places = vec![0; layout.problem.variables.len()];
        for (place, sum) in layout.sums.iter().enumerate() {
            if place == layout.inner_count {
                first.inner_steps = (first.direct.len(), first.chained.len());
            }
            first.add_support(layout, sum, &mut places);
            first.add_steps(layout, sum, &places);
        }
        let row_starts = &first.supports.starts[layout.inner_count + 1..];
        first.jacobian_pattern = Pattern {
            starts: row_starts.iter().map(|start| start - row_starts[0]).collect(),
            columns: first.supports.columns[row_starts[0]..].to_vec(),
        };
        first.entries = first.constant_part.clone();
        first
    }

    /// Appends the variables that `sum` depends on, and notes in `places` the entry of each.
    fn add_support(&mut self, layout: &Layout, sum: &Sum, places: &mut [usize]) {
        let Pattern { starts, columns } = &mut self.supports;
        let start = columns.len();
        let mut add = |columns: &mut Vec<usize>, variable: usize| {
            if places[variable] < start {
                places[variable] = start;
                columns.push(variable);
            }
        };
        sum.linear.iter().for_each(|term| add(columns, term.0));
        sum.quadratic.iter().flat_map(|term| [term.0, term.1]).for_each(|variable| add(columns, variable));
        for &input in sum.elements.iter().flat_map(|term| &layout.problem.elements[term.0].inputs) {
            match input {
                Input::Variable(variable) => add(columns, variable),
                Input::Sum(inner) => {
                    let place = layout.sum_places[inner];
                    for entry in starts[place]..starts[place + 1] {
                        let variable = columns[entry];
                        add(columns, variable);
                    }
                }
            }
        }
        columns[start..].sort_unstable();
        (start..columns.len()).for_each(|entry| places[columns[entry]] = entry);
        starts.push(columns.len());
        self.constant_part.resize(columns.len(), 0.0);
    }

    fn add_steps(&mut self, layout: &Layout, sum: &Sum, places: &[usize]) {
        let step = |variable: usize, slot: usize, weight| Direct {
            target: places[variable] as u32,
            slot: slot as u32,
            weight,
        };
        for &(variable, weight) in &sum.linear {
            self.constant_part[places[variable]] = weight;
        }
        for &(a, b, weight) in &sum.quadratic {
            if a == b {
                self.direct.push(step(a, a, 2.0 * weight));
            } else {
                self.direct.extend([step(a, b, weight), step(b, a, weight)]);
            }
        }
        for &(element, weight) in &sum.elements {
            for (slot, &input) in
                (layout.element_slots[element] + 1..).zip(&layout.problem.elements[element].inputs)
            {
                match input {
                    Input::Variable(variable) => self.direct.push(step(variable, slot, weight)),
                    Input::Sum(inner) => {
                        for source in self.supports.range(layout.sum_places[inner]) {
                            let direct = step(self.supports.columns[source], slot, weight);
                            self.chained.push(Chained { direct, source: source as u32 });
                        }
                    }
                }
            }
        }
    }

    pub fn run(&mut self, slots: &[f64]) {
        self.run_first(self.entries.len(), (self.direct.len(), self.chained.len()), slots);
    }

    /// Computes the gradients of the inner sums alone.
    pub fn run_inner(&mut self, slots: &[f64]) {
        self.run_first(self.objective_range().start, self.inner_steps, slots);
    }

    /// Computes the first `count` entries, which take the first steps of each kind.
    fn run_first(&mut self, count: usize, (direct, chained): (usize, usize), slots: &[f64]) {
        let entries = &mut self.entries[..count];
        entries.copy_from_slice(&self.constant_part[..count]);
        for step in &self.direct[..direct] {
            entries[step.target as usize] += step.weight * slots[step.slot as usize];
        }
        for Chained { direct, source } in &self.chained[..chained] {
            entries[direct.target as usize] +=
                direct.weight * times(slots[direct.slot as usize], entries[*source as usize]);
        }
    }

    fn objective_range(&self) -> Range<usize> {
        self.supports.range(self.objective_row)
    }

    pub fn objective_columns(&self) -> &[usize] {
        &self.supports.columns[self.objective_range()]
    }

    pub fn objective_gradient(&self) -> &[f64] {
        &self.entries[self.objective_range()]
    }

    pub fn jacobian(&self) -> &[f64] {
        &self.entries[self.objective_range().end..]
    }

    pub fn work(&self) -> usize {
        self.entries.len() / 4 + self.direct.len() + 2 * self.chained.len()
    }
}
