//! What presolve may do with a number that it derived, given its error.

use crate::base::math::inexact::{DATA_ERROR, Inexact};

/// A bound or an offset is used as a plain number if its error is within this share of it, or of `NEARLY_ZERO`.
const NEGLIGIBLE_ERROR: f64 = 1e-10;
const NEARLY_ZERO: f64 = 1e-2;
/// A weight with a larger relative error has lost too many digits to pivot on, or to tighten by.
pub(super) const LARGEST_WEIGHT_ERROR: f64 = 1e-11;

pub(super) fn is_negligible(number: Inexact) -> bool {
    number.error <= NEGLIGIBLE_ERROR * number.value.abs().max(NEARLY_ZERO)
}

/// The whole number that lies within the error, if there is one: `0.3 / 0.1` is 3.
pub(super) fn settled(number: Inexact) -> Inexact {
    let (whole, distance) = (number.value.round(), (number.value.round() - number.value).abs());
    // A larger step could take a point past what the check forgives.
    let is_near = distance <= number.error.min(NEGLIGIBLE_ERROR);
    if is_near { Inexact::new(whole + 0.0, number.error + distance) } else { number.denoised() }
}

/// The error beyond what a datum of this size is taken to have anyway. A far bound must not blur a near one.
pub(super) fn excess_error(number: Inexact) -> f64 {
    (number.error - 3.0 * DATA_ERROR * number.value.abs()).max(0.0)
}

/// The error that moving `term` to the other side adds to a row with this `limit`.
pub(super) fn cancellation_error(limit: f64, term: Inexact) -> f64 {
    let moved = Inexact::datum(limit) - term;
    if moved.value.is_finite() { excess_error(moved) } else { 0.0 }
}
