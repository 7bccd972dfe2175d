//! Solves one node: propagate, solve the linear program, cut, and again, until it closes or must be split.

use super::branch::{Choice, Split};
use super::frontier::Node;
use super::{Effort, Search};
use crate::budget::Budget;
use crate::host::Host;
use crate::interval::Interval;
use crate::lp::{Basis, LpStatus};
use crate::propagate::Conflict;

/// A value this near to a whole number needs no branching.
pub const INTEGRALITY: f64 = 1e-6;
/// However it is getting on, a node is split after this many solves.
const MOST_SOLVES: u32 = 300;
/// The first distance at which an unbounded program is boxed in, to get a point to cut off or branch at.
const FIRST_BOX: f64 = 1e2;
const LAST_BOX: f64 = 1e10;
/// Rounds of tangents to an unbounded program before it is split instead.
const UNBOUNDED_ROUNDS: u32 = 8;
/// Reduced costs must take this share off a continuous range to be worth a record.
const WORTHWHILE_SHRINK: f64 = 0.2;

/// When to stop adding cuts.
struct Patience {
    /// A round stalls if it closes less than this share of the gap.
    least_gain: f64,
    stalls: u32,
    /// The share of a term's value by which a tangent must be violated.
    violation: f64,
}

/// Cuts at the root serve the whole tree.
const AT_ROOT: Patience = Patience { least_gain: 1e-3, stalls: 3, violation: 1e-6 };
/// With a fractional integer, branching is mostly the cheaper way on.
const WHILE_FRACTIONAL: Patience = Patience { least_gain: 0.2, stalls: 1, violation: 1e-2 };
/// With none, but a nonconvex term to branch on.
const WHILE_NONCONVEX: Patience = Patience { least_gain: 0.1, stalls: 1, violation: 1e-6 };
/// With nothing to branch on, cuts must do it all.
const TO_THE_END: Patience = Patience { least_gain: 1e-3, stalls: 30, violation: 1e-10 };

pub enum Verdict {
    Paused,
    Closed,
    Split(Split),
    /// It can be neither closed nor split.
    Undecided,
}

/// How far the work on a node has come.
#[derive(Debug)]
pub struct Progress {
    basis: Option<Basis>,
    solves: u32,
    stalls: u32,
    /// The program's optimum before the last round of cuts.
    before_cuts: Option<f64>,
    pub polishes: u32,
}

impl Progress {
    pub fn starting_from(basis: Option<Basis>) -> Self {
        Self { basis, solves: 0, stalls: 0, before_cuts: None, polishes: 0 }
    }
}

/// What a linear program gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solved {
    /// Its optimum, and a safe bound, which is infinite if it has no point.
    Bounded {
        objective: f64,
        bound: f64,
    },
    Unbounded,
    /// The iterations or the budget ran out.
    Unfinished,
    Failed,
}

