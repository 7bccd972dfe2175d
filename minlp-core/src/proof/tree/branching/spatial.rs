//! Spatial branching: where to split a node whose integers are whole, but whose nonconvex terms are not met.

use smallvec::SmallVec;

use super::candidate::{Candidate, Split, integer_candidates};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::base::tolerances::INTEGRALITY;
use crate::model::graph::{Definition, Graph};
use crate::proof::convexity::Side;
use crate::proof::tree::solutions::NodeSolutions;
use crate::proof::tree::workspace::{Effort, Workspace};

/// A range this narrow, beside its size or beside one, is not split.
const NARROWEST: f64 = 1e-10;
/// Nor is one split further out than this.
const FURTHEST_SPLIT: f64 = 1e14;
/// A miss counts by what it costs the bound, and by this share of its size: the price may be zero.
const UNPRICED_WEIGHT: f64 = 0.01;
/// How far the place of a split moves from the point towards the middle.
const PULL_TO_MIDDLE: f64 = 0.5;
/// One split of an unbounded range reaches at most this many times further from zero.
const MOST_GROWTH: f64 = 1e3;
/// After this many splits in a row with no bound from the linear program, a node is split only on bounded integers.
const MOST_SPLITS_WITHOUT_BOUND: u32 = 60;
/// The same where the program failed, which splitting seldom mends and never for long.
const MOST_SPLITS_AFTER_FAILURE: u32 = 12;

#[derive(Clone)]
pub struct SpatialBranching {
    /// The columns that are divisors, each with the value at which the divisor is zero, in order.
    poles: Vec<(usize, f64)>,
}

impl SpatialBranching {
    pub fn new(graph: &Graph) -> Self {
        let divisor = |definition: &Definition| match *definition {
            Definition::Unary(Unary::Power(p), x) if p < 0.0 => Some(x),
            Definition::Binary(Binary::Div, _, x) => Some(x),
            _ => None,
        };
        let mut poles: Vec<(usize, f64)> = graph
            .definitions
            .iter()
            .filter_map(divisor)
            .map(|x| (x.column, 0.0 - x.offset / x.scale))
            .collect();
        poles.sort_by_key(|pole| pole.0);
        Self { poles }
    }

    pub fn candidates(
        &self,
        workspace: &Workspace,
        solutions: &NodeSolutions,
        root_bound: f64,
        budget: &mut Budget,
    ) -> Vec<Candidate> {
        if workspace.effort == Effort::Heuristic && !workspace.integers.is_empty() {
            // Other integers are what a neighbourhood is searched for; the local solve has seen to the rest.
            return self.widest(workspace, workspace.integers.iter().copied()).into_iter().collect();
        }
        if solutions.best_with_same_integers(workspace).is_some()
            && let Some(candidate) = self.widest(workspace, workspace.integers.iter().copied())
        {
            return vec![candidate];
        }
        let candidates = self.blamed_candidates(workspace, root_bound, budget);
        if candidates.is_empty() { self.last_resort(workspace).into_iter().collect() } else { candidates }
    }

    /// The operands of the terms that miss, each with its share of the blame.
    fn blamed_candidates(
        &self,
        workspace: &Workspace,
        root_bound: f64,
        budget: &mut Budget,
    ) -> Vec<Candidate> {
        let graph = &*workspace.graph;
        let mut weights = vec![0.0; graph.column_count()];
        let (prices, gap) = (workspace.relaxation.prices(), workspace.cutoff.gap(root_bound));
        for (column, violation) in workspace.violations() {
            let cost = (prices[column] * (workspace.point[column] - graph.value(column, &workspace.point))
                / gap)
                .abs();
            let violation = UNPRICED_WEIGHT * violation + if cost.is_finite() { cost } else { 0.0 };
            if let Some(switch) = Self::switch_of(workspace, column) {
                weights[switch] += violation;
                continue;
            }
            let (mut total, mut shares) = (0.0, SmallVec::<[(usize, f64); 2]>::new());
            for operand in graph.operands(column) {
                let share = Self::share_left(workspace, operand);
                shares.push((operand, share));
                total += share;
            }
            shares
                .iter()
                .filter(|pair| pair.1 > 0.0)
                .for_each(|&(operand, share)| weights[operand] += violation * share / total);
        }
        // Narrowing a column that may be undefined says nothing of the variables under it.
        for column in
            (graph.variable_count..graph.column_count()).rev().filter(|&column| graph.optional[column])
        {
            let weight = std::mem::take(&mut weights[column]);
            graph.operands(column).for_each(|operand| weights[operand] += weight);
        }
        budget.spend(30 * workspace.relaxation.terms.len() + 2 * weights.len());
        let weighted = weights.iter().enumerate().filter(|pair| *pair.1 > 0.0);
        weighted.filter_map(|(column, &weight)| self.candidate(workspace, column, weight)).collect()
    }

    /// The open binary in a product whose other factor lacked a bound. One split on it makes the product linear.
    fn switch_of(workspace: &Workspace, column: usize) -> Option<usize> {
        let Definition::Binary(Binary::Mul, a, b) = workspace.graph.definitions[column] else { return None };
        let is_switch = |&(own, other): &(usize, usize)| {
            workspace.graph.integer[own]
                && workspace.domain.bounds(own).width() == 1.0
                && !workspace.relaxation.range(other).is_bounded()
        };
        [(a.column, b.column), (b.column, a.column)].into_iter().find(is_switch).map(|pair| pair.0)
    }

