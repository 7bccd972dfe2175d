//! Where in the model the draft is: the item that is being built, and the value of each index.

use std::fmt::{self, Debug, Display, Write};

use minlp_core::model::logic::DataError;

use super::fault::{Fault, Subject};
use super::number::Whole;
use super::probe::Probe;

/// An index whose text is longer than this is a whole record, and is named by its position.
const LONGEST_DEBUG_TEXT: usize = 64;

/// An index as it appears in a name.
pub enum Shown {
    Whole(i128),
    Text(String),
    ByPosition,
}

/// Chooses, as [`Probe`] describes, the best text that an index has.
pub trait Show {
    fn show(&self) -> Shown;
}

impl<T: Whole> Show for &&&Probe<&T> {
    fn show(&self) -> Shown {
        Shown::Whole(self.0.to_i128())
    }
}

impl<T: Display> Show for &&Probe<&T> {
    fn show(&self) -> Shown {
        Shown::Text(self.0.to_string())
    }
}

impl<T: Debug> Show for &Probe<&T> {
    fn show(&self) -> Shown {
        let mut brief = Brief(String::new());
        write!(brief, "{:?}", self.0).map_or(Shown::ByPosition, |()| Shown::Text(brief.0))
    }
}

impl<T> Show for Probe<&T> {
    fn show(&self) -> Shown {
        Shown::ByPosition
    }
}

/// Takes the `Debug` text of an enum or a tuple, without its quotes, and refuses that of a struct or a list.
struct Brief(String);

impl Write for Brief {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.contains(['{', '[']) || self.0.len() + text.len() > LONGEST_DEBUG_TEXT {
            return Err(fmt::Error);
        }
        self.0.extend(text.split('"'));
        Ok(())
    }
}

pub(super) struct Index {
    pub name: &'static str,
    /// The text of the set that it runs over.
    pub set: &'static str,
    pub position: usize,
    pub shown: Shown,
}

impl Display for Index {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shown {
            Shown::Whole(whole) => Display::fmt(whole, out),
            Shown::Text(text) => out.write_str(text),
            Shown::ByPosition => Display::fmt(&self.position, out),
        }
    }
}

#[derive(Default)]
pub(super) struct Place {
    pub item: &'static str,
    /// How many of the indices belong to the item's name. The rest belong to sums inside it.
    pub named: usize,
    pub indices: Vec<Index>,
}

impl Place {
    /// Such as `flow[2, Oslo]`.
    pub fn name(&self) -> String {
        let indices = &self.indices[..self.named.min(self.indices.len())];
        let mut name = String::with_capacity(self.item.len() + 6 * indices.len());
        name.push_str(self.item);
        for (at, index) in indices.iter().enumerate() {
            // Writing to a string cannot fail.
            let _ = write!(name, "{}{index}", if at == 0 { "[" } else { ", " });
        }
        name.extend((!indices.is_empty()).then_some(']'));
        name
    }

    /// `source` with the value of each index that stands between brackets: `price[3]` for `price[i]`.
    pub fn fill_in(&self, source: &str) -> String {
        let is_break = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let mut filled = String::new();
        for piece in source.split_inclusive(is_break) {
            let word = piece.trim_end_matches(is_break);
            let is_subscript = filled.contains(['[', '(']) && !filled.ends_with('.');
            match self.indices.iter().rfind(|index| index.name == word) {
                Some(index) if is_subscript => filled.extend([&index.to_string(), &piece[word.len()..]]),
                _ => filled.push_str(piece),
            }
        }
        filled
    }

    pub fn explain(&self, fault: Fault) -> DataError {
        let (subject, mut reason) = *fault.0;
        let own_name = self.name();
        let name = match subject {
            Subject::Reported(error) => return error,
            Subject::Item => own_name.clone(),
            Subject::Source(source) => self.fill_in(source),
            Subject::Named(name) => name,
        };
        let mut context = Vec::from_iter((name != own_name).then(|| format!("in `{own_name}`")));
        context.extend(self.indices.iter().skip(self.named).map(|index| match index.shown {
            Shown::Whole(_) => format!("at {} = {index}", index.name),
            _ if index.set.is_empty() => format!("at {} = {index}", index.name),
            _ => format!("at item {} of `{}`", index.position, index.set),
        }));
        if !context.is_empty() {
            reason = format!("{reason} ({})", context.join(", "));
        }
        DataError::new(name, reason)
    }
}
