//! One round: what its rules have decided, and the copy of what stays.

use std::cell::OnceCell;
use std::rc::Rc;

use super::columns::{Column, columns};
use super::domains::keep_domains;
use super::errors::{LARGEST_WEIGHT_ERROR, cancellation_error};
use super::postsolve::{Solved, Stage};
use super::{Depth, Infeasible, PresolveOptions};
use crate::base::math::inexact::Inexact;
use crate::base::tolerances::CONSTANT_ROW;
use crate::model::problem::{Builder, Label, Problem, Rewriter, Sense, Substitute, Sum, Variable};

/// The decisions of one round, in terms of the problem that it started from.
pub(super) struct Round<'a> {
    pub source: &'a Problem,
    pub options: PresolveOptions,
    pub variables: Vec<Variable>,
    /// The error of each variable's derived bounds. The copy passes it on to the rows that the variable is in.
    pub bound_errors: Vec<f64>,
    /// Variables that may not be substituted, since a weight would then be mostly error.
    pub is_frozen: &'a [bool],
    /// The range of each row; `None` once it is dropped.
    pub ranges: Vec<Option<(f64, f64)>>,
    /// What the ranges have lost to cancellation in this round.
    pub range_errors: Vec<f64>,
    /// To be minimised.
    pub objective: Sum,
    /// Variables that are an affine function of one that stays.
    pub aggregated: Vec<(usize, Substitute)>,
    pub solved: Vec<Solved>,
    /// The rows from which a variable in `solved` follows. No other substitution may use them.
    pub row_is_taken: Vec<bool>,
    columns: OnceCell<Rc<[Column]>>,
}

/// Variables, with the error of each one's bounds.
#[derive(Clone)]
pub(super) struct Domains {
    pub variables: Vec<Variable>,
    pub errors: Vec<f64>,
}

impl From<Vec<Variable>> for Domains {
    fn from(variables: Vec<Variable>) -> Self {
        Self { errors: vec![0.0; variables.len()], variables }
    }
}

impl<'a> Round<'a> {
    pub fn new(
        source: &'a Problem,
        domains: Domains,
        options: PresolveOptions,
        is_frozen: &'a [bool],
    ) -> Self {
        Self {
            source,
            options,
            variables: domains.variables,
            bound_errors: domains.errors,
            is_frozen,
            ranges: source.rows.iter().map(|row| Some((row.lower, row.upper))).collect(),
            range_errors: vec![0.0; source.rows.len()],
            objective: source.objective.clone() * source.sense.sign(),
            aggregated: Vec::new(),
            solved: Vec::new(),
            row_is_taken: vec![false; source.rows.len()],
            columns: OnceCell::new(),
        }
    }

    /// The columns as the first rule of this round that asked found them.
    pub fn columns(&self) -> Rc<[Column]> {
        Rc::clone(self.columns.get_or_init(|| columns(self.source, &self.objective, &self.ranges).into()))
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.variables[variable].is_fixed()
    }

    pub fn fix(&mut self, variable: usize, value: f64) {
        (self.variables[variable].lower, self.variables[variable].upper) = (value, value);
    }

    /// Notes that a bound of `variable` has this error. Those of an integer are exact.
    pub fn allow_bound_error(&mut self, variable: usize, error: f64) {
        if !self.variables[variable].integer {
            self.bound_errors[variable] = self.bound_errors[variable].max(error);
        }
    }

    fn fixed_value(&self, variable: usize) -> Inexact {
        let Variable { lower, integer, .. } = self.variables[variable];
        if integer {
            Inexact::exact(lower)
        } else {
            Inexact::datum(lower).widened(self.bound_errors[variable])
        }
    }

    /// The constant of a linear sum, and its terms of fixed variables.
    pub fn fixed_part(&self, body: &Sum) -> Inexact {
        let fixed = body.linear.iter().filter(|term| self.is_fixed(term.0));
        fixed.fold(body.offset(), |total, term| total + body.inexact(term.1) * self.fixed_value(term.0))
    }

