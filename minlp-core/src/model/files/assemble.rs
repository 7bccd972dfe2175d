//! Builds the problem from a draft.

use std::collections::HashSet;
use std::mem::take;

use super::NamedFile;
use super::draft::{Column, Constraint, Draft};
use super::error::{Parsed, Remark, fault};
use super::words::quoted;
use crate::model::logic::{Guard, ModelBuilder};
use crate::model::problem::{Label, Sum, Variable};
use crate::model::source::with_stray_bytes_escaped;

impl<'a> Draft<'a> {
    pub fn assemble(mut self, text: &[u8]) -> Result<NamedFile, String> {
        let builder = self.build().map_err(|fault| fault.located_in(text))?;
        let problem = builder.finish().map_err(|error| error.to_string())?;
        self.notes.sort_by_key(|note| note.offset_in(text));
        Ok(NamedFile { problem, notes: self.notes.iter().map(|note| note.located_in(text)).collect() })
    }

    fn build(&mut self) -> Parsed<'a, ModelBuilder> {
        let mut builder = ModelBuilder::new();
        // A semi-continuous variable is followed by its helper, so a column's number is not its variable's.
        let variables: Vec<usize> = take(&mut self.columns)
            .iter()
            .map(|column| self.add_variable(&mut builder, column))
            .collect::<Parsed<_>>()?;
        builder.set_objective(renumbered(take(&mut self.objective), &variables), self.sense);

        let given = self.rows.iter().map(|row| row.name).chain(self.sets.iter().map(|set| set.name));
        let lacks_names = given.clone().any(|name| name.is_none());
        let given: HashSet<&[u8]> = if lacks_names { given.flatten().collect() } else { HashSet::new() };
        for (index, row) in take(&mut self.rows).into_iter().enumerate() {
            let name = row.name.map_or_else(|| unused_name('c', index, &given), with_stray_bytes_escaped);
            add_row(&mut builder, row, name, &variables)?;
        }
        for (index, set) in take(&mut self.sets).into_iter().enumerate() {
            let name = set.name.map_or_else(|| unused_name('s', index, &given), with_stray_bytes_escaped);
            let kind = set.kind;
            let members: Vec<usize> = set.in_order()?.into_iter().map(|column| variables[column]).collect();
            builder.add_sos(kind, &members, Label::Named(name));
        }
        Ok(builder)
    }

    fn add_variable(&mut self, builder: &mut ModelBuilder, column: &Column<'a>) -> Parsed<'a, usize> {
        let &Column { name, bounds, integer, binary, semicontinuous } = column;
        let (mut lower, mut upper) = (bounds.lower.unwrap_or(0.0), bounds.upper.unwrap_or(f64::INFINITY));
        if binary {
            if [lower, upper].iter().any(|bound| bound.is_finite() && !(0.0..=1.0).contains(bound)) {
                self.note(name, || {
                    format!("{} is binary, though it has a bound beyond 0 and 1", quoted(name))
                });
            }
            (lower, upper) = (lower.max(0.0), upper.min(1.0));
        }
        let variable = Variable { integer: integer || binary, ..Variable::continuous(lower, upper) };
        let least = if variable.integer { lower.ceil() } else { lower };
        let own_name = with_stray_bytes_escaped(name);
        if least <= upper {
            let label = Label::Named(own_name);
            return match semicontinuous {
                true => builder.add_semicontinuous(variable, label),
                false => Ok(builder.add_variable(variable, label)),
            }
            .map_err(|error| Remark { at: name, message: error.to_string() });
        }

        self.note(name, || format!("{} has no value between its bounds, {lower} and {upper}", quoted(name)));
        let only = if semicontinuous { 0.0 } else { least };
        let row_label = Label::Named(format!("upper bound of {own_name}"));
        let index =
            builder.add_variable(Variable { lower: only, upper: only, ..variable }, Label::Named(own_name));
        if !semicontinuous {
            // The model is infeasible, which is for the solver to say and explain.
            builder.add_row(Sum::variable(index), f64::NEG_INFINITY, upper, row_label);
        }
        Ok(index)
    }
}

fn add_row<'a>(
    builder: &mut ModelBuilder,
    row: Constraint<'a>,
    name: String,
    variables: &[usize],
) -> Parsed<'a> {
    let mut guard = None;
    if let Some(indicator) = row.indicator {
        let variable = variables[indicator.column];
        let Variable { lower, upper, integer, .. } = builder.problem().variables[variable];
        if !integer || lower < 0.0 || upper > 1.0 {
            return fault(indicator.at, format!("the indicator {} is not binary", quoted(indicator.at)));
        }
        guard = Some(Guard { variable, value: indicator.value });
    }
    let body = Sum { constant_error: row.bounds.error, ..renumbered(row.body, variables) };
    let lower = row.bounds.lower.unwrap_or(f64::NEG_INFINITY);
    let upper = row.bounds.upper.unwrap_or(f64::INFINITY);
    if lower <= upper {
        builder.add_conditional(guard.as_slice(), body, lower, upper, Label::Named(name));
    } else {
        builder.constrain(&vec![Vec::from_iter(guard)], body, lower, upper, || Label::Named(name.clone()));
    }
    Ok(())
}

fn renumbered(mut sum: Sum, variables: &[usize]) -> Sum {
    sum.linear.iter_mut().for_each(|term| term.0 = variables[term.0]);
    sum.quadratic.iter_mut().for_each(|term| (term.0, term.1) = (variables[term.0], variables[term.1]));
    sum
}

/// `c1` for the first row, as CPLEX has it, unless the file gives that name to another.
fn unused_name(letter: char, index: usize, given: &HashSet<&[u8]>) -> String {
    let mut name = format!("{letter}{}", index + 1);
    while given.contains(name.as_bytes()) {
        name.push('_');
    }
    name
}
