//! The one form of a problem that both front ends build and every part of the solver reads.

mod builder;
pub mod compiled;
mod definedness;
mod element;
mod known_solution;
mod rewrite;
mod steps;
mod sum;
mod values;
mod written;

use std::borrow::Cow;
use std::sync::Arc;

pub use builder::Builder;
pub(crate) use builder::run_steps;
pub(crate) use element::KernelIdentity;
pub use element::{CompiledKernel, Element, Input, Kernel, Order, Step, output_len};
pub(crate) use known_solution::KnownSolution;
pub use rewrite::{Rewriter, Substitute};
pub(crate) use steps::Rounding;
pub use sum::Sum;
pub use values::{Assessment, FeasibilityTolerance, Values};
pub(crate) use written::{Condition, Helpers, Lift, Logic, Restriction, Split, StandIn, Written};
pub use written::{Guard, Sos};

use crate::base::interval::Interval;

/// A variable. A missing bound is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub start: Option<f64>,
    /// Of the fractional integers, a tree branches on one with the highest.
    pub priority: i32,
}

impl Variable {
    pub const BINARY: Self = Self::integer(0.0, 1.0);
    pub const FREE: Self = Self::continuous(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn continuous(lower: f64, upper: f64) -> Self {
        Self { lower, upper, integer: false, start: None, priority: 0 }
    }

    pub const fn integer(lower: f64, upper: f64) -> Self {
        Self { integer: true, ..Self::continuous(lower, upper) }
    }

    pub(crate) fn range(&self) -> Interval {
        Interval::new(self.lower, self.upper)
    }

    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    pub fn is_binary(&self) -> bool {
        self.integer && self.lower == 0.0 && self.upper == 1.0
    }

    /// The value within the bounds that is nearest to `value`.
    pub fn clamp(&self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The value that the variable can take that is nearest to `value`.
    pub fn nearest(&self, value: f64) -> f64 {
        // Adding zero turns -0 into 0.
        if self.integer {
            value.round().max(self.lower.ceil()).min(self.upper.floor()) + 0.0
        } else {
            self.clamp(value)
        }
    }
}

/// A constraint, `lower <= body <= upper`.
#[derive(Clone, Debug)]
pub struct Row {
    pub body: Sum,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    /// Makes it a row that every point meets.
    pub(crate) fn release(&mut self) {
        *self = Self { body: Sum::default(), lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    }

    /// How far `value` is outside the range; infinite if it is undefined.
    pub fn violation(&self, value: f64) -> f64 {
        if value.is_finite() { (self.lower - value).max(value - self.upper).max(0.0) } else { f64::INFINITY }
    }
}

/// Which way the objective is to go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise, and back.
    pub fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}

/// Not a method, since those of a `Problem` are public to users.
pub fn sense_of(problem: &Problem) -> Sense {
    problem.sense
}

/// What a variable or row is called.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Label {
    /// By its position.
    #[default]
    Numbered,
    Named(String),
    /// Added by a reformulation, and never shown in a result.
    Helper,
}

/// A model with its data filled in.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) variables: Vec<Variable>,
    pub(crate) rows: Vec<Row>,
    pub(crate) objective: Sum,
    pub(crate) sense: Sense,
    /// The sums that are inputs of elements. Each uses only elements made before it.
    pub(crate) inner: Vec<Sum>,
    /// Each uses only inner sums made before it. Some may be in no row.
    pub(crate) elements: Vec<Element>,
    /// Named formulas, whose values are reported and constrain nothing.
    pub(crate) outputs: Vec<Sum>,
    pub(crate) output_labels: Vec<Label>,
    /// The objectives that rank below the first, in order, each by its place among the outputs.
    pub(crate) later_objectives: Vec<(usize, Sense)>,
    /// Variables that take the exact value of a sum once the integers are rounded.
    pub(crate) definitions: Vec<(usize, Sum)>,
    pub(crate) variable_labels: Vec<Label>,
    pub(crate) row_labels: Vec<Label>,
    /// The model that this problem was made from, if that had logic or kinks.
    pub(crate) written: Option<Arc<Written>>,
    pub(crate) known_solution: Option<KnownSolution>,
    /// The id of the `ProblemBuilder` whose variables these are, or 0.
    pub(crate) maker: usize,
}

