//! Builds a problem at run time, without the macro.

mod constraint;
mod expr;
mod functions;
mod operators;
mod translate;

use std::fmt;
use std::ops::{Bound, RangeBounds};

pub use constraint::Constraint;
pub use expr::{Expr, Variable};
use expr::{Origin, new_id};
use minlp_core::model::logic::{DataError, ModelBuilder};
use minlp_core::model::problem::{self, Label, Sense};
use rustc_hash::FxHashSet;
use translate::{Reason, Translator};

use crate::{Options, Outcome, Problem, SolveError};

/// An integer's limit beyond this counts as none, as in the macro: floats cannot tell such integers apart.
const LARGEST_LIMIT: f64 = (1_u64 << 53) as f64;

/// Builds a [`Problem`] whose shape is only known at run time.
///
#[doc = include_str!("../../docs/builder.md")]
pub struct ProblemBuilder {
    id: usize,
    translator: Translator,
    variable_count: usize,
    has_objective: bool,
    value_names: FxHashSet<String>,
    constraint_names: FxHashSet<String>,
    /// The first, after which no formula is read.
    mistake: Option<DataError>,
}

impl ProblemBuilder {
    /// A problem with no variables.
    pub fn new() -> Self {
        let (id, mut translator) = (new_id(), Translator::default());
        translator.model.set_maker(id);
        let (value_names, constraint_names) = Default::default();
        Self {
            id,
            translator,
            variable_count: 0,
            has_objective: false,
            value_names,
            constraint_names,
            mistake: None,
        }
    }

    /// Adds a real variable. `..` leaves it free, and `0.0..` gives it no top.
    pub fn continuous(&mut self, name: impl Into<String>, range: impl RangeBounds<f64>) -> Variable {
        self.add_variable(name.into(), |model, label| model.add_checked_variable(real(range), label))
    }

    /// Adds an integer variable. Ranges are Rust's, so `0..5` leaves 5 out.
    pub fn integer(&mut self, name: impl Into<String>, range: impl RangeBounds<i64>) -> Variable {
        let limit = |end: Bound<&i64>, way: f64| match end {
            Bound::Included(&end) if way * (end as f64) <= LARGEST_LIMIT => end as f64,
            Bound::Excluded(&end) if way * (end as f64) <= LARGEST_LIMIT => end as f64 - way,
            _ => way * f64::INFINITY,
        };
        let variable =
            problem::Variable::integer(limit(range.start_bound(), -1.0), limit(range.end_bound(), 1.0));
        self.add_variable(name.into(), |model, label| model.add_checked_variable(variable, label))
    }

    /// Adds a variable that is 0 or 1. It also serves as a [`Constraint`] or a condition.
    pub fn binary(&mut self, name: impl Into<String>) -> Variable {
        self.integer(name, 0..=1)
    }

    /// Adds a variable that takes one of `values`.
    pub fn catalogue(&mut self, name: impl Into<String>, values: &[f64]) -> Variable {
        self.add_variable(name.into(), |model, label| model.add_catalogue(values, None, label))
    }

    /// Adds a variable that is in `range`, or 0.
    pub fn semicontinuous(&mut self, name: impl Into<String>, range: impl RangeBounds<f64>) -> Variable {
        self.add_variable(name.into(), |model, label| model.add_semicontinuous(real(range), label))
    }

    /// Sets the value of `variable` in the first point that is tried.
    pub fn start(&mut self, variable: Variable, value: f64) {
        self.read("start", &variable.into(), |translator| {
            translator.model.variable_mut(variable.index).start = Some(value);
            Ok(())
        });
    }

    /// Adds a constraint. Names such as `"link[1]"` and `"link[2]"` make a family, as the macro's do.
    pub fn constraint(&mut self, name: impl Into<String>, constraint: impl Into<Constraint>) {
        let (name, Constraint(constraint)) = (name.into(), constraint.into());
        self.read(&name, &constraint, |translator| translator.require(&constraint, &name));
        if let Some(name) = self.constraint_names.replace(name) {
            self.mistake.get_or_insert(DataError::new(name, "two constraints have this name"));
        }
    }

