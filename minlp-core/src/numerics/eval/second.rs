//! The Hessian of a weighted sum of the functions.
//!
//! Each sum and element adds its own curvature, times its adjoint, spread over the gradients of its inputs.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Pattern;
use super::adjoints::{Adjoint, Adjoints, Weighted};
use super::first::FirstDerivatives;
use super::tape::Layout;
use crate::base::math::op::{Binary, times};
use crate::model::problem::{Element, Input, Kernel, Step};

/// One second derivative of an element, whose target is the end of the [`Spread`] entries that it feeds.
type Block = Weighted;

/// `out[target] += curvature * gradients[a] * gradients[b]`.
#[derive(Clone)]
struct Spread {
    target: u32,
    a: u32,
    b: u32,
}

#[derive(Clone, Default)]
pub(super) struct SecondDerivatives {
    pub pattern: Pattern,
    adjoints: Adjoints,
    direct: Vec<Weighted>,
    blocks: Vec<Block>,
    spread: Vec<Spread>,
}

impl SecondDerivatives {
    pub fn new(layout: &Layout, first: &FirstDerivatives) -> Self {
        let (adjoints, of_elements) = Adjoints::new(layout);
        let mut second = Self { adjoints, ..Self::default() };
        let mut entries = Vec::new();
        for (source, sum) in layout.sums.iter().enumerate() {
            for &(a, b, weight) in &sum.quadratic {
                let adjoint = Adjoint::at(source, if a == b { 2.0 * weight } else { weight });
                second.direct.push(adjoint.step(add_entry(&mut entries, (a, b)), layout.unit_slot()));
            }
        }
        let mut known_pairs = FxHashMap::default();
        for &(index, _) in &layout.elements {
            let element = &layout.problem.elements[index];
            let pairs = known_pairs.entry(element.kernel.identity()).or_insert_with(|| curved_pairs(element));
            for &(a, b) in &*pairs {
                let mut adjoint = of_elements[index];
                let slot = layout.element_slots[index] + 1 + element.inputs.len() + a * (a + 1) / 2 + b;
                if let (Input::Variable(i), Input::Variable(j)) = (element.inputs[a], element.inputs[b]) {
                    adjoint.weight *= if i == j && a != b { 2.0 } else { 1.0 };
                    second.direct.push(adjoint.step(add_entry(&mut entries, (i, j)), slot));
                } else {
                    let gradients = [a, b].map(|k| gradient_of(layout, first, element.inputs[k]));
                    second.add_spread(&mut entries, gradients, a == b);
                    second.blocks.push(adjoint.step(second.spread.len() as u32, slot));
                }
            }
        }

        let (pattern, places) = Pattern::of_entries(layout.problem.variables.len(), &entries);
        second.direct.iter_mut().for_each(|step| step.target = places[step.target as usize]);
        second.spread.iter_mut().for_each(|step| step.target = places[step.target as usize]);
        second.pattern = pattern;
        second
    }

    /// Adds the lower triangle of `a b' + b a'`, or of `a a'` if they are the same input.
    fn add_spread(&mut self, entries: &mut Vec<(u32, u32)>, [a, b]: [Gradient; 2], same_input: bool) {
        for (entry_a, i) in a.entries() {
            for (entry_b, j) in b.entries().take_while(|&(_, j)| !same_input || j <= i) {
                let step =
                    Spread { target: add_entry(entries, (i, j)), a: entry_a as u32, b: entry_b as u32 };
                self.spread.extend(std::iter::repeat_n(step, if i == j && !same_input { 2 } else { 1 }));
            }
        }
    }

    pub fn run(
        &mut self,
        slots: &[f64],
        gradients: &[f64],
        objective_weight: f64,
        multipliers: &[f64],
        out: &mut [f64],
    ) {
        self.adjoints.run(slots, objective_weight, multipliers);
        let adjoints = &self.adjoints.values[..];
        out.fill(0.0);
        for step in &self.direct {
            out[step.target as usize] += step.term(adjoints, slots);
        }
        let mut start = 0;
        for block in &self.blocks {
            let own = &self.spread[start..block.target as usize];
            start += own.len();
            let curvature = block.term(adjoints, slots);
            if curvature != 0.0 {
                for step in own {
                    out[step.target as usize] +=
                        times(curvature, gradients[step.a as usize] * gradients[step.b as usize]);
                }
            }
        }
    }

    pub fn work(&self) -> usize {
        2 * (self.adjoints.step_count() + self.direct.len() + self.blocks.len() + self.spread.len())
            + self.pattern.columns.len() / 4
    }
}

fn add_entry(entries: &mut Vec<(u32, u32)>, (i, j): (usize, usize)) -> u32 {
    entries.push((i.max(j) as u32, i.min(j) as u32));
    entries.len() as u32 - 1
}

/// Where an input's gradient stands among the first derivatives.
enum Gradient<'a> {
    OfVariable(usize),
    OfSum(Range<usize>, &'a [usize]),
}

impl Gradient<'_> {
    /// `(entry, variable)`, by rising variable.
    fn entries(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let (entries, variables) = match self {
            Self::OfVariable(variable) => (0..1, std::slice::from_ref(variable)),
            Self::OfSum(entries, variables) => (entries.clone(), *variables),
        };
        entries.zip(variables.iter().copied())
    }
}

fn gradient_of<'a>(layout: &Layout, first: &'a FirstDerivatives, input: Input) -> Gradient<'a> {
    match input {
        Input::Variable(variable) => Gradient::OfVariable(variable),
        Input::Sum(sum) => {
            let place = layout.sum_places[sum];
            Gradient::OfSum(first.supports.range(place), first.supports.row(place))
        }
    }
}

/// The pairs of inputs, the greater first, whose second derivative can be other than zero.
fn curved_pairs(element: &Element) -> Vec<(usize, usize)> {
    let count = element.inputs.len();
    let all_pairs = (0..count).flat_map(|a| (0..=a).map(move |b| (a, b)));
    let steps = match &element.kernel {
        Kernel::Unary(op) => &[Step::Input(0), Step::Unary(*op)][..],
        Kernel::Binary(op) => &[Step::Input(0), Step::Input(1), Step::Binary(*op)][..],
        Kernel::Compiled(kernel) => match kernel.formula() {
            Some(steps) if count <= u128::BITS as usize => steps,
            _ => return all_pairs.collect(),
        },
    };
    // Sets of inputs, as bits: what each value on the stack depends on, and which sets are curved together.
    let mut stack: Vec<u128> = Vec::new();
    let mut curved: Vec<(u128, u128)> = Vec::new();
    for &step in steps {
        let mut pop = || stack.pop().unwrap_or(0);
        let inputs = match step {
            Step::Input(input) => 1 << input,
            Step::Param(_) | Step::Constant(_) => 0,
            Step::Neg => pop(),
            Step::Add | Step::Sub => pop() | pop(),
            Step::Unary(op) => {
                let inputs = pop();
                curved.extend(op.is_curved().then_some((inputs, inputs)));
                inputs
            }
            Step::Binary(op) => {
                let (b, a) = (pop(), pop());
                let pairs = [(a, a), (a, b), (b, b)].into_iter().zip(Binary::curved_pairs(op));
                curved.extend(pairs.filter_map(|(pair, is_curved)| is_curved.then_some(pair)));
                a | b
            }
        };
        stack.push(inputs);
    }
    let joins = |sets: &(u128, u128), a: usize, b: usize| (sets.0 >> a) & (sets.1 >> b) & 1 == 1;
    all_pairs.filter(|&(a, b)| curved.iter().any(|sets| joins(sets, a, b) || joins(sets, b, a))).collect()
}
