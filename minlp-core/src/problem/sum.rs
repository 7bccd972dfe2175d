//! A function: a constant plus weighted variables, products of two variables, and elements.

use std::ops::{Add, Mul, Neg, Sub};

/// A constant plus weighted terms. Those stored in a problem are normalized.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    pub constant: f64,
    /// `(variable, weight)`.
    pub linear: Vec<(usize, f64)>,
    /// `(variable, variable, weight)`; once normalized, the first is not the greater.
    pub quadratic: Vec<(usize, usize, f64)>,
    /// `(element, weight)`.
    pub elements: Vec<(usize, f64)>,
}

impl Sum {
    pub fn constant(constant: f64) -> Self {
        Self { constant, ..Self::default() }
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

    /// Adds `weight * other`, leaving like terms for [`Self::normalize`] to merge.
    pub fn add_scaled(&mut self, other: &Self, weight: f64) {
        self.constant += weight * other.constant;
        self.linear.extend(other.linear.iter().map(|&(variable, own)| (variable, own * weight)));
        self.quadratic.extend(other.quadratic.iter().map(|&(a, b, own)| (a, b, own * weight)));
        self.elements.extend(other.elements.iter().map(|&(element, own)| (element, own * weight)));
    }

    pub fn scale(&mut self, factor: f64) {
        self.map_numbers(|number| number * factor);
    }

    /// Applies `change` to the constant and to every weight.
    pub fn map_numbers(&mut self, change: impl Fn(f64) -> f64) {
        self.constant = change(self.constant);
        self.linear.iter_mut().chain(&mut self.elements).for_each(|term| term.1 = change(term.1));
        self.quadratic.iter_mut().for_each(|term| term.2 = change(term.2));
    }

    /// Sorts the terms, merges like ones and drops those of weight zero.
    pub fn normalize(&mut self) {
        merge(&mut self.linear, |term| term.0, |term| &mut term.1);
        merge(&mut self.elements, |term| term.0, |term| &mut term.1);
        for term in &mut self.quadratic {
            (term.0, term.1) = (term.0.min(term.1), term.0.max(term.1));
        }
        merge(&mut self.quadratic, |term| (term.0, term.1), |term| &mut term.2);
    }

    pub fn normalized(mut self) -> Self {
        self.normalize();
        self
    }
}

fn merge<T, K: Ord>(terms: &mut Vec<T>, key: impl Fn(&T) -> K, weight: impl Fn(&mut T) -> &mut f64) {
    if !terms.is_sorted_by(|a, b| key(a) < key(b)) {
        terms.sort_by_key(&key);
        terms.dedup_by(|later, kept| {
            let alike = key(later) == key(kept);
            if alike {
                *weight(kept) += *weight(later);
            }
            alike
        });
    }
    terms.retain_mut(|term| *weight(term) != 0.0);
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
