//! Turns the functions of a file into sums, in one pass from each root down.
//!
//! Weights are handed down through `+`, `-` and constant factors, and each term is added where it
//! belongs once. So the cost is linear however sums and products nest.

use super::expression::Node;
use super::infinity::Extended;
use super::segments::{Contents, Function};
use crate::base::math::inexact::Inexact;
use crate::base::math::op::Binary;
use crate::model::nl::error::NlError;
use crate::model::nl::opcode::Operator;
use crate::model::problem::{Builder, Label, Sum, Variable};

/// Defined variables are written out where they are used, which shows the solver the most, until this many
/// terms are copied: a few milliseconds' work.
const FREE_COPIES: usize = 200_000;
/// Past this many copied terms, some hundreds of megabytes, the file is refused.
const MOST_COPIES: usize = 10_000_000;
/// Both allowances grow by this much for each node and term of the file.
const COPIES_PER_ITEM: usize = 16;
/// A sum this short costs no more to copy than a variable and a row to stand for it.
const SHORT_SUM: usize = 8;

enum Task {
    /// Adds the weighted value of a node to the top sum.
    Add { at: usize, weight: f64 },
    /// Starts a new top sum with the value of a node.
    Operand { at: usize },
    /// Takes the top sum as the condition of the `if` at `at`. If it is constant, only its branch is translated.
    Branch { at: usize, weight: f64 },
    /// Takes the top `count` sums as operands, and adds the weighted result to the sum below them.
    Apply { operator: Operator, count: usize, weight: f64 },
}

pub(super) struct Translator<'a> {
    contents: &'a Contents,
    defined: Vec<Extended>,
    copied: usize,
    tasks: Vec<Task>,
    sums: Vec<Extended>,
    factors_to_visit: Vec<usize>,
    /// Helper variables with the sums that they equal. Their rows must come after the file's.
    stand_ins: Vec<(usize, Sum)>,
}

impl<'a> Translator<'a> {
    /// Translates each defined variable, once.
    pub fn new(contents: &'a Contents, builder: &mut Builder) -> Result<Self, NlError> {
        let mut translator = Self {
            contents,
            defined: vec![Extended::default(); contents.defined.len()],
            copied: 0,
            tasks: Vec::new(),
            sums: Vec::new(),
            factors_to_visit: Vec::new(),
            stand_ins: Vec::new(),
        };
        let uses = count_uses(contents);
        for &index in contents.definition_order.iter().filter(|&&index| uses[index] > 0) {
            let mut sum = translator.function(builder, &contents.defined[index])?;
            sum.finite.normalize();
            translator.defined[index] = translator.ready_to_copy(builder, sum, uses[index])?;
        }
        Ok(translator)
    }

