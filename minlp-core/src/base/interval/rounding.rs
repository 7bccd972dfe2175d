//! Arithmetic rounded down. The error of each operation is computed exactly, so an exact result stays so.

/// Below this size the error of a product or quotient can underflow, and so seem to be zero.
const SMALLEST_CHECKED: f64 = 1e-280;

#[inline]
pub fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    if error < 0.0 || sum == f64::INFINITY { sum.next_down() } else { sum.max(f64::NEG_INFINITY) }
}

/// Zero times an infinite end is zero, since the end itself is never reached.
#[inline]
pub fn product_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    let is_low = product.is_finite() && product.abs() > SMALLEST_CHECKED && a.mul_add(b, -product) >= 0.0;
    if is_low { product } else { step_down(product) }
}

/// For a divisor that is not negative. At zero or infinity it gives the limit.
#[inline]
pub fn quotient_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || (a > 0.0 && b == f64::INFINITY) {
        return 0.0;
    }
    let quotient = a / b;
    let is_checked = quotient.is_finite() && a.abs().min(quotient.abs()) > SMALLEST_CHECKED;
    if is_checked && quotient.mul_add(b, -a) <= 0.0 { quotient } else { step_down(quotient) }
}

/// A positive result that underflowed stays zero.
fn step_down(value: f64) -> f64 {
    if value == 0.0 && value.is_sign_positive() { 0.0 } else { value.next_down().max(f64::NEG_INFINITY) }
}