impl Search {
    pub(super) fn solve_node(
        &mut self,
        node: &mut Node,
        progress: &mut Progress,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Verdict {
        loop {
            if budget.exhausted() {
                return Verdict::Paused;
            }
            match self.round(node, progress, host, budget) {
                Ok(None) => {}
                Ok(Some(verdict)) => return verdict,
                Err(Conflict) => {
                    if let Some(origin) = node.origin.take() {
                        self.learn_from(&origin, f64::INFINITY);
                    }
                    return Verdict::Closed;
                }
            }
        }
    }

    /// One solve and what follows from it. Without a verdict there is to be another.
    fn round(
        &mut self,
        node: &mut Node,
        progress: &mut Progress,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Conflict> {
        self.hear_cutoff(host);
        self.propagator.set_cutoff(self.objective.level);
        self.propagator.propagate(budget)?;
        self.raise_bound(node, self.least_objective(node, budget))?;
        if self.offer_if_all_fixed(host, budget) {
            return Err(Conflict);
        }
        self.relaxation.follow(&self.propagator, budget);
        if let Some(basis) = progress.basis.take() {
            self.relaxation.lp.set_basis(&basis);
        }
        let t0 = budget.used(); // TRACE
        let solved = self.solve_program(usize::MAX, budget);
        self.joint_cuts.laps[if node.depth == 0 {
            0
        } else if progress.solves == 0 {
            1
        } else {
            2
        }] += budget.used() - t0; // TRACE
        if solved == Solved::Unfinished {
            return Ok(Some(Verdict::Paused));
        }
        progress.solves += 1;
        self.joint_cuts.solves += 1; // TRACE
        let Solved::Bounded { objective, bound } = solved else {
            return self.go_on_without_bound(node, progress, solved, host, budget);
        };
        if let Some(origin) = node.origin.take() {
            self.learn_from(&origin, objective);
        }
        self.raise_bound(node, bound)?;
        self.point.clear();
        self.point.extend_from_slice(self.relaxation.lp.primal());
        self.relaxation.age_cuts();
        if node.depth == 0 {
            self.note_root_solution(bound);
        }
        let is_integral = self.fractional().next().is_none();
        if is_integral && self.try_point(host, budget) {
            return Ok(None);
        }
        if is_integral && self.has_best_of_its_integers(node.bound, host) {
            return Err(Conflict);
        }
        let may_go_on = progress.solves < MOST_SOLVES;
        if may_go_on && self.cut(node, progress, objective, is_integral, budget) {
            return Ok(None);
        }
        if may_go_on && node.depth == 0 && self.cut_products_at_root(objective, budget) {
            self.relaxation.add_tangents(&self.point, &self.point, AT_ROOT.violation, budget);
            return Ok(None);
        }
        if is_integral && self.polish_point(progress, host, budget) && may_go_on {
            return Ok(None);
        }
        if may_go_on && self.tighten_by_reduced_costs(bound, budget)? {
            return Ok(None);
        }
        let starts_plunge = node.depth == 0 || self.frontier.starts_plunge();
        if may_go_on && starts_plunge && !is_integral && self.begin_dive_if_due(budget) {
            progress.basis = Some(self.relaxation.lp.basis());
            return Ok(Some(Verdict::Paused));
        }
        if node.depth == 0 && self.start_squeezing(budget) {
            progress.stalls = 0;
            return Ok(Some(Verdict::Paused));
        }
        Ok(match self.choose_split(node, objective, may_go_on, budget)? {
            Choice::Split(split) => Some(Verdict::Split(split)),
            Choice::Narrowed => None,
            Choice::Nothing => Some(Verdict::Undecided),
        })
    }

    /// What intervals say of the objective, for a node that has no other bound.
    fn least_objective(&self, node: &Node, budget: &mut Budget) -> f64 {
        if node.bound.is_finite() {
            return node.bound;
        }
        budget.spend(15 * self.graph.entries(self.graph.objective).len());
        self.graph.row_range(self.graph.objective, |column| self.propagator.bounds(column)).lower
    }

    fn raise_bound(&self, node: &mut Node, bound: f64) -> Result<(), Conflict> {
        node.bound = node.bound.max(bound);
        if node.bound >= self.objective.level { Err(Conflict) } else { Ok(()) }
    }

    /// The integer variables that are not whole at the point.
    pub(super) fn fractional(&self) -> impl Iterator<Item = usize> + '_ {
        self.integers.iter().copied().filter(|&variable| {
            let value = self.propagator.bounds(variable).clamp(self.point[variable]);
            (value - value.round()).abs() > INTEGRALITY
        })
    }

    /// Solves the linear program as it stands. Only a claim that stands the safe check gives a bound at the level.
    pub(super) fn solve_program(&mut self, iterations: usize, budget: &mut Budget) -> Solved {
        let (offset, level) = (self.relaxation.offset(), self.objective.level);
        let lp = &mut self.relaxation.lp;
        let mut cutoff = level - offset;
        loop {
            let status = lp.solve(cutoff, iterations, budget);
            return match status {
                LpStatus::Optimal | LpStatus::Cutoff => {
                    let bound = (Interval::point(lp.safe_bound()) + Interval::point(offset)).lower;
                    if status == LpStatus::Cutoff && bound < level {
                        cutoff = f64::INFINITY;
                        continue;
                    }
                    Solved::Bounded { objective: lp.objective() + offset, bound }
                }
                LpStatus::Infeasible if lp.proves_infeasible() => {
                    Solved::Bounded { objective: f64::INFINITY, bound: f64::INFINITY }
                }
                LpStatus::Infeasible | LpStatus::Failed => Solved::Failed,
                LpStatus::Unbounded => Solved::Unbounded,
                LpStatus::Limit => Solved::Unfinished,
            };
        }
    }

    /// Adds cuts if the last ones paid. Returns whether there are new ones.
    fn cut(
        &mut self,
        node: &Node,
        progress: &mut Progress,
        objective: f64,
        is_integral: bool,
        budget: &mut Budget,
    ) -> bool {
        let patience = if is_integral && !self.has_nonconvex_violation(budget) {
            TO_THE_END
        } else if node.depth == 0 && self.effort == Effort::Proof {
            Patience {
                least_gain: crate::search::knob("rgain", 1e-3),
                stalls: crate::search::knob("rstalls", 3.0) as u32,
                violation: crate::search::knob("rviol", 1e-6),
            }
        } else if is_integral {
            WHILE_NONCONVEX
        } else {
            WHILE_FRACTIONAL
        };
        if let Some(before) = progress.before_cuts.take() {
            let has_paid = objective - before > patience.least_gain * self.objective.gap(before);
            progress.stalls = if has_paid { 0 } else { progress.stalls + 1 };
        }
        if progress.stalls >= patience.stalls {
            return false;
        }
        let added = self.relaxation.add_tangents(&self.point, &self.point, patience.violation, budget)
            + self.relaxation.add_local_cuts(&self.point, &self.propagator, budget);
        if node.depth == 0 {
            self.relaxation.narrow_ranges(&self.propagator);
        }
        let added = added + self.add_joint_cuts(node.depth, budget);
        if !is_integral && node.depth > 0 && progress.solves >= crate::search::knob("lazy", 99.0) as u32 {
            progress.stalls = 99;
            return false;
        } // TRACE
        let added = added + if node.depth > 0 { self.cut_products_below_root(budget) } else { 0 };
        progress.before_cuts = (added > 0).then_some(objective);
        added > 0
    }

    /// Returns whether the program must be solved again.
    fn tighten_by_reduced_costs(&mut self, bound: f64, budget: &mut Budget) -> Result<bool, Conflict> {
        let room = self.objective.level - bound;
        if !room.is_finite() {
            return Ok(false);
        }
        let mark = self.propagator.mark();
        let costs = self.relaxation.lp.safe_reduced_costs();
        for (column, &cost) in costs.iter().enumerate().take(self.graph.column_count()) {
            let range = self.propagator.bounds(column);
            let kept = if self.graph.integer[column] { 1.0 } else { 1.0 - WORTHWHILE_SHRINK };
            let is_of_use = self.graph.integer[column] || !self.relaxation.terms.is_empty();
            if is_of_use && cost.abs() * range.width() * kept > room {
                let (lower, upper) = self.relaxation.lp.bounds(column);
                let range = within_reach(Interval::new(lower, upper), cost, room);
                self.paths.narrow(column, range, &mut self.propagator)?;
            }
        }
        budget.spend(3 * costs.len());
        self.pass_bound_to_objective(bound)?;
        self.propagator.propagate(budget)?;
        let is_left_out = |column: usize| {
            let value = self.point[column];
            (self.propagator.bounds(column).clamp(value) - value).abs() > INTEGRALITY * value.abs().max(1.0)
        };
        if self.propagator.columns_changed_since(mark).next().is_none() {
            return Ok(false);
        }
        let has_moved = self.propagator.columns_changed_since(mark).any(is_left_out);
        Ok(has_moved || self.relaxation.follow(&self.propagator, budget) > 0)
    }

    /// Where the objective is one column, as for a ratio, the planes of its terms gain from knowing the bound.
    fn pass_bound_to_objective(&mut self, bound: f64) -> Result<(), Conflict> {
        let &[(column, scale)] = self.graph.entries(self.graph.objective) else { return Ok(()) };
        let objective = crate::graph::Argument { column, scale, offset: self.relaxation.offset() };
        let old = self.propagator.bounds(column);
        let new = old.intersect(objective.preimage(Interval::new(bound, f64::INFINITY)));
        if self.relaxation.is_watched(column) && new.width() < (1.0 - WORTHWHILE_SHRINK) * old.width() {
            self.paths.narrow(column, new, &mut self.propagator)?;
        }
        Ok(())
    }

    /// After a program that was unbounded or failed: gets some point, and cuts it off or splits at it.
    fn go_on_without_bound(
        &mut self,
        node: &mut Node,
        progress: &mut Progress,
        solved: Solved,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Conflict> {
        let range = self.graph.row_range(self.graph.objective, |column| self.propagator.bounds(column));
        self.raise_bound(node, range.lower)?;
        self.point.clear();
        if solved == Solved::Unbounded && self.solve_in_box(progress.solves, budget) {
            self.point.extend_from_slice(self.relaxation.lp.primal());
            if progress.solves <= UNBOUNDED_ROUNDS
                && self.relaxation.add_tangents(&self.point, &self.point, AT_ROOT.violation, budget) > 0
            {
                return Ok(None);
            }
            if self.fractional().next().is_none()
                && (self.try_point(host, budget) || self.polish_point(progress, host, budget))
            {
                return Ok(None);
            }
        } else if budget.exhausted() {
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

    /// Solves with every missing bound made up, which gives a point and proves nothing.
    fn solve_in_box(&mut self, round: u32, budget: &mut Budget) -> bool {
        let mut reach = FIRST_BOX * 4f64.powi(round.min(UNBOUNDED_ROUNDS) as i32 - 1);
        let lp = &mut self.relaxation.lp;
        let declared: Vec<(f64, f64)> = (0..lp.column_count()).map(|column| lp.bounds(column)).collect();
        let mut status = LpStatus::Infeasible;
        while status == LpStatus::Infeasible && reach <= LAST_BOX {
            for (column, &(lower, upper)) in declared.iter().enumerate() {
                let near = Interval::new(lower, upper).clamp(0.0);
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

/// The values of a column at which its reduced `cost` adds no more than `room`.
pub fn within_reach(bounds: Interval, cost: f64, room: f64) -> Interval {
    let steps = Interval::new(0.0, room).widened(f64::EPSILON) / Interval::point(cost);
    let start = if cost > 0.0 { bounds.lower } else { bounds.upper };
    if start.is_finite() { Interval::point(start) + steps } else { Interval::ALL }
}
