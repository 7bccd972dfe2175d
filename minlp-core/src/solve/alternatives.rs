//! Finds the next best solutions, each by a search in which the decisions of those before it are ruled out.

use crate::base::budget::Budget;
use crate::model::problem::{Builder, Label, Problem, Restriction, Sum, Variable};
use crate::presolve::units::Units;
use crate::search::{self, Candidate, Ending, Event, Findings, Observer, Settings, Task};

/// The work of building the problem for a search, for each unit of its size.
const BUILDING_WORK: usize = 30;
/// A larger big-M would let a rounding error pass for a change, so a product takes its place.
const LARGEST_M: f64 = 1e5;

/// Improves on the alternatives that the first search came across, and returns why that ended.
pub(super) fn rank(
    Task { problem, settings, lazy, .. }: Task,
    findings: &mut Findings,
    observer: Observer,
    budget: &mut Budget,
) -> Ending {
    let Findings { solutions, bound, ending, .. } = findings;
    let (bound, mut ending) = (bound.as_ref().ok().copied(), *ending);
    let settings = Settings { target: None, ..settings.clone() };
    let insert = |solutions: &mut Vec<Candidate>, new: Candidate| {
        let sign = problem.sense.sign();
        let place = solutions.partition_point(|other| sign * other.objective < sign * new.objective);
        let are_twins = |a: &Candidate, b: &Candidate| problem.has_same_decisions(&a.point, &b.point);
        search::insert_distinct(solutions, place, new, settings.keep, are_twins);
    };
    let mut rest = Builder::resume(problem.clone());
    let mut ranked = solutions.drain(..solutions.len().min(1)).collect::<Vec<_>>();
    while let Some(last) = ranked.last()
        && ranked.len() < settings.keep
        && matches!(ending, Ending::Optimal | Ending::WorkDone)
    {
        rule_out(&mut rest, problem, &last.point);
        budget.spend(BUILDING_WORK * rest.problem().size());
        let earlier = budget.statistics.clone();
        let mut waiting = |event: Event| {
            let mut statistics = earlier.clone();
            statistics.add(event.statistics.clone());
            observer(Event { best: ranked.first(), bound, improved: false, statistics: &statistics })
        };
        let units = Units::of(rest.problem());
        let task = Task { lazy, ..Task::new(rest.problem(), &settings, &units) };
        let found = budget.anew(|budget| search::run_observed(task, &mut waiting, budget));
        if !matches!(found.ending, Ending::Optimal | Ending::Infeasible) {
            ending = found.ending;
        }
        for mut candidate in found.solutions {
            candidate.point.truncate(problem.variables.len());
            insert(solutions, candidate);
        }
        if solutions.is_empty() {
            break;
        }
        ranked.push(solutions.remove(0));
    }
    let first = ranked.first().map(|best| best.objective);
    ranked.into_iter().rev().for_each(|candidate| insert(solutions, candidate));
    let best = solutions.first();
    if best.map(|best| best.objective) != first && ending != Ending::Stopped {
        // The run is over, so there is nothing left to stop.
        let _ = observer(Event { best, bound, improved: true, statistics: &budget.statistics });
    }
    ending
}

/// Demands that some discrete decision of `problem` differs from its value at `point`.
fn rule_out(builder: &mut Builder, problem: &Problem, point: &[f64]) {
    let mut changes = Sum::default();
    for (restriction, _) in problem.written.iter().flat_map(|written| &written.logic.restrictions) {
        if let Restriction::Catalogue { values, .. } = restriction {
            let taken = values.iter().filter(|(_, guard)| guard.holds_at(point));
            taken.for_each(|&(_, guard)| changes.add_scaled(&(!guard).indicator(), 1.0));
        }
    }
    for (index, variable) in problem.variables.iter().enumerate() {
        if !variable.integer || !problem.is_discrete_decision(index) {
            continue;
        }
        let (below, above) = (point[index] - variable.lower.ceil(), variable.upper.floor() - point[index]);
        let rise = Sum::variable(index) - Sum::constant(point[index]);
        for (shift, room, room_behind) in [(rise.clone(), above, below), (-rise, below, above)] {
            if room > 0.0 {
                changes.add_scaled(&has_shifted(builder, shift, room_behind), 1.0);
            }
        }
    }
    builder.add_row(changes, 1.0, f64::INFINITY, Label::Helper);
}

/// A formula that can be positive only where `shift`, a whole number of at least `-room_behind`, is.
fn has_shifted(builder: &mut Builder, shift: Sum, room_behind: f64) -> Sum {
    if room_behind == 0.0 {
        return shift;
    }
    let flag = Sum::variable(builder.add_variable(Variable::BINARY, Label::Helper));
    let excess = if room_behind <= LARGEST_M {
        shift + Sum::constant(room_behind) - flag.clone() * (room_behind + 1.0)
    } else {
        builder.product(vec![flag.clone(), shift - Sum::constant(1.0)])
    };
    builder.add_row(excess, 0.0, f64::INFINITY, Label::Helper);
    flag
}
