//! The dual number that kernels run on: num-dual's arithmetic, with our own rules for the functions.
//!
//! Its own rules give NaN for `0^1.5`, for `(-2)^2` and for the slope of `sqrt(x) + y` in `y` at 0.
//! Inlining is what makes a kernel fast, and in a debug build would only make it slow to compile.

use std::cmp::Ordering;
use std::fmt;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_dual::HyperDual64;

use super::op::{Binary, Unary};
use super::real::{Real, Rules};

/// The compiler drops the addition of -0 but not of 0, so this is what lets it use a kernel's sparsity.
const NO_CHANGE: f64 = -0.0;

/// A value, its slopes in two directions, and the mixed second derivative in those two.
#[derive(Clone, Copy, Debug)]
pub struct Dual(pub(crate) HyperDual64);

impl Dual {
    /// An input, which may be the one that each of the two directions varies.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn seeded(value: f64, is_first: bool, is_second: bool) -> Self {
        let seed = |varies: bool| if varies { 1.0 } else { NO_CHANGE };
        Self(HyperDual64::new(value, seed(is_first), seed(is_second), NO_CHANGE))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn times(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        let slope = |of_a: f64, of_b: f64| along(of_a, b.re) + along(of_b, a.re);
        let mixed = slope(a.eps1eps2, b.eps1eps2) + across(a.eps1, b.eps2) + across(a.eps2, b.eps1);
        Self(HyperDual64::new(a.re * b.re, slope(a.eps1, b.eps1), slope(a.eps2, b.eps2), mixed))
    }
}

/// `change * slope`, where no change gives none however steep the slope.
#[cfg_attr(not(debug_assertions), inline(always))]
fn along(change: f64, slope: f64) -> f64 {
    if change == 0.0 { NO_CHANGE } else { change * slope }
}

/// The product of two changes.
#[cfg_attr(not(debug_assertions), inline(always))]
fn across(first: f64, second: f64) -> f64 {
    if second == 0.0 { NO_CHANGE } else { along(first, second) }
}

impl Rules for Dual {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn real_part(self) -> f64 {
        self.0.re
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_unary(self, op: Unary) -> Self {
        let x = self.0;
        let [value, slope, curvature] = op.jet(x.re);
        let mixed = along(x.eps1eps2, slope) + along(across(x.eps1, x.eps2), curvature);
        Self(HyperDual64::new(value, along(x.eps1, slope), along(x.eps2, slope), mixed))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        let [value, by_a, by_b, by_a_a, by_a_b, by_b_b] = op.jet(a.re, b.re);
        let slope = |of_a: f64, of_b: f64| along(of_a, by_a) + along(of_b, by_b);
        let mixed = slope(a.eps1eps2, b.eps1eps2)
            + along(across(a.eps1, a.eps2), by_a_a)
            + along(across(a.eps1, b.eps2) + across(b.eps1, a.eps2), by_a_b)
            + along(across(b.eps1, b.eps2), by_b_b);
        Self(HyperDual64::new(value, slope(a.eps1, b.eps1), slope(a.eps2, b.eps2), mixed))
    }
}

impl Real for Dual {}

impl From<f64> for Dual {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from(value: f64) -> Self {
        Self::seeded(value, false, false)
    }
}

impl Default for Dual {
    fn default() -> Self {
        Self::zero()
    }
}

impl fmt::Display for Dual {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.re.fmt(out)
    }
}

impl Neg for Dual {
    type Output = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn neg(self) -> Self {
        let x = self.0;
        Self(HyperDual64::new(-x.re, along(x.eps1, -1.0), along(x.eps2, -1.0), along(x.eps1eps2, -1.0)))
    }
}

macro_rules! operator {
    ($Trait:ident $method:ident, $Assign:ident $assign:ident, |$a:ident, $b:ident| $result:expr) => {
        operator!(@one $Trait $method, Dual, Dual, |$a, $b| $result);
        operator!(@one $Trait $method, Dual, f64, |a, b| a.$method(Dual::from(b)));
        operator!(@one $Trait $method, f64, Dual, |a, b| Dual::from(a).$method(b));
        operator!(@one $Trait $method, f64, &Dual, |a, b| a.$method(*b));

        impl<Right> $Assign<Right> for Dual where Self: $Trait<Right, Output = Self> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $assign(&mut self, right: Right) {
                *self = (*self).$method(right);
            }
        }
    };
    (@one $Trait:ident $method:ident, $Left:ty, $Right:ty, |$left:ident, $right:ident| $result:expr) => {
        impl $Trait<$Right> for $Left {
            type Output = Dual;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method(self, $right: $Right) -> Dual {
                let $left = self;
                $result
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, |a, b| Dual(a.0 + b.0));
operator!(Sub sub, SubAssign sub_assign, |a, b| a + -b);
operator!(Mul mul, MulAssign mul_assign, |a, b| a.times(b));
operator!(Div div, DivAssign div_assign, |a, b| a.apply_binary(Binary::Div, b));

macro_rules! fold {
    ($Trait:ident $method:ident, $start:expr, $step:expr) => {
        impl $Trait for Dual {
            fn $method<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold($start, $step)
            }
        }

        impl<'a> $Trait<&'a Self> for Dual {
            fn $method<I: Iterator<Item = &'a Self>>(items: I) -> Self {
                items.copied().$method()
            }
        }
    };
}

fold!(Sum sum, Self::zero(), Add::add);
fold!(Product product, Self::one(), Mul::mul);

impl<Other: Rules> PartialEq<Other> for Dual {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn eq(&self, other: &Other) -> bool {
        self.0.re == other.real_part()
    }
}

impl<Other: Rules> PartialOrd<Other> for Dual {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn partial_cmp(&self, other: &Other) -> Option<Ordering> {
        self.0.re.partial_cmp(&other.real_part())
    }
}
