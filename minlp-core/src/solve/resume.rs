//! Makes the solution of a like problem the start of this one.

use super::Outcome;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::{START_COMPLETION, WorkLimit};
use crate::model::logic::complete_start;
use crate::model::problem::{Label, Problem, Variable};
use crate::search::{self, Settings};

/// After a proof, the tree works alone for this many times the work of that run.
const HEAD_START: u64 = 2;

pub(super) fn start_from(
    previous: &Outcome,
    problem: &mut Problem,
    settings: &mut Settings,
    budget: &mut Budget,
) {
    let same_shape = previous.details.problem.variable_labels == problem.variable_labels;
    let (mut known, mut has_new_decisions) = (Vec::new(), false);
    for index in 0..problem.variables.len() {
        let value = match problem.variable_labels[index] {
            Label::Helper => continue,
            _ if same_shape => Some(previous.details.point[index]),
            _ => previous.value(&problem.variable_name(index)),
        };
        let value = value.filter(|value| value.is_finite());
        if problem.is_discrete_decision(index) {
            known.extend(value.map(|_| index));
            has_new_decisions |= value.is_none();
        }
        let variable = &mut problem.variables[index];
        variable.start = value.map(|value| variable.clamp(value)).or(variable.start);
    }
    complete_start(problem);
    settings.head_start = HEAD_START * previous.details.proof_work;
    if has_new_decisions && !known.is_empty() {
        settle_new_decisions(problem, &known, settings, budget);
    }
}

/// Moves the start to the best point that a short search finds with the `known` decisions as they were.
fn settle_new_decisions(problem: &mut Problem, known: &[usize], settings: &Settings, budget: &mut Budget) {
    let (mut narrowed, mut start) = (problem.clone(), problem.start());
    problem.snap(&mut start);
    for &index in known {
        narrowed.variables[index] =
            Variable { lower: start[index], upper: start[index], ..problem.variables[index] };
    }
    start_from_part(&narrowed, START_COMPLETION, problem, settings, budget);
}

/// Moves the start to the best point that a short search finds in `part`, which has the same variables.
pub(super) fn start_from_part(
    part: &Problem,
    work: WorkLimit,
    problem: &mut Problem,
    settings: &Settings,
    budget: &mut Budget,
) {
    let (settings, work) =
        (Settings { threads: 1, keep: 1, ..settings.clone() }, work.for_size(problem.size()));
    let findings = budget.tally(ComponentKind::Heuristic, "start", |budget| {
        budget.within(work, |budget| search::run(part, &settings, budget))
    });
    // That was a heuristic's tree, and its best point counts as found once the search takes it as its start.
    budget.statistics.nodes = 0;
    budget.statistics.components.iter_mut().for_each(|component| component.found = 0);
    for (variable, &value) in
        problem.variables.iter_mut().zip(findings.solutions.iter().flat_map(|best| &best.point))
    {
        variable.start = Some(value);
    }
}
