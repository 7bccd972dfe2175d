//! Writes sums as formulas, from a stack of its own, since a file's formulas can be of any depth.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;

use super::{Number, printable};
use crate::base::math::op::{Binary, Unary};
use crate::model::logic::curve_of;
use crate::model::problem::{Guard, Input, Kernel, Problem, Split, Sum};

/// A formula that is used twice gets a name once it has more terms than this. Written out at every use,
/// nested ones would grow exponentially.
const LONGEST_REPEATED: usize = 40;

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

enum Piece {
    Text(Cow<'static, str>),
    Variable(usize),
    /// In brackets unless it binds as tightly as this.
    Input(Input, Binding),
    Element(usize),
}

fn text(text: impl Into<Cow<'static, str>>) -> Piece {
    Piece::Text(text.into())
}

/// Writes the formulas of a problem that has no compiled ones.
pub(super) struct Formulas<'a> {
    problem: &'a Problem,
    /// For each element, the number in its name, if it has one.
    names: Vec<Option<usize>>,
    /// The condition that each guard of a split stands for.
    cases: FxHashMap<(usize, bool), String>,
}

impl<'a> Formulas<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut uses = vec![0; problem.elements.len()];
        let (used, _) = problem.used_by(problem.functions());
        let inner = |element: usize| {
            problem.elements[element].inputs.iter().filter_map(|input| match *input {
                Input::Sum(sum) => Some(&problem.inner[sum]),
                Input::Variable(_) => None,
            })
        };
        let all_inner = (0..used.len()).filter(|&element| used[element]).flat_map(inner);
        problem.functions().chain(all_inner).flat_map(|sum| &sum.elements).for_each(|term| uses[term.0] += 1);

        let (mut lengths, mut names, mut named) = (Vec::<usize>::new(), Vec::new(), 0);
        for (element, uses) in uses.into_iter().enumerate() {
            let below =
                |sum: &Sum| sum.term_count() + sum.elements.iter().map(|term| lengths[term.0]).sum::<usize>();
            let length = 1 + inner(element).map(below).sum::<usize>();
            let is_named = uses > 1 && length > LONGEST_REPEATED;
            named += usize::from(is_named);
            names.push(is_named.then_some(named));
            lengths.push(if is_named { 1 } else { length });
        }
        Self { problem, names, cases: FxHashMap::default() }
    }

    /// Has the guards of `split` written as the conditions that they stand for.
    pub fn name_cases(&mut self, split: &Split) {
        struct Formula<'a>(&'a Formulas<'a>, &'a Sum);

        impl fmt::Display for Formula<'_> {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.write(out, self.1, 0.0)
            }
        }

        let formula = Formula(self, &split.formula).to_string();
        let top = split.cases.iter().map(|case| case.0.upper).fold(f64::NEG_INFINITY, f64::max);
        for &(case, guard) in &split.cases {
            let (holds, fails, limit) = match case.width() {
                0.0 => ("==", "!=", case.lower),
                _ if case.upper == top => (">=", "<", case.lower),
                _ => ("<=", ">", case.upper),
            };
            for (guard, relation) in [(guard, holds), (!guard, fails)] {
                let text = || format!("{formula} {relation} {}", Number(limit));
                self.cases.entry((guard.variable, guard.value)).or_insert_with(text);
            }
        }
    }

    pub fn case(&self, guard: Guard) -> Option<&str> {
        self.cases.get(&(guard.variable, guard.value)).map(String::as_str)
    }

    /// Writes `sum` with `constant` in place of its own.
    pub fn write(&self, out: &mut fmt::Formatter<'_>, sum: &Sum, constant: f64) -> fmt::Result {
        self.write_pieces(out, sum_pieces(sum, constant))
    }

    /// Writes a line for each named formula.
    pub fn write_definitions(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (element, name) in
            self.names.iter().enumerate().filter_map(|(element, name)| Some((element, (*name)?)))
        {
            write!(out, "{}\n  #{name} = ", if name == 1 { "\nwhere" } else { "" })?;
            self.write_pieces(out, self.element_pieces(element))?;
        }
        Ok(())
    }

    fn write_pieces(&self, out: &mut fmt::Formatter<'_>, mut stack: Vec<Piece>) -> fmt::Result {
        stack.reverse();
        while let Some(piece) = stack.pop() {
            match piece {
                Piece::Text(text) => out.write_str(&text)?,
                Piece::Variable(variable) | Piece::Input(Input::Variable(variable), _) => {
                    match self.case(Guard { variable, value: true }) {
                        Some(case) => write!(out, "({case})")?,
                        None => out.write_str(&printable(&self.problem.variable_name(variable)))?,
                    }
                }
                Piece::Input(Input::Sum(sum), needed) => {
                    let sum = &self.problem.inner[sum];
                    if self.binding(sum) < needed {
                        out.write_str("(")?;
                        stack.push(text(")"));
                    }
                    stack.extend(sum_pieces(sum, sum.constant).into_iter().rev());
                }
                Piece::Element(element) => match self.names[element] {
                    Some(name) => write!(out, "#{name}")?,
                    None => stack.extend(self.element_pieces(element).into_iter().rev()),
                },
            }
        }
        Ok(())
    }

    fn binding(&self, sum: &Sum) -> Binding {
        let weight = sum.weights().next().unwrap_or(sum.constant);
        if weight < 0.0 || sum.term_count() + usize::from(sum.constant != 0.0) > 1 {
            return Binding::Sum;
        }
        match (&sum.quadratic[..], &sum.elements[..]) {
            _ if sum.term_count() == 0 => Binding::Atom,
            (&[(a, b, 1.0)], _) if a == b => Binding::Power,
            (_, &[(element, 1.0)]) => match self.problem.elements[element].kernel {
                Kernel::Unary(Unary::Power(0.5)) => Binding::Atom,
                Kernel::Unary(Unary::Power(_) | Unary::PowerOf(_)) | Kernel::Binary(Binary::Pow) => {
                    Binding::Power
                }
                Kernel::Binary(Binary::Mul | Binary::Div) => Binding::Product,
                _ => Binding::Atom,
            },
            _ => Binding::Product,
        }
    }

    fn element_pieces(&self, index: usize) -> Vec<Piece> {
        let element = &self.problem.elements[index];
        let input = |position: usize, needed: Binding| Piece::Input(element.inputs[position], needed);
        let infix = |left, sign: &'static str, right| vec![input(0, left), text(sign), input(1, right)];
        let comparison =
            |sign| vec![text("("), input(0, Binding::Sum), text(sign), input(1, Binding::Sum), text(")")];
        let name = match &element.kernel {
            Kernel::Unary(Unary::Power(0.5)) => "sqrt".into(),
            Kernel::Unary(Unary::Power(exponent)) => {
                return vec![input(0, Binding::Atom), text(format!("^{}", Number(*exponent)))];
            }
            Kernel::Unary(Unary::PowerOf(base)) => {
                return vec![text(format!("{}^", Number(*base))), input(0, Binding::Atom)];
            }
            Kernel::Binary(Binary::Mul) => return infix(Binding::Product, "*", Binding::Product),
            Kernel::Binary(Binary::Div) => return infix(Binding::Product, "/", Binding::Power),
            Kernel::Binary(Binary::Pow) => return infix(Binding::Atom, "^", Binding::Atom),
            Kernel::Binary(Binary::Less) => return comparison(" < "),
            Kernel::Binary(Binary::LessEq) => return comparison(" <= "),
            Kernel::Binary(Binary::Equal) => return comparison(" == "),
            Kernel::Binary(Binary::When) => {
                return vec![
                    text("(if "),
                    input(0, Binding::Sum),
                    text(" then "),
                    input(1, Binding::Sum),
                    text(" else 0)"),
                ];
            }
            Kernel::Compiled(kernel) => kernel.name().to_owned(),
            // The other operators are called what their variants are.
            other => format!("{other:?}").to_lowercase(),
        };
        let mut pieces = vec![text(name + "(")];
        for position in 0..element.inputs.len() {
            pieces.extend((position > 0).then(|| text(", ")));
            pieces.push(input(position, Binding::Sum));
        }
        if let Some(curve) = curve_of(element) {
            let points: Vec<String> =
                curve.0.iter().map(|&[x, y]| format!("({}, {})", Number(x), Number(y))).collect();
            pieces.push(text(format!(", [{}]", points.join(", "))));
        }
        pieces.push(text(")"));
        pieces
    }
}

fn sum_pieces(sum: &Sum, constant: f64) -> Vec<Piece> {
    let product = |a, b| {
        if a == b {
            vec![Piece::Variable(a), text("^2")]
        } else {
            vec![Piece::Variable(a), text("*"), Piece::Variable(b)]
        }
    };
    let elements = sum.elements.iter().map(|&(element, weight)| (weight, vec![Piece::Element(element)]));
    let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| (weight, product(a, b)));
    let linear = sum.linear.iter().map(|&(variable, weight)| (weight, vec![Piece::Variable(variable)]));
    let constant = (constant != 0.0 || sum.term_count() == 0).then(|| (constant, Vec::new()));

    let mut pieces = Vec::new();
    for (weight, factors) in elements.chain(quadratic).chain(linear).chain(constant) {
        let sign = match (pieces.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        pieces.push(match weight.abs() {
            size if factors.is_empty() => text(format!("{sign}{}", Number(size))),
            1.0 => text(sign),
            size => text(format!("{sign}{}*", Number(size))),
        });
        pieces.extend(factors);
    }
    pieces
}
