//! A number of any primitive type, with arithmetic that neither overflows nor panics.

use super::number::{Number, for_integers};

/// Integers stay integers for as long as they can, so that `2^64 - 1 - 2^64` is -1.
#[derive(Clone, Copy, PartialEq)]
pub enum Value {
    Whole(i128),
    Float(f64),
}

/// A value, or else what its formula does wrong, as in "divides by zero".
pub(super) type Checked = Result<Value, &'static str>;

const DIVIDES_BY_ZERO: &str = "divides by zero";

impl Value {
    pub(super) fn to_f64(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Float(float) => float,
        }
    }

    /// `of_wholes` if both are integers and it gives one, and else `of_floats`.
    pub(super) fn combine(
        self,
        other: Self,
        of_wholes: impl FnOnce(i128, i128) -> Option<i128>,
        of_floats: impl FnOnce(f64, f64) -> f64,
    ) -> Self {
        let whole = if let (Self::Whole(a), Self::Whole(b)) = (self, other) { of_wholes(a, b) } else { None };
        whole.map_or_else(|| Self::Float(of_floats(self.to_f64(), other.to_f64())), Self::Whole)
    }

    /// A float may be zero, since that is one way to write an infinite end of a range.
    fn as_divisor(self) -> Checked {
        if self == Self::Whole(0) { Err(DIVIDES_BY_ZERO) } else { Ok(self) }
    }

    pub(super) fn quotient(self, divisor: Self) -> Checked {
        let if_exact = |a: i128, b| (a.checked_rem(b)? == 0).then(|| a / b);
        Ok(self.combine(divisor.as_divisor()?, if_exact, |a, b| a / b))
    }

    pub(super) fn rounded_quotient(self, divisor: Self) -> Checked {
        Ok(self.combine(divisor.as_divisor()?, i128::checked_div, |a, b| a / b))
    }

    pub(super) fn remainder(self, divisor: Self) -> Checked {
        Ok(self.combine(divisor.as_divisor()?, i128::checked_rem, |a, b| a % b))
    }

    pub(super) fn power(self, exponent: Self) -> Checked {
        let power = self.combine(exponent, |a, b| a.checked_pow(b.try_into().ok()?), float_power);
        match (self.to_f64(), exponent.to_f64()) {
            (base, exponent) if !base.is_finite() || !exponent.is_finite() => Ok(power),
            _ if power.to_f64().is_finite() => Ok(power),
            _ if power.to_f64().is_nan() => Err("takes a negative number to a power that is not whole"),
            (0.0, _) => Err(DIVIDES_BY_ZERO),
            _ => Err("has a power that is too large for an `f64`"),
        }
    }
}

/// `powf` puts `1000^(1/3)` just below 10, which would cost an integer variable its last value.
fn float_power(base: f64, exponent: f64) -> f64 {
    let (power, degree) = (base.powf(exponent), exponent.recip());
    let is_whole_root = base > 0.0 && degree > 1.0 && degree.fract() == 0.0;
    if is_whole_root && power.round().powf(degree) == base { power.round() } else { power }
}

#[derive(PartialEq)]
pub enum Kind {
    Bool,
    Integer,
    Float,
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not a number")]
pub trait Primitive: Number + Copy {
    const KIND: Kind;

    fn to_value(self) -> Value;

    /// As `as` would.
    fn cast(value: Value) -> Self;
}

macro_rules! primitives {
    ($kind:ident: $($Type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Primitive for $Type {
            const KIND: Kind = Kind::$kind;

            fn to_value(self) -> Value {
                // Only the top half of `u128` changes its sign on the way.
                let is_whole = Self::KIND == Kind::Integer && (self as i128 >= 0) == (self as f64 >= 0.0);
                if is_whole { Value::Whole(self as i128) } else { Value::Float(self as f64) }
            }

            fn cast(value: Value) -> Self {
                match value {
                    Value::Whole(whole) => whole as Self,
                    Value::Float(float) => float as Self,
                }
            }
        }
    )*};
    ($($Type:ty)*) => { primitives!(Integer: $($Type)*); };
}
for_integers!(primitives);
primitives!(Float: f32 f64);

#[diagnostic::do_not_recommend]
impl Primitive for bool {
    const KIND: Kind = Kind::Bool;

    fn to_value(self) -> Value {
        Value::Whole(self.into())
    }

    fn cast(value: Value) -> Self {
        value.to_f64() != 0.0
    }
}
