//! Functions of one argument on intervals.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Interval;
use crate::base::math::op::{Unary, power};
use crate::base::math::properties::{Monotonicity, Poles};

/// The relative error allowed for in the platform's mathematical functions, which promise one or two units.
pub(super) const LIBRARY_ERROR: f64 = 8.0 * f64::EPSILON;
/// The relative error of a root or logarithm whose own exponent or base was rounded.
const INVERSE_ERROR: f64 = 1e-12;
/// The error of counting periods, for each period counted.
const PERIOD_ERROR: f64 = 1e-14;

const UNIT: Interval = Interval::new(-1.0, 1.0);

impl Unary {
    /// The closure of the set on which it is defined.
    pub fn domain(self) -> Interval {
        let (lower, upper) = self.properties().domain;
        Interval::new(lower, upper)
    }

    /// Whether it has a value at every point of `x`.
    pub fn is_defined_on(self, x: Interval) -> bool {
        let meets_pole = match self.properties().poles {
            Poles::Nowhere => false,
            Poles::AtZero => x.contains(0.0),
            Poles::AtEnds | Poles::Periodic => !self.image(x).is_bounded(),
        };
        !meets_pole && self.domain().intersect(x) == x
    }

    /// Whether a pole splits `x`, a part of the domain, in two.
    pub fn has_pole_inside(self, x: Interval) -> bool {
        match self.properties().poles {
            Poles::Nowhere | Poles::AtEnds => false,
            Poles::AtZero => x.lower < 0.0 && x.upper > 0.0,
            Poles::Periodic => !self.image(x).is_bounded(),
        }
    }

    /// An interval with the signs that the slope can have on `x`. Across a pole that is both.
    pub fn slope_signs(self, x: Interval) -> Interval {
        let x = x.intersect(self.domain());
        match self.properties().monotonicity {
            Monotonicity::Monotone(_) if self.has_pole_inside(x) => Interval::ALL,
            Monotonicity::Monotone(sign) => Interval::point(sign),
            Monotonicity::Even(sign) => x * Interval::point(sign),
            Monotonicity::Wave(sign, slope) => slope.image(x) * Interval::point(sign),
        }
    }

    /// Holds the value at every point of `x`.
    pub fn image(self, x: Interval) -> Interval {
        let x = x.intersect(self.domain());
        if x.is_empty() {
            return x;
        }
        let ends = |x| between_ends(x, |end| self.value(end));
        match self {
            Self::Power(p) => power_image(x, p),
            Self::Exp | Self::PowerOf(_) => past_underflow(ends(x)),
            Self::Ln | Self::Log10 | Self::Log2 if x.upper == 0.0 => Interval::EMPTY,
            Self::Atanh if x.lower == 1.0 || x.upper == -1.0 => Interval::EMPTY,
            Self::Abs => x.abs(),
            Self::Cosh => ends(x.abs()),
            Self::Sin | Self::Cos => {
                let peak = if self == Self::Sin { FRAC_PI_2 } else { 0.0 };
                let reaches = |place| !periodic_part(x, Interval::point(place), TAU).is_empty();
                let inner = ends(x).intersect(UNIT);
                Interval::new(
                    if reaches(peak + PI) { -1.0 } else { inner.lower },
                    if reaches(peak) { 1.0 } else { inner.upper },
                )
            }
            Self::Tan if !periodic_part(x, Interval::point(FRAC_PI_2), PI).is_empty() => Interval::ALL,
            Self::Floor | Self::Ceil => Interval::new(self.value(x.lower), self.value(x.upper)),
            Self::Ln | Self::Log10 | Self::Log2 | Self::Tan | Self::Asin | Self::Acos | Self::Atan => ends(x),
            Self::Sinh | Self::Tanh | Self::Asinh | Self::Acosh | Self::Atanh => ends(x),
        }
    }

