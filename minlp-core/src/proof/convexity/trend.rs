//! Whether a function rises or falls on a range.

use crate::base::interval::Interval;
use crate::base::math::op::Unary;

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
    Trend::of_slope(op.slope_signs(x))
}
