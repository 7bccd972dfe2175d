//! What a point means for the variables and constraints, by the names that the user wrote.
//!
//! Rows that share a name are one constraint.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::model::problem::{FeasibilityTolerance, Label, Problem};

/// Numbers by name, in the order in which the names first came.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    entries: Vec<(String, f64)>,
    places: FxHashMap<String, usize>,
}

impl Table {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.places.get(name).map(|&place| self.entries[place].1)
    }

    pub fn at(&self, place: usize) -> Option<&f64> {
        self.entries.get(place).map(|entry| &entry.1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> + Clone {
        self.entries.iter().map(|(name, number)| (name.as_str(), *number))
    }

    /// Each constraint of `problem`, with `initial` folded with each of its rows that is in force at `point`.
    fn of_constraints(
        problem: &Problem,
        point: &[f64],
        initial: f64,
        fold: impl Fn(f64, usize) -> f64,
    ) -> Self {
        let written = problem.as_written();
        let mut in_force = problem.rows_in_force(point).peekable();
        let mut table = Self::default();
        for (row, label) in written.row_labels.iter().enumerate() {
            let counts = in_force.next_if_eq(&row).is_some();
            if *label == Label::Helper {
                continue;
            }
            let name = written.row_name(row).into_owned();
            let place = *table.places.entry(name.clone()).or_insert(table.entries.len());
            if place == table.entries.len() {
                table.entries.push((name, initial));
            }
            if counts {
                table.entries[place].1 = fold(table.entries[place].1, row);
            }
        }
        table
    }
}

impl<Name: Into<String>> FromIterator<(Name, f64)> for Table {
    fn from_iter<Entries: IntoIterator<Item = (Name, f64)>>(entries: Entries) -> Self {
        let entries: Vec<(String, f64)> =
            entries.into_iter().map(|(name, number)| (name.into(), number)).collect();
        let places =
            entries.iter().enumerate().rev().map(|(place, entry)| (entry.0.clone(), place)).collect();
        Self { entries, places }
    }
}

/// The name and value of each variable that is no helper.
pub(super) fn named_values<'a>(
    problem: &'a Problem,
    point: &'a [f64],
) -> impl Iterator<Item = (Cow<'a, str>, f64)> {
    let shown = (0..point.len()).filter(|&variable| problem.variable_labels[variable] != Label::Helper);
    shown.map(|variable| (problem.variable_name(variable), point[variable]))
}

/// The named ones among the values of the problem's `outputs`.
pub(super) fn expressions(problem: &Problem, outputs: &[f64]) -> Table {
    let named = problem.as_written().output_labels.iter().zip(outputs).filter_map(|entry| match entry {
        (Label::Named(name), &value) => Some((name, value)),
        _ => None,
    });
    named.collect()
}

/// A row has a negative slack only if it `may_miss`, and does by more than `tolerance`.
pub(super) fn slacks(
    problem: &Problem,
    point: &[f64],
    tolerance: FeasibilityTolerance,
    may_miss: impl Fn(usize) -> bool,
) -> Table {
    let written = problem.as_written();
    let values = written.values_at(point);
    Table::of_constraints(problem, point, f64::INFINITY, |least, index| {
        let row = &written.rows[index];
        let value = values.of(&row.body);
        let slack = (value - row.lower).min(row.upper - value);
        let misses =
            may_miss(index) && values.violation_in_units(written, row, tolerance) > tolerance.absolute;
        least.min(if misses { slack } else { slack.max(0.0) })
    })
}

/// The constraints that miss by more than `tolerance`, the worst first, and the objective if it is undefined.
pub(super) fn violations(
    problem: &Problem,
    point: &[f64],
    tolerance: FeasibilityTolerance,
) -> Vec<(String, f64)> {
    let written = problem.as_written();
    let values = written.values_at(point);
    let worst = |worst: f64, row: usize| {
        let misses = values.violation_in_units(written, &written.rows[row], tolerance) > tolerance.absolute;
        if misses { worst.max(values.violation(&written.rows[row])) } else { worst }
    };
    let mut violations = Table::of_constraints(problem, point, 0.0, worst).entries;
    violations.retain(|violation| violation.1 > 0.0);
    if !values.of(&written.objective).is_finite() {
        violations.push(("objective".into(), f64::INFINITY));
    }
    violations.sort_by(|a, b| b.1.total_cmp(&a.1));
    violations
}

/// The sum of the multipliers of each constraint's rows.
pub(super) fn multipliers(problem: &Problem, point: &[f64], of_rows: &[f64]) -> Table {
    Table::of_constraints(problem, point, 0.0, |total, row| total + of_rows[row])
}
