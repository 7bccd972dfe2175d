//! Chooses where to split a node: by pseudo-costs, which trial solves make reliable (Achterberg, Koch and
//! Martin, 2005).

use super::frontier::Node;
use super::node::Solved;
use super::pseudo_costs::PseudoCosts;
use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;

/// Trials end after this many in a row that do not beat the best.
const LOOKAHEAD: usize = 6;
/// The share of the tree's work that trials may take, beside a first allowance for each part of the graph.
const PROBING_SHARE: f64 = 0.25;
const FIRST_PROBING_WORK: u64 = 3_000;
const TRIAL_ITERATIONS: usize = 30;
/// A gain counts as at least this share of the gap, so that the other child still decides between equals.
const LEAST_GAIN: f64 = 1e-6;
/// A continuous child counts as gaining this share of what its sibling does: it is narrower, even if no better yet.
const LOPSIDED: f64 = 0.1;
/// From this fraction on the upper child comes first: rounding up settles more, and finds solutions sooner.
const UP_FIRST_FROM: f64 = 0.2;

/// A way to split a node in two: down, then up.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub column: usize,
    pub ranges: [Interval; 2],
    /// What each child's gain is taken to be in proportion to.
    pub distances: [f64; 2],
    /// Whether it is for a nonconvex term, and not for a fractional value.
    pub is_spatial: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub candidate: Candidate,
    pub is_up_first: bool,
    /// What trials have proved of each child.
    pub bounds: [f64; 2],
    pub parent_objective: f64,
}

/// The branch that made a node, kept until its gain is known.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    column: usize,
    way: usize,
    distance: f64,
    is_spatial: bool,
    parent_objective: f64,
}

impl Split {
    pub fn new(candidate: Candidate, point: &[f64], parent_objective: f64) -> Self {
        let [down, up] = candidate.ranges;
        let is_up_first = point[candidate.column] >= down.upper + UP_FIRST_FROM * (up.lower - down.upper);
        Self { candidate, is_up_first, bounds: [f64::NEG_INFINITY; 2], parent_objective }
    }

    pub fn origin(&self, way: usize) -> Option<Origin> {
        let Self { candidate: Candidate { column, distances, is_spatial, .. }, parent_objective, .. } = *self;
        let is_telling = parent_objective.is_finite() && distances[way] > 0.0;
        is_telling.then_some(Origin { column, way, distance: distances[way], is_spatial, parent_objective })
    }
}

pub enum Choice {
    Split(Split),
    /// A trial ruled out one child, so the node has become the other.
    Narrowed,
    Nothing,
}

impl Search {
    fn costs(&self, candidate: &Candidate) -> &PseudoCosts {
        if candidate.is_spatial { &self.spatial_costs } else { &self.integer_costs }
    }

    pub(super) fn learn_from(&mut self, origin: &Origin, objective: f64) {
        let gain = (objective.min(self.objective.level) - origin.parent_objective).max(0.0);
        let costs = if origin.is_spatial { &mut self.spatial_costs } else { &mut self.integer_costs };
        costs.learn((origin.column, origin.way), origin.distance, gain, objective >= self.objective.level);
    }

    pub(super) fn integer_candidates(&self) -> Vec<Candidate> {
        let candidate = |column: usize| {
            let (range, value) = (self.propagator.bounds(column), self.point[column]);
            let ranges =
                [Interval::new(range.lower, value.floor()), Interval::new(value.ceil(), range.upper)];
            Candidate {
                column,
                ranges,
                distances: [value - value.floor(), value.ceil() - value],
                is_spatial: false,
            }
        };
        self.fractional().map(candidate).collect()
    }

