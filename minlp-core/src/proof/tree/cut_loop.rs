//! The root's cut loop: rounds of cuts from integrality. Most small trees are done sooner without, so they come only once
//! a tree has proved hard, and stay only if they raise the bound.

use super::propagators::RootSolution;
use super::separators::{Separator, Stage, add_cuts, add_tangents};
use super::shared::Shared;
use super::workspace::{Effort, LpOutcome, Workspace};
use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_CUT_LOOP;

/// The loop may take this share of the work before it.
const WORK_SHARE: f64 = 0.5;
/// A round stalls if it closes less than this share of the gap, and this many stalls in a row end the rounds.
const LEAST_GAIN: f64 = 5e-3;
const MOST_STALLS: u32 = 2;
/// The cuts stay if together they close this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.05;
/// The share of a term's value by which a tangent must be violated.
const TANGENT_VIOLATION: f64 = 1e-4;
/// Rounds of tangents alone come first, up to this many, so that their gain is not put down to the cuts.
const TANGENT_ROUNDS: u32 = 5;

#[derive(Debug, Default)]
pub struct RootCutLoop {
    has_begun: bool,
    under_way: Option<Rounds>,
}

#[derive(Debug)]
struct Rounds {
    /// The tree's work at which it ends.
    last_work: u64,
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
        let is_hard =
            workspace.effort == Effort::Proof && work > BEFORE_CUT_LOOP.for_size(workspace.graph.size());
        if is_hard && !self.has_begun && !workspace.integers.is_empty() && shared.queue.is_at_rest() {
            self.begin(work + (WORK_SHARE * work as f64) as u64);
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
                (work < rounds.last_work && rounds.add(workspace, separators, objective, budget), objective)
            }
            solved => (solved == LpOutcome::Unfinished, f64::NEG_INFINITY),
        };
        let has_paid = |(first, _)| optimum - first >= WORTHWHILE_GAIN * workspace.cutoff.gap(first);
        if goes_on {
            self.under_way = Some(rounds);
        } else if !rounds.optima.is_some_and(has_paid) {
            workspace.relaxation.pool.drop_integer_cuts(&mut workspace.relaxation.lp);
        }
        true
    }

    /// The rounds end once the tree's work reaches `last_work`.
    pub fn begin(&mut self, last_work: u64) {
        *self = Self {
            has_begun: true,
            under_way: Some(Rounds { last_work, tangent_rounds: 0, stalls: 0, optima: None }),
        };
    }
}

impl Rounds {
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
        let has_paid = self.optima.is_none() || objective - last > LEAST_GAIN * workspace.cutoff.gap(last);
        (self.stalls, self.optima) = (if has_paid { 0 } else { self.stalls + 1 }, Some((first, objective)));
        if self.stalls >= MOST_STALLS {
            return false;
        }
        if separators
            .iter_mut()
            .map(|own| add_cuts(own.as_mut(), Stage::CutLoop, workspace, budget))
            .sum::<usize>()
            == 0
        {
            return false;
        }
        add_tangents(workspace, None, TANGENT_VIOLATION, budget);
        true
    }
}
