//! Solves one node: propagate, solve the linear program, cut, and again, until it closes or must be split.

use super::branch::{Choice, Split};
use super::frontier::Node;
use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::{Basis, LpStatus};
use crate::solution_store::SolutionStore;

/// A value this near to a whole number needs no branching.
pub const INTEGRALITY: f64 = 1e-6;
/// However it is getting on, a node is split after this many solves.
const MOST_SOLVES: u32 = 300;

/// When to stop adding cuts.
struct Patience {
    /// A round stalls if it closes less than this share of the gap.
    least_gain: f64,
    stalls: u32,
    /// The share of a term's value by which a tangent must be violated.
    violation: f64,
}

/// Cuts at the root serve the whole tree.
const AT_ROOT: Patience = Patience { least_gain: 3e-3, stalls: 3, violation: 1e-4 };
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
    pub solves: u32,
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
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Verdict {
        loop {
            if budget.exhausted() {
                return Verdict::Paused;
            }
            let holds_known = self.wanted().is_some_and(|known| known.is_within(&self.propagator));
            let outcome = self.round(node, progress, store, budget);
            if holds_known {
                self.hear_cutoff(store);
                self.check_node(if outcome.is_ok() { node.bound } else { f64::INFINITY });
            }
            match outcome {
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

    /// After a round on a node that held the solution which a test knows.
    fn check_node(&self, bound: f64) {
        let Some(known) = self.wanted() else { return };
        known.check_domain("tightening a node", &self.propagator);
        known.check_bound("solving a node", bound);
    }

    /// One solve and what follows from it. Without a verdict there is to be another.
    fn round(
        &mut self,
        node: &mut Node,
        progress: &mut Progress,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Conflict> {
        self.hear_cutoff(store);
        self.propagator.set_cutoff(self.objective.level);
        self.propagator.propagate(budget)?;
        self.raise_bound(
            node,
            if node.bound.is_finite() { node.bound } else { self.least_objective(budget) },
        )?;
        match self.offer_if_all_fixed(store, budget) {
            Some(Verdict::Closed) => return Err(Conflict),
            Some(verdict) => return Ok(Some(verdict)),
            None => {}
        }
        self.relaxation.follow(&self.propagator, budget);
        if let Some(basis) = progress.basis.take() {
            self.relaxation.lp.set_basis(&basis);
        }
        if let Some(known) = self.wanted().filter(|known| known.is_within(&self.propagator)) {
            known.check_rows("a cut", &self.relaxation.lp);
        }
        let solved = self.solve_program(usize::MAX, budget);
        if solved == Solved::Unfinished {
            return Ok(Some(Verdict::Paused));
        }
        progress.solves += 1;
        let Solved::Bounded { objective, bound } = solved else {
            return self.go_on_without_bound(node, progress, solved, store, budget);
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
        if is_integral && self.try_point(store, budget) {
            return Ok(None);
        }
        if is_integral && self.has_best_of_its_integers(node.bound, store) {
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
        if is_integral && self.polish_point(progress, store, budget) && may_go_on {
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

    /// What intervals say of the objective.
    pub(super) fn least_objective(&self, budget: &mut Budget) -> f64 {
        budget.spend(15 * self.graph.entries(self.graph.objective).len());
        self.graph.row_range(self.graph.objective, |column| self.propagator.bounds(column)).lower
    }

    pub(super) fn raise_bound(&self, node: &mut Node, bound: f64) -> Result<(), Conflict> {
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
        let is_last_resort = is_integral && !self.has_nonconvex_violation(budget);
        let patience = if is_last_resort {
            TO_THE_END
        } else if node.depth == 0 && self.effort == Effort::Proof {
            AT_ROOT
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
        let mut added = added + if node.depth > 0 { self.cut_products_below_root(budget) } else { 0 };
        if added == 0 && is_last_resort && progress.polishes > 0 {
            added = self.relaxation.add_fine_tangents(&self.point, patience.violation, budget);
        }
        progress.before_cuts = (added > 0).then_some(objective);
        added > 0
    }
}
