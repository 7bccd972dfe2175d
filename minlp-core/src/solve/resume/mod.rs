//! Makes the solution of a like problem the start of this one, and its proof the guide.

mod shift;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Outcome;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::{START_COMPLETION, WorkLimit};
use crate::model::logic::complete_start;
use crate::model::problem::{Label, Problem, Variable};
use crate::search::{self, History, Settings};

/// After a proof, the tree that made it works alone for this many times the work of a proof.
const HEAD_START: u64 = 2;
/// The work of a proof counts as falling by no more than one part in this many from run to run. A run that had good
/// hints says little of the next.
const WORK_MEMORY: u64 = 32;

/// The outcomes that a run begins from. They differ only under ranked objectives.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'a> {
    pub start: Option<&'a Outcome>,
    pub proof: Option<&'a Outcome>,
}

impl Earlier<'_> {
    pub fn resume(self, problem: &mut Arc<Problem>, settings: &mut Settings, budget: &mut Budget) -> History {
        let Some(previous) = self.start else { return History::default() };
        let problem = Arc::make_mut(problem);
        settings.head_start = HEAD_START * self.proof.unwrap_or(previous).details.proof_work;
        let successors = start_from(previous, problem, settings, budget);
        let recorded =
            self.proof.and_then(|proof| Some((&proof.details.problem, proof.details.record.clone()?)));
        let Some((old, record)) = recorded else { return History::default() };
        let places = places_by_name(old, problem);
        let earlier = match successors {
            Some(successors) => successors.into_iter().map(|next| places[next?]).collect(),
            None => places.into(),
        };
        History { record, earlier }
    }
}

/// What the next run is to take for the work of a proof, after one that took `work`.
pub(super) fn proof_work(work: u64, settings: &Settings) -> u64 {
    let before = settings.head_start / HEAD_START;
    work.max(before - before / WORK_MEMORY)
}

/// For each variable of `new` but the helpers, the one of its name in `old`.
fn places_by_name(old: &Problem, new: &Problem) -> Vec<Option<usize>> {
    let shown =
        |problem: &Problem, index: usize| (problem.variable_labels[index] != Label::Helper).then_some(index);
    let new_indices = (0..new.variables.len()).map(|index| shown(new, index));
    if old.variable_labels == new.variable_labels {
        return new_indices.collect();
    }
    let old_indices = (0..old.variables.len()).filter_map(|index| shown(old, index));
    let places: FxHashMap<_, _> = old_indices.map(|index| (old.variable_name(index), index)).collect();
    new_indices.map(|index| places.get(&new.variable_name(index?)).copied()).collect()
}

/// Where the horizon has moved on under the same names, returns the variable whose value each one took.
fn start_from(
    previous: &Outcome,
    problem: &mut Problem,
    settings: &Settings,
    budget: &mut Budget,
) -> Option<Vec<Option<usize>>> {
    let same_shape = previous.details.problem.variable_labels == problem.variable_labels;
    let (mut known, mut has_new_decisions, mut has_new_variables) = (Vec::new(), false, false);
    for index in 0..problem.variables.len() {
        let value = match problem.variable_labels[index] {
            Label::Helper => continue,
            _ if same_shape => Some(previous.details.point[index]),
            _ => previous.value(&problem.variable_name(index)),
        };
        let value = value.filter(|value| value.is_finite());
        has_new_variables |= value.is_none();
        if problem.is_discrete_decision(index) {
            known.extend(value.map(|_| index));
            has_new_decisions |= value.is_none();
        }
        let variable = &mut problem.variables[index];
        variable.start = value.map(|value| variable.clamp(value)).or(variable.start);
    }
    let successors = if has_new_variables { None } else { shift::find(problem, settings.tolerance, budget) };
    if let Some(successors) = &successors {
        let start = problem.start();
        for (variable, next) in problem.variables.iter_mut().zip(successors) {
            variable.start = variable.start.map(|own| next.map_or(own, |next| variable.clamp(start[next])));
        }
    }
    complete_start(problem);
    if has_new_decisions && !known.is_empty() {
        settle_new_decisions(problem, &known, settings, budget);
    }
    successors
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
