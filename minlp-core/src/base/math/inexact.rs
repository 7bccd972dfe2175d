//! Numbers with a bound on their error, and the error that data has from being written in decimals.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The relative error of a number in a model: of its decimal form, and of the few operations that made it.
pub const DATA_ERROR: f64 = 4.0 * f64::EPSILON;

/// Whether `number` is taken at its word: it is whole, or a short binary fraction such as 0.75.
#[inline]
pub fn is_exact(number: f64) -> bool {
    const LARGEST_EXACT_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    /// A rounded number ends in this many zero bits by a chance of one in a million.
    const SPARE_BITS: u32 = 20;
    number.to_bits().trailing_zeros() >= SPARE_BITS
        || (number.abs() <= LARGEST_EXACT_WHOLE && number as i64 as f64 == number)
}

/// The relative error of a number in a model.
#[inline]
pub fn data_error(number: f64) -> f64 {
    if is_exact(number) { 0.0 } else { DATA_ERROR }
}

/// The error of a constraint's limit, beyond [`data_error`]. One of ten digits or more was worked out by another tool,
/// and those often print no more than 14.
pub fn printing_error(limit: f64) -> f64 {
    const SHARE: f64 = 1e-13;
    /// Far under the simplex method's tolerance, however large the limit.
    const LARGEST: f64 = 1e-10;
    if !limit.is_normal() || is_exact(limit) {
        return 0.0;
    }
    let nine_digits = limit * 10_f64.powf(8.0 - limit.abs().log10().floor());
    let is_long = (nine_digits - nine_digits.round()).abs() > 2.0 * DATA_ERROR * nine_digits.abs();
    if is_long { (SHARE * limit.abs()).min(LARGEST) } else { 0.0 }
}

/// What rounding takes from `a + b` (Knuth's two-sum).
#[inline]
pub fn lost_in_sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let taken = sum - a;
    (a - (sum - taken)) + (b - taken)
}

/// A number that is known to within `error`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inexact {
    pub value: f64,
    pub error: f64,
}

impl Inexact {
    pub const fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// A number of a model.
    #[inline]
    pub fn datum(value: f64) -> Self {
        Self::within_share(value, 0.0)
    }

    /// A number of a model that has the further relative error `share`.
    #[inline]
    pub fn within_share(value: f64, share: f64) -> Self {
        Self::new(value, (data_error(value) + share) * value.abs())
    }

    /// A value that is not finite has no error to speak of.
    #[inline]
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error: if error.is_finite() { error } else { 0.0 } }
    }

    pub fn widened(self, error: f64) -> Self {
        Self::new(self.value, self.error + error)
    }

    /// The error as a share of the value; zero for zero.
    pub fn relative_error(self) -> f64 {
        if self.error == 0.0 || self.value == 0.0 { 0.0 } else { self.error / self.value.abs() }
    }

    /// Zero if the value lies within its error of that.
    pub fn denoised(self) -> Self {
        if self.value.abs() <= self.error { Self::new(0.0, self.error + self.value.abs()) } else { self }
    }

    /// Adds `weight * factor`. Where nothing is rounded, the error does not grow.
    #[inline]
    pub fn add_product(&mut self, weight: Self, factor: f64) {
        let product = weight.value * factor;
        let lost = lost_in_sum(self.value, product);
        let rounded = if factor.abs() == 1.0 || weight.value.abs() == 1.0 { 0.0 } else { product.abs() };
        // Twice the true bounds, which covers the rounding of the errors themselves.
        self.error += 2.0 * (lost.abs() + weight.error * factor.abs()) + f64::EPSILON * rounded;
        self.value += product;
    }

    pub fn times(self, sign: f64) -> Self {
        Self { value: sign * self.value, error: self.error }
    }

    /// A number that is not less.
    pub fn most(self) -> f64 {
        if self.error == 0.0 { self.value } else { (self.value + self.error).next_up() }
    }

    /// A number that is not greater.
    pub fn least(self) -> f64 {
        -self.times(-1.0).most()
    }
}

/// The error of rounding the product or quotient `result`.
#[inline]
fn rounding_of(result: f64) -> f64 {
    if is_exact(result) { 0.0 } else { f64::EPSILON * result.abs() }
}

impl Add for Inexact {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(
            self.value + other.value,
            self.error + other.error + lost_in_sum(self.value, other.value).abs(),
        )
    }
}

impl Neg for Inexact {
    type Output = Self;

    fn neg(self) -> Self {
        self.times(-1.0)
    }
}

impl Sub for Inexact {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Inexact {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        Self::new(value, self.error * other.value.abs() + other.error * self.value.abs() + rounding_of(value))
    }
}

impl Div for Inexact {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        Self::new(
            value,
            (self.error + divisor.error * value.abs()) / divisor.value.abs() + rounding_of(value),
        )
    }
}
