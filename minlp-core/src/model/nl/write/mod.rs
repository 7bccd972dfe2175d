//! Writing: the header and the segments of a text file, and the names that go beside it.

mod expression;
mod layout;

use std::borrow::Cow;
use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::NlError;
use crate::model::problem::{Problem, Sense};
use expression::{write_definition, write_nonlinear_part};
use layout::{Group, Kind, Layout};

type Terms = Vec<(usize, f64)>;

/// The text of the .nl, .col and .row files.
pub(super) struct Export {
    pub model: String,
    pub columns: String,
    pub rows: String,
}

impl Export {
    pub fn new(problem: &Problem) -> Result<Self, NlError> {
        let mut problem = problem.expanded().into_owned();
        move_linear_constants_to_ranges(&mut problem);
        refuse_user_functions(&problem)?;
        let layout = Layout::new(&problem);
        let columns = name_list(layout.variables.iter().map(|&variable| problem.variable_name(variable)));
        let row_names = layout.rows.iter().map(|&row| problem.row_name(row));
        let rows = name_list(row_names.chain([Cow::Borrowed("objective")]));
        let mut export = Self { model: String::new(), columns, rows };
        export
            .write_model(&layout)
            .map_err(|_| NlError::whole("the model has an operator that .nl files lack"))?;
        Ok(export)
    }

    fn write_model(&mut self, layout: &Layout) -> fmt::Result {
        let problem = layout.problem;
        let rows = || layout.rows.iter().map(|&row| &problem.rows[row]);
        let jacobian = layout.linear_parts(rows().map(|row| &row.body));
        let gradient = layout.linear_parts([&problem.objective].into_iter());
        self.write_header(layout, &jacobian, &gradient[0])?;

        let out = &mut self.model;
        for (index, &(_, part)) in layout.defined.iter().enumerate() {
            writeln!(out, "V{} 0 0", problem.variables.len() + index)?;
            write_definition(out, layout, part)?;
        }
        for (index, row) in rows().enumerate() {
            writeln!(out, "C{index}")?;
            write_nonlinear_part(out, layout, &row.body)?;
        }
        writeln!(out, "O0 {}", u8::from(problem.sense == Sense::Maximize))?;
        write_nonlinear_part(out, layout, &problem.objective)?;

        let variables = || layout.variables.iter().map(|&variable| &problem.variables[variable]);
        let starts = variables().enumerate().filter_map(|(column, variable)| Some((column, variable.start?)));
        write_terms(out, format_args!("x"), &starts.collect())?;
        write_ranges(out, 'r', rows().map(|row| (row.lower, row.upper)))?;
        write_ranges(out, 'b', variables().map(|variable| (variable.lower, variable.upper)))?;
        write_column_counts(out, problem.variables.len(), &jacobian)?;
        for (index, terms) in jacobian.iter().enumerate() {
            write_terms(out, format_args!("J{index} "), terms)?;
        }
        write_terms(out, format_args!("G0 "), &gradient[0])
    }

