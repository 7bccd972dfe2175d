//! Binarization: an integer in `[l, u]` is written `l + sum 2^k y_k`, and keeps its bound `u`.

use std::ops::Range;

use crate::model::problem::{Builder, Label, Problem, Sum, Variable};

/// Past this, not every integer is a floating-point number.
const WIDEST_RANGE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Whether an integer's range is narrow enough to be written in bits.
pub fn has_encoding(variable: &Variable) -> bool {
    variable.upper.floor() - variable.lower.ceil() < WIDEST_RANGE
}

/// The bits of one integer, the least significant first. A binary variable is its own bit.
#[derive(Clone, Debug)]
struct Encoding {
    variable: usize,
    lower: f64,
    bits: Range<usize>,
}

impl Encoding {
    fn weighted_bits(&self) -> impl Iterator<Item = (usize, f64)> {
        self.bits.clone().zip(std::iter::successors(Some(1.0), |weight| Some(2.0 * weight)))
    }
}

/// A problem with integers written in bits, which come after its own variables, as their rows do after its rows.
pub struct Binarized {
    pub problem: Problem,
    encodings: Vec<Encoding>,
}

impl Binarized {
    /// Writes the `chosen` integers in bits, where they have an encoding. They are then continuous.
    pub fn new(original: &Problem, chosen: impl Fn(usize) -> bool) -> Self {
        let mut builder = Builder::resume(original.clone());
        let mut encodings = Vec::new();
        let is_encoded =
            |&(index, own): &(usize, &Variable)| own.integer && has_encoding(own) && chosen(index);
        for (variable, own) in original.variables.iter().enumerate().filter(is_encoded) {
            let (lower, upper) = (own.lower.ceil(), own.upper.floor());
            if own.is_binary() {
                encodings.push(Encoding { variable, lower, bits: variable..variable + 1 });
                continue;
            }

            *builder.variable_mut(variable) = Variable { lower, upper, integer: false, ..*own };
            let first = builder.problem().variables.len();
            for _ in 0..u64::BITS - ((upper - lower) as u64).leading_zeros() {
                builder.add_variable(Variable { priority: own.priority, ..Variable::BINARY }, Label::Helper);
            }
            let encoding = Encoding { variable, lower, bits: first..builder.problem().variables.len() };
            let offset = Sum::variable(variable) - Sum::of_linear(encoding.weighted_bits().collect());
            builder.add_row(offset, lower, lower, Label::Helper);
            encodings.push(encoding);
        }
        Self { problem: builder.finish(), encodings }
    }

    pub fn bits(&self) -> impl Iterator<Item = usize> + '_ {
        self.encodings.iter().flat_map(|encoding| encoding.bits.clone())
    }

    /// `l + sum 2^k y_k` for an integer that is written in bits.
    pub fn expansion(&self, variable: usize) -> Option<Sum> {
        let place = self.encodings.binary_search_by_key(&variable, |encoding| encoding.variable).ok()?;
        let encoding = &self.encodings[place];
        Some(Sum::of_linear(encoding.weighted_bits().collect()) + Sum::constant(encoding.lower))
    }

    /// `point` with its bits appended. A fraction goes to the least significant bit where that has room.
    pub fn encode(&self, point: &[f64]) -> Vec<f64> {
        let mut encoded = point.to_vec();
        encoded.resize(self.problem.variables.len(), 0.0);
        for encoding in &self.encodings {
            let offset =
                self.problem.variables[encoding.variable].clamp(point[encoding.variable]) - encoding.lower;
            for (bit, weight) in encoding.weighted_bits() {
                let digit = (offset / weight) % 2.0;
                encoded[bit] = if weight == 1.0 { digit.min(1.0) } else { digit.floor() };
            }
        }
        encoded
    }

    /// Rounds the bits of `point` and sets each integer to what they spell, or to its bound if that is less.
    pub fn decode(&self, point: &mut [f64]) {
        for encoding in &self.encodings {
            let offset: f64 = encoding.weighted_bits().map(|(bit, weight)| weight * point[bit].round()).sum();
            point[encoding.variable] =
                self.problem.variables[encoding.variable].clamp(encoding.lower + offset);
        }
    }
}
