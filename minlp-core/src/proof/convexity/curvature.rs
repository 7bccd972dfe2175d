//! Which way a function of one argument bends on a range.

use super::Side;
use crate::base::interval::Interval;
use crate::base::math::op::Unary;
use crate::base::math::properties::Curvature;

/// Past this size the inflections of a periodic function cannot be placed well enough.
const LARGEST_ANGLE: f64 = 1e6;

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
    if x.is_empty() || op.has_pole_inside(x) {
        return Bend::Unknown;
    }
    let convex_on = |part: Interval| match x.intersect(part) {
        part if part == x => Bend::Convex,
        part if part.lower < part.upper => Bend::ConvexOn(part),
        _ => Bend::Concave,
    };
    match op.properties().curvature {
        Curvature::Uniform(sign) if sign * side.sign() >= 0.0 => Bend::Convex,
        Curvature::Uniform(_) => Bend::Concave,
        Curvature::Odd(sign) if sign * side.sign() > 0.0 => convex_on(Interval::NONNEGATIVE),
        Curvature::Odd(_) => convex_on(Interval::NONPOSITIVE),
        Curvature::Alternating { start, length } => {
            let start = if side == Side::Under { start } else { start + length };
            let first = start + ((x.lower - start - length) / (2.0 * length)).ceil() * 2.0 * length;
            let is_only_part = x.upper <= first + 2.0 * length && x.magnitude() < LARGEST_ANGLE;
            if is_only_part { convex_on(Interval::new(first, first + length)) } else { Bend::Unknown }
        }
        Curvature::Steps => Bend::Unknown,
    }
}
