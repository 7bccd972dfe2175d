//! Intervals rounded outwards: the image of every operator, and what its result says of its arguments.
//!
//! An image holds the value at every point where the operator is defined, and is empty if there is none.

mod binary;
mod rounding;
#[cfg(test)]
pub(crate) mod tests;
mod unary;

use std::ops::{Add, Div, Mul, Neg, Sub};

use rounding::{product_down, quotient_down, sum_down};

/// The real numbers from `lower` to `upper`. A missing end is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const NONNEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    pub const NONPOSITIVE: Self = Self::new(f64::NEG_INFINITY, 0.0);
    pub const ZERO: Self = Self::point(0.0);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    pub fn is_bounded(self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.upper.max(-self.lower)
    }

    /// A member well inside: the middle, or one a modest step from the only end.
    pub fn centre(self) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => 0.5 * self.lower + 0.5 * self.upper,
            (true, false) => self.lower + self.lower.abs().max(1.0),
            (false, true) => self.upper - self.upper.abs().max(1.0),
            (false, false) => 0.0,
        }
    }

    /// The member nearest to `value`.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    pub fn intersect(self, other: Self) -> Self {
        let common = Self::new(self.lower.max(other.lower), self.upper.min(other.upper));
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    pub fn abs(self) -> Self {
        self.intersect(Self::NONNEGATIVE).hull(-self.intersect(Self::NONPOSITIVE))
    }

    /// Each end moved outwards by `share` of its size.
    pub fn widened(self, share: f64) -> Self {
        let down = |end: f64| (end * if end > 0.0 { 1.0 - share } else { 1.0 + share }).min(f64::MAX);
        if self.is_empty() { Self::EMPTY } else { Self::new(down(self.lower), -down(-self.upper)) }
    }

    /// The quotients by the positive and by the negative part of `divisor`.
    fn quotients(self, divisor: Self) -> [Self; 2] {
        [self.over_positive(divisor), -self.over_positive(-divisor)]
    }

    fn over_positive(self, divisor: Self) -> Self {
        if self.is_empty() || divisor.upper <= 0.0 {
            return Self::EMPTY;
        }
        let least_divisor = if divisor.lower > 0.0 { divisor.lower } else { 0.0 };
        let least = |end: f64| quotient_down(end, if end >= 0.0 { divisor.upper } else { least_divisor });
        Self::new(least(self.lower), -least(-self.upper))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.upper, -self.lower)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(sum_down(self.lower, other.lower), -sum_down(-self.upper, -other.upper))
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        if self.lower >= 0.0 && other.lower >= 0.0 {
            return Self::new(product_down(self.lower, other.lower), -product_down(-self.upper, other.upper));
        }
        let least = |own: Self| {
            let by = |end: f64| product_down(end, if end >= 0.0 { other.lower } else { other.upper });
            by(own.lower).min(by(own.upper))
        };
        Self::new(least(self), -least(-self))
    }
}

impl Div for Interval {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        let [by_positive, by_negative] = self.quotients(divisor);
        by_positive.hull(by_negative)
    }
}
