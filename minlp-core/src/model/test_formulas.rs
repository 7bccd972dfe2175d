//! Small problems for tests, written as formulas.

use std::ops::{Add, Div, Mul, Sub};

use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Step, Sum, Variable};

#[derive(Clone)]
pub struct Formula(Vec<Step>);

/// A formula between two bounds.
pub struct Constraint(pub f64, pub Formula, pub f64);

pub fn x(variable: usize) -> Formula {
    Formula(vec![Step::Input(variable)])
}

pub fn total(terms: impl IntoIterator<Item = Formula>) -> Formula {
    terms.into_iter().fold(0.0.into(), Add::add)
}

impl Formula {
    pub fn under(mut self, op: Unary) -> Self {
        self.0.push(Step::Unary(op));
        self
    }

    pub fn pow(self, exponent: f64) -> Self {
        self.under(Unary::Power(exponent))
    }

    pub fn at_most(self, upper: f64) -> Constraint {
        Constraint(f64::NEG_INFINITY, self, upper)
    }

    pub fn at_least(self, lower: f64) -> Constraint {
        Constraint(lower, self, f64::INFINITY)
    }

    pub fn equals(self, value: f64) -> Constraint {
        Constraint(value, self, value)
    }
}

impl From<f64> for Formula {
    fn from(constant: f64) -> Self {
        Self(vec![Step::Constant(constant)])
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $step:expr) => {
        impl<T: Into<Formula>> $name<T> for Formula {
            type Output = Self;

            fn $method(mut self, other: T) -> Self {
                self.0.extend(other.into().0.into_iter().chain([$step]));
                self
            }
        }
    };
}

operator!(Add, add, Step::Add);
operator!(Sub, sub, Step::Sub);
operator!(Mul, mul, Step::Binary(Binary::Mul));
operator!(Div, div, Step::Binary(Binary::Div));

pub fn minimise(
    objective: Formula,
    variables: &[Variable],
    rows: impl IntoIterator<Item = Constraint>,
) -> Problem {
    let mut builder = Builder::new();
    let inputs: Vec<Sum> = variables
        .iter()
        .map(|&variable| Sum::variable(builder.add_variable(variable, Label::Numbered)))
        .collect();
    for Constraint(lower, body, upper) in rows {
        let body = builder.formula(&body.0, &inputs, &[]);
        builder.add_row(body, lower, upper, Label::Numbered);
    }
    let objective = builder.formula(&objective.0, &inputs, &[]);
    builder.set_objective(objective, Sense::Minimize);
    builder.finish()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found} is not {expected}");
}
