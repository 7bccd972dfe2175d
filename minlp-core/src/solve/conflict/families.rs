//! A long conflict in short: a line for each family.

use rustc_hash::FxHashMap;

use super::Cause;
use crate::model::display::family_of;
use crate::model::display::printable;

/// What several causes of this kind are called, and the name in this one.
fn kind_and_name(cause: &Cause) -> (&'static str, &str) {
    match cause {
        Cause::Constraint(name) => ("constraints", name),
        Cause::LowerBound(name, _) => ("lower bounds", name),
        Cause::UpperBound(name, _) => ("upper bounds", name),
        Cause::Range(name) => ("ranges", name),
    }
}

/// Each line with the number of causes that it stands for. Numbered names, such as a .nl file's `c7`, are a family too.
pub(super) fn summary(causes: &[Cause]) -> Vec<(String, usize)> {
    let (mut families, mut places) = (Vec::<(&str, Vec<&Cause>)>::new(), FxHashMap::default());
    for cause in causes {
        let (kind, name) = kind_and_name(cause);
        let is_numbered = name.chars().all(|symbol| symbol.is_alphanumeric() || symbol == '_');
        let family = if is_numbered { name.trim_end_matches(char::is_numeric) } else { family_of(name) };
        let place = *places.entry((kind, family)).or_insert_with(|| {
            families.push((family, Vec::new()));
            families.len() - 1
        });
        families[place].1.push(cause);
    }
    let line = |(family, members): (&str, Vec<&Cause>)| {
        let (count, (kind, first)) = (members.len(), kind_and_name(members[0]));
        let [family, first, last] = [family, first, kind_and_name(members[count - 1]).1].map(printable);
        let text = match count {
            1 => members[0].to_string(),
            _ => format!("{count} {kind} of `{family}`, from `{first}` to `{last}`"),
        };
        (text, count)
    };
    families.into_iter().map(line).collect()
}
