//! A model as a list of demands, any of which can be left out.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cause::Cause;
use crate::model::logic::{Support, lower};
use crate::model::problem::{Label, Logic, Problem, Row, Sum, Variable};

/// Where a demand stands in the model.
enum Place {
    Rows(Vec<usize>),
    /// Where the objective is undefined there is no solution, so it too can be to blame.
    Objective,
    LowerBound(usize),
    UpperBound(usize),
    /// A variable, with the rows that state its range.
    Range(usize, Range<usize>),
}

pub(super) struct Parts<'a> {
    written: &'a Problem,
    logic: Logic,
    /// The constraints come first.
    demands: Vec<(Cause, Place)>,
    pub constraint_count: usize,
    /// That of the whole model.
    pub size: usize,
}

impl<'a> Parts<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let written = problem.as_written();
        let logic = problem.written.as_ref().map(|written| written.logic.clone()).unwrap_or_default();
        let mut demands = constraints(written);
        let constraint_count = demands.len();

        // That a switch is 0 or 1 is its type, and no demand.
        let mut has_bounds: Vec<bool> = (written.variables.iter().zip(&written.variable_labels))
            .map(|(variable, label)| !variable.is_binary() && *label != Label::Helper)
            .collect();
        let guards = logic.conditions.iter().flat_map(|condition| &condition.guards);
        guards.for_each(|guard| has_bounds[guard.variable] = false);
        let name = |variable: usize| written.variable_name(variable).into_owned();
        for (restriction, rows) in &logic.restrictions {
            if let Some(variable) = restriction.variable() {
                has_bounds[variable] = false;
                demands.push((Cause::Range(name(variable)), Place::Range(variable, rows.clone())));
            }
        }
        for (index, variable) in written.variables.iter().enumerate().filter(|(index, _)| has_bounds[*index])
        {
            if variable.lower.is_finite() {
                demands.push((Cause::LowerBound(name(index), variable.lower), Place::LowerBound(index)));
            }
            if variable.upper.is_finite() {
                demands.push((Cause::UpperBound(name(index), variable.upper), Place::UpperBound(index)));
            }
        }
        Self {
            written,
            logic: Logic { keeps_unbounded_kinks: true, ..logic },
            demands,
            constraint_count,
            size: written.size(),
        }
    }

    pub fn count(&self) -> usize {
        self.demands.len()
    }

    /// The problem of meeting the `kept` demands. Its big-M values are found afresh, so they rest on no other.
    pub fn problem_of(&self, kept: &[bool]) -> Option<Problem> {
        let mut problem = self.written.clone();
        let mut logic = self.logic.clone();
        let objective = std::mem::take(&mut problem.objective);
        let mut unlisted = vec![false; problem.variables.len()];
        for ((_, place), &kept) in self.demands.iter().zip(kept) {
            match (place, kept) {
                (Place::Objective, true) => {
                    let body = Sum { elements: objective.elements.clone(), ..Sum::default() };
                    problem.rows.push(Row { body, lower: f64::NEG_INFINITY, upper: f64::INFINITY });
                    problem.row_labels.push(Label::Helper);
                }
                (_, true) | (Place::Objective, false) => {}
                (Place::Rows(rows), false) => rows.iter().for_each(|&row| problem.rows[row].release()),
                (&Place::LowerBound(variable), false) => {
                    problem.variables[variable].lower = f64::NEG_INFINITY
                }
                (&Place::UpperBound(variable), false) => problem.variables[variable].upper = f64::INFINITY,
                (Place::Range(variable, rows), false) => {
                    rows.clone().for_each(|row| problem.rows[row].release());
                    problem.variables[*variable] =
                        Variable { integer: problem.variables[*variable].integer, ..Variable::FREE };
                    unlisted[*variable] = true;
                }
            }
        }
        for split in &logic.splits {
            let is_changed =
                |&index: &usize| problem.variables[index].range() != self.written.variables[index].range();
            if Support::of(self.written, &split.formula).variables.iter().any(is_changed) {
                split.rows.clone().for_each(|row| problem.rows[row].release());
            }
        }
        problem.definitions.retain(|definition| !unlisted[definition.0]);
        logic.conditions.retain(|condition| {
            let row = &problem.rows[condition.row];
            row.lower.is_finite() || row.upper.is_finite()
        });
        lower(problem, logic).ok()
    }

    /// Leaves out the bounds of every variable that is in no kept constraint.
    pub fn drop_unused_bounds(&self, kept: &mut [bool]) {
        let mut used = Sum::default();
        let mut dropped = vec![false; self.written.rows.len()];
        for ((_, place), &kept) in self.demands.iter().zip(&*kept) {
            match place {
                Place::Rows(rows) => rows.iter().for_each(|&row| dropped[row] = !kept),
                Place::Range(_, rows) => dropped[rows.clone()].fill(true),
                Place::Objective if kept => used.elements.extend(&self.written.objective.elements),
                _ => {}
            }
        }
        let rows = self.written.rows.iter().zip(dropped).filter(|(_, dropped)| !dropped);
        rows.for_each(|(row, _)| used.add_scaled(&row.body, 1.0));
        let used = Support::of(self.written, &used).variables;
        for ((_, place), kept) in self.demands.iter().zip(kept) {
            if let Place::LowerBound(variable) | Place::UpperBound(variable) | Place::Range(variable, _) =
                place
            {
                *kept &= used.binary_search(variable).is_ok();
            }
        }
    }

    pub fn into_causes(self, kept: &[bool]) -> Vec<Cause> {
        self.demands.into_iter().zip(kept).filter(|(_, kept)| **kept).map(|(demand, _)| demand.0).collect()
    }
}

fn constraints(written: &Problem) -> Vec<(Cause, Place)> {
    let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
    let mut places = FxHashMap::default();
    for row in (0..written.rows.len()).filter(|&row| written.row_labels[row] != Label::Helper) {
        let place = *places.entry(written.row_name(row)).or_insert_with_key(|name| {
            groups.push((name.to_string(), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(row);
    }
    let may_be_undefined = !written.objective.elements.is_empty();
    let objective = may_be_undefined.then(|| (Cause::Constraint("objective".into()), Place::Objective));
    groups
        .into_iter()
        .map(|(name, rows)| (Cause::Constraint(name), Place::Rows(rows)))
        .chain(objective)
        .collect()
}
