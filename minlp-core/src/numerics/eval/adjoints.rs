//! The backward pass, which finds the adjoint of each sum and element: its weight in the Lagrangian.

use super::tape::Layout;
use crate::base::math::op::times;
use crate::model::problem::Input;

/// `weight * values[source]`.
#[derive(Clone, Copy, Default)]
pub(super) struct Adjoint {
    pub source: u32,
    pub weight: f64,
}

/// `out[target] += weight * values[source] * slots[slot]`.
#[derive(Clone)]
pub(super) struct Weighted {
    pub target: u32,
    source: u32,
    slot: u32,
    weight: f64,
}

impl Adjoint {
    pub fn at(source: usize, weight: f64) -> Self {
        Self { source: source as u32, weight }
    }

    /// The step that adds this adjoint, times a slot, to `target`.
    pub fn step(self, target: u32, slot: usize) -> Weighted {
        Weighted { target, source: self.source, slot: slot as u32, weight: self.weight }
    }
}

impl Weighted {
    #[inline]
    pub fn term(&self, values: &[f64], slots: &[f64]) -> f64 {
        self.weight * times(values[self.source as usize], slots[self.slot as usize])
    }
}

#[derive(Clone, Default)]
pub(super) struct Adjoints {
    /// One for each sum of the layout, then one for each element that is in several sums.
    pub values: Vec<f64>,
    objective: usize,
    steps: Vec<Weighted>,
}

impl Adjoints {
    /// The pass, and where it leaves the adjoint of each element of the problem.
    pub fn new(layout: &Layout) -> (Self, Vec<Adjoint>) {
        let mut values = vec![0.0; layout.sums.len()];
        let mut of_elements = vec![Adjoint::default(); layout.problem.elements.len()];
        // Most elements are in one sum, whose adjoint serves with no step of their own.
        let mut uses = vec![0u32; of_elements.len()];
        for (source, sum) in layout.sums.iter().enumerate() {
            for &(element, weight) in &sum.elements {
                uses[element] += 1;
                if uses[element] == 1 {
                    of_elements[element] = Adjoint::at(source, weight);
                } else if uses[element] == 2 {
                    of_elements[element] = Adjoint::at(values.len(), 1.0);
                    values.push(0.0);
                }
            }
        }

        let (mut steps, mut sums_left) = (Vec::new(), layout.sums.len());
        for &(index, sums_before) in layout.elements.iter().rev() {
            for source in (sums_before..sums_left).rev() {
                let shared = layout.sums[source].elements.iter().filter(|term| uses[term.0] > 1);
                steps.extend(shared.map(|&(element, weight)| {
                    Adjoint::at(source, weight).step(of_elements[element].source, layout.unit_slot())
                }));
            }
            sums_left = sums_before;
            for (slot, &input) in
                (layout.element_slots[index] + 1..).zip(&layout.problem.elements[index].inputs)
            {
                if let Input::Sum(sum) = input
                    && !layout.problem.inner[sum].is_linear()
                {
                    steps.push(of_elements[index].step(layout.sum_places[sum] as u32, slot));
                }
            }
        }
        (Self { values, objective: layout.inner_count, steps }, of_elements)
    }

    pub fn run(&mut self, slots: &[f64], objective_weight: f64, multipliers: &[f64]) {
        let (inner, rest) = self.values.split_at_mut(self.objective);
        inner.fill(0.0);
        rest[0] = objective_weight;
        rest[1..=multipliers.len()].copy_from_slice(multipliers);
        rest[multipliers.len() + 1..].fill(0.0);
        for step in &self.steps {
            self.values[step.target as usize] += step.term(&self.values, slots);
        }
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }
}