    pub fn function(&mut self, builder: &mut Builder, function: &Function) -> Result<Extended, NlError> {
        let terms = &self.contents.terms[function.terms.clone().unwrap_or_default()];
        self.sums.push(Sum::of_linear(Vec::with_capacity(terms.len())).into());
        for &(variable, weight) in terms.iter().filter(|term| term.1 != 0.0) {
            self.add_variable(variable, weight);
        }
        self.tasks.extend(function.expression.map(|at| Task::Add { at, weight: 1.0 }));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Add { at, weight } => self.add(at, weight),
                Task::Operand { at } => {
                    self.sums.push(Extended::default());
                    self.add(at, 1.0);
                }
                Task::Branch { at, weight } => self.plan_branches(at, weight),
                Task::Apply { operator, count, weight } => {
                    let operands = self.sums.split_off(self.sums.len() - count);
                    // A result can be as long as its operand, as with a power of 1.
                    let result = Extended::apply(builder, operator, operands)?;
                    let result = self.ready_to_copy(builder, result, 1)?;
                    top(&mut self.sums).add_scaled(&result, weight);
                }
            }
        }
        Ok(self.sums.pop().unwrap_or_default())
    }

    /// Adds the rows that tie helper variables to their sums.
    pub fn finish(self, builder: &mut Builder) {
        for (variable, sum) in self.stand_ins {
            builder.add_row(sum.clone() - Sum::variable(variable), 0.0, 0.0, Label::Helper);
            builder.add_definition(variable, sum);
        }
    }

    fn add(&mut self, at: usize, weight: f64) {
        let expressions = &self.contents.expressions;
        let operator = match expressions.node(at) {
            Node::Constant(constant) if constant.is_infinite() => {
                return top(&mut self.sums).add_scaled(&Extended::constant(constant), weight);
            }
            Node::Constant(constant) => {
                return top(&mut self.sums)
                    .finite
                    .add_offset(Inexact::datum(weight) * Inexact::datum(constant));
            }
            Node::Variable(variable) => return self.add_variable(variable, weight),
            Node::Operation { operator, .. } => operator,
        };
        let first_task = self.tasks.len();
        let operands = expressions.operands(at);
        match operator {
            Operator::Add | Operator::SumOfList => {
                self.tasks.extend(operands.map(|at| Task::Add { at, weight }))
            }
            Operator::Subtract => {
                self.tasks
                    .extend(operands.zip([weight, -weight]).map(|(at, weight)| Task::Add { at, weight }));
            }
            Operator::If => self.tasks.extend([Task::Operand { at: at + 1 }, Task::Branch { at, weight }]),
            _ if operator == Operator::Negate
                || operator == Operator::Binary(Binary::Mul)
                || self.constant_divisor(at).is_some() =>
            {
                self.plan_product(at, weight);
            }
            _ => {
                self.tasks.extend(operands.map(|at| Task::Operand { at }));
                self.tasks.push(Task::Apply { operator, count: self.tasks.len() - first_task, weight });
            }
        }
        self.tasks[first_task..].reverse();
    }

    fn plan_branches(&mut self, at: usize, weight: f64) {
        let taken = self.contents.expressions.end(at + 1);
        let otherwise = self.contents.expressions.end(taken);
        if let Some(holds) = top(&mut self.sums).constant_truth() {
            self.sums.pop();
            self.tasks.push(Task::Add { at: if holds { taken } else { otherwise }, weight });
        } else {
            let apply = Task::Apply { operator: Operator::If, count: 3, weight };
            self.tasks.extend([apply, Task::Operand { at: otherwise }, Task::Operand { at: taken }]);
        }
    }

    /// Gathers the factors of nested products, with the constant ones moved into the weight.
    fn plan_product(&mut self, at: usize, mut weight: f64) {
        let expressions = &self.contents.expressions;
        let first_task = self.tasks.len();
        self.factors_to_visit.push(at);
        while let Some(at) = self.factors_to_visit.pop() {
            match (expressions.node(at), self.constant_divisor(at)) {
                (Node::Constant(constant), _) if !constant.is_infinite() => weight *= constant,
                (Node::Operation { operator: Operator::Binary(Binary::Mul), .. }, _) => {
                    self.factors_to_visit.extend([expressions.end(at + 1), at + 1]);
                }
                (Node::Operation { operator: Operator::Negate, .. }, _) => {
                    weight = -weight;
                    self.factors_to_visit.push(at + 1);
                }
                (_, Some(divisor)) => {
                    weight /= divisor;
                    self.factors_to_visit.push(at + 1);
                }
                _ => self.tasks.push(Task::Operand { at }),
            }
        }
        match self.tasks[first_task..] {
            [Task::Operand { at }] => self.tasks[first_task] = Task::Add { at, weight },
            ref factors => {
                let operator = Operator::Binary(Binary::Mul);
                self.tasks.push(Task::Apply { operator, count: factors.len(), weight });
            }
        }
    }

    fn constant_divisor(&self, at: usize) -> Option<f64> {
        let expressions = &self.contents.expressions;
        let Node::Operation { operator: Operator::Binary(Binary::Div), .. } = expressions.node(at) else {
            return None;
        };
        match expressions.node(expressions.end(at + 1)) {
            Node::Constant(divisor) if divisor != 0.0 && !divisor.is_infinite() => Some(divisor),
            _ => None,
        }
    }

    fn add_variable(&mut self, variable: usize, weight: f64) {
        let sum = top(&mut self.sums);
        match variable.checked_sub(self.contents.header.variables) {
            Some(index) => sum.add_scaled(&self.defined[index], weight),
            None => sum.finite.linear.push((variable, weight)),
        }
    }

    /// Charges for `copies` of `sum`. Once copies cost too much, a helper variable takes the place of its
    /// linear and quadratic terms. Those are defined everywhere, so the helper's row excludes no point.
    fn ready_to_copy(
        &mut self,
        builder: &mut Builder,
        value: Extended,
        copies: usize,
    ) -> Result<Extended, NlError> {
        let mut value = value.with_short_counts(builder);
        let mut sum = std::mem::take(&mut value.finite);
        let earned = COPIES_PER_ITEM * (self.contents.expressions.len() + self.contents.terms.len());
        let after = |sum: &Sum| self.copied.saturating_add(copies.saturating_mul(sum.term_count()));
        if after(&sum) > FREE_COPIES + earned && sum.linear.len() + sum.quadratic.len() > SHORT_SUM {
            let stand_in = builder.add_variable(Variable::FREE, Label::Helper);
            let elements = std::mem::take(&mut sum.elements);
            self.stand_ins.push((stand_in, sum));
            sum = Sum { elements, ..Sum::variable(stand_in) };
        }
        self.copied = after(&sum);
        if self.copied > MOST_COPIES + earned {
            return Err(NlError::whole(format!(
                "writing out the shared expressions takes more than the limit of {} terms: \
                 make the longest ones variables of the model",
                MOST_COPIES + earned
            )));
        }
        value.finite = sum;
        Ok(value)
    }
}

fn top(sums: &mut [Extended]) -> &mut Extended {
    sums.last_mut().expect("a function's own sum stays below those of its operands")
}

fn count_uses(contents: &Contents) -> Vec<usize> {
    let mut uses = vec![0; contents.defined.len()];
    if !uses.is_empty() {
        let in_terms = contents.terms.iter().map(|term| term.0);
        let variables = contents.expressions.variables().chain(in_terms);
        for index in variables.filter_map(|variable| variable.checked_sub(contents.header.variables)) {
            uses[index] += 1;
        }
    }
    uses
}
