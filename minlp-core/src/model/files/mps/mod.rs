//! The MPS format, fixed and free: its sections, each of which hands its lines to a method.

mod columns;
mod line;
mod logic;
mod quadratic;
mod rows;

use std::collections::HashMap;

use super::draft::Draft;
use super::error::{Parsed, Remark, fault, unexpected};
use super::words::{SENSES, is_line_break, look_up, quoted, without_end_mark};
use crate::model::problem::Sense;
use line::{Fields, Layout, Section};
use quadratic::Matrix;
use rows::{Role, RowEntry};

/// PuLP writes no OBJSENSE unless asked to.
const PULP_MAXIMIZES: &[u8] = b"*SENSE:Maximize";

/// A fixed file is a free one too, unless a name holds a blank. Such a name adds a field, which the free
/// reading refuses. If both readings fail, the one that got further is taken for the right one.
pub(super) fn read(text: &[u8]) -> Parsed<'_, Draft<'_>> {
    let text = without_end_mark(text);
    Reader::read(text, Layout::Free).or_else(|free| {
        Reader::read(text, Layout::Fixed).map_err(|fixed| {
            let line_end = text[free.offset_in(text)..].iter().position(is_line_break);
            let is_further = line_end.is_some_and(|end| fixed.offset_in(text) > free.offset_in(text) + end);
            if !is_further {
                return free;
            }
            let message = format!(
                "{} (read as fixed MPS, since free MPS fails at {})",
                fixed.message,
                free.located_in(text)
            );
            Remark { message, ..fixed }
        })
    })
}

pub(super) fn opens_with_a_section(line: &[u8]) -> bool {
    Section::opened_by(line, true).is_some()
}

#[derive(Default)]
struct Reader<'a> {
    draft: Draft<'a>,
    /// The sections so far, each once.
    seen: Vec<Section>,
    section: Option<Section>,
    sense: Option<Sense>,
    sense_comment: Option<&'a [u8]>,
    objective_name: Option<&'a [u8]>,
    has_objective: bool,
    rows: Vec<RowEntry<'a>>,
    row_places: HashMap<&'a [u8], usize>,
    /// The INTORG marker that is open.
    integer_marker: Option<&'a [u8]>,
    /// The columns that stand between markers.
    marked: Vec<usize>,
    /// How many columns COLUMNS has named.
    declared: usize,
    /// The name of the vector that the current section gives.
    vector: Option<&'a [u8]>,
    matrix: Option<Matrix<'a>>,
}

impl<'a> Reader<'a> {
    fn read(text: &'a [u8], layout: Layout) -> Parsed<'a, Draft<'a>> {
        let mut reader = Self::default();
        for line in text.split(is_line_break) {
            let words = line.trim_ascii();
            if words == PULP_MAXIMIZES {
                reader.sense_comment = Some(words);
            } else if words.is_empty() || line[0] == b'*' || words.starts_with(b"* ") {
                continue;
            } else if let Some((section, keyword, rest)) = Section::opened_by(line, reader.expects_name()) {
                reader.close_section(keyword)?;
                reader.open_section(section, keyword, rest)?;
            } else {
                reader.read_line(line, layout)?;
            }
        }
        if reader.section != Some(Section::End) {
            return fault(&text[text.len()..], "the file ends without ENDATA, so it may be cut short");
        }
        reader.finish()
    }

    fn expects_name(&self) -> bool {
        matches!(self.seen[..], [] | [Section::Sense]) || self.section == Some(Section::End)
    }

