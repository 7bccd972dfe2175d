//! Constraints and special ordered sets.

use std::mem::take;

use super::Reader;
use super::expression::Owner;
use crate::base::math::inexact::Inexact;
use crate::model::files::bounds::Comparison;
use crate::model::files::draft::{Constraint, Indicator};
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{SET_TYPES, finite, look_up};
use crate::model::problem::Sos;

impl<'a> Reader<'a> {
    pub(super) fn read_constraint(&mut self) -> Parsed<'a> {
        let start = self.cursor.place();
        let mut row = Constraint { name: self.cursor.label(), ..Constraint::default() };
        row.indicator = self.indicator()?;
        let left = self.left_limit()?;
        row.body = self.expression(Owner::Row)?;
        let place = self.cursor.place();
        let Some(comparison) = self.cursor.comparison() else {
            return unexpected("`+`, `-` or a comparison", self.cursor.word());
        };
        if left.is_some_and(|(own, _)| own == Comparison::Equal || own != comparison.mirrored()) {
            return fault(place, "the comparisons of a range must both be `<=` or both `>=`");
        }
        let shift =
            -Inexact { value: take(&mut row.body.constant), error: take(&mut row.body.constant_error) };
        for (comparison, value) in left.into_iter().chain([(comparison, self.limit()?)]) {
            row.bounds.set_shifted(comparison, value, shift, place)?;
        }
        // Else the `y` of `x <= 4 y` would open the next constraint.
        if !self.cursor.at_line_start() && { self.cursor }.label().is_none() {
            return unexpected("the end of the line after the right-hand side", self.cursor.word());
        }
        self.draft.add_row(row, start).map(drop)
    }

    /// The `b = 1 ->` of an indicator constraint.
    fn indicator(&mut self) -> Parsed<'a, Option<Indicator<'a>>> {
        let mut ahead = self.cursor;
        let Some(name) = ahead.name().filter(|_| ahead.comparison() == Some(Comparison::Equal)) else {
            return Ok(None);
        };
        let Some(value) = ahead.digits() else { return Ok(None) };
        if !ahead.at_line_start() && { ahead }.eat("<-") {
            return fault(name, "an indicator with `<-` or `<->` is not supported, only one with `->`");
        }
        if !ahead.eat("->") {
            return Ok(None);
        }
        self.cursor = ahead;
        Indicator::new(self.draft.column(name)?, name, value).map(Some)
    }

    /// The `1 <=` of `1 <= x + y <= 5`, as the comparison of the sum with it.
    fn left_limit(&mut self) -> Parsed<'a, Option<(Comparison, f64)>> {
        let start = self.cursor;
        if let Some(value) = self.optional_limit()?
            && let Some(comparison) = self.cursor.comparison()
        {
            let body = self.cursor;
            // A row without variables, such as `0 <= 5`, is no range.
            let is_whole_row = self.optional_limit()?.is_some() && self.cursor.at_line_start();
            if !is_whole_row {
                self.cursor = body;
                return Ok(Some((comparison.mirrored(), value)));
            }
        }
        self.cursor = start;
        Ok(None)
    }

    /// The `name: S1::` that opens a set, or one `variable: weight` of it.
    pub(super) fn read_set_entry(&mut self) -> Parsed<'a> {
        let start = self.cursor;
        let label = self.cursor.label();
        if let Some(kind) = self.set_type() {
            return self.draft.add_set(label, kind, start.place());
        }
        self.cursor = start;
        let name = self.name()?;
        if !self.cursor.eat(":") {
            return unexpected("`S1::`, `S2::` or `variable:weight`", start.word());
        }
        let sign = self.cursor.sign().unwrap_or(1.0);
        match self.cursor.digits() {
            Some(digits) => self.draft.add_member(name, sign * finite(digits)?),
            None => unexpected("`S1::`, `S2::` or a weight", self.cursor.word()),
        }
    }

    fn set_type(&mut self) -> Option<Sos> {
        let kind = look_up(&SET_TYPES, self.cursor.name()?)?;
        self.cursor.eat("::").then_some(kind)
    }
}
