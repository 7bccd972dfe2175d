//! What a point means for the variables and constraints, by the names that the user wrote.
//!
//! Rows that share a name are one constraint.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::model::logic::with_decisions_fixed;
use crate::model::problem::{FeasibilityTolerance, Label, Problem};
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};

/// The solve that gives the multipliers may end this far, as a share, from the solution's own objective:
/// ten times the default gap. Any further and they would be those of another point.
const LARGEST_DRIFT: f64 = 1e-3;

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

pub(super) fn slacks(problem: &Problem, point: &[f64]) -> Table {
    let written = problem.as_written();
    let values = written.values_at(point);
    Table::of_constraints(problem, point, f64::INFINITY, |least, row| {
        let row = &written.rows[row];
        let value = values.of(&row.body);
        least.min((value - row.lower).min(row.upper - value).max(0.0))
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

/// The multiplier of each row as written, from a local solve with the discrete decisions fixed.
pub(super) fn row_multipliers(
    problem: &Problem,
    point: &[f64],
    objective: f64,
    budget: &mut Budget,
) -> Option<Vec<f64>> {
    let fixed = with_decisions_fixed(problem, point)?;
    let (lower, upper) = fixed.bounds();
    let mut solver = LocalSolver::new(&fixed, budget);
    let status = solver.solve(&lower, &upper, point, &LocalOptions::default(), budget);
    let stayed = (solver.objective() - objective).abs() <= LARGEST_DRIFT * objective.abs().max(1.0);
    let own = &solver.multipliers()[..problem.as_written().rows.len()];
    (status == LocalStatus::Optimal && stayed)
        .then(|| own.iter().map(|multiplier| multiplier + 0.0).collect())
}

pub(super) fn multipliers(problem: &Problem, point: &[f64], of_rows: &[f64]) -> Table {
    Table::of_constraints(problem, point, 0.0, |total, row| total + of_rows[row])
}
