//! Reliability branching: by pseudo-costs, which strong branching makes reliable (Achterberg, Koch and Martin, 2005).

use super::candidate::{Candidate, Split, integer_candidates};
use super::pseudo_costs::PseudoCosts;
use super::spatial::SpatialBranching;
use crate::base::budget::Budget;
use crate::base::work_limits::FIRST_STRONG_BRANCHING;
use crate::model::fbbt::Conflict;
use crate::model::graph::Graph;
use crate::proof::tree::solutions::NodeSolutions;
use crate::proof::tree::workspace::{Effort, LpOutcome, Workspace};

/// Strong branching ends after this many candidates in a row that do not beat the best.
const LOOKAHEAD: usize = 6;
/// The share of the tree's work that strong branching may take.
const STRONG_SHARE: f64 = 0.25;
/// Of the simplex method on one child: most of the gain comes in the first few.
const STRONG_ITERATIONS: usize = 30;
/// A gain counts as at least this share of the gap, so that the other child still decides between equals.
const LEAST_GAIN: f64 = 1e-6;
/// A continuous child counts as gaining this share of what its sibling does: it is narrower, even if no better yet.
const LOPSIDED: f64 = 0.1;

pub enum Choice {
    Split(Split),
    /// Strong branching ruled out one child, so the node has become the other.
    Narrowed,
    Nothing,
}

#[derive(Clone)]
pub struct ReliabilityBranching {
    pub spatial: SpatialBranching,
    strong_work: u64,
}

impl ReliabilityBranching {
    pub fn new(graph: &Graph) -> Self {
        Self { spatial: SpatialBranching::new(graph), strong_work: 0 }
    }

    /// The fractional integers, or with none the arguments of the terms that are not met.
    pub fn candidates(
        &self,
        workspace: &Workspace,
        solutions: &NodeSolutions,
        root_bound: f64,
        budget: &mut Budget,
    ) -> Vec<Candidate> {
        let integers = integer_candidates(workspace);
        if integers.is_empty() {
            self.spatial.candidates(workspace, solutions, root_bound, budget)
        } else {
            integers
        }
    }

    /// For a node with this optimum and bound. `may_narrow` allows strong branching, which can raise the bound, and
    /// change the node instead of splitting it.
    pub fn choose(
        &mut self,
        mut candidates: Vec<Candidate>,
        workspace: &mut Workspace,
        costs: &mut PseudoCosts,
        (objective, bound): (f64, &mut f64),
        may_narrow: bool,
        budget: &mut Budget,
    ) -> Result<Choice, Conflict> {
        budget.spend(40 * candidates.len() + 4 * workspace.integers.len());
        let least = LEAST_GAIN * workspace.cutoff.gap(objective).max(f64::MIN_POSITIVE.sqrt());
        let score = |candidate: &Candidate, costs: &PseudoCosts, gains: [f64; 2]| {
            let [down, up] = if candidate.is_spatial {
                gains.map(|gain| gain.max(least).max(LOPSIDED * gains[0].max(gains[1])))
            } else {
                costs.merits(candidate, gains, least)
            };
            down * up
        };
        workspace.rng.shuffle(&mut candidates);
        let mut ranked: Vec<(f64, Candidate)> = candidates
            .into_iter()
            .map(|candidate| (score(&candidate, costs, costs.gains(&candidate)), candidate))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_strong = may_narrow && ranked.len() > 1 && workspace.effort == Effort::Proof;
        let mut best: Option<(f64, Split)> = None;
        let (mut misses, mut has_snapshot) = (0, false);
        for (mut value, candidate) in ranked {
            let mut split = Split::new(candidate, &workspace.point, objective);
            if is_strong
                && !costs.is_reliable(&candidate)
                && self.can_afford_strong_branching(workspace, budget)
            {
                if !candidate.is_spatial && !std::mem::replace(&mut has_snapshot, true) {
                    workspace.relaxation.lp.snapshot(budget);
                }
                let gains = [0, 1].map(|way| self.strong_branch(workspace, costs, &mut split, way, budget));
                value = score(&candidate, costs, gains);
                *bound = bound.max(split.bounds[0].min(split.bounds[1]));
                if let Some(closed) = split.bounds.iter().position(|&bound| bound >= workspace.cutoff.level) {
                    workspace.domain.narrow(candidate.column, candidate.ranges[1 - closed])?;
                    return Ok(Choice::Narrowed);
                }
            }
            if best.is_none_or(|best| value > best.0) {
                (best, misses) = (Some((value, split)), 0);
            } else if misses >= LOOKAHEAD || !is_strong {
                break;
            } else {
                misses += 1;
            }
        }
        Ok(best.map_or(Choice::Nothing, |best| Choice::Split(best.1)))
    }

    fn can_afford_strong_branching(&self, workspace: &Workspace, budget: &Budget) -> bool {
        let first = FIRST_STRONG_BRANCHING.for_size(workspace.graph.size());
        let allowance = STRONG_SHARE * workspace.work(budget) as f64 + first as f64;
        (self.strong_work as f64) < allowance && !budget.exhausted()
    }

    /// Solves one child for a few iterations, and returns its gain.
    fn strong_branch(
        &mut self,
        workspace: &mut Workspace,
        costs: &mut PseudoCosts,
        split: &mut Split,
        way: usize,
        budget: &mut Budget,
    ) -> f64 {
        let Candidate { column, ranges, is_spatial, .. } = split.candidate;
        let (start, mark) = (budget.used(), workspace.domain.mark());
        let (objective, bound) = if workspace.domain.probe(column, ranges[way], budget) {
            if is_spatial {
                workspace.follow_domain(budget);
            } else {
                for changed in workspace.domain.columns_changed_since(mark) {
                    workspace.relaxation.follow_column(changed, &workspace.domain);
                }
            }
            workspace.domain.undo(mark);
            match workspace.solve_lp(STRONG_ITERATIONS, budget) {
                LpOutcome::Bounded { objective, bound } => (objective, bound),
                LpOutcome::Unfinished => {
                    (workspace.relaxation.lp.objective() + workspace.relaxation.offset(), f64::NEG_INFINITY)
                }
                LpOutcome::Unbounded | LpOutcome::Failed => (split.parent_objective, f64::NEG_INFINITY),
            }
        } else {
            (f64::INFINITY, f64::INFINITY)
        };
        if !is_spatial {
            workspace.relaxation.lp.restore();
        }
        split.bounds[way] = bound;
        costs.learn(split.origin(way), objective, workspace.cutoff.level);
        self.strong_work += budget.used() - start;
        objective - split.parent_objective
    }
}
