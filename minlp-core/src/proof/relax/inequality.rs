//! A linear inequality under construction, with the rounding error of its making.

use smallvec::SmallVec;

use crate::base::interval::Interval;
use crate::base::tolerances::CUT_VIOLATION;
use crate::model::graph::{Argument, Entry};
use crate::proof::convexity::Side;
use crate::proof::cut_pool::{Cut, Scope};

/// The limit is loosened by this share of the numbers that went into it.
const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// A weight this small beside the largest moves into the limit, if its column is bounded.
const NEGLIGIBLE_WEIGHT: f64 = 1e-11;
/// Rows with larger weights do the simplex method more harm than good.
const LARGEST_WEIGHT: f64 = 1e11;

/// `entries + constant <= 0`.
#[derive(Clone, Debug, Default)]
pub struct Inequality {
    pub entries: SmallVec<[Entry; 4]>,
    constant: f64,
    /// The total size of the terms, at the places where the cut is tight.
    size: f64,
}

impl Inequality {
    /// Says that `column` is on the right `side` of what is added, which is to be given times the side's sign.
    pub fn holding(column: usize, side: Side) -> Self {
        Self::default().plus(-side.sign(), Argument::plain(column))
    }

    pub fn plus(mut self, weight: f64, x: Argument) -> Self {
        match self.entries.iter_mut().rev().take(3).find(|entry| entry.0 == x.column) {
            Some(entry) => entry.1 += weight * x.scale,
            None => self.entries.push((x.column, weight * x.scale)),
        }
        self.plus_constant(weight * x.offset)
    }

    /// Like `plus`, for a cut that will be `merged`.
    pub fn beside(mut self, weight: f64, x: Argument) -> Self {
        self.entries.extend((weight * x.scale != 0.0).then_some((x.column, weight * x.scale)));
        self.plus_constant(weight * x.offset)
    }

    /// The cut with one entry for each column, and room for the error of each weight anywhere within `bounds`.
    pub fn merged(mut self, bounds: impl Fn(usize) -> Interval) -> Self {
        let size: f64 = self.entries.iter().map(|entry| entry.1.abs() * bounds(entry.0).magnitude()).sum();
        self.entries.sort_by_key(|entry| entry.0);
        self.entries.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0.0 };
            later.0 == kept.0
        });
        self.allowing_for(size)
    }

    /// Adds `slope * (x - at)`.
    pub fn plus_slope(self, slope: f64, x: Argument, at: f64) -> Self {
        self.plus(slope, x).plus_constant(-slope * at)
    }

    pub fn plus_constant(mut self, constant: f64) -> Self {
        self.constant += constant;
        self.allowing_for(constant)
    }

    /// Allows for the rounding error of a number that was used on the way.
    pub fn allowing_for(mut self, number: f64) -> Self {
        self.size += number.abs();
        self
    }

    /// The most that the entries may add up to.
    pub fn limit(&self) -> f64 {
        ROUNDING * self.size - self.constant
    }

    pub fn into_cut(self, scope: Scope) -> Cut {
        Cut { upper: self.limit(), entries: self.entries, scope }
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, weight)| weight * point[column]).sum::<f64>() - self.limit()
    }

    /// Whether `point` misses it by a noticeable amount, and by `share` of its first term.
    pub fn is_violated(&self, point: &[f64], share: f64) -> bool {
        let first = self.entries.first().map_or(0.0, |&(column, weight)| weight * point[column]);
        self.violation(point) > CUT_VIOLATION.absolute.max(share * first.abs())
    }

    /// The same cut with every number multiplied by a power of two.
    pub fn magnified(mut self, factor: f64) -> Self {
        self.entries.iter_mut().for_each(|entry| entry.1 *= factor);
        Self { constant: self.constant * factor, size: self.size * factor, ..self }
    }

    pub fn steepness(&self) -> f64 {
        self.entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most))
    }

    /// The cut without negligible weights, valid within `bounds`; or none if it is unfit for the simplex method.
    pub fn tidied(mut self, bounds: impl Fn(usize) -> Interval) -> Option<Self> {
        let steepness = self.steepness();
        let is_finite = self.limit().is_finite() && self.entries.iter().all(|entry| entry.1.is_finite());
        let mut moved = 0.0;
        self.entries.retain(|&mut (column, weight)| {
            if weight.abs() > NEGLIGIBLE_WEIGHT * steepness {
                return true;
            }
            let least = (bounds(column) * Interval::point(weight)).lower;
            moved += if least.is_finite() { least } else { 0.0 };
            !least.is_finite()
        });
        (is_finite && steepness <= LARGEST_WEIGHT).then(|| self.plus_constant(moved))
    }
}
