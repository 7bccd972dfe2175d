//! Where a function of one argument rises, and which way it bends.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Side;
use crate::base::interval::Interval;
use crate::base::math::op::Unary;

/// Past this size the inflections of a periodic function cannot be placed well enough.
const LARGEST_ANGLE: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    Rising,
    Falling,
    Mixed,
}

impl Trend {
    pub fn of_slope(slope: Interval) -> Self {
        if slope.lower >= 0.0 {
            Self::Rising
        } else if slope.upper <= 0.0 {
            Self::Falling
        } else {
            Self::Mixed
        }
    }
}

pub fn trend(op: Unary, x: Interval) -> Trend {
    let x = x.intersect(op.domain());
    Trend::of_slope(match op {
        Unary::Power(p) if p % 2.0 == 0.0 => x * Interval::point(p),
        Unary::Power(_) | Unary::Tan if has_pole(op, x) => Interval::ALL,
        Unary::Power(p) => Interval::point(p),
        Unary::PowerOf(base) => Interval::point(base - 1.0),
        Unary::Abs | Unary::Cosh => x,
        Unary::Sin => Unary::Cos.image(x),
        Unary::Cos => -Unary::Sin.image(x),
        Unary::Acos => Interval::point(-1.0),
        _ => Interval::point(1.0),
    })
}

fn has_pole(op: Unary, x: Interval) -> bool {
    match op {
        Unary::Power(p) => p < 0.0 && x.lower < 0.0 && x.upper > 0.0,
        Unary::Tan => !op.image(x).is_bounded(),
        _ => false,
    }
}

/// The curvature of a function times the sign of a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bend {
    Convex,
    Concave,
    /// Convex on this part, and concave on either side of it.
    ConvexOn(Interval),
    Unknown,
}

pub fn bend(op: Unary, side: Side, x: Interval) -> Bend {
    let x = x.intersect(op.domain());
    if x.is_empty() || has_pole(op, x) {
        return Bend::Unknown;
    }
    let uniform = |sign: f64| if sign * side.sign() >= 0.0 { Bend::Convex } else { Bend::Concave };
    let convex_on = |part: Interval| match x.intersect(part) {
        part if part == x => Bend::Convex,
        part if part.lower < part.upper => Bend::ConvexOn(part),
        _ => Bend::Concave,
    };
    // For a function whose curvature has `sign` above zero, and the other sign below.
    let odd = |sign: f64| {
        convex_on(if sign * side.sign() > 0.0 { Interval::NONNEGATIVE } else { Interval::NONPOSITIVE })
    };
    // For one that is convex for `length` from `start`, then concave for as long, and so on.
    let periodic = |start: f64, length: f64| {
        let start = if side == Side::Under { start } else { start + length };
        let first = start + ((x.lower - start - length) / (2.0 * length)).ceil() * 2.0 * length;
        let is_only_part = x.upper <= first + 2.0 * length && x.magnitude() < LARGEST_ANGLE;
        if is_only_part { convex_on(Interval::new(first, first + length)) } else { Bend::Unknown }
    };
    match op {
        Unary::Power(p) if p.abs() % 2.0 == 1.0 => odd(1.0),
        Unary::Power(p) => uniform(p * (p - 1.0)),
        Unary::PowerOf(_) | Unary::Exp | Unary::Abs | Unary::Cosh => uniform(1.0),
        Unary::Ln | Unary::Log10 | Unary::Log2 | Unary::Acosh => uniform(-1.0),
        Unary::Asin | Unary::Sinh | Unary::Atanh => odd(1.0),
        Unary::Acos | Unary::Atan | Unary::Tanh | Unary::Asinh => odd(-1.0),
        Unary::Sin => periodic(PI, PI),
        Unary::Cos => periodic(FRAC_PI_2, PI),
        Unary::Tan => periodic(0.0, FRAC_PI_2),
        Unary::Floor | Unary::Ceil => Bend::Unknown,
    }
}
