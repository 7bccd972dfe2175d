//! The trait that kernels and users' functions are generic over.

use std::fmt::{Debug, Display};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::op::{Binary, Unary};

/// Our own rule for each operator. The user's crate cannot name this trait, which seals [`Real`].
pub trait Rules: Copy {
    fn real_part(self) -> f64;

    fn apply_unary(self, op: Unary) -> Self;

    fn apply_binary(self, op: Binary, other: Self) -> Self;
}

/// `+`, `-`, `*` and `/` with a right-hand side of `Right`.
pub trait Arithmetic<Right, Output>:
    Add<Right, Output = Output>
    + Sub<Right, Output = Output>
    + Mul<Right, Output = Output>
    + Div<Right, Output = Output>
{
}

impl<Left, Right, Output> Arithmetic<Right, Output> for Left where
    Left: Add<Right, Output = Output>
        + Sub<Right, Output = Output>
        + Mul<Right, Output = Output>
        + Div<Right, Output = Output>
{
}

/// `+=`, `-=`, `*=` and `/=` with a right-hand side of `Right`.
pub trait Assignment<Right>:
    AddAssign<Right> + SubAssign<Right> + MulAssign<Right> + DivAssign<Right>
{
}

impl<Left, Right> Assignment<Right> for Left where
    Left: AddAssign<Right> + SubAssign<Right> + MulAssign<Right> + DivAssign<Right>
{
}

/// Lets a supertrait put bounds on another type, `T`: unlike a `where` clause, users need not repeat them.
pub trait Implies<T>: Alias<T, Is = T> {}

impl<Any, T> Implies<T> for Any {}

/// `T` as an associated type, for [`Implies`].
pub trait Alias<T> {
    type Is;
}

impl<Any, T> Alias<T> for Any {
    type Is = T;
}

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident => $op:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[must_use]
        fn $name(self) -> Self {
            self.apply_unary($op)
        }
    )*};
}

/// A number that may carry derivatives. Write a function generic over it, and a model can call it on variables.
///
/// It is `Copy`, mixes with `f64` on either side of `+ - * /`, and compares by its value. `f64` implements it,
/// so the same function serves ordinary code. Make a constant with `D::from(2.0)`.
///
/// ```
/// # use minlp_core::base::math::real::Real;
/// fn drag<D: Real>(speed: D, area: D) -> D {
///     if speed > 2.0 { 0.5 * (speed - 2.0).powi(2) * area } else { D::zero() }
/// }
/// assert_eq!(drag(4.0, 3.0), 6.0);
/// ```
//
// The bound on `&Self` must stay: with one bound alone, `f64 * f64` in a generic function would expect a `Self`.
pub trait Real:
    Rules
    + Debug
    + Display
    + Default
    + Send
    + Sync
    + 'static
    + From<f64>
    + PartialOrd
    + PartialOrd<f64>
    + Neg<Output = Self>
    + Arithmetic<Self, Self>
    + Arithmetic<f64, Self>
    + Assignment<Self>
    + Assignment<f64>
    + Sum
    + Product
    + for<'a> Sum<&'a Self>
    + for<'a> Product<&'a Self>
    + Implies<f64, Is: Arithmetic<Self, Self> + for<'a> Arithmetic<&'a Self, Self>>
{
    /// The constant 0.
    #[inline(always)]
    fn zero() -> Self {
        Self::from(0.0)
    }

    /// The constant 1.
    #[inline(always)]
    fn one() -> Self {
        Self::from(1.0)
    }

    /// The real part: the value without its derivatives. What is computed from it counts as a constant.
    #[inline(always)]
    fn re(self) -> f64 {
        self.real_part()
    }

    functions! {
        /// `1 / self`.
        recip => Unary::Power(-1.0);
        /// The square root.
        sqrt => Unary::Power(0.5);
        /// `e` to this power.
        exp => Unary::Exp;
        /// 2 to this power.
        exp2 => Unary::PowerOf(2.0);
        /// The natural logarithm.
        ln => Unary::Ln;
        /// The logarithm to base 10.
        log10 => Unary::Log10;
        /// The logarithm to base 2.
        log2 => Unary::Log2;
        /// The absolute value. Its slope at 0 is 0.
        abs => Unary::Abs;
        /// The sine.
        sin => Unary::Sin;
        /// The cosine.
        cos => Unary::Cos;
        /// The tangent.
        tan => Unary::Tan;
        /// The inverse sine.
        asin => Unary::Asin;
        /// The inverse cosine.
        acos => Unary::Acos;
        /// The inverse tangent.
        atan => Unary::Atan;
        /// The hyperbolic sine.
        sinh => Unary::Sinh;
        /// The hyperbolic cosine.
        cosh => Unary::Cosh;
        /// The hyperbolic tangent.
        tanh => Unary::Tanh;
        /// The inverse hyperbolic sine.
        asinh => Unary::Asinh;
        /// The inverse hyperbolic cosine.
        acosh => Unary::Acosh;
        /// The inverse hyperbolic tangent.
        atanh => Unary::Atanh;
    }

    /// The logarithm to a constant base.
    #[inline(always)]
    #[must_use]
    fn log(self, base: f64) -> Self {
        self.ln() / base.ln()
    }

    /// The sine and the cosine.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    /// The length of the vector `(self, other)`.
    #[inline(always)]
    #[must_use]
    fn hypot(self, other: Self) -> Self {
        (self * self + other * other).sqrt()
    }

    /// The cube root, of a negative number too.
    #[inline(always)]
    #[must_use]
    fn cbrt(self) -> Self {
        if self < 0.0 { -(-self).powf(1.0 / 3.0) } else { self.powf(1.0 / 3.0) }
    }

    /// To a whole power.
    #[inline(always)]
    #[must_use]
    fn powi(self, exponent: i32) -> Self {
        self.powf(f64::from(exponent))
    }

    /// To a constant power, which must be whole for a negative base.
    #[inline(always)]
    #[must_use]
    fn powf(self, exponent: f64) -> Self {
        self.apply_unary(Unary::Power(exponent))
    }

    /// To a power that itself varies.
    #[inline(always)]
    #[must_use]
    fn powd(self, exponent: Self) -> Self {
        self.apply_binary(Binary::Pow, exponent)
    }

    /// The angle of the point `(x, self)`.
    #[inline(always)]
    #[must_use]
    fn atan2(self, x: Self) -> Self {
        self.apply_binary(Binary::Atan2, x)
    }

    /// The lesser of the two, or NaN if either is. `other` may be an `f64`.
    #[inline(always)]
    #[must_use]
    fn min(self, other: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Min, other.into())
    }

    /// The greater of the two, or NaN if either is. `other` may be an `f64`.
    #[inline(always)]
    #[must_use]
    fn max(self, other: impl Into<Self>) -> Self {
        self.apply_binary(Binary::Max, other.into())
    }

    /// The nearest value from `lower` to `upper`.
    #[inline(always)]
    #[must_use]
    fn clamp(self, lower: impl Into<Self>, upper: impl Into<Self>) -> Self {
        self.max(lower).min(upper)
    }
}

impl Rules for f64 {
    #[inline(always)]
    fn real_part(self) -> f64 {
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_unary(self, op: Unary) -> Self {
        op.value(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_binary(self, op: Binary, other: Self) -> Self {
        op.value(self, other)
    }
}

impl Real for f64 {}
