//! The keywords that open sections. None is reserved: `gen` and `end` are good names for variables too.

use super::Reader;
use super::cursor::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Constraints,
    Bounds,
    List(Attribute),
    Sets,
    End,
    /// With what it holds.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribute {
    Integer,
    Binary,
    Semicontinuous,
}

/// Of two that start with the same word, the longer comes first.
const KEYWORDS: [(&[&str], Section); 12] = [
    (&["subject to", "such that", "st", "s.t.", "st.", "subject to:", "s.t.:"], Section::Constraints),
    // Gurobi may add how lazy they are.
    (&["lazy constraints 1", "lazy constraints 2", "lazy constraints 3"], Section::Constraints),
    (&["lazy constraints", "user cuts"], Section::Constraints),
    (&["bounds", "bound"], Section::Bounds),
    (
        &["general constraints", "general constraint", "gencons", "g.c."],
        Section::Unsupported("general constraints"),
    ),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear functions")),
    (
        &["scenario", "partial integer", "semi integer", "semi-integer"],
        Section::Unsupported("sections of this kind"),
    ),
    (&["general", "generals", "gen", "integer", "integers", "int"], Section::List(Attribute::Integer)),
    (&["binary", "binaries", "bin"], Section::List(Attribute::Binary)),
    (
        &["semi-continuous", "semi continuous", "semicontinuous", "semi", "semis"],
        Section::List(Attribute::Semicontinuous),
    ),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
];

impl<'a> Reader<'a> {
    /// The section whose keyword is next, and the cursor after that. A keyword is the first word of its line.
    /// The name of a variable is one only if it is indented no more than the objective's sense.
    pub(super) fn next_section(&self) -> Option<(Section, Cursor<'a>)> {
        let indent = self.cursor.indent?;
        let word = self.cursor.word();
        if !word.first()?.is_ascii_alphabetic() {
            return None;
        }
        let mut after = self.cursor;
        let &(_, section) =
            KEYWORDS.iter().find(|entry| entry.0.iter().any(|words| after.eat_words(words)))?;
        let is_operand = !after.at_line_start() && ({ after }.comparison().is_some() || { after }.eat(":"));
        // A new variable may open the objective, with a sign after it or with the next keyword.
        let opens_a_sum = after.indent.map_or_else(|| { after }.sign().is_some(), |next| next <= self.margin);
        let is_variable = indent > self.margin
            && !after.at_end()
            && (opens_a_sum || self.draft.find_column(word).is_some());
        (!is_operand && !is_variable).then_some((section, after))
    }

    pub(super) fn at_section_end(&self) -> bool {
        self.cursor.at_end() || self.next_section().is_some()
    }
}
