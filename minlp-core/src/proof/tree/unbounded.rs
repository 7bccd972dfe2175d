//! Gets a point from a node whose linear program is unbounded.

use super::separators::add_tangents;
use super::workspace::Workspace;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::work_limits::UNBOUNDED_PROGRAM;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::LpStatus;

/// The first distance at which an unbounded program is boxed in, to get a point to cut off or branch at.
const FIRST_BOX: f64 = 1e2;
const LAST_BOX: f64 = 1e10;
/// Rounds of tangents to an unbounded program before it is split instead.
const UNBOUNDED_ROUNDS: u32 = 8;
/// Rounds of tangents in the hope that no point is left.
const FEASIBILITY_ROUNDS: u32 = 60;
/// The share of a term's value by which such a tangent must be violated.
const TANGENT_VIOLATION: f64 = 1e-6;

/// After the node's `solves`-th program: returns whether the workspace has a point to cut off or branch at.
pub fn find_point(workspace: &mut Workspace, solves: u32, budget: &mut Budget) -> Result<bool, Conflict> {
    // Cut short, either step would begin again in the next turn, and so on for ever.
    let work = UNBOUNDED_PROGRAM.for_size(workspace.graph.size());
    if solves == 1 && workspace.cutoff.level == f64::INFINITY {
        budget.granting(work, |budget| seek_any_point(workspace, budget))?;
    }
    let is_solved = budget.granting(work, |budget| solve_in_box(workspace, solves, budget));
    workspace.relaxation.lp.primal().clone_into(&mut workspace.point);
    Ok(is_solved)
}

/// Returns whether there are new tangents.
pub fn cut_off_point(workspace: &mut Workspace, solves: u32, budget: &mut Budget) -> bool {
    solves <= UNBOUNDED_ROUNDS && add_tangents(workspace, None, TANGENT_VIOLATION, budget)
}

/// Cuts the program with its objective left out, which may show that it has no point for the objective to run off from.
fn seek_any_point(workspace: &mut Workspace, budget: &mut Budget) -> Result<(), Conflict> {
    let graph = std::sync::Arc::clone(&workspace.graph);
    let costs = graph.entries(graph.objective);
    costs.iter().for_each(|&(column, _)| workspace.relaxation.lp.set_cost(column, 0.0));
    for _ in 0..FEASIBILITY_ROUNDS {
        if workspace.relaxation.lp.solve(f64::INFINITY, usize::MAX, budget) != LpStatus::Optimal {
            break;
        }
        workspace.relaxation.lp.primal().clone_into(&mut workspace.point);
        if !add_tangents(workspace, None, TANGENT_VIOLATION, budget) {
            break;
        }
    }
    let is_empty = workspace.relaxation.lp.proves_infeasible();
    costs.iter().for_each(|&(column, cost)| workspace.relaxation.lp.set_cost(column, cost));
    if is_empty { Err(Conflict) } else { Ok(()) }
}

/// Solves with every missing bound made up, which gives a point and proves nothing.
fn solve_in_box(workspace: &mut Workspace, round: u32, budget: &mut Budget) -> bool {
    let mut reach = FIRST_BOX * 4f64.powi(round.min(UNBOUNDED_ROUNDS) as i32 - 1);
    let lp = &mut workspace.relaxation.lp;
    let declared: Vec<(f64, f64)> = (0..lp.column_count()).map(|column| lp.bounds(column)).collect();
    let mut status = LpStatus::Infeasible;
    while status == LpStatus::Infeasible && reach <= LAST_BOX {
        for (column, &(lower, upper)) in declared.iter().enumerate() {
            let near = Interval::new(lower, upper).clamp(0.0);
            // A square must have room for its argument to reach the box, or no tangent is ever laid out there.
            let reach = if column < workspace.graph.variable_count {
                reach
            } else {
                reach.powi(2).min(LAST_BOX * FIRST_BOX)
            };
            let far = |end: f64| {
                if end.is_finite() { end } else { near + end.signum() * reach.max(near.abs()) }
            };
            lp.set_bounds(column, far(lower), far(upper));
        }
        status = lp.solve(f64::INFINITY, usize::MAX, budget);
        reach *= FIRST_BOX;
    }
    declared.iter().enumerate().for_each(|(column, &(lower, upper))| lp.set_bounds(column, lower, upper));
    status == LpStatus::Optimal
}
