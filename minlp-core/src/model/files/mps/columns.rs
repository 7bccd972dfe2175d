//! The sections COLUMNS and BOUNDS.

use super::Reader;
use crate::model::files::bounds::Comparison::{self, AtLeast, AtMost, Equal};
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{finite, limit, look_up, number, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
enum BoundType {
    Real(Comparison),
    Integer(Comparison),
    Free,
    NoLower,
    NoUpper,
    Binary,
    Semi { integer: bool },
}

const BOUND_TYPES: [(&str, BoundType); 11] = [
    ("UP", BoundType::Real(AtMost)),
    ("LO", BoundType::Real(AtLeast)),
    ("FX", BoundType::Real(Equal)),
    ("UI", BoundType::Integer(AtMost)),
    ("LI", BoundType::Integer(AtLeast)),
    ("FR", BoundType::Free),
    ("MI", BoundType::NoLower),
    ("PL", BoundType::NoUpper),
    ("BV", BoundType::Binary),
    ("SC", BoundType::Semi { integer: false }),
    ("SI", BoundType::Semi { integer: true }),
];

impl<'a> Reader<'a> {
    pub(super) fn read_column(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        let name = match *fields {
            [.., tag, marker] if self.is_marker_tag(tag) => return self.read_marker(marker),
            [name, _, _] | [name, _, _, _, _] => name,
            _ => return unexpected("a column, and one or two rows with a number each", line),
        };
        if self.draft.columns.last().is_none_or(|last| last.name != name) {
            let count = self.draft.columns.len();
            if self.draft.column(name)? != count {
                return fault(
                    name,
                    format!("the lines of the column {} do not stand together", quoted(name)),
                );
            }
            self.marked.extend(self.integer_marker.map(|_| count));
            self.draft.columns[count].integer = self.integer_marker.is_some();
        }
        let column = self.draft.columns.len() - 1;
        if self.draft.columns[column].integer != self.integer_marker.is_some() {
            return fault(name, format!("the column {} stands on both sides of a marker", quoted(name)));
        }
        for &[row, word] in fields[1..].as_chunks().0 {
            let (role, weight) = (self.rows[self.row(row)?].role, finite(word)?);
            self.draft.count_term(word)?;
            let Some(body) = self.body(role).filter(|_| weight != 0.0) else { continue };
            if body.linear.last().is_some_and(|last| last.0 == column) {
                return fault(row, format!("{} has a second entry in the row {}", quoted(name), quoted(row)));
            }
            body.linear.push((column, weight));
        }
        Ok(())
    }

    fn is_marker_tag(&self, word: &[u8]) -> bool {
        unquoted(word).eq_ignore_ascii_case(b"MARKER") && !self.row_places.contains_key(word)
    }

    fn read_marker(&mut self, marker: &'a [u8]) -> Parsed<'a> {
        let is_open = self.integer_marker.is_some();
        match look_up(&[("INTORG", true), ("INTEND", false)], unquoted(marker)) {
            Some(opens) if opens != is_open => self.integer_marker = opens.then_some(marker),
            _ => {
                return unexpected(
                    if is_open { "the marker 'INTEND'" } else { "the marker 'INTORG'" },
                    marker,
                );
            }
        }
        Ok(())
    }

    pub(super) fn read_bound(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        let Some(kind) = look_up(&BOUND_TYPES, fields[0]) else {
            return unexpected(
                "the type of a bound: UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI",
                fields[0],
            );
        };
        let needs_value = matches!(kind, BoundType::Real(_) | BoundType::Integer(_));
        let (vector, name, word) = match fields[1..] {
            [vector, name, word] => (Some(vector), name, Some(word)),
            [name, word] if needs_value || self.is_column_and_value(name, word) => (None, name, Some(word)),
            [vector, name] => (Some(vector), name, None),
            [name] if !needs_value => (None, name, None),
            _ => return unexpected("a bound's type, a vector's name, a column and a number", line),
        };
        let value = word.map(limit).transpose()?;
        vector.map(|vector| self.check_vector(vector)).transpose()?;
        let column = self.draft.column(name)?;
        let column = &mut self.draft.columns[column];
        let mut set = |comparison, value| match column.bounds.set(comparison, value, name)? {
            true => fault(name, format!("this bound of {} differs from an earlier one", quoted(name))),
            false => Ok(()),
        };
        match (kind, value) {
            (BoundType::Real(side) | BoundType::Integer(side), Some(value)) => set(side, value)?,
            (BoundType::Semi { .. }, Some(value)) => set(AtMost, value)?,
            (BoundType::Free, _) => {
                set(AtLeast, f64::NEG_INFINITY).and_then(|()| set(AtMost, f64::INFINITY))?
            }
            (BoundType::NoLower, _) => set(AtLeast, f64::NEG_INFINITY)?,
            (BoundType::NoUpper, _) => set(AtMost, f64::INFINITY)?,
            _ => {}
        }
        column.integer |= matches!(kind, BoundType::Integer(_) | BoundType::Semi { integer: true });
        column.binary |= kind == BoundType::Binary;
        column.semicontinuous |= matches!(kind, BoundType::Semi { .. });
        Ok(())
    }

    /// Whether two fields are these, and not a vector and a column.
    fn is_column_and_value(&self, first: &[u8], second: &[u8]) -> bool {
        let is_column = |word| self.draft.find_column(word).is_some();
        self.vector != Some(first) && is_column(first) && !is_column(second) && number(second).is_some()
    }

    pub(super) fn finish_columns(&mut self) -> Parsed<'a> {
        // Pyomo and HiGHS leave out of COLUMNS a variable that has no linear term.
        if let Some(name) = self.draft.unused_columns(self.declared).first() {
            return fault(name, format!("{} is no column of the section COLUMNS", quoted(name)));
        }
        for &column in &self.marked {
            let column = &mut self.draft.columns[column];
            column.binary |= !column.bounds.are_stated() && !column.semicontinuous;
        }
        for index in 0..self.draft.columns.len() {
            let column = &mut self.draft.columns[index];
            if column.bounds.lower.is_none() && column.bounds.upper.is_some_and(|upper| upper < 0.0) {
                column.bounds.lower = Some(f64::NEG_INFINITY);
                let name = column.name;
                self.draft.note(name, || {
                    format!("{} has a negative upper bound alone, so it has no lower one", quoted(name))
                });
            }
        }
        Ok(())
    }
}

fn unquoted(word: &[u8]) -> &[u8] {
    match word {
        [b'\'', inner @ .., b'\''] | [b'"', inner @ .., b'"'] | inner => inner,
    }
}
