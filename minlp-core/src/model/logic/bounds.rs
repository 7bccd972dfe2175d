//! The bounds that a model leaves its variables, whichever branches are taken.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::curve_of;
use super::ranges::Ranges;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::work_limits::BRANCH_BOUNDS;
use crate::model::fbbt::{Conflict, Fbbt};
use crate::model::problem::{Builder, Guard, Label, Logic, Problem, Sum, Variable};

/// One choice may need a bound that a later one gives.
const MOST_PASSES: usize = 4;

pub(super) fn declared_bounds(problem: &Problem) -> Vec<Interval> {
    problem.variables.iter().map(|variable| variable.range()).collect()
}

/// `None` if the rows cannot hold.
pub(super) fn propagated_bounds(problem: &Problem, logic: &Logic) -> Option<Vec<Interval>> {
    let mut certain = problem.clone();
    logic.conditions.iter().for_each(|condition| certain.rows[condition.row].release());
    let mut fbbt = Fbbt::new(&without_curves(certain.clone()));
    fbbt.propagate(&mut Budget::unlimited()).ok()?;
    let bounds = bounds_of(&fbbt, problem);
    if logic.conditions.is_empty() || open_ends(&bounds) == 0 {
        return Some(bounds);
    }

    // Each conditional row is made to define a free variable, which is narrowed while its branch is tried.
    let ranges = Ranges::new(problem, bounds);
    let mut builder = Builder::resume(certain);
    let mut demands = Vec::new();
    for condition in &logic.conditions {
        let row = &problem.rows[condition.row];
        // Any other would keep the variables to where it is defined, in every branch.
        if ranges.is_defined(&row.body) {
            let body = builder.add_variable(Variable::FREE, Label::Helper);
            builder.add_row(row.body.clone() - Sum::variable(body), 0.0, 0.0, Label::Helper);
            demands.push(Demand { guards: &condition.guards, body, lower: row.lower, upper: row.upper });
        }
    }
    let fbbt = Fbbt::new(&without_curves(builder.finish()));
    Trials::new(fbbt, logic).run(problem, demands).ok()
}

/// With a variable in place of each piecewise function, which the fbbt cannot see into.
pub(super) fn without_curves(problem: Problem) -> Problem {
    if !problem.elements.iter().any(|element| curve_of(element).is_some()) {
        return problem;
    }
    problem.with_elements_replaced(|builder, index, inputs| {
        let curve = curve_of(&problem.elements[index])?;
        let ((first, last), heights) = (curve.span(), curve.heights());
        builder.add_row(inputs[0].clone(), first, last, Label::Helper);
        let height = Variable::continuous(heights.lower, heights.upper);
        Some(Sum::variable(builder.add_variable(height, Label::Helper)))
    })
}

fn bounds_of(fbbt: &Fbbt, problem: &Problem) -> Vec<Interval> {
    (0..problem.variables.len()).map(|variable| fbbt.bounds(variable)).collect()
}

fn open_ends(bounds: &[Interval]) -> usize {
    bounds.iter().flat_map(|range| [range.lower, range.upper]).filter(|end| end.is_infinite()).count()
}

/// The variable `body` is from `lower` to `upper` where `guards` hold.
#[derive(Clone, Copy)]
struct Demand<'a> {
    guards: &'a [Guard],
    body: usize,
    lower: f64,
    upper: f64,
}

/// Tries each branch of a choice, and keeps the bounds that all of them share.
struct Trials<'a> {
    fbbt: Fbbt,
    /// The branches of the choice that a helper belongs to.
    choices: FxHashMap<usize, &'a [Guard]>,
}

impl<'a> Trials<'a> {
    fn new(fbbt: Fbbt, logic: &'a Logic) -> Self {
        let members = |choice: &'a Vec<Guard>| choice.iter().map(move |guard| (guard.variable, &choice[..]));
        Self { fbbt, choices: logic.choices.iter().flat_map(members).collect() }
    }

    fn run(mut self, problem: &Problem, demands: Vec<Demand>) -> Result<Vec<Interval>, Conflict> {
        let work = BRANCH_BOUNDS.for_size(problem.size());
        let mut open = usize::MAX;
        for _ in 0..MOST_PASSES {
            Budget::unlimited().within(work, |budget| self.impose(&demands, budget))?;
            let still_open = open_ends(&bounds_of(&self.fbbt, problem));
            if still_open == 0 || still_open == std::mem::replace(&mut open, still_open) {
                break;
            }
        }
        Ok(bounds_of(&self.fbbt, problem))
    }

    fn impose(&mut self, demands: &[Demand], budget: &mut Budget) -> Result<(), Conflict> {
        let mut by_choice: BTreeMap<usize, Vec<Demand>> = BTreeMap::new();
        for &demand in demands {
            match demand.guards.first() {
                None => self.fbbt.tighten(demand.body, demand.lower, demand.upper)?,
                Some(guard) => {
                    let first = self.choices.get(&guard.variable).map_or(*guard, |branches| branches[0]);
                    by_choice.entry(first.variable).or_default().push(demand);
                }
            }
        }
        self.fbbt.propagate(budget)?;
        for (variable, demands) in by_choice {
            let switch = [true, false].map(|value| Guard { variable, value });
            let branches = self.choices.get(&variable).copied().unwrap_or(&switch);
            self.keep_shared_bounds(branches, &demands, budget)?;
        }
        Ok(())
    }

    fn keep_shared_bounds(
        &mut self,
        branches: &[Guard],
        demands: &[Demand],
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let mut shared: Option<BTreeMap<usize, Interval>> = None;
        for &branch in branches {
            if budget.exhausted() {
                return Ok(());
            }
            let Some(mut own) = self.bounds_in(branch, demands, budget) else { continue };
            if let Some(earlier) = &shared {
                own.retain(|variable, range| {
                    earlier.get(variable).map(|&other| *range = range.hull(other)).is_some()
                });
            }
            shared = Some(own);
        }
        for (variable, range) in shared.ok_or(Conflict)? {
            self.fbbt.tighten(variable, range.lower, range.upper)?;
        }
        self.fbbt.propagate(budget)
    }

    /// The bounds that change if `branch` is taken; `None` if it cannot be.
    fn bounds_in(
        &mut self,
        branch: Guard,
        demands: &[Demand],
        budget: &mut Budget,
    ) -> Option<BTreeMap<usize, Interval>> {
        budget.spend(demands.len());
        let own = demands.iter().filter(|demand| demand.guards[0] == branch);
        let inside: Vec<Demand> =
            own.map(|demand| Demand { guards: &demand.guards[1..], ..*demand }).collect();
        let (mark, value) = (self.fbbt.mark(), f64::from(branch.value));
        let taken =
            self.fbbt.tighten(branch.variable, value, value).and_then(|()| self.impose(&inside, budget));
        let with_bounds = |variable| (variable, self.fbbt.bounds(variable));
        let changed = taken.ok().map(|()| self.fbbt.changed_since(mark).map(with_bounds).collect());
        self.fbbt.undo(mark);
        changed
    }
}
