//! The root's cut loop: rounds of cuts from integrality. Most small trees are done sooner without, so they come only once
//! a tree has proved hard, and stay only if they raise the bound.

use super::branching::PseudoCosts;
use super::propagators::RootSolution;
use super::separators::{Separator, Stage, add_cuts, add_tangents};
use super::shared::Shared;
use super::workspace::{Effort, LpOutcome, Workspace};
use crate::base::budget::Budget;
use crate::base::work_limits::{
    BEFORE_CUT_LOOP_WITHOUT_SOLUTION, BEFORE_LINEAR_CUT_LOOP, BEFORE_NONLINEAR_CUT_LOOP,
};
use crate::proof::cuts::MANY_COLUMNS;

/// A loop comes again once the tree's work has grown by this factor: by then the cutoff and the root's bounds are better.
const GROWTH_BETWEEN_LOOPS: u64 = 6;
/// A loop may take this share of the work before it, and `EARNED_SHARE` more for closing the whole gap.
const WORK_SHARE: f64 = 0.5;
const EARNED_SHARE: f64 = 4.0;
/// A round stalls if it closes less than this share of the gap that is left,
const LEAST_GAIN: f64 = 0.02;
/// and also adds less than this share to what the loop has gained: a poor cutoff makes the gap look wide.
const LEAST_GROWTH: f64 = 0.03;
/// This many stalls in a row end the loop.
const MOST_STALLS: u32 = 3;
/// The cuts stay if together they close this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.1;
/// If they close this share, the splits and pseudo-costs so far were made for another relaxation, and the tree starts
/// again, unless it is nearly done.
const DECISIVE_GAIN: f64 = 0.3;
/// The share of a term's value by which a tangent must be violated.
const TANGENT_VIOLATION: f64 = 1e-4;
/// Rounds of tangents alone come first, up to this many, so that their gain is not put down to the cuts.
const TANGENT_ROUNDS: u32 = 5;

#[derive(Debug, Default)]
pub struct RootCutLoop {
    /// The tree's work when the last loop ended.
    ended_at: u64,
    /// Whether some loop has closed enough of the gap for its cuts to stay.
    has_paid: bool,
    under_way: Option<Rounds>,
}

#[derive(Debug)]
struct Rounds {
    /// The tree's work when they began.
    first_work: u64,
    /// The work of which they may take a share.
    earlier_work: u64,
    tangent_rounds: u32,
    stalls: u32,
    /// The program's optimum before the first round of cuts, and before the last.
    optima: Option<(f64, f64)>,
}

impl RootCutLoop {
    /// Between nodes: one more round, if that is due. Returns whether it was.
    pub fn round(
        &mut self,
        workspace: &mut Workspace,
        separators: &mut [Box<dyn Separator>],
        shared: &mut Shared,
        budget: &mut Budget,
    ) -> bool {
        let work = workspace.work(budget);
        if self.is_due(work + shared.work_elsewhere, workspace, shared) {
            self.begin(work, work + shared.work_elsewhere);
        }
        let Some(mut rounds) = self.under_way.take() else { return false };
        workspace.domain.go_to_root();
        workspace.follow_domain(budget);
        let (goes_on, optimum) = match workspace.solve_lp(usize::MAX, budget) {
            LpOutcome::Bounded { bound, .. } if bound >= workspace.cutoff.level => {
                shared.queue.clear();
                return true;
            }
            LpOutcome::Bounded { objective, bound } => {
                workspace.take_lp_solution();
                shared.root = RootSolution::of(workspace, bound);
                workspace.relaxation.pool.drop_slack_integer_cuts(&mut workspace.relaxation.lp);
                let share = WORK_SHARE + EARNED_SHARE * rounds.closed(objective, workspace);
                let has_time = ((work - rounds.first_work) as f64) < share * rounds.earlier_work as f64;
                let is_paying = rounds.stalls == 0 && is_long(workspace);
                ((has_time || is_paying) && rounds.add(workspace, separators, objective, budget), objective)
            }
            solved => (solved == LpOutcome::Unfinished, f64::NEG_INFINITY),
        };
        if goes_on {
            self.under_way = Some(rounds);
        } else {
            self.ended_at = workspace.work(budget) + shared.work_elsewhere;
            self.conclude(rounds.closed(optimum, workspace), workspace, shared);
        }
        true
    }

