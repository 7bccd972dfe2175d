//! Products of vectors of formulas.

use super::ModelBuilder;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::Sum;

impl ModelBuilder {
    /// The sum of the product of each pair.
    pub fn dot(&mut self, pairs: impl IntoIterator<Item = (Sum, Sum)>) -> Sum {
        let mut total = Sum::default();
        for (a, b) in pairs {
            let (a, b) = (a.normalized(), b.normalized());
            let expanded = multiplied_out(&a, &b).or_else(|| multiplied_out(&b, &a));
            total.add_scaled(&expanded.unwrap_or_else(|| self.binary(Binary::Mul, a, b)), 1.0);
        }
        total
    }

    /// The square of the Euclidean norm.
    pub fn squares(&mut self, entries: impl IntoIterator<Item = Sum>) -> Sum {
        entries.into_iter().fold(Sum::default(), |total, entry| total + self.unary(Unary::Power(2.0), entry))
    }
}

/// A lone variable times a linear sum, as coefficients. That makes `x'Ax` a quadratic form whose convexity shows.
fn multiplied_out(lone: &Sum, other: &Sum) -> Option<Sum> {
    let [(variable, weight)] = lone.linear[..] else { return None };
    (lone.constant == 0.0 && lone.is_linear() && other.is_linear()).then(|| {
        let mut product = lone.clone();
        product.multiply(other.offset());
        product.quadratic.extend(other.linear.iter().map(|&(second, own)| (variable, second, weight * own)));
        product.allow_weight_error(lone.weight_error + other.weight_error);
        product
    })
}
