//! A model with logic as its author wrote it, kept beside the problem that it was turned into.

use std::ops::{Not, Range};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{FeasibilityTolerance, Label, Problem, Rounding, Sum};
use crate::base::interval::Interval;

/// The condition that a binary variable has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guard {
    pub variable: usize,
    pub value: bool,
}

impl Guard {
    pub(crate) fn holds_at(self, point: &[f64]) -> bool {
        (point[self.variable] > 0.5) == self.value
    }

    /// Makes only the `chosen` one of `guards` hold.
    pub(crate) fn select(guards: impl Iterator<Item = Self>, chosen: usize, point: &mut [f64]) {
        for (index, guard) in guards.enumerate() {
            point[guard.variable] = f64::from((index == chosen) == guard.value);
        }
    }

    /// 1 where the guard holds, else 0.
    pub(crate) fn indicator(self) -> Sum {
        let variable = Sum::variable(self.variable);
        if self.value { variable } else { Sum::constant(1.0) - variable }
    }
}

impl Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}

/// A row that is in force only where all its guards hold.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub row: usize,
    /// The outermost first.
    pub guards: SmallVec<[Guard; 2]>,
}

impl Condition {
    pub fn holds_at(&self, point: &[f64]) -> bool {
        self.guards.iter().all(|guard| guard.holds_at(point))
    }
}

/// The type of a special ordered set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sos {
    /// At most one member is not zero.
    One,
    /// At most two members are not zero, and they are neighbours.
    Two,
}

/// A restriction that takes several rows to state.
#[derive(Clone, Debug)]
pub(crate) enum Restriction {
    /// Each value with the guard under which `variable` takes it.
    Catalogue {
        variable: usize,
        values: Vec<(f64, Guard)>,
    },
    /// `variable` is between `lower` and `upper`, or zero.
    Semicontinuous {
        variable: usize,
        lower: f64,
        upper: f64,
    },
    Set {
        kind: Sos,
        members: Vec<usize>,
    },
}

impl Restriction {
    /// The variable whose range this is.
    pub fn variable(&self) -> Option<usize> {
        match *self {
            Self::Catalogue { variable, .. } | Self::Semicontinuous { variable, .. } => Some(variable),
            Self::Set { .. } => None,
        }
    }
}

/// The values of a formula, in cases of which each has a guard.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub formula: Sum,
    pub cases: Vec<(Interval, Guard)>,
    /// The rows that tie the guards to the formula. They rest on the bounds of its variables.
    pub rows: Range<usize>,
}

/// What a model says beyond the rows of its problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Logic {
    /// In the order of their rows.
    pub conditions: Vec<Condition>,
    /// Of each, exactly one guard holds. An outer choice comes before those inside it.
    pub choices: Vec<Vec<Guard>>,
    /// Each with the rows that state it.
    pub restrictions: Vec<(Restriction, Range<usize>)>,
    /// In the order of their rows. A formula may use the guards of those before it.
    pub splits: Vec<Split>,
    /// The `floor` and `ceil` elements whose argument has had its rounding error added.
    pub widened: FxHashSet<usize>,
    /// The variables that come from a catalogue, in rising order.
    pub catalogues: Vec<usize>,
    /// Whether a kink that lacks a bound is left for the solver as it is, and is no error.
    pub keeps_unbounded_kinks: bool,
}

impl Logic {
    pub fn is_catalogue(&self, variable: usize) -> bool {
        self.catalogues.binary_search(&variable).is_ok()
    }
}

/// A helper that equals `original` where a condition holds, and `idle` elsewhere.
#[derive(Clone, Debug)]
pub(crate) struct StandIn {
    pub condition: usize,
    pub variable: usize,
    pub original: usize,
    pub idle: f64,
}

/// A helper that took the place of an element with kinks.
#[derive(Clone, Debug)]
pub(crate) struct Lift {
    pub element: usize,
    pub variable: usize,
    /// One guard for each smooth piece; none where the direction of use needs no binaries.
    pub pieces: Vec<Guard>,
    /// The piece is the one between whose two `ends` the `position` lies.
    pub position: Sum,
    pub ends: Vec<f64>,
    /// For each segment of a curve, the variable that says how far along it the position is.
    pub shares: Range<usize>,
}

impl Lift {
    fn take_piece_at(&self, position: f64, point: &mut [f64]) {
        let piece = self.ends[1..self.ends.len() - 1].partition_point(|&end| end <= position);
        Guard::select(self.pieces.iter().copied(), piece, point);
        let (start, end) = (self.ends[piece], self.ends[piece + 1]);
        for (own, share) in point[self.shares.clone()].iter_mut().enumerate() {
            *share = if own == piece { ((position - start) / (end - start)).clamp(0.0, 1.0) } else { 0.0 };
        }
    }
}

