//! The variables and elements that a sum depends on, and copies of it on other variables.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::math::op::Binary;
use crate::model::problem::{Builder, Input, Problem, Sum};

/// All that a sum depends on, in rising order.
pub(crate) struct Support {
    pub variables: Vec<usize>,
    pub elements: Vec<usize>,
}

impl Support {
    pub fn of(problem: &Problem, sum: &Sum) -> Self {
        let (mut variables, mut elements) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![sum];
        while let Some(sum) = pending.pop() {
            variables.extend(sum.linear.iter().map(|term| term.0));
            variables.extend(sum.quadratic.iter().flat_map(|term| [term.0, term.1]));
            for &(element, _) in sum.elements.iter().filter(|term| elements.insert(term.0)) {
                for &input in &problem.elements[element].inputs {
                    match input {
                        Input::Variable(variable) => variables.push(variable),
                        Input::Sum(inner) => pending.push(&problem.inner[inner]),
                    }
                }
            }
        }
        let mut elements: Vec<usize> = elements.into_iter().collect();
        elements.sort_unstable();
        variables.sort_unstable();
        variables.dedup();
        Self { variables, elements }
    }
}

/// A copy of `sum` with one of `replacements` for each variable of its `support`.
pub(super) fn substituted(
    builder: &mut Builder,
    source: &Problem,
    sum: &Sum,
    support: &Support,
    replacements: &[Sum],
) -> Sum {
    let of_variable =
        |variable: usize| &replacements[support.variables.partition_point(|&other| other < variable)];
    let copy_of = |builder: &mut Builder, elements: &FxHashMap<usize, Sum>, sum: &Sum| {
        let mut copy = Sum::constant(sum.constant);
        sum.linear.iter().for_each(|&(variable, weight)| copy.add_scaled(of_variable(variable), weight));
        for &(a, b, weight) in &sum.quadratic {
            copy.add_scaled(
                &builder.binary(Binary::Mul, of_variable(a).clone(), of_variable(b).clone()),
                weight,
            );
        }
        sum.elements.iter().for_each(|(element, weight)| copy.add_scaled(&elements[element], *weight));
        copy
    };
    let mut elements = FxHashMap::default();
    for &index in &support.elements {
        let element = &source.elements[index];
        let copy_input = |&input: &Input| copy_of(builder, &elements, &source.input_sum(input));
        let inputs = element.inputs.iter().map(copy_input).collect();
        elements.insert(index, builder.rebuild(element, inputs));
    }
    copy_of(builder, &elements, sum)
}