    fn write_header(&mut self, layout: &Layout, jacobian: &[Terms], gradient: &Terms) -> fmt::Result {
        let Problem { variables, rows, objective, .. } = layout.problem;
        let equalities = rows.iter().filter(|row| row.lower == row.upper).count();
        let ranges =
            rows.iter().filter(|row| row.lower.is_finite() && row.upper.is_finite()).count() - equalities;
        let nonlinear_rows = rows.iter().filter(|row| !row.body.is_linear()).count();
        let groups = [Group::Both, Group::Rows, Group::Objective];
        let [both, rows_only, objective_only] =
            groups.map(|group| layout.classes.iter().filter(|class| class.0 == group).count());
        let in_rows = both + rows_only;
        // Where the objective has variables of its own, its count runs over those of the rows too.
        let in_objective = if objective_only > 0 { in_rows + objective_only } else { both };
        let of_class = |group, kind| layout.classes.iter().filter(|&&class| class == (group, kind)).count();
        let linear_integers = [Kind::Binary, Kind::Integer].map(|kind| of_class(Group::Neither, kind));
        let integers = [&linear_integers[..], &groups.map(|group| of_class(group, Kind::Integer))].concat();
        let defined = groups.map(|group| layout.defined.iter().filter(|entry| entry.0 == group).count());
        let longest = |names: &str| names.lines().map(str::len).max().unwrap_or(0);

        let lines: [(&[usize], &str); 9] = [
            (
                &[variables.len(), rows.len(), 1, ranges, equalities],
                "variables, constraints, objectives, ranges, equalities",
            ),
            (&[nonlinear_rows, usize::from(!objective.is_linear())], "nonlinear constraints, objectives"),
            (&[0, 0], "network constraints: nonlinear, linear"),
            (&[in_rows, in_objective, both], "nonlinear variables in constraints, objectives, both"),
            (&[0, 0, 0, 1], "network variables, functions, arithmetic, flags"),
            (&integers, "binaries, integers, nonlinear integers in both, constraints, objectives"),
            (
                &[jacobian.iter().map(Vec::len).sum(), gradient.len()],
                "nonzeros in the Jacobian, the gradient",
            ),
            (&[longest(&self.rows), longest(&self.columns)], "longest name of a constraint, a variable"),
            (&[defined[0], defined[1], defined[2], 0, 0], "defined variables"),
        ];
        self.model.push_str("g3 1 1 0\t# written by minlp\n");
        for (numbers, meaning) in lines {
            numbers.iter().try_for_each(|number| write!(self.model, " {number}"))?;
            writeln!(self.model, "\t# {meaning}")?;
        }
        Ok(())
    }
}

/// SCIP crashes on a linear row whose expression is not zero.
fn move_linear_constants_to_ranges(problem: &mut Problem) {
    for row in problem.rows.iter_mut().filter(|row| row.body.is_linear() && row.body.constant.is_finite()) {
        let constant = std::mem::take(&mut row.body.constant);
        (row.lower, row.upper) = (row.lower - constant, row.upper - constant);
    }
}

fn refuse_user_functions(problem: &Problem) -> Result<(), NlError> {
    let (used, _) = problem.used_by(problem.functions());
    match problem.elements.iter().zip(used).find(|(element, used)| *used && element.kernel.is_opaque()) {
        Some((element, _)) => Err(NlError::whole(format!(
            "the user function `{:?}` is Rust code, which a .nl file cannot hold: write it as a formula",
            element.kernel
        ))),
        None => Ok(()),
    }
}

/// One name a line, and no two alike: other solvers find variables by name.
fn name_list<'a>(names: impl Iterator<Item = Cow<'a, str>>) -> String {
    let mut taken = FxHashSet::default();
    let mut list = String::new();
    for (position, name) in names.enumerate() {
        let mut name = name.replace(char::is_control, " ").trim().to_owned();
        while name.is_empty() || !taken.insert(name.clone()) {
            name = format!("{name}_{position}");
        }
        list.extend([&name, "\n"]);
    }
    list
}

/// Writes nothing for no terms, as other readers demand.
fn write_terms(out: &mut String, opening: fmt::Arguments, terms: &Terms) -> fmt::Result {
    if !terms.is_empty() {
        writeln!(out, "{opening}{}", terms.len())?;
    }
    terms.iter().try_for_each(|(column, value)| writeln!(out, "{column} {value:?}"))
}

fn write_ranges(out: &mut String, letter: char, ranges: impl Iterator<Item = (f64, f64)>) -> fmt::Result {
    writeln!(out, "{letter}")?;
    for (lower, upper) in ranges {
        match (lower.is_finite(), upper.is_finite()) {
            (true, true) if lower == upper => writeln!(out, "4 {lower:?}")?,
            (true, true) => writeln!(out, "0 {lower:?} {upper:?}")?,
            (false, true) => writeln!(out, "1 {upper:?}")?,
            (true, false) => writeln!(out, "2 {lower:?}")?,
            (false, false) => writeln!(out, "3")?,
        }
    }
    Ok(())
}

/// The running count of Jacobian entries, for every column but the last.
fn write_column_counts(out: &mut String, columns: usize, jacobian: &[Terms]) -> fmt::Result {
    let mut counts = vec![0; columns];
    jacobian.iter().flatten().for_each(|term| counts[term.0] += 1);
    let Some((_, counts)) = counts.split_last() else { return Ok(()) };
    writeln!(out, "k{}", counts.len())?;
    let mut total = 0usize;
    for count in counts {
        total += count;
        writeln!(out, "{total}")?;
    }
    Ok(())
}
