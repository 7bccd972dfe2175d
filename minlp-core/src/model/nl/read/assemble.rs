//! Builds the problem from the contents of a file.

use std::collections::BTreeMap;

use super::segments::Contents;
use super::translate::Translator;
use super::{NlFile, SolLayout};
use crate::model::logic::{ModelBuilder, Sos};
use crate::model::nl::NlError;
use crate::model::problem::{Label, Row, Sense, Sum, Variable};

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
    let mut pairs = contents.pairings.iter().map(|pairing| pairing.with_bounds(&contents.bounds)).peekable();
    let mut complemented = Vec::new();
    for (index, (row, label)) in contents.rows.iter().zip(labels(names.rows)).enumerate() {
        let pair = pairs.next_if(|pair| pair.row == index);
        let (lower, upper) = pair.map_or(contents.row_ranges[index], |pair| pair.range());
        let translated = translator.function(&mut builder, row).and_then(|body| {
            complemented.extend(pair.map(|pair| (pair, body.clone())));
            body.into_row(&mut builder, lower, upper)
        });
        let Row { body, .. } = translated.map_err(|error| match &label {
            Label::Named(name) => error.in_function(name),
            _ => error.in_function(&format!("c{index}")),
        })?;
        if lower > upper {
            let row = builder.add_row(body.clone(), lower, f64::INFINITY, label);
            upper_ends.push((body, upper, builder.problem().row_name(row).into_owned()));
        } else {
            builder.add_written_row(body, lower, upper, label);
        }
    }
    if let Some(objective) = contents.objectives.first() {
        let sense = if contents.maximize_first { Sense::Maximize } else { Sense::Minimize };
        let translated =
            translator.function(&mut builder, objective).and_then(|own| own.into_objective(sense));
        let (objective, infinite_terms) = translated.map_err(|error| error.in_function("objective"))?;
        builder.set_objective(objective, sense);
        if let Some(count) = infinite_terms {
            builder.add_row(count, f64::NEG_INFINITY, 0.0, Label::Named("finite objective".into()));
        }
    }
    translator.finish(&mut builder);
    for (body, upper, name) in upper_ends {
        builder.add_row(body, f64::NEG_INFINITY, upper, Label::Named(format!("upper bound of {name}")));
    }
    let mut owners = Vec::new();
    for (pair, body) in complemented {
        pair.add_choices(&mut builder, &body, &mut owners)?;
    }
    add_ordered_sets(contents, &mut builder);

    let header = &contents.header;
    let problem = builder.finish().map_err(|error| NlError::whole(error.to_string()))?;
    let layout =
        SolLayout { options: header.options.clone(), variables: header.variables, rows: header.rows, owners };
    Ok(NlFile { problem, layout, objectives: header.objectives })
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
        // An infinite start means the bound on that side, if there is one.
        let within = variables[index].clamp(start);
        variables[index].start = (within.is_finite() && !start.is_nan()).then_some(within);
    }
    set_priorities(&mut variables, &contents.priorities);
    variables
}

/// Only the order counts, so any real numbers become ranks. A variable that is not listed has 0.
fn set_priorities(variables: &mut [Variable], priorities: &[(usize, f64)]) {
    let mut levels: Vec<f64> = priorities.iter().map(|entry| entry.1).chain([0.0]).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let rank = |priority: f64| levels.partition_point(|&level| level < priority) as i32;
    for &(index, priority) in priorities {
        variables[index].priority = rank(priority) - rank(0.0);
    }
}
