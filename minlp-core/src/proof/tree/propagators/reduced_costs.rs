//! Reduced-cost fixing: narrows columns by what the linear program of a node, or of the root, has proved.

use super::propagator::{Propagator, RootSolution, TreeState};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind;
use crate::base::tolerances::INTEGRALITY;
use crate::model::fbbt::Conflict;
use crate::model::graph::Argument;
use crate::proof::tree::workspace::Workspace;

/// Reduced costs must take this share off a continuous range to be worth a record.
const WORTHWHILE_SHRINK: f64 = 0.2;

const NAME: &str = "reduced_costs";

#[derive(Default)]
pub struct ReducedCostFixing {
    /// The level that the root's bounds were last tightened for.
    root_level: Option<f64>,
}

impl Propagator for ReducedCostFixing {
    fn at_node(
        &mut self,
        workspace: &mut Workspace,
        bound: f64,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        if !(workspace.cutoff.level - bound).is_finite() {
            return Ok(false);
        }
        budget.tally(ComponentKind::Propagator, NAME, |budget| tighten_node(workspace, bound, budget))
    }

    fn between_nodes(
        &mut self,
        workspace: &mut Workspace,
        tree: TreeState,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        if workspace.cutoff.level < self.root_level.unwrap_or(f64::INFINITY) {
            self.root_level = Some(workspace.cutoff.level);
            budget.tally(ComponentKind::Propagator, NAME, |budget| {
                tighten_root(workspace, tree.root, budget)
            })?;
            workspace.wanted().inspect(|known| known.check_domain(NAME, &workspace.domain));
        }
        Ok(false)
    }
}

fn tighten_root(
    Workspace { domain, cutoff, .. }: &mut Workspace,
    root: &RootSolution,
    budget: &mut Budget,
) -> Result<(), Conflict> {
    domain.go_to_root();
    let room = cutoff.level - root.bound;
    if room <= 0.0 {
        return Err(Conflict);
    }
    for &(column, cost, bounds) in root.reduced_costs.iter().filter(|_| room.is_finite()) {
        let range = within_reach(bounds, cost, room);
        domain.tighten(column, range.lower, range.upper)?;
    }
    domain.set_cutoff(cutoff.level);
    domain.propagate(budget)
}

/// Returns whether the program must be solved again.
fn tighten_node(workspace: &mut Workspace, bound: f64, budget: &mut Budget) -> Result<bool, Conflict> {
    let room = workspace.cutoff.level - bound;
    let mark = workspace.domain.mark();
    let costs = workspace.relaxation.lp.safe_reduced_costs();
    for (column, &cost) in costs.iter().enumerate().take(workspace.graph.column_count()) {
        let range = workspace.domain.bounds(column);
        let kept = if workspace.graph.integer[column] { 1.0 } else { 1.0 - WORTHWHILE_SHRINK };
        let is_of_use = workspace.graph.integer[column] || !workspace.relaxation.terms.is_empty();
        if is_of_use && cost.abs() * range.width() * kept > room {
            let (lower, upper) = workspace.relaxation.lp.bounds(column);
            let range = within_reach(Interval::new(lower, upper), cost, room);
            workspace.domain.narrow(column, range)?;
        }
    }
    budget.spend(3 * costs.len());
    pass_bound_to_objective(workspace, bound)?;
    workspace.domain.propagate(budget)?;
    let is_left_out = |column: usize| {
        let value = workspace.point[column];
        (workspace.domain.bounds(column).clamp(value) - value).abs()
            > INTEGRALITY.absolute * value.abs().max(1.0)
    };
    let changes = workspace.domain.columns_changed_since(mark).count();
    budget.note_found(ComponentKind::Propagator, changes);
    if changes == 0 {
        return Ok(false);
    }
    let has_moved = workspace.domain.columns_changed_since(mark).any(is_left_out);
    Ok(has_moved || workspace.follow_domain(budget) > 0)
}

/// Where the objective is one column, as for a ratio, the planes of its terms gain from knowing the bound.
fn pass_bound_to_objective(workspace: &mut Workspace, bound: f64) -> Result<(), Conflict> {
    let &[(column, scale)] = workspace.graph.entries(workspace.graph.objective) else { return Ok(()) };
    let objective = Argument { column, scale, offset: workspace.relaxation.offset() };
    let old = workspace.domain.bounds(column);
    let new = old.intersect(objective.preimage(Interval::new(bound, f64::INFINITY)));
    if workspace.relaxation.is_watched(column) && new.width() < (1.0 - WORTHWHILE_SHRINK) * old.width() {
        workspace.domain.narrow(column, new)?;
    }
    Ok(())
}

/// The values of a column at which its reduced `cost` adds no more than `room`.
pub fn within_reach(bounds: Interval, cost: f64, room: f64) -> Interval {
    let steps = Interval::new(0.0, room).widened(f64::EPSILON) / Interval::point(cost);
    let start = if cost > 0.0 { bounds.lower } else { bounds.upper };
    if start.is_finite() { Interval::point(start) + steps } else { Interval::ALL }
}
