//! Builds the problem from the contents of a file.

use super::NlFile;
use super::segments::Contents;
use super::translate::Translator;
use crate::nl::NlError;
use crate::problem::{Builder, Label, Sense, Sum, Variable};

/// Empty where the file has none beside it.
#[derive(Default)]
pub(super) struct Names {
    pub variables: Vec<String>,
    pub rows: Vec<String>,
}

pub(super) fn assemble(contents: &Contents, names: Names) -> Result<NlFile, NlError> {
    let mut builder = Builder::new();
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
            builder.add_row(body, lower, upper, label);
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
    if !contents.sos_numbers.is_empty() {
        return Err(NlError::whole("SOS constraints are not supported"));
    }

    let header = &contents.header;
    let problem = builder.finish();
    Ok(NlFile { problem, variables: header.variables, rows: header.rows, objectives: header.objectives })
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
