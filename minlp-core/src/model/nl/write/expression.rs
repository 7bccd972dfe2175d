//! Spells sums and elements in the format's prefix notation.

use std::fmt::{self, Write};

use super::layout::{Layout, Part};
use crate::base::math::op::{Binary, Unary};
use crate::model::nl::opcode::Operator;
use crate::model::problem::{Input, Kernel, Sum};

/// A line of an expression, or a part that is yet to be spelled.
#[derive(Clone, Copy)]
enum Item {
    Operator(Operator),
    Count(usize),
    Number(f64),
    Variable(usize),
    Part(Part),
}

const TIMES: Item = Item::Operator(Operator::Binary(Binary::Mul));
const POWER: Item = Item::Operator(Operator::Binary(Binary::Pow));
const IF: Item = Item::Operator(Operator::If);

/// Writes all of `function` but its linear terms, which have a segment of their own.
pub(super) fn write_nonlinear_part(out: &mut String, layout: &Layout, function: &Sum) -> fmt::Result {
    let mut items = Vec::new();
    spell_sum(&mut items, function, &[]);
    write_items(out, layout, items)
}

pub(super) fn write_definition(out: &mut String, layout: &Layout, part: Part) -> fmt::Result {
    let mut items = Vec::new();
    spell_part(&mut items, layout, part);
    write_items(out, layout, items)
}

fn write_items(out: &mut String, layout: &Layout, mut items: Vec<Item>) -> fmt::Result {
    items.reverse();
    while let Some(item) = items.pop() {
        match item {
            Item::Operator(operator) => writeln!(out, "o{}", operator.opcode().ok_or(fmt::Error)?)?,
            Item::Count(count) => writeln!(out, "{count}")?,
            // The format has no word for these, which may stand in a branch that is never taken.
            Item::Number(number) if number.is_nan() => out.push_str("o3\nn0\nn0\n"),
            Item::Number(number) if number.is_infinite() => writeln!(out, "o3\nn{}\nn0", number.signum())?,
            Item::Number(number) => writeln!(out, "n{number:?}")?,
            Item::Variable(variable) => writeln!(out, "v{}", layout.columns[variable])?,
            Item::Part(part) => match layout.defined_as(part) {
                Some(number) => writeln!(out, "v{number}")?,
                None => {
                    let first = items.len();
                    spell_part(&mut items, layout, part);
                    items[first..].reverse();
                }
            },
        }
    }
    Ok(())
}

fn spell_part(items: &mut Vec<Item>, layout: &Layout, part: Part) {
    let element = match part {
        Part::Inner(sum) => {
            return spell_sum(items, &layout.problem.inner[sum], &layout.problem.inner[sum].linear);
        }
        Part::Element(element) => &layout.problem.elements[element],
    };
    let input = |position: usize| match element.inputs[position] {
        Input::Variable(variable) => Item::Variable(variable),
        Input::Sum(sum) => Item::Part(Part::Inner(sum)),
    };
    let (zero, one) = (Item::Number(0.0), Item::Number(1.0));
    match element.kernel {
        Kernel::Unary(Unary::Power(-1.0)) => {
            items.extend([Item::Operator(Operator::Binary(Binary::Div)), one, input(0)]);
        }
        Kernel::Unary(Unary::Power(exponent)) if exponent != 0.5 => {
            items.extend([POWER, input(0), Item::Number(exponent)]);
        }
        Kernel::Unary(Unary::PowerOf(base)) => items.extend([POWER, Item::Number(base), input(0)]),
        Kernel::Unary(Unary::Log2) => {
            let ln = Item::Operator(Operator::Unary(Unary::Ln));
            items.extend([TIMES, Item::Number(std::f64::consts::LOG2_E), ln, input(0)]);
        }
        Kernel::Unary(op) => items.extend([Item::Operator(Operator::Unary(op)), input(0)]),
        Kernel::Binary(Binary::When) => {
            items.extend([IF, Item::Operator(Operator::NotEqual), input(0), zero, input(1), zero]);
        }
        // Other readers keep truth apart from numbers.
        Kernel::Binary(op @ (Binary::Less | Binary::LessEq | Binary::Equal)) => {
            items.extend([IF, Item::Operator(Operator::Binary(op)), input(0), input(1), one, zero]);
        }
        Kernel::Binary(op @ (Binary::Min | Binary::Max)) => {
            items.extend([Item::Operator(Operator::Binary(op)), Item::Count(2), input(0), input(1)]);
        }
        Kernel::Binary(op) => items.extend([Item::Operator(Operator::Binary(op)), input(0), input(1)]),
        Kernel::Compiled(_) => unreachable!("an export expands compiled kernels, and refuses user functions"),
    }
}

fn spell_sum(items: &mut Vec<Item>, sum: &Sum, linear: &[(usize, f64)]) {
    let variable_terms = linear.len() + sum.quadratic.len() + sum.elements.len();
    let with_constant = sum.constant != 0.0 || variable_terms == 0;
    match variable_terms + usize::from(with_constant) {
        1 => {}
        2 => items.push(Item::Operator(Operator::Add)),
        count => items.extend([Item::Operator(Operator::SumOfList), Item::Count(count)]),
    }
    let mut spell_term = |weight: f64, term: &[Item]| {
        if weight != 1.0 {
            items.extend([TIMES, Item::Number(weight)]);
        }
        items.extend(term);
    };
    for &(variable, weight) in linear {
        spell_term(weight, &[Item::Variable(variable)]);
    }
    for &(a, b, weight) in &sum.quadratic {
        let (operator, second) = if a == b { (POWER, Item::Number(2.0)) } else { (TIMES, Item::Variable(b)) };
        spell_term(weight, &[operator, Item::Variable(a), second]);
    }
    for &(element, weight) in &sum.elements {
        spell_term(weight, &[Item::Part(Part::Element(element))]);
    }
    items.extend(with_constant.then_some(Item::Number(sum.constant)));
}
