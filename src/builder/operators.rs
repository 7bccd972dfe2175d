//! The conversions into a formula, and its arithmetic.

use std::iter::{Product, Sum};
use std::mem::take;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use minlp_core::model::problem;

use super::expr::{Expr, Origin, Variable};

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        let sum = problem::Sum::variable(variable.index);
        Self { sum, nodes: Vec::new(), origin: Origin::Builder(variable.builder) }
    }
}

macro_rules! from_numbers {
    ($($Number:ty)*) => {$(
        impl From<$Number> for Expr {
            fn from(number: $Number) -> Self {
                let number = number as f64;
                Self { sum: problem::Sum::constant(number), nodes: Vec::new(), origin: Origin::of_number(number) }
            }
        }
    )*};
}
from_numbers!(f64 i32 i64 u32 u64 usize);

impl<T: Clone + Into<Expr>> From<&T> for Expr {
    fn from(borrowed: &T) -> Self {
        borrowed.clone().into()
    }
}

macro_rules! operator {
    ($Trait:ident $method:ident, $Assign:ident $assign:ident, $work:ident) => {
        operator!(@formulas $Trait $method $work: Expr, &Expr, Variable, &Variable);
        impl<Right: Into<Expr>> $Assign<Right> for Expr {
            fn $assign(&mut self, right: Right) {
                *self = take(self).$work(right.into());
            }
        }
    };
    (@formulas $Trait:ident $method:ident $work:ident: $($Formula:ty),*) => {$(
        impl<Right: Into<Expr>> $Trait<Right> for $Formula {
            type Output = Expr;

            fn $method(self, right: Right) -> Expr {
                Expr::from(self).$work(right.into())
            }
        }
        // One float and one integer type, so that the type of a literal on the left is known at once.
        operator!(@numbers $Trait $method $work $Formula: f64, &f64, i32);
    )*};
    (@numbers $Trait:ident $method:ident $work:ident $Formula:ty: $($Number:ty),*) => {$(
        impl $Trait<$Formula> for $Number {
            type Output = Expr;

            fn $method(self, right: $Formula) -> Expr {
                Expr::from(self).$work(right.into())
            }
        }
    )*};
}
operator!(Add add, AddAssign add_assign, plus);
operator!(Sub sub, SubAssign sub_assign, minus);
operator!(Mul mul, MulAssign mul_assign, times);
operator!(Div div, DivAssign div_assign, over);

macro_rules! negation {
    ($($Formula:ty),*) => {$(
        impl Neg for $Formula {
            type Output = Expr;

            fn neg(self) -> Expr {
                self * -1.0
            }
        }
    )*};
}
negation!(Expr, &Expr, Variable, &Variable);

impl<Term: Into<Expr>> Sum<Term> for Expr {
    fn sum<Terms: Iterator<Item = Term>>(terms: Terms) -> Self {
        terms.fold(Self::default(), |total, term| total + term)
    }
}

impl<Factor: Into<Expr>> Product<Factor> for Expr {
    fn product<Factors: Iterator<Item = Factor>>(factors: Factors) -> Self {
        balanced(factors.map(Into::into).collect(), Self::times).unwrap_or_else(|| 1.0.into())
    }
}

/// Joins `items` as a balanced tree, whose relaxation is shallow.
pub(super) fn balanced(mut items: Vec<Expr>, join: impl Fn(Expr, Expr) -> Expr) -> Option<Expr> {
    while items.len() > 1 {
        let mut level = take(&mut items).into_iter();
        while let Some(first) = level.next() {
            items.push(level.next().into_iter().fold(first, &join));
        }
    }
    items.pop()
}
