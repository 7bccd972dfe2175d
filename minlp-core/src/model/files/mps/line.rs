//! The fields of a line, and the keywords that open sections.

use smallvec::SmallVec;

use crate::model::files::words::look_up;

/// No line has this many fields, so the rest of a longer one need not be looked at.
const TOO_MANY_FIELDS: usize = 8;
/// Where the second to the sixth field of a fixed line start.
const FIXED_STARTS: [usize; 5] = [4, 14, 24, 39, 49];

pub(super) type Fields<'a> = SmallVec<[&'a [u8]; TOO_MANY_FIELDS]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// Blanks part the fields.
    Free,
    /// Each field has its columns, and a name may hold blanks.
    Fixed,
}

impl Layout {
    /// The fields that are not empty.
    pub fn fields(self, line: &[u8]) -> Fields<'_> {
        if self == Self::Free {
            let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            return words.take(TOO_MANY_FIELDS).collect();
        }
        // A field that runs into the next is never cut in two, which could make another number of it.
        let cuts = FIXED_STARTS.into_iter().filter(|&cut| cut < line.len() && line[cut - 1] == b' ');
        let mut start = 0;
        let pieces =
            cuts.chain([line.len()]).map(|end| line[std::mem::replace(&mut start, end)..end].trim_ascii());
        pieces.filter(|piece| !piece.is_empty()).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that a solver may leave out until they are violated.
    PooledRows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    /// One triangle of Q, in `x'Qx / 2`.
    Triangle,
    /// All of Q, in the objective's `x'Qx / 2`.
    ObjectiveMatrix,
    /// All of Q, in a row's `x'Qx`.
    RowMatrix,
    Indicators,
    End,
    Unsupported,
}

const KEYWORDS: [(&str, Section); 29] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::PooledRows),
    ("USERCUTS", Section::PooledRows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("SOS", Section::Sets),
    ("SETS", Section::Sets),
    ("QUADOBJ", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::ObjectiveMatrix),
    ("QCMATRIX", Section::RowMatrix),
    ("INDICATORS", Section::Indicators),
    ("ENDATA", Section::End),
    ("CSECTION", Section::Unsupported),
    ("GENCONS", Section::Unsupported),
    ("PWLOBJ", Section::Unsupported),
    ("PWLNAM", Section::Unsupported),
    ("PWLCON", Section::Unsupported),
    ("SCENARIOS", Section::Unsupported),
    ("DELAYEDROWS", Section::Unsupported),
    ("MODELCUTS", Section::Unsupported),
    ("REFROW", Section::Unsupported),
    ("BRANCH", Section::Unsupported),
];

impl Section {
    /// The section that `line` opens, with its keyword and what follows that. A line of data need not be
    /// indented and may start with such a word as `RHS`, so the number of fields has a say too.
    pub fn opened_by(line: &[u8], is_first: bool) -> Option<(Self, &[u8], &[u8])> {
        let words = line.trim_ascii();
        let (keyword, rest) =
            words.split_at(words.iter().position(u8::is_ascii_whitespace).unwrap_or(words.len()));
        let rest = rest.trim_ascii_start();
        if !(rest.is_empty() || is_first || line.starts_with(keyword)) {
            return None;
        }
        let section = look_up(&KEYWORDS, keyword)?;
        let fits = match section {
            Self::Name => is_first || rest.is_empty(),
            Self::Sense | Self::PooledRows => !rest.iter().any(u8::is_ascii_whitespace),
            Self::ObjectiveName | Self::Triangle | Self::RowMatrix | Self::Unsupported => true,
            _ => rest.is_empty(),
        };
        fits.then_some((section, keyword, rest))
    }
}