    /// The share of its first range that a column has left; zero if it cannot be split.
    fn share_left(workspace: &Workspace, column: usize) -> f64 {
        let (range, whole) = (workspace.domain.bounds(column), workspace.relaxation.range(column));
        if !range.is_bounded() {
            return 1.0;
        }
        let scale = range.magnitude().max(whole.width().min(1.0));
        if range.width() <= NARROWEST * scale {
            return 0.0;
        }
        range.width() / if whole.is_bounded() { whole.width() } else { 2.0 * scale }
    }

    /// With no term to blame: any open integer, or else the arguments of a convex term whose tangents fell short.
    fn last_resort(&self, workspace: &Workspace) -> Option<Candidate> {
        self.widest(workspace, workspace.integers.iter().copied()).or_else(|| {
            let graph = &*workspace.graph;
            let misses = |&column: &usize| {
                let (held, value) = (workspace.point[column], graph.value(column, &workspace.point));
                let is_short =
                    |side: Side| side.sign() * (value - held) > INTEGRALITY.absolute * held.abs().max(1.0);
                let is_wrong = !value.is_finite()
                    || workspace.relaxation.structure.enforced[column].iter().any(is_short);
                is_wrong && !graph.optional[column]
            };
            let missing = (graph.variable_count..graph.column_count()).filter(misses);
            self.widest(
                workspace,
                missing.flat_map(|column| graph.operands(column)).filter(|&column| !graph.optional[column]),
            )
        })
    }

    fn widest(&self, workspace: &Workspace, columns: impl Iterator<Item = usize>) -> Option<Candidate> {
        let candidates = columns.filter_map(|column| self.candidate(workspace, column, 0.0));
        candidates.max_by(|a, b| {
            Self::share_left(workspace, a.column).total_cmp(&Self::share_left(workspace, b.column))
        })
    }

    fn candidate(&self, workspace: &Workspace, column: usize, weight: f64) -> Option<Candidate> {
        let range = workspace.domain.bounds(column);
        let is_integer = workspace.graph.integer[column];
        if range.width() == 0.0 || (!is_integer && Self::share_left(workspace, column) == 0.0) {
            return None;
        }
        let value = range.clamp(workspace.point[column]);
        let place = if range.is_bounded() {
            value + PULL_TO_MIDDLE * (range.centre() - value)
        } else if range == Interval::ALL {
            0.0
        } else {
            let nearest = range.clamp(0.0);
            let step = range.centre().abs().max(1.0);
            let furthest = Interval::point(nearest).hull(Interval::point(range.centre()))
                + Interval::new(-step, step) * Interval::point(MOST_GROWTH);
            let beyond =
                if range.lower.is_finite() { value.max(range.centre()) } else { value.min(range.centre()) };
            furthest.clamp(beyond)
        };
        let place = self.pole_within(column, range).unwrap_or(place);
        let (below, above) = if is_integer {
            let below = place.floor().min(range.upper - 1.0);
            (below, below + 1.0)
        } else {
            (place, place)
        };
        let ranges = [Interval::new(range.lower, below), Interval::new(above, range.upper)];
        (place.abs() <= FURTHEST_SPLIT).then_some(Candidate {
            column,
            ranges,
            distances: [weight; 2],
            is_spatial: true,
        })
    }

    /// Where within `range` the column makes a divisor zero: no relaxation reaches across that.
    fn pole_within(&self, column: usize, range: Interval) -> Option<f64> {
        let poles = &self.poles;
        let own =
            poles[poles.partition_point(|pole| pole.0 < column)..].iter().take_while(|pole| pole.0 == column);
        own.map(|pole| pole.1).find(|&place| range.lower < place && place < range.upper)
    }

    /// A split for a node whose program gave no bound, as did those of a `streak` of its nearest ancestors.
    pub fn without_bound(
        &self,
        workspace: &Workspace,
        solutions: &NodeSolutions,
        root_bound: f64,
        streak: u32,
        has_failed: bool,
        budget: &mut Budget,
    ) -> Option<Split> {
        let is_hopeless =
            streak >= if has_failed { MOST_SPLITS_AFTER_FAILURE } else { MOST_SPLITS_WITHOUT_BOUND };
        // Splits next to a pole can go on without end, while bounded integers run out: so those get every other turn.
        let takes_integer = is_hopeless || streak % 2 == 1;
        let bounded =
            workspace.integers.iter().copied().filter(|&own| workspace.domain.bounds(own).is_bounded());
        let integer = takes_integer.then(|| self.widest(workspace, bounded)).flatten();
        if is_hopeless || integer.is_some() {
            return integer.map(|candidate| Split::new(candidate, &workspace.point, f64::NEG_INFINITY));
        }
        let mut candidates = self.candidates(workspace, solutions, root_bound, budget);
        candidates.extend(integer_candidates(workspace));
        let urgency = |candidate: &Candidate| {
            let is_unbounded = !workspace.domain.bounds(candidate.column).is_bounded();
            f64::from(is_unbounded)
                + candidate.distances[0].min(1.0) * Self::share_left(workspace, candidate.column)
        };
        let candidate = candidates.into_iter().max_by(|a, b| urgency(a).total_cmp(&urgency(b)))?;
        let is_up_first = candidate.ranges[1].is_bounded();
        Some(Split { is_up_first, ..Split::new(candidate, &workspace.point, f64::NEG_INFINITY) })
    }
}
