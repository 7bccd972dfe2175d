//! What must give in an infeasible model: its constraints made elastic, and their total violation minimised.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Options, Outcome, SolveError, report, solve};
use crate::model::display::family_of;
use crate::model::logic::{DataError, lower};
use crate::model::problem::{Builder, Condition, Label, Logic, Problem, Row, Sense, Sum, Variable};
use crate::presolve::units::Units;

impl Problem {
    /// The point at which the named constraints miss by the least in total, while all else holds.
    ///
    /// A name is that of a constraint or a family. With none, every constraint may miss. Bounds always hold. The
    /// outcome's objective is the total, and its slacks are negative where they miss.
    ///
    /// # Errors
    ///
    /// A name is unknown, the other constraints cannot hold, or as for [`Self::solve_with`].
    pub fn least_violation(&self, constraints: &[&str], options: &Options) -> Result<Outcome, SolveError> {
        let is_elastic = rows_named(self.as_written(), constraints)?;
        let outcome = solve(Arc::new(elastic(self, &is_elastic)?), options, None)?;
        let units = Units::of(self);
        let tolerance = units.tolerance(options.settings().tolerance);
        for details in std::iter::once(&outcome).chain(&outcome.alternatives).map(|each| &each.details) {
            details
                .slacks
                .get_or_init(|| report::slacks(self, &details.point, tolerance, |row| is_elastic[row]));
        }
        Ok(outcome)
    }
}

fn rows_named(written: &Problem, names: &[&str]) -> Result<Vec<bool>, DataError> {
    let mut is_used: FxHashMap<&str, bool> = names.iter().map(|&name| (name, false)).collect();
    let mut is_named = |row: usize| {
        let (own, mut is_named) = (written.row_name(row), names.is_empty());
        for name in [&own, family_of(&own)] {
            if let Some(is_used) = is_used.get_mut(name) {
                (*is_used, is_named) = (true, true);
            }
        }
        is_named
    };
    let rows = (0..written.rows.len())
        .map(|row| written.row_labels[row] != Label::Helper && is_named(row))
        .collect();
    match names.iter().find(|name| !is_used[*name]) {
        Some(unknown) => {
            Err(DataError::new(*unknown, "no constraint or family of constraints has this name"))
        }
        None => Ok(rows),
    }
}

/// `problem` with a helper for the miss on each side of each elastic row, and their sum for its objective.
fn elastic(problem: &Problem, is_elastic: &[bool]) -> Result<Problem, DataError> {
    let written = problem.as_written();
    let mut logic = problem.written.as_ref().map(|written| written.logic.clone()).unwrap_or_default();
    let mut builder = Builder::resume(Problem { later_objectives: Vec::new(), ..written.clone() });
    let (mut total, mut replaced) = (Sum::default(), Vec::new());
    for (index, row) in written.rows.iter().enumerate().filter(|(index, _)| is_elastic[*index]) {
        let [shortfall, excess] = [row.lower, row.upper].map(|limit| {
            let add = || {
                Sum::variable(builder.add_variable(Variable::continuous(0.0, f64::INFINITY), Label::Helper))
            };
            limit.is_finite().then(add).unwrap_or_default()
        });
        total = total + shortfall.clone() + excess.clone();
        let raised = row.body.clone() + shortfall;
        match logic.conditions.binary_search_by_key(&index, |condition| condition.row) {
            // With both helpers in one row, its body would have no bound to take a big-M from.
            Ok(place) if row.lower.is_finite() && row.upper.is_finite() => {
                let label = written.row_labels[index].clone();
                let second = builder.add_row(row.body.clone() - excess, f64::NEG_INFINITY, row.upper, label);
                logic.conditions.push(Condition { row: second, ..logic.conditions[place].clone() });
                replaced
                    .push((index, Row { body: raised.normalized(), lower: row.lower, upper: f64::INFINITY }));
            }
            _ => replaced.push((index, Row { body: (raised - excess).normalized(), ..*row })),
        }
    }
    builder.set_objective(total, Sense::Minimize);
    let mut elastic = builder.finish();
    replaced.into_iter().for_each(|(index, row)| elastic.rows[index] = row);
    lower(elastic, Logic { keeps_unbounded_kinks: true, ..logic })
}
