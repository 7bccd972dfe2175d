//! Which format a file has.

use std::path::Path;

use super::words::{is_line_break, look_up};
use super::{lp, mps};
use crate::model::source::unpacked_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Nl,
    Mps,
    Lp,
}

impl Format {
    pub fn of_name(path: &Path) -> Option<Self> {
        let extensions = [("nl", Self::Nl), ("mps", Self::Mps), ("qps", Self::Mps), ("lp", Self::Lp)];
        look_up(&extensions, unpacked_name(path).extension()?.as_encoded_bytes())
    }

    /// The formats differ in their first word, and in the sign that opens a comment.
    pub fn of_contents(text: &[u8]) -> Option<Self> {
        let line = text.trim_ascii_start().split(is_line_break).next()?;
        match line {
            [b'#', ..] | [b'g' | b'b'] | [b'g' | b'b', b'0'..=b'9' | b' ' | b'\t' | b'#', ..] => {
                Some(Self::Nl)
            }
            [b'*', ..] => Some(Self::Mps),
            [b'\\', ..] => Some(Self::Lp),
            _ if mps::opens_with_a_section(line) => Some(Self::Mps),
            _ => lp::opens_with_a_sense(line).then_some(Self::Lp),
        }
    }
}
