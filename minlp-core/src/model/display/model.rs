//! Prints a model as it was written, with its data filled in.

use std::fmt;

use rustc_hash::FxHashMap;

use super::formula::Formulas;
use super::{Number, printable};
use crate::base::interval::Interval;
use crate::model::problem::{
    Guard, Label, Logic, Problem, Restriction, Row, Sense, Sos, Split, Sum, Variable,
};

/// The objective, the constraints and the variables as readable mathematics, one to a line.
impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &*self.as_written().expanded();
        let no_logic = Logic::default();
        let logic = self.written.as_ref().map_or(&no_logic, |written| &written.logic);
        let mut formulas = Formulas::new(problem);
        for (restriction, rows) in &logic.restrictions {
            if let Restriction::Catalogue { variable, values } = restriction {
                let cases = values.iter().map(|&(value, guard)| (Interval::point(value), guard)).collect();
                formulas.name_cases(&Split { formula: Sum::variable(*variable), cases, rows: rows.clone() });
            }
        }
        logic.splits.iter().for_each(|split| formulas.name_cases(split));

        out.write_str(if problem.sense == Sense::Minimize { "minimize\n  " } else { "maximize\n  " })?;
        formulas.write(out, &problem.objective, problem.objective.constant)?;
        for &(output, sense) in &self.as_written().later_objectives {
            out.write_str(if sense == Sense::Minimize {
                "\nthen minimize\n  "
            } else {
                "\nthen maximize\n  "
            })?;
            formulas.write(out, &problem.outputs[output], problem.outputs[output].constant)?;
        }
        write_constraints(out, problem, logic, &formulas)?;
        formulas.write_definitions(out)?;
        write_variables(out, problem, logic)
    }
}

fn write_constraints(
    out: &mut fmt::Formatter<'_>,
    problem: &Problem,
    logic: &Logic,
    formulas: &Formulas,
) -> fmt::Result {
    let mut restrictions = logic.restrictions.iter().peekable();
    let mut conditions = logic.conditions.iter().peekable();
    let mut splits = logic.splits.iter().peekable();
    let branches = Branches::of(logic);
    let mut heading = "\nsubject to";
    for (index, row) in problem.rows.iter().enumerate() {
        let condition = conditions.next_if(|condition| condition.row == index);
        while restrictions.next_if(|(_, rows)| rows.end <= index).is_some() {}
        while splits.next_if(|split| split.rows.end <= index).is_some() {}
        if splits.peek().is_some_and(|split| split.rows.contains(&index)) {
            continue;
        }
        let restriction = restrictions.peek().filter(|(_, rows)| rows.contains(&index));
        let set = match restriction {
            Some((Restriction::Set { kind, members }, rows)) if index + 1 == rows.end => {
                Some((kind, members))
            }
            Some(_) => continue,
            None if branches.is_choice_row(problem, index) => continue,
            None => None,
        };
        write!(out, "{}\n  {}", std::mem::take(&mut heading), printable(&problem.row_name(index)))?;
        if let Some((kind, members)) = set {
            let names: Vec<_> = members.iter().map(|&member| problem.variable_name(member)).collect();
            write!(out, ": sos{}({})", if *kind == Sos::One { 1 } else { 2 }, printable(&names.join(", ")))?;
            continue;
        }
        for &guard in condition.iter().flat_map(|condition| &condition.guards) {
            match formulas.case(guard) {
                Some(case) => write!(out, ", if {case}")?,
                None => branches.write_guard(out, problem, guard)?,
            }
        }
        out.write_str(": ")?;
        write_row(out, row, formulas)?;
    }
    Ok(())
}

/// For each guard of a choice: which branch it is, and of how many.
struct Branches(FxHashMap<(usize, bool), (usize, usize)>);

impl Branches {
    fn of(logic: &Logic) -> Self {
        let mut places = FxHashMap::default();
        for choice in &logic.choices {
            places.extend(
                (1..)
                    .zip(choice)
                    .map(|(place, guard)| ((guard.variable, guard.value), (place, choice.len()))),
            );
        }
        Self(places)
    }

    /// Whether the row only says that one branch of a choice is taken.
    fn is_choice_row(&self, problem: &Problem, row: usize) -> bool {
        let first = problem.rows[row].body.linear.first();
        problem.row_labels[row] == Label::Helper
            && first.is_some_and(|term| self.0.contains_key(&(term.0, true)))
    }

    fn write_guard(&self, out: &mut fmt::Formatter<'_>, problem: &Problem, guard: Guard) -> fmt::Result {
        match self.0.get(&(guard.variable, guard.value)) {
            Some((place, count)) => write!(out, ", in branch {place} of {count}"),
            None => {
                let name = problem.variable_name(guard.variable);
                write!(out, ", if {}{}", if guard.value { "" } else { "!" }, printable(&name))
            }
        }
    }
}

fn write_row(out: &mut fmt::Formatter<'_>, row: &Row, formulas: &Formulas) -> fmt::Result {
    let [lower, upper] = [row.lower, row.upper].map(|end| Number(end - row.body.constant));
    let has_both_ends = row.lower.is_finite() && row.upper.is_finite();
    if has_both_ends && row.lower != row.upper {
        write!(out, "{lower} <= ")?;
    }
    formulas.write(out, &row.body, 0.0)?;
    if row.lower == row.upper {
        write!(out, " == {upper}")
    } else if row.lower.is_finite() && !has_both_ends {
        write!(out, " >= {lower}")
    } else {
        write!(out, " <= {upper}")
    }
}

fn write_variables(out: &mut fmt::Formatter<'_>, problem: &Problem, logic: &Logic) -> fmt::Result {
    let mut restricted =
        logic.restrictions.iter().map(|entry| &entry.0).filter(|own| own.variable().is_some()).peekable();
    out.write_str("\nvariables")?;
    for (index, variable) in problem.variables.iter().enumerate() {
        if problem.variable_labels[index] == Label::Helper {
            continue;
        }
        write!(out, "\n  {}: ", printable(&problem.variable_name(index)))?;
        match restricted.next_if(|restriction| restriction.variable() == Some(index)) {
            Some(Restriction::Catalogue { values, .. }) => {
                let values: Vec<String> = values.iter().map(|entry| Number(entry.0).to_string()).collect();
                write!(out, "one of [{}]", values.join(", "))?;
            }
            Some(&Restriction::Semicontinuous { lower, upper, .. }) => {
                write_range(out, &Variable { lower, upper, ..*variable })?;
                out.write_str(" or 0")?;
            }
            _ if variable.is_binary() => out.write_str("binary")?,
            _ => write_range(out, variable)?,
        }
    }
    Ok(())
}

fn write_range(out: &mut fmt::Formatter<'_>, variable: &Variable) -> fmt::Result {
    out.write_str(if variable.integer { "integer" } else { "real" })?;
    let (lower, upper) = (Number(variable.lower), Number(variable.upper));
    match (variable.lower.is_finite(), variable.upper.is_finite()) {
        (true, true) => write!(out, " from {lower} to {upper}"),
        (true, false) => write!(out, " >= {lower}"),
        (false, true) => write!(out, " <= {upper}"),
        (false, false) => Ok(()),
    }
}
