//! A function: a constant plus weighted variables, products of two variables, and elements.

use std::ops::{Add, Mul, Neg, Sub};

use crate::base::math::inexact::{Inexact, data_error};

/// Like terms cancel if what is left is within this many times their error: data is often a little worse than assumed.
const CANCELLING_MARGIN: f64 = 16.0;
/// A sum of like terms that is at least this share of them is never taken for zero, however large its error.
const LARGEST_RESIDUE: f64 = 1e-12;

/// A constant plus weighted terms. Those stored in a problem are normalized.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub constant: f64,
    /// `(variable, weight)`.
    pub linear: Vec<(usize, f64)>,
    /// `(variable, variable, weight)`; once normalized, the first is not the greater.
    pub quadratic: Vec<(usize, usize, f64)>,
    /// `(element, weight)`.
    pub elements: Vec<(usize, f64)>,
    /// A bound on the error of the constant. In a row it covers what the limits lost to cancellation too.
    pub constant_error: f64,
    /// A bound on the relative error of every weight, beyond the error that any datum has.
    pub weight_error: f64,
}

/// The errors do not count: equal sums are one function.
impl PartialEq for Sum {
    fn eq(&self, other: &Self) -> bool {
        self.constant == other.constant
            && self.linear == other.linear
            && self.quadratic == other.quadratic
            && self.elements == other.elements
    }
}

impl Sum {
    pub fn constant(constant: f64) -> Self {
        Inexact::datum(constant).into()
    }

    pub fn variable(variable: usize) -> Self {
        Self::of_linear(vec![(variable, 1.0)])
    }

    pub fn of_linear(linear: Vec<(usize, f64)>) -> Self {
        Self { linear, ..Self::default() }
    }

    pub fn element(element: usize) -> Self {
        Self { elements: vec![(element, 1.0)], ..Self::default() }
    }

    /// The number of terms, the constant aside.
    pub fn term_count(&self) -> usize {
        self.linear.len() + self.quadratic.len() + self.elements.len()
    }

    /// Whether it has neither products nor elements.
    pub fn is_linear(&self) -> bool {
        self.quadratic.is_empty() && self.elements.is_empty()
    }

    pub fn as_constant(&self) -> Option<f64> {
        (self.term_count() == 0).then_some(self.constant)
    }

    /// The variable, if the sum is just that.
    pub fn as_variable(&self) -> Option<usize> {
        match self.linear[..] {
            [(variable, 1.0)] if self.constant == 0.0 && self.is_linear() => Some(variable),
            _ => None,
        }
    }

