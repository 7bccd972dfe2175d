//! The sections ROWS, RHS and RANGES.

use super::{Reader, Section};
use crate::base::math::inexact::Inexact;
use crate::model::files::bounds::Comparison;
use crate::model::files::draft::Constraint;
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{finite, limit, look_up, quoted};
use crate::model::problem::Sum;

const ROW_TYPES: [(&str, Option<Comparison>); 4] = [
    ("N", None),
    ("L", Some(Comparison::AtMost)),
    ("G", Some(Comparison::AtLeast)),
    ("E", Some(Comparison::Equal)),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Objective,
    /// An N row that is not the objective.
    Dropped,
    /// With its place in the draft.
    Constraint(usize, Comparison),
}

pub(super) struct RowEntry<'a> {
    name: &'a [u8],
    pub role: Role,
    pub has_matrix: bool,
    /// As spelled.
    rhs: Option<&'a [u8]>,
    range: Option<&'a [u8]>,
}

impl<'a> Reader<'a> {
    pub(super) fn read_row(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        let (kind, name) = match *fields {
            [kind, name] => (kind, name),
            [b"N", _, _, _, _, _] => return fault(line, "ranked or blended objectives are not supported"),
            _ => return unexpected("a row's type and its name", line),
        };
        if self.row_places.insert(name, self.rows.len()).is_some() {
            return fault(name, format!("two rows are named {}", quoted(name)));
        }
        let role = match look_up(&ROW_TYPES, kind) {
            None => return unexpected("the type of a row: N, L, G or E", kind),
            Some(Some(comparison)) => {
                let row = Constraint { name: Some(name), ..Constraint::default() };
                Role::Constraint(self.draft.add_row(row, name)?, comparison)
            }
            Some(None) if self.has_objective || self.objective_name.is_some_and(|own| own != name) => {
                Role::Dropped
            }
            Some(None) => Role::Objective,
        };
        self.has_objective |= role == Role::Objective;
        self.draft.count_term(name)?;
        self.rows.push(RowEntry { name, role, has_matrix: false, rhs: None, range: None });
        Ok(())
    }

    pub(super) fn row(&self, name: &'a [u8]) -> Parsed<'a, usize> {
        match self.row_places.get(name) {
            Some(&row) => Ok(row),
            None => fault(name, format!("{} is no row of the section ROWS", quoted(name))),
        }
    }

    pub(super) fn body(&mut self, role: Role) -> Option<&mut Sum> {
        match role {
            Role::Objective => Some(&mut self.draft.objective),
            Role::Dropped => None,
            Role::Constraint(row, _) => Some(&mut self.draft.rows[row].body),
        }
    }

    /// A line of RHS or RANGES.
    pub(super) fn read_limits(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        if !(2..=5).contains(&fields.len()) {
            return unexpected("a vector's name, and one or two rows with a number each", line);
        }
        let (vector, pairs) = fields.as_rchunks();
        for &[name, word] in pairs {
            let (row, value) = (self.row(name)?, limit(word)?);
            let row = &mut self.rows[row];
            let (own, what) = match self.section {
                Some(Section::Rhs) => (&mut row.rhs, "right-hand side"),
                _ => (&mut row.range, "range"),
            };
            if own.replace(word).is_some_and(|old| limit(old).is_ok_and(|old| old != value)) {
                return fault(name, format!("{} has a second {what}", quoted(name)));
            }
        }
        vector.iter().try_for_each(|name| self.check_vector(name))
    }

    pub(super) fn finish_rows(&mut self) -> Parsed<'a> {
        if let Some(name) = self.objective_name.filter(|_| !self.has_objective) {
            return fault(name, format!("the objective {} is no row of type N", quoted(name)));
        }
        let mut dropped = self.rows.iter().filter(|row| row.role == Role::Dropped);
        if let Some(first) = dropped.next() {
            let (name, count) = (quoted(first.name), 1 + dropped.count());
            self.draft.note(first.name, || {
                format!("rows of type N other than the objective are ignored: {name} is 1 of {count}")
            });
        }
        for row in &self.rows {
            match (row.role, row.rhs) {
                (Role::Objective, Some(rhs)) => {
                    self.draft.objective.set_offset(Inexact::datum(0.0 - finite(rhs)?))
                }
                (Role::Constraint(place, comparison), _) => {
                    row.set_bounds(comparison, &mut self.draft.rows[place])?
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl<'a> RowEntry<'a> {
    fn set_bounds(&self, comparison: Comparison, row: &mut Constraint<'a>) -> Parsed<'a> {
        let rhs = self.rhs.map_or(Ok(0.0), limit)?;
        row.bounds.set(comparison, rhs, self.rhs.unwrap_or(self.name))?;
        let Some(word) = self.range else { return Ok(()) };
        let range = limit(word)?;
        let (side, shift) = match comparison {
            Comparison::AtMost => (Comparison::AtLeast, -range.abs()),
            Comparison::Equal if range < 0.0 => (Comparison::AtLeast, range),
            Comparison::AtLeast | Comparison::Equal => (Comparison::AtMost, range.abs()),
        };
        row.bounds.set_shifted(side, rhs, Inexact::datum(shift), word)
    }
}
