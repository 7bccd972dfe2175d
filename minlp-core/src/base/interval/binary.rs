//! Functions of two arguments on intervals.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Interval;
use super::unary::{LIBRARY_ERROR, past_underflow};
use crate::base::math::op::{Binary, Unary};
use crate::base::math::properties::BinaryDomain;

impl Binary {
    /// Whether it is certain to have a value at every point of `a` and `b`.
    pub fn is_defined_on(self, a: Interval, b: Interval) -> bool {
        match self.domain() {
            BinaryDomain::All => true,
            BinaryDomain::PositiveBase => a.lower > 0.0,
            BinaryDomain::NonzeroDivisor => !b.contains(0.0),
        }
    }

    /// Holds the value at every point of `a` and `b`.
    pub fn image(self, a: Interval, b: Interval) -> Interval {
        if a.is_empty() || (b.is_empty() && self != Self::When) {
            return Interval::EMPTY;
        }
        let truth = |always: bool, ever: bool| Interval::new(f64::from(always), f64::from(ever));
        match self {
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => {
                // A negative base has a value, of either sign, at whole exponents only.
                let whole = b.intersect(Interval::new(b.lower.ceil(), b.upper.floor()));
                let size = if a.lower < 0.0 { power_of_size(-a, whole) } else { Interval::EMPTY };
                let is_known = whole.width() == 0.0;
                let is_even = whole.lower % 2.0 == 0.0;
                let positive = if is_known && !is_even { Interval::EMPTY } else { size };
                let negative = if is_known && is_even { Interval::EMPTY } else { -size };
                power_of_size(a, b).hull(positive).hull(negative)
            }
            Self::Min => Interval::new(a.lower.min(b.lower), a.upper.min(b.upper)),
            Self::Max => -Self::Min.image(-a, -b),
            Self::Atan2 => angle(a, b),
            Self::Rem => remainder(a, b),
            Self::Less => truth(a.upper < b.lower, a.lower < b.upper),
            Self::LessEq => truth(a.upper <= b.lower, a.lower <= b.upper),
            Self::Equal => truth(a == b && a.width() == 0.0, !a.intersect(b).is_empty()),
            Self::When if a == Interval::ZERO => a,
            Self::When if a.contains(0.0) => b.hull(Interval::ZERO),
            Self::When => b,
        }
    }

    /// Holds every point of `a` and `b` at which the value is in `result`.
    pub fn preimage(self, result: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        let ordered = |low: Interval, high: Interval| {
            let at_most = Interval::new(f64::NEG_INFINITY, high.upper);
            (low.intersect(at_most), high.intersect(Interval::new(low.lower, f64::INFINITY)))
        };
        let result = result.widened(f64::EPSILON);
        match self {
            Self::Mul => {
                let a = factor(result, b, a);
                (a, factor(result, a, b))
            }
            Self::Div => {
                let a = a.intersect(result * b);
                (a, factor(a, result, b))
            }
            Self::Pow if a.lower > 0.0 && result.upper > 0.0 => {
                let exponent = Unary::Ln.image(past_underflow(result.widened(LIBRARY_ERROR)));
                let (log, b) = Self::Mul.preimage(exponent, Unary::Ln.image(a), b);
                (a.intersect(Unary::Exp.image(log)), b)
            }
            Self::Min => {
                let allowed = |other: Interval| {
                    let upper = if other.lower > result.upper { result.upper } else { f64::INFINITY };
                    Interval::new(result.lower, upper)
                };
                (a.intersect(allowed(b)), b.intersect(allowed(a)))
            }
            Self::Max => {
                let (a, b) = Self::Min.preimage(-result, -a, -b);
                (-a, -b)
            }
            Self::Less | Self::LessEq if result.lower > 0.0 => ordered(a, b),
            Self::Less | Self::LessEq if result.upper < 1.0 => {
                let (b, a) = ordered(b, a);
                (a, b)
            }
            Self::Equal if result.lower > 0.0 => (a.intersect(b), a.intersect(b)),
            Self::When if !a.contains(0.0) || !result.contains(0.0) => (a, b.intersect(result)),
            Self::Pow | Self::Atan2 | Self::Rem | Self::Less | Self::LessEq | Self::Equal | Self::When => {
                (a, b)
            }
        }
    }
}

/// The part of `own` that gives `product` with some value of `other`.
fn factor(product: Interval, other: Interval, own: Interval) -> Interval {
    if product.contains(0.0) && other.contains(0.0) {
        return own;
    }
    let [first, second] = product.quotients(other);
    own.intersect(first).hull(own.intersect(second))
}

/// The powers of the part of `base` that is not negative. They are monotone in each argument.
fn power_of_size(base: Interval, exponent: Interval) -> Interval {
    let base = base.intersect(Interval::NONNEGATIVE);
    if base.is_empty() || exponent.is_empty() {
        return Interval::EMPTY;
    }
    let corners = [base.lower, base.upper]
        .into_iter()
        .flat_map(|base| [exponent.lower, exponent.upper].map(|end| Interval::point(base.abs().powf(end))));
    past_underflow(corners.fold(Interval::EMPTY, Interval::hull).widened(LIBRARY_ERROR))
}

fn angle(y: Interval, x: Interval) -> Interval {
    let quarter_turn = Interval::point(FRAC_PI_2).widened(LIBRARY_ERROR);
    if x.lower > 0.0 {
        Unary::Atan.image(y / x)
    } else if y.lower > 0.0 {
        quarter_turn - Unary::Atan.image(x / y)
    } else if y.upper < 0.0 {
        -quarter_turn - Unary::Atan.image(x / y)
    } else {
        Interval::new(-PI, PI).widened(LIBRARY_ERROR)
    }
}

fn remainder(a: Interval, b: Interval) -> Interval {
    let quotient = a / b;
    if quotient.is_empty() {
        return quotient;
    }
    let loose = a.hull(Interval::ZERO).intersect(Interval::new(-b.magnitude(), b.magnitude()));
    let whole = quotient.lower.trunc();
    if whole == quotient.upper.trunc() { loose.intersect(a - Interval::point(whole) * b) } else { loose }
}
