//! The values that a variable may take.

use std::ops::{Bound, Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use minlp_core::model::problem::Variable;

use super::fault::{Fault, Subject};
use super::number::{Number, for_integers};

/// Past this an `f64` skips integers, so a type's limit out there is no bound worth keeping.
const LARGEST_EXACT_INTEGER: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[diagnostic::on_unimplemented(
    message = "a variable cannot have the type `{Self}`",
    label = "write `bool`, an integer type or `f64`"
)]
pub trait VarType {
    /// The type's own range.
    const RANGE: Variable;

    fn from_f64(value: f64) -> Self;
}

#[diagnostic::do_not_recommend]
impl VarType for f64 {
    const RANGE: Variable = Variable::FREE;

    fn from_f64(value: f64) -> Self {
        value
    }
}

#[diagnostic::do_not_recommend]
impl VarType for bool {
    const RANGE: Variable = Variable::BINARY;

    fn from_f64(value: f64) -> Self {
        value != 0.0
    }
}

const fn as_bound(limit: f64) -> f64 {
    if limit.abs() > LARGEST_EXACT_INTEGER { f64::INFINITY.copysign(limit) } else { limit }
}

macro_rules! integer_types {
    ($($Type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl VarType for $Type {
            const RANGE: Variable = Variable::integer(as_bound(Self::MIN as f64), as_bound(Self::MAX as f64));

            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
for_integers!(integer_types);

#[derive(Clone)]
pub enum Domain {
    Range { lower: f64, upper: Bound<f64> },
    Catalogue(Vec<f64>),
}

impl Domain {
    pub const ALL: Self = Self::Range { lower: f64::NEG_INFINITY, upper: Bound::Unbounded };

    pub fn catalogue(values: impl IntoIterator<Item: Number>) -> Self {
        Self::Catalogue(values.into_iter().map(|value| value.to_f64()).collect())
    }

    /// What is left of `own`, the range of the variable's type.
    pub(super) fn narrow(own: Variable, lower: f64, upper: Bound<f64>) -> Result<Variable, Fault> {
        let (written, sign, top) = match upper {
            Bound::Included(top) => (top, "..=", top),
            Bound::Excluded(top) => (top, "..", if top.is_finite() { top.next_down() } else { top }),
            Bound::Unbounded => (f64::INFINITY, "..", f64::INFINITY),
        };
        let mut variable = Variable { lower: lower.max(own.lower), upper: top.min(own.upper), ..own };
        if own.integer {
            (variable.lower, variable.upper) = (variable.lower.ceil() + 0.0, variable.upper.floor());
        }
        let flaw = if lower.is_nan() || top.is_nan() {
            "has an end that is NaN"
        } else if lower > top || lower == f64::INFINITY || top == f64::NEG_INFINITY {
            "is empty"
        } else if variable.lower > variable.upper {
            "is empty, as it holds no value of the variable's type"
        } else {
            return Ok(variable);
        };
        Err(Fault::new(Subject::Item, format!("its range {lower}{sign}{written} {flaw}")))
    }

    /// Refuses an entry that a variable of the range `own` could not give back.
    pub(super) fn check_catalogue(own: Variable, values: &[f64]) -> Result<(), Fault> {
        match values.iter().position(|&value| value.is_finite() && own.nearest(value) != value) {
            Some(at) => {
                let reason = format!("entry {at} of its catalogue, {}, is no value of its type", values[at]);
                Err(Fault::new(Subject::Item, reason))
            }
            None => Ok(()),
        }
    }
}

/// A range or a catalogue that is a value, and not written out in the model.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a range nor a catalogue",
    label = "write `low..=high`, `[a, b, c]` or `one_of(&values)`"
)]
pub trait ToDomain {
    fn to_domain(&self) -> Domain;
}

macro_rules! to_domain {
    ($([$($generics:tt)*] $($Type:ty),* => |$value:pat_param| $domain:expr;)*) => {$(
        to_domain!(@each [$($generics)*] |$value| $domain; $($Type),*);
    )*};
    (@each $generics:tt |$value:pat_param| $domain:expr; $($Type:ty),*) => {$(
        to_domain!(@one $generics |$value| $domain; $Type);
    )*};
    (@one [$($generics:tt)*] |$value:pat_param| $domain:expr; $Type:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> ToDomain for $Type {
            fn to_domain(&self) -> Domain {
                let $value = self;
                $domain
            }
        }
    };
}

to_domain! {
    [T: Number] Range<T>, RangeInclusive<T>, RangeFrom<T>, RangeTo<T>, RangeToInclusive<T> => |range| {
        let lower = match range.start_bound() {
            Bound::Included(lower) => T::to_f64(lower),
            _ => f64::NEG_INFINITY,
        };
        Domain::Range { lower, upper: range.end_bound().map(T::to_f64) }
    };
    [] Domain => |domain| domain.clone();
    [] RangeFull => |_| Domain::ALL;
    [T: Number] [T], Vec<T> => |values| Domain::catalogue(values);
    [T: Number, const N: usize] [T; N] => |values| Domain::catalogue(values);
    [T: ToDomain + ?Sized] &T => |domain| T::to_domain(domain);
}
