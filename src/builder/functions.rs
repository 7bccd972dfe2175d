//! The functions and comparisons of a formula, which a variable has too.

use minlp_core::base::math::op::{Binary, Unary};
use minlp_core::model::logic::Relation;

use super::constraint::Constraint;
use super::expr::{Expr, Operation, Variable};
use super::operators::balanced;

macro_rules! unary {
    ($($(#[$doc:meta])* $name:ident => $op:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(self) -> Expr {
            Expr::apply(Operation::Unary($op), vec![self.into()])
        }
    )*};
}

macro_rules! binary {
    ($($(#[$doc:meta])* $name:ident => $op:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, other: impl Into<Expr>) -> Expr {
            Expr::apply(Operation::Binary($op), vec![self.into(), other.into()])
        }
    )*};
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident => $relation:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, other: impl Into<Expr>) -> Constraint {
            Constraint(Expr::apply(Operation::Compare($relation), vec![self.into(), other.into()]))
        }
    )*};
}

macro_rules! methods {
    () => {
        unary! {
            /// The square root.
            sqrt => Unary::Power(0.5);
            /// One over it.
            recip => Unary::Power(-1.0);
            /// e to its power.
            exp => Unary::Exp;
            /// 2 to its power.
            exp2 => Unary::PowerOf(2.0);
            /// The natural logarithm.
            ln => Unary::Ln;
            /// The logarithm to base 10.
            log10 => Unary::Log10;
            /// The logarithm to base 2.
            log2 => Unary::Log2;
            /// The absolute value.
            abs => Unary::Abs;
            /// The greatest whole number that is not above it.
            floor => Unary::Floor;
            /// The least whole number that is not below it.
            ceil => Unary::Ceil;
            /// The sine.
            sin => Unary::Sin;
            /// The inverse sine.
            asin => Unary::Asin;
            /// The hyperbolic sine.
            sinh => Unary::Sinh;
            /// The inverse hyperbolic sine.
            asinh => Unary::Asinh;
            /// The cosine.
            cos => Unary::Cos;
            /// The inverse cosine.
            acos => Unary::Acos;
            /// The hyperbolic cosine.
            cosh => Unary::Cosh;
            /// The inverse hyperbolic cosine.
            acosh => Unary::Acosh;
            /// The tangent.
            tan => Unary::Tan;
            /// The inverse tangent.
            atan => Unary::Atan;
            /// The hyperbolic tangent.
            tanh => Unary::Tanh;
            /// The inverse hyperbolic tangent.
            atanh => Unary::Atanh;
        }

        binary! {
            /// It to the power `other`. A negative base needs a whole exponent.
            powf => Binary::Pow;
            /// The smaller of the two.
            min => Binary::Min;
            /// The larger of the two.
            max => Binary::Max;
            /// The angle of the point (`other`, `self`).
            atan2 => Binary::Atan2;
        }

        comparisons! {
            /// That it is at most `other`.
            leq => Relation::AtMost;
            /// That it is at least `other`.
            geq => Relation::AtLeast;
            /// That it equals `other`.
            equals => Relation::Equal;
        }

        /// That it is from `lower` to `upper`, either of which may be infinite.
        pub fn between(self, lower: f64, upper: f64) -> Constraint {
            Constraint(Expr::apply(Operation::Between(lower, upper), vec![self.into()]))
        }

        /// It to a whole power.
        pub fn powi(self, exponent: i32) -> Expr {
            self.powf(exponent)
        }

        /// The logarithm to `base`.
        pub fn log(self, base: impl Into<Expr>) -> Expr {
            self.ln() / base.into().ln()
        }

        /// The distance of the point (`self`, `other`) from the origin.
        pub fn hypot(self, other: impl Into<Expr>) -> Expr {
            (self.powi(2) + other.into().powi(2)).sqrt()
        }

        /// The nearest value from `lower` to `upper`.
        pub fn clamp(self, lower: impl Into<Expr>, upper: impl Into<Expr>) -> Expr {
            self.max(lower).min(upper)
        }

        /// The nearest whole number, with halves going away from zero.
        pub fn round(self) -> Expr {
            Expr::apply(Operation::Round, vec![self.into()])
        }

        /// The function that joins the points `(x, y)` of `curve` by straight lines, and is undefined beyond them.
        pub fn piecewise(self, curve: &[(f64, f64)]) -> Expr {
            Expr::apply(Operation::Piecewise(curve.into()), vec![self.into()])
        }
    };
}

impl Variable {
    methods!();

    /// The entry of `table` at this integer variable, as `table[self]`. Each of its values must have one.
    pub fn select(self, table: impl IntoIterator<Item: Into<Expr>>) -> Expr {
        let entries = table.into_iter().map(Into::into);
        Expr::apply(Operation::Table, std::iter::once(self.into()).chain(entries).collect())
    }
}

impl Expr {
    methods!();

    /// The smallest of `items`, of which there must be some.
    pub fn min_of(items: impl IntoIterator<Item: Into<Expr>>) -> Self {
        extreme(items, Self::min)
    }

    /// The largest of `items`, of which there must be some.
    pub fn max_of(items: impl IntoIterator<Item: Into<Expr>>) -> Self {
        extreme(items, Self::max)
    }
}

fn extreme(items: impl IntoIterator<Item: Into<Expr>>, of_two: fn(Expr, Expr) -> Expr) -> Expr {
    balanced(items.into_iter().map(Into::into).collect(), of_two)
        .unwrap_or_else(|| Expr::apply(Operation::EmptyExtreme, Vec::new()))
}