impl Problem {
    /// The number of variables, those that logic adds included.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The number of constraints, those that logic adds included.
    pub fn constraint_count(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn variable_name(&self, variable: usize) -> Cow<'_, str> {
        name(&self.variable_labels[variable], "x", variable)
    }

    pub(crate) fn row_name(&self, row: usize) -> Cow<'_, str> {
        name(&self.row_labels[row], "c", row)
    }

    pub(crate) fn input_sum(&self, input: Input) -> Sum {
        match input {
            Input::Variable(variable) => Sum::variable(variable),
            Input::Sum(sum) => self.inner[sum].clone(),
        }
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.variables.iter().any(|variable| variable.integer)
    }

    /// The lower and the upper bounds of the variables.
    pub(crate) fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        self.variables.iter().map(|variable| (variable.lower, variable.upper)).unzip()
    }

    /// The user's start where there is one, and elsewhere the value nearest to zero.
    pub(crate) fn start(&self) -> Vec<f64> {
        self.variables.iter().map(|variable| variable.clamp(variable.start.unwrap_or(0.0))).collect()
    }

    /// The objective, then the body of each row.
    pub(crate) fn functions(&self) -> impl Iterator<Item = &Sum> + Clone {
        std::iter::once(&self.objective).chain(self.rows.iter().map(|row| &row.body))
    }

    /// A count of all its parts, to which the cost of one pass over it is proportional.
    pub(crate) fn size(&self) -> usize {
        let terms: usize = self.functions().chain(&self.inner).map(|sum| 1 + sum.term_count()).sum();
        terms + self.variables.len() + 4 * self.elements.len()
    }

    /// Which elements, and which inner sums, the given functions depend on.
    pub(crate) fn used_by<'a>(&'a self, functions: impl Iterator<Item = &'a Sum>) -> (Vec<bool>, Vec<bool>) {
        let mut elements = vec![false; self.elements.len()];
        let mut inner = vec![false; self.inner.len()];
        functions.flat_map(|sum| &sum.elements).for_each(|term| elements[term.0] = true);
        for (index, element) in self.elements.iter().enumerate().rev() {
            for &input in &element.inputs {
                if let Input::Sum(sum) = input
                    && elements[index]
                    && !std::mem::replace(&mut inner[sum], true)
                {
                    self.inner[sum].elements.iter().for_each(|term| elements[term.0] = true);
                }
            }
        }
        (elements, inner)
    }

    /// Which variables stand in a product or under an element of the objective or a row.
    pub(crate) fn nonlinear_variables(&self) -> Vec<bool> {
        let mut nonlinear = vec![false; self.variables.len()];
        let (elements, inner) = self.used_by(self.functions());
        let inner = self.inner.iter().zip(inner).filter_map(|(sum, used)| used.then_some(sum));
        inner.clone().flat_map(|sum| &sum.linear).for_each(|term| nonlinear[term.0] = true);
        for &(a, b, _) in self.functions().chain(inner).flat_map(|sum| &sum.quadratic) {
            (nonlinear[a], nonlinear[b]) = (true, true);
        }
        for (element, _) in self.elements.iter().zip(elements).filter(|(_, used)| *used) {
            for input in &element.inputs {
                if let Input::Variable(variable) = *input {
                    nonlinear[variable] = true;
                }
            }
        }
        nonlinear
    }
}

fn name<'a>(label: &'a Label, prefix: &str, position: usize) -> Cow<'a, str> {
    match label {
        Label::Named(name) => Cow::Borrowed(name),
        Label::Numbered => Cow::Owned(format!("{prefix}{position}")),
        Label::Helper => Cow::Owned(format!("_{prefix}{position}")),
    }
}
