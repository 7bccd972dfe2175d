//! One round: decide what goes, then copy what stays.

use super::domains::keep_domains;
use super::parallel::merge_parallel_rows;
use super::postsolve::{Solved, Stage};
use super::{Depth, Infeasible, Postsolve, Rules};
use crate::budget::Budget;
use crate::problem::{Builder, Label, Problem, Rewriter, Sense, Substitute, Sum, Variable};

/// The work of a round for each part of the problem that it reads, and for each that it writes.
const READING_WORK: usize = 14;
const WRITING_WORK: usize = 35;

/// The decisions of one round, in terms of the problem that it started from.
pub(super) struct Round<'a> {
    pub source: &'a Problem,
    pub rules: Rules,
    pub variables: Vec<Variable>,
    /// The range of each row; `None` once it is dropped.
    pub ranges: Vec<Option<(f64, f64)>>,
    /// To be minimised.
    pub objective: Sum,
    /// Variables that are an affine function of one that stays.
    pub aggregated: Vec<(usize, Substitute)>,
    pub solved: Vec<Solved>,
}

impl<'a> Round<'a> {
    pub fn run(
        source: &'a Problem,
        mut variables: Vec<Variable>,
        rules: Rules,
        postsolve: &mut Postsolve,
        budget: &mut Budget,
    ) -> Result<Problem, Infeasible> {
        for variable in &mut variables {
            if variable.integer {
                (variable.lower, variable.upper) = (variable.lower.ceil(), variable.upper.floor());
            }
            if variable.lower > variable.upper {
                return Err(Infeasible);
            }
        }
        let mut round = Self {
            source,
            rules,
            variables,
            ranges: source.rows.iter().map(|row| Some((row.lower, row.upper))).collect(),
            objective: source.objective.clone() * source.sense.sign(),
            aggregated: Vec::new(),
            solved: Vec::new(),
        };
        if rules.depth > Depth::Copy {
            round.reduce_rows()?;
            round.reduce_columns();
        }
        let (mut reduced, stage) = round.copy()?;
        if rules.depth > Depth::Copy {
            merge_parallel_rows(&mut reduced, rules.tolerance)?;
        }
        postsolve.push(stage);
        budget.spend(READING_WORK * source.size() + WRITING_WORK * reduced.size());
        Ok(reduced)
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.variables[variable].lower == self.variables[variable].upper
    }

    pub fn fix(&mut self, variable: usize, value: f64) {
        (self.variables[variable].lower, self.variables[variable].upper) = (value, value);
    }

    fn copy(mut self) -> Result<(Problem, Stage), Infeasible> {
        let mut builder = Builder::new();
        let (substitutes, kept) = self.copy_variables(&mut builder);
        let mut rewriter = Rewriter::new(self.source, &substitutes);
        let objective = rewriter.rewrite(&mut builder, &self.objective, &mut |_, _, _| None);
        builder.set_objective(objective, Sense::Minimize);
        for (row, range) in self.source.rows.iter().zip(&self.ranges) {
            let Some((lower, upper)) = *range else { continue };
            let mut body = rewriter.rewrite(&mut builder, &row.body, &mut |_, _, _| None).normalized();
            if !is_defined(&body) {
                return Err(Infeasible);
            }
            let constant = std::mem::take(&mut body.constant);
            if body.term_count() > 0 {
                builder.add_row(body, lower - constant, upper - constant, Label::Numbered);
            } else if self.source_misses(row, (lower, upper), constant) {
                return Err(Infeasible);
            }
        }
        // Only the whole model's presolve carries proofs.
        if self.rules.depth == Depth::Probe {
            keep_domains(self.source, &mut rewriter, &mut builder);
        }
        let reduced = builder.finish();
        // The whole model is then searched as it is, where the tree can see which function lacks a value.
        let hides_undefined = self.rules.depth == Depth::Probe && !reduced.inner.iter().all(is_defined);
        if hides_undefined || !is_defined(&reduced.objective) {
            return Err(Infeasible);
        }
        Ok((reduced, Stage::new(self.source, substitutes, kept, self.solved)))
    }

    /// Whether a row that became the constant `value` misses its range by more than tolerance and rounding.
    fn source_misses(&self, row: &crate::problem::Row, (lower, upper): (f64, f64), value: f64) -> bool {
        let miss = (lower - value).max(value - upper) - self.rules.tolerance;
        miss > 0.0
            && miss
                > super::activity::Activity::of(&row.body, &self.variables).least.error()
                    + 1e-12 * value.abs()
    }

    /// What stands for each variable, and the variables that stay.
    fn copy_variables(&mut self, builder: &mut Builder) -> (Vec<Substitute>, Vec<usize>) {
        for index in 0..self.aggregated.len() {
            self.fix(self.aggregated[index].0, 0.0);
        }
        let kept: Vec<usize> =
            (0..self.variables.len()).filter(|&variable| !self.is_fixed(variable)).collect();
        let mut substitutes: Vec<Substitute> =
            self.variables.iter().map(|variable| Substitute::constant(variable.lower)).collect();
        for &variable in &kept {
            substitutes[variable] =
                Substitute::variable(builder.add_variable(self.variables[variable], Label::Numbered));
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
