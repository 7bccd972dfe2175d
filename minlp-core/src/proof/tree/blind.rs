//! Goes on with a node whose linear program gave no bound.

use super::Search;
use super::frontier::Node;
use super::node::{Progress, Solved, Verdict};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::LpStatus;
use crate::solution_store::SolutionStore;

/// The first distance at which an unbounded program is boxed in, to get a point to cut off or branch at.
const FIRST_BOX: f64 = 1e2;
const LAST_BOX: f64 = 1e10;
/// The work allowed for that, for each part of the graph: several times what a cold solve takes.
const BOX_WORK_PER_PART: u64 = 20_000;
/// Rounds of tangents to an unbounded program before it is split instead.
const UNBOUNDED_ROUNDS: u32 = 8;
/// Rounds of tangents in the hope that no point is left.
const FEASIBILITY_ROUNDS: u32 = 60;
/// The share of a term's value by which such a tangent must be violated.
const TANGENT_VIOLATION: f64 = 1e-6;

impl Search {
    /// After a program that was unbounded or failed: gets some point, and cuts it off or splits at it.
    pub(super) fn go_on_without_bound(
        &mut self,
        node: &mut Node,
        progress: &mut Progress,
        solved: Solved,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Conflict> {
        self.raise_bound(node, self.least_objective(budget))?;
        self.point.clear();
        if solved == Solved::Unbounded && progress.solves == 1 && self.objective.level == f64::INFINITY {
            budget.granting(BOX_WORK_PER_PART * self.graph.size() as u64, |budget| {
                self.seek_any_point(budget)
            })?;
        }
        // Cut short, it would begin again in the next turn, and so on for ever.
        let work = BOX_WORK_PER_PART * self.graph.size() as u64;
        if solved == Solved::Unbounded
            && budget.granting(work, |budget| self.solve_in_box(progress.solves, budget))
        {
            self.point.extend_from_slice(self.relaxation.lp.primal());
            if progress.solves <= UNBOUNDED_ROUNDS
                && self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget) > 0
            {
                return Ok(None);
            }
            if self.fractional().next().is_none()
                && (self.try_point(store, budget) || self.polish_point(progress, store, budget))
            {
                return Ok(None);
            }
        } else if budget.interrupted() {
            return Ok(Some(Verdict::Paused));
        } else {
            self.point
                .extend((0..self.graph.column_count()).map(|column| self.propagator.bounds(column).centre()));
        }
        if node.depth == 0 && solved == Solved::Unbounded && self.start_squeezing(budget) {
            return Ok(Some(Verdict::Paused));
        }
        Ok(Some(
            self.split_blindly(node, solved == Solved::Failed, budget)
                .map_or(Verdict::Undecided, Verdict::Split),
        ))
    }

    /// Cuts the program with its objective left out, which may show that it has no point for the objective to run off from.
    fn seek_any_point(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        let costs = self.graph.entries(self.graph.objective);
        costs.iter().for_each(|&(column, _)| self.relaxation.lp.set_cost(column, 0.0));
        for _ in 0..FEASIBILITY_ROUNDS {
            if self.relaxation.lp.solve(f64::INFINITY, usize::MAX, budget) != LpStatus::Optimal {
                break;
            }
            let point = self.relaxation.lp.primal().to_vec();
            if self.relaxation.add_tangents(&point, &point, TANGENT_VIOLATION, budget) == 0 {
                break;
            }
        }
        let is_empty = self.relaxation.lp.proves_infeasible();
        costs.iter().for_each(|&(column, cost)| self.relaxation.lp.set_cost(column, cost));
        if is_empty { Err(Conflict) } else { Ok(()) }
    }

    /// Solves with every missing bound made up, which gives a point and proves nothing.
    fn solve_in_box(&mut self, round: u32, budget: &mut Budget) -> bool {
        let mut reach = FIRST_BOX * 4f64.powi(round.min(UNBOUNDED_ROUNDS) as i32 - 1);
        let lp = &mut self.relaxation.lp;
        let declared: Vec<(f64, f64)> = (0..lp.column_count()).map(|column| lp.bounds(column)).collect();
        let mut status = LpStatus::Infeasible;
        while status == LpStatus::Infeasible && reach <= LAST_BOX {
            for (column, &(lower, upper)) in declared.iter().enumerate() {
                let near = Interval::new(lower, upper).clamp(0.0);
                // A square must have room for its argument to reach the box, or no tangent is ever laid out there.
                let reach = if column < self.graph.variable_count {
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
}
