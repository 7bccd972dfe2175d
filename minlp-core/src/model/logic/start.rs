//! Gives the helper variables the values that go with those of the user's variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DataError, lower};
use crate::model::problem::{Condition, Guard, Logic, Problem, Restriction, Written};

/// Stands for the violation of an undefined row, so that violations can still be added and subtracted.
const WORST_VIOLATION: f64 = 1e9;

/// Lowers a model, and completes its start if it has one.
pub(super) fn lower_with_start(written: Problem, logic: Logic) -> Result<Problem, DataError> {
    let mut problem = lower(written, logic)?;
    if problem.variables.iter().any(|variable| variable.start.is_some()) {
        complete_start(&mut problem);
    }
    Ok(problem)
}

pub(crate) fn complete_start(problem: &mut Problem) {
    if problem.written.is_some() {
        let mut point = problem.start();
        complete_point(problem, &mut point);
        for (variable, value) in problem.variables.iter_mut().zip(point) {
            variable.start = Some(variable.clamp(value));
        }
    }
}

/// Takes the catalogue values, branches and pieces that fit the user's variables at `point` best.
pub(crate) fn complete_point(problem: &Problem, point: &mut [f64]) {
    let Some(written) = &problem.written else { return };
    for (restriction, _) in &written.logic.restrictions {
        if let Restriction::Catalogue { variable, values } = restriction {
            let start = point[*variable];
            let nearest = least(values.iter().map(|(value, _)| (value - start).abs()));
            Guard::select(values.iter().map(|entry| entry.1), nearest, point);
            point[*variable] = values[nearest].0;
        }
    }
    select_cases(written, point);
    select_branches(written, point);
    written.settle(point);
}

/// Takes the case of each split that is nearest to its formula.
fn select_cases(written: &Written, point: &mut [f64]) {
    let splits = &written.logic.splits;
    // A formula may hold the guards of earlier splits, so each pass settles one more level.
    for _ in 0..splits.len() {
        let earlier = point.to_vec();
        let values = written.problem.values_at(&earlier);
        for split in splits {
            let value = values.of(&split.formula);
            let nearest = least(split.cases.iter().map(|case| (case.0.clamp(value) - value).abs()));
            Guard::select(split.cases.iter().map(|case| case.1), nearest, point);
        }
        if point.iter().zip(earlier).all(|(now, before)| now.to_bits() == before.to_bits()) {
            return;
        }
    }
}

/// Takes the branch of each choice whose rows are violated least.
fn select_branches(written: &Written, point: &mut [f64]) {
    let conditions = &written.logic.conditions;
    let values = written.problem.values_at(point);
    let open: FxHashSet<usize> = written.logic.choices.iter().flatten().map(|guard| guard.variable).collect();
    let violation = |condition: &Condition| {
        let may_hold = |guard: &Guard| open.contains(&guard.variable) || guard.holds_at(point);
        let violation = values.violation(&written.problem.rows[condition.row]).min(WORST_VIOLATION);
        if condition.guards.iter().all(may_hold) { violation } else { 0.0 }
    };
    let mut violations: Vec<f64> = conditions.iter().map(violation).collect();
    let mut guarded: FxHashMap<usize, Vec<(usize, Guard)>> = FxHashMap::default();
    for (index, condition) in conditions.iter().enumerate() {
        condition
            .guards
            .iter()
            .for_each(|&guard| guarded.entry(guard.variable).or_default().push((index, guard)));
    }
    let under = |branch: &Guard| guarded.get(&branch.variable).into_iter().flatten().copied();

    // Inner choices go first, so that an outer branch is judged by the best inside it.
    for branches in written.logic.choices.iter().rev() {
        let added_violation = |branch: &Guard| -> f64 {
            under(branch)
                .map(|(index, guard)| if guard == *branch { violations[index] } else { -violations[index] })
                .sum()
        };
        Guard::select(branches.iter().copied(), least(branches.iter().map(added_violation)), point);
        for (index, _) in branches.iter().flat_map(under).filter(|(_, guard)| !guard.holds_at(point)) {
            violations[index] = 0.0;
        }
    }
}

fn least(costs: impl Iterator<Item = f64>) -> usize {
    costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |least| least.0)
}