    /// The weight of every term.
    pub fn weights(&self) -> impl Iterator<Item = f64> + '_ {
        let singles = self.linear.iter().chain(&self.elements).map(|term| term.1);
        singles.chain(self.quadratic.iter().map(|term| term.2))
    }

    /// The constant, with its error.
    #[inline]
    pub fn offset(&self) -> Inexact {
        Inexact { value: self.constant, error: self.constant_error }
    }

    #[inline]
    pub fn set_offset(&mut self, offset: Inexact) {
        (self.constant, self.constant_error) = (offset.value, offset.error);
    }

    #[inline]
    pub fn add_offset(&mut self, offset: Inexact) {
        if offset != Inexact::default() {
            self.set_offset(self.offset() + offset);
        }
    }

    /// One of its weights, with its error.
    #[inline]
    pub fn inexact(&self, weight: f64) -> Inexact {
        Inexact::within_share(weight, self.weight_error)
    }

    /// Notes that some weight has the relative error `error`.
    #[inline]
    pub fn allow_weight_error(&mut self, error: f64) {
        self.weight_error = self.weight_error.max(error);
    }

    /// Adds `weight * other`, leaving like terms for [`Self::normalize`] to merge.
    pub fn add_scaled(&mut self, other: &Self, weight: f64) {
        self.add_multiple(other, Inexact::datum(weight));
    }

    /// Like [`Self::add_scaled`], for a factor that was derived from other numbers.
    pub fn add_multiple(&mut self, other: &Self, factor: Inexact) {
        let weight = factor.value;
        self.add_offset(other.offset() * factor);
        self.allow_weight_error(other.weight_error + factor.relative_error());
        self.linear.extend(other.linear.iter().map(|&(variable, own)| (variable, own * weight)));
        self.quadratic.extend(other.quadratic.iter().map(|&(a, b, own)| (a, b, own * weight)));
        self.elements.extend(other.elements.iter().map(|&(element, own)| (element, own * weight)));
    }

    pub fn scale(&mut self, factor: f64) {
        self.multiply(Inexact::datum(factor));
    }

    pub fn multiply(&mut self, factor: Inexact) {
        self.set_offset(self.offset() * factor);
        self.weight_error += factor.relative_error();
        self.map_weights(|weight| weight * factor.value);
    }

    pub fn divide(&mut self, divisor: Inexact) {
        self.set_offset(self.offset() / divisor);
        self.weight_error += divisor.relative_error();
        self.map_weights(|weight| weight / divisor.value);
    }

    fn map_weights(&mut self, change: impl Fn(f64) -> f64) {
        self.linear.iter_mut().chain(&mut self.elements).for_each(|term| term.1 = change(term.1));
        self.quadratic.iter_mut().for_each(|term| term.2 = change(term.2));
    }

    /// Sorts the terms, merges like ones, and drops a weight or constant that is zero within its error.
    pub fn normalize(&mut self) {
        for term in &mut self.quadratic {
            (term.0, term.1) = (term.0.min(term.1), term.0.max(term.1));
        }
        let error = self.weight_error;
        self.weight_error = merge(&mut self.linear, error, |term| term.0, |term| &mut term.1)
            .max(merge(&mut self.elements, error, |term| term.0, |term| &mut term.1))
            .max(merge(&mut self.quadratic, error, |term| (term.0, term.1), |term| &mut term.2));
        self.set_offset(self.offset().denoised());
    }

    pub fn normalized(mut self) -> Self {
        self.normalize();
        self
    }
}

/// Merges like terms whose weights have the relative error `error`, and returns that of the result.
fn merge<T, K: Ord>(
    terms: &mut Vec<T>,
    error: f64,
    key: impl Fn(&T) -> K,
    weight: impl Fn(&mut T) -> &mut f64,
) -> f64 {
    let mut merged_error = error;
    if !terms.is_sorted_by(|a, b| key(a) < key(b)) {
        terms.sort_by_key(&key);
        for alike in terms.chunk_by_mut(|a, b| key(a) == key(b)).filter(|alike| alike.len() > 1) {
            let (mut total, mut size) = (Inexact::default(), 0.0);
            for term in alike.iter_mut() {
                let own = std::mem::take(weight(term));
                (total, size) = (total + Inexact::within_share(own, error), size + own.abs());
            }
            let is_residue =
                total.value.abs() <= (CANCELLING_MARGIN * total.error).min(LARGEST_RESIDUE * size);
            if !is_residue {
                *weight(&mut alike[0]) = total.value;
                merged_error = merged_error.max(total.relative_error() - data_error(total.value));
            }
        }
    }
    terms.retain_mut(|term| *weight(term) != 0.0);
    merged_error
}

impl From<Inexact> for Sum {
    fn from(constant: Inexact) -> Self {
        Self { constant: constant.value, constant_error: constant.error, ..Self::default() }
    }
}

impl Add for Sum {
    type Output = Self;

    /// Appends the shorter to the longer, so that a long sum is built in linear time however it nests.
    fn add(self, other: Self) -> Self {
        let (mut long, short) =
            if self.term_count() >= other.term_count() { (self, other) } else { (other, self) };
        long.add_scaled(&short, 1.0);
        long
    }
}

impl Sub for Sum {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        self.add_scaled(&other, -1.0);
        self
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Sum {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.scale(factor);
        self
    }
}
