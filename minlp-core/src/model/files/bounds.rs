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
        let mut sum = Inexact::datum(value);
        if shift != Inexact::default() {
            sum = sum.widened(printing_error(value)) + shift.widened(printing_error(shift.value));
            self.error = self.error.max(sum.error - Inexact::datum(sum.value).error);
        }
        if sum.value.is_nan() {
            return fault(at, "the bound is infinity less infinity");
        }
        self.set(comparison, sum.value, at).map(drop)
    }

    pub fn are_stated(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }
}