    /// Holds every point of `x` at which the value is in `result`.
    pub fn preimage(self, result: Interval, x: Interval) -> Interval {
        let x = x.intersect(self.domain());
        // Where a function is flat, its rounded value is reached well before its exact one.
        let result = result.widened(LIBRARY_ERROR);
        if x.is_empty() || result.is_empty() {
            return Interval::EMPTY;
        }
        let either_sign = |size: Interval| x.intersect(size).hull(x.intersect(-size));
        let half_turn = Interval::new(-FRAC_PI_2, FRAC_PI_2);
        let back = match self {
            Self::Power(0.0) | Self::PowerOf(1.0) => x,
            Self::Power(p) => {
                let mirrored = if p % 2.0 == 0.0 { result } else { -result };
                x.intersect(root(result, p)).hull(x.intersect(-root(mirrored, p)))
            }
            Self::PowerOf(base) => (logarithm(result) / Interval::point(base.ln())).widened(INVERSE_ERROR),
            Self::Exp => logarithm(result),
            Self::Ln => Self::Exp.image(result),
            Self::Log10 => Self::PowerOf(10.0).image(result),
            Self::Log2 => Self::PowerOf(2.0).image(result),
            Self::Abs => either_sign(result.intersect(Interval::NONNEGATIVE)),
            Self::Cosh => either_sign(Self::Acosh.image(result)),
            Self::Sin => {
                let rising = Self::Asin.image(result);
                periodic_part(x, rising, TAU).hull(periodic_part(x, Interval::point(PI) - rising, TAU))
            }
            Self::Cos => {
                let falling = Self::Acos.image(result);
                periodic_part(x, falling, TAU).hull(periodic_part(x, -falling, TAU))
            }
            Self::Tan => periodic_part(x, Self::Atan.image(result), PI),
            Self::Asin => Self::Sin.image(result.intersect(half_turn)),
            Self::Acos => Self::Cos.image(result.intersect(Interval::new(0.0, PI))),
            Self::Atan => {
                let end =
                    |angle: f64| if angle.abs() < FRAC_PI_2 { angle.tan() } else { angle * f64::INFINITY };
                between_ends(result.intersect(half_turn), end)
            }
            Self::Sinh => Self::Asinh.image(result),
            Self::Tanh => Self::Atanh.image(result),
            Self::Asinh => Self::Sinh.image(result),
            Self::Acosh => Self::Cosh.image(result.intersect(Interval::NONNEGATIVE)),
            Self::Atanh => Self::Tanh.image(result),
            Self::Floor => Interval::new(result.lower.ceil(), result.upper.floor() + 1.0),
            Self::Ceil => Interval::new(result.lower.ceil() - 1.0, result.upper.floor()),
        };
        x.intersect(back)
    }
}

/// The image under a monotone function.
fn between_ends(x: Interval, function: impl Fn(f64) -> f64) -> Interval {
    if x.is_empty() {
        return x;
    }
    let (first, last) = (function(x.lower), function(x.upper));
    Interval::new(first.min(last), first.max(last)).widened(LIBRARY_ERROR)
}

/// Allows for positive values so small that they lost their digits.
pub(super) fn past_underflow(values: Interval) -> Interval {
    let lower = if values.lower < f64::MIN_POSITIVE { 0.0 } else { values.lower };
    Interval::new(lower, values.upper.max(2.0 * f64::MIN_POSITIVE))
}

fn logarithm(values: Interval) -> Interval {
    if values.upper < 0.0 { Interval::EMPTY } else { Unary::Ln.image(past_underflow(values)) }
}

fn power_image(x: Interval, p: f64) -> Interval {
    if p == 2.0 {
        return x.abs() * x.abs();
    }
    let of_size = |size: Interval| {
        let size = size.intersect(Interval::NONNEGATIVE);
        if size.is_empty() || (size.upper == 0.0 && p < 0.0) {
            Interval::EMPTY
        } else if size.upper == 0.0 && p > 0.0 {
            Interval::ZERO
        } else {
            past_underflow(between_ends(size, |end| power(end.abs(), p)))
        }
    };
    let mirrored = of_size(-x);
    of_size(x).hull(if p % 2.0 == 0.0 { mirrored } else { -mirrored })
}

/// The bases that are not negative and whose power is in `result`.
fn root(result: Interval, p: f64) -> Interval {
    if result.upper < 0.0 {
        return Interval::EMPTY;
    }
    // An exact zero is taken at its word, though a tiny base underflows to it too.
    let result = if result.upper == 0.0 && p > 0.0 { Interval::ZERO } else { past_underflow(result) };
    between_ends(result, |end| power(end, 1.0 / p)).widened(INVERSE_ERROR)
}

/// Holds the points of `x` that lie in `piece` or a whole number of periods from it.
fn periodic_part(x: Interval, piece: Interval, period: f64) -> Interval {
    if piece.is_empty() {
        return piece;
    }
    let first_from = |start: f64, piece: Interval| {
        let error = PERIOD_ERROR * (start.abs() + TAU);
        let periods = ((start - error - piece.upper) / period).ceil();
        start.max(piece.lower + periods * period - error)
    };
    x.intersect(Interval::new(first_from(x.lower, piece), -first_from(-x.upper, -piece)))
}
