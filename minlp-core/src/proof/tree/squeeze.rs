//! Tightens the arguments of nonconvex terms by minimising and maximising each over the root's relaxation.

use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::{Lp, LpStatus};

/// The work allowed for all passes before the first split, for each part of the graph.
const ROOT_WORK_PER_PART: u64 = 10_000;
/// The share of the tree's work that passes may take afterwards.
const LATER_SHARE: f64 = 0.2;
/// Another pass follows one that took this share off the ranges, on average.
const WORTHWHILE_SHRINK: f64 = 0.03;
/// Or one after which the level has fallen by this share of the way to the root's bound.
const WORTHWHILE_FALL: f64 = 0.05;
/// A bound that some point of the relaxation comes this near to, as a share of the range, is not tried.
const REACHED: f64 = 0.01;
/// Each new bound is moved out by this share of its size, so that rounded data keeps some room.
const MARGIN: f64 = 1e-9;
const MOST_ITERATIONS: usize = 300;

/// A column to minimise, with a sign of one, or to maximise.
type Goal = (usize, f64);

/// A pass under way. The propagator stays at the root until it ends.
#[derive(Debug)]
struct Pass {
    /// A copy of the program with no cost, and the level as a row.
    lp: Lp,
    is_solved: bool,
    goals: Vec<Goal>,
    /// The shares that were taken off the ranges, and the sum that makes another pass worthwhile.
    shrink: f64,
    worthwhile_shrink: f64,
    level: f64,
    last_work: u64,
}

#[derive(Debug, Default)]
pub struct Squeezing {
    pass: Option<Box<Pass>>,
    work: u64,
    /// The level at which a pass last failed to pay.
    exhausted_at: Option<f64>,
}

impl Squeezing {
    pub fn is_under_way(&self) -> bool {
        self.pass.is_some()
    }
}

impl Search {
    /// At the root: starts a pass if one is likely to pay, and returns whether it did.
    pub(super) fn start_squeezing(&mut self, budget: &mut Budget) -> bool {
        let allowance = self.first_allowance().saturating_sub(self.root.squeezing.work);
        allowance > 0 && self.may_pay() && self.start_pass(allowance, budget)
    }

    /// Between nodes: goes back to the root for a pass if one is likely to pay, and returns whether it did.
    pub(super) fn start_squeezing_again(&mut self, budget: &mut Budget) -> bool {
        let is_affordable = (self.root.squeezing.work as f64) < LATER_SHARE * self.work(budget) as f64;
        if self.nodes <= 1
            || !is_affordable
            || !self.may_pay()
            || self.frontier.least_bound() >= self.objective.level
        {
            return false;
        }
        self.paths.leave_all(&mut self.propagator);
        self.relaxation.follow(&self.propagator, budget);
        self.start_pass(self.first_allowance(), budget)
    }

    fn first_allowance(&self) -> u64 {
        ROOT_WORK_PER_PART * self.graph.size() as u64
    }

    fn may_pay(&self) -> bool {
        let level = self.objective.level;
        let has_fallen =
            |old: f64| old - level > WORTHWHILE_FALL * self.objective.gap(self.root.bound).min(level.abs());
        self.effort == Effort::Proof && self.root.squeezing.exhausted_at.is_none_or(has_fallen)
    }

    fn start_pass(&mut self, allowance: u64, budget: &mut Budget) -> bool {
        let (goals, level) = (self.goals(), self.objective.level);
        budget.spend(20 * self.relaxation.terms.len());
        if goals.is_empty() {
            self.root.squeezing.exhausted_at = Some(f64::NEG_INFINITY);
            return false;
        }
        let mut lp = self.relaxation.lp.clone();
        let costs = self.graph.entries(self.graph.objective);
        if level.is_finite() {
            let limit = Interval::point(level) - Interval::point(self.relaxation.offset());
            lp.add_row(costs, f64::NEG_INFINITY, limit.upper);
        }
        costs.iter().for_each(|&(column, _)| lp.set_cost(column, 0.0));
        budget.spend(20 * (lp.row_count() + lp.column_count()));
        let worthwhile_shrink = WORTHWHILE_SHRINK * (goals.len() / 2) as f64;
        let last_work = self.root.squeezing.work + allowance;
        let pass = Pass { lp, is_solved: false, goals, shrink: 0.0, worthwhile_shrink, level, last_work };
        self.root.squeezing.pass = Some(Box::new(pass));
        true
    }