/// What the helper variables stand for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Helpers {
    pub stand_ins: Vec<StandIn>,
    pub lifts: Vec<Lift>,
    pub roundings: Vec<Rounding>,
    /// The rows of a `floor` or `ceil` that is pressed towards their upper limit, which it cannot reach.
    pub open_rows: Vec<usize>,
    /// The problem whose elements `lifts` name.
    pub unlifted: Problem,
}

/// The variables and rows of `problem` are the first of the problem that the solver gets.
#[derive(Debug)]
pub(crate) struct Written {
    pub problem: Problem,
    pub logic: Logic,
    pub helpers: Helpers,
}

/// Which of the first `count` rows are in force at `point`.
fn in_force<'a>(
    count: usize,
    conditions: &'a [Condition],
    point: &'a [f64],
) -> impl Iterator<Item = usize> + 'a {
    let mut idle =
        conditions.iter().filter(|condition| !condition.holds_at(point)).map(|idle| idle.row).peekable();
    (0..count).filter(move |row| idle.next_if_eq(row).is_none())
}

impl Written {
    pub(super) fn rows_in_force<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
        in_force(self.problem.rows.len(), &self.logic.conditions, point)
    }

    /// Makes exact what holds only to the solver's tolerance: conditional bounds, and the helpers' values.
    pub fn settle(&self, point: &mut [f64]) {
        self.clear_edges(point);
        for condition in &self.logic.conditions {
            let row = &self.problem.rows[condition.row];
            if let [(variable, weight)] = row.body.linear[..]
                && row.body.is_linear()
                && !self.problem.variables[variable].integer
                && !self.logic.is_catalogue(variable)
                && condition.holds_at(point)
            {
                let ends = [row.lower, row.upper].map(|end| (end - row.body.constant) / weight);
                let within = point[variable].max(ends[0].min(ends[1])).min(ends[0].max(ends[1]));
                point[variable] = self.problem.variables[variable].clamp(within) + 0.0;
            }
        }
        self.set_helpers(point);
    }

    /// Gives the helpers that lowering added their values, from those of the variables as written.
    pub fn set_helpers(&self, point: &mut [f64]) {
        for stand_in in &self.helpers.stand_ins {
            let in_force = self.logic.conditions[stand_in.condition].holds_at(point);
            point[stand_in.variable] = if in_force { point[stand_in.original] } else { stand_in.idle };
        }
        let values = self.helpers.unlifted.values_at(point);
        let evaluate = |lift: &Lift| (values.of_element(lift.element), values.of(&lift.position));
        let exact: Vec<(f64, f64)> = self.helpers.lifts.iter().map(evaluate).collect();
        for (lift, (value, position)) in self.helpers.lifts.iter().zip(exact) {
            if value.is_finite() {
                point[lift.variable] = value;
                // The search may have left it on a piece that suits only a less extreme value.
                lift.take_piece_at(position, point);
            }
        }
    }
}

impl Problem {
    /// The problem with its kinks as they were written, and its conditional rows free of big-M terms.
    pub(crate) fn as_written(&self) -> &Problem {
        self.written.as_ref().map_or(self, |written| &written.problem)
    }

    /// The rows of [`Self::as_written`] that are in force at `point`.
    pub(crate) fn rows_in_force<'a>(&'a self, point: &'a [f64]) -> impl Iterator<Item = usize> + 'a {
        let conditions = self.written.as_ref().map_or(&[][..], |written| &written.logic.conditions);
        in_force(self.as_written().rows.len(), conditions, point)
    }

    /// The worst violation of a row as written, free of the rounding error of any big-M term.
    pub(super) fn violation_as_written(&self, point: &[f64], tolerance: FeasibilityTolerance) -> f64 {
        let Some(written @ Written { problem, .. }) = self.written.as_deref() else { return 0.0 };
        let values = problem.values_at(point);
        let is_sound = values.of(&problem.objective).is_finite() && !written.has_doubtful_step(point);
        let undefined = if is_sound { 0.0 } else { f64::INFINITY };
        self.rows_in_force(point)
            .map(|row| values.violation_in_units(problem, &problem.rows[row], tolerance))
            .fold(undefined, f64::max)
    }

    /// Whether `variable` is one of the user's, and an integer or from a catalogue.
    pub(crate) fn is_discrete_decision(&self, variable: usize) -> bool {
        let listed = self.written.as_ref().is_some_and(|written| written.logic.is_catalogue(variable));
        (self.variables[variable].integer || listed) && self.variable_labels[variable] != Label::Helper
    }

    /// Whether two rounded points agree in every discrete decision.
    pub(crate) fn has_same_decisions(&self, a: &[f64], b: &[f64]) -> bool {
        (0..self.variables.len()).all(|index| a[index] == b[index] || !self.is_discrete_decision(index))
    }
}
