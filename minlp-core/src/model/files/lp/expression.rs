//! Sums of linear terms, constants and bracketed quadratic terms.

use super::Reader;
use super::cursor::is_infinity;
use crate::base::math::inexact::Inexact;
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{finite, limit, number, quoted};
use crate::model::problem::Sum;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Objective,
    Row,
}

impl<'a> Reader<'a> {
    /// Reads terms for as long as signs join them. There may be none.
    pub(super) fn expression(&mut self, owner: Owner) -> Parsed<'a, Sum> {
        let mut sum = Sum::default();
        if self.at_section_end() || { self.cursor }.comparison().is_some() {
            return Ok(sum);
        }
        let mut sign = self.cursor.sign().or(Some(1.0));
        while let Some(factor) = sign {
            if self.cursor.eat("[") {
                self.read_brackets(&mut sum, factor, owner)?;
            } else {
                self.read_term(&mut sum, factor, owner)?;
            }
            sign = self.cursor.sign();
        }
        Ok(sum)
    }

    fn read_term(&mut self, sum: &mut Sum, sign: f64, owner: Owner) -> Parsed<'a> {
        let mut weight = sign;
        if let Some(digits) = self.cursor.digits() {
            weight *= finite(digits)?;
            if !self.cursor.eat("*") && (self.at_section_end() || { self.cursor }.name().is_none()) {
                if self.cursor.is_spaced && owner == Owner::Row {
                    return fault(
                        digits,
                        format!("{} may be a constant or a variable's name", quoted(digits)),
                    );
                }
                sum.add_offset(Inexact::datum(weight));
                return Ok(());
            }
        }
        sum.linear.push((self.variable()?, weight));
        let place = self.cursor.place();
        if self.cursor.eat("^") || self.cursor.eat("*") {
            return fault(place, "a product or a square must stand in square brackets");
        }
        self.draft.count_term(place)
    }

    fn read_brackets(&mut self, sum: &mut Sum, mut factor: f64, owner: Owner) -> Parsed<'a> {
        let first = sum.quadratic.len();
        let mut place = self.cursor.place();
        while !self.cursor.eat("]") {
            let Some(sign) = self.cursor.sign().or((sum.quadratic.len() == first).then_some(1.0)) else {
                return unexpected("`+`, `-` or `]`", self.cursor.word());
            };
            sum.quadratic.push(self.product(sign)?);
            place = self.cursor.place();
            self.draft.count_term(place)?;
        }
        if self.cursor.eat("/") {
            self.expect_two("2 after `] /`")?;
            factor /= 2.0;
        } else if owner == Owner::Objective {
            return fault(
                place,
                "in the objective `]` needs `/ 2` after it: without, some solvers halve and others do not",
            );
        }
        sum.quadratic[first..].iter_mut().for_each(|term| term.2 *= factor);
        Ok(())
    }

    fn product(&mut self, mut weight: f64) -> Parsed<'a, (usize, usize, f64)> {
        if let Some(digits) = self.cursor.digits() {
            weight *= finite(digits)?;
            self.cursor.eat("*");
        }
        let first = self.variable()?;
        if self.cursor.eat("^") {
            self.expect_two("the exponent 2").map(|()| (first, first, weight))
        } else if self.cursor.eat("*") {
            Ok((first, self.variable()?, weight))
        } else {
            unexpected("`^ 2` or `*` within square brackets", self.cursor.word())
        }
    }

    fn expect_two(&mut self, what: &str) -> Parsed<'a> {
        let before = self.cursor;
        if self.cursor.digits().and_then(number) == Some(2.0) {
            Ok(())
        } else {
            unexpected(what, before.word())
        }
    }

    pub(super) fn name(&mut self) -> Parsed<'a, &'a [u8]> {
        match self.cursor.name() {
            Some(name) if is_infinity(name) || name.eq_ignore_ascii_case(b"nan") => {
                unexpected("a variable or a finite number", name)
            }
            Some(name) => Ok(name),
            None => unexpected("a variable", self.cursor.word()),
        }
    }

    pub(super) fn variable(&mut self) -> Parsed<'a, usize> {
        let name = self.name()?;
        self.draft.column(name)
    }

    /// A bound with its sign, if one is next.
    pub(super) fn optional_limit(&mut self) -> Parsed<'a, Option<f64>> {
        let mut ahead = self.cursor;
        let sign = ahead.sign().unwrap_or(1.0);
        let Some(word) = ahead.magnitude() else { return Ok(None) };
        self.cursor = ahead;
        limit(word).map(|value| Some(sign * value + 0.0))
    }

    pub(super) fn limit(&mut self) -> Parsed<'a, f64> {
        self.optional_limit()?.map_or_else(|| unexpected("a number", self.cursor.word()), Ok)
    }
}
