//! Tightens the arguments of nonconvex terms by minimising and maximising each over the relaxation.

use super::{Effort, Search};
use crate::budget::Budget;
use crate::interval::Interval;
use crate::lp::{Lp, LpStatus};
use crate::propagate::Conflict;
use crate::search::knob; // TRACE

/// The work allowed for all passes at the root, for each part of the graph.
const ROOT_WORK_PER_PART: u64 = 10_000;
/// Another pass follows one that took this share off the ranges, on average.
const WORTHWHILE_SHRINK: f64 = 0.03;
/// A bound that some point of the relaxation comes this near to, as a share of the range, is not tried.
const REACHED: f64 = 0.01;
/// Each new bound is moved out by this share of its size, so that rounded data keeps some room.
const MARGIN: f64 = 1e-9;
const MOST_ITERATIONS: usize = 300;

#[derive(Debug, Default)]
pub struct Squeezing {
    pub work: u64,
    pub node_work: u64,
    /// The level at which a pass last failed to pay.
    exhausted_at: Option<f64>,
}

impl Search {
    /// One pass, if it is likely to pay. Returns whether it was made.
    pub(super) fn squeeze(&mut self, budget: &mut Budget) -> Result<bool, Conflict> {
        let allowance =
            (knob("sqroot", 1e4) as u64 * self.graph.size() as u64).saturating_sub(self.root.squeezing.work);
        let goals = self.goals();
        if goals.is_empty()
            || allowance == 0
            || self.root.squeezing.exhausted_at == Some(self.objective.level)
        {
            return Ok(false);
        }
        let start = budget.used();
        let shrink = budget.granting(allowance, |budget| self.pass(goals, budget))?;
        self.root.squeezing.work += budget.used() - start;
        if shrink < WORTHWHILE_SHRINK {
            self.root.squeezing.exhausted_at = Some(self.objective.level);
        }
        Ok(true)
    }

    /// Below the root: one pass over the operands of the terms that miss, if it is due. Returns whether it paid.
    pub(super) fn squeeze_node(&mut self, depth: u32, is_integral: bool, budget: &mut Budget) -> Result<bool, Conflict> {
        let allowance = knob("sq", 0.2) * self.work(budget) as f64;
        let is_due = match knob("sqmode", 0.0) as u32 { 0 => true, 1 => is_integral, 2 => !self.frontier.is_plunging(), _ => depth % 4 == 0 };
        if self.effort != Effort::Proof || self.root.squeezing.node_work as f64 >= allowance || !is_due || self.relaxation.terms.is_empty() {
            return Ok(false);
        }
        let start = budget.used();
        let mut blamed = self.blamed_candidates(budget);
        blamed.sort_by(|a, b| b.distances[0].total_cmp(&a.distances[0]));
        blamed.truncate(knob("sqn", 10.0) as usize);
        let goals = self.goals_for(blamed.iter().map(|candidate| candidate.column).collect());
        let work = ROOT_WORK_PER_PART * self.graph.size() as u64;
        let shrink = if goals.is_empty() { Ok(0.0) } else { budget.granting(work, |budget| self.pass(goals, budget)) };
        self.root.squeezing.node_work += budget.used() - start;
        Ok(shrink? > WORTHWHILE_SHRINK)
    }

    /// Each column to minimise, with a sign of one, or to maximise.
    fn goals(&self) -> Vec<(usize, f64)> {
        let terms = self.relaxation.terms.iter().filter(|term| !term.is_convex);
        self.goals_for(terms.flat_map(|term| self.graph.operands(term.column)).collect())
    }

    fn goals_for(&self, mut columns: Vec<usize>) -> Vec<(usize, f64)> {
        columns.sort_unstable();
        columns.dedup();
        columns.retain(|&column| {
            !self.graph.optional[column]
                && self.propagator.bounds(column).width() > f64::from(self.graph.integer[column])
        });
        [1.0, -1.0].into_iter().flat_map(|sign| columns.iter().map(move |&column| (column, sign))).collect()
    }

    /// A copy of the program with no cost, and the level as a row.
    fn program_below_level(&self) -> Lp {
        let mut lp = self.relaxation.lp.clone();
        let costs = self.graph.entries(self.graph.objective);
        if self.objective.level.is_finite() {
            let limit = Interval::point(self.objective.level) - Interval::point(self.relaxation.offset());
            lp.add_row(costs, f64::NEG_INFINITY, limit.upper);
        }
        costs.iter().for_each(|&(column, _)| lp.set_cost(column, 0.0));
        lp
    }

    /// Returns the mean share that was taken off the ranges.
    fn pass(&mut self, mut goals: Vec<(usize, f64)>, budget: &mut Budget) -> Result<f64, Conflict> {
        let mut lp = self.program_below_level();
        budget.spend(20 * (lp.row_count() + lp.column_count()));
        let (count, mut shrink) = (goals.len() / 2, 0.0);
        let mut is_solved = true;
        while !budget.exhausted() {
            // The share of the range between the last point and the bound to be tightened.
            let distance = |&(column, sign): &(usize, f64)| {
                let range = self.propagator.bounds(column);
                let end = if sign > 0.0 { range.lower } else { range.upper };
                let distance = sign * (lp.primal()[column] - end);
                if end.is_finite() {
                    distance / if range.is_bounded() { range.width() } else { distance.abs().max(1.0) }
                } else {
                    1.0
                }
            };
            goals.retain(|goal| !is_solved || distance(goal) > REACHED);
            budget.spend(10 * goals.len());
            let nearest =
                (0..goals.len()).min_by(|&a, &b| distance(&goals[a]).total_cmp(&distance(&goals[b])));
            let Some((column, sign)) = nearest.map(|place| goals.swap_remove(place)) else { break };
            lp.set_cost(column, sign);
            let status = lp.solve(f64::INFINITY, MOST_ITERATIONS, budget);
            is_solved = status == LpStatus::Optimal;
            if status == LpStatus::Infeasible && lp.proves_infeasible() {
                return Err(Conflict);
            }
            if is_solved {
                let (old, least) = (self.propagator.bounds(column), lp.safe_bound());
                let range = Interval::new(least, f64::INFINITY).widened(MARGIN) * Interval::point(sign);
                if old.intersect(range) != old {
                    self.paths.narrow(column, range, &mut self.propagator)?;
                    let new = self.propagator.bounds(column);
                    shrink += if old.is_bounded() {
                        1.0 - new.width() / old.width()
                    } else {
                        f64::from(new.is_bounded())
                    };
                    self.propagator.propagate(budget)?;
                }
            }
            lp.set_cost(column, 0.0);
        }
        Ok(shrink / count as f64)
    }
}
