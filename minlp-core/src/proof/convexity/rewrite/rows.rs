//! Rewrites whole rows: their limits, their common factors and divisors, and their quadratic forms.

use super::Rewriter;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, LinearRow};
use crate::model::problem::Sum;
use crate::proof::convexity::curvature::{Bend, bend};
use crate::proof::convexity::divisors::common_divisors;
use crate::proof::convexity::factoring::common_factor;
use crate::proof::convexity::least_squares::folded;
use crate::proof::convexity::polynomials::dominance_rows;
use crate::proof::convexity::quadratic::{Block, blocks, multiplied_out};
use crate::proof::convexity::sides::Side;
use crate::proof::convexity::trend::{Trend, trend};

/// Up to this many products for each variable, a form in binaries is better linearized than taken as convex.
pub const SPARSE_BINARY_FORM: usize = 4;
/// A bound this far out gives a square and its linear term no useful bound of their own.
const FAR: f64 = 1e6;

impl Rewriter<'_> {
    /// Says a constraint once more, with the common factor of its products taken out.
    pub(super) fn add_factored(&mut self, index: usize) {
        let Some((factor, cofactor)) = common_factor(self.graph, self.ranges, index) else { return };
        let product = self.product(self.form(&Sum::variable(factor)), self.form(&cofactor));
        let row = &self.graph.rows[index];
        let form = product + Inexact::new(row.constant, row.constant_error).into();
        self.lifter.add_row(&form.normalized(), row.lower, row.upper);
        self.has_changed = true;
    }

    /// A limit on one operator that curves the wrong way, as a limit on what is inside it.
    pub(super) fn inverted(&mut self, index: usize) -> Option<(Sum, Interval)> {
        let (row, &[(column, scale)]) = (&self.graph.rows[index], self.graph.entries(index)) else {
            return None;
        };
        let side = Side::of_sign(self.needs.of_row[index].single()?.sign() * scale);
        let allowed = Argument { column, scale, offset: row.constant }.preimage(row.limits());
        let found = match (self.monomials.of(column).cloned(), self.graph.definitions[column]) {
            // A limit on the ratio of a linear form to a norm, or to another linear form, is a cone or a linear row.
            (_, Definition::Binary(Binary::Div, a, b)) if self.is_cleared_of_divisor(a, b) => {
                let limit = if side == Side::Under { allowed.upper } else { allowed.lower };
                let excess = self.form(&a.into()) - self.form(&b.into()) * limit;
                limit.is_finite().then_some(())?;
                // The divisor's sign may follow from this very row.
                self.lifter.add_row(&self.form(&b.into()).normalized(), self.range(b).lower, f64::INFINITY);
                (excess * side.sign(), Interval::NONPOSITIVE)
            }
            (Some(monomial), _) if monomial.factors.len() > 1 => {
                let limits = Unary::Ln.image(allowed);
                if monomial.exponent_sign()? * side.sign() > 0.0 || limits.is_empty() {
                    return None;
                }
                (self.logarithm(&monomial)?, limits)
            }
            (_, Definition::Unary(op, x)) => {
                let free = x.image(self.free_ranges.get_or_init(|| self.graph.ranges())[x.column]);
                if bend(op, side, free) != Bend::Concave || trend(op, free) == Trend::Mixed {
                    return None;
                }
                let inside = op.preimage(allowed, free);
                let lower = if inside.lower > free.lower { inside.lower } else { f64::NEG_INFINITY };
                let upper = if inside.upper < free.upper { inside.upper } else { f64::INFINITY };
                (!inside.is_empty()).then(|| (self.form(&x.into()), Interval::new(lower, upper)))?
            }
            _ => return None,
        };
        self.has_changed = true;
        Some(found)
    }

    fn is_cleared_of_divisor(&self, dividend: Argument, divisor: Argument) -> bool {
        let is_linear = |x: Argument| self.linear_forms.of(x).is_some();
        let is_norm =
            matches!(self.graph.definitions[divisor.column], Definition::Unary(Unary::Power(0.5), _));
        is_linear(dividend)
            && self.range(divisor).lower >= 0.0
            && (is_norm || (is_linear(divisor) && self.range(divisor).lower > 0.0))
    }

    /// The sum of a row, with its residuals folded and its convex quadratic blocks as squares.
    pub(super) fn row(&mut self, row: usize, budget: &mut Budget) -> Sum {
        let summands = self.graph.summands(row);
        let LinearRow { constant, constant_error, weight_error, .. } = self.graph.rows[row];
        let mut form = Sum { constant, constant_error, weight_error, ..Sum::default() };
        let mut replaced: Vec<usize> = Vec::new();
        if let Some(sign) = self.needs.of_row[row].single().map(Side::sign) {
            for dominance in dominance_rows(self.graph, self.ranges, summands, sign) {
                self.lifter.add_row(&self.form(&dominance).normalized(), f64::NEG_INFINITY, 0.0);
                self.has_changed = true;
            }
            if let Some(folded) = folded(&self.linear_forms, summands, sign, budget) {
                form.add_offset(folded.constant.times(sign));
                for base in folded.bases {
                    form.add_scaled(&self.unary_of_form(Unary::Power(2.0), base), sign);
                }
                (replaced, self.has_changed) = (folded.places, true);
            }
            let residuals = replaced.clone();
            for block in blocks(self.graph, summands, sign, |column| self.ranges[column].magnitude() >= FAR) {
                let is_whole = block.places.iter().all(|place| residuals.binary_search(place).is_err());
                if is_whole && self.add_as_squares(&block, sign, &mut form, budget) {
                    replaced.extend(block.places);
                }
            }
            if replaced.is_empty()
                && let Some((block, rest)) = multiplied_out(self.graph, &self.linear_forms, summands, sign)
                && self.add_as_squares(&block, sign, &mut form, budget)
            {
                form.add_scaled(&rest, sign);
                replaced = block.places;
            }
        }
        for group in common_divisors(self.graph, summands) {
            let (dividend, divisor) = (self.form(&group.dividend), self.argument(group.divisor));
            let dividend = self.lifter.argument(dividend);
            form.linear.push((self.lifter.binary(Binary::Div, dividend, divisor), 1.0));
            replaced.extend(group.places);
            self.has_changed = true;
        }
        replaced.sort_unstable();
        for (place, &(column, weight)) in summands.iter().enumerate() {
            if replaced.binary_search(&place).is_err() {
                self.add(&mut form, column, weight);
            }
        }
        form
    }

    /// Adds `sign` times the block to `form`, if it is convex or nearly so. Returns whether it did.
    fn add_as_squares(&mut self, block: &Block, sign: f64, form: &mut Sum, budget: &mut Budget) -> bool {
        let is_bounded = block.columns.iter().all(|&column| self.ranges[column].magnitude() < FAR);
        let found = self.suits_squares(block).then(|| block.as_squares(is_bounded, budget));
        let Some((squares, rest)) = found.flatten() else { return false };
        form.add_scaled(&self.form(&rest), sign);
        for (base, weight) in squares {
            let square = self.unary_of_form(Unary::Power(2.0), self.form(&base));
            form.add_scaled(&square, sign * weight);
        }
        self.has_changed = true;
        true
    }

    fn suits_squares(&self, block: &Block) -> bool {
        let is_binary = |&column: &usize| self.graph.integer[column] && self.ranges[column].width() <= 1.0;
        !block.columns.iter().all(is_binary) || block.term_count() > SPARSE_BINARY_FORM * block.columns.len()
    }
}
