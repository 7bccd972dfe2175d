//! The sections QUADOBJ, QSECTION, QMATRIX and QCMATRIX.

use super::{Reader, Role, Section};
use crate::model::files::error::{Parsed, fault, unexpected};
use crate::model::files::words::{finite, quoted};

/// Mirrored entries may differ by this share, as those of a matrix that was computed and then printed do.
const LARGEST_ASYMMETRY: f64 = 1e-6;

pub(super) struct Matrix<'a> {
    section: Section,
    role: Role,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    first: usize,
    second: usize,
    value: f64,
    line: &'a [u8],
}

impl Entry<'_> {
    fn pair(&self) -> (usize, usize) {
        (self.first.min(self.second), self.first.max(self.second))
    }
}

impl<'a> Reader<'a> {
    pub(super) fn open_matrix(&mut self, section: Section, keyword: &'a [u8], name: &'a [u8]) -> Parsed<'a> {
        let row = match name {
            [] => self.rows.iter().position(|row| row.role == Role::Objective),
            _ => Some(self.row(name)?),
        };
        let role = row.map_or(Role::Objective, |row| self.rows[row].role);
        if section == Section::RowMatrix && role == Role::Objective {
            return fault(
                keyword,
                "QCMATRIX must name a constraint: for the objective, use QMATRIX or QUADOBJ",
            );
        }
        let repeats = match row {
            Some(row) => std::mem::replace(&mut self.rows[row].has_matrix, true),
            None => std::mem::replace(&mut self.has_objective, true),
        };
        if repeats {
            return fault(keyword, format!("{} is a second matrix for its row", quoted(keyword)));
        }
        self.matrix = Some(Matrix { section, role, entries: Vec::new() });
        Ok(())
    }

    pub(super) fn read_product(&mut self, fields: &[&'a [u8]], line: &'a [u8]) -> Parsed<'a> {
        if !matches!(fields.len(), 3 | 5) {
            return unexpected("two columns and a number", line);
        }
        let first = self.draft.column(fields[0])?;
        for &[second, word] in fields[1..].as_chunks().0 {
            let entry = Entry { first, second: self.draft.column(second)?, value: finite(word)?, line };
            self.draft.count_term(word)?;
            if let Some(matrix) = &mut self.matrix {
                matrix.entries.push(entry);
            }
        }
        Ok(())
    }

    pub(super) fn close_matrix(&mut self) -> Parsed<'a> {
        let Some(Matrix { section, role, mut entries }) = self.matrix.take() else { return Ok(()) };
        entries.sort_by_key(Entry::pair);
        for alike in entries.chunk_by(|a, b| a.pair() == b.pair()) {
            check_mirror(section, alike)?;
        }
        let weight = |entry: &Entry| match section {
            Section::RowMatrix => entry.value,
            Section::Triangle if entry.first != entry.second => entry.value,
            _ => entry.value / 2.0,
        };
        if let Some(body) = self.body(role) {
            body.quadratic = entries.iter().map(|entry| (entry.first, entry.second, weight(entry))).collect();
        }
        Ok(())
    }
}

/// Checks the entries of one pair of columns. With a triangle too many or too few, solvers differ by a factor of 2.
fn check_mirror<'a>(section: Section, alike: &[Entry<'a>]) -> Parsed<'a> {
    let above: f64 = alike.iter().filter(|entry| entry.first < entry.second).map(|entry| entry.value).sum();
    let below: f64 = alike.iter().filter(|entry| entry.first > entry.second).map(|entry| entry.value).sum();
    let line = alike[alike.len() - 1].line;
    if section == Section::Triangle {
        if above != 0.0 && below != 0.0 {
            return fault(
                line,
                "this entry mirrors an earlier one, but its section takes one triangle of the matrix",
            );
        }
    } else if (above - below).abs() > LARGEST_ASYMMETRY * above.abs().max(below.abs()) {
        return fault(
            line,
            "this entry has no equal mirror image, but its section takes a whole symmetric matrix",
        );
    }
    Ok(())
}
