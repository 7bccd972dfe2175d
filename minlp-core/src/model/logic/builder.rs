//! Records a model with its logic, as written.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

use super::Cases;
use super::check::{DataError, check_problem, check_variable};
use super::curve::CurveKernels;
use super::lowering::{add_choice, add_selectors};
use super::start::lower_with_start;
use crate::model::problem::{
    Builder, Condition, Guard, Label, Logic, Problem, Restriction, Sos, Sum, Variable,
};

/// A [`Builder`] that also takes logic.
#[derive(Clone, Default)]
pub struct ModelBuilder {
    builder: Builder,
    pub(super) logic: Logic,
    curves: CurveKernels,
    /// For each variable that has them, its values with the guard under which it takes each.
    pub(super) selectors: FxHashMap<usize, Vec<(f64, Guard)>>,
    /// For each of the first elements, a number whose product with it is always whole.
    pub(super) denominators: Vec<Option<u64>>,
}

impl Deref for ModelBuilder {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.builder
    }
}

impl DerefMut for ModelBuilder {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl ModelBuilder {
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves an `abs`, `min` or `max` as it is where a bound is missing, which is otherwise an error.
    pub fn keep_unbounded_kinks(&mut self) {
        self.logic.keeps_unbounded_kinks = true;
    }

    /// Adds a variable, and finds any mistake in its range at once.
    pub fn add_checked_variable(&mut self, variable: Variable, label: Label) -> Result<usize, DataError> {
        let index = self.add_variable(variable, label);
        check_variable(self.problem(), index).map(|()| index)
    }

    pub fn fault_of(&self, variable: usize, reason: impl Into<String>) -> DataError {
        DataError::new(self.problem().variable_name(variable), reason)
    }

    /// Adds a variable that takes one of `values`.
    pub fn add_catalogue(
        &mut self,
        values: &[f64],
        start: Option<f64>,
        label: Label,
    ) -> Result<usize, DataError> {
        let mut sorted: Vec<f64> = values.iter().map(|value| value + 0.0).collect();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let variable = self.add_variable(Variable::FREE, label);
        let fault = |reason: String| self.fault_of(variable, reason);
        if let Some(position) = values.iter().position(|value| !value.is_finite()) {
            return Err(fault(format!("entry {position} of its catalogue is {}", values[position])));
        }
        let (Some(&lower), Some(&upper)) = (sorted.first(), sorted.last()) else {
            return Err(fault("its catalogue is empty".into()));
        };
        let whole = sorted.iter().all(|value| value.fract() == 0.0);
        let has_no_gaps = whole && upper - lower == (sorted.len() - 1) as f64;
        *self.variable_mut(variable) = Variable { lower, upper, integer: has_no_gaps, start, priority: 0 };
        if has_no_gaps || sorted.len() == 1 {
            return Ok(variable);
        }

        let first_row = self.problem().rows.len();
        let guards = add_selectors(self, sorted.len());
        let values: Vec<(f64, Guard)> = sorted.into_iter().zip(guards).collect();
        let mut chosen = Sum::default();
        values.iter().for_each(|&(value, guard)| chosen.add_scaled(&guard.indicator(), value));
        self.add_row(chosen.clone() - Sum::variable(variable), 0.0, 0.0, Label::Helper);
        self.add_definition(variable, chosen);
        self.logic.catalogues.push(variable);
        self.selectors.insert(variable, values.clone());
        self.record(Restriction::Catalogue { variable, values }, first_row);
        Ok(variable)
    }