    pub fn has_paid(&self) -> bool {
        self.has_paid
    }

    pub fn is_under_way(&self) -> bool {
        self.under_way.is_some()
    }

    fn is_due(&self, work: u64, workspace: &Workspace, shared: &Shared) -> bool {
        let relaxation = &workspace.relaxation;
        let wait = if !workspace.cutoff.level.is_finite() {
            BEFORE_CUT_LOOP_WITHOUT_SOLUTION
        } else if relaxation.terms.is_empty() && (!relaxation.has_convex_terms() || is_long(workspace)) {
            BEFORE_LINEAR_CUT_LOOP
        } else {
            BEFORE_NONLINEAR_CUT_LOOP
        };
        work > wait.for_size(workspace.graph.size()).max(GROWTH_BETWEEN_LOOPS * self.ended_at)
            && self.under_way.is_none()
            && workspace.effort == Effort::Proof
            && !workspace.integers.is_empty()
            && shared.nodes > 0
            && shared.queue.has_open_below(workspace.cutoff.level)
    }

    /// Begins rounds at the tree's work `first_work`, which may take a share of `earlier_work`.
    pub fn begin(&mut self, first_work: u64, earlier_work: u64) {
        self.under_way =
            Some(Rounds { first_work, earlier_work, tangent_rounds: 0, stalls: 0, optima: None });
    }

    /// After a loop that `closed` this share of the gap.
    fn conclude(&mut self, closed: f64, workspace: &mut Workspace, shared: &mut Shared) {
        self.has_paid |= closed >= WORTHWHILE_GAIN;
        if !self.has_paid {
            workspace.relaxation.pool.drop_integer_cuts(&mut workspace.relaxation.lp);
        } else if closed >= DECISIVE_GAIN && shared.queue.is_far_from_done() {
            shared.queue.reset();
            shared.pseudo_costs = PseudoCosts::new(workspace.graph.column_count());
        }
    }
}

/// Whether the model is convex and so large that splits hardly move its bound, while cuts raise it everywhere at once.
fn is_long(Workspace { relaxation, .. }: &Workspace) -> bool {
    relaxation.terms.is_empty() && relaxation.lp.column_count() > MANY_COLUMNS
}

impl Rounds {
    /// The share of the gap that they have closed, if the program now has this optimum.
    fn closed(&self, optimum: f64, workspace: &Workspace) -> f64 {
        let (Some((first, _)), cutoff) = (self.optima, &workspace.cutoff) else { return 0.0 };
        let gap = if cutoff.level.is_finite() { cutoff.level - first } else { cutoff.gap(first) };
        ((optimum - first) / gap).clamp(0.0, 1.0)
    }

    /// Returns whether there are new rows.
    fn add(
        &mut self,
        workspace: &mut Workspace,
        separators: &mut [Box<dyn Separator>],
        objective: f64,
        budget: &mut Budget,
    ) -> bool {
        if self.optima.is_none() && self.tangent_rounds < TANGENT_ROUNDS {
            self.tangent_rounds += 1;
            if add_tangents(workspace, None, TANGENT_VIOLATION, budget) {
                return true;
            }
        }
        let (first, last) = self.optima.unwrap_or((objective, objective));
        let is_first_round = self.optima.is_none();
        let gained = (last - first).max(WORTHWHILE_GAIN * workspace.cutoff.gap(first));
        let enough = (LEAST_GAIN * workspace.cutoff.gap(last)).min(LEAST_GROWTH * gained);
        let has_paid = is_first_round || objective - last > enough;
        (self.stalls, self.optima) = (if has_paid { 0 } else { self.stalls + 1 }, Some((first, objective)));
        if self.stalls >= MOST_STALLS {
            return false;
        }
        if separators
            .iter_mut()
            .map(|own| add_cuts(own.as_mut(), Stage::CutLoop { is_first_round }, workspace, budget))
            .sum::<usize>()
            == 0
        {
            return false;
        }
        add_tangents(workspace, None, TANGENT_VIOLATION, budget);
        true
    }
}
