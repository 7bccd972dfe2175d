//! CPLEX's LP format, with what Gurobi, HiGHS, SCIP, Pyomo and PuLP make of it.

mod cursor;
mod expression;
mod rows;
mod section;

use super::bounds::Comparison;
use super::draft::Draft;
use super::error::{Parsed, fault, unexpected};
use super::words::{SENSES, is_line_break, look_up, quoted, without_end_mark};
use cursor::Cursor;
use expression::Owner;
use section::{Attribute, Section};

/// The comments by which Gurobi and SCIP sign their files. Both write a name as it is, `a-b` included.
const SPACED_WRITERS: [&[u8]; 2] = [b"\\ LP format - for model browsing", b"\\ SCIP STATISTICS"];

pub(super) fn read(text: &[u8]) -> Parsed<'_, Draft<'_>> {
    let text = without_end_mark(text);
    let lines = text.split(is_line_break).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let mut comments = lines.take_while(|line| line.starts_with(b"\\"));
    let is_spaced = comments.any(|line| SPACED_WRITERS.iter().any(|signature| line.starts_with(signature)));
    let cursor = Cursor::new(text, is_spaced);
    let margin = cursor.indent.unwrap_or(0);
    Reader { cursor, draft: Draft::default(), margin, has_flush_entries: false }.read()
}

pub(super) fn opens_with_a_sense(line: &[u8]) -> bool {
    Cursor::new(line, false).name().is_some_and(|word| look_up(&SENSES, word).is_some())
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    draft: Draft<'a>,
    /// The indentation of the objective's sense, and so of other keywords.
    margin: usize,
    /// Whether a line that opens no section has stood at the margin.
    has_flush_entries: bool,
}

impl<'a> Reader<'a> {
    fn read(mut self) -> Parsed<'a, Draft<'a>> {
        self.read_objective()?;
        let mut section = None;
        while section != Some(Section::End) {
            if let Some((next, after)) = self.next_section() {
                self.check_keyword(section, next, after)?;
                (section, self.cursor) = (Some(next), after);
                continue;
            }
            if self.cursor.at_end() {
                return fault(self.cursor.place(), "the file ends without `End`, so it may be cut short");
            }
            let is_flush = self.is_flush();
            match section {
                Some(Section::Constraints) => self.read_constraint()?,
                Some(Section::Bounds) => self.read_bound()?,
                Some(Section::List(attribute)) => self.read_listed(attribute)?,
                Some(Section::Sets) => self.read_set_entry()?,
                _ => return unexpected("`+`, `-` or a section such as `Subject To`", self.cursor.word()),
            }
            self.has_flush_entries |= is_flush;
        }
        if !self.cursor.at_end() {
            return unexpected("nothing after `End`", self.cursor.word());
        }
        self.check_names()?;
        Ok(self.draft)
    }

    fn is_flush(&self) -> bool {
        self.cursor.indent.is_some_and(|indent| indent <= self.margin)
    }