    /// Sets the first objective, in place of any before it. With none, any feasible point will do.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(&objective.into(), Sense::Minimize);
    }

    /// Sets the first objective, in place of any before it.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(&objective.into(), Sense::Maximize);
    }

    /// Adds an objective that chooses among the best solutions for those before it.
    pub fn then_minimize(&mut self, objective: impl Into<Expr>) {
        self.add_later_objective(&objective.into(), Sense::Minimize);
    }

    /// Adds an objective that chooses among the best solutions for those before it.
    pub fn then_maximize(&mut self, objective: impl Into<Expr>) {
        self.add_later_objective(&objective.into(), Sense::Maximize);
    }

    /// Names a formula, whose value a result then shows and [`Outcome::value`] finds.
    pub fn expression(&mut self, name: impl Into<String>, formula: impl Into<Expr>) {
        let (name, formula) = (name.into(), formula.into());
        self.read(&name, &formula, |translator| {
            translator
                .formula(&formula)
                .map(|sum| _ = translator.model.add_output(sum, Label::Named(name.clone())))
        });
        self.claim_value_name(name);
    }

    /// The problem so far. The builder can go on, and build again.
    ///
    /// # Errors
    ///
    /// [`SolveError::InvalidData`], which names the first variable or constraint that had a mistake.
    pub fn build(&self) -> Result<Problem, SolveError> {
        match &self.mistake {
            Some(mistake) => Err(mistake.clone().into()),
            None => Ok(self.translator.model.clone().finish()?),
        }
    }

    /// Solves a problem whose constraints are too many to write out. `extend` sees each candidate, and adds any
    /// constraints that it breaks.
    ///
    /// # Errors
    ///
    /// If `extend` does more than add constraints, or as for [`Self::build`] and [`Problem::solve_with`].
    pub fn solve_lazily(
        &mut self,
        options: &Options,
        mut extend: impl FnMut(&mut Self, &Outcome),
    ) -> Result<Outcome, SolveError> {
        minlp_core::solve::solve_lazily(self.build()?, options, &mut |candidate| {
            extend(self, candidate);
            self.build()
        })
    }

    fn add_variable(
        &mut self,
        name: String,
        add: impl FnOnce(&mut ModelBuilder, Label) -> Result<usize, DataError>,
    ) -> Variable {
        let added = add(&mut self.translator.model, Label::Named(name.clone()));
        let index = added.map_err(|mistake| _ = self.mistake.get_or_insert(mistake)).unwrap_or_default();
        self.claim_value_name(name);
        self.variable_count += 1;
        Variable { builder: self.id, index, position: self.variable_count - 1 }
    }

    fn claim_value_name(&mut self, name: String) {
        if let Some(name) = self.value_names.replace(name) {
            self.mistake.get_or_insert(DataError::new(name, "two variables or expressions have this name"));
        }
    }

    fn set_objective(&mut self, objective: &Expr, sense: Sense) {
        self.has_objective = true;
        self.read("objective", objective, |translator| {
            translator.formula(objective).map(|objective| translator.model.set_objective(objective, sense))
        });
    }

    fn add_later_objective(&mut self, objective: &Expr, sense: Sense) {
        let has_objective = self.has_objective;
        self.read("objective", objective, |translator| {
            if !has_objective {
                return Err("`then_minimize` and `then_maximize` must follow `minimize` or `maximize`".into());
            }
            translator
                .formula(objective)
                .map(|objective| translator.model.add_later_objective(objective, sense))
        });
    }

    /// Has `write` put `formula` into the problem if it is sound, and notes any mistake under `name`.
    fn read(
        &mut self,
        name: &str,
        formula: &Expr,
        write: impl FnOnce(&mut Translator) -> Result<(), Reason>,
    ) {
        let written = match formula.origin {
            _ if self.mistake.is_some() => return,
            Origin::Numbers => write(&mut self.translator),
            Origin::Builder(id) if id == self.id => write(&mut self.translator),
            Origin::Builder(_) | Origin::SeveralBuilders => {
                Err("it uses a variable of another builder".into())
            }
            Origin::NotFinite(number) => Err(format!("a number in it is {number}, and must be finite")),
        };
        self.mistake = written.err().map(|reason| DataError::new(name, reason));
    }
}

impl Default for ProblemBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ProblemBuilder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("ProblemBuilder")
            .field("variables", &self.variable_count)
            .field("constraints", &self.constraint_names.len())
            .field("mistake", &self.mistake)
            .finish()
    }
}

fn real(range: impl RangeBounds<f64>) -> problem::Variable {
    let limit = |end: Bound<&f64>, none: f64, inwards: fn(f64) -> f64| match end {
        Bound::Excluded(&end) if end.is_finite() => inwards(end),
        Bound::Included(&end) | Bound::Excluded(&end) => end,
        Bound::Unbounded => none,
    };
    problem::Variable::continuous(
        limit(range.start_bound(), f64::NEG_INFINITY, f64::next_up),
        limit(range.end_bound(), f64::INFINITY, f64::next_down),
    )
}
