//! Gives wide inner sums a variable of their own, since a function of one has a dense Hessian.

use smallvec::SmallVec;

use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::problem::{Input, Kernel, Label, Problem, Row, Sum, Variable};

/// The most variables under one curved function: past it a dense block costs more than one more row.
const WIDEST_DENSE_BLOCK: usize = 32;

type Support = SmallVec<[usize; 4]>;

/// A problem with a variable and a defining row appended for each lifted sum.
pub(super) struct Lifted {
    pub problem: Problem,
    pub original: Problem,
    /// The inner sum that each added variable stands for.
    pub sums: Vec<usize>,
}

/// `None` if no sum needs it.
pub(super) fn lift(problem: &Problem) -> Option<Lifted> {
    let sums = wide_sums(problem);
    if sums.is_empty() {
        return None;
    }
    let mut lifted = problem.clone();
    let mut stand_ins = vec![None; problem.inner.len()];
    for &sum in &sums {
        stand_ins[sum] = Some(lifted.variables.len());
        let body = (problem.inner[sum].clone() - Sum::variable(lifted.variables.len())).normalized();
        lifted.rows.push(Row { body, lower: 0.0, upper: 0.0 });
        lifted.row_labels.push(Label::Helper);
        lifted.variables.push(Variable::FREE);
        lifted.variable_labels.push(Label::Helper);
    }
    let used = problem.used_by(problem.functions()).0;
    for (element, used) in lifted.elements.iter_mut().zip(used) {
        for input in &mut element.inputs {
            if let Input::Sum(sum) = *input
                && let Some(variable) = stand_ins[sum]
            {
                *input = Input::Variable(variable);
                if used && needs_positive_input(&element.kernel) {
                    lifted.variables[variable].lower = 0.0;
                }
            }
        }
    }
    Some(Lifted { problem: lifted, original: problem.clone(), sums })
}

fn needs_positive_input(kernel: &Kernel) -> bool {
    matches!(kernel, Kernel::Unary(op) if op.domain() == Interval::NONNEGATIVE)
}

/// The inner sums to lift, the innermost first.
fn wide_sums(problem: &Problem) -> Vec<usize> {
    let mut wide = Vec::new();
    if problem.variables.len() <= WIDEST_DENSE_BLOCK || problem.inner.is_empty() {
        return wide;
    }
    let used = problem.used_by(problem.functions()).0;
    let mut supports: Vec<Option<Support>> = vec![None; problem.inner.len()];
    for (element, _) in problem.elements.iter().zip(used).filter(|(_, used)| *used) {
        let mut widths: SmallVec<[usize; 4]> = SmallVec::new();
        for &input in &element.inputs {
            widths.push(match input {
                Input::Variable(_) => 1,
                Input::Sum(sum) => {
                    let known = supports[sum].take().unwrap_or_else(|| support(problem, sum, &supports));
                    supports[sum].insert(known).len()
                }
            });
        }
        for (position, &input) in element.inputs.iter().enumerate() {
            // A factor or numerator is curved against the other input only.
            let partner = match (&element.kernel, position) {
                (Kernel::Binary(Binary::Mul), _) | (Kernel::Binary(Binary::Div), 0) => widths[1 - position],
                _ => widths[position],
            };
            if let Input::Sum(sum) = input
                && widths[position] > WIDEST_DENSE_BLOCK
                && partner > 2
            {
                supports[sum] = Some(Support::from_slice(&[problem.variables.len() + wide.len()]));
                if wide.last() != Some(&sum) {
                    wide.push(sum);
                }
            }
        }
    }
    wide
}

/// The variables under `sum`, counted no further than it takes to know that it is wide.
fn support(problem: &Problem, sum: usize, supports: &[Option<Support>]) -> Support {
    let sum = &problem.inner[sum];
    let inputs = sum.elements.iter().flat_map(|term| &problem.elements[term.0].inputs);
    let nested = inputs.flat_map(|input| match input {
        Input::Variable(variable) => std::slice::from_ref(variable),
        Input::Sum(inner) => supports[*inner].as_deref().unwrap_or_default(),
    });
    let products = sum.quadratic.iter().flat_map(|term| [term.0, term.1]);
    let mut support = Support::new();
    for variable in sum.linear.iter().map(|term| term.0).chain(products).chain(nested.copied()) {
        if !support.contains(&variable) {
            support.push(variable);
        }
        if support.len() > WIDEST_DENSE_BLOCK {
            break;
        }
    }
    support
}
