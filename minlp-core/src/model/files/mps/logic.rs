//! The sections SOS and INDICATORS.

use super::{Reader, Role};
use crate::model::files::draft::Indicator;
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{SET_TYPES, finite, look_up, number, quoted};

impl<'a> Reader<'a> {
    pub(super) fn read_set(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        let is_column = |word| self.draft.find_column(word).is_some();
        let own_name = self.draft.sets.last().and_then(|set| set.name);
        let is_number = |word| number(word).is_some();
        match (look_up(&SET_TYPES, fields[0]), fields) {
            // A column or a set may be called S1.
            (kind, &[name, weight]) if kind.is_none() || (is_column(name) && is_number(weight)) => {
                self.draft.add_member(name, finite(weight)?)
            }
            (kind, &[set, name, weight]) if own_name == Some(set) && (kind.is_none() || is_column(name)) => {
                self.draft.add_member(name, finite(weight)?)
            }
            (None, &[b"SOS", name, weight]) => self.draft.add_member(name, finite(weight)?),
            // After the name may come a priority.
            (Some(kind), &[_, b"SOS", name, _]) => self.draft.add_set(Some(name), kind, line),
            (Some(kind), &[_, b"SOS", name]) if !is_number(name) => {
                self.draft.add_set(Some(name), kind, line)
            }
            (Some(kind), [_] | [_, _] | [_, _, _]) => self.draft.add_set(fields.get(1).copied(), kind, line),
            (None, &[pair]) => match pair.iter().rposition(|&byte| byte == b':') {
                Some(colon) if colon > 0 && colon + 1 < pair.len() => {
                    self.draft.add_member(&pair[..colon], finite(&pair[colon + 1..])?)
                }
                _ => unexpected("a column and its weight", line),
            },
            _ => unexpected("S1 or S2 and a set's name, or a column and its weight", line),
        }
    }

    pub(super) fn read_indicator(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        let (row, name, word) = match *fields {
            [tag, row, name, word] if tag.eq_ignore_ascii_case(b"IF") => (row, name, word),
            _ => return unexpected("IF, a row, a column, and 0 or 1", line),
        };
        let Role::Constraint(place, _) = self.rows[self.row(row)?].role else {
            return fault(row, format!("{} is of type N, and cannot have an indicator", quoted(row)));
        };
        let indicator = Indicator::new(self.draft.column(name)?, name, word)?;
        match self.draft.rows[place].indicator.replace(indicator) {
            Some(_) => fault(row, format!("{} has a second indicator", quoted(row))),
            None => Ok(()),
        }
    }
}