    /// Lists in `spoiled` the variables of each function whose weights lost too many digits on the way.
    pub fn copy(mut self, spoiled: &mut Vec<usize>) -> Result<(Problem, Stage), Infeasible> {
        let mut builder = Builder::multiplying_out();
        let (substitutes, kept) = self.copy_variables(&mut builder);
        let mut rewriter = Rewriter::new(self.source, &substitutes);
        let mut copy = |builder: &mut Builder, sum: &Sum, old_error: f64| {
            let copy = rewriter.copy(builder, sum);
            if copy.weight_error > LARGEST_WEIGHT_ERROR + 2.0 * old_error {
                spoiled.extend(sum.linear.iter().map(|term| term.0));
                spoiled.extend(sum.quadratic.iter().flat_map(|term| [term.0, term.1]));
            }
            copy
        };
        let objective = copy(&mut builder, &self.objective, self.source.objective.weight_error);
        builder.set_objective(objective, Sense::Minimize);
        for ((row, range), range_error) in self.source.rows.iter().zip(&self.ranges).zip(&self.range_errors) {
            let Some((lower, upper)) = *range else { continue };
            let mut body = copy(&mut builder, &row.body, row.body.weight_error);
            if !is_defined(&body) {
                return Err(Infeasible);
            }
            let constant = body.offset().widened(*range_error);
            let [low, high] = [lower, upper].map(|limit| Inexact::datum(limit) - constant);
            if body.term_count() > 0 {
                let error = cancellation_error(lower, constant).max(cancellation_error(upper, constant));
                body.set_offset(Inexact::new(0.0, error));
                builder.add_row(body, low.value, high.value, Label::Numbered);
            } else if low.least().max(-high.most()) > self.options.tolerance + CONSTANT_ROW.at(constant.value)
            {
                return Err(Infeasible);
            }
        }
        // Only the whole model's presolve carries proofs.
        if self.options.depth == Depth::Probe {
            keep_domains(self.source, &mut rewriter, &mut builder);
        }
        let reduced = builder.finish();
        // The whole model is then searched as it is, where the tree can see which function lacks a value.
        let hides_undefined = self.options.depth == Depth::Probe && !reduced.inner.iter().all(is_defined);
        if hides_undefined || !is_defined(&reduced.objective) {
            return Err(Infeasible);
        }
        Ok((reduced, Stage::new(self.source, substitutes, kept, self.solved)))
    }

    /// What stands for each variable, and the variables that stay.
    fn copy_variables(&mut self, builder: &mut Builder) -> (Vec<Substitute>, Vec<usize>) {
        for index in 0..self.aggregated.len() {
            self.fix(self.aggregated[index].0, 0.0);
        }
        let kept: Vec<usize> =
            (0..self.variables.len()).filter(|&variable| !self.is_fixed(variable)).collect();
        let mut substitutes: Vec<Substitute> = (0..self.variables.len())
            .map(|variable| Substitute::constant(self.fixed_value(variable)))
            .collect();
        for &variable in &kept {
            let copy = Substitute::variable(builder.add_variable(self.variables[variable], Label::Numbered));
            substitutes[variable] =
                Substitute { offset: Inexact::new(0.0, self.bound_errors[variable]), ..copy };
        }
        for &(variable, Substitute { term, offset }) in &self.aggregated {
            if let Some((other, weight)) = term {
                let other = substitutes[other];
                let term = other.term.map(|(index, _)| (index, weight));
                substitutes[variable] = Substitute { term, offset: offset + weight * other.offset };
            }
        }
        (substitutes, kept)
    }
}

/// Whether the sum can have a value: a fixed variable may have made a part of it undefined.
fn is_defined(sum: &Sum) -> bool {
    sum.constant.is_finite() && sum.weights().all(f64::is_finite)
}
