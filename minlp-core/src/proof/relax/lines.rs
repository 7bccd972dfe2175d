//! Lines under a function of one argument.

use super::inequality::Inequality;
use crate::base::interval::Interval;
use crate::base::math::op::Unary;
use crate::model::graph::Argument;
use crate::proof::convexity::{Bend, Side, bend};

/// Halvings in the search for the tangent that passes through an end of the range.
const BISECTIONS: usize = 14;
/// On a range of this relative width the slope of a chord would be mostly rounding error.
const NARROW: f64 = 1e-10;

/// `value + slope * (x - at)`.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub at: f64,
    pub value: f64,
    pub slope: f64,
    /// The size of the numbers that it was computed from.
    size: f64,
}

impl Line {
    pub fn value_at(self, x: f64) -> f64 {
        self.value + self.slope * (x - self.at)
    }
}

/// `column = op(x)`, seen from one side. Values and lines are those of `op` times the side's sign.
#[derive(Clone, Copy, Debug)]
pub struct Curve {
    pub column: usize,
    pub side: Side,
    pub op: Unary,
    pub x: Argument,
}

impl Curve {
    pub fn value(self, at: f64) -> f64 {
        self.side.sign() * self.op.value(at)
    }

    /// The range of the argument within the domain, where its column is in `bounds`.
    pub fn range(self, bounds: Interval) -> Interval {
        self.x.image(bounds).intersect(self.op.domain())
    }

    pub fn cut(self, line: Line) -> Inequality {
        let cut = Inequality::holding(self.column, self.side).plus_slope(line.slope, self.x, line.at);
        cut.plus_constant(line.value).allowing_for(line.size)
    }

    pub fn tangent(self, at: f64) -> Line {
        let [value, slope, _] = self.op.jet(at).map(|part| self.side.sign() * part);
        Line { at, value, slope, size: 0.0 }
    }

    pub fn chord(self, range: Interval) -> Line {
        let (first, last) = (self.value(range.lower), self.value(range.upper));
        let size = first.abs() + last.abs();
        if range.width() <= NARROW * range.magnitude() {
            let least = (self.op.image(range) * Interval::point(self.side.sign())).lower;
            return Line { at: range.lower, value: least, slope: 0.0, size };
        }
        let slope = (last - first) / range.width();
        Line { at: range.lower, value: first, slope, size: size + (slope * range.upper).abs() }
    }

    /// A line under the curve on `range` that is as high as can be at `at`. It may not be finite.
    pub fn support(self, range: Interval, at: f64) -> Option<Line> {
        match (self.op, bend(self.op, self.side, range)) {
            (Unary::Floor | Unary::Ceil, _) => {
                let is_far_side = (self.op == Unary::Floor) == (self.side == Side::Under);
                Some(Line { at: 0.0, value: -f64::from(is_far_side), slope: self.side.sign(), size: 0.0 })
            }
            (_, Bend::Convex) => Some(self.tangent(range.clamp(at))),
            (_, Bend::Concave) => range.is_bounded().then(|| self.chord(range)),
            (_, Bend::ConvexOn(part)) => self.support_across_inflections(range, part, part.clamp(at)),
            (_, Bend::Unknown) => None,
        }
    }

    /// A tangent to the convex part is under a concave part if it is under that part's far end.
    fn support_across_inflections(self, range: Interval, part: Interval, at: f64) -> Option<Line> {
        let ends = [(range.lower, part.lower), (range.upper, part.upper)];
        if ends.iter().any(|&(end, inflection)| end != inflection && !(end + self.value(end)).is_finite()) {
            return None;
        }
        let excess = |line: Line, (end, inflection): (f64, f64)| {
            if end == inflection { 0.0 } else { (line.value_at(end) - self.value(end)).max(0.0) }
        };
        let mut line = self.tangent(at);
        if let Some(failing) = (0..2).find(|&end| excess(line, ends[end]) > 0.0) {
            // Tangents pass lower at an end the further from it they touch.
            let (mut near, mut far) = (at, ends[1 - failing].1);
            if far.is_infinite() {
                far = 2.0 * at - ends[failing].0;
            }
            let chord = range.is_bounded().then(|| self.chord(range));
            let towards_far = if failing == 0 { 1.0 } else { -1.0 };
            if excess(self.tangent(far), ends[failing]) > 0.0 && chord.is_some() {
                return chord;
            }
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (near + far);
                *(if excess(self.tangent(middle), ends[failing]) > 0.0 { &mut near } else { &mut far }) =
                    middle;
            }
            if chord.is_some_and(|chord| (chord.slope - self.tangent(near).slope) * towards_far <= 0.0) {
                return chord;
            }
            line = self.tangent(far);
        }
        let drop = excess(line, ends[0]).max(excess(line, ends[1]));
        let size = ends
            .iter()
            .filter(|(end, inflection)| end != inflection)
            .map(|end| self.value(end.0).abs())
            .sum();
        Some(Line { value: line.value - drop, size, ..line })
    }
}