    fn read_objective(&mut self) -> Parsed<'a> {
        let word = self.cursor.word();
        let Some(sense) = self.cursor.name().and_then(|word| look_up(&SENSES, word)) else {
            return unexpected("the `Minimize` or `Maximize` that opens an LP file", word);
        };
        if self.cursor.eat(":") {
            return fault(
                word,
                "a colon after the sense is lp_solve's format, and only CPLEX's LP format is read",
            );
        }
        if self.cursor.eat_words("multi-objectives") {
            return fault(word, "ranked or blended objectives are not supported");
        }
        if !self.at_section_end() {
            self.has_flush_entries = self.is_flush();
            self.cursor.label();
        }
        (self.draft.sense, self.draft.objective) = (sense, self.expression(Owner::Objective)?);
        Ok(())
    }

    fn check_keyword(&self, current: Option<Section>, next: Section, after: Cursor) -> Parsed<'a> {
        let word = self.cursor.word();
        if let Section::Unsupported(contents) = next {
            return fault(word, format!("{}: {contents} are not supported", quoted(word)));
        }
        let may_be_listed =
            matches!(current, Some(Section::List(_))) && self.has_flush_entries && !after.at_end();
        if may_be_listed && self.draft.find_column(word).is_some() {
            return fault(
                word,
                format!("{} may be a variable or a keyword: indent it, or rename the variable", quoted(word)),
            );
        }
        Ok(())
    }

    fn read_bound(&mut self) -> Parsed<'a> {
        let mut bounds = [None; 2];
        if let Some(value) = self.optional_limit()? {
            let Some(comparison) = self.cursor.comparison() else {
                return unexpected("a comparison", self.cursor.word());
            };
            bounds[0] = Some((comparison.mirrored(), value));
        }
        let name = self.name()?;
        if let Some(comparison) = self.cursor.comparison() {
            if bounds[0].is_some_and(|(own, _)| own == Comparison::Equal || own != comparison.mirrored()) {
                return fault(name, "the comparisons of a range must both be `<=` or both `>=`");
            }
            bounds[1] = Some((comparison, self.limit()?));
        } else if bounds[0].is_none() {
            if !self.cursor.eat_words("free") {
                return fault(name, format!("expected a comparison or `free` after {}", quoted(name)));
            }
            bounds =
                [Some((Comparison::AtLeast, f64::NEG_INFINITY)), Some((Comparison::AtMost, f64::INFINITY))];
        }
        let column = self.draft.column(name)?;
        for (comparison, value) in bounds.into_iter().flatten() {
            if self.draft.columns[column].bounds.set(comparison, value, name)? {
                self.draft.note(name, || format!("this bound of {} replaces an earlier one", quoted(name)));
            }
        }
        Ok(())
    }

    fn read_listed(&mut self, attribute: Attribute) -> Parsed<'a> {
        let is_like_a_keyword = self.is_flush() && !self.has_flush_entries;
        let name = self.name()?;
        // A misspelt keyword would give the variables after it the wrong type.
        if (is_like_a_keyword || name.ends_with(b",") || name.ends_with(b";"))
            && self.draft.find_column(name).is_none()
        {
            return fault(name, format!("{} is neither a section nor a variable of the model", quoted(name)));
        }
        let column = self.draft.column(name)?;
        let column = &mut self.draft.columns[column];
        *match attribute {
            Attribute::Integer => &mut column.integer,
            Attribute::Binary => &mut column.binary,
            Attribute::Semicontinuous => &mut column.semicontinuous,
        } = true;
        Ok(())
    }

    /// Finds names that were likely meant as something else.
    fn check_names(&mut self) -> Parsed<'a> {
        for column in &self.draft.columns {
            if let Some(part) = self.variable_within(column.name) {
                let (name, part) = (quoted(column.name), quoted(part));
                return fault(
                    column.name,
                    format!(
                        "{name} may be a name or a formula of {part}: rename it, or write `0.5 x + y` with blanks"
                    ),
                );
            }
        }
        let unused = self.draft.unused_columns(0);
        if let Some(name) = unused.first() {
            let count = unused.len();
            self.draft.note(name, || {
                format!(
                    "some variables stand in no constraint or objective: {} is 1 of {count}",
                    quoted(name)
                )
            });
        }
        Ok(())
    }

    /// The variable that `name` starts with if it is read as a formula, such as `x` in `x/2`, `2x` or `x+y`.
    fn variable_within(&self, name: &'a [u8]) -> Option<&'a [u8]> {
        let mut formula = Cursor::new(name, false);
        formula.digits();
        let mut first = formula.name()?;
        if let Some(slash) = first.iter().position(|&byte| byte == b'/')
            && first.get(slash + 1).is_some_and(u8::is_ascii_digit)
        {
            first = &first[..slash];
        }
        (first != name && self.draft.find_column(first).is_some()).then_some(first)
    }
}
