//! Arithmetic in a range, a catalogue or a curve.

use std::any::type_name;
use std::marker::PhantomData;
use std::ops::{Add, BitXor, Div, Mul, Neg, Rem, Sub};

use super::domain::VarType;
use super::fault::{Fault, Subject};
use super::value::{Checked, Kind, Primitive, Value};

/// A number worked out in two ways, since only the type that it ends up in says whether `/` rounds.
///
/// `T` is the type that Rust would give it. That guides type inference, and does not limit the value.
#[derive(Clone, Copy)]
pub struct Amount<T> {
    exact: Checked,
    /// With each quotient of two integers rounded as Rust does.
    rounded: Checked,
    rust_type: PhantomData<T>,
}

type Operation = fn(Value, Value) -> Checked;

fn flaw(source: &str, what: &str) -> Fault {
    Fault::new(Subject::Item, format!("`{source}` {what}"))
}

impl<T: Primitive> Amount<T> {
    fn new(exact: Checked, rounded: Checked) -> Self {
        // Arithmetic on `f32` keeps its own precision, in which `0.1 * 10.0` is 1.
        let narrow = |value| match value {
            Value::Float(_) if T::KIND == Kind::Float => T::cast(value).to_value(),
            _ => value,
        };
        Self { exact: exact.map(narrow), rounded: rounded.map(narrow), rust_type: PhantomData }
    }

    pub(super) fn of(number: T) -> Self {
        Self::new(Ok(number.to_value()), Ok(number.to_value()))
    }

    /// An integer with no suffix. `_zero` is written likewise, and leaves `T` as open as the literal would.
    pub fn literal(whole: i128, _zero: T) -> Self {
        Amount::of(whole).retyped()
    }

    pub(super) fn retyped<U>(self) -> Amount<U> {
        Amount { exact: self.exact, rounded: self.rounded, rust_type: PhantomData }
    }

    /// With no rounding even in an integer variable's range, as the exponent of `n^(1/2)` needs.
    pub fn unrounded(self) -> Self {
        Self::new(self.exact, self.exact)
    }

    fn is_float(self) -> bool {
        matches!(self.rounded, Ok(Value::Float(_)))
    }

    /// What stands for `rounded` where the result is a float, so that `1/2 * 5.0` is never 0.
    fn among_floats(self) -> Checked {
        if self.is_float() { self.rounded } else { self.exact }
    }

    fn join_each<U: Primitive>(self, other: Amount<U>, exact: Operation, rounded: Operation) -> Self {
        let apply = |operation: Operation, a: Checked, b: Checked| operation(a?, b?);
        let rounded = match self.is_float() || other.is_float() {
            true => apply(exact, self.among_floats(), other.among_floats()),
            false => apply(rounded, self.rounded, other.rounded),
        };
        Self::new(apply(exact, self.exact, other.exact), rounded)
    }

    fn join<U: Primitive>(self, other: Amount<U>, operation: Operation) -> Self {
        self.join_each(other, operation, operation)
    }

    fn map(self, of_whole: fn(i128) -> Option<i128>, of_float: fn(f64) -> f64) -> Self {
        let apply =
            |value: Value| value.combine(value, |whole, _| of_whole(whole), |float, _| of_float(float));
        Self::new(self.exact.map(apply), self.rounded.map(apply))
    }

    fn map_as_float(self, function: fn(f64) -> f64) -> Self {
        Self::new(self.exact, self.among_floats()).map(|_| None, function)
    }

    pub fn min<U: Primitive>(self, other: Amount<U>) -> Self {
        self.join(other, |a, b| Ok(a.combine(b, |a, b| Some(a.min(b)), f64::min)))
    }

    pub fn max<U: Primitive>(self, other: Amount<U>) -> Self {
        self.join(other, |a, b| Ok(a.combine(b, |a, b| Some(a.max(b)), f64::max)))
    }

    pub fn clamp<U: Primitive, V: Primitive>(self, low: Amount<U>, high: Amount<V>) -> Self {
        // Unlike `min` and `max`, it keeps a NaN, which the range then refuses.
        if self.exact.is_ok_and(|value| value.to_f64().is_nan()) { self } else { self.max(low).min(high) }
    }

