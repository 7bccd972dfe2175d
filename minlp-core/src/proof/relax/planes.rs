//! The rows that hold a nonconvex term within the bounds of its arguments, and are rewritten as those change.

use super::inequality::Inequality;
use super::lines::Curve;
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::graph::{Argument, Definition};
use crate::proof::convexity::Side;

/// How many rows one side of a definition takes.
pub fn count(definition: Definition) -> usize {
    match definition {
        Definition::Binary(Binary::Mul | Binary::Div | Binary::Min | Binary::Max, ..) => 2,
        Definition::Unary(..) => 1,
        _ => 0,
    }
}

/// Cuts for one side of the definition of `column` that are valid within `bounds`. They may not be finite.
pub fn of(
    column: usize,
    definition: Definition,
    side: Side,
    bounds: impl Fn(usize) -> Interval,
) -> [Option<Inequality>; 2] {
    let ranged = |x: Argument| (x, x.image(bounds(x.column)));
    let own = Argument::plain(column);
    match definition {
        Definition::Unary(op, x) => {
            let curve = Curve { column, side, op, x };
            let range = curve.range(bounds(x.column));
            [curve.support(range, range.centre()).map(|line| curve.cut(line)), None]
        }
        Definition::Binary(Binary::Mul, a, b) => mccormick(own, ranged(a), ranged(b), side.sign()).map(Some),
        Definition::Binary(Binary::Div, a, b) => {
            let divisor = ranged(b);
            let sign = if divisor.1.upper > 0.0 { -side.sign() } else { side.sign() };
            mccormick(a, ranged(own), divisor, sign).map(Some)
        }
        Definition::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
            let sign = side.sign();
            if (op == Binary::Max) == (side == Side::Under) {
                return [a, b].map(|x| Some(Inequality::holding(column, side).plus(sign, x)));
            }
            // Times the sign it is `a + min(0, b - a)`, which is above its chord in `b - a`.
            let gap = (ranged(b).1 - ranged(a).1) * Interval::point(sign);
            let slope = if gap.lower >= 0.0 { 0.0 } else { -gap.lower / (gap.upper.max(0.0) - gap.lower) };
            let cut = Inequality::holding(column, side).plus(sign * (1.0 - slope), a).plus(sign * slope, b);
            let cut = cut.plus_constant(gap.lower.min(0.0) * (1.0 - slope));
            [Some(cut.allowing_for(ranged(a).1.magnitude() + ranged(b).1.magnitude())), None]
        }
        _ => [None, None],
    }
}

/// The two planes that keep `sign * product` from falling below `sign * a * b` (McCormick, 1976).
fn mccormick(
    product: Argument,
    a: (Argument, Interval),
    b: (Argument, Interval),
    sign: f64,
) -> [Inequality; 2] {
    let seconds = if sign > 0.0 { [b.1.lower, b.1.upper] } else { [b.1.upper, b.1.lower] };
    [(a.1.lower, seconds[0]), (a.1.upper, seconds[1])].map(|(first, second)| {
        let cut = Inequality::default().plus(-sign, product);
        // With one factor fixed the product is linear, whatever the range of the other.
        if a.1.width() == 0.0 {
            cut.plus(sign * first, b.0)
        } else if b.1.width() == 0.0 {
            cut.plus(sign * second, a.0)
        } else {
            cut.plus(sign * second, a.0).plus_slope(sign * first, b.0, second)
        }
    })
}

/// The tangent at `at` to a convex function under `column = a / b`, for ranges that are not negative
/// (Zamora and Grossmann, 1998).
pub fn under_quotient(column: usize, a: (Argument, Interval), b: Argument, at: (f64, f64)) -> Inequality {
    let (low, high) = (a.1.lower.sqrt(), a.1.upper.sqrt());
    let (shift, span) = (low * high, low + high);
    let ratio = (at.0 + shift) / (span * at.1);
    Inequality::holding(column, Side::Under)
        .plus_slope(2.0 * ratio / span, a.0, -shift)
        .plus(-ratio * ratio, b)
        .allowing_for(a.1.upper / at.1)
}