    fn open_section(&mut self, section: Section, keyword: &'a [u8], rest: &'a [u8]) -> Parsed<'a> {
        use Section::*;
        let name = quoted(keyword);
        let (after, before) = match section {
            Unsupported => return fault(keyword, format!("the section {name} is not supported")),
            Name | Sense => (None, None),
            ObjectiveName => (None, Some((Rows, "ROWS"))),
            Rows => (None, Some((Columns, "COLUMNS"))),
            PooledRows => (Some((Rows, "ROWS")), Some((Columns, "COLUMNS"))),
            Columns => (Some((Rows, "ROWS")), None),
            _ => (Some((Columns, "COLUMNS")), None),
        };
        if let Some((_, other)) = after.filter(|other| !self.seen.contains(&other.0)) {
            return fault(keyword, format!("{name} must come after {other}"));
        }
        if let Some((_, other)) = before.filter(|other| self.seen.contains(&other.0)) {
            return fault(keyword, format!("{name} must come before {other}"));
        }
        if !self.seen.contains(&section) {
            self.seen.push(section);
        } else if !matches!(section, PooledRows | Sets | Triangle | RowMatrix | Indicators) {
            return fault(keyword, format!("{name} repeats an earlier section"));
        }
        (self.section, self.vector) = (Some(section), None);
        match section {
            Sense | ObjectiveName if !rest.is_empty() => self.read_line(rest, Layout::Free),
            Triangle | ObjectiveMatrix | RowMatrix => self.open_matrix(section, keyword, rest),
            _ => Ok(()),
        }
    }

    fn close_section(&mut self, next: &'a [u8]) -> Parsed<'a> {
        match self.section {
            Some(Section::End) => fault(next, format!("the section {} follows ENDATA", quoted(next))),
            Some(Section::Sense) if self.sense.is_none() => unexpected("MIN or MAX", next),
            Some(Section::ObjectiveName) if self.objective_name.is_none() => unexpected("a row's name", next),
            Some(Section::Columns) => {
                self.declared = self.draft.columns.len();
                Ok(())
            }
            _ => self.close_matrix(),
        }
    }

    fn read_line(&mut self, line: &'a [u8], layout: Layout) -> Parsed<'a> {
        let words = line.trim_ascii();
        let fields = self.without_comment(layout.fields(line));
        match self.section {
            // Some files of MIPLIB end in a table of branching priorities.
            Some(Section::End) => Ok(()),
            Some(Section::Sense) if self.sense.is_none() => {
                self.sense = look_up(&SENSES, words);
                self.sense.map_or_else(|| unexpected("MIN or MAX", words), |_| Ok(()))
            }
            Some(Section::ObjectiveName) if self.objective_name.is_none() => {
                self.objective_name = Some(words);
                Ok(())
            }
            _ if fields.len() == 1 && line.starts_with(words) && self.section.is_some() => {
                fault(words, format!("{} is no section of an MPS file", quoted(words)))
            }
            Some(Section::Rows | Section::PooledRows) => self.read_row(&fields, words),
            Some(Section::Columns) => self.read_column(&fields, words),
            Some(Section::Rhs | Section::Ranges) => self.read_limits(&fields, words),
            Some(Section::Bounds) => self.read_bound(&fields, words),
            Some(Section::Sets) => self.read_set(&fields, words),
            Some(Section::Indicators) => self.read_indicator(&fields, words),
            Some(Section::Triangle | Section::ObjectiveMatrix | Section::RowMatrix) => {
                self.read_product(&fields, words)
            }
            _ => unexpected("a section of an MPS file, such as NAME or ROWS", words),
        }
    }

    /// From the third field on, `$` opens a comment, unless it opens a known name.
    fn without_comment(&self, mut fields: Fields<'a>) -> Fields<'a> {
        let is_name = |word| self.row_places.contains_key(word) || self.draft.find_column(word).is_some();
        if let Some(place) =
            (2..fields.len()).find(|&place| fields[place][0] == b'$' && !is_name(fields[place]))
        {
            fields.truncate(place);
        }
        fields
    }

    /// Solvers differ on whether a second vector is skipped or merged with the first.
    fn check_vector(&mut self, name: &'a [u8]) -> Parsed<'a> {
        match *self.vector.get_or_insert(name) {
            first if first == name => Ok(()),
            first => fault(
                name,
                format!(
                    "{} is a second vector, after {}: keep one, or name them alike",
                    quoted(name),
                    quoted(first)
                ),
            ),
        }
    }

    fn finish(mut self) -> Parsed<'a, Draft<'a>> {
        self.finish_rows()?;
        self.finish_columns()?;
        if let (None, Some(comment)) = (self.sense, self.sense_comment) {
            self.sense = Some(Sense::Maximize);
            self.draft.note(comment, || "the objective is maximized, as this comment says".into());
        }
        self.draft.sense = self.sense.unwrap_or_default();
        Ok(self.draft)
    }
}