    /// `may_narrow` allows trials, which can change the node instead of splitting it.
    pub(super) fn choose_split(
        &mut self,
        node: &mut Node,
        objective: f64,
        may_narrow: bool,
        budget: &mut Budget,
    ) -> Result<Choice, Conflict> {
        let mut candidates = self.integer_candidates();
        if candidates.is_empty() {
            candidates = self.spatial_candidates(budget);
        }
        budget.spend(40 * candidates.len() + 4 * self.integers.len());
        let least = LEAST_GAIN * self.objective.gap(objective).max(f64::MIN_POSITIVE.sqrt());
        let score = |candidate: &Candidate, costs: &PseudoCosts, gains: [f64; 2]| {
            let Candidate { column, distances, is_spatial, .. } = *candidate;
            let [down, up] = if is_spatial {
                gains.map(|gain| gain.max(least).max(LOPSIDED * gains[0].max(gains[1])))
            } else {
                costs.merits(column, distances, gains, least)
            };
            down * up
        };
        self.rng.shuffle(&mut candidates);
        let mut ranked: Vec<(f64, Candidate)> = candidates
            .into_iter()
            .map(|candidate| {
                let costs = self.costs(&candidate);
                (score(&candidate, costs, costs.gains(candidate.column, candidate.distances)), candidate)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let may_probe = may_narrow && ranked.len() > 1 && self.effort == Effort::Proof;
        let mut best: Option<(f64, Split)> = None;
        let (mut misses, mut has_snapshot) = (0, false);
        for (mut value, candidate) in ranked {
            let mut split = Split::new(candidate, &self.point, objective);
            if may_probe
                && !self.costs(&candidate).is_reliable(candidate.column)
                && self.can_afford_trial(budget)
            {
                if !candidate.is_spatial && !std::mem::replace(&mut has_snapshot, true) {
                    self.relaxation.lp.snapshot(budget);
                }
                let gains = [0, 1].map(|way| self.try_child(&mut split, way, budget));
                value = score(&candidate, self.costs(&candidate), gains);
                node.bound = node.bound.max(split.bounds[0].min(split.bounds[1]));
                if let Some(closed) = split.bounds.iter().position(|&bound| bound >= self.objective.level) {
                    self.paths.narrow(
                        candidate.column,
                        candidate.ranges[1 - closed],
                        &mut self.propagator,
                    )?;
                    return Ok(Choice::Narrowed);
                }
            }
            if best.is_none_or(|best| value > best.0) {
                (best, misses) = (Some((value, split)), 0);
            } else if misses >= LOOKAHEAD || !may_probe {
                break;
            } else {
                misses += 1;
            }
        }
        Ok(best.map_or(Choice::Nothing, |best| Choice::Split(best.1)))
    }

    fn can_afford_trial(&self, budget: &Budget) -> bool {
        let first = FIRST_PROBING_WORK * self.graph.size() as u64;
        let allowance = PROBING_SHARE * self.work(budget) as f64 + first as f64;
        (self.probing_work as f64) < allowance && !budget.exhausted()
    }

    /// Solves one child for a few iterations, and returns its gain.
    fn try_child(&mut self, split: &mut Split, way: usize, budget: &mut Budget) -> f64 {
        let Candidate { column, ranges, is_spatial, .. } = split.candidate;
        let (start, mark) = (budget.used(), self.propagator.mark());
        let narrowed = self.propagator.tighten(column, ranges[way].lower, ranges[way].upper);
        let (objective, bound) = if narrowed.and_then(|()| self.propagator.propagate(budget)).is_ok() {
            if is_spatial {
                self.relaxation.follow(&self.propagator, budget);
            } else {
                for changed in self.propagator.columns_changed_since(mark) {
                    self.relaxation.follow_column(changed, &self.propagator);
                }
            }
            match self.solve_program(TRIAL_ITERATIONS, budget) {
                Solved::Bounded { objective, bound } => (objective, bound),
                Solved::Unfinished => {
                    (self.relaxation.lp.objective() + self.relaxation.offset(), f64::NEG_INFINITY)
                }
                Solved::Unbounded | Solved::Failed => (split.parent_objective, f64::NEG_INFINITY),
            }
        } else {
            (f64::INFINITY, f64::INFINITY)
        };
        self.propagator.undo(mark);
        if !is_spatial {
            self.relaxation.lp.restore();
        }
        split.bounds[way] = bound;
        if let Some(origin) = split.origin(way) {
            self.learn_from(&origin, objective);
        }
        self.probing_work += budget.used() - start;
        objective - split.parent_objective
    }
}
