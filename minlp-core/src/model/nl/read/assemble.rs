//! Builds the problem from the contents of a file.

use std::collections::BTreeMap;

use super::NlFile;
use super::segments::Contents;
use super::translate::Translator;
use crate::model::logic::{ModelBuilder, Sos};
use crate::model::nl::NlError;
use crate::model::problem::{Label, Sense, Sum, Variable};

/// Empty where the file has none beside it.
#[derive(Default)]
pub(super) struct Names {
    pub variables: Vec<String>,
    pub rows: Vec<String>,
}

pub(super) fn assemble(contents: &Contents, names: Names) -> Result<NlFile, NlError> {
    let mut builder = ModelBuilder::new();
    builder.keep_unbounded_kinks();
    // A modelling tool expects to hear that a model with an empty range is infeasible, not that its file is
    // bad. So such a range keeps its lower end, and its upper end becomes a row after those of the file.
    let mut upper_ends = Vec::new();

    for (index, (mut variable, label)) in
        variables(contents).into_iter().zip(labels(names.variables)).enumerate()
    {
        let least = if variable.integer { variable.lower.ceil() } else { variable.lower };
        let upper_end = (least > variable.upper).then(|| std::mem::replace(&mut variable.upper, least));
        builder.add_variable(variable, label);
        upper_ends.extend(
            upper_end.map(|upper| {
                (Sum::variable(index), upper, builder.problem().variable_name(index).into_owned())
            }),
        );
    }

    let mut translator = Translator::new(contents, &mut builder)?;
    for ((row, &(lower, upper)), label) in
        contents.rows.iter().zip(&contents.row_ranges).zip(labels(names.rows))
    {
        let body = translator.function(&mut builder, row)?;
        if lower > upper {
            let row = builder.add_row(body.clone(), lower, f64::INFINITY, label);
            upper_ends.push((body, upper, builder.problem().row_name(row).into_owned()));
        } else {
            builder.add_written_row(body, lower, upper, label);
        }
    }
    if let Some(objective) = contents.objectives.first() {
        let objective = translator.function(&mut builder, objective)?;
        builder.set_objective(
            objective,
            if contents.maximize_first { Sense::Maximize } else { Sense::Minimize },
        );
    }
    translator.finish(&mut builder);
    for (body, upper, name) in upper_ends {
        builder.add_row(body, f64::NEG_INFINITY, upper, Label::Named(format!("upper bound of {name}")));
    }
    add_ordered_sets(contents, &mut builder);

    let header = &contents.header;
    let problem = builder.finish().map_err(|error| NlError::whole(error.to_string()))?;
    Ok(NlFile { problem, variables: header.variables, rows: header.rows, objectives: header.objectives })
}

/// Variables with the same `sosno` form a set, of type 1 if it is positive, in the order of their `ref`.
fn add_ordered_sets(contents: &Contents, builder: &mut ModelBuilder) {
    let numbers = BTreeMap::from_iter(contents.sos_numbers.iter().copied());
    let weights = BTreeMap::from_iter(contents.sos_weights.iter().copied());
    let weight = |variable| weights.get(&variable).copied().unwrap_or(0.0);
    let mut entries: Vec<(usize, f64)> = numbers.into_iter().filter(|entry| entry.1 != 0.0).collect();
    entries.sort_by(|a, b| a.1.total_cmp(&b.1).then(weight(a.0).total_cmp(&weight(b.0))));
    for set in entries.chunk_by(|a, b| a.1 == b.1) {
        let number = set[0].1;
        let members: Vec<usize> = set.iter().map(|entry| entry.0).collect();
        let kind = if number > 0.0 { Sos::One } else { Sos::Two };
        builder.add_sos(kind, &members, Label::Named(format!("sosno {number}")));
    }
}

fn labels(names: Vec<String>) -> impl Iterator<Item = Label> {
    names.into_iter().map(Label::Named).chain(std::iter::repeat(Label::Numbered))
}

fn variables(contents: &Contents) -> Vec<Variable> {
    let mut variables: Vec<Variable> =
        contents.bounds.iter().map(|&(lower, upper)| Variable::continuous(lower, upper)).collect();
    for index in contents.header.integers.iter().cloned().flatten() {
        variables[index].integer = true;
    }
    for binary in &mut variables[contents.header.binaries.clone()] {
        (binary.lower, binary.upper) = (binary.lower.max(0.0), binary.upper.min(1.0));
    }
    for &(index, start) in &contents.starts {
        variables[index].start = Some(variables[index].clamp(start));
    }
    variables
}