    /// Adds a variable that is zero or within the range of `when_on`.
    pub fn add_semicontinuous(&mut self, when_on: Variable, label: Label) -> Result<usize, DataError> {
        let Variable { lower, upper, .. } = when_on;
        let variable = self.add_checked_variable(when_on, label)?;
        if lower <= 0.0 && upper >= 0.0 {
            return Ok(variable);
        }
        *self.variable_mut(variable) = Variable { lower: lower.min(0.0), upper: upper.max(0.0), ..when_on };
        let first_row = self.problem().rows.len();
        let on = self.add_choice(2)[0];
        let (when_on, when_off) = if lower > 0.0 {
            ((lower, f64::INFINITY), (f64::NEG_INFINITY, 0.0))
        } else {
            ((f64::NEG_INFINITY, upper), (0.0, f64::INFINITY))
        };
        for (guard, (lower, upper)) in [(on, when_on), (!on, when_off)] {
            self.add_conditional(&[guard], Sum::variable(variable), lower, upper, Label::Helper);
        }
        self.record(Restriction::Semicontinuous { variable, lower, upper }, first_row);
        Ok(variable)
    }

    /// The function of `argument` that joins the points of `curve` by straight lines, and is undefined beyond them.
    pub fn piecewise(
        &mut self,
        argument: Sum,
        curve: &[(f64, f64)],
        curve_name: &str,
    ) -> Result<Sum, DataError> {
        self.curves.apply(&mut self.builder, argument, curve, curve_name)
    }

    /// Adds a row that is in force only where all of `guards` hold.
    pub fn add_conditional(&mut self, guards: &[Guard], body: Sum, lower: f64, upper: f64, label: Label) {
        let row = self.add_written_row(body, lower, upper, label);
        if !guards.is_empty() {
            self.logic.conditions.push(Condition { row, guards: guards.into() });
        }
    }

    /// Adds `lower <= body <= upper`, to hold in each of `cases`.
    pub fn constrain(
        &mut self,
        cases: &Cases,
        mut body: Sum,
        lower: f64,
        upper: f64,
        label: impl Fn() -> Label + Copy,
    ) {
        if lower > upper {
            // No point meets it, which is for the solver to prove and explain like any other conflict.
            self.constrain(cases, body.clone(), lower, f64::INFINITY, label);
            return self.constrain(cases, body, f64::NEG_INFINITY, upper, label);
        }
        let shift = if body.constant.is_finite() { std::mem::take(&mut body.constant) } else { 0.0 };
        for (guards, body) in cases.iter().zip(std::iter::repeat_n(body, cases.len())) {
            self.add_conditional(guards, body, lower - shift, upper - shift, label());
        }
    }

    /// One guard for each branch, of which exactly one holds.
    pub fn add_choice(&mut self, branches: usize) -> Vec<Guard> {
        let guards = add_choice(self, branches);
        self.logic.choices.push(guards.clone());
        guards
    }

    /// Adds a special ordered set of the variables `members`.
    pub fn add_sos(&mut self, kind: Sos, members: &[usize], label: Label) {
        // A window of neighbours is chosen, and each member is zero unless a window that holds it is.
        let width = if kind == Sos::One { 1 } else { 2 };
        if members.len() <= width {
            return;
        }
        let first_row = self.problem().rows.len();
        let windows = self.add_choice(members.len() + 1 - width);
        for (position, &member) in members.iter().enumerate() {
            let own = &windows[position.saturating_sub(width - 1)..windows.len().min(position + 1)];
            let guards: Vec<Guard> = own.iter().map(|&window| !window).collect();
            self.add_conditional(&guards, Sum::variable(member), 0.0, 0.0, label.clone());
        }
        self.record(Restriction::Set { kind, members: members.to_vec() }, first_row);
    }

    /// Checks the numbers, and turns the logic into rows.
    pub fn finish(self) -> Result<Problem, DataError> {
        let written = self.builder.finish();
        check_problem(&written, &self.logic)?;
        let problem = lower_with_start(written, self.logic)?;
        problem.check_ranks()?;
        Ok(problem)
    }

    fn record(&mut self, restriction: Restriction, first_row: usize) {
        self.logic.restrictions.push((restriction, first_row..self.builder.problem().rows.len()));
    }
}
