//! Rounds of cuts from integrality at the root. Most small trees are done sooner without, so they come only once
//! a tree has proved hard, and stay only if they raise the bound.

use super::node::Solved;
use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::proof::cuts::Separator;

/// The rounds begin after this much work for each part of the graph.
const DUE_WORK_PER_PART: u64 = 60_000;
/// They may take this share of the work before them.
const WORK_SHARE: f64 = 0.5;
/// The work of finding one round's cuts, for each part of the graph.
const ROUND_WORK_PER_PART: u64 = 400;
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
pub struct Rounds {
    has_begun: bool,
    under_way: Option<Box<Campaign>>,
}

#[derive(Debug)]
struct Campaign {
    separator: Separator,
    /// The tree's work at which it ends.
    last_work: u64,
    tangent_rounds: u32,
    stalls: u32,
    /// The program's optimum before the first round of cuts, and before the last.
    optima: Option<(f64, f64)>,
}

impl Search {
    /// Between nodes: one more round, if that is due. Returns whether it was.
    pub(super) fn cut_root(&mut self, budget: &mut Budget) -> bool {
        let work = self.work(budget);
        let is_hard = self.effort == Effort::Proof && work > DUE_WORK_PER_PART * self.graph.size() as u64;
        if is_hard && !self.root.rounds.has_begun && !self.integers.is_empty() && self.frontier.is_at_rest() {
            self.begin_rounds(work + (WORK_SHARE * work as f64) as u64);
        }
        let Some(mut campaign) = self.root.rounds.under_way.take() else { return false };
        self.paths.leave_all(&mut self.propagator);
        self.relaxation.follow(&self.propagator, budget);
        let (goes_on, optimum) = match self.solve_program(usize::MAX, budget) {
            Solved::Bounded { bound, .. } if bound >= self.objective.level => {
                self.frontier.clear();
                return true;
            }
            Solved::Bounded { objective, bound } => {
                self.point.clear();
                self.point.extend_from_slice(self.relaxation.lp.primal());
                self.note_root_solution(bound);
                self.relaxation.age_cuts();
                self.relaxation.drop_slack_integer_cuts();
                (work < campaign.last_work && self.add_round(&mut campaign, objective, budget), objective)
            }
            solved => (solved == Solved::Unfinished, f64::NEG_INFINITY),
        };
        let has_paid = |(first, _)| optimum - first >= WORTHWHILE_GAIN * self.objective.gap(first);
        if goes_on {
            self.root.rounds.under_way = Some(campaign);
        } else if !campaign.optima.is_some_and(has_paid) {
            self.relaxation.drop_integer_cuts();
        }
        true
    }

    /// The rounds end once the tree's work reaches `last_work`.
    pub(super) fn begin_rounds(&mut self, last_work: u64) {
        let graph = &*self.graph;
        let is_whole =
            |column: usize| column < graph.column_count() && graph.integer[column] && !graph.optional[column];
        let separator = Separator::new((0..self.relaxation.lp.column_count()).map(is_whole).collect());
        let campaign = Campaign { separator, last_work, tangent_rounds: 0, stalls: 0, optima: None };
        self.root.rounds = Rounds { has_begun: true, under_way: Some(Box::new(campaign)) };
    }

    /// Returns whether there are new rows.
    fn add_round(&mut self, campaign: &mut Campaign, objective: f64, budget: &mut Budget) -> bool {
        if campaign.optima.is_none() && campaign.tangent_rounds < TANGENT_ROUNDS {
            campaign.tangent_rounds += 1;
            if self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget) > 0 {
                return true;
            }
        }
        let (first, last) = campaign.optima.unwrap_or((objective, objective));
        let has_paid = campaign.optima.is_none() || objective - last > LEAST_GAIN * self.objective.gap(last);
        (campaign.stalls, campaign.optima) =
            (if has_paid { 0 } else { campaign.stalls + 1 }, Some((first, objective)));
        if campaign.stalls >= MOST_STALLS {
            return false;
        }
        let (work, lp) = (ROUND_WORK_PER_PART * self.graph.size() as u64, &mut self.relaxation.lp);
        let cuts = budget.granting(work, |budget| campaign.separator.separate(lp, budget));
        if cuts.is_empty() {
            return false;
        }
        cuts.iter().for_each(|cut| self.relaxation.add_integer_cut(&cut.entries, cut.upper));
        self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget);
        true
    }
}
