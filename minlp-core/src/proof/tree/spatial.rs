//! Where to split a node whose integers are whole, but whose nonconvex terms are not met.

use smallvec::SmallVec;

use super::branch::{Candidate, Split};
use super::frontier::Node;
use super::node::INTEGRALITY;
use super::{Effort, Search};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Definition, Graph};
use crate::proof::convexity::Side;

/// A term that misses by less than this, absolutely and as a share of its value, is met.
const MET: (f64, f64) = (1e-9, 1e-9);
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
const MOST_BLIND_SPLITS: u32 = 60;
/// The same where the program failed, which splitting seldom mends and never for long.
const MOST_SPLITS_AFTER_FAILURE: u32 = 12;

impl Search {
    /// By how much each nonconvex term misses at the point, as a share of its size. Those that are met are left out.
    fn violations(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.relaxation.terms.iter().filter(|term| !term.is_convex).filter_map(|term| {
            let (held, value) = (self.point[term.column], self.graph.value(term.column, &self.point));
            if !value.is_finite() {
                return Some((term.column, 1.0));
            }
            let (miss, size) = (term.side.sign() * (value - held), held.abs().max(value.abs()));
            let range = self.relaxation.range(term.column).width();
            let scale = range.min(size.max(1.0));
            (miss > MET.0 + MET.1 * size).then(|| (term.column, miss / scale.max(miss)))
        })
    }

    pub(super) fn has_nonconvex_violation(&self, budget: &mut Budget) -> bool {
        budget.spend(5 * self.relaxation.terms.len());
        self.violations().any(|violation| violation.1 > INTEGRALITY)
    }

    pub(super) fn spatial_candidates(&mut self, budget: &mut Budget) -> Vec<Candidate> {
        if self.effort == Effort::Heuristic && !self.integers.is_empty() {
            // Other integers are what a neighbourhood is searched for; the local solve has seen to the rest.
            return self.widest(self.integers.iter().copied()).into_iter().collect();
        }
        if self.best_with_same_integers().is_some()
            && let Some(candidate) = self.widest(self.integers.iter().copied())
        {
            return vec![candidate];
        }
        let candidates = self.blamed_candidates(budget);
        if candidates.is_empty() { self.last_resort().into_iter().collect() } else { candidates }
    }

    /// The operands of the terms that miss, each with its share of the blame.
    fn blamed_candidates(&self, budget: &mut Budget) -> Vec<Candidate> {
        let graph = &*self.graph;
        let mut weights = vec![0.0; graph.column_count()];
        let (prices, gap) = (self.relaxation.prices(), self.objective.gap(self.root.bound));
        for (column, violation) in self.violations() {
            let cost = (prices[column] * (self.point[column] - graph.value(column, &self.point)) / gap).abs();
            let violation = UNPRICED_WEIGHT * violation + if cost.is_finite() { cost } else { 0.0 };
            let (mut total, mut shares) = (0.0, SmallVec::<[(usize, f64); 2]>::new());
            for operand in graph.operands(column) {
                let share = self.share_left(operand);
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
        budget.spend(30 * self.relaxation.terms.len() + 2 * weights.len());
        let weighted = weights.iter().enumerate().filter(|pair| *pair.1 > 0.0);
        weighted.filter_map(|(column, &weight)| self.candidate(column, weight)).collect()
    }

    /// The share of its first range that a column has left; zero if it cannot be split.
    fn share_left(&self, column: usize) -> f64 {
        let (range, whole) = (self.propagator.bounds(column), self.relaxation.range(column));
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
    fn last_resort(&self) -> Option<Candidate> {
        self.widest(self.integers.iter().copied()).or_else(|| {
            let graph = &*self.graph;
            let misses = |&column: &usize| {
                let (held, value) = (self.point[column], graph.value(column, &self.point));
                let is_short = |side: Side| side.sign() * (value - held) > INTEGRALITY * held.abs().max(1.0);
                let is_wrong =
                    !value.is_finite() || self.relaxation.structure.enforced[column].iter().any(is_short);
                is_wrong && !graph.optional[column]
            };
            let missing = (graph.variable_count..graph.column_count()).filter(misses);
            self.widest(
                missing.flat_map(|column| graph.operands(column)).filter(|&column| !graph.optional[column]),
            )
        })
    }

    fn widest(&self, columns: impl Iterator<Item = usize>) -> Option<Candidate> {
        let candidates = columns.filter_map(|column| self.candidate(column, 0.0));
        candidates.max_by(|a, b| self.share_left(a.column).total_cmp(&self.share_left(b.column)))
    }

    fn candidate(&self, column: usize, weight: f64) -> Option<Candidate> {
        let range = self.propagator.bounds(column);
        let is_integer = self.graph.integer[column];
        if range.width() == 0.0 || (!is_integer && self.share_left(column) == 0.0) {
            return None;
        }
        let value = range.clamp(self.point[column]);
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

    /// A split for a node whose program gave no bound.
    pub(super) fn split_blindly(
        &mut self,
        node: &Node,
        has_failed: bool,
        budget: &mut Budget,
    ) -> Option<Split> {
        let is_hopeless =
            node.blind_splits >= if has_failed { MOST_SPLITS_AFTER_FAILURE } else { MOST_BLIND_SPLITS };
        // Splits next to a pole can go on without end, while bounded integers run out: so those get every other turn.
        let takes_integer = is_hopeless || node.blind_splits % 2 == 1;
        let bounded = self.integers.iter().copied().filter(|&own| self.propagator.bounds(own).is_bounded());
        let integer = takes_integer.then(|| self.widest(bounded)).flatten();
        if is_hopeless || integer.is_some() {
            return integer.map(|candidate| Split::new(candidate, &self.point, f64::NEG_INFINITY));
        }
        let mut candidates = self.spatial_candidates(budget);
        candidates.extend(self.integer_candidates());
        let urgency = |candidate: &Candidate| {
            let is_unbounded = !self.propagator.bounds(candidate.column).is_bounded();
            f64::from(is_unbounded) + candidate.distances[0].min(1.0) * self.share_left(candidate.column)
        };
        let candidate = candidates.into_iter().max_by(|a, b| urgency(a).total_cmp(&urgency(b)))?;
        let is_up_first = candidate.ranges[1].is_bounded();
        Some(Split { is_up_first, ..Split::new(candidate, &self.point, f64::NEG_INFINITY) })
    }
}

/// The columns that are divisors, each with the value at which the divisor is zero, in order.
pub fn poles(graph: &Graph) -> Vec<(usize, f64)> {
    let divisor = |definition: &Definition| match *definition {
        Definition::Unary(Unary::Power(p), x) if p < 0.0 => Some(x),
        Definition::Binary(Binary::Div, _, x) => Some(x),
        _ => None,
    };
    let mut poles: Vec<(usize, f64)> =
        graph.definitions.iter().filter_map(divisor).map(|x| (x.column, 0.0 - x.offset / x.scale)).collect();
    poles.sort_by_key(|pole| pole.0);
    poles
}
