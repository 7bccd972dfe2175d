//! The ranges of variables and rows.

use super::error::{Parsed, fault};
use crate::base::math::inexact::{Inexact, printing_error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

impl Comparison {
    /// With its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// The bounds that a file has stated.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounds {
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// What working them out from other numbers has lost, beyond the error that any datum has.
    pub error: f64,
}

impl Bounds {
    /// Sets the bounds that `comparison` names. Returns whether that changed a finite one.
    pub fn set<'a>(&mut self, comparison: Comparison, value: f64, at: &'a [u8]) -> Parsed<'a, bool> {
        let mut changed = false;
        for (bound, spared_by, impossible, side) in [
            (&mut self.lower, Comparison::AtMost, f64::INFINITY, "lower"),
            (&mut self.upper, Comparison::AtLeast, f64::NEG_INFINITY, "upper"),
        ] {
            if comparison == spared_by {
                continue;
            }
            if value == impossible {
                return fault(at, format!("no number meets the {side} bound {value}"));
            }
            changed |= bound.replace(value).is_some_and(|old| old.is_finite() && old != value);
        }
        Ok(changed)
    }

    /// Sets bounds to `value + shift`, in which digits may cancel.
    pub fn set_shifted<'a>(
        &mut self,
        comparison: Comparison,
        value: f64,
        shift: Inexact,
        at: &'a [u8],
    ) -> Parsed<'a> {
        if shift == Inexact::default() {
            return self.set(comparison, value, at).map(drop);
        }
        let sum = decimal_sum(value, shift.value);
        if sum.is_nan() {
            return fault(at, "the bound is infinity less infinity");
        }
        let accumulated = (shift.error - Inexact::datum(shift.value).error).max(0.0);
        self.error = self.error.max(accumulated + writing_error(value) + writing_error(shift.value));
        self.set(comparison, sum, at).map(drop)
    }

    pub fn are_stated(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }
}

/// The error of a number that its writer worked out in floats, as `1000.1999999999999` was. A sum inherits it.
fn writing_error(number: f64) -> f64 {
    const SIXTEEN_DIGITS: i128 = 10_i128.pow(15);
    /// A row's error loosens both its sides, so it stays far under the tolerance however large the number.
    const LARGEST: f64 = 1e-10;
    let is_long = decimal(number).is_some_and(|(digits, _)| digits.abs() >= SIXTEEN_DIGITS);
    printing_error(number).max(if is_long { Inexact::datum(number).error.min(LARGEST) } else { 0.0 })
}

/// The sum of two numbers as they are written in decimals, rounded once, so that it is a datum like any other.
/// In floats, `1e9 - 999999999.9` misses 0.1 by 2e-8.
fn decimal_sum(a: f64, b: f64) -> f64 {
    let exact = || {
        let (a, b) = (decimal(a)?, decimal(b)?);
        let exponent = a.1.min(b.1);
        let aligned =
            |(digits, own): (i128, i32)| digits.checked_mul(10_i128.checked_pow(own.abs_diff(exponent))?);
        format!("{}e{exponent}", aligned(a)?.checked_add(aligned(b)?)?).parse().ok()
    };
    // Numbers too far apart to align do not cancel.
    exact().unwrap_or(a + b)
}

/// The shortest digits that give a finite `number`, with their power of ten.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let text = format!("{number:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    Some((mantissa.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - places))
}
