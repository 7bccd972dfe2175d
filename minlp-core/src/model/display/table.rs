//! Named numbers in two columns.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;

use super::{Number, printable};

/// The first column is no wider than this, so that one long name does not push out every line.
const WIDEST_NAME: usize = 60;
/// A family with more entries than this is shown without its zeros.
const LONGEST_IN_FULL: usize = 12;
/// What a local solve leaves of a zero, as a share of the family's largest entry or of 1, whichever is less.
const RESIDUE: f64 = 1e-8;

#[derive(Default)]
struct Family {
    entries: usize,
    largest: f64,
    seen: usize,
    zeros: usize,
}

/// The name of the family that an entry such as `link[2]` belongs to. Any other name is its own family.
pub fn family_of(name: &str) -> &str {
    let mut depth = 0;
    for (place, symbol) in name.char_indices().rev() {
        depth += i32::from(symbol == ']') - i32::from(symbol == '[');
        if depth <= 0 {
            return if symbol == '[' { &name[..place] } else { name };
        }
    }
    name
}

/// The text of each row, with one last row for all the zeros of a large family.
fn folded<'a>(
    rows: impl Iterator<Item = (&'a str, f64)> + Clone,
    in_full: bool,
) -> Vec<(Cow<'a, str>, String)> {
    let mut families: FxHashMap<&str, Family> = FxHashMap::default();
    for (name, number) in rows.clone() {
        let family = families.entry(family_of(name)).or_default();
        (family.entries, family.largest) = (family.entries + 1, family.largest.max(number.abs()));
    }
    families.retain(|_, family| !in_full && family.entries > LONGEST_IN_FULL);
    let mut lines = Vec::new();
    for (name, number) in rows {
        let family = families.get_mut(family_of(name));
        let is_folded = family.as_ref().is_some_and(|own| number.abs() <= RESIDUE * own.largest.min(1.0));
        lines.extend((!is_folded).then(|| (printable(name), Number(number).to_string())));
        let Some(family) = family else { continue };
        (family.seen, family.zeros) = (family.seen + 1, family.zeros + usize::from(is_folded));
        if family.seen == family.entries && family.zeros > 0 {
            let which = if family.zeros == family.entries { "all" } else { "the other" };
            lines.push((
                format!("{}[..]", printable(family_of(name))).into(),
                format!("0 ({which} {})", family.zeros),
            ));
        }
    }
    lines
}

/// Writes an empty line and two columns, with no line break at the end. A table with no rows is left out.
///
/// With `{:#}` no family is folded.
pub(crate) fn write_table<'a>(
    out: &mut fmt::Formatter<'_>,
    [left, right]: [&str; 2],
    rows: impl Iterator<Item = (&'a str, f64)> + Clone,
) -> fmt::Result {
    let lines = folded(rows, out.alternate());
    let Some(longest) = lines.iter().map(|line| line.0.chars().count()).max() else { return Ok(()) };
    let width = longest.clamp(left.len(), WIDEST_NAME);
    write!(out, "\n\n{left:width$}  {right}")?;
    lines.iter().try_for_each(|(name, number)| write!(out, "\n{name:width$}  {number}"))
}