    fn goals(&self) -> Vec<Goal> {
        let terms = self.relaxation.terms.iter().filter(|term| !term.is_convex);
        let mut columns: Vec<usize> = terms.flat_map(|term| self.graph.operands(term.column)).collect();
        columns.sort_unstable();
        columns.dedup();
        columns.retain(|&column| {
            !self.graph.optional[column]
                && self.propagator.bounds(column).width() > f64::from(self.graph.integer[column])
        });
        [1.0, -1.0].into_iter().flat_map(|sign| columns.iter().map(move |&column| (column, sign))).collect()
    }

    /// Goes on with the pass, if there is one, until it ends or the budget does.
    pub(super) fn squeeze(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        let Some(mut pass) = self.root.squeezing.pass.take() else { return Ok(()) };
        while self.root.squeezing.work < pass.last_work {
            if budget.exhausted() {
                self.root.squeezing.pass = Some(pass);
                return Ok(());
            }
            let Some(goal) = self.next_goal(&mut pass) else { break };
            let start = budget.used();
            budget.spend(10 * pass.goals.len());
            self.reach_for(goal, &mut pass, budget)?;
            self.root.squeezing.work += budget.used() - start;
        }
        self.root.squeezing.exhausted_at = (pass.shrink < pass.worthwhile_shrink).then_some(pass.level);
        if pass.shrink >= pass.worthwhile_shrink {
            self.joint_cuts.renew();
        }
        self.relaxation.narrow_ranges(&self.propagator);
        Ok(())
    }

    /// The goal that is nearest to the last point, of those that it does not reach.
    fn next_goal(&self, pass: &mut Pass) -> Option<Goal> {
        let Pass { lp, goals, is_solved, .. } = pass;
        let distance = |&(column, sign): &Goal| {
            let range = self.propagator.bounds(column);
            let end = if sign > 0.0 { range.lower } else { range.upper };
            let distance = sign * (lp.primal()[column] - end);
            let scale = if range.is_bounded() { range.width() } else { distance.abs().max(1.0) };
            if end.is_finite() { distance / scale } else { 1.0 }
        };
        goals.retain(|goal| !*is_solved || distance(goal) > REACHED);
        let nearest =
            (0..goals.len()).min_by(|&a, &b| distance(&goals[a]).total_cmp(&distance(&goals[b])))?;
        Some(goals.swap_remove(nearest))
    }

    fn reach_for(
        &mut self,
        (column, sign): Goal,
        pass: &mut Pass,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let lp = &mut pass.lp;
        lp.set_cost(column, sign);
        let status = budget
            .granting(self.first_allowance(), |budget| lp.solve(f64::INFINITY, MOST_ITERATIONS, budget));
        if status == LpStatus::Infeasible && lp.proves_infeasible() {
            return Err(Conflict);
        }
        pass.is_solved = status == LpStatus::Optimal;
        let least = if pass.is_solved { lp.safe_bound() } else { f64::NEG_INFINITY };
        lp.set_cost(column, 0.0);
        let old = self.propagator.bounds(column);
        let range = Interval::new(least, f64::INFINITY).widened(MARGIN) * Interval::point(sign);
        self.propagator.tighten(column, range.lower, range.upper)?;
        let new = self.propagator.bounds(column);
        if new != old {
            pass.shrink +=
                if old.is_bounded() { 1.0 - new.width() / old.width() } else { f64::from(new.is_bounded()) };
        }
        self.propagator.propagate(budget)
    }
}
