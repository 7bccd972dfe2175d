//! Rounds of cuts from integrality at the root. Most small trees are done sooner without, so they come only once
//! a tree has proved hard, and stay only if they raise the bound.

use super::node::Solved;
use super::{Effort, Search};
use crate::budget::Budget;
use crate::cuts::{Scope, Separator};
use crate::search::knob; // TRACE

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
pub enum Rounds {
    #[default]
    ToCome,
    UnderWay(Box<Campaign>),
    Over,
}

#[derive(Debug)]
pub struct Campaign {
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
        let is_due = work > knob("due", DUE_WORK_PER_PART as f64) as u64 * self.graph.size() as u64
            && !self.frontier.is_in_plunge();
        let mut campaign = match std::mem::replace(&mut self.root.rounds, Rounds::Over) {
            Rounds::UnderWay(campaign) => campaign,
            Rounds::ToCome if is_due && self.effort == Effort::Proof && !self.integers.is_empty() => {
                let mut integer = self.graph.integer.clone();
                integer.resize(self.relaxation.lp.column_count(), false);
                let (separator, last_work) =
                    (Separator::new(integer), work + (WORK_SHARE * work as f64) as u64);
                Box::new(Campaign { separator, last_work, tangent_rounds: 0, stalls: 0, optima: None })
            }
            other => {
                self.root.rounds = other;
                return false;
            }
        };
        self.paths.leave_all(&mut self.propagator);
        self.relaxation.follow(&self.propagator, budget);
        let optimum = match self.solve_program(usize::MAX, budget) {
            Solved::Unfinished => {
                self.root.rounds = Rounds::UnderWay(campaign);
                return true;
            }
            Solved::Bounded { bound, .. } if bound >= self.objective.level => {
                self.frontier.clear();
                return true;
            }
            Solved::Bounded { objective, bound } => {
                self.point.clear();
                self.point.extend_from_slice(self.relaxation.lp.primal());
                self.relaxation.age_cuts();
                self.relaxation.drop_integer_cuts(false);
                self.note_root_solution(bound);
                if work < campaign.last_work && self.add_round(&mut campaign, objective, budget) {
                    self.root.rounds = Rounds::UnderWay(campaign);
                    return true;
                }
                objective
            }
            Solved::Unbounded | Solved::Failed => f64::NEG_INFINITY,
        };
        if knob("TT", 0.0) > 1.0 {
            eprintln!(
                "rounds {:?} to {optimum} level {} work {} of {}",
                campaign.optima,
                self.objective.level,
                work / 1000,
                campaign.last_work / 1000
            );
        } // TRACE
        if campaign.optima.is_none_or(|(first, _)| {
            optimum - first < knob("worth", WORTHWHILE_GAIN) * self.objective.gap(first)
        }) {
            self.relaxation.drop_integer_cuts(true);
        } else if knob("restart", 0.0) > 0.0 {
            self.frontier.clear();
            self.paths = Default::default();
            self.frontier = super::Frontier::new(super::Node {
                bound: self.root.bound,
                ..super::Node::root(self.paths.root())
            });
        }
        true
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
        let lp = &mut self.relaxation.lp;
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            (0..lp.column_count()).map(|column| lp.bounds(column)).unzip();
        let scope = Scope { lower: &lower, upper: &upper, holds: &|_| true };
        let work = ROUND_WORK_PER_PART * self.graph.size() as u64;
        let cuts = budget.granting(work, |budget| campaign.separator.separate(lp, &scope, budget));
        cuts.iter().for_each(|cut| self.relaxation.add_integer_cut(&cut.entries, cut.upper));
        !cuts.is_empty() && {
            self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget);
            true
        }
    }
}