    pub fn abs(self) -> Self {
        self.map(i128::checked_abs, f64::abs)
    }

    pub fn pow(self, exponent: u32) -> Self {
        self.join(Amount::of(exponent), Value::power)
    }

    pub fn powi(self, exponent: i32) -> Self {
        self.join(Amount::of(exponent), |a, b| Ok(Value::Float(a.to_f64().powi(i32::cast(b)))))
    }

    pub fn powf<U: Primitive>(self, exponent: Amount<U>) -> Self {
        self.map_as_float(|base| base).join(exponent, |a, b| Ok(Value::Float(a.to_f64().powf(b.to_f64()))))
    }

    /// `self as U`.
    pub fn cast<U: Primitive>(self) -> Amount<U> {
        let cast = |value| U::cast(value).to_value();
        let exact = if U::KIND == Kind::Float { self.exact } else { self.rounded };
        Amount::new(exact.map(cast), self.rounded.map(cast))
    }

    /// The same for a power, which is refused where `as` would wrap around or saturate.
    pub fn checked_cast<U: Primitive>(self, source: &str) -> Result<Amount<U>, Fault> {
        if U::KIND != Kind::Float {
            self.map(Some, f64::trunc).fit::<U>(source)?;
        }
        Ok(self.cast())
    }

    /// The `U` that has this value. `source` is the model's text for it.
    pub(super) fn fit<U: Primitive>(self, source: &str) -> Result<U, Fault> {
        let value = if U::KIND == Kind::Float { self.exact } else { self.rounded };
        let value = value.map_err(|what| flaw(source, what))?;
        let fitted = U::cast(value);
        let is_same = match (value, fitted.to_value()) {
            (Value::Whole(a), Value::Whole(b)) => a == b,
            (a, b) => U::KIND == Kind::Float || a.to_f64() == b.to_f64(),
        };
        let misfit = || format!("needs {} as a `{}`, which cannot hold it", value.to_f64(), type_name::<U>());
        if is_same { Ok(fitted) } else { Err(flaw(source, &misfit())) }
    }
}

macro_rules! float_methods {
    ($($name:ident)*) => {
        impl<T: Primitive> Amount<T> {$(
            pub fn $name(self) -> Self {
                self.map_as_float(f64::$name)
            }
        )*}
    };
}
float_methods!(floor ceil round trunc sqrt cbrt recip exp exp2 ln log2 log10);
float_methods!(sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh);

macro_rules! operators {
    ($($Trait:ident $method:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<T: Primitive> $Trait for Amount<T> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self, other);
                $result
            }
        }
    )*};
}
operators! {
    Add add |a, b| a.join(b, |a, b| Ok(a.combine(b, i128::checked_add, f64::add)));
    Sub sub |a, b| a.join(b, |a, b| Ok(a.combine(b, i128::checked_sub, f64::sub)));
    Mul mul |a, b| a.join(b, |a, b| Ok(a.combine(b, i128::checked_mul, f64::mul)));
    Div div |a, b| a.join_each(b, Value::quotient, Value::rounded_quotient);
    Rem rem |a, b| a.join(b, Value::remainder);
    // Nobody means a power by `^` between two `bool`s.
    BitXor bitxor |a, b| match T::KIND {
        Kind::Bool => a.join(b, |a, b| Ok((a != b).to_value())),
        _ => a.join(b, Value::power),
    };
}

impl<T: Primitive> Neg for Amount<T> {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(i128::checked_neg, f64::neg)
    }
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not a number", label = "this must give a number")]
pub trait Limit {
    /// Its value in the range or the catalogue of a variable of type `V`.
    fn limit<V: VarType>(self, source: &str) -> Result<f64, Fault>;
}

#[diagnostic::do_not_recommend]
impl<T> Limit for Amount<T> {
    fn limit<V: VarType>(self, source: &str) -> Result<f64, Fault> {
        let value = if V::RANGE.integer { self.rounded } else { self.exact };
        value.map(Value::to_f64).map_err(|what| flaw(source, what))
    }
}
